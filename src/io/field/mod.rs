//! A site as users describe it: its file, its checks, and the network that it becomes.

mod access;
pub mod check;
mod contacts;
pub mod file;
mod implied_roads;
mod joining;
mod lanes;
mod load;
#[cfg(test)]
mod load_tests;
pub mod route_graph;
mod settings;
pub mod survey;
#[cfg(test)]
mod tests;
pub mod turns;
mod validate;

pub use access::cut_off_by_closures;
pub use validate::{Problem, parse, read, validate, validate_leniently};
