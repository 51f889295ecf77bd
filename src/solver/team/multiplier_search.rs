//! Sets every row's depth by a Lagrange multiplier on cost, and bisects for the lowest one at which
//! the rows can still be packed into tours.
//!
//! A tour with capacity C that reaches x has only C - x to spend in rows, so a step costs more far
//! out: the multiplier rises in proportion to 1 / (C - x), for the C of the tour that works there.

use super::instance::Instance;
use super::packing;
use super::plan::Plan;
use crate::lagrangian::best_choice;
use crate::multiplier::Multiplier;

/// Halvings of the range of the multiplier's logarithm. They leave it within about 0.01%.
const HALVINGS: usize = 19;
/// A multiplier is a fraction whose larger part is about this.
const RESOLUTION: f64 = (1 << 20) as f64;

pub struct Packing {
    /// `None` if the packing finds no room even for the must-visit stops.
    pub plan: Option<Plan>,
    /// For each row, its Lagrangian profit: what it is worth to have that row for oneself.
    pub row_multipliers: Vec<u64>,
}

/// Ordered by reach.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct TourRange {
    reach: u64,
    capacity: u64,
}

/// Searches once as if all tours had the largest capacity. If they differ, that shows which tour
/// works where, and a second search uses it.
pub fn packed_plan(instance: &Instance, capacities: &[u64]) -> Packing {
    let largest = capacities.iter().copied().max().unwrap_or(0);
    let everywhere = TourRange { reach: u64::MAX, capacity: largest };
    let first = lowest_that_packs(instance, capacities, &factors(instance, &[everywhere]));
    let capacities_differ = capacities.iter().any(|&capacity| capacity != largest);
    let Some(plan) = first.plan.as_ref().filter(|_| capacities_differ) else { return first };

    let range = |(depths, &capacity): (&Vec<usize>, &u64)| {
        let furthest = instance.inwards.iter().find(|&&row| depths[row] > 0);
        TourRange { reach: furthest.map_or(0, |&row| instance.rows[row].reach()), capacity }
    };
    let mut tours: Vec<_> = plan.depths.iter().zip(capacities).map(range).collect();
    tours.push(everywhere);
    tours.sort_unstable();
    lowest_that_packs(instance, capacities, &factors(instance, &tours))
}

/// Each row's multiplier relative to that at the dock. `tours` are sorted.
fn factors(instance: &Instance, mut tours: &[TourRange]) -> Vec<f64> {
    let mut factors = vec![1.0; instance.rows.len()];
    let (mut factor, mut at) = (1.0, 0);
    for &row in instance.inwards.iter().rev() {
        let reach = instance.rows[row].reach();
        tours = &tours[tours.partition_point(|tour| tour.reach < reach)..];
        let room = |reach: u64| tours[0].capacity.saturating_sub(reach).max(1) as f64;
        factor *= room(at) / room(reach);
        (factors[row], at) = (factor, reach);
    }
    factors
}

/// Bisects the multiplier at the dock. `shallow` are the depths at `high`, and `deep` those at
/// `low`, which do not pack.
fn lowest_that_packs(instance: &Instance, capacities: &[u64], factors: &[f64]) -> Packing {
    let order = packing::largest_first(capacities);
    let pack =
        |targets: &[usize]| packing::pack(instance, targets, capacities, order.iter().copied());
    let mut deep = instance.whole_rows();
    let mut shallow: Vec<usize> = instance.rows.iter().map(|row| row.must_visit).collect();
    // A budget may buy any share of the field, so the range around the mean ratio is generous.
    let cost: u64 = instance.rows.iter().map(|row| row.costs[row.deepest()]).sum();
    let mean = instance.total_reward().max(1) as f64 / cost.max(1) as f64;
    let (mut low, mut high) = (mean / 1e7, mean * 1e7);
    let mut plan = pack(&deep);
    if plan.is_none() {
        for _ in 0..HALVINGS {
            let middle = (low * high).sqrt();
            let best_depth = |row: usize| {
                if shallow[row] == deep[row] {
                    return deep[row];
                }
                let multiplier = fraction(middle * factors[row]);
                best_choice(&instance.rows[row].choices(), shallow[row]..deep[row] + 1, multiplier)
            };
            let targets: Vec<usize> = (0..deep.len()).map(best_depth).collect();
            if let Some(packed) = pack(&targets) {
                (high, shallow, plan) = (middle, targets, Some(packed));
            } else {
                (low, deep) = (middle, targets);
            }
        }
    }
    let profit = |row: usize| {
        let best = instance.rows[row].choices().at(shallow[row]);
        (best.reward as f64 - high * factors[row] * best.cost as f64) as u64
    };
    let plan = plan.or_else(|| pack(&shallow));
    Packing {
        plan: plan.map(|plan| packing::with_every_tour(instance, plan, capacities)),
        row_multipliers: (0..shallow.len()).map(profit).collect(),
    }
}

fn fraction(multiplier: f64) -> Multiplier {
    let cost = (RESOLUTION / multiplier.max(1.0)).ceil().max(1.0);
    Multiplier { reward: ((multiplier * cost) as u64).min(1 << 60), cost: cost as u64 }
}
