//! The adapter from any network to the solver for lane graphs, and from its tours to plans.

use anyhow::{Context, Result};
use oasp_solver::Algorithm;
use oasp_solver::network::{self, Departure};

use super::cut_off::CutOff;
use super::job::Job;
use super::network_pricing::{Objective, PricedNetwork};
use super::network_walk::{stops_passed, stretches};
use super::plan::{Plan, Shortfall};
use crate::network::{Router, StopId, StopSet, Stretch};
use crate::units::{Cost, Seconds};
use crate::walk::Walk;

/// How a caller watches and ends a search.
#[derive(Clone, Copy)]
pub struct Control<'a> {
    pub time_is_up: &'a dyn Fn() -> bool,
    /// Is told the best reward and the bound so far.
    pub report: &'a dyn Fn(f64, f64),
}

pub struct NetworkProblem<'a> {
    job: Job<'a>,
    /// For the most reward, with every must-visit stop.
    priced: Vec<PricedNetwork>,
    /// The must-visit stops that some walk can serve.
    pub in_reach: StopSet,
}

/// What a search has come to, in units of reward.
struct Found {
    way: Option<Vec<Stretch>>,
    /// See [`network::Outcome`].
    open_bound: Option<u64>,
    time_limited: bool,
}

impl<'a> NetworkProblem<'a> {
    pub fn new(job: Job<'a>) -> Result<Self> {
        let priced = price(job, &|_, units| units, &|stop| is_must_visit(job, stop))?;
        let in_reach = priced.iter().flat_map(|priced| priced.required.iter()).collect();
        Ok(Self { job, priced: serving_all(priced, &in_reach), in_reach })
    }

    /// The best plan that the search finds, and no worse than `at_least`. The caller times it.
    pub fn plan(&self, budget: Cost, control: Control, at_least: Option<Plan>) -> Result<Plan> {
        let (network, situation) = (&self.job.site.network, self.job.situation);
        let router = Router::new(network.clone(), situation.closures.clone());
        let home = router
            .way_home(situation.robot)
            .context("no open way leads from the robot to the dock")?;
        let cost_home = network.cost_of_way(situation.robot, &home).tidy();
        if !cost_home.fits(budget) {
            let shortfall = Some(Shortfall::WayHome((cost_home - budget).tidy()));
            let plan = self.plan_of(home, false, Cost::INFINITY)?;
            return Ok(Plan { budget, shortfall, upper_bound: 0.0, optimal: true, ..plan });
        }

        let mut known = Vec::from_iter(
            at_least.filter(|plan| plan.shortfall.is_none() && self.serves_must_visits(plan)),
        );
        if !self.in_reach.is_empty() && known.is_empty() {
            match self.cheapest(&self.priced, control.time_is_up) {
                Some((cost, way)) if cost.fits(budget) => {
                    known.push(self.plan_of(way, true, budget)?);
                }
                least => {
                    let missing = least.map_or(Cost::INFINITY, |(cost, _)| (cost - budget).tidy());
                    return self.with_most_must_visits(budget, missing, home, control);
                }
            }
        }
        self.best_of(&self.priced, budget, known.pop(), home, control)
    }

    /// What serving every stop that can be reached costs; on a wide network, by the cheapest walk found.
    pub fn full_cost(&self) -> Cost {
        let objective =
            Objective { worth: &|_, _| 0, is_required: &|_| true, with_idle_stops: true };
        let priced = PricedNetwork::all(self.job, objective).unwrap_or_default();
        self.cheapest(&priced, &|| false).map_or(Cost::INFINITY, |(cost, _)| cost)
    }

    /// The same for the must-visit stops.
    pub fn least_cost(&self) -> Cost {
        self.cheapest(&self.priced, &|| false).map_or(Cost::INFINITY, |(cost, _)| cost)
    }

    /// No walk within the budget earns more, whether it serves the must-visit stops or not.
    pub fn upper_bound(&self, budget: Cost, time_is_up: &dyn Fn() -> bool) -> f64 {
        let Ok(priced) = price(self.job, &|_, units| units, &|_| false) else {
            return self.total_reward();
        };
        let found = self.search(&priced, budget, 0, Control { time_is_up, report: &|_, _| {} });
        let reward =
            found.way.map(|way| stops_passed(self.job, &way).iter().map(|&(_, units)| units).sum());
        self.job.tasks.value(found.open_bound.max(reward).unwrap_or(0))
    }

    /// First as many must-visit stops as the budget allows, then the most reward with those fixed.
    fn with_most_must_visits(
        &self,
        budget: Cost,
        missing: Cost,
        home: Vec<Stretch>,
        control: Control,
    ) -> Result<Plan> {
        let job = self.job;
        let counting = price(job, &|stop, _| is_must_visit(job, stop).into(), &|_| false)?;
        let most = self.search(&counting, budget, 0, Control { report: &|_, _| {}, ..control });
        let known = most.way.map(|way| self.plan_of(way, true, budget)).transpose()?;
        let served = known.iter().flat_map(|plan| plan.walk.visits()).map(|visit| visit.stop);
        let fixed: StopSet = served.filter(|&stop| is_must_visit(job, stop)).collect();
        let priced = price(job, &|_, units| units, &|stop| fixed.contains(stop))?;
        let priced = serving_all(priced, &fixed);
        let plan = self.best_of(&priced, budget, known, home, control)?;
        let shortfall = (!self.serves_must_visits(&plan)).then_some(Shortfall::MustVisit(missing));
        let is_most = most.open_bound.is_none();
        // Unless no walk serves more must-visit stops, the bound must hold for those that do.
        let upper_bound = if is_most { plan.upper_bound } else { plan.total_reward };
        let time_limited = plan.time_limited || most.time_limited;
        Ok(Plan { shortfall, upper_bound, optimal: plan.optimal && is_most, time_limited, ..plan })
    }

    /// The better of a known plan and what the search finds, or else the way home.
    fn best_of(
        &self,
        priced: &[PricedNetwork],
        budget: Cost,
        known: Option<Plan>,
        home: Vec<Stretch>,
        control: Control,
    ) -> Result<Plan> {
        // A tour that only equals it is of interest too, since it may be much shorter.
        let target = known.as_ref().map_or(0, |plan| self.reward_units(&plan.walk));
        let found = self.search(priced, budget, target, control);
        let plan = match (found.way, known) {
            (Some(way), known) => {
                let plan = self.plan_of(way, true, budget)?;
                known.filter(|known| known.is_better_than(&plan)).unwrap_or(plan)
            }
            (None, Some(known)) => known,
            (None, None) => {
                let cheapest = self.cheapest(priced, control.time_is_up);
                match cheapest.filter(|(cost, _)| cost.fits(budget)) {
                    Some((_, way)) => self.plan_of(way, true, budget)?,
                    // The budget does not cover the work at the stops on any way home.
                    None => self.plan_of(home, false, budget)?,
                }
            }
        };
        let reward = self.reward_units(&plan.walk);
        let upper_bound = found.open_bound.unwrap_or(0).max(reward);
        Ok(Plan {
            algorithm: Algorithm::Optimal,
            total_reward: self.total_reward(),
            upper_bound: self.job.tasks.value(upper_bound),
            optimal: upper_bound == reward,
            time_limited: found.time_limited,
            nearest_stop_cost: if plan.walk.visits().is_empty() {
                self.nearest_stop_cost()
            } else {
                None
            },
            ..plan
        })
    }

    fn search(
        &self,
        priced: &[PricedNetwork],
        budget: Cost,
        target: u64,
        control: Control,
    ) -> Found {
        let affordable = priced.iter().filter_map(|priced| {
            let departure = Departure {
                graph: &priced.graph,
                capacity: priced.capacity(budget)?,
                reward: priced.base_reward,
            };
            Some((priced, departure))
        });
        let (priced, departures): (Vec<_>, Vec<_>) = affordable.unzip();
        let report = |reward, bound| {
            (control.report)(self.job.tasks.value(reward), self.job.tasks.value(bound));
        };
        let outcome = network::solve(&departures, target, control.time_is_up, &report);
        let way = outcome.best.map(|(index, tour)| stretches(self.job, priced[index], &tour));
        Found { way, open_bound: outcome.open_bound, time_limited: outcome.time_limited }
    }

    /// The cheapest way past the required stops, and its cost.
    fn cheapest(
        &self,
        priced: &[PricedNetwork],
        time_is_up: &dyn Fn() -> bool,
    ) -> Option<(Cost, Vec<Stretch>)> {
        let ways = priced.iter().filter_map(|priced| {
            let tour = network::cheapest(&priced.graph, time_is_up)?;
            Some((priced.cost(tour.total.cost), stretches(self.job, priced, &tour)))
        });
        ways.min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// A way as a plan, with nothing yet said of how good it is.
    fn plan_of(&self, way: Vec<Stretch>, serves: bool, budget: Cost) -> Result<Plan> {
        let job = self.job;
        let stops = if serves { stops_passed(job, &way) } else { Vec::new() };
        let reward = job.tasks.value(stops.iter().map(|&(_, units)| units).sum());
        let visits = stops.into_iter().map(|(stop, units)| job.visit(stop, units)).collect();
        let walk = Walk::checked(job.network(), job.situation, way, visits, budget)
            .context("internal error, please report it")?;
        Ok(Plan {
            algorithm: Algorithm::Optimal,
            budget,
            cost: job.network().cost(walk.usage()).tidy(),
            reward,
            total_reward: self.total_reward(),
            upper_bound: self.total_reward(),
            optimal: false,
            time_limited: false,
            solve_time: Seconds::ZERO,
            walk,
            shortfall: None,
            cut_off: CutOff::default(),
            nearest_stop_cost: None,
        })
    }

    /// Whether a plan serves every must-visit stop that can be reached.
    fn serves_must_visits(&self, plan: &Plan) -> bool {
        let visits = plan.walk.visits().iter().filter(|it| self.in_reach.contains(it.stop));
        visits.count() == self.in_reach.len()
    }

    fn reward_units(&self, walk: &Walk) -> u64 {
        walk.visits().iter().map(|visit| self.job.tasks.units_at(visit.stop)).sum()
    }

    /// Of all stops that are not served yet, closed ones included.
    fn total_reward(&self) -> f64 {
        let (job, rows) = (self.job, self.job.site.rows().keys());
        let of_row = |row| {
            let units = job.tasks.units(row);
            let served = job
                .situation
                .served
                .runs(row)
                .iter()
                .flat_map(|&[first, last]| &units[first - 1..last]);
            units.iter().sum::<u64>() - served.sum::<u64>()
        };
        job.tasks.value(rows.map(of_row).sum())
    }

    fn nearest_stop_cost(&self) -> Option<Cost> {
        let costs = self
            .priced
            .iter()
            .filter_map(|priced| Some(priced.cost(network::cost_of_nearest_stop(&priced.graph)?)));
        costs.min_by(Cost::total_cmp)
    }
}

fn price(
    job: Job,
    worth: &dyn Fn(StopId, u64) -> u64,
    is_required: &dyn Fn(StopId) -> bool,
) -> Result<Vec<PricedNetwork>> {
    PricedNetwork::all(job, Objective { worth, is_required, with_idle_stops: false })
}

/// Without the ways to begin that lose a required stop for good, as behind a one-way lane.
fn serving_all(mut priced: Vec<PricedNetwork>, required: &StopSet) -> Vec<PricedNetwork> {
    priced.retain(|priced| priced.required.len() == required.len());
    priced
}

fn is_must_visit(job: Job, stop: StopId) -> bool {
    job.site.rows()[stop.row].must_visit.binary_search(&stop.number).is_ok()
}
