//! A value for each stop, from a grid or a table.

pub mod grid;
pub mod sampling;
pub mod table;
mod values;

pub use values::Rewards;
