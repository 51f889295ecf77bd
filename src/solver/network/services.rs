//! A tour as a sequence of services joined by shortest paths, as in vehicle routing.

use pathfinding::directed::dijkstra::dijkstra_all;

use super::construction::{Flows, steps};
use super::euler::{Move, moves};
use super::graph::{LaneGraph, Tour};
use super::lane::Choice;
use crate::deadline::{Deadline, Expired};
use crate::multiplier::Point;

/// The table of distances grows with the square of this.
const MAX_STATIONS: usize = 600;
/// Of a lane's depths, only so many of the shallowest are offered, and the deepest.
const MAX_DEPTHS: usize = 3;
/// Far above any real distance, and small enough to add.
const UNREACHABLE: i64 = 1 << 55;

/// One way to serve stops of one lane.
#[derive(Clone, Copy)]
pub struct Service {
    pub action: Move,
    /// The lane, as an index into [`Services::by_lane`].
    pub client: usize,
    /// The stations where it begins and ends.
    pub stations: [usize; 2],
    pub cost: i64,
    pub reward: i64,
}

/// *Stations* are the joints at which a service can begin or end. The start is 0 and the dock 1.
pub struct Services<'a> {
    graph: &'a LaneGraph,
    /// For each lane that has stops.
    pub by_lane: Vec<Vec<Service>>,
    joints: Vec<usize>,
    /// From each station to each, and the same transposed.
    distances: [Vec<i64>; 2],
}

impl<'a> Services<'a> {
    /// `None` if too many lanes have stops, or one needs a visit from both ends.
    pub fn new(graph: &'a LaneGraph, deadline: &mut Deadline) -> Result<Option<Self>, Expired> {
        let (mut joints, mut station_of) =
            (vec![graph.start, graph.dock], vec![None; graph.lanes_at.len()]);
        let mut by_lane = Vec::new();
        for (index, lane) in graph.lanes.iter().enumerate().filter(|(_, lane)| lane.stops > 0) {
            let ends = lane.ends.map(|joint| {
                *station_of[joint].get_or_insert_with(|| {
                    joints.push(joint);
                    joints.len() - 1
                })
            });
            by_lane.push(services_of(graph, index, by_lane.len(), ends));
        }
        if joints.len() > MAX_STATIONS || by_lane.is_empty() || by_lane.iter().any(Vec::is_empty) {
            return Ok(None);
        }

        let count = joints.len();
        let mut distances = [vec![0; count * count], vec![0; count * count]];
        for (from, &origin) in joints.iter().enumerate() {
            let reached = dijkstra_all(&origin, |&at| {
                steps(graph, at, true).map(|(next, cost, _)| (next, cost))
            });
            deadline.tick(30 * reached.len())?;
            for (to, joint) in joints.iter().enumerate().filter(|(_, joint)| **joint != origin) {
                let distance = reached.get(joint).map_or(UNREACHABLE, |&(_, cost)| cost as i64);
                (distances[0][from * count + to], distances[1][to * count + from]) =
                    (distance, distance);
            }
        }
        Ok(Some(Self { graph, by_lane, joints, distances }))
    }

    /// The distances from a station to each.
    pub fn from(&self, station: usize) -> &[i64] {
        &self.distances[0][station * self.joints.len()..][..self.joints.len()]
    }

    /// The distances to a station from each.
    pub fn to(&self, station: usize) -> &[i64] {
        &self.distances[1][station * self.joints.len()..][..self.joints.len()]
    }

    pub fn is_required(&self, client: usize) -> bool {
        !self.graph.lanes[self.by_lane[client][0].action.lane()].required.is_empty()
    }

    /// What a sequence costs and earns, without the stops that its shortest paths pass.
    pub fn total(&self, sequence: &[Service]) -> Point {
        let (mut at, mut cost, mut reward) = (0, 0_i64, 0);
        for service in sequence {
            cost = cost.saturating_add(self.from(at)[service.stations[0]] + service.cost);
            (at, reward) = (service.stations[1], reward + service.reward);
        }
        Point { cost: cost.saturating_add(self.from(at)[1]) as u64, reward: reward as u64 }
    }

    /// For each lane that a tour serves, in its order, the service that is most like what it does.
    pub fn sequence_of(&self, tour: &Tour) -> Vec<Service> {
        let mut unserved = vec![None; self.graph.lanes.len()];
        for services in &self.by_lane {
            unserved[services[0].action.lane()] = Some(services);
        }
        let service_like = |action: Move| {
            let services = unserved[action.lane()].take()?;
            services.iter().find(|service| service.action == action).or(services.last()).copied()
        };
        moves(self.graph, tour).into_iter().filter_map(service_like).collect()
    }

    /// The passes of a sequence and its shortest paths; `None` if one is missing.
    pub fn passes_of(&self, sequence: &[Service]) -> Option<Vec<Choice>> {
        let (mut flows, mut at) = (Flows::new(self.graph), self.graph.start);
        for service in sequence {
            flows.drive_between(at, self.joints[service.stations[0]])?;
            if let Move::Through { lane, from_end } = service.action {
                flows.drive_through(lane, from_end);
            }
            at = self.joints[service.stations[1]];
        }
        flows.drive_between(at, self.graph.dock)?;
        Some(flows.into_passes())
    }
}

fn services_of(graph: &LaneGraph, index: usize, client: usize, ends: [usize; 2]) -> Vec<Service> {
    let (lane, mut services) = (&graph.lanes[index], Vec::new());
    let mut add = |action, stations, Point { cost, reward }| {
        let (cost, reward) = (cost as i64, reward as i64);
        services.push(Service { action, client, stations, cost, reward });
    };
    for (from_end, profile) in lane.profiles.iter().enumerate() {
        let deepest = profile.max_depth();
        for depth in (1..=deepest).filter(|&depth| depth <= MAX_DEPTHS || depth == deepest) {
            if lane.allows(if from_end == 0 { [depth, 0] } else { [0, depth] }) {
                let visit = Move::Visit { lane: index, from_end, depth };
                add(visit, [ends[from_end]; 2], profile.at(depth));
            }
        }
    }
    for from_end in (0..2 - usize::from(lane.one_way)).filter(|_| lane.pass_cost.is_some()) {
        let stations = [ends[from_end], ends[1 - from_end]];
        add(Move::Through { lane: index, from_end }, stations, lane.value(Choice::Through(1)));
    }
    services
}
