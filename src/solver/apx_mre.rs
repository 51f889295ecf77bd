//! `ApxMRE`, in O(m) memory beside the graph.

use super::best_ratio::better_of_greedy_and_single;
use crate::graph::AisleGraph;

/// Repeatedly takes the stop with the highest own reward per extra cost. The second tour goes to
/// the richest reachable stop.
pub(super) fn choose(graph: &AisleGraph, capacity: u64) -> Vec<usize> {
    better_of_greedy_and_single(graph, capacity, |row, _, choice| row.own_reward(choice))
}
