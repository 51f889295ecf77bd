//! What `ApxMRE` and `ApxMRC` share: they differ only in what they count as a step's gain.
//!
//! A row that the tour has reached keeps its best step until that is taken or no longer fits, so
//! those steps wait in a heap. The ratios of further rows rise whenever the tour reaches further,
//! so each side has one best step outwards, which is searched for again then.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;
use std::marker::PhantomData;

use crate::graph::{Choices, Side};
use crate::lagrangian::RowOptima;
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
    tour: PartialTour<'a>,
    deepest: &RowOptima,
    hint: &RowOptima,
) -> PartialTour<'a> {
    let graph = tour.graph;
    let lists_of = |side| [hint, deepest].map(|optima| UnreachedRows::new(&tour, side, optima));
    let mut unreached = Side::BOTH.map(lists_of);
    let mut greedy = Greedy::<G> { tour, gain: PhantomData };
    let reached = (0..graph.row_count()).filter(|&row| greedy.tour.extra_reach(row) == 0);
    let mut within: BinaryHeap<_> = reached.filter_map(|row| greedy.next_in_row(row)).collect();
    let mut outwards = unreached.each_ref().map(|lists| greedy.next_outwards(lists));
    loop {
        let candidates = [within.peek().copied(), outwards[Side::Left], outwards[Side::Right]];
        let Some(step) = candidates.into_iter().flatten().max() else { return greedy.tour };
        greedy.tour.try_take(step.row, step.choice);
        let side = graph.choices(step.row).side;
        if outwards[side] == Some(step) {
            let [_, reached] =
                unreached[side].each_mut().map(|list| list.take_reached(&greedy.tour));
            within.extend(reached.filter_map(|row| greedy.next_in_row(row)));
            outwards[side] = greedy.next_outwards(&unreached[side]);
        } else {
            within.pop();
            within.extend(greedy.next_in_row(step.row));
        }
    }
}

struct Greedy<'a, G> {
    tour: PartialTour<'a>,
    gain: PhantomData<G>,
}

impl<G: Gain> Greedy<'_, G> {
    fn next_in_row(&self, row: usize) -> Option<Step> {
        self.best_in_row(row, Ratio::ZERO, false)
    }

    /// The best step outwards on one side, from lists by falling multiplier.
    fn next_outwards(&self, lists: &[UnreachedRows; 2]) -> Option<Step> {
        lists.iter().find_map(|unreached| self.best_outwards(unreached))
    }

    /// The best step into one of these rows, if its ratio is above their multiplier.
    fn best_outwards(&self, unreached: &UnreachedRows) -> Option<Step> {
        let multiplier = unreached.multiplier;
        let threshold = Ratio { gain: multiplier.reward, extra_cost: multiplier.cost };
        let mut best: Option<Step> = None;
        let mut rows = &unreached.rows[..];
        while let Some(nearest) = rows.last() {
            let extra_cost = nearest.reach - self.tour.reached[unreached.side];
            let to_beat = best.map_or(threshold, |best| best.ratio);
            let is_ruled_out = |gain| to_beat > Ratio { gain, extra_cost };
            if extra_cost > self.tour.residual || is_ruled_out(nearest.most_from_here) {
                break;
            }
            let mut remaining = rows.len() - 1;
            if is_ruled_out(nearest.most_in_group) {
                remaining -= remaining % ROWS_IN_A_GROUP;
            } else if !is_ruled_out(nearest.profit) {
                let wins_ties = best.is_some_and(|best| nearest.row < best.row);
                best = self.best_in_row(nearest.row, to_beat, wins_ties).or(best);
            }
            rows = &rows[..remaining];
        }
        best
    }

    /// The best of the steps in `row` that fit, end on a rewarded stop and beat a ratio.
    fn best_in_row(&self, row: usize, to_beat: Ratio, wins_ties: bool) -> Option<Step> {
        let (present, last) = (self.tour.choices[row], self.tour.deepest_fitting(row));
        let (choices, extra_reach) = (self.tour.graph.choices(row), self.tour.extra_reach(row));
        let mut scan =
            Scan { choices, present, extra_reach, best: to_beat, wins_ties, found: None };
        if last > present {
            scan.search::<G>(present + 1, last);
        }
        scan.found.map(|choice| Step { ratio: scan.best, row, choice })
    }
}

/// The search for the best step in one row.
struct Scan<'a> {
    choices: Choices<'a>,
    present: usize,
    extra_reach: u64,
    best: Ratio,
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

    fn ratio<G: Gain>(&self, first: usize, last: usize) -> Ratio {
        let extra_cost =
            self.choices.costs[first] - self.choices.costs[self.present] + self.extra_reach;
        Ratio { gain: G::at_most(&self.choices, self.present, first, last), extra_cost }
    }

    fn wins(&self, ratio: Ratio) -> bool {
        ratio.times(self.best) + u128::from(self.wins_ties) > self.best.times(ratio)
    }
}

/// The best is the greatest: the highest ratio, then the lower row.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Step {
    ratio: Ratio,
    row: usize,
    choice: usize,
}

impl Ord for Step {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.ratio, Reverse(self.row)).cmp(&(other.ratio, Reverse(other.row)))
    }
}

impl PartialOrd for Step {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[derive(Clone, Copy, Eq)]
struct Ratio {
    gain: u64,
    extra_cost: u64,
}

impl Ratio {
    const ZERO: Self = Self { gain: 0, extra_cost: 1 };

    /// This ratio, times both denominators.
    fn times(self, other: Self) -> u128 {
        u128::from(self.gain) * u128::from(other.extra_cost)
    }
}

impl Ord for Ratio {
    fn cmp(&self, other: &Self) -> Ordering {
        self.times(*other).cmp(&other.times(*self))
    }
}

impl PartialOrd for Ratio {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ratio {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}
