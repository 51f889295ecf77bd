//! Where the robot is, by TF.

pub(crate) mod jumps;
pub(crate) mod tracker;
pub(crate) mod transforms;
