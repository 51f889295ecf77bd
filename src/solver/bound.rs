//! The upper bound that every plan carries.

use super::relaxation::Regions;
use crate::graph::AisleGraph;

/// Ties between the two sides can take O(m) refinements to settle, for next to no gain.
const MOST_REFINEMENTS: usize = 32;

/// No choices that cost at most `capacity` earn more than this: the optimum of the linear
/// relaxation, for the best pair of reaches.
pub(super) fn upper_bound(graph: &AisleGraph, capacity: u64) -> u64 {
    let mut regions = Regions::new(graph, capacity);
    let best_pair = (0..MOST_REFINEMENTS).find_map(|_| regions.refine(0));
    best_pair.map_or_else(|| regions.bound(), |relaxed| relaxed.bound)
}
