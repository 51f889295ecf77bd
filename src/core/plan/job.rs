//! The tasks that are left, as the solvers look them up, and the check on what they answer.

use super::plan::Tour;
use crate::network::{Network, RowId, Situation, StopId, Stretch, Usage};
use crate::site::Site;
use crate::tasks::{Task, Tasks};
use crate::units::Cost;
use crate::walk::{Walk, WalkFault};

/// A problem without its vehicles.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub site: &'a Site,
    pub tasks: &'a Tasks,
    pub situation: &'a Situation,
}

/// What a solver proposes. It becomes a tour by passing the check.
#[derive(Clone)]
pub struct Route {
    pub way: Vec<Stretch>,
    /// In the order of service.
    pub tasks: Vec<Task>,
    pub cost: Cost,
}

impl<'a> Job<'a> {
    pub fn network(self) -> &'a Network {
        &self.site.network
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

    pub fn task(self, stop: StopId) -> Task {
        Task::new(stop, self.tasks.reward_at(stop))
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

    /// At the site's prices.
    pub fn route(self, way: Vec<Stretch>, tasks: Vec<Task>) -> Route {
        let driving = self.network().usage(&way, self.situation.robot.heading);
        let cost = self.network().cost(Usage { stops_served: tasks.len(), ..driving }).tidy();
        Route { way, tasks, cost }
    }

    pub fn check(self, Route { way, tasks, cost }: Route, budget: Cost) -> Result<Tour, WalkFault> {
        let reward = self.tasks.value(self.units_of(&tasks));
        let walk = Walk::checked(self.network(), self.situation, way, tasks, budget)?;
        // The walk fits, so any excess is rounding noise.
        Ok(Tour { budget, cost: cost.min(budget), reward, walk })
    }
}
