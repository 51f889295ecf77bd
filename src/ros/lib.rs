//! The ROS 2 executables: r2r types to events, and effects to r2r calls. Nothing is decided here.

// Without ROS this crate is empty, so that the whole workspace builds anywhere.
#![cfg(feature = "r2r")]

mod action_client;
mod action_server;
mod arguments;
mod convert;
mod listener;
mod logger;
mod parameter_value;
mod parameters;
mod passed_time;
pub mod planner;
mod process;
mod remapping;
mod remote_parameters;
pub mod reward_publisher;
pub mod sim_robot;
