//! One tour by any solver: the way home comes first, then the must-visit stops, then the reward.

use oasp_solver::Algorithm;

use super::cut_off::CutOff;
use super::error::SolveError;
use super::job::{Job, Route};
use super::plan::{Plan, Shortfall, Warning};
use super::solvers::{Answer, Goal, Solver};
use super::timer::Timer;
use crate::network::{Router, StopId, StopSet};
use crate::units::Cost;

/// A job that is priced for its solver, and can be planned for any budget.
pub(super) struct Search<'a> {
    pub job: Job<'a>,
    pub solver: Solver<'a>,
    pub router: Router,
}

impl<'a> Search<'a> {
    pub fn new(job: Job<'a>, goal: Goal) -> Result<Self, SolveError> {
        let router = job.router();
        Ok(Self { job, solver: Solver::new(job, goal)?, router })
    }

    pub fn cut_off(&self) -> Vec<StopId> {
        self.job.unserved_must_visits().filter(|&stop| !self.solver.requires(stop)).collect()
    }

    pub fn ensure_none_is_cut_off(&self) -> Result<(), SolveError> {
        match CutOff::of(&self.cut_off()).names(self.job.site) {
            Some(stops) => Err(SolveError::CutOff { stops, advice: CutOff::advice(self.job.site) }),
            None => Ok(()),
        }
    }

    pub fn way_home(&self) -> Result<Route, SolveError> {
        let way = self.router.way_home(self.job.situation.robot).ok_or(SolveError::NoWayHome)?;
        Ok(self.job.route(way, Vec::new()))
    }

    /// A budget that is too small is a [`Shortfall`], not an error. Turns are not counted.
    pub fn plan(
        &self,
        budget: Cost,
        algorithm: Algorithm,
        timer: &Timer,
    ) -> Result<Plan, SolveError> {
        let job = self.job;
        let home = self.way_home()?;
        if !home.cost.fits(budget) {
            let shortfall = Some(Shortfall::WayHome((home.cost - budget).tidy()));
            let mut plan = Plan::new(job, job.check(home, Cost::INFINITY)?, 0);
            plan.tour.budget = budget;
            return Ok(Plan { algorithm, shortfall, ..plan });
        }

        let (answer, shortfall) = match self.solver.best(budget, algorithm, None, timer)? {
            Answer { needed: Some(needed), .. } => {
                let answer = self.with_most_must_visits(budget, algorithm, timer)?;
                let is_short = !answer.route.as_ref().is_some_and(|it| self.solver.accepts(it));
                (answer, is_short.then_some(Shortfall::MustVisit((needed - budget).tidy())))
            }
            answer => (answer, None),
        };
        // Without a route, the budget does not cover the work at the stops on any way home.
        let tour = job.check(answer.route.unwrap_or(home), budget)?;
        let is_idle = tour.walk.tasks().is_empty();
        let is_part = !self.solver.plans_whole_site(algorithm);
        Ok(Plan {
            algorithm,
            shortfall,
            nearest_stop_cost: is_idle.then(|| self.solver.nearest_stop_cost()).flatten(),
            warnings: is_part.then_some(Warning::PartOnly(algorithm)).into_iter().collect(),
            ..Plan::new(job, tour, answer.upper_bound)
        })
    }

    /// First as many must-visit stops as the budget allows, then the most reward with those fixed.
    fn with_most_must_visits(
        &self,
        budget: Cost,
        algorithm: Algorithm,
        timer: &Timer,
    ) -> Result<Answer, SolveError> {
        let job = self.job;
        let counting = Solver::new(job, Goal::MustVisits)?;
        let most = counting.best(budget, algorithm, None, &timer.without_reports())?;
        let served = most.route.iter().flat_map(|route: &Route| &route.tasks);
        let fixed: StopSet =
            served.filter(|task| task.is_required(job.network())).map(|task| task.stop).collect();
        let rewarding = Solver::new(job, Goal::RewardWith(&fixed))?;
        let mut answer = rewarding.best(budget, algorithm, most.route, timer)?;
        // If a walk may serve more must-visit stops, the bound must hold for that one too.
        if most.upper_bound > fixed.len() as u64 {
            answer.upper_bound = job.total_units();
        }
        Ok(answer)
    }
}
