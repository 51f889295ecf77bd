//! A value for each stop, from a grid, a table, a map, a raster, points or zones.

mod bare_lanes;
mod kriging;
mod location;
pub mod map;
mod no_data;
pub mod obstacles;
mod options;
mod placing;
mod points;
pub mod raster;
mod samples;
mod sampling;
mod source;
mod table;
pub mod to_grid;
mod value_column;
mod zones;

pub use options::Options;
pub use source::load;
