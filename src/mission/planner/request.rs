//! The slow part of replanning, packed so that it can run on another thread.

use std::sync::Arc;

use oasp_core::network::Situation;
use oasp_core::plan::{Options, Plan, Problem, Vehicle, solve};
use oasp_core::units::{Cost, Seconds};
use oasp_solver::AlgorithmChoice;

use super::planned::{Reason, RewardMap};
use crate::refusal::PlanError;

/// Everything that a plan depends on.
pub struct Request {
    pub(crate) map: Arc<RewardMap>,
    pub(crate) situation: Situation,
    pub(crate) vehicle: Vehicle,
    pub(crate) algorithm: AlgorithmChoice,
    pub(crate) time_limit: Option<Seconds>,
    pub(crate) reason: Reason,
    /// What the robot had spent when it asked.
    pub(crate) spent: Cost,
    pub(crate) epoch: u64,
}

pub struct Solved {
    pub(crate) request: Request,
    pub(crate) plan: Result<Plan, PlanError>,
}

impl Request {
    /// `clock` gives the time since any fixed moment.
    pub fn solve(self, clock: &dyn Fn() -> Seconds) -> Solved {
        let options =
            Options { algorithm: self.algorithm, time_limit: self.time_limit, best_effort: true };
        let plan = || {
            let (site, tasks) = (&self.map.site, &self.map.tasks()?.0);
            let problem = Problem::new(site, tasks, vec![self.vehicle], self.situation.clone())?;
            Ok(solve(&problem, &options, &clock)?)
        };
        Solved { plan: plan(), request: self }
    }
}

#[cfg(test)]
mod tests {
    use oasp_core::network::{Place, RoadId, Track};
    use oasp_core::tasks::grid::GridMessage;
    use oasp_core::units::Metres;
    use oasp_solver::Algorithm;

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
            map: Arc::new(RewardMap::new(Arc::new(site), grid.try_into().unwrap())),
            situation,
            vehicle: Vehicle::new(oasp_core::plan::Budget::Amount(Cost(8.0))),
            algorithm,
            time_limit: None,
            reason: Reason::FirstPlan,
            spent: Cost::ZERO,
            epoch: 0,
        };
        let plan = request.solve(&|| Seconds::ZERO).plan.unwrap();
        (plan.algorithm, plan.warnings.iter().map(ToString::to_string).collect())
    }

    #[test]
    fn optimal_stands_in_while_the_robot_is_off_the_single_access_part() {
        assert_eq!(solved(AlgorithmChoice::Auto, Place::DOCK), (Algorithm::Optimal, String::new()));

        let (ran, warning) = solved(Algorithm::GdyMe.into(), Place::DOCK);
        assert_eq!(ran, Algorithm::GdyMe);
        assert!(warning.starts_with("gdy_me plans only the rows on the dock"), "{warning}");

        let far_headland = Place { track: Track::Road(RoadId(1)), along: Metres(0.5) };
        let (ran, warning) = solved(Algorithm::GdyMe.into(), far_headland);
        assert_eq!(ran, Algorithm::Optimal);
        assert!(warning.starts_with("optimal stands in for gdy_me: the robot is off"), "{warning}");
    }
}
