//! How the mission stands, for the status topic.

use oasp_core::units::Cost;
use oasp_core::walk::Task;

use crate::energy::{EnergyEstimator, Estimate};
use crate::executor::state::State;
use crate::planner::progress::Progress;

#[derive(Clone, Debug, PartialEq)]
pub struct Status {
    pub state: &'static str,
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
    pub(crate) fn new(
        name: &'static str,
        state: &State,
        in_hand: Option<Task>,
        progress: Option<&Progress>,
        energy: &EnergyEstimator,
    ) -> Self {
        let estimate = energy.estimate();
        let row = progress.and_then(|progress| {
            let row = progress.network().row_around(progress.place())?;
            Some(progress.site.rows()[row].name.clone())
        });
        // A finished mission has a plan too, for the next start; it is no part of this one's progress.
        let cursor =
            progress.map(|progress| &progress.cursor).filter(|_| *state != State::Finished);
        let (stops, reward) = cursor.map_or((0, 0.0), |cursor| (cursor.len(), cursor.reward()));
        Self {
            state: name,
            row: row.unwrap_or_default(),
            stops_served: progress.map_or(0, |progress| progress.situation().served.len()),
            stops_planned: stops + usize::from(in_hand.is_some()),
            stops_given_up: progress.map_or(0, |it| it.given_up + it.unconfirmed.len()),
            reward_collected: progress.map_or(0.0, Progress::reward_collected),
            reward_planned: reward + in_hand.map_or(0.0, |visit| visit.reward),
            unit: progress.map_or("m", |progress| progress.site.unit()),
            budget: estimate.map(Estimate::budget),
            margin: estimate
                .zip(progress)
                .map(|(estimate, progress)| estimate.balance - progress.cost_home()),
            drain_factor: energy.drain_factor(),
        }
    }

    /// The share of served stops among those that were served, are planned or were given up.
    pub fn progress(&self) -> f64 {
        let all = self.stops_served + self.stops_planned + self.stops_given_up;
        self.stops_served as f64 / all.max(1) as f64
    }
}
