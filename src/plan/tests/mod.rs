//! Plans on real layouts, against arithmetic by hand and brute force on the geometry itself.

mod by_hand;
pub mod layout;
mod properties;

use super::{Job, Plan, Search, Situation};
use crate::field::Field;
use crate::rewards::Rewards;
use crate::solver::Algorithm;

pub fn field_from(yaml: &str) -> Field {
    crate::files::yaml::parse::<crate::field::file::FieldFile>(yaml, "test").unwrap().validate("test").unwrap()
}

fn plan(field: &Field, rewards: &Rewards, situation: &Situation, budget: f64, algorithm: Algorithm) -> Plan {
    Job { field, rewards, situation }.plan(budget, Search { algorithm, time_limit_s: None, clock: &|| 0.0 }).unwrap()
}
