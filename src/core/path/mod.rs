//! A walk as poses: the whole path for people and planners, and single legs for a controller.

mod drive;
mod leg;
mod smoothing;
mod trajectory;
mod waypoints;

pub use drive::{Drive, Sighting};
pub use leg::{Gear, Leg, LegId, LegPose};
pub use trajectory::{PathPoint, Trajectory};
pub use waypoints::{Detail, Waypoint, waypoints};
