//! What the state file holds of budget and battery, in version 3. Version 2 has `Learnt` and
//! `ChargeSnapshot` too.

use oasp_core::units::{Cost, Seconds};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EnergySnapshot {
    pub budget: Option<BudgetSnapshot>,
    pub learnt: Option<Learnt>,
    /// The mean length of a halt.
    #[serde(rename = "work_time_s")]
    pub work_time: Option<Seconds>,
    pub charge: Option<ChargeSnapshot>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BudgetSnapshot {
    /// The last value on `battery_budget`, and what was spent of it.
    pub value: Cost,
    pub spent: Cost,
    /// What the values have fallen from, and how much faster than the model says.
    pub full: Cost,
    pub drain: f64,
}

/// What outlasts a charge.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Learnt {
    /// For driving, driving home on top of that, standing and working.
    pub rates: [f64; 4],
    pub covariance: Option<[[f64; 4]; 4]>,
    pub gauge_step: Option<f64>,
}

/// In shares of a full charge.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ChargeSnapshot {
    pub reading: f64,
    /// The readings without their noise.
    pub level: f64,
    /// The charge by dead reckoning.
    pub ceiling: f64,
    /// What the robot has done since the level last moved, in the order of the rates.
    pub unconfirmed: [f64; 4],
    /// The driving that the gauge has missed.
    pub missed: f64,
}
