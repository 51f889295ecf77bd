//! The adapter from any site to the solver for lane graphs, and from its tours to routes.

mod moves;
mod pricing;

pub use moves::tasks_passed;
use oasp_solver::network::{self, Departure, Tour};
use pricing::PricedNetwork;
use rustc_hash::FxHashSet;

use super::{Answer, Goal};
use crate::network::StopSet;
use crate::plan::error::SolveError;
use crate::plan::job::{Job, Route};
use crate::plan::timer::Timer;
use crate::units::Cost;

pub struct PricedLanes<'a> {
    job: Job<'a>,
    /// One for each way in which the robot can begin.
    starts: Vec<PricedNetwork>,
}

impl<'a> PricedLanes<'a> {
    /// With the required stops that some walk can serve.
    pub fn new(job: Job<'a>, goal: Goal) -> Result<(Self, StopSet), SolveError> {
        let mut starts = PricedNetwork::all(job, goal)?;
        let required: StopSet = starts.iter().flat_map(|start| start.required.iter()).collect();
        // A way to begin may lose a required stop for good, as behind a one-way lane.
        if !matches!(goal, Goal::FullVisit) {
            starts.retain(|start| start.required.len() == required.len());
        }
        Ok((Self { job, starts }, required))
    }

    /// The better of a `known` route and what the search finds.
    pub fn best(
        &self,
        budget: Cost,
        mut known: Option<Route>,
        has_required_stops: bool,
        timer: &Timer,
    ) -> Answer {
        let (job, time_is_up) = (self.job, &|| timer.is_up());
        if has_required_stops && known.is_none() {
            match self.cheapest(time_is_up) {
                Some((cost, route)) if cost.fits(budget) => known = Some(route),
                least => {
                    let needed = least.map_or(Cost::INFINITY, |(cost, _)| cost);
                    return Answer { needed: Some(needed), ..Answer::default() };
                }
            }
        }
        let affordable = self.starts.iter().filter_map(|start| {
            let (capacity, reward) = (start.capacity(budget)?, start.base_reward);
            Some((start, Departure { graph: &start.graph, capacity, reward }))
        });
        let (starts, departures): (Vec<_>, Vec<_>) = affordable.unzip();
        let report = |reward, bound| timer.report(job.tasks.value(reward), job.tasks.value(bound));
        // A tour that only equals the known one is of interest too, since it may be much shorter.
        let target = known.as_ref().map_or(0, |route| job.units_of(&route.tasks));
        let outcome = network::solve(&departures, target, time_is_up, &report);

        let earned =
            outcome.best.as_ref().map(|(it, tour)| starts[*it].base_reward + tour.total.reward);
        let found = outcome.best.map(|(index, tour)| self.route(starts[index], &tour));
        let worth = |route: &Route| (job.units_of(&route.tasks), -route.cost.0);
        let best =
            known.into_iter().chain(found).reduce(|a, b| if worth(&a) > worth(&b) { a } else { b });
        let cheapest = || self.cheapest(time_is_up).filter(|(cost, _)| cost.fits(budget));
        Answer {
            route: best.or_else(|| Some(cheapest()?.1)),
            upper_bound: outcome.open_bound.max(earned).unwrap_or(0),
            needed: None,
        }
    }

    pub fn least_cost(&self) -> Cost {
        self.cheapest(&|| false).map_or(Cost::INFINITY, |(cost, _)| cost)
    }

    /// The cheapest route past the required stops that is found, and its cost as it is rounded.
    fn cheapest(&self, time_is_up: &dyn Fn() -> bool) -> Option<(Cost, Route)> {
        let tours = self.starts.iter().filter_map(|start| {
            let tour = network::cheapest(&start.graph, time_is_up)?;
            Some((start.cost(tour.total.cost), start, tour))
        });
        let (cost, start, tour) = tours.min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((cost, self.route(start, &tour)))
    }

    /// Each task is served when the route first passes it. Without a choice, all are.
    fn route(&self, start: &PricedNetwork, tour: &Tour) -> Route {
        let way = moves::stretches(self.job, start, tour);
        let mut tasks = tasks_passed(self.job, &way);
        if self.job.chooses_tasks() {
            let task =
                |&[lane, stop]: &[u32; 2]| start.sources[lane as usize].tasks[stop as usize].key();
            let served: FxHashSet<_> = tour.served.iter().map(task).collect();
            tasks = self.job.itemised(tasks);
            tasks.retain(|task| start.required.contains(task.stop) || served.contains(&task.key()));
        }
        self.job.route(way, tasks)
    }

    pub fn nearest_stop_cost(&self) -> Option<Cost> {
        let cost = |it: &PricedNetwork| Some(it.cost(network::cost_of_nearest_stop(&it.graph)?));
        self.starts.iter().filter_map(cost).min_by(Cost::total_cmp)
    }
}
