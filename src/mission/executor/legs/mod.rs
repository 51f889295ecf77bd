//! One Nav2 goal after another.

pub mod controller;
pub(crate) mod legs;
pub(crate) mod retreat;
mod trajectories;
