//! An order of the lanes that keeps the frontier small: the joints with lanes behind and ahead.
//!
//! The best order is the graph's path decomposition, which is NP-hard to find. This takes the lane
//! that widens the frontier least, from a few starts, and keeps the narrowest result.

use pathfinding::directed::bfs::bfs_reach;

use super::graph::LaneGraph;

/// About how many times more states the automaton has for each further joint on the frontier.
const GROWTH: f64 = 5.0;

#[derive(Clone)]
pub struct Sweep {
    pub lanes: Vec<usize>,
    /// The size of the frontier after each lane.
    pub widths: Vec<usize>,
}

/// Which of the frontier's joints is preferred among equals.
#[derive(Clone, Copy, PartialEq)]
enum Preference {
    /// Sweeps across a grid.
    Oldest,
    /// Finishes one block before it begins the next.
    Newest,
}

impl Sweep {
    pub fn new(graph: &LaneGraph) -> Self {
        let furthest_from = |joint: usize| {
            let neighbours =
                |&at: &usize| graph.lanes_at[at].iter().map(move |&lane| graph.across(lane, at));
            bfs_reach(joint, neighbours).last().unwrap_or(joint)
        };
        let far = furthest_from(graph.dock);
        let mut best = Self::greedy(graph, graph.dock, Preference::Oldest);
        for start in [graph.dock, furthest_from(far), far] {
            for preference in [Preference::Newest, Preference::Oldest] {
                // Two joints are as narrow as a site with a loop can be.
                if best.widths.iter().all(|&width| width <= 2) {
                    return best;
                }
                let other = Self::greedy(graph, start, preference);
                // Beginning at the dock serves the bounds, so another order must be clearly better.
                if other.states(GROWTH) < 0.8 * best.states(GROWTH) {
                    best = other;
                }
            }
        }
        best
    }

    /// An estimate of the states of all stages together.
    pub fn states(&self, growth: f64) -> f64 {
        self.widths.iter().map(|&width| growth.powi(width.min(100) as i32 - 1)).sum()
    }

    fn greedy(graph: &LaneGraph, start: usize, preference: Preference) -> Self {
        let mut lanes_ahead: Vec<usize> = graph.lanes_at.iter().map(Vec::len).collect();
        let (mut is_swept, mut is_met) =
            (vec![false; graph.lanes.len()], vec![false; lanes_ahead.len()]);
        let (mut frontier, mut sweep) =
            (vec![start], Self { lanes: Vec::new(), widths: Vec::new() });
        is_met[start] = true;
        loop {
            let rank = |(age, joint, lane): (usize, usize, usize)| {
                let other = graph.across(lane, joint);
                let widening = i32::from(!is_met[other])
                    - i32::from(lanes_ahead[joint] == 1)
                    - i32::from(other != joint && lanes_ahead[other] == 1);
                // Whether a stop on a joint is served is known once all its other lanes are.
                let waits = graph.lanes[lane].on_joint
                    && graph.lanes_at[joint]
                        .iter()
                        .any(|&lane| !is_swept[lane] && !graph.lanes[lane].on_joint);
                let age = if preference == Preference::Oldest { age } else { frontier.len() - age };
                (waits, !graph.lanes[lane].on_joint, widening, !is_met[other], age, lane)
            };
            let ahead = frontier.iter().enumerate().flat_map(|(age, &joint)| {
                let lanes = graph.lanes_at[joint].iter().filter(|&&lane| !is_swept[lane]);
                lanes.map(move |&lane| (age, joint, lane))
            });
            let Some((.., lane)) = ahead.map(rank).min() else { return sweep };
            is_swept[lane] = true;
            let [a, b] = graph.lanes[lane].ends;
            for joint in [a].into_iter().chain((a != b).then_some(b)) {
                lanes_ahead[joint] -= 1;
                if !std::mem::replace(&mut is_met[joint], true) {
                    frontier.push(joint);
                }
            }
            frontier.retain(|&joint| lanes_ahead[joint] > 0);
            sweep.lanes.push(lane);
            sweep.widths.push(frontier.len());
        }
    }
}
