//! What `plan_summary` says of a plan, for the live node and for bags alike.

use oasp_mission::formats::situation;
use oasp_mission::planner::planned::Planned;

/// `msg/PlanSummary.msg` without its header; that file explains each field.
#[derive(Clone, Debug, PartialEq)]
pub struct Summary {
    pub plan_number: u32,
    pub reason: String,
    pub note: String,
    pub algorithm: String,
    pub unit: String,
    pub budget: f64,
    pub cost: f64,
    pub reward: f64,
    pub total_reward: f64,
    pub upper_bound: f64,
    pub optimal: bool,
    pub time_limited: bool,
    pub depths: Vec<u32>,
    pub rows_entered: Vec<String>,
    pub solve_seconds: f64,
    pub metres: f64,
    pub watt_hours: f64,
    pub minutes: f64,
    pub shortfall: f64,
    pub grid_digest: String,
    pub situation: String,
    pub adjusted: bool,
}

impl From<&Planned> for Summary {
    fn from(planned: &Planned) -> Self {
        let (plan, site) = (&planned.plan, &planned.map.site);
        // On a comb, the depths and the order of the rows tell the whole route.
        let walk = site.network.comb().is_none().then(|| plan.walk.stretches());
        Self {
            plan_number: planned.number,
            reason: planned.reason.name().to_owned(),
            note: planned.note.clone(),
            algorithm: plan.algorithm.name().to_owned(),
            unit: site.unit().to_owned(),
            budget: plan.budget.0,
            cost: plan.cost.0,
            reward: plan.reward,
            total_reward: plan.total_reward,
            upper_bound: plan.upper_bound,
            optimal: plan.optimal,
            time_limited: plan.time_limited,
            depths: plan.depths(site).into_iter().map(|depth| depth as u32).collect(),
            rows_entered: plan.rows_entered(site),
            solve_seconds: plan.solve_time.0,
            metres: plan.length().0,
            watt_hours: plan.watt_hours(site).unwrap_or(f64::NAN),
            minutes: plan.minutes(site),
            shortfall: plan.missing().0,
            grid_digest: planned.map.grid.digest(),
            situation: situation::to_json(&planned.situation, walk),
            adjusted: planned.adjusted,
        }
    }
}
