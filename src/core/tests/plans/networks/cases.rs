//! A seeded site with rewards and a robot, and what the brute force says of it.

use std::collections::BTreeSet;
use std::fmt;

use oasp_core::network::{
    Direction, Location, Network, Place, RowId, Situation, StopId, Stretch, Track,
};
use oasp_core::units::Metres;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::brute_force::{Graph, Robot, Target, members};
use super::sites::{Drawing, Node};

/// A site may have this many stops more than the search can track, if they have no work.
const SPARE_STOPS: usize = 4;

#[derive(Clone, Copy, Debug)]
pub enum Start {
    Dock,
    Road(Node),
    /// At a node of a row, by its index. That may be a joint.
    Row {
        row: usize,
        index: usize,
        faces_back: bool,
    },
}

/// An open stop that is rewarded or must be visited, and has not been served.
#[derive(Clone, Copy)]
pub struct Errand {
    pub stop: StopId,
    pub vertex: usize,
    pub reward: f64,
    pub is_required: bool,
}

pub struct Case {
    seed: u64,
    pub site: Drawing,
    pub graph: Graph,
    pub rewards: Vec<Vec<f64>>,
    pub served: Vec<StopId>,
    pub start: Start,
    pub drives_past: bool,
    pub tasks: Vec<Errand>,
    /// For each set of tasks, as bits, the cheapest walk that serves just those.
    costs: Vec<f64>,
}

impl Case {
    /// The search takes twice as long for each task more.
    pub fn seeded(seed: u64, most_tasks: usize) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        loop {
            let mut site = Drawing::seeded(rng, seed);
            if stops(&site).count() > most_tasks + SPARE_STOPS || !is_valid(&site) {
                continue;
            }
            close_rows(rng, &mut site);
            require_stops(rng, &mut site);
            block_lanes(rng, &mut site);
            let graph = Graph::new(&site);
            let (rewards, start) = (rewards(rng, &site), start(rng, &site));
            let chance = if matches!(start, Start::Dock) { 0.04 } else { 0.15 };
            let served = stops(&site).filter(|_| rng.random_bool(chance)).collect();
            let (tasks, costs) = (Vec::new(), Vec::new());
            let mut case = Self {
                seed,
                site,
                graph,
                rewards,
                served,
                start,
                drives_past: seed % 11 >= 4,
                tasks,
                costs,
            };
            case.tasks = stops(&case.site).filter_map(|stop| case.task(stop)).collect();
            if case.tasks.len() <= most_tasks && case.way_home().is_finite() {
                let work = case.site.prices().work;
                let target = |task: &Errand| Target { vertex: task.vertex, work };
                let targets: Vec<_> = case.tasks.iter().map(target).collect();
                case.costs = case.graph.cheapest_walks(case.robot(), &targets, case.drives_past);
                // Behind a blockage, a one-way lane can make two must-visit stops exclude each other.
                if case.least_cost(case.must_visits()).is_finite() {
                    return case;
                }
            }
        }
    }

    fn task(&self, stop: StopId) -> Option<Errand> {
        let row = &self.site.rows[stop.row.0];
        let task = Errand {
            stop,
            vertex: self.graph.vertex(row.stop_node(stop.number)),
            reward: self.rewards[stop.row.0][stop.number - 1],
            is_required: row.must_visit.contains(&stop.number),
        };
        let is_waiting = row.is_stop_open(stop.number) && !self.served.contains(&stop);
        (is_waiting && (task.reward > 0.0 || task.is_required)).then_some(task)
    }

    pub fn robot(&self) -> Robot {
        match self.start {
            Start::Dock => self.graph.at_the_dock(),
            Start::Road(node) => Robot { vertex: self.graph.vertex(node), faces_back: false },
            Start::Row { row, index, faces_back } => {
                let node = self.site.rows[row].nodes[index];
                let faces_back = faces_back && !self.site.is_on_a_road(node);
                Robot { vertex: self.graph.vertex(node), faces_back }
            }
        }
    }

    /// The same robot and served stops in the planner's terms.
    pub fn situation(&self, network: &Network) -> Situation {
        let robot = match self.start {
            Start::Dock => Location::default(),
            Start::Road(node) => {
                let (place, _) = network.nearest_place(self.site.points[&node]);
                Location { place, heading: Direction::BOTH[self.seed as usize % 7 % 2] }
            }
            Start::Row { row, index, faces_back } => {
                let step = |pair: &[Node]| self.site.points[&pair[1]] - self.site.points[&pair[0]];
                let steps = self.site.rows[row].nodes[..=index].windows(2).map(step);
                let along = Metres(steps.fold(0.0, |sum, step| sum + step.norm()));
                let place = Place { track: Track::Row(RowId(row)), along };
                Location { place, heading: Direction::BOTH[usize::from(faces_back)] }
            }
        };
        let mut situation = Situation { robot, ..Situation::default() };
        for &stop in &self.served {
            situation.served.insert(stop);
        }
        for &[a, b] in &self.site.blockages {
            // Either the whole step, so that the robot stands at the blockage, or its middle.
            let (a, b) = (self.site.points[&a], self.site.points[&b]);
            let reach =
                Metres((b - a).norm() * if self.seed.is_multiple_of(5) { 0.2 } else { 0.5 });
            let (Place { track, along }, _) = network.nearest_place(a.lerp(&b, 0.5));
            let piece = Stretch { track, from: along - reach, to: along + reach };
            situation.closures.close(piece);
        }
        situation
    }

    /// Each set of tasks that some walk serves, with the least cost of that.
    pub fn walks(&self) -> impl Iterator<Item = (usize, f64)> {
        self.costs.iter().copied().enumerate().filter(|(_, cost)| cost.is_finite())
    }

    pub fn reward(&self, set: usize) -> f64 {
        members(set).fold(0.0, |sum, bit| sum + self.tasks[bit].reward)
    }

    /// The must-visit stops that no closure has cut off.
    pub fn must_visits(&self) -> usize {
        let bits = self.tasks.iter().enumerate().filter(|(_, task)| task.is_required);
        bits.map(|(bit, _)| 1 << bit).sum::<usize>()
            & self.walks().fold(0, |all, (set, _)| all | set)
    }

    /// The must-visit stops that are not served, and that no walk passes.
    pub fn cut_off(&self) -> Vec<StopId> {
        let in_reach: Vec<_> =
            members(self.must_visits()).map(|bit| self.tasks[bit].stop).collect();
        let is_due = |stop: &StopId| {
            self.site.rows[stop.row.0].must_visit.contains(&stop.number)
                && !self.served.contains(stop)
        };
        stops(&self.site).filter(is_due).filter(|stop| !in_reach.contains(stop)).collect()
    }

    /// The cheapest walk that serves these tasks, and perhaps others.
    pub fn least_cost(&self, needed: usize) -> f64 {
        let costs = self.walks().filter(|&(set, _)| set & needed == needed);
        costs.map(|(_, cost)| cost).fold(f64::INFINITY, f64::min)
    }

    /// The most that a walk earns within the budget if it serves the `needed` tasks.
    pub fn optimum(&self, needed: usize, budget: f64) -> Option<f64> {
        let fitting = self.walks().filter(|&(set, cost)| set & needed == needed && cost <= budget);
        fitting.map(|(set, _)| self.reward(set)).max_by(f64::total_cmp)
    }

    /// The cheapest walk that serves the `needed` tasks and earns at least `reward`.
    pub fn least_cost_of_earning(&self, needed: usize, reward: f64) -> f64 {
        let as_rich =
            self.walks().filter(|&(set, _)| set & needed == needed && self.reward(set) >= reward);
        as_rich.map(|(_, cost)| cost).fold(f64::INFINITY, f64::min)
    }

    pub fn most_must_visits(&self, budget: f64) -> u32 {
        let (required, fitting) =
            (self.must_visits(), self.walks().filter(|walk| walk.1 <= budget));
        fitting.map(|(set, _)| (set & required).count_ones()).max().unwrap_or(0)
    }

    pub fn way_home(&self) -> f64 {
        self.graph.way_home(self.robot())
    }

    /// The cheapest walk past every open stop that any walk passes, with or without work there.
    /// `None` if there are too many stops to search, or if no one walk passes them all.
    pub fn full_cost(&self, most_stops: usize) -> Option<f64> {
        let target = |stop: StopId| {
            let row = &self.site.rows[stop.row.0];
            let work = self.task(stop).map_or(0.0, |_| self.site.prices().work);
            let vertex = self.graph.vertex(row.stop_node(stop.number));
            row.is_stop_open(stop.number).then_some(Target { vertex, work })
        };
        let targets: Vec<_> = stops(&self.site).filter_map(target).collect();
        let costs = (targets.len() <= most_stops)
            .then(|| self.graph.cheapest_walks(self.robot(), &targets, false))?;
        let possible = (0..costs.len()).filter(|&set| costs[set].is_finite());
        Some(costs[possible.fold(0, |all, set| all | set)]).filter(|cost| cost.is_finite())
    }
}

/// All that it takes to plan the case again.
impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let served: Vec<_> = self.served.iter().map(|stop| (stop.row.0, stop.number)).collect();
        let point = self.graph.point(self.robot().vertex);
        writeln!(f, "seed {}:\n{}\nrewards {:?}", self.seed, self.site.yaml(), self.rewards)?;
        for ends in &self.site.blockages {
            let [a, b] = ends.map(|node| self.site.points[&node]);
            writeln!(f, "blocked between {a} and {b}")?;
        }
        write!(f, "served (row, stop) {served:?}; robot {:?} at {point}", self.start)
    }
}

fn stops(site: &Drawing) -> impl Iterator<Item = StopId> {
    let rows = site.rows.iter().enumerate();
    rows.flat_map(|(index, row)| (1..=row.stops.len()).map(move |number| RowId(index).stop(number)))
}

/// Whether no tracks overlap, rows end and meet only on roads, some row has an exit, and a tour
/// can go everywhere.
fn is_valid(site: &Drawing) -> bool {
    let (mut steps, mut inside) = (BTreeSet::new(), BTreeSet::new());
    let mut pairs = site.tracks().flat_map(|nodes| nodes.windows(2));
    let mut row_nodes = site.rows.iter().flat_map(|row| &row.nodes);
    let ends_on_roads = site.rows.iter().all(|row| {
        site.is_on_a_road(row.nodes[0])
            && (!row.has_exit() || site.is_on_a_road(row.nodes[row.nodes.len() - 1]))
    });
    ends_on_roads
        && site.rows.iter().any(super::sites::Row::has_exit)
        && pairs.all(|pair| steps.insert((pair[0].min(pair[1]), pair[0].max(pair[1]))))
        && row_nodes.all(|&node| site.is_on_a_road(node) || inside.insert(node))
        && !Graph::new(site).on_a_tour().contains(&false)
}

fn close_rows(rng: &mut ChaCha8Rng, site: &mut Drawing) {
    let chance = if rng.random_bool(0.3) { 0.3 } else { 0.0 };
    for row in &mut site.rows {
        row.closed_from = rng.random_bool(chance).then(|| rng.random_range(1..=row.stops.len()));
    }
}

fn require_stops(rng: &mut ChaCha8Rng, site: &mut Drawing) {
    let chance = *[0.0, 0.0, 0.15, 0.4].choose(rng).unwrap();
    for row in &mut site.rows {
        let numbers = (1..=row.stops.len()).filter(|&number| row.is_stop_open(number));
        row.must_visit = numbers.filter(|_| rng.random_bool(chance)).collect();
    }
}

fn block_lanes(rng: &mut ChaCha8Rng, site: &mut Drawing) {
    let steps: Vec<_> = site.tracks().flat_map(|nodes| nodes.windows(2)).collect();
    let count = *[0, 0, 0, 0, 1, 1, 3].choose(rng).unwrap();
    site.blockages = steps.sample(rng, count).map(|step| [step[0], step[1]]).collect();
}

fn rewards(rng: &mut ChaCha8Rng, site: &Drawing) -> Vec<Vec<f64>> {
    let most = *[1, 3, 20, 1000].choose(rng).unwrap();
    let chance = *[1.0, 0.8, 0.5].choose(rng).unwrap();
    let mut reward =
        |_| if rng.random_bool(chance) { f64::from(rng.random_range(1..=most)) } else { 0.0 };
    site.rows.iter().map(|row| (0..row.stops.len()).map(&mut reward).collect()).collect()
}

fn start(rng: &mut ChaCha8Rng, site: &Drawing) -> Start {
    match rng.random_range(0..10) {
        0..=3 => Start::Dock,
        4 => Start::Road(*site.roads.choose(rng).unwrap().nodes.choose(rng).unwrap()),
        _ => {
            let row = rng.random_range(0..site.rows.len());
            let open_steps = site.rows[row].open_steps();
            let index = rng.random_range(open_steps.min(1)..=open_steps);
            Start::Row { row, index, faces_back: rng.random_bool(0.5) }
        }
    }
}
