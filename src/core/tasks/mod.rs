//! The work on a site, and how the cells of a grid become its rewards.

pub mod cells;
pub mod grid;
pub mod plant_means;
pub mod sampling;
pub mod stop_index;
mod sums;
mod task;
mod tasks;

pub use task::{Side, Task, TaskEntry, TaskKey};
pub use tasks::{BadReward, Tasks, Values};
