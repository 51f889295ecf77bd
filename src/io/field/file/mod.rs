//! The field file as it is written, key for key. Nothing else depends on these shapes.

mod entries;
mod file;

pub use entries::{EnergyEntry, LoadEntry, Position, SamplingName};
pub use file::{FieldFile, PlantsEntry, RoadEntry, RowEntry, StationEntry};
