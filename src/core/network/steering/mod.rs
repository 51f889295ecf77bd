//! The turns of a robot that steers like a car. It keeps to the rows, and takes curves in place of
//! the roads between them.

mod ground;
mod manoeuvre;
mod parts;
mod turner;

pub use manoeuvre::{Manoeuvre, Pose, Sample, Search};
pub use parts::{Part, Turn, heading_at, is_in_line, is_last_bit_to_dock, leaving_dock, parts};
pub use turner::{Detour, Steering};
