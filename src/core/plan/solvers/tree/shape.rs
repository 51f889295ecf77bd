//! Finds a tree in a site's topology: one two-way headland, the way to it from the dock, and the
//! rows that have their entrances on it and allow turning. There is one way between two places.

use pathfinding::directed::bfs::bfs_reach;

use super::chain::Chain;
use crate::network::{
    Closures, JointId, Location, Network, Place, Router, RowId, StopId, Stretch, Track,
    join_stretches,
};
use crate::plan::error::NoPublishedTour;
use crate::plan::job::Job;
use crate::units::{Cost, Metres};

pub struct Tree<'a> {
    pub(super) job: Job<'a>,
    /// From the dock to the headland.
    pub(super) approach: Chain,
    pub(super) headland: Chain,
    /// Where on the headland the approach ends.
    pub(super) gate: Metres,
    /// By their position on the headland.
    pub(super) branches: Vec<Branch>,
    pub(super) robot: Position,
    /// Whether the site has nothing else that a tour could use.
    pub(super) is_whole_site: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub row: RowId,
    /// How far along the headland its entrance is.
    pub junction: Metres,
    /// The last stop that can be driven to from the dock.
    pub open_to: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Position {
    Approach(Metres),
    Headland(Metres),
    /// With the index of the branch.
    Row(usize, Metres),
}

impl Position {
    pub const DOCK: Self = Self::Approach(Metres::ZERO);
}

impl<'a> Tree<'a> {
    /// If the site is a tree, however its roads are drawn, and the robot can get home on it.
    pub fn of_whole_site(job: Job<'a>) -> Option<Self> {
        let network = job.network();
        if !is_tree_of_dead_ends(network) {
            return None;
        }
        let has_every_row = |tree: &Self| tree.branches.len() == network.rows().len();
        let mut tree = Self::on_roads_of_dock(job)
            .find(has_every_row)
            .or_else(|| Self::across_roads(job).filter(has_every_row))?;
        // The tours must not depend on the direction in which a road is drawn.
        let rank = |row| tree.branches.iter().position(|branch| branch.row == RowId(row));
        if rank(0) > rank(network.rows().len().saturating_sub(1)) {
            let gate = tree.headland.length() - tree.gate;
            tree = Self::new(job, tree.approach, tree.headland.reversed(), gate);
        }
        Self { is_whole_site: true, ..tree }.with_robot()
    }

    /// The part of any site that the published algorithms can plan. Where the dock joins several
    /// roads, it has the one that leads to the most stops.
    pub fn within_site(job: Job<'a>) -> Result<Self, NoPublishedTour> {
        let stops = |tree: &Self| tree.branches.iter().map(|branch| branch.open_to).sum::<usize>();
        let tree = Self::on_roads_of_dock(job).max_by_key(stops).filter(|tree| stops(tree) > 0);
        let tree = tree.ok_or(NoPublishedTour::NoRows)?;
        let tree = tree.with_robot().ok_or(NoPublishedTour::RobotOutside)?;
        let inside: crate::network::StopSet = tree.open_must_visits().collect();
        match job.unserved_must_visits().find(|&it| job.is_due(it) && !inside.contains(it)) {
            Some(stop) => {
                Err(NoPublishedTour::MustVisitOutside(job.site.rows()[stop.row].name.clone()))
            }
            None => Ok(tree),
        }
    }

    /// One for each two-way road that the dock joins.
    fn on_roads_of_dock(job: Job<'a>) -> impl Iterator<Item = Self> {
        let network = job.network();
        let whole = |track| Stretch { track, from: Metres::ZERO, to: network.line(track).length() };
        let gates = network.aliases(&whole(Track::Spur).end()).to_vec().into_iter();
        let gates = gates.filter(|gate| is_two_way_road(network, gate.track));
        gates.map(move |Place { track, along }| {
            Self::new(job, Chain(vec![whole(Track::Spur)]), Chain(vec![whole(track)]), along)
        })
    }

    /// For a headland that is drawn as several roads, or that another road leads to. It runs from the
    /// entrance that is furthest from the dock to the furthest one on the other side.
    fn across_roads(job: Job<'a>) -> Option<Self> {
        let (network, router) =
            (job.network(), Router::new(job.site.network.clone(), Closures::default()));
        let chain = |from: Place, to| {
            let way = router.way_seen(Location { place: from, ..Location::default() }, to);
            let is_two_way = way.iter().all(|it| network.tracks().rules(it.track).allows_turning());
            is_two_way.then(|| Chain(if way.is_empty() { vec![from.to(from.along)] } else { way }))
        };
        let distance = |place: &Place| router.distance_from_dock(*place);
        let mut entrances: Vec<_> = network.rows().keys().map(entrance).collect();
        entrances.sort_by(|a, b| distance(b).total_cmp(&distance(a)));
        let (&far, &near) = entrances.first().zip(entrances.last())?;
        let way_out = chain(Place::DOCK, far)?;
        let is_off_way_out = |place: &&Place| way_out.positions(network, place).next().is_none();
        let first = *entrances.iter().find(is_off_way_out).unwrap_or(&near);
        let headland = chain(first, far)?;
        // The ways from the dock to both ends part at the gate.
        let gate = (distance(&first) + headland.length() - distance(&far)) / 2.0;
        let to_gate = way_out.way(Metres::ZERO, distance(&first) - gate);
        let approach = chain(Place::DOCK, to_gate.last().map_or(Place::DOCK, |it| it.end()))?;
        Some(Self::new(job, approach, headland, gate))
    }

    /// With the robot at the dock.
    fn new(job: Job<'a>, approach: Chain, headland: Chain, gate: Metres) -> Self {
        let (network, closures) = (job.network(), &job.situation.closures);
        let is_open = |way: &[Stretch]| way.iter().all(|&it| closures.is_open(network, it));
        let branch = |row: RowId| {
            let from_gate = |position: &Metres| (*position - gate).abs();
            let junction = headland
                .positions(network, &entrance(row))
                .min_by(|a, b| from_gate(a).total_cmp(&from_gate(b)))?;
            let is_reached = is_open(&approach.0) && is_open(&headland.way(gate, junction));
            let open_to = if is_reached { closures.open_to(network, row) } else { 0 };
            network.rows()[row].rules.allows_turning().then_some(Branch { row, junction, open_to })
        };
        let mut branches: Vec<_> = network.rows().keys().filter_map(branch).collect();
        branches.sort_by(|a, b| a.junction.total_cmp(&b.junction));
        let robot = Position::DOCK;
        Self { job, approach, headland, gate, branches, robot, is_whole_site: false }
    }

    /// `None` if the robot is off the tree, or cannot get home on it. At a joint it is on several
    /// tracks, and the one nearest to the dock counts.
    fn with_robot(self) -> Option<Self> {
        let (network, place) = (self.job.network(), self.job.situation.robot.place);
        let in_row = || {
            network.aliases(&place).iter().find_map(|place| {
                let index = self.branches.iter().position(|it| Track::Row(it.row) == place.track);
                Some(Position::Row(index?, place.along))
            })
        };
        let robot = (self.approach.positions(network, &place).map(Position::Approach))
            .chain(self.headland.positions(network, &place).map(Position::Headland))
            .next()
            .or_else(in_row)?;
        let tree = Self { robot, ..self };
        let home = tree.job.route(tree.way_from_robot([Position::DOCK]), Vec::new());
        tree.job.check(home, Cost::INFINITY).is_ok().then_some(tree)
    }

    /// Those that are not yet served.
    pub fn open_must_visits(&self) -> impl Iterator<Item = StopId> {
        self.branches.iter().flat_map(|&Branch { row, open_to, .. }| {
            self.job.must_visits(row).filter(move |stop| stop.number <= open_to)
        })
    }

    /// How far along the headland a position is, or its track hangs.
    pub(super) fn junction_of(&self, position: Position) -> Metres {
        match position {
            Position::Approach(_) => self.gate,
            Position::Headland(along) => along,
            Position::Row(index, _) => self.branches[index].junction,
        }
    }

    pub(super) fn way_from_robot(
        &self,
        targets: impl IntoIterator<Item = Position>,
    ) -> Vec<Stretch> {
        let (mut way, mut at) = (Vec::new(), self.robot);
        for target in targets {
            join_stretches(&mut way, self.way(std::mem::replace(&mut at, target), target));
        }
        way
    }

    fn way(&self, from: Position, to: Position) -> Vec<Stretch> {
        let in_row = |index: usize, from, to| {
            vec![Stretch { track: Track::Row(self.branches[index].row), from, to }]
        };
        let to_headland = |position| match position {
            Position::Approach(along) => self.approach.way(along, self.approach.length()),
            Position::Headland(_) => Vec::new(),
            Position::Row(index, along) => in_row(index, along, Metres::ZERO),
        };
        match (from, to) {
            (Position::Approach(from), Position::Approach(to)) => self.approach.way(from, to),
            (Position::Row(index, from), Position::Row(other, to)) if index == other => {
                in_row(index, from, to)
            }
            _ => {
                let across = self.headland.way(self.junction_of(from), self.junction_of(to));
                [to_headland(from), across, Chain(to_headland(to)).reversed().0].concat()
            }
        }
    }
}

fn entrance(row: RowId) -> Place {
    Place { track: Track::Row(row), along: Metres::ZERO }
}

fn is_two_way_road(network: &Network, track: Track) -> bool {
    matches!(track, Track::Road(_)) && network.tracks().rules(track).allows_turning()
}

/// Whether the lanes are connected and form no loop, and each row meets others only at its entrance.
fn is_tree_of_dead_ends(network: &Network) -> bool {
    let (joints, lanes) = (network.joints(), network.lanes());
    let is_in_row = |track| matches!(track, Track::Row(_));
    let mut in_rows = lanes.iter().filter(|lane| is_in_row(lane.stretch.track));
    let neighbours = |&joint: &JointId| {
        joints[joint].lanes.iter().map(|&(lane, away)| lanes[lane].joint_ahead(away))
    };
    lanes.len() + 1 == joints.len()
        && in_rows.all(|lane| joints[lane.joints[1]].is_dead_end())
        && bfs_reach(JointId(0), neighbours).count() == joints.len()
}
