//! `ApxMRC`, in O(m) memory beside the graph.

use crate::best_ratio::{self, Gain};
use crate::graph::Choices;
use crate::lagrangian::Subproblems;
use crate::partial_tour::{Candidate, PartialTour};
use crate::warm_start::warm_start;

/// Repeatedly takes the stop with the most newly collected reward per extra cost. The second tour
/// is the richest reachable prefix of one row.
pub(crate) fn choose(subproblems: &mut Subproblems) -> Vec<usize> {
    let (tour, hint) = warm_start(subproblems);
    let deepest = subproblems.deepest();
    let greedy = best_ratio::grow::<NewReward>(tour, deepest, &hint);
    let prefix = |(row, &choice)| Candidate { value: deepest.point(row).reward, row, choice };
    let prefixes = deepest.choices.iter().enumerate().map(prefix);
    greedy.or_best_single(prefixes, PartialTour::new(subproblems.graph, subproblems.capacity))
}

struct NewReward;

impl Gain for NewReward {
    const ADDS_UP: bool = true;

    fn at_most(row: &Choices, present: usize, _: usize, last: usize) -> u64 {
        row.rewards[last] - row.rewards[present]
    }
}
