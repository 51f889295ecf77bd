//! What the reader of each format gives.

use anyhow::Result;

use crate::gis::crs_name::CrsName;
use crate::gis::geometry::Geometry;

/// Of a file, and of each part of a shapefile.
pub const MAX_BYTES: u64 = 128 << 20;

pub struct Features {
    pub all: Vec<Feature>,
    /// What the file says of its coordinates, or why that cannot be read.
    pub crs: Result<Option<CrsName>>,
}

#[derive(Default)]
pub struct Feature {
    pub parts: Vec<Geometry>,
    /// Names and values. Numbers have decimal points.
    pub properties: Vec<(String, String)>,
}
