//! A value for each stop, from a grid, a table, a map, a raster or points.

pub mod grid;
mod long_table;
mod plain_table;
mod row_names;
pub mod sampling;
pub mod source;
mod values;

pub use values::Rewards;
