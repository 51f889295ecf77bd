//! Tours made of shortest paths.

use pathfinding::directed::dijkstra::{dijkstra, dijkstra_all};

use super::graph::LaneGraph;
use super::lane::{Choice, Ends, Lane, Weights};

/// The passes of the way home, with a loop from it past each required stop. The visits are left
/// open. `None` if some required stop cannot be reached and left.
pub fn passes_for_required_stops(graph: &LaneGraph) -> Option<Vec<Choice>> {
    let mut flows = Flows::new(graph);
    flows.drive_between(graph.start, graph.dock)?;
    for (index, lane) in
        graph.lanes.iter().enumerate().filter(|(_, lane)| !lane.required.is_empty())
    {
        let [a, b] = lane.ends;
        if flows.passes[index].is_some() {
            continue;
        }
        let visits = lane.best_visits(Ends::BOTH, Weights::COST_ONLY);
        match visits.iter().flatten().next().filter(|_| lane.pass_cost.is_none()) {
            Some(depths) => {
                for end in (0..2).filter(|&end| depths[end] > 0) {
                    flows.add_loop(lane.ends[end], None, lane.ends[end])?;
                }
            }
            None => flows.add_loop(a, Some(lane.pass_cost.map(|_| index)?), b)?,
        }
    }
    Some(flows.into_passes())
}

/// The least budget that serves some stop, if any can be reached. The work at stops in other lanes
/// is not counted.
pub fn cost_of_nearest_stop(graph: &LaneGraph) -> Option<u64> {
    let [there, back] =
        [(graph.start, true), (graph.dock, false)].map(|(origin, follows_travel)| {
            let successors = |&joint: &usize| {
                steps(graph, joint, follows_travel).map(|(next, cost, _)| (next, cost))
            };
            let mut costs = dijkstra_all(&origin, successors);
            costs.insert(origin, (origin, 0));
            move |joint: usize| costs.get(&joint).map(|&(_, cost)| cost)
        });
    let cheapest = |lane: &Lane, stop: usize, end: usize| {
        let (joint, other) = (lane.ends[end], lane.ends[1 - end]);
        let (profile, depth) = (&lane.profiles[end], [stop + 1, lane.stops - stop][end]);
        let visit =
            (depth <= profile.max_depth()).then(|| Some(profile.at(depth).cost + back(joint)?));
        let pass = lane.pass_cost.filter(|_| end == 0 || !lane.one_way);
        let pass = pass.map(|cost| Some(cost + lane.all_stops.cost + back(other)?));
        let work = lane.tasks.get(stop).map_or(0, |task| task.cost);
        Some(there(joint)? + visit.into_iter().chain(pass).flatten().min()? + work)
    };
    let stops = graph.lanes.iter().flat_map(|lane| (0..lane.stops).map(move |stop| (lane, stop)));
    stops.flat_map(|(lane, stop)| [0, 1].map(|end| cheapest(lane, stop, end))).flatten().min()
}

/// The passes of a tour that is put together path by path.
pub struct Flows<'a> {
    graph: &'a LaneGraph,
    passes: Vec<Option<i32>>,
    is_reached: Vec<bool>,
}

impl<'a> Flows<'a> {
    pub fn new(graph: &'a LaneGraph) -> Self {
        let is_reached = vec![false; graph.lanes_at.len()];
        Self { graph, passes: vec![None; graph.lanes.len()], is_reached }
    }

    /// Adds a shortest path, if there is one.
    pub fn drive_between(&mut self, from: usize, to: usize) -> Option<()> {
        path(self.graph, from, true, |joint| joint == to).map(|joints| self.drive(&joints))
    }

    pub fn drive_through(&mut self, lane: usize, from_end: usize) {
        *self.passes[lane].get_or_insert(0) += if from_end == 0 { 1 } else { -1 };
    }

    pub fn into_passes(self) -> Vec<Choice> {
        let is_directed = self.graph.has_one_way_lanes;
        let choice = |flow: i32| Choice::Through(if is_directed { flow } else { flow & 1 });
        self.passes.into_iter().map(|flow| flow.map_or(Choice::SKIP, choice)).collect()
    }

    /// From the nearest joint that is reached already to `first`, through `lane` to `last`, and back.
    fn add_loop(&mut self, first: usize, lane: Option<usize>, last: usize) -> Option<()> {
        let mut way = path(self.graph, first, false, |joint| self.is_reached[joint])?;
        way.reverse();
        let origin = way[0];
        let back = path(self.graph, last, true, |joint| joint == origin)?;
        self.drive(&way);
        if let Some(lane) = lane {
            self.drive_through(lane, 0);
        }
        self.drive(&back);
        Some(())
    }

    fn drive(&mut self, joints: &[usize]) {
        for pair in joints.windows(2) {
            let parallel = steps(self.graph, pair[0], true).filter(|step| step.0 == pair[1]);
            if let Some((_, _, lane)) = parallel.min_by_key(|step| step.1) {
                self.drive_through(lane, usize::from(self.graph.lanes[lane].ends[0] != pair[0]));
            }
        }
        for &joint in joints {
            self.is_reached[joint] = true;
        }
    }
}

/// The joints of a cheapest path, which follows the direction of travel or goes against it.
fn path(
    graph: &LaneGraph,
    from: usize,
    follows_travel: bool,
    is_goal: impl Fn(usize) -> bool,
) -> Option<Vec<usize>> {
    let successors =
        |&joint: &usize| steps(graph, joint, follows_travel).map(|(next, cost, _)| (next, cost));
    dijkstra(&from, successors, |&joint| is_goal(joint)).map(|(joints, _)| joints)
}

/// The next joint, the cost and the lane of each way on.
pub fn steps(
    graph: &LaneGraph,
    joint: usize,
    follows_travel: bool,
) -> impl Iterator<Item = (usize, u64, usize)> {
    graph.lanes_at[joint].iter().filter_map(move |&index| {
        let lane = &graph.lanes[index];
        let is_allowed = !lane.one_way || lane.ends[usize::from(!follows_travel)] == joint;
        Some((graph.across(index, joint), lane.pass_cost.filter(|_| is_allowed)?, index))
    })
}
