//! The best tour for one pair of reaches.
//!
//! A choice's loss is how far its surplus lies below its row's best. The losses of a better tour
//! add up to at most the gap between the bound and its reward, so a row whose runner-up loses more
//! than the gap is settled. The work grows steeply with the gap, so the search first asks for
//! nearly the bound, and then for less and less. Each failure lowers the pair's bound.

use super::Best;
use super::core::{Core, Open};
use super::runners_up::RunnersUp;
use super::search::Search;
use crate::graph::AisleGraph;
use crate::solver::relaxation::{Point, Price, Quote, Quotes, Relaxed};
use crate::solver::watch::{TimeUp, Watch};

/// The first search allows this share of the gap that the best known tour leaves.
const FIRST_SHARE: u64 = 16;

/// The relaxation's optimum rounded down: it fits, and no row's choice loses anything.
pub struct Rounded<'a> {
    pub graph: &'a AisleGraph,
    pub capacity: u64,
    /// The deepest useful choices.
    pub free: &'a Quote,
    pub price: Price,
    pub choices: Vec<usize>,
    pub total: Point,
}

/// What the searches for all pairs share.
pub struct Knapsack<'a> {
    pub best: Best,
    pub watch: Watch<'a>,
    room: usize,
    runners_up: RunnersUp,
}

impl<'a> Knapsack<'a> {
    pub fn new(rows: usize, room: usize, watch: Watch<'a>) -> Self {
        Self { best: Best { choices: vec![0; rows], reward: 0 }, watch, room, runners_up: RunnersUp::new(rows) }
    }

    /// Raises the best tour and lowers the bound of `pair`, until they meet or it is below `rival`.
    pub fn tighten(&mut self, quotes: &Quotes, pair: &mut Relaxed, rival: u64) -> Result<(), TimeUp> {
        let (rounded, split_row) = Rounded::new(quotes, pair);
        let Self { best, watch, .. } = self;
        rounded.top_up(split_row, best);
        // On flat ground, part of the split row meets the bound, and no other row need be read.
        let Some(split_row) = split_row.filter(|_| best.reward < pair.bound) else { return Ok(()) };

        let (mut rows, gap) = (Vec::new(), rounded.gap(best.reward + 1));
        let gap_in_reward = pair.price.in_reward(gap);
        for row in pair.rows.clone() {
            let choices = 0..quotes.free().choices[row] + 1;
            watch.spend(1 + choices.len() / 8)?;
            let least_loss = self.runners_up.within(&rounded, row, gap, gap_in_reward);
            rows.extend(least_loss.map(|least_loss| Open { row, least_loss, choices }));
        }
        let middle = pair.within.choice(split_row).midpoint(pair.over.choice(split_row));
        let branches = rounded.without_swaps(rows, split_row, middle);

        let relaxed_bound = rounded.total.reward + pair.price.worth(rounded.capacity - rounded.total.cost);
        while pair.bound > best.reward && pair.bound >= rival {
            let lower_by = (relaxed_bound - pair.bound).max((pair.bound - best.reward) / FIRST_SHARE);
            let aim = pair.bound - lower_by.min(pair.bound);
            for rows in &branches {
                let target = aim.max(best.reward + 1);
                let core = Core::new(&rounded, rows, rounded.gap(target), watch)?;
                Search::new(&rounded, &core, target, self.room, best, watch).run()?;
            }
            pair.bound = best.reward.max(aim.saturating_sub(1));
        }
        Ok(())
    }
}

impl<'a> Rounded<'a> {
    /// Goes from the pick that fits towards the other one. The split row is the first that is too much.
    fn new(quotes: &'a Quotes, pair: &Relaxed) -> (Self, Option<usize>) {
        let (graph, capacity) = (quotes.graph, quotes.capacity);
        let (mut choices, mut total, mut split_row) = (vec![0; graph.row_count()], pair.within.total, None);
        for row in pair.rows.clone() {
            let (within, over) = (pair.within.choice(row), pair.over.choice(row));
            choices[row] = within;
            if over != within {
                let deeper = total + Point::of(&graph.choices(row), over) - Point::of(&graph.choices(row), within);
                if deeper.cost <= capacity {
                    (choices[row], total) = (over, deeper);
                } else {
                    split_row.get_or_insert(row);
                }
            }
        }
        (Self { graph, capacity, free: quotes.free(), price: pair.price, choices, total }, split_row)
    }

    /// Spends what is left in the split row, and notes the tour if it is the best so far.
    fn top_up(&self, split_row: Option<usize>, best: &mut Best) {
        let deeper = split_row.map(|row| {
            let (choices, present) = (self.graph.choices(row), self.choices[row]);
            let choice = choices.deepest_within(choices.costs[present] + self.capacity - self.total.cost);
            (row, choice, choices.rewards[choice] - choices.rewards[present])
        });
        let reward = self.total.reward + deeper.map_or(0, |(_, _, gain)| gain);
        if reward > best.reward {
            *best = Best { choices: self.choices.clone(), reward };
            if let Some((row, choice, _)) = deeper {
                best.choices[row] = choice;
            }
        }
    }

    /// Whether two rows offer the same choices.
    pub fn are_twins(&self, a: usize, b: usize) -> bool {
        let offer = |row: usize| {
            let choices = self.graph.choices(row);
            (&choices.rewards[..=self.free.choices[row]], &choices.costs[..=self.free.choices[row]])
        };
        offer(a) == offer(b)
    }

    /// The twins of the split row are some deep and some shallow, and swapping their depths changes
    /// nothing. So either no shallow one passes `middle`, or no deep one falls back to it. Searching
    /// the two cases apart spares a zone of equal rows all its trades of one row for another.
    fn without_swaps(&self, rows: Vec<Open>, split_row: usize, middle: usize) -> Vec<Vec<Open>> {
        let is_twin = |open: &Open| open.least_loss == 0 && self.are_twins(open.row, split_row);
        let twins = (0..rows.len()).filter(|&index| is_twin(&rows[index]));
        let (shallow, deep): (Vec<_>, Vec<_>) = twins.partition(|&index| self.choices[rows[index].row] <= middle);
        if deep.is_empty() {
            return vec![rows];
        }
        let (mut stay_shallow, mut stay_deep) = (rows.clone(), rows);
        for index in shallow {
            stay_shallow[index].choices.end = middle + 1;
        }
        for index in deep {
            stay_deep[index].choices.start = middle + 1;
        }
        vec![stay_shallow, stay_deep]
    }

    /// The most that a tour can lose and still earn `target`.
    fn gap(&self, target: u64) -> i128 {
        self.price.gap(self.total, self.capacity, target)
    }
}
