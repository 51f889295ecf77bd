//! The aisle graph and tours on it, in integer costs and rewards.
//!
//! Rows hang on a junction line, the dock is somewhere on that line, and the robot may already be
//! out. The graph is a tree, so a tour is a depth for each row.

mod aisle_graph;
mod check;
mod choices;
mod construction;
mod description;
mod divisor;
mod tour;

pub use aisle_graph::AisleGraph;
pub use check::TourFault;
pub(crate) use choices::{Choices, Side};
pub(crate) use construction::ResidualRow;
pub use description::{GraphError, Row, Start, Stop};
pub use divisor::common_divisor;
pub(crate) use divisor::divide;
pub use tour::Tour;
