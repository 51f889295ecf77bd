//! The best visits for given passes: a multiple-choice knapsack, solved by its Lagrangian
//! relaxation and a greedy finish. It turns any tour near the budget into one that spends it.

use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use super::fill_with_work;
use super::graph::{LaneGraph, Tour};
use super::lane::{Choice, Depths, Ends, Lane, Weights};
use crate::multiplier::Point;

const MAX_CHORDS: usize = 20;

/// `None` if the passes and the required stops do not fit.
pub fn fill(graph: &LaneGraph, passes: &[Choice], capacity: u64) -> Option<Tour> {
    if graph.has_work {
        return fill_with_work::fill(graph, passes, capacity);
    }
    let reached = graph.ends_reached(passes);
    let best_at = |weights| {
        let choose = |((lane, &choice), &reached): ((&Lane, &Choice), &Ends)| match choice {
            Choice::Through(_) => Some(choice),
            Choice::Visit(_) if reached.index() == 0 && lane.required.is_empty() => {
                Some(Choice::SKIP)
            }
            Choice::Visit(_) => lane
                .best_visit_within(&lane.best_visits(reached, weights), reached, weights)
                .map(Choice::Visit),
        };
        let choices =
            graph.lanes.iter().zip(passes).zip(&reached).map(choose).collect::<Option<_>>()?;
        Some(graph.tour(choices))
    };
    let mut within = best_at(Weights::COST_ONLY).filter(|tour| tour.total.cost <= capacity)?;
    let mut over = best_at(Weights::with_cost(0.0))?;
    if over.total.cost <= capacity {
        return Some(over);
    }
    for _ in 0..MAX_CHORDS {
        let gain = over.total.reward.saturating_sub(within.total.reward);
        let slope = gain as f64 / (over.total.cost - within.total.cost) as f64;
        let best = best_at(Weights::with_cost(slope))?;
        if best.total.cost <= within.total.cost || best.total.cost >= over.total.cost {
            break;
        }
        if best.total.cost <= capacity { within = best } else { over = best }
    }
    Some(top_up(graph, within, &reached, capacity))
}

/// Goes deeper wherever that earns the most per cost, for as long as anything fits.
fn top_up(graph: &LaneGraph, mut tour: Tour, reached: &[Ends], capacity: u64) -> Tour {
    let best_step = |tour: &Tour, lane: usize| {
        let Choice::Visit(depths) = tour.choices[lane] else { return None };
        let spare = capacity - tour.total.cost;
        let ends = (0..2).filter(|&end| reached[lane].0[end]);
        let (ratio, deeper) =
            ends.filter_map(|end| best_extension(&graph.lanes[lane], depths, end, spare)).max()?;
        Some((ratio, lane, deeper))
    };
    let mut steps: BinaryHeap<_> =
        (0..graph.lanes.len()).filter_map(|lane| best_step(&tour, lane)).collect();
    while let Some((_, index, depths)) = steps.pop() {
        let lane = &graph.lanes[index];
        let total =
            tour.total + lane.value(Choice::Visit(depths)) - lane.value(tour.choices[index]);
        if total.cost <= capacity {
            (tour.choices[index], tour.total) = (Choice::Visit(depths), total);
        }
        steps.extend(best_step(&tour, index));
    }
    tour
}

fn best_extension(
    lane: &Lane,
    depths: Depths,
    end: usize,
    spare: u64,
) -> Option<(OrderedFloat<f64>, Depths)> {
    let profile = &lane.profiles[end];
    let deepest = profile.max_depth().min(lane.stops - depths[1 - end]);
    let steps = (depths[end] + 1..=deepest)
        .map(|depth| (profile.at(depth) - profile.at(depths[end]), depth));
    let ratio = |step: Point| OrderedFloat(step.reward as f64 / (step.cost as f64).max(0.5));
    let useful =
        steps.take_while(|(step, _)| step.cost <= spare).filter(|(step, _)| step.reward > 0);
    let (ratio, depth) = useful.map(|(step, depth)| (ratio(step), depth)).max()?;
    let mut deeper = depths;
    deeper[end] = depth;
    Some((ratio, deeper))
}
