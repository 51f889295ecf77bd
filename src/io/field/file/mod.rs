//! The field file as it is written, key for key. Nothing else depends on these shapes.

mod entries;
mod v1;
mod v3;

#[cfg_attr(not(test), allow(unused_imports, reason = "only tests name it"))]
pub use entries::EnergyEntry;
pub use entries::{Position, SamplingName};
pub use v3::{FieldFile, PlantsEntry, RoadEntry, RowEntry};
