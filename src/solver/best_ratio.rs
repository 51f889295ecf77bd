//! What `ApxMRE` and `ApxMRC` share: they differ only in what they count as a step's gain.
//!
//! A row that the tour has reached keeps its best step until that is taken or no longer fits, so
//! those steps wait in a heap. The ratios of further rows rise whenever the tour reaches further,
//! so each side has one best step outwards, which is searched for again then.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;
use std::marker::PhantomData;

use super::further::{Further, ROWS_IN_A_GROUP};
use super::growing_tour::GrowingTour;
use super::relaxation::Quote;
use crate::graph::{Choices, Side};

/// How many parts a stretch of stops is cut into, and how many are read one by one.
const PARTS: usize = 8;

/// What a step is worth.
pub(super) trait Gain {
    /// Whether a step gains as much as its parts. Then a run of tied steps can be taken as one.
    const ADDS_UP: bool;

    /// The most that a step from `present` to one of `first..=last` gains; exact for a single one.
    fn at_most(row: &Choices, present: usize, first: usize, last: usize) -> u64;
}

/// Takes the step with the highest gain per extra cost until none fits. The steps outwards are
/// found sooner if they are likely to beat the price of `likely`; any quote gives the same tour.
pub(super) fn grow<'a, G: Gain>(tour: GrowingTour<'a>, free: &Quote, likely: &Quote) -> GrowingTour<'a> {
    let graph = tour.graph;
    let mut sides = [Side::Left, Side::Right].map(|side| [likely, free].map(|quote| Further::new(&tour, side, quote)));
    let mut growth = Growth::<G> { tour, gain: PhantomData };
    let reached = (0..graph.row_count()).filter(|&row| growth.tour.extra_reach(row) == 0);
    let mut within: BinaryHeap<_> = reached.filter_map(|row| growth.best_in_row(row, Ratio::ZERO, false)).collect();
    let mut outwards = sides.each_ref().map(|lists| lists.iter().find_map(|further| growth.best_outwards(further)));
    while let Some(step) = [within.peek().copied(), outwards[0], outwards[1]].into_iter().flatten().max() {
        growth.tour.try_take(step.row, step.choice);
        let side = graph.choices(step.row).side as usize;
        if outwards[side] == Some(step) {
            let [_, reached] = sides[side].each_mut().map(|further| further.take_reached(&growth.tour));
            within.extend(reached.filter_map(|row| growth.best_in_row(row, Ratio::ZERO, false)));
            outwards[side] = sides[side].iter().find_map(|further| growth.best_outwards(further));
        } else {
            within.pop();
            within.extend(growth.best_in_row(step.row, Ratio::ZERO, false));
        }
    }
    growth.tour
}

struct Growth<'a, G> {
    tour: GrowingTour<'a>,
    gain: PhantomData<G>,
}

impl<G: Gain> Growth<'_, G> {
    /// The best step into one of these rows, if its ratio is above their price.
    fn best_outwards(&self, further: &Further) -> Option<Step> {
        let mut best: Option<Step> = None;
        let mut rows = &further.rows[..];
        while let Some(nearest) = rows.last() {
            let extra_cost = nearest.reach - self.tour.reached[further.side as usize];
            let to_beat =
                best.map_or(Ratio { gain: further.price.reward, extra_cost: further.price.cost }, |best| best.ratio);
            let hopeless = |gain| to_beat > Ratio { gain, extra_cost };
            if extra_cost > self.tour.left || hopeless(nearest.most_from_here) {
                break;
            }
            let mut done = rows.len() - 1;
            if hopeless(nearest.most_in_group) {
                done -= done % ROWS_IN_A_GROUP;
            } else if !hopeless(nearest.surplus) {
                best = self.best_in_row(nearest.row, to_beat, best.is_some_and(|best| nearest.row < best.row)).or(best);
            }
            rows = &rows[..done];
        }
        best
    }

    /// The best of the steps in `row` that fit, end on a rewarded stop and beat a ratio.
    fn best_in_row(&self, row: usize, to_beat: Ratio, wins_ties: bool) -> Option<Step> {
        let (present, last) = (self.tour.choices[row], self.tour.deepest_fitting(row));
        let (choices, extra_reach) = (self.tour.graph.choices(row), self.tour.extra_reach(row));
        let mut scan = Scan { choices, present, extra_reach, best: to_beat, wins_ties, found: None };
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
        let extra_cost = self.choices.costs[first] - self.choices.costs[self.present] + self.extra_reach;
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
