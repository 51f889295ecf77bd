//! What people and programs read.

pub mod chart;
mod columns;
pub mod geojson;
pub mod image;
pub mod json;
pub mod mission;
pub mod picture;
pub mod schedule;
pub mod tables;
pub mod text;
mod visits;
mod wgs_84;
