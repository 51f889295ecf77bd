//! All that a plan depends on beside the grid, and the plan that follows from it.
//!
//! A robot in a closed lane first leaves that, and then serves the urgent orders by their shortest
//! tour. The rest is planned from there, with what is then left.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use oasp_core::network::{Element, Network, Router, Situation, StopId, Stretch, Usage};
use oasp_core::plan::{Budget, Options, Plan, Problem, SolveError, Tour, Vehicle, solve};
use oasp_core::site::{LoadKind, Site};
use oasp_core::tasks::{Task, TaskEntry, Tasks};
use oasp_core::units::{Cost, Seconds, tidy};
use oasp_core::walk::{Cursor, Errand, Service, Walk, WalkFault};
use oasp_solver::Algorithm;

use super::joints::up_to_first_joint;
use super::planned::RewardMap;
use crate::refusal::PlanError;
use crate::work::book::TaskBook;
use crate::work::forecast::Forecast;
use crate::work::learning::Corrections;

/// Of the time limit.
const SHARE_FOR_URGENT_ORDERS: f64 = 0.3;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Inputs {
    /// The stops whose own task no plan may have count as served.
    pub situation: Situation,
    /// Only its open tasks.
    pub book: TaskBook,
    pub budget: Cost,
    pub time_left: Option<Seconds>,
    /// What each task was taken to cost on top of its price.
    pub work_cost: Cost,
    pub drives_past: bool,
    pub corrections: Corrections,
}

impl Inputs {
    /// The plan, and the same as a cursor in which the entry of a listed task is its id.
    pub fn solve(
        &self,
        map: &RewardMap,
        options: Options,
        clock: &dyn Fn() -> Seconds,
    ) -> Result<(Plan, Cursor), PlanError> {
        let (site, began) = (&*map.site, clock());
        let router = &Router::new(site.network.clone(), self.situation.closures.clone());
        let mut rest = Cow::Borrowed(self);
        if let Some(way) = self.way_out_of_closed_lane(router) {
            let (rest, robot) = (rest.to_mut(), self.situation.robot);
            rest.spend(site.network.usage(&[way], robot.heading), site);
            rest.situation.robot = robot.after(&[way]);
        }
        let (mut first, mut was_hurried) = (Cursor::default(), false);
        if self.book.tasks().any(|task| self.book.is_urgent(&task)) {
            let time_limit = options.time_limit.map(|limit| limit * SHARE_FOR_URGENT_ORDERS);
            let options = Options { algorithm: Algorithm::Optimal.into(), time_limit, ..options };
            let none = Tasks::none(&site.network);
            let (plan, cursor) =
                rest.urgent_part(site).solve_at_once(site, &none, options, clock)?;
            (first, was_hurried) = (cursor.up_to_last_task(), plan.time_limited);
            rest.to_mut().follow(&first, router, site).ok_or(SolveError::NoWayHome)?;
        }
        let time_limit = options.time_limit.map(|limit| limit - (clock() - began).min(limit / 2.0));
        let (plan, cursor) =
            rest.solve_at_once(site, &map.tasks()?.0, Options { time_limit, ..options }, clock)?;
        if let Cow::Borrowed(_) = rest {
            return Ok((plan, cursor));
        }

        let total_reward = tidy(plan.total_reward + first.reward());
        let cursor = first.followed_by(cursor);
        let tour = tour_of(&cursor, router, &self.situation, self.forecast(site), Cost::INFINITY);
        let tour = Tour { budget: self.budget, ..tour.map_err(SolveError::from)? };
        let plan = Plan {
            optimal: tour.reward >= total_reward,
            upper_bound: total_reward,
            total_reward,
            nearest_stop_cost: plan.nearest_stop_cost.filter(|_| cursor.is_empty()),
            time_limited: plan.time_limited || was_hurried,
            solve_time: clock() - began,
            tour,
            ..plan
        };
        Ok((plan, cursor))
    }

    fn forecast<'a>(&'a self, site: &'a Site) -> Forecast<'a> {
        Forecast { site, book: &self.book, corrections: &self.corrections }
    }

    fn way_out_of_closed_lane(&self, router: &Router) -> Option<Stretch> {
        let (network, robot) = (router.network(), self.situation.robot);
        let is_inside = router.closures().closes_track(robot.place.track)
            && matches!(network.element(robot.place), Element::Lane(_));
        let way_home = is_inside.then(|| router.way_home(robot))??;
        Some(up_to_first_joint(network, *way_home.first()?))
    }

    fn urgent_part(&self, site: &Site) -> Self {
        let mut urgent = self.clone();
        urgent.book.states.clear();
        let others = self.book.tasks().filter(|task| !self.book.is_urgent(task));
        others.filter_map(|task| task.entry).for_each(|id| urgent.book.remove(id));
        urgent.situation.served = site.network.must_visits().collect();
        urgent
    }

    /// Goes on from the last task of a cursor.
    fn follow(&mut self, cursor: &Cursor, router: &Router, site: &Site) -> Option<()> {
        let (forecast, robot) = (self.forecast(site), self.situation.robot);
        let (driving, end) = cursor.driving_out(router, robot)?;
        let errands = cursor.errands(router, robot, usize::MAX);
        let carried = errands.iter().fold(self.situation.carried, |carried, errand| match errand {
            Errand::Task(task, _) => carried + forecast.of_task(task).load,
            Errand::Station(_) => 0.0,
        });
        self.spend(driving + forecast.of_service(cursor), site);
        self.situation.robot = end;
        self.situation.carried = if site.load.is_some() { carried } else { 0.0 };
        cursor.pending().filter_map(|task| task.entry).for_each(|id| self.book.remove(id));
        Some(())
    }

    fn spend(&mut self, usage: Usage, site: &Site) {
        let cost = site.network.cost(usage) + self.work_cost * usage.stops_served as f64;
        let duration = self.forecast(site).duration(usage);
        self.budget = (self.budget - cost).max(Cost::ZERO);
        self.time_left = self.time_left.map(|left| (left - duration).max(Seconds::ZERO));
    }

    fn solve_at_once(
        &self,
        site: &Site,
        rewards: &Tasks,
        options: Options,
        clock: &dyn Fn() -> Seconds,
    ) -> Result<(Plan, Cursor), PlanError> {
        let (listed, network) = (self.tasks_one_by_one(&site.network, rewards), &site.network);
        let mut corrected = self.corrections.site(site, self.time_left.is_some());
        let retries = self.book.states.keys().map(|key| key.0);
        let required = listed.iter().filter(|task| self.book.is_required(task, network));
        let required: Vec<_> = required.map(|task| task.stop).chain(retries).collect();
        if !required.is_empty() {
            corrected.to_mut().network = Arc::new(network.with_must_visits(required));
        }
        let (mut tasks, mut situation) = (Cow::Borrowed(rewards), self.situation.clone());
        if !listed.is_empty() {
            let entries = listed.iter().map(|task| self.entry(task, site, &corrected));
            tasks = Cow::Owned(rewards.with_entries(entries.collect())?);
            let has_task = |stop: &StopId| !tasks.entries_at(*stop).is_empty();
            situation.served = situation.served.iter().filter(|stop| !has_task(stop)).collect();
        }
        let vehicle = Vehicle {
            shift: self.time_left,
            work_cost: self.work_cost,
            drives_past: self.drives_past,
            ..Vehicle::new(Budget::Amount(self.budget))
        };
        let plan =
            solve(&Problem::new(&corrected, &tasks, vec![vehicle], situation)?, &options, &clock)?;

        let mut cursor = Cursor::new(&plan.tour.walk, network);
        cursor.retain(|task| {
            task.entry = task.entry.and_then(|index| listed[index as usize].entry);
            true
        });
        let is_cart = site.load.as_ref().is_some_and(|load| load.kind == LoadKind::Cart);
        Ok((plan, if is_cart { cursor } else { cursor.up_to_last_task() }))
    }

    /// The listed tasks, and the grid's tasks at their stops, in the order of the stops.
    fn tasks_one_by_one(&self, network: &Network, rewards: &Tasks) -> Vec<Task> {
        let stops: BTreeSet<_> = self.book.tasks().map(|task| task.stop).collect();
        let own = stops.into_iter().filter(|&stop| !self.situation.served.contains(stop));
        let own = own.map(|stop| Task::new(stop, rewards.reward_at(stop)));
        let own = own.filter(|task| task.reward > 0.0 || task.is_required(network));
        let mut tasks: Vec<_> = own.chain(self.book.tasks()).collect();
        tasks.sort_by_key(Task::key);
        tasks
    }

    fn entry(&self, task: &Task, site: &Site, corrected: &Site) -> TaskEntry {
        let Usage { load, standing, .. } = self.forecast(site).of_task(task);
        let work = (Seconds(corrected.timing.work_s) + standing).max(Seconds::ZERO);
        TaskEntry {
            stop: task.stop,
            reward: task.reward,
            load: Some(load),
            work: (standing != Seconds::ZERO).then_some(work),
            side: None,
            labels: Vec::new(),
        }
    }
}

/// A cursor as a checked tour from the robot, whose budget is its cost.
pub(super) fn tour_of(
    cursor: &Cursor,
    router: &Router,
    situation: &Situation,
    forecast: Forecast,
    limit: Cost,
) -> Result<Tour, WalkFault> {
    let network = router.network();
    let (way, service) = cursor.route(router, situation.robot).ok_or(WalkFault::NotHome)?;
    let service = Service { usage: forecast.of_service(cursor), ..service };
    let walk = Walk::checked(network, situation, way, service, limit)?.with_turns(network);
    let cost = network.cost(walk.usage()).tidy();
    Ok(Tour::new(cost, cost, tidy(cursor.reward()), walk))
}
