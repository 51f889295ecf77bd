//! The aisle graph and tours on it, in integer costs and rewards.
//!
//! Rows hang on a junction line, the dock is somewhere on that line, and the robot may already be
//! out. The graph is a tree, so a tour is a depth for each row.

mod aisle_graph;
mod check;
mod description;
mod divisor;
mod team;
mod tour;

pub use aisle_graph::AisleGraph;
pub(crate) use aisle_graph::{Choices, Side};
pub use check::TourFault;
pub use description::{GraphError, Row, Start, Stop};
pub(crate) use divisor::common_divisor;
pub(crate) use team::Part;
pub use tour::Tour;
