//! How the mission stands, for the status topic.

use oasp_core::tasks::Task;
use oasp_core::units::Cost;

use crate::energy::Estimate;
use crate::planner::Planner;

/// What the mission is doing, as `mission_status` tells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Mode {
    Waiting,
    Planning,
    Ready,
    Driving,
    Working,
    GoingHome,
    Charging,
    Paused,
    Stopped,
    Finished,
}

impl Mode {
    pub fn name(self) -> &'static str {
        self.into()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Status {
    pub mode: Mode,
    /// The name of the row that the robot is in; empty outside rows.
    pub row: String,
    pub stops_served: usize,
    pub stops_planned: usize,
    /// Those that the plan still had when the robot was sent home, and the unconfirmed ones.
    stops_given_up: usize,
    pub reward_collected: f64,
    pub reward_planned: f64,
    pub unit: &'static str,
    pub budget: Option<Cost>,
    /// What would be left of the budget after driving straight home.
    pub margin: Option<Cost>,
    pub drain_factor: f64,
}

impl Status {
    pub(crate) fn new(mode: Mode, in_hand: Option<Task>, planner: &Planner) -> Self {
        let (progress, estimate) = (&planner.progress, planner.energy.estimate());
        let row = progress.network().row_around(progress.place());
        // A finished mission has a plan too, for the next start; it is no part of this one's progress.
        let cursor = Some(&progress.cursor).filter(|_| mode != Mode::Finished);
        let (stops, reward) = cursor.map_or((0, 0.0), |cursor| (cursor.len(), cursor.reward()));
        Self {
            mode,
            row: row.map(|row| progress.site.rows()[row].name.clone()).unwrap_or_default(),
            stops_served: progress.stops_served(),
            stops_planned: stops + usize::from(in_hand.is_some()),
            stops_given_up: progress.given_up + progress.unconfirmed.len(),
            reward_collected: progress.reward_collected(),
            reward_planned: reward + in_hand.map_or(0.0, |task| task.reward),
            unit: progress.site.unit(),
            budget: estimate.map(Estimate::budget),
            margin: estimate
                .filter(|_| planner.knows_site())
                .map(|it| it.balance - progress.cost_home()),
            drain_factor: planner.energy.drain_factor(),
        }
    }

    /// The share of served stops among those that were served, are planned or were given up.
    pub fn progress(&self) -> f64 {
        let all = self.stops_served + self.stops_planned + self.stops_given_up;
        self.stops_served as f64 / all.max(1) as f64
    }
}
