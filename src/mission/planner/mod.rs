//! Takes the rewards, the battery and the pose, and keeps a plan that fits them.

pub(crate) mod blockages;
mod closed_lanes;
pub(crate) mod course;
mod damping;
pub mod inputs;
pub(crate) mod joints;
pub(crate) mod margin;
mod orders;
pub mod planned;
mod planner;
pub(crate) mod progress;
pub(crate) mod replanner;
pub mod request;
mod serving;
mod undriven;
pub mod what_if;

pub(crate) use planner::Planner;
