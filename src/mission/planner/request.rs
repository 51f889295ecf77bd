//! The slow part of replanning, packed so that it can run on another thread.

use std::sync::Arc;

use oasp_core::plan::{Options, Plan};
use oasp_core::units::{Cost, Seconds};
use oasp_core::walk::Cursor;

use super::inputs::Inputs;
use super::planned::{Reason, RewardMap};
use crate::refusal::PlanError;

pub struct Request {
    pub(crate) map: Arc<RewardMap>,
    pub(crate) inputs: Inputs,
    pub(crate) options: Options,
    pub(crate) reason: Reason,
    /// What the robot had spent and served when it asked.
    pub(crate) spent: Cost,
    pub(crate) served: usize,
    pub(crate) epoch: u64,
    /// How many changes of the work it knows of.
    pub(crate) work_changes: u64,
}

pub struct Solved {
    pub(crate) request: Request,
    pub(crate) plan: Result<(Plan, Cursor), PlanError>,
}

impl Request {
    /// `clock` gives the time since any fixed moment.
    pub fn solve(self, clock: &dyn Fn() -> Seconds) -> Solved {
        Solved { plan: self.inputs.solve(&self.map, self.options, clock), request: self }
    }
}

#[cfg(test)]
mod tests {
    use oasp_core::network::{Place, RoadId, Track};
    use oasp_core::tasks::grid::GridMessage;
    use oasp_core::units::Metres;
    use oasp_solver::{Algorithm, AlgorithmChoice};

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
        let mut inputs = Inputs { budget: Cost(8.0), drives_past: true, ..Inputs::default() };
        inputs.situation.robot.place = place;
        let map = RewardMap::new(Arc::new(site), Some(grid.try_into().unwrap()));
        let options = Options { algorithm, time_limit: None, best_effort: true };
        let (plan, _) = inputs.solve(&map, options, &|| Seconds::ZERO).unwrap();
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
