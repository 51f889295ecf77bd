//! The upper bound that every plan carries.

use super::relaxation::Regions;

/// Ties between the two sides can take O(m) refinements to settle, for next to no gain.
pub(super) const USUAL_REFINEMENTS: usize = 32;

/// No choices that fit earn more than this: the optimum of the linear
/// relaxation, for the best pair of reaches.
pub(super) fn upper_bound(regions: &mut Regions, most_refinements: usize) -> u64 {
    let best_pair = (0..most_refinements).find_map(|_| regions.refine(0));
    best_pair.map_or_else(|| regions.bound(), |relaxed| relaxed.bound)
}
