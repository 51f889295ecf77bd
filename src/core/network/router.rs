//! Cheapest ways through a network, by Dijkstra's algorithm on its joints.

use std::sync::{Arc, OnceLock};

use ordered_float::OrderedFloat;
use pathfinding::directed::bfs::bfs_reach;
use pathfinding::directed::dijkstra::{dijkstra, dijkstra_all};
use typed_index_collections::TiVec;

use super::closures::Closures;
use super::ids::JointId;
use super::network::Network;
use super::place::{Direction, Location, Place, Stretch, Track, join_stretches};
use super::prices::Usage;
use super::steering::{Detour, Steering};
use super::topology::Element;
use crate::units::{Cost, Metres};

/// What a last turn that does not fit counts as, so that any other way home is taken first.
const NO_TURN: Metres = Metres(1e6);

/// For each joint from which the dock can be reached: the cost, and the next joint with the lane
/// that leads there. The dock has none.
type HomeTable = TiVec<JointId, Option<(Cost, Option<(JointId, Stretch)>)>>;

/// Finds ways on a network with some closures. A new closure takes a new router.
pub struct Router {
    network: Arc<Network>,
    closures: Closures,
    home: OnceLock<HomeTable>,
    /// For each joint, how far it is from the dock whatever is closed or forbidden.
    distances: OnceLock<TiVec<JointId, Metres>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    /// A start inside a lane.
    Start,
    Joint(JointId),
    /// A goal inside a lane.
    Goal,
}

/// A drive within one lane.
#[derive(Clone, Copy)]
struct Edge {
    to: Node,
    stretch: Stretch,
    cost: Cost,
}

/// What a search is for.
#[derive(Clone, Copy)]
struct Query {
    from: Location,
    to: Place,
    keeps_rules: bool,
}

impl Router {
    pub fn new(network: Arc<Network>, closures: Closures) -> Self {
        Self { network, closures, home: OnceLock::new(), distances: OnceLock::new() }
    }

    pub fn network(&self) -> &Network {
        &self.network
    }

    pub fn closures(&self) -> &Closures {
        &self.closures
    }

    /// The cheapest open way to a place, if there is one.
    pub fn way(&self, from: Location, to: Place) -> Option<Vec<Stretch>> {
        self.search(Query { from, to, keeps_rules: true })
    }

    /// The drive to a place along its own track, if the robot is on that and may drive it.
    pub fn direct_way(&self, from: Location, to: Place) -> Option<Vec<Stretch>> {
        let start = self.network.aliases(&from.place).iter().find(|at| at.track == to.track)?;
        let way = vec![start.to(to.along)];
        self.allows(from, &way).then_some(way)
    }

    /// Whether a robot may set off on a way that kept the lanes' rules when it was planned, and
    /// finds it open.
    pub fn allows(&self, from: Location, way: &[Stretch]) -> bool {
        let mut drives = way.iter().copied().filter(|stretch| stretch.has_length());
        let may_start = |first: Stretch| match self.network.element(from.place) {
            Element::Lane(_) => self.may_set_off(from.heading, first),
            Element::Joint(_) => self.is_allowed(first),
        };
        drives.next().is_none_or(may_start) && drives.all(|next| self.is_allowed(next))
    }

    /// The cheapest way whatever is closed or forbidden: how a robot that was seen at two places
    /// is taken to have moved. Empty if nothing connects them.
    pub fn way_seen(&self, from: Location, to: Place) -> Vec<Stretch> {
        // Most moves are small ones along a track. Only a ring's two ends are near on the ground
        // and far apart on their track.
        let along_track = from.place.to(to.along);
        let apart = || Metres((self.network.point(to) - self.network.point(from.place)).norm());
        if from.place.track == to.track && along_track.length() <= apart() * 2.0 {
            return along_track.has_length().then_some(along_track).into_iter().collect();
        }
        self.search(Query { from, to, keeps_rules: false }).unwrap_or_default()
    }

    /// The cheapest open way to the dock, if there is one. Only the first call searches.
    pub fn way_home(&self, from: Location) -> Option<Vec<Stretch>> {
        if self.network.is_same_place(from.place, Place::DOCK) {
            return Some(Vec::new());
        }
        let (way, joint) = self.first_joint_home(from)?;
        follow(self.home.get()?, way, joint)
    }

    pub fn leads_home(&self, from: Location) -> bool {
        self.first_joint_home(from).is_some()
    }

    /// With the way out of the robot's lane, if it is in one.
    fn first_joint_home(&self, from: Location) -> Option<(Vec<Stretch>, JointId)> {
        let table = self.home.get_or_init(|| self.home_table());
        if let Element::Joint(joint) = self.network.element(from.place) {
            return table[joint].map(|_| (Vec::new(), joint));
        }
        let by_way_of = |edge: Edge| match edge.to {
            Node::Joint(joint) => {
                table[joint].map(|(rest, _)| (edge.cost + rest, edge.stretch, joint))
            }
            _ => None,
        };
        let ways_out = self.edges(Node::Start, Query { from, to: Place::DOCK, keeps_rules: true });
        let (_, stretch, joint) =
            ways_out.into_iter().filter_map(by_way_of).min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((vec![stretch], joint))
    }

    /// For each joint, whether an open way leads to it from the robot, and another on to the dock.
    pub fn on_tours(&self, from: Location) -> TiVec<JointId, bool> {
        let (network, home) = (&self.network, self.home.get_or_init(|| self.home_table()));
        let mut on_tours: TiVec<_, _> = vec![false; network.joints().len()].into();
        let query = Query { from, to: Place::DOCK, keeps_rules: true };
        let onwards = |&node: &Node| self.edges(node, query).into_iter().map(|edge| edge.to);
        for node in bfs_reach(self.node(from.place, Node::Start), onwards) {
            if let Node::Joint(joint) = node {
                on_tours[joint] = home[joint].is_some() && !network.joints()[joint].is_dead_end();
            }
        }
        on_tours
    }

    /// What [`way_home`](Self::way_home) costs; infinite if there is none.
    pub fn cost_home(&self, from: Location) -> Cost {
        let cost = |way: Vec<_>| self.network.cost(self.network.usage_as_driven(from, &way));
        self.way_home(from).map_or(Cost::INFINITY, cost)
    }

    /// The length of the shortest way, whatever is closed or forbidden.
    pub fn distance_from_dock(&self, place: Place) -> Metres {
        let distances = self.distances.get_or_init(|| self.distance_table());
        match self.network.element(place) {
            Element::Joint(joint) => distances[joint],
            Element::Lane(lane) => {
                let lane = &self.network.lanes()[lane];
                let by_way_of = |direction| {
                    place.to(lane.driven(direction).to).length()
                        + distances[lane.joint_ahead(direction)]
                };
                by_way_of(Direction::Forward).min(by_way_of(Direction::Backward))
            }
        }
    }

    fn distance_table(&self) -> TiVec<JointId, Metres> {
        let network = &self.network;
        let mut table: TiVec<_, _> = vec![Metres::ZERO; network.joints().len()].into();
        let Element::Joint(dock) = network.element(Place::DOCK) else { return table };
        let neighbours = |&joint: &JointId| {
            network.joints()[joint].lanes.iter().map(|&(lane, away)| {
                let lane = &network.lanes()[lane];
                (lane.joint_ahead(away), OrderedFloat(lane.stretch.length().0))
            })
        };
        for (joint, (_, distance)) in dijkstra_all(&dock, neighbours) {
            table[joint] = Metres(distance.0);
        }
        table
    }

    fn search(&self, query: Query) -> Option<Vec<Stretch>> {
        let (start, goal) =
            (self.node(query.from.place, Node::Start), self.node(query.to, Node::Goal));
        let successors = |&node: &Node| {
            self.edges(node, query).into_iter().map(|edge| (edge.to, OrderedFloat(edge.cost.0)))
        };
        let (nodes, _) = dijkstra(&start, successors, |&node| node == goal)?;
        Some(self.stretches(&nodes, query))
    }

    /// A robot that steers may need a whole loop to reach the dock from the nearest row, and none
    /// from the next. So a second search knows what the last turn adds.
    fn home_table(&self) -> HomeTable {
        let by_lanes = self.search_from_dock(|_, _| Cost::ZERO);
        match self.network.steering() {
            Some(steering) => {
                self.search_from_dock(|row, mouth| self.last_turn(steering, row, mouth, &by_lanes))
            }
            None => by_lanes,
        }
    }

    /// What the turn to the dock adds, if a stretch is the last row on the way and ends near it.
    fn last_turn(
        &self,
        steering: &Steering,
        row: Stretch,
        mouth: JointId,
        table: &HomeTable,
    ) -> Cost {
        let is_row = |stretch: &Stretch| matches!(stretch.track, Track::Row(_));
        if !is_row(&row) || self.distance_from_dock(row.end()) > steering.span() {
            return Cost::ZERO;
        }

        let roads = follow(table, Vec::new(), mouth);
        let Some(roads) = roads.filter(|way| !way.iter().any(is_row)) else { return Cost::ZERO };
        let Detour { length, unfit } =
            steering.detour(self.network.tracks(), &[vec![row], roads].concat(), None, false);
        let driven = if unfit.is_some() { NO_TURN } else { length };
        self.network.cost(Usage { driven, ..Usage::default() })
    }

    /// Searches against the direction of travel. `extra` is added for driving a lane to a joint.
    fn search_from_dock(&self, extra: impl Fn(Stretch, JointId) -> Cost) -> HomeTable {
        let network = &self.network;
        let mut table: TiVec<_, _> = vec![None; network.joints().len()].into();
        let Element::Joint(dock) = network.element(Place::DOCK) else { return table };
        let predecessors = |&joint: &JointId| {
            let extra = &extra;
            network.joints()[joint].lanes.iter().filter_map(move |&(lane, away)| {
                let lane = &network.lanes()[lane];
                let outwards = lane.driven(away);
                let inwards = outwards.reversed();
                let cost = network.cost(network.usage(&[inwards], inwards.direction()));
                self.is_allowed(inwards).then(|| {
                    (
                        lane.joint_ahead(away),
                        inwards,
                        OrderedFloat((cost + extra(inwards, joint)).0),
                    )
                })
            })
        };
        let costs = |joint: &JointId| predecessors(joint).map(|(from, _, cost)| (from, cost));
        for (joint, (next, cost)) in dijkstra_all(&dock, costs) {
            let lanes = predecessors(&next).filter(|(from, ..)| *from == joint);
            let lane =
                lanes.min_by_key(|&(_, _, cost)| cost).map(|(_, stretch, _)| (next, stretch));
            table[joint] = Some((Cost(cost.0), lane));
        }
        table[dock] = Some((Cost::ZERO, None));
        table
    }

    fn node(&self, place: Place, inside_a_lane: Node) -> Node {
        match self.network.element(place) {
            Element::Joint(joint) => Node::Joint(joint),
            Element::Lane(_) => inside_a_lane,
        }
    }

    fn is_allowed(&self, stretch: Stretch) -> bool {
        self.network.tracks().rules(stretch.track).allows(stretch.direction())
            && self.closures.is_open(&self.network, stretch)
    }

    fn may_set_off(&self, heading: Direction, stretch: Stretch) -> bool {
        let rules = self.network.tracks().rules(stretch.track);
        !stretch.has_length()
            || (rules.allows(stretch.direction())
                && (!rules.through_only || rules.one_way || stretch.direction() == heading)
                && self.closures.may_leave_by(&self.network, stretch))
    }

    /// The drives from a node to the next joints, and to the goal if it lies on the way to one.
    fn edges(&self, node: Node, query: Query) -> Vec<Edge> {
        let (network, from) = (&self.network, query.from);
        let lanes = match (node, network.element(from.place)) {
            (Node::Joint(joint), _) => network.joints()[joint].lanes.clone(),
            (Node::Start, Element::Lane(lane)) => {
                Direction::BOTH.map(|direction| (lane, direction)).into()
            }
            _ => Vec::new(),
        };
        let goal = network.element(query.to);
        let mut edges = Vec::new();
        for (id, direction) in lanes {
            let lane = &network.lanes()[id];
            let whole = lane.driven(direction);
            let ahead = if node == Node::Start { from.place.to(whole.to) } else { whole };
            let joint = lane.joint_ahead(direction);
            let to_joint =
                (!network.joints()[joint].is_dead_end()).then_some((Node::Joint(joint), ahead));
            let passes_goal = goal == Element::Lane(id) && ahead.contains(query.to);
            let to_goal = passes_goal.then(|| (Node::Goal, ahead.start().to(query.to.along)));
            for (to, stretch) in to_joint.into_iter().chain(to_goal) {
                let is_allowed = match node {
                    Node::Start => self.may_set_off(from.heading, stretch),
                    _ => self.is_allowed(stretch),
                };
                if is_allowed || !query.keeps_rules {
                    edges.push(Edge { to, stretch, cost: network.cost_of_way(from, &[stretch]) });
                }
            }
        }
        edges
    }

    /// The cheapest edge from each node to the next, since two lanes may share both their joints.
    fn stretches(&self, nodes: &[Node], query: Query) -> Vec<Stretch> {
        let cheapest = |pair: &[Node]| {
            let parallel = self.edges(pair[0], query).into_iter().filter(|edge| edge.to == pair[1]);
            parallel.min_by(|a, b| a.cost.total_cmp(&b.cost)).map(|edge| edge.stretch)
        };
        let mut way = Vec::new();
        join_stretches(&mut way, nodes.windows(2).filter_map(cheapest));
        way
    }
}

/// A way that leads to a joint, and on from there as the table leads.
fn follow(table: &HomeTable, mut way: Vec<Stretch>, mut joint: JointId) -> Option<Vec<Stretch>> {
    way.retain(|stretch| stretch.has_length());
    while let (_, Some((next, stretch))) = table[joint]? {
        join_stretches(&mut way, [stretch]);
        joint = next;
    }
    Some(way)
}
