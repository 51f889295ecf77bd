//! The best tour for one pair of reaches.
//!
//! A choice's loss is how far its surplus lies below its row's best. The losses of a better tour
//! add up to at most the gap between the bound and its reward, so a row whose runner-up loses more
//! than the gap is settled. A small core closes most of the gap, which keeps the last core small.

use super::Best;
use super::core::Core;
use super::search::Search;
use crate::graph::AisleGraph;
use crate::solver::relaxation::{Point, Price, Quotes, Relaxed, best_choice};
use crate::solver::watch::{TimeUp, Watch};

const FIRST_CORE: usize = 6;
const CORE_GROWTH: usize = 3;

/// The relaxation's optimum rounded down: it fits, and no row's choice loses anything.
pub struct Rounded<'a> {
    pub graph: &'a AisleGraph,
    pub capacity: u64,
    pub deepest: &'a [usize],
    pub price: Price,
    pub choices: Vec<usize>,
    pub total: Point,
}

/// Raises `best` to the optimum for the reaches of `pair`, if that is higher.
pub fn solve(quotes: &Quotes, pair: &Relaxed, room: usize, best: &mut Best, watch: &mut Watch) -> Result<(), TimeUp> {
    let (graph, capacity, deepest) = (quotes.graph, quotes.capacity, &quotes.free().choices[..]);
    let choices = vec![0; graph.row_count()];
    let mut rounded = Rounded { graph, capacity, deepest, price: pair.price, choices, total: pair.within.total };
    let split_row = rounded.fill(pair);
    if rounded.total.reward > best.reward {
        *best = Best { choices: rounded.choices.clone(), reward: rounded.total.reward };
    }
    let Some(split_row) = split_row else { return Ok(()) };
    let search = |rows: &[(i128, usize)], best: &mut Best, watch: &mut Watch| {
        let core = Core::new(&rounded, rows, best.reward, watch)?;
        Search::new(&rounded, &core, room, best, watch).run()
    };

    // On flat ground, part of the split row meets the bound, and no other row need be read.
    search(&[(0, split_row)], best, watch)?;
    if rounded.gap(best.reward) < 0 {
        return Ok(());
    }
    let mut rows = Vec::new();
    for row in pair.rows.clone() {
        watch.spend(1 + deepest[row] / 4)?;
        rows.extend(rounded.least_loss(row).filter(|&loss| loss <= rounded.gap(best.reward)).map(|loss| (loss, row)));
    }
    let mut size = FIRST_CORE;
    while size < rows.len() {
        // Tied rows on both sides of the split row can trade cost with each other.
        rows.select_nth_unstable_by_key(size, |&(loss, row)| (loss, row.abs_diff(split_row), row));
        search(&rows[..size], best, watch)?;
        rows.retain(|&(loss, _)| loss <= rounded.gap(best.reward));
        if rows.len() <= size {
            return Ok(());
        }
        size *= CORE_GROWTH;
    }
    search(&rows, best, watch)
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

    /// The most that a tour can lose and still earn more than `known`.
    pub fn gap(&self, known: u64) -> i128 {
        self.price.gap(self.total, self.capacity, known + 1)
    }

    /// The loss of a row's runner-up, if it has one.
    fn least_loss(&self, row: usize) -> Option<i128> {
        let (choices, present) = (self.graph.choices(row), self.choices[row]);
        let surplus = |choice| self.price.surplus(Point::of(&choices, choice));
        let others = [0..present, present + 1..self.deepest[row] + 1].into_iter().filter(|others| !others.is_empty());
        others.map(|others| surplus(present) - surplus(best_choice(&choices, others, self.price))).min()
    }
}
