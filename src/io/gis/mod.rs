//! Latitude and longitude, how they become metres in a field's frame, and the formats of a GIS.

mod angle;
mod arcs;
mod beside;
mod coordinates;
mod crs;
mod crs_name;
mod dbf;
mod definition;
mod features;
mod frame;
mod geodetic_datum;
mod geometry;
pub(crate) mod geotiff;
mod lat_lon;
mod layer;
pub(crate) mod positions;
mod shift;
mod unit;
mod wkt;
mod xml_tree;

pub(crate) use coordinates::{Coordinates, Projection, Spread};
pub use crs_name::CrsName;
pub use frame::Frame;
pub(crate) use geometry::{Geometry, Xy, is_origin};
pub use geotiff::GeoTiff;
pub use lat_lon::LatLon;
pub(crate) use layer::Layer;
pub use layer::Selection;
pub(crate) use shift::WGS_84;
