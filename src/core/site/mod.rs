//! Where the robot works: a network in its frame, and what else the field file says of it.

mod datum;
mod load;
mod nodes;
mod plants;
mod site;

pub use datum::Datum;
pub use load::{Load, LoadKind, Station};
pub use nodes::Nodes;
pub use plants::Plants;
pub use site::{MAX_COORDINATE_M, MAX_ROWS, MAX_STOPS, PlantSide, Sampling, Site};
