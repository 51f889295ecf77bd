//! Latitude and longitude, how they become metres in a field's frame, and the formats of a GIS.

mod advice;
mod angle;
mod arcs;
mod beside;
mod code_page;
mod coordinates;
mod crs;
mod crs_name;
mod dbf;
mod definition;
mod features;
mod frame;
mod geodetic_datum;
mod geometry;
pub mod geotiff;
mod lat_lon;
mod layer;
pub mod positions;
mod shift;
mod unit;
mod wkt;
mod xml_tree;

pub use advice::advice_on_fields;
pub use coordinates::{Coordinates, Projection, Spread};
pub use crs_name::CrsName;
pub use features::is_gis_file;
pub use frame::Frame;
pub use geometry::{Geometry, Xy, is_origin};
pub use geotiff::GeoTiff;
pub use lat_lon::LatLon;
pub use layer::{Layer, Selection};
