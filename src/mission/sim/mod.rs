//! The simulated robot of `sim_robot` and of the mission's tests. No I/O and no clock.

pub mod follower;
mod localiser;
mod motors;
mod robot;
pub mod settings;
#[cfg(test)]
mod tests;

pub use localiser::Localiser;
pub use motors::Velocity;
pub use robot::{MAX_STEP_S, Robot};
