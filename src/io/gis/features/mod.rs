//! The vector formats of a GIS.

mod feature;
mod geojson;
mod geopackage;
mod isoxml;
mod open;
mod shapefile;
mod xml;
mod xml_geometry;

pub use feature::Features;
pub use open::{is_gis_file, read};
