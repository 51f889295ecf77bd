//! Takes the rewards, the battery and the pose, and keeps a plan that fits them.

pub(crate) mod blockages;
pub(crate) mod course;
mod damping;
pub(crate) mod joints;
pub(crate) mod margin;
pub mod planned;
mod planner;
pub(crate) mod progress;
pub(crate) mod replanner;
pub mod request;
mod undriven;

pub(crate) use planner::Planner;
