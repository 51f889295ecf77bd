//! Lanes whose tasks cost something, so that a tour may do better to drive past some.
//!
//! At a given λ a task is served if it earns its price. A visit also serves its deepest task,
//! since it would otherwise turn round sooner.

use super::graph::LaneGraph;
use super::lane::{Choice, Depths, Lane, Profile, Weights};
use crate::multiplier::Point;

const BISECTIONS: usize = 16;

/// The best that a lane offers at some multipliers.
pub struct Offers {
    /// For each of [`Ends::ALL`](super::lane::Ends::ALL): the best visit, and its profit.
    pub visits: [Option<(Depths, f64)>; 4],
    /// What its tasks earn for a tour that drives through.
    pub of_tasks: f64,
}

impl Offers {
    /// In one scan from end 0, through the near visit, the gap and the far visit.
    pub fn of(lane: &Lane, weights: Weights) -> Self {
        const NONE: (f64, Depths) = (f64::NEG_INFINITY, [0, 0]);
        let ([from_near, from_far], stops) = (&lane.profiles, lane.stops);
        let driving =
            |profile: &Profile, depth: usize| weights.cost * profile.at(depth).cost as f64;
        let (mut of_tasks, mut skip) = (0.0, (0.0, [0, 0]));
        let (mut near, mut far, mut both) = (NONE, NONE, NONE);
        let mut required = lane.required.iter().peekable();
        for (stop, &task) in lane.tasks.iter().enumerate() {
            let profit = weights.profit(task);
            let gain = profit.max(0.0);
            (far.0, both.0) = (far.0 + gain, both.0 + gain);
            if stops - stop <= from_far.max_depth() {
                let turning = profit - driving(from_far, stops - stop);
                if skip.0 + turning >= far.0 {
                    far = (skip.0 + turning, [0, stops - stop]);
                }
                if near.0 + turning >= both.0 {
                    both = (near.0 + turning, [near.1[0], stops - stop]);
                }
            }
            if required.next_if_eq(&&stop).is_some() {
                (skip, near) = (NONE, NONE);
            }
            if stop < from_near.max_depth() {
                let turning = of_tasks + profit - driving(from_near, stop + 1);
                if turning > near.0 {
                    near = (turning, [stop + 1, 0]);
                }
            }
            of_tasks += gain;
        }
        let possible =
            |(profit, depths): (f64, Depths)| profit.is_finite().then_some((depths, profit));
        Self { visits: [skip, near, far, both].map(possible), of_tasks }
    }

    /// The profit of driving through.
    pub fn through(&self, lane: &Lane, choice: Choice, weights: Weights) -> f64 {
        self.of_tasks - weights.cost * lane.value(choice).cost as f64
    }
}

/// The stops that the best tour with this choice serves, rising.
pub fn paying(lane: &Lane, choice: Choice, weights: Weights) -> impl Iterator<Item = usize> {
    let is_turn = move |stop: usize| match choice {
        Choice::Visit([near, far]) => stop + 1 == near || stop + far == lane.stops,
        Choice::Through(_) => false,
    };
    let pays = move |&stop: &usize| weights.profit(lane.tasks[stop]) >= 0.0 || is_turn(stop);
    lane.passed(choice).filter(pays)
}

/// The graph for a robot that serves every task that pays at λ, whenever it passes one.
pub fn with_fixed_service(graph: &LaneGraph, multiplier: f64) -> LaneGraph {
    let fixed = |lane: &Lane| {
        let pays = |task: &Point| Weights::with_cost(multiplier).profit(*task) >= 0.0;
        let tasks =
            || lane.tasks.iter().map(|task| if pays(task) { *task } else { Point::default() });
        let profile = |end: usize, tasks: &mut dyn Iterator<Item = Point>| {
            let (driving, mut sum) = (&lane.profiles[end], Point::default());
            let points = (1..=driving.max_depth()).zip(tasks).map(|(depth, task)| {
                sum = sum + task;
                sum + Point::travel(driving.at(depth).cost)
            });
            Profile::new(points.collect())
        };
        Lane {
            all_stops: tasks().fold(Point::default(), |sum, task| sum + task),
            profiles: [profile(0, &mut tasks()), profile(1, &mut tasks().rev())],
            tasks: [].into(),
            ..lane.clone()
        }
    };
    let lanes = graph.lanes.iter().map(fixed).collect();
    LaneGraph::new(graph.lanes_at.len(), lanes, graph.start, graph.dock)
}

/// The λ at which the lanes would spend the capacity, if no way had to lead to them.
pub fn rough_multiplier(graph: &LaneGraph, capacity: u64) -> f64 {
    let spent = |weights: Weights| {
        let of_lane = |lane: &Lane| {
            let (offers, pass) = (Offers::of(lane, weights), Choice::Through(1));
            let visits =
                offers.visits.iter().flatten().map(|&(it, gain)| (Choice::Visit(it), gain));
            let through = lane.pass_cost.map(|_| (pass, offers.through(lane, pass, weights)));
            let (choice, _) = visits.chain(through).max_by(|a, b| a.1.total_cmp(&b.1))?;
            let work: u64 = paying(lane, choice, weights).map(|stop| lane.tasks[stop].cost).sum();
            Some(lane.value(choice).cost + work)
        };
        graph.lanes.iter().filter_map(of_lane).sum::<u64>()
    };
    let (mut low, mut high) = (0.25 / (capacity + 1) as f64, graph.total_reward.max(1) as f64);
    for _ in 0..BISECTIONS {
        let middle = (low * high).sqrt();
        *(if spent(Weights::with_cost(middle)) > capacity { &mut low } else { &mut high }) = middle;
    }
    low
}
