//! `ApxMRC`, in O(m) memory beside the graph.

use super::best_ratio::better_of_greedy_and_single;
use crate::graph::AisleGraph;

/// Repeatedly takes the stop with the most newly collected reward per extra cost. The second tour
/// is the richest reachable prefix of one row.
pub(super) fn choose(graph: &AisleGraph, capacity: u64) -> Vec<usize> {
    better_of_greedy_and_single(graph, capacity, |row, present, choice| row.rewards[choice] - row.rewards[present])
}
