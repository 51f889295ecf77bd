//! Plans on real layouts, against arithmetic by hand and brute force on the geometry itself.

mod by_hand;
mod networks;
mod properties;
mod sites;

use oasp_core::network::Situation;
use oasp_core::plan::{Job, Plan, Problem, Search};
use oasp_core::site::Site;
use oasp_core::tasks::Tasks;
use oasp_core::units::{Cost, Seconds};
use oasp_solver::Algorithm;

pub fn plan(
    field: &Site,
    rewards: &Tasks,
    situation: &Situation,
    budget: f64,
    algorithm: Algorithm,
) -> Plan {
    let search = Search { algorithm, time_limit: None, clock: &|| Seconds::ZERO };
    Problem::new(Job { site: field, tasks: rewards, situation })
        .unwrap()
        .plan(Cost(budget), search)
        .unwrap()
}
