//! From a survey of plants to a field of lanes that keep clear of them.

mod block;
mod blocks;
mod clearance;
mod course;
mod gaps;
mod import;
mod kinds;
mod lanes;
mod layout;
mod lines;
mod links;
mod names;
mod numbers;
mod plant_line;

pub use import::import;
pub use layout::{Lanes, Layout, Side};
pub use lines::{Naming, Survey};
