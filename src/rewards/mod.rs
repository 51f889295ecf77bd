//! A value for each stop, from a grid, a table, a map, a raster, points or zones.

mod bare_lanes;
mod cells;
pub mod grid;
mod kriging;
mod location;
pub mod map;
mod no_data;
pub mod obstacles;
mod options;
mod placing;
mod plant_means;
mod points;
pub mod raster;
mod samples;
pub mod sampling;
pub mod source;
mod stop_index;
mod sums;
mod table;
#[cfg(any(feature = "ros", test))]
pub mod to_grid;
mod value_column;
mod values;
mod zones;

pub use cells::Cells;
pub use options::Options;
pub use values::Rewards;
