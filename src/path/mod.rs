//! A walk as poses: the whole path for people and planners, and single legs for a controller.

mod drive;
mod leg;
mod smoothing;
#[cfg(test)]
mod tests;
mod trajectory;
mod waypoints;

pub use drive::{Drive, Sighting};
#[cfg(feature = "ros")]
pub use leg::LegPose;
pub use leg::{Gear, Leg, LegId};
pub use trajectory::{PathPoint, Trajectory};
pub use waypoints::{Detail, Waypoint, waypoints};
