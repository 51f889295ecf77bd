//! Where the robot is, by TF.

mod error;
mod jumps;
pub(crate) mod tracker;
pub(crate) mod transforms;

pub use error::PoseError;
