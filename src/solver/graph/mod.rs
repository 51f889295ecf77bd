//! The aisle graph and tours on it, in integer costs and rewards.
//!
//! Rows hang on a junction line, the dock is somewhere on that line, and the robot may already be
//! out. The graph is a tree, so a tour is a depth for each row.

mod aisle_graph;
mod check;
mod choices;
mod description;
mod divisor;
mod row_table;
mod tour;

pub use aisle_graph::AisleGraph;
pub(crate) use aisle_graph::ResidualRow;
pub use check::TourFault;
pub(crate) use choices::{Choices, Side};
pub use description::{GraphError, Row, Start, Stop};
pub use divisor::common_divisor;
pub use tour::Tour;
