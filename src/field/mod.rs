//! A site as users describe it: its file, its checks, and the network that it becomes.

mod access;
pub mod check;
mod contacts;
mod field;
pub mod file;
mod joining;
mod nodes;
mod plants;
pub mod route_graph;
mod row_order;
pub mod survey;
#[cfg(test)]
mod tests;
pub mod turns;
mod validate;

pub use access::cut_off_by_closures;
pub use field::{Field, MAX_COORDINATE_M, MAX_ROWS, MAX_STOPS, PlantSide, Sampling};
pub use plants::{Plants, names_plants};
pub use validate::{Problem, read, validate, validate_leniently};
