//! What `ApxMRE` and `ApxMRC` share: they differ only in what they count as a step's gain.

use std::cmp::{Ordering, Reverse};
use std::collections::BTreeSet;

use super::growing_tour::GrowingTour;
use crate::graph::{AisleGraph, Choices, Side};

/// `gain(row, present choice, new choice)` values a step.
pub(super) fn better_of_greedy_and_single(
    graph: &AisleGraph,
    capacity: u64,
    gain: impl Fn(&Choices, usize, usize) -> u64,
) -> Vec<usize> {
    let mut single = GrowingTour::new(graph, capacity);
    let all_steps = (0..graph.row_count()).flat_map(|row| steps(graph, &single, row, &gain));
    if let Some(richest) = all_steps.min_by_key(|step| Reverse(step.gain)) {
        single.try_take(richest.row, richest.choice);
    }
    let greedy = greedy(graph, capacity, &gain);
    if single.reward > greedy.reward { single.choices } else { greedy.choices }
}

fn greedy<'a>(graph: &'a AisleGraph, capacity: u64, gain: &impl Fn(&Choices, usize, usize) -> u64) -> GrowingTour<'a> {
    let mut tour = GrowingTour::new(graph, capacity);
    let mut best: Vec<_> = (0..graph.row_count()).map(|row| steps(graph, &tour, row, gain).min()).collect();
    let mut queue: BTreeSet<Step> = best.iter().flatten().copied().collect();
    while let Some(&Step { row, choice, .. }) = queue.first() {
        let reaches_further = tour.extra_reach(row) > 0;
        let changed = match (tour.try_take(row, choice) && reaches_further, graph.choices(row).side) {
            (false, _) => row..row + 1,
            (true, Side::Left) => 0..graph.span().start,
            (true, Side::Right) => graph.span().end..graph.row_count(),
        };
        for row in changed {
            if let Some(outdated) = best[row] {
                queue.remove(&outdated);
            }
            best[row] = steps(graph, &tour, row, gain).min();
            queue.extend(best[row]);
        }
    }
    tour
}

/// The steps in `row` that fit and end on a rewarded stop.
fn steps(
    graph: &AisleGraph,
    tour: &GrowingTour,
    row: usize,
    gain: &impl Fn(&Choices, usize, usize) -> u64,
) -> impl Iterator<Item = Step> {
    let (choices, present, reach) = (graph.choices(row), tour.choices[row], tour.extra_reach(row));
    (present + 1..=tour.deepest_fitting(row)).filter(move |&choice| choices.own_reward(choice) > 0).map(move |choice| {
        Step {
            gain: gain(&choices, present, choice),
            extra_cost: choices.costs[choice] - choices.costs[present] + reach,
            row,
            choice,
        }
    })
}

/// Ordered best first: by falling ratio, then the lower row, then the smaller depth.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Step {
    gain: u64,
    extra_cost: u64,
    row: usize,
    choice: usize,
}

impl Ord for Step {
    fn cmp(&self, other: &Self) -> Ordering {
        let cross = |a: &Self, b: &Self| u128::from(a.gain) * u128::from(b.extra_cost);
        (cross(other, self), self.row, self.choice).cmp(&(cross(self, other), other.row, other.choice))
    }
}

impl PartialOrd for Step {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
