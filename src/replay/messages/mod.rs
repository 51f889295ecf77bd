//! ROS messages as bytes, without ROS: what the node publishes, and what a bag holds.

pub(crate) mod cdr;
pub mod decode;
pub mod encode;
mod role;
pub mod summary;
mod types;

pub use role::Role;
