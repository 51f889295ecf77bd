//! The mission on a virtual clock, without ROS.
#![allow(clippy::float_cmp, reason = "round figures must come out exactly")]

mod budgets;
mod disk;
mod docking;
mod driving;
mod faults;
mod harsh;
mod nav2;
mod networks;
mod replanning;
mod restarts;
mod site;
mod steering;
mod tool;
mod unattended;
mod world;
