//! One band of a GeoTIFF: its values, and where each pixel lies.

mod attribute_table;
mod classes;
mod geo_keys;
mod metadata;
mod pixels;
mod placement;
mod raster;
mod tiff_file;

pub use raster::{Band, GeoTiff, Window};
