//! One tour on a site that is no comb, by any algorithm.

use std::cell::Cell;

use anyhow::Result;
use oasp_solver::Algorithm;

use super::job::Job;
use super::network::{Control, NetworkProblem};
use super::plan::Plan;
use super::single_access::{NoSingleAccessTour, SingleAccessPart};
use super::timer::Timer;
use crate::units::Cost;

/// The share of the time that `optimal` may spend on the single-access part.
const SHARE_FOR_SINGLE_ACCESS: f64 = 0.25;
/// How often that search may ask for the time: some tenths of a second of work. Nearly all fields
/// take far less, but a few would take minutes.
const CHECKS_FOR_SINGLE_ACCESS: usize = 20_000;

pub(super) struct SiteProblem<'a> {
    job: Job<'a>,
    pub network: NetworkProblem<'a>,
}

impl<'a> SiteProblem<'a> {
    pub fn new(job: Job<'a>) -> Result<Self> {
        Ok(Self { job, network: NetworkProblem::new(job)? })
    }

    pub fn plan(&self, budget: Cost, algorithm: Algorithm, timer: &Timer) -> Result<Plan> {
        let plan = match algorithm {
            Algorithm::Optimal => {
                self.optimum(budget, timer, &|reward, bound| timer.report(reward, bound))?
            }
            published => self.on_single_access_part(budget, published, timer)?,
        };
        Ok(Plan { time_limited: timer.has_cut(), solve_time: timer.elapsed(), ..plan })
    }

    /// The network solver's tour, which starts from the best one of the single-access part.
    pub fn optimum(&self, budget: Cost, timer: &Timer, report: &dyn Fn(f64, f64)) -> Result<Plan> {
        let at_least = self.single_access_optimum(budget, &timer.share(SHARE_FOR_SINGLE_ACCESS));
        self.network.plan(budget, Control { time_is_up: &|| timer.is_up(), report }, at_least)
    }

    /// The network solver can do without it, so no failure here is one of the whole.
    fn single_access_optimum(&self, budget: Cost, timer: &Timer) -> Option<Plan> {
        let checks = Cell::new(0);
        let time_is_up = || {
            checks.set(checks.get() + 1);
            checks.get() > CHECKS_FOR_SINGLE_ACCESS || timer.is_up()
        };
        let part = SingleAccessPart::new(self.job);
        let plan = part.and_then(|part| part.plan(budget, Algorithm::Optimal, &time_is_up));
        plan.inspect_err(|cause| log::debug!("no single-access tour to start from: {cause:#}")).ok()
    }

    fn on_single_access_part(
        &self,
        budget: Cost,
        algorithm: Algorithm,
        timer: &Timer,
    ) -> Result<Plan> {
        let advise = |error: anyhow::Error| {
            if error.is::<NoSingleAccessTour>() {
                error.context(format!("{algorithm} has no tour here; use the algorithm optimal"))
            } else {
                error
            }
        };
        let part = SingleAccessPart::new(self.job);
        let plan = part.and_then(|part| part.plan(budget, algorithm, &|| false)).map_err(advise)?;
        let upper_bound = self.network.upper_bound(budget, &|| timer.is_up()).max(plan.reward);
        Ok(Plan { upper_bound, optimal: plan.reward >= upper_bound, ..plan })
    }
}
