//! What `plan_summary` says of a plan, for the live node and for bags alike.

use oasp_core::tasks::grid::Grid;
use oasp_mission::formats::situation;
use oasp_mission::planner::planned::Planned;
use serde::{Deserialize, Serialize};

use super::types::{flag, text, texts};

/// `msg/PlanSummary.msg` without its header; that file explains each field.
#[derive(Serialize, Deserialize)]
pub struct Summary {
    pub plan_number: u32,
    #[serde(deserialize_with = "text")]
    pub reason: String,
    #[serde(deserialize_with = "text")]
    pub note: String,
    #[serde(deserialize_with = "text")]
    pub algorithm: String,
    #[serde(deserialize_with = "text")]
    pub unit: String,
    pub budget: f64,
    pub cost: f64,
    pub reward: f64,
    pub total_reward: f64,
    pub upper_bound: f64,
    #[serde(deserialize_with = "flag")]
    pub optimal: bool,
    #[serde(deserialize_with = "flag")]
    pub time_limited: bool,
    pub depths: Vec<u32>,
    #[serde(deserialize_with = "texts")]
    pub rows_entered: Vec<String>,
    pub solve_seconds: f64,
    pub metres: f64,
    pub watt_hours: f64,
    pub minutes: f64,
    pub shortfall: f64,
    #[serde(deserialize_with = "text")]
    pub grid_digest: String,
    #[serde(deserialize_with = "text")]
    pub situation: String,
    #[serde(deserialize_with = "flag")]
    pub adjusted: bool,
}

impl From<&Planned> for Summary {
    fn from(planned: &Planned) -> Self {
        let (plan, site) = (&planned.plan, &planned.map.site);
        let tour = &plan.tour;
        Self {
            plan_number: planned.number,
            reason: planned.reason.name().to_owned(),
            note: planned.note.clone(),
            algorithm: plan.algorithm.name().to_owned(),
            unit: site.unit().to_owned(),
            budget: tour.budget.0,
            cost: tour.cost.0,
            reward: tour.reward,
            total_reward: plan.total_reward,
            upper_bound: plan.upper_bound,
            optimal: plan.optimal,
            time_limited: plan.time_limited,
            depths: tour.depths(site).into_iter().map(|depth| depth as u32).collect(),
            rows_entered: tour.rows_entered(site),
            solve_seconds: plan.solve_time.0,
            metres: tour.length().0,
            watt_hours: tour.watt_hours(site).unwrap_or(f64::NAN),
            minutes: tour.minutes(site),
            shortfall: plan.missing().0,
            grid_digest: planned.map.grid.as_ref().map(Grid::digest).unwrap_or_default(),
            situation: situation::to_json(&planned.inputs, tour.walk.stretches()),
            adjusted: planned.adjusted,
        }
    }
}
