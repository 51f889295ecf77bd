//! ROS parameters without ROS: how an executable declares its own, and the planner's.

mod planner;
mod spelling;
pub mod table;
#[cfg(test)]
mod tests;
pub mod validation;

pub(crate) use planner::unless_off;
pub use planner::{LeaveRow, Settings};
pub use validation::Parameters;
