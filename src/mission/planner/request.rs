//! The slow part of replanning, packed so that it can run on another thread.

use std::sync::Arc;

use anyhow::Result;
use oasp_core::network::Situation;
use oasp_core::plan::{Job, NoSingleAccessTour, Plan, Problem, Search};
use oasp_core::units::{Cost, Seconds};
use oasp_solver::{Algorithm, AlgorithmChoice, SolveError};

use super::planned::{Reason, RewardMap};
use crate::energy::Estimate;

/// How many budgets are tried for one plan, where stops take more than their price.
const MAX_ROUNDS: u32 = 4;
/// A plan that takes this share of the budget needs no further round.
const FULL_ENOUGH: f64 = 0.98;

/// Everything that a plan depends on.
pub struct Request {
    pub(crate) map: Arc<RewardMap>,
    pub(crate) situation: Situation,
    pub(crate) estimate: Estimate,
    /// A guess at the share of the budget that unpriced work leaves for the plan.
    pub(crate) priced_share: f64,
    pub(crate) algorithm: AlgorithmChoice,
    pub(crate) time_limit: Option<Seconds>,
    pub(crate) reason: Reason,
    /// What the robot had spent when it asked.
    pub(crate) spent: Cost,
    pub(crate) epoch: u64,
}

pub struct Solved {
    pub(crate) request: Request,
    pub(crate) plan: Result<Plan>,
    /// Why another algorithm stood in, or that this one planned only a part of the field.
    pub(crate) substitution: Option<String>,
}

impl Request {
    /// `clock` gives the time since any fixed moment.
    pub fn solve(self, clock: &dyn Fn() -> Seconds) -> Solved {
        let (plan, substitution) = match self.plan(clock) {
            Ok((plan, warning)) => (Ok(plan), warning),
            Err(error) => (Err(error), None),
        };
        Solved { request: self, plan, substitution }
    }

    /// The plan, and what to warn of.
    fn plan(&self, clock: &dyn Fn() -> Seconds) -> Result<(Plan, Option<String>)> {
        let (site, tasks) = (&self.map.site, &self.map.tasks()?.0);
        let job = Job { site, tasks, situation: &self.situation };
        let (began, algorithm) = (clock(), job.algorithm(self.algorithm));
        let search = Search { algorithm, time_limit: self.time_limit, clock };
        let problem = Problem::new(job)?.prepared_in(clock() - began);
        let restriction = problem.restriction(algorithm);
        let is_idle = |plan: &Plan| plan.walk.visits().is_empty() && plan.upper_bound > 0.0;
        let cause = match self.fit(&problem, search) {
            Ok(plan) if restriction.is_some() && is_idle(&plan) => {
                "it finds no stop to serve in the single-access part of this field".to_owned()
            }
            Ok(plan) => return Ok((plan, restriction)),
            Err(error) => {
                match (error.downcast_ref(), error.downcast_ref::<NoSingleAccessTour>()) {
                    (Some(cause @ SolveError::TableTooLarge { .. }), _) => cause.to_string(),
                    (_, Some(cause)) => cause.to_string(),
                    _ => return Err(error),
                }
            }
        };
        // A robot that is out cannot wait for someone to pick another algorithm.
        let search = Search { algorithm: Algorithm::Optimal, ..search };
        let plan = self.fit(&problem.prepared_in(clock() - began), search)?;
        Ok((plan, Some(format!("optimal stands in for {algorithm}: {cause}"))))
    }

    /// The best plan that fits together with the work at its stops that the field does not price.
    /// That is found by regula falsi on the budget, so that a plan still follows from its field,
    /// grid, situation and budget alone.
    fn fit(&self, problem: &Problem, search: Search) -> Result<Plan> {
        let (estimate, available) = (self.estimate, self.estimate.budget());
        if estimate.unpriced_work == Cost::ZERO {
            return problem.plan(available, search);
        }
        let time_limit = search.time_limit.map(|limit| limit / f64::from(MAX_ROUNDS));
        let (mut fitting, mut too_much) = (Cost::ZERO, available);
        let (mut budget, mut best) = ((available * self.priced_share).tidy(), None::<Plan>);
        let mut rounds_left = MAX_ROUNDS;
        loop {
            let plan = problem.plan(budget, Search { time_limit, ..search })?;
            let taken = estimate.with_work(plan.cost, plan.walk.visits().len());
            let fits =
                plan.walk.visits().is_empty() || taken.fits(available + estimate.jitter / 4.0);
            let is_final = budget == available || plan.reward >= plan.total_reward;
            if fits && (is_final || taken >= available * FULL_ENOUGH) {
                return Ok(best.filter(|best| best.reward > plan.reward).unwrap_or(plan));
            }
            *(if fits { &mut fitting } else { &mut too_much }) = budget;
            let scaled = plan.cost * (available / taken);
            budget = match scaled {
                _ if fitting < scaled && scaled < too_much => scaled.tidy(),
                _ if too_much == available && fits => available,
                _ => ((fitting + too_much) / 2.0).tidy(),
            };
            rounds_left -= 1;
            if fits && best.as_ref().is_none_or(|best| plan.reward >= best.reward) {
                best = Some(plan);
            } else if rounds_left == 0 {
                // If none has fitted, the mission cuts this one back.
                return Ok(best.unwrap_or(plan));
            }
            if let Some(best) = best.take_if(|_| rounds_left == 0) {
                return Ok(best);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use oasp_core::network::{Place, RoadId, Track};
    use oasp_core::tasks::grid::GridMessage;
    use oasp_core::units::Metres;

    use super::*;
    use crate::tests::field_from;

    /// Who plans two rows between two headlands for a robot at a place, and with what warning.
    fn solved(algorithm: AlgorithmChoice, place: Place) -> (Algorithm, String) {
        let site = field_from(
            "version: 2\ndock: [0, 0]\nstop_spacing: 1\nrows:
  - {name: A, entrance: [0, 0], end: [2, 0], exit: [3, 0]}
  - {name: B, entrance: [0, 1], end: [2, 1], exit: [3, 1]}",
        );
        let grid = GridMessage {
            frame: "map".into(),
            width: 2,
            height: 2,
            resolution: 1.0,
            origin: [0.5, -0.5, 0.0],
            data: vec![1; 4],
            ..GridMessage::default()
        };
        let mut situation = Situation::default();
        situation.robot.place = place;
        let request = Request {
            map: Arc::new(RewardMap::new(Arc::new(site), grid.try_into().unwrap(), false)),
            situation,
            estimate: Estimate { balance: Cost(8.0), ..Estimate::default() },
            priced_share: 1.0,
            algorithm,
            time_limit: None,
            reason: Reason::FirstPlan,
            spent: Cost::ZERO,
            epoch: 0,
        };
        let Solved { plan, substitution, .. } = request.solve(&|| Seconds::ZERO);
        (plan.unwrap().algorithm, substitution.unwrap_or_default())
    }

    #[test]
    fn optimal_stands_in_while_the_robot_is_off_the_single_access_part() {
        assert_eq!(solved(AlgorithmChoice::Auto, Place::DOCK), (Algorithm::Optimal, String::new()));

        let (ran, warning) = solved(Algorithm::GdyMe.into(), Place::DOCK);
        assert_eq!(ran, Algorithm::GdyMe);
        assert!(warning.starts_with("gdy_me plans only the single-access part"), "{warning}");

        let far_headland = Place { track: Track::Road(RoadId(1)), along: Metres(0.5) };
        let (ran, warning) = solved(Algorithm::GdyMe.into(), far_headland);
        assert_eq!(ran, Algorithm::Optimal);
        assert!(warning.starts_with("optimal stands in for gdy_me: the robot is off"), "{warning}");
    }
}
