//! The tasks that are left, as the solvers look them up, and the check on what they answer.

use typed_index_collections::TiSlice;

use super::plan::Tour;
use crate::network::{
    Element, JointId, Network, Router, RowId, Situation, StopId, Stretch, Track, Usage,
};
use crate::site::Site;
use crate::tasks::{Task, Tasks};
use crate::units::Cost;
use crate::walk::{Refill, Service, Walk, WalkFault};

/// A problem without its vehicles.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub site: &'a Site,
    pub tasks: &'a Tasks,
    pub situation: &'a Situation,
    /// See [`Vehicle::drives_past`](super::Vehicle::drives_past).
    pub drives_past: bool,
}

/// What a solver proposes. It becomes a tour by passing the check.
#[derive(Clone)]
pub struct Route {
    pub way: Vec<Stretch>,
    /// In the order of service. One without an entry stands for all the tasks of its stop.
    pub tasks: Vec<Task>,
    pub refills: Vec<Refill>,
    pub cost: Cost,
}

impl Route {
    pub fn is_idle(&self) -> bool {
        self.tasks.is_empty() && self.refills.is_empty()
    }

    /// Those that it drives in or serves, some more than once.
    pub fn rows(&self) -> impl Iterator<Item = RowId> {
        let driven = self.way.iter().filter_map(|stretch| match stretch.track {
            Track::Row(row) if stretch.has_length() => Some(row),
            _ => None,
        });
        driven.chain(self.tasks.iter().map(|task| task.stop.row))
    }
}

impl From<&Tour> for Route {
    fn from(Tour { walk, cost, .. }: &Tour) -> Self {
        let (way, tasks) = (walk.stretches().to_vec(), walk.tasks().to_vec());
        Self { way, tasks, refills: walk.refills().to_vec(), cost: *cost }
    }
}

impl<'a> Job<'a> {
    pub fn network(self) -> &'a Network {
        &self.site.network
    }

    pub fn router(self) -> Router {
        Router::new(self.site.network.clone(), self.situation.closures.clone())
    }

    /// The joint of a station that works, and that is [on some tour](Router::on_tours).
    pub fn open_station(self, index: usize, on_tours: &TiSlice<JointId, bool>) -> Option<JointId> {
        let works = !self.situation.closed_stations.contains(&index);
        match self.network().element(self.site.stations()[index].place) {
            Element::Joint(joint) if works && on_tours[joint] => Some(joint),
            _ => None,
        }
    }

    /// For each stop of a row, its reward in units if it has a task: it is rewarded or must be
    /// visited, and has not been served.
    pub fn work(self, row: RowId) -> Vec<Option<u64>> {
        let units = self.tasks.units(row);
        let rewarded = units.iter().map(|&units| (units > 0).then_some(units));
        let mut work: Vec<_> = rewarded.collect();
        for &stop in &self.site.rows()[row].must_visit {
            work[stop - 1].get_or_insert(0);
        }
        for &[first, last] in self.situation.served.runs(row) {
            work[first - 1..last].fill(None);
        }
        work
    }

    /// Whether a stop is open and has a task.
    pub fn has_task(self, stop: StopId) -> bool {
        (self.tasks.units_at(stop) > 0 || self.is_must_visit(stop)) && self.is_due(stop)
    }

    /// All such stops.
    pub fn stops_with_tasks(self) -> impl Iterator<Item = StopId> {
        self.network().stops().filter(move |&stop| self.has_task(stop))
    }

    pub fn is_must_visit(self, stop: StopId) -> bool {
        self.site.rows()[stop.row].must_visit.binary_search(&stop.number).is_ok()
    }

    /// The must-visit stops of a row that are open and not yet served, rising.
    pub fn must_visits(self, row: RowId) -> impl Iterator<Item = StopId> {
        let stops = self.site.rows()[row].must_visit.iter().map(move |&number| row.stop(number));
        stops.filter(move |&stop| self.is_due(stop))
    }

    /// The must-visit stops of the site that are not yet served, open or not.
    pub fn unserved_must_visits(self) -> impl Iterator<Item = StopId> {
        self.network().must_visits().filter(move |&stop| !self.situation.served.contains(stop))
    }

    pub fn is_due(self, stop: StopId) -> bool {
        self.situation.closures.is_stop_open(self.network(), stop)
            && !self.situation.served.contains(stop)
    }

    /// How many tasks are left at the must-visit stops that are open.
    pub fn required_tasks(self) -> usize {
        let stops = self.site.rows().keys().flat_map(|row| self.must_visits(row));
        stops.flat_map(|stop| self.tasks_at(stop)).count()
    }

    /// All the work at a stop, as one task.
    pub fn task(self, stop: StopId) -> Task {
        Task::new(stop, self.tasks.reward_at(stop))
    }

    /// One by one, for a stop that has some.
    pub fn tasks_at(self, stop: StopId) -> impl Iterator<Item = Task> {
        let entries = self.tasks.entries_at(stop);
        let whole = entries.is_empty().then(|| self.task(stop));
        let left =
            entries.filter(|&index| !self.situation.served_entries.contains(&(index as u32)));
        let listed = left.map(move |index| Task {
            stop,
            reward: self.tasks.entries()[index].reward,
            entry: Some(index as u32),
        });
        listed.filter(move |task| task.reward > 0.0 || self.is_must_visit(stop)).chain(whole)
    }

    /// With each stop's tasks one by one.
    pub fn itemised(self, tasks: Vec<Task>) -> Vec<Task> {
        if self.tasks.entries().is_empty() {
            return tasks;
        }
        let items = |task: Task| {
            let all = task.entry.is_none().then(|| self.tasks_at(task.stop));
            all.into_iter().flatten().chain(task.entry.map(|_| task))
        };
        tasks.into_iter().flat_map(items).collect()
    }

    /// Those that are left at open stops, one by one.
    pub fn open_tasks(self) -> impl Iterator<Item = Task> {
        self.stops_with_tasks().flat_map(move |stop| self.tasks_at(stop))
    }

    /// What serving a single task takes.
    pub fn usage_of(self, task: &Task) -> Usage {
        let entry = self.tasks.entry(task);
        self.site.usage_of_task(entry.and_then(|it| it.load), entry.and_then(|it| it.work))
    }

    /// Whether every task takes just the site's `work_s` and `work_wh`, one for each stop.
    pub fn has_equal_work(self) -> bool {
        self.tasks.entries().is_empty() && self.site.load.is_none()
    }

    /// Whether driving past a task may pay, and is allowed.
    pub fn chooses_tasks(self) -> bool {
        self.drives_past && self.prices_work()
    }

    /// Whether serving some task costs anything.
    pub fn prices_work(self) -> bool {
        let listed = (0..self.tasks.entries().len() as u32).map(Some);
        listed.chain([None]).any(|entry| {
            let task = Task { stop: RowId(0).stop(1), reward: 0.0, entry };
            self.network().cost(self.usage_of(&task)) > Cost::ZERO
        })
    }

    /// Driving every lane once, and serving every task.
    pub fn usage_of_all(self) -> Usage {
        let driven = self.network().lanes().iter().map(|lane| lane.stretch.length()).sum();
        self.open_tasks()
            .fold(Usage { driven, ..Usage::default() }, |sum, task| sum + self.usage_of(&task))
    }

    pub fn usage_of_route(self, route: &Route) -> Usage {
        self.network().usage(&route.way, self.situation.robot.heading)
            + self.usage_of_service(&route.tasks, &route.refills)
    }

    fn usage_of_service(self, tasks: &[Task], refills: &[Refill]) -> Usage {
        if self.has_equal_work() {
            return Usage::work(tasks.len());
        }
        let standing = refills.iter().map(|it| self.site.stations()[it.station].service).sum();
        let tasks = self.itemised(tasks.to_vec());
        tasks.iter().fold(Usage { standing, ..Usage::default() }, |sum, it| sum + self.usage_of(it))
    }

    /// The reward of all stops that are not yet served, open or not.
    pub fn total_units(self) -> u64 {
        let of_row = |row: RowId| {
            let units = self.tasks.units(row);
            let served = self.situation.served.runs(row).iter();
            let served = served.flat_map(|&[first, last]| &units[first - 1..last]);
            units.iter().sum::<u64>() - served.sum::<u64>()
        };
        self.site.rows().keys().map(of_row).sum()
    }

    pub fn units_of(self, tasks: &[Task]) -> u64 {
        tasks.iter().map(|task| self.tasks.units_of(task)).sum()
    }

    /// A reward or a bound in units.
    pub fn units_in(self, reward: f64) -> u64 {
        (reward / self.tasks.value(1)).round() as u64
    }

    /// Other rewards for the same site, to steer a search by.
    pub fn other_rewards(self, reward: impl Fn(StopId) -> u8) -> Tasks {
        let rows =
            self.site.rows().iter_enumerated().map(|(id, row)| {
                (1..=row.stop_count).map(|number| reward(id.stop(number))).collect()
            });
        Tasks::whole(rows.collect())
    }

    /// The cheapest way to the dock, if there is one.
    pub fn way_home(self) -> Option<Route> {
        Some(self.route(self.router().way_home(self.situation.robot)?, Vec::new()))
    }

    /// At the site's prices.
    pub fn route(self, way: Vec<Stretch>, tasks: Vec<Task>) -> Route {
        self.route_with_refills(way, tasks, Vec::new())
    }

    /// The tasks must be single ones.
    pub fn route_with_refills(
        self,
        way: Vec<Stretch>,
        tasks: Vec<Task>,
        refills: Vec<Refill>,
    ) -> Route {
        let route = Route { way, tasks, refills, cost: Cost::ZERO };
        Route { cost: self.network().cost(self.usage_of_route(&route)).tidy(), ..route }
    }

    pub fn check(self, route: Route, budget: Cost) -> Result<Tour, WalkFault> {
        let Route { way, tasks, refills, cost } = route;
        let reward = self.tasks.value(self.units_of(&tasks));
        let usage = self.usage_of_service(&tasks, &refills);
        let service = Service { tasks: self.itemised(tasks), refills, usage };
        let walk = Walk::checked(self.network(), self.situation, way, service, budget)?;
        // The walk fits, so any excess is rounding noise.
        Ok(Tour::new(budget, cost.min(budget), reward, walk))
    }
}
