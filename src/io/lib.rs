//! Users' files: field files, surveys and route graphs, and rewards from tables, maps and a GIS.

pub mod field;
pub mod files;
pub mod gis;
pub mod parameter_file;
mod plane;
pub mod rewards;
pub mod statistics;
pub mod stopwatch;
