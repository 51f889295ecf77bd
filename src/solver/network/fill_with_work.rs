//! The best visits and tasks for given passes, where tasks cost something: by the Lagrangian
//! relaxation, and a greedy knapsack over the tasks that are passed.

use super::graph::{LaneGraph, Tour};
use super::lane::{Choice, Ends, Lane, Weights};
use super::work::{Offers, paying};
use crate::multiplier::Point;

const MAX_CHORDS: usize = 12;

/// A choice for each lane with what it costs and earns at some λ, and the sum.
struct Relaxed(Vec<(Choice, Point)>, Point);

/// `None` if the passes and the required stops do not fit.
pub fn fill(graph: &LaneGraph, passes: &[Choice], capacity: u64) -> Option<Tour> {
    let reached = graph.ends_reached(passes);
    let best_at = |weights| {
        let lanes = graph.lanes.iter().zip(passes).zip(&reached);
        let lanes = lanes.map(|((lane, &choice), &ends)| best_choice(lane, choice, ends, weights));
        let lanes: Vec<_> = lanes.collect::<Option<_>>()?;
        let total = lanes.iter().fold(Point::default(), |sum, lane| sum + lane.1);
        Some(Relaxed(lanes, total))
    };
    let mut within = best_at(Weights::COST_ONLY).filter(|it| it.1.cost <= capacity)?;
    let mut over = best_at(Weights::with_cost(0.0))?;
    for _ in 0..if over.1.cost > capacity { MAX_CHORDS } else { 0 } {
        let gain = over.1.reward.saturating_sub(within.1.reward);
        let best = best_at(Weights::with_cost(gain as f64 / (over.1.cost - within.1.cost) as f64))?;
        if best.1.cost <= within.1.cost || best.1.cost >= over.1.cost {
            break;
        }
        if best.1.cost <= capacity { within = best } else { over = best }
    }
    // Many lanes may tie at the best λ, so they change over one by one.
    let Relaxed(mut lanes, mut total) = within;
    let mut first_too_dear = None;
    for (index, &richer) in over.0.iter().enumerate() {
        let changed = total + richer.1 - lanes[index].1;
        if changed.cost <= capacity {
            (lanes[index], total) = (richer, changed);
        } else {
            first_too_dear.get_or_insert((index, richer.0));
        }
    }
    let fitting: Vec<_> = lanes.into_iter().map(|(choice, _)| choice).collect();
    let further = first_too_dear.and_then(|(index, choice)| {
        let mut choices = fitting.clone();
        choices[index] = choice;
        served_greedily(graph, choices, capacity)
    });
    let tours = further.into_iter().chain(served_greedily(graph, fitting, capacity));
    tours.max_by_key(|tour| tour.total.reward)
}

fn best_choice(
    lane: &Lane,
    pass: Choice,
    reached: Ends,
    weights: Weights,
) -> Option<(Choice, Point)> {
    let choice = match pass {
        Choice::Through(_) => pass,
        Choice::Visit(_) if reached.index() == 0 && lane.required.is_empty() => Choice::SKIP,
        Choice::Visit(_) => {
            let visits = Offers::of(lane, weights).visits;
            let possible = Ends::ALL.into_iter().rev().filter(|ends| ends.is_within(reached));
            let possible = possible.filter_map(|ends| visits[ends.index()]);
            Choice::Visit(possible.max_by(|a, b| a.1.total_cmp(&b.1))?.0)
        }
    };
    let tasks = paying(lane, choice, weights).map(|stop| lane.tasks[stop]);
    Some((choice, tasks.fold(Point::travel(lane.value(choice).cost), |sum, task| sum + task)))
}

/// Serves the tasks that these choices pass, by falling reward for their work, while any fits.
pub fn served_greedily(graph: &LaneGraph, choices: Vec<Choice>, capacity: u64) -> Option<Tour> {
    let mut lanes = graph.lanes.iter().zip(&choices);
    if !lanes.all(|(lane, &choice)| lane.required.iter().all(|&stop| lane.passes(choice, stop))) {
        return None;
    }
    let driving = graph.tour(choices);
    let (mut total, mut served) = (Point::travel(driving.total.cost), Vec::new());
    for &[index, stop] in graph.tasks_by_ratio() {
        let lane = &graph.lanes[index as usize];
        let with_task = total + lane.tasks[stop as usize];
        if with_task.cost <= capacity && lane.passes(driving.choices[index as usize], stop as usize)
        {
            total = with_task;
            served.push([index, stop]);
        }
    }
    (total.cost <= capacity).then_some(Tour { total, served, ..driving })
}
