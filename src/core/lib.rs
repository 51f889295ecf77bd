//! The model and the one way in: a [`Site`](site::Site), its [`Tasks`](tasks::Tasks) and vehicles
//! make a [`Problem`](plan::Problem), and solving that gives a checked [`Plan`](plan::Plan).
//!
//! Nothing here reads a file or a clock.

pub mod network;
pub mod path;
pub mod plan;
pub mod quaternion;
pub mod quote;
pub mod site;
pub mod tasks;
pub mod units;
pub mod walk;
