//! The choices in one lane by which a label can be extended.

use std::cmp::Reverse;

use super::lane::{Choice, Ends, Lane, Weights};
use super::subproblem::profit;
use crate::multiplier::Point;

#[derive(Clone, Copy)]
pub struct Extension {
    pub profit: f64,
    pub value: Point,
    pub passes: u32,
    pub choice: Choice,
    /// See [`selections`](super::selections).
    pub exceptions: u32,
}

impl Extension {
    pub fn new(lane: &Lane, choice: Choice, weights: Weights) -> Self {
        let (value, passes) = (lane.value(choice), lane.row_passes(choice) as u32);
        Self { profit: profit(lane, choice, weights), value, passes, choice, exceptions: 0 }
    }
}

/// The undominated visits from some ends with at least this profit, the most profitable first.
///
/// A visit from both ends is a pair of depths, and at most `max_pairs` are tried. The second result
/// is the profit of the best that was left out for that.
pub fn visits(
    lane: &Lane,
    ends: Ends,
    weights: Weights,
    least_profit: f64,
    max_pairs: usize,
) -> (Vec<Extension>, f64) {
    let [mut near, mut far] = [0, 1].map(|end| {
        let profile = &lane.profiles[end];
        let depths = if ends.0[end] { 1..profile.max_depth() + 1 } else { 0..1 };
        depths.map(|depth| (weights.profit(profile.at(depth)), depth)).collect::<Vec<_>>()
    });
    let best =
        |side: &[(f64, usize)]| side.iter().fold(f64::NEG_INFINITY, |best, next| best.max(next.0));
    let (best_near, best_far) = (best(&near), best(&far));
    for (side, best_opposite) in [(&mut near, best_far), (&mut far, best_near)] {
        side.retain(|&(profit, _)| profit + best_opposite >= least_profit);
        side.sort_by(|a, b| b.0.total_cmp(&a.0));
    }

    let (mut visits, mut left_out, mut pairs) = (Vec::new(), f64::NEG_INFINITY, 0);
    for &(near_profit, near) in &near {
        if pairs > max_pairs {
            left_out = near_profit + best_far;
            break;
        }
        let partners = &far[..far.partition_point(|far| near_profit + far.0 >= least_profit)];
        pairs += partners.len().saturating_sub(1);
        let allowed =
            partners.iter().map(|&(_, far)| [near, far]).filter(|&depths| lane.allows(depths));
        visits.extend(allowed.map(|depths| Extension::new(lane, Choice::Visit(depths), weights)));
        if visits.len() > 8 * lane.stops {
            drop_dominated(&mut visits);
        }
    }
    if ends.0 == [true, true] {
        drop_dominated(&mut visits);
        visits.sort_by(|a, b| b.profit.total_cmp(&a.profit));
    }
    (visits, left_out)
}

fn drop_dominated(visits: &mut Vec<Extension>) {
    visits.sort_unstable_by_key(|visit| (visit.value.cost, Reverse(visit.value.reward)));
    visits.dedup_by(|next, kept| next.value.reward <= kept.value.reward);
}
