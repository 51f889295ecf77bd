//! The mission on a virtual clock, without ROS.
#![allow(clippy::float_cmp, reason = "round figures must come out exactly")]

mod budgets;
mod closures;
mod disk;
mod docking;
mod driving;
mod faults;
mod harsh;
#[path = "../../core/tests/ladder.rs"]
#[allow(dead_code, reason = "shared with the tests of the core")]
pub mod ladder;
#[path = "../../core/tests/layout.rs"]
#[allow(dead_code, reason = "shared with the tests of the core")]
mod layout;
mod loads;
mod nav2;
mod networks;
mod orders;
mod replanning;
mod restarts;
mod shifts;
mod site;
mod steering;
mod tool;
mod unattended;
mod work;
mod world;

pub fn field_from(yaml: &str) -> oasp_core::site::Site {
    oasp_io::field::parse(yaml, "test").unwrap()
}
