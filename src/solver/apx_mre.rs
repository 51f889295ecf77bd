//! `ApxMRE`, in O(m) memory beside the graph.

use crate::best_ratio::{self, Gain};
use crate::graph::Choices;
use crate::lagrangian::Subproblems;
use crate::partial_tour::{Candidate, PartialTour};

/// Repeatedly takes the stop with the highest own reward per extra cost. The second tour goes to
/// the richest reachable stop.
pub(crate) fn choose(subproblems: &Subproblems) -> Vec<usize> {
    let (graph, deepest) = (subproblems.graph, subproblems.deepest());
    let empty = PartialTour::new(graph, subproblems.capacity);
    let greedy = best_ratio::grow::<OwnReward>(empty.clone(), deepest, deepest);
    let stops = (0..graph.row_count()).flat_map(|row| {
        let choices = graph.choices(row);
        let stop = move |choice| Candidate { value: choices.own_reward(choice), row, choice };
        (1..=empty.deepest_fitting(row)).map(stop)
    });
    greedy.or_best_single(stops, empty.clone())
}

struct OwnReward;

impl Gain for OwnReward {
    const ADDS_UP: bool = false;

    fn at_most(row: &Choices, _: usize, first: usize, last: usize) -> u64 {
        row.rewards[last] - row.rewards[first - 1]
    }
}
