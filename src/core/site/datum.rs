//! Where a site lies on the Earth.

/// The origin of a site's frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Datum {
    pub latitude: f64,
    pub longitude: f64,
    /// The ground's height above the ellipsoid. A degree is longer up there: by 16 mm a kilometre for each 100 m.
    pub altitude: f64,
    /// The EPSG code of the geographic system that the latitude and longitude are in.
    pub crs: u32,
}
