//! The best tour for one pair of reaches.
//!
//! A choice's loss is how far its surplus lies below its row's best. The losses of a better tour
//! add up to at most the gap between the bound and its reward, so a row whose runner-up loses more
//! than the gap is settled. The work grows steeply with the gap, so the search first asks for
//! nearly the bound, and then for less and less. Each failure lowers the pair's bound.

use super::Best;
use super::core::{Core, Open};
use super::search::Search;
use crate::graph::AisleGraph;
use crate::solver::relaxation::{Point, Price, Quotes, Relaxed, best_choice};
use crate::solver::watch::{TimeUp, Watch};

/// The first search allows this share of the gap that the best known tour leaves.
const FIRST_SHARE: u64 = 16;

/// The relaxation's optimum rounded down: it fits, and no row's choice loses anything.
pub struct Rounded<'a> {
    pub graph: &'a AisleGraph,
    pub capacity: u64,
    pub deepest: &'a [usize],
    pub price: Price,
    pub choices: Vec<usize>,
    pub total: Point,
}

/// Raises `best` and lowers the bound of `pair`, until they meet or the bound is below `rival`.
pub fn tighten(
    quotes: &Quotes,
    pair: &mut Relaxed,
    rival: u64,
    room: usize,
    best: &mut Best,
    watch: &mut Watch,
) -> Result<(), TimeUp> {
    let (graph, capacity, deepest) = (quotes.graph, quotes.capacity, &quotes.free().choices[..]);
    let choices = vec![0; graph.row_count()];
    let mut rounded = Rounded { graph, capacity, deepest, price: pair.price, choices, total: pair.within.total };
    let split_row = rounded.fill(pair);
    if rounded.total.reward > best.reward {
        *best = Best { choices: rounded.choices.clone(), reward: rounded.total.reward };
    }
    let Some(split_row) = split_row else { return Ok(()) };
    let search = |rows: &[Open], target: u64, best: &mut Best, watch: &mut Watch| {
        let target = target.max(best.reward + 1);
        let core = Core::new(&rounded, rows, rounded.gap(target), watch)?;
        Search::new(&rounded, &core, target, room, best, watch).run()
    };

    // On flat ground, part of the split row meets the bound, and no other row need be read.
    search(&[rounded.open(split_row, 0)], 0, best, watch)?;
    if best.reward >= pair.bound {
        return Ok(());
    }
    let (mut rows, gap) = (Vec::new(), rounded.gap(best.reward + 1));
    for row in pair.rows.clone() {
        watch.spend(1 + deepest[row] / 4)?;
        rows.extend(rounded.least_loss(row).filter(|&loss| loss <= gap).map(|loss| rounded.open(row, loss)));
    }
    let middle = pair.within.choice(split_row).midpoint(pair.over.choice(split_row));
    let branches = rounded.without_swaps(rows, split_row, middle);
    let relaxed_bound = rounded.total.reward + pair.price.worth(capacity - rounded.total.cost);
    while pair.bound > best.reward && pair.bound >= rival {
        let lower_by = (relaxed_bound - pair.bound).max((pair.bound - best.reward) / FIRST_SHARE);
        let target = pair.bound.saturating_sub(lower_by).max(best.reward + 1);
        for rows in &branches {
            search(rows, target, best, watch)?;
        }
        pair.bound = best.reward.max(target - 1);
    }
    Ok(())
}

impl Rounded<'_> {
    /// Goes from the pick that fits towards the other one, and returns the first row that is too much.
    fn fill(&mut self, pair: &Relaxed) -> Option<usize> {
        let mut split_row = None;
        for row in pair.rows.clone() {
            let (within, over) = (pair.within.choice(row), pair.over.choice(row));
            self.choices[row] = within;
            if over != within {
                let choices = self.graph.choices(row);
                let total = self.total + Point::of(&choices, over) - Point::of(&choices, within);
                if total.cost <= self.capacity {
                    (self.choices[row], self.total) = (over, total);
                } else {
                    split_row.get_or_insert(row);
                }
            }
        }
        split_row
    }

    fn open(&self, row: usize, least_loss: i128) -> Open {
        Open { row, least_loss, choices: 0..self.deepest[row] + 1 }
    }

    /// Whether two rows offer the same choices.
    pub fn are_twins(&self, a: usize, b: usize) -> bool {
        let offer = |row: usize| {
            let choices = self.graph.choices(row);
            (&choices.rewards[..=self.deepest[row]], &choices.costs[..=self.deepest[row]])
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

    /// The loss of a row's runner-up, if it has one.
    fn least_loss(&self, row: usize) -> Option<i128> {
        let (choices, present) = (self.graph.choices(row), self.choices[row]);
        let surplus = |choice| self.price.surplus(Point::of(&choices, choice));
        let others = [0..present, present + 1..self.deepest[row] + 1].into_iter().filter(|others| !others.is_empty());
        others.map(|others| surplus(present) - surplus(best_choice(&choices, others, self.price))).min()
    }
}
