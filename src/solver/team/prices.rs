//! Sets every row's depth by a price for cost, as low as still lets the rows be packed into tours.
//!
//! A tour with capacity C that reaches x has only C - x to spend in rows, so a step costs more far
//! out: the price rises in proportion to 1 / (C - x), for the C of the tour that works there.

use super::ground::Ground;
use super::packing;
use super::plan::Plan;
use crate::solver::relaxation::{Point, Price, best_choice};

/// Halvings of the range of the price's logarithm. They leave it within about 0.01%.
const HALVINGS: usize = 19;
/// A price is a fraction whose larger part is about this.
const PRICE_RESOLUTION: f64 = (1 << 20) as f64;

pub struct Priced {
    /// `None` if the packing finds no room even for the must-visit stops.
    pub plan: Option<Plan>,
    /// For each row, its surplus at its price: what it is worth to have that row for oneself.
    pub tolls: Vec<u64>,
}

pub fn priced_plan(ground: &Ground, capacities: &[u64]) -> Priced {
    let largest = capacities.iter().copied().max().unwrap_or(0);
    let priced = lowest_that_packs(ground, capacities, &markups(ground, &[(u64::MAX, largest)]));
    match &priced.plan {
        Some(plan) if capacities.iter().any(|&capacity| capacity != largest) => {
            let reach = |depths: &Vec<usize>| {
                ground.inwards.iter().find(|&&row| depths[row] > 0).map_or(0, |&row| ground.lanes[row].reach())
            };
            let mut tours: Vec<_> = plan.depths.iter().map(reach).zip(capacities.iter().copied()).collect();
            tours.push((u64::MAX, largest));
            tours.sort_unstable();
            lowest_that_packs(ground, capacities, &markups(ground, &tours))
        }
        _ => priced,
    }
}

/// Each row's price relative to that at the dock, given each tour's (reach, capacity) by rising reach.
fn markups(ground: &Ground, mut tours: &[(u64, u64)]) -> Vec<f64> {
    let mut markups = vec![1.0; ground.lanes.len()];
    let (mut markup, mut at) = (1.0, 0);
    for &row in ground.inwards.iter().rev() {
        let reach = ground.lanes[row].reach();
        tours = &tours[tours.partition_point(|tour| tour.0 < reach)..];
        let room = |reach: u64| tours[0].1.saturating_sub(reach).max(1) as f64;
        markup *= room(at) / room(reach);
        (markups[row], at) = (markup, reach);
    }
    markups
}

fn lowest_that_packs(ground: &Ground, capacities: &[u64], markups: &[f64]) -> Priced {
    let order = packing::largest_first(capacities);
    let pack = |targets: &[usize]| packing::pack(ground, targets, capacities, order.iter().copied());
    let mut deep = ground.whole_rows();
    let mut shallow: Vec<usize> = ground.lanes.iter().map(|lane| lane.must_visit).collect();
    // A budget may buy any share of the field, so the range around the mean ratio is generous.
    let cost: u64 = ground.lanes.iter().map(|lane| lane.costs[lane.deepest()]).sum();
    let mean = ground.total_reward().max(1) as f64 / cost.max(1) as f64;
    let (mut low, mut high) = (mean / 1e7, mean * 1e7);
    let mut plan = pack(&deep);
    if plan.is_none() {
        for _ in 0..HALVINGS {
            let middle = (low * high).sqrt();
            let best = |row: usize| {
                best_choice(&ground.lanes[row].choices(), shallow[row]..deep[row] + 1, fraction(middle * markups[row]))
            };
            let targets: Vec<usize> =
                (0..deep.len()).map(|row| if shallow[row] == deep[row] { deep[row] } else { best(row) }).collect();
            if let Some(packed) = pack(&targets) {
                (high, shallow, plan) = (middle, targets, Some(packed));
            } else {
                (low, deep) = (middle, targets);
            }
        }
    }
    let tolls = ground.lanes.iter().enumerate().map(|(row, lane)| {
        let best = Point::of(&lane.choices(), shallow[row]);
        (best.reward as f64 - high * markups[row] * best.cost as f64) as u64
    });
    let plan = plan.or_else(|| pack(&shallow)).map(|plan| packing::with_every_tour(ground, plan, capacities));
    Priced { plan, tolls: tolls.collect() }
}

fn fraction(price: f64) -> Price {
    let cost = (PRICE_RESOLUTION / price.max(1.0)).ceil().max(1.0);
    Price { reward: ((price * cost) as u64).min(1 << 60), cost: cost as u64 }
}
