//! How the mission stands, for the status topic.

use super::agenda::Agenda;
use super::{Mission, Phase};

#[derive(Clone, Debug, PartialEq)]
pub struct Status {
    pub state: &'static str,
    /// The name of the row that the robot is in; empty outside rows.
    pub row: String,
    pub stops_served: usize,
    pub stops_planned: usize,
    pub reward_collected: f64,
    pub reward_planned: f64,
    pub unit: &'static str,
    pub budget: Option<f64>,
    /// What would be left of the budget after driving straight home.
    pub margin: Option<f64>,
    pub drain_factor: f64,
}

impl Status {
    /// The share of served stops among the served and the planned.
    pub fn progress(&self) -> f64 {
        self.stops_served as f64 / (self.stops_served + self.stops_planned).max(1) as f64
    }
}

impl Mission {
    /// Whether a goal was sent that has not ended.
    pub fn has_goal(&self) -> bool {
        self.driver.goal.is_some()
    }

    pub fn state(&self) -> &'static str {
        match self.phase {
            Phase::Idle if self.missing_inputs().is_some() => "waiting",
            Phase::Idle if self.settings.drive => "ready",
            Phase::Idle => "planning",
            Phase::Driving if self.driver.work.is_some() => "working",
            Phase::Driving if self.agenda.is_empty() && (self.recall.is_some() || !self.planning.is_awaited()) => {
                "going_home"
            }
            Phase::Driving => "driving",
            Phase::Paused => "paused",
            Phase::Stopped => "stopped",
            Phase::Charging => "charging",
            Phase::Finished => "finished",
        }
    }

    pub fn status(&self) -> Status {
        let field = self.field.as_deref();
        let way_home = field.map(|field| Agenda::default().cost(field, &self.situation));
        let in_hand = self.driver.task_in_hand();
        // A finished mission has a plan too, for the next start; it is no part of this one's progress.
        let agenda = if self.phase == Phase::Finished { &Agenda::default() } else { &self.agenda };
        Status {
            state: self.state(),
            row: field
                .zip(self.situation.place.row())
                .map(|(field, row)| field.rows[row].name.clone())
                .unwrap_or_default(),
            stops_served: self.situation.served.len(),
            stops_planned: agenda.len() + usize::from(in_hand.is_some()),
            reward_collected: self.collected,
            reward_planned: agenda.reward() + in_hand.map_or(0.0, |task| task.reward),
            unit: field.map_or("m", |field| field.unit()),
            budget: self.supply.available(),
            margin: self.supply.balance().zip(way_home).map(|(balance, way_home)| balance - way_home),
            drain_factor: self.supply.drain_factor(),
        }
    }
}
