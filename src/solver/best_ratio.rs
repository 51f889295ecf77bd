//! What `ApxMRE` and `ApxMRC` share: they differ only in what they count as a step's gain.
//!
//! A row that the tour has reached keeps its best step until that is taken or no longer fits, so
//! those steps wait in a heap. The ratios of further rows rise whenever the tour reaches further,
//! so each side has one best step outwards, which is searched for again then.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::{Choices, Side};
use crate::lagrangian::RowOptima;
use crate::multiplier::Multiplier;
use crate::partial_tour::PartialTour;
use crate::unreached_rows::{ROWS_IN_A_GROUP, UnreachedRows};

/// How many parts a stretch of stops is cut into, and how many are read one by one.
const PARTS: usize = 8;

/// What a step is worth.
pub(crate) trait Gain {
    /// Whether a step gains as much as its parts. Then a run of tied steps can be taken as one.
    const ADDS_UP: bool;

    /// The most that a step from `present` to one of `first..=last` gains; exact for a single one.
    fn at_most(row: &Choices, present: usize, first: usize, last: usize) -> u64;
}

/// Takes the step with the highest gain per extra cost until none fits. A step takes O(n + log m),
/// and one that reaches further O(mn) at worst.
///
/// `deepest` are the optima at λ = 0. The steps outwards are found sooner if they are likely to
/// beat the multiplier of `hint`; any hint gives the same tour.
pub(crate) fn grow<'a, G: Gain>(
    mut tour: PartialTour<'a>,
    deepest: &RowOptima,
    hint: &RowOptima,
) -> PartialTour<'a> {
    let graph = tour.graph;
    let lists_of = |side| [hint, deepest].map(|optima| UnreachedRows::new(&tour, side, optima));
    let mut unreached = Side::BOTH.map(lists_of);
    let next_in_row =
        |tour: &PartialTour, row| best_in_row::<G>(tour, row, Multiplier::ZERO, false);
    // The lists of a side are by falling multiplier.
    let next_outwards = |tour: &PartialTour, lists: &[UnreachedRows; 2]| {
        lists.iter().find_map(|unreached| best_outwards::<G>(tour, unreached))
    };
    let reached = (0..graph.row_count()).filter(|&row| tour.extra_reach(row) == 0);
    let mut within: BinaryHeap<_> = reached.filter_map(|row| next_in_row(&tour, row)).collect();
    let mut outwards = unreached.each_ref().map(|lists| next_outwards(&tour, lists));
    loop {
        let candidates = [within.peek().copied(), outwards[Side::Left], outwards[Side::Right]];
        let Some(step) = candidates.into_iter().flatten().max() else { return tour };
        let Reverse(row) = step.row;
        tour.try_take(row, step.choice);
        let side = graph.choices(row).side;
        if outwards[side] == Some(step) {
            let [_, reached] = unreached[side].each_mut().map(|list| list.take_reached(&tour));
            within.extend(reached.filter_map(|row| next_in_row(&tour, row)));
            outwards[side] = next_outwards(&tour, &unreached[side]);
        } else {
            within.pop();
            within.extend(next_in_row(&tour, row));
        }
    }
}

/// The best step into one of these rows, if its ratio is above their multiplier.
fn best_outwards<G: Gain>(tour: &PartialTour, unreached: &UnreachedRows) -> Option<Step> {
    let mut best: Option<Step> = None;
    let mut rows = &unreached.rows[..];
    while let Some(nearest) = rows.last() {
        let cost = nearest.reach - tour.reached[unreached.side];
        let to_beat = best.map_or(unreached.multiplier, |best| best.ratio);
        let is_ruled_out = |reward| to_beat > Multiplier { reward, cost };
        if cost > tour.residual || is_ruled_out(nearest.most_from_here) {
            break;
        }
        let mut remaining = rows.len() - 1;
        if is_ruled_out(nearest.most_in_group) {
            remaining -= remaining % ROWS_IN_A_GROUP;
        } else if !is_ruled_out(nearest.profit) {
            let wins_ties = best.is_some_and(|best| Reverse(nearest.row) > best.row);
            best = best_in_row::<G>(tour, nearest.row, to_beat, wins_ties).or(best);
        }
        rows = &rows[..remaining];
    }
    best
}

/// The best of the steps in `row` that fit, end on a rewarded stop and beat a ratio.
fn best_in_row<G: Gain>(
    tour: &PartialTour,
    row: usize,
    to_beat: Multiplier,
    wins_ties: bool,
) -> Option<Step> {
    let (present, last) = (tour.choices[row], tour.deepest_fitting(row));
    let (choices, extra_reach) = (tour.graph.choices(row), tour.extra_reach(row));
    let mut scan = Scan { choices, present, extra_reach, best: to_beat, wins_ties, found: None };
    if last > present {
        scan.search::<G>(present + 1, last);
    }
    scan.found.map(|choice| Step { ratio: scan.best, row: Reverse(row), choice })
}

/// The search for the best step in one row.
struct Scan<'a> {
    choices: Choices<'a>,
    present: usize,
    extra_reach: u64,
    best: Multiplier,
    /// Whether the next step with the ratio `best` takes its place.
    wins_ties: bool,
    found: Option<usize>,
}

impl Scan<'_> {
    /// Skips each part that would not win even with its greatest gain at its least cost.
    fn search<G: Gain>(&mut self, first: usize, last: usize) {
        if last - first < PARTS {
            for choice in first..=last {
                let ratio = self.ratio::<G>(choice, choice);
                if self.wins(ratio) && self.choices.own_reward(choice) > 0 {
                    (self.best, self.found) = (ratio, Some(choice));
                    self.wins_ties = G::ADDS_UP && self.extra_reach == 0;
                }
            }
            return;
        }
        let size = ((last - first) / PARTS + 1).max(PARTS);
        let mut start = first;
        while start <= last {
            let end = last.min(start + size - 1);
            if self.wins(self.ratio::<G>(start, end)) {
                self.search::<G>(start, end);
            }
            start = end + 1;
        }
    }

    fn ratio<G: Gain>(&self, first: usize, last: usize) -> Multiplier {
        let cost = self.choices.costs[first] - self.choices.costs[self.present] + self.extra_reach;
        Multiplier { reward: G::at_most(&self.choices, self.present, first, last), cost }
    }

    fn wins(&self, ratio: Multiplier) -> bool {
        ratio.cross(self.best) + u128::from(self.wins_ties) > self.best.cross(ratio)
    }
}

/// The best is the greatest: the highest gain per extra cost, then the lower row.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Step {
    ratio: Multiplier,
    row: Reverse<usize>,
    choice: usize,
}
