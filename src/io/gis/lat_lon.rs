//! A place on the Earth.

use std::fmt;
use std::str::FromStr;

use anyhow::{Context, Result, ensure};

use crate::plane;

/// Degrees, on WGS 84 unless a file or a field names another geodetic datum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LatLon {
    pub latitude: f64,
    pub longitude: f64,
}

impl LatLon {
    pub fn new(latitude: f64, longitude: f64) -> Result<Self> {
        ensure!(
            latitude.abs() <= 180.0 && longitude.abs() <= 180.0,
            "latitude {latitude}, longitude {longitude} are not degrees; give decimal degrees, or name a file's coordinates with --crs EPSG:N or --crs local"
        );
        ensure!(
            latitude.abs() <= 90.0,
            "the latitude is {latitude}, past the pole, so latitude and longitude seem swapped; swap them back"
        );
        Ok(Self { latitude, longitude })
    }

    /// The least latitude and the least longitude of one or more places.
    pub fn south_west(places: impl IntoIterator<Item = Self>) -> Self {
        let [low, _] = plane::bounds(places.into_iter().map(|it| [it.longitude, it.latitude]));
        Self { latitude: low.y.min(90.0), longitude: low.x.min(180.0) }
    }
}

impl FromStr for LatLon {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let degrees = text
            .split_once(',')
            .and_then(|(a, b)| a.trim().parse().ok().zip(b.trim().parse().ok()));
        let (latitude, longitude) =
            degrees.context("give latitude and longitude in degrees, such as 44.84,-0.58")?;
        Self::new(latitude, longitude)
    }
}

impl fmt::Display for LatLon {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let side =
            |degrees: f64, [plus, minus]: [char; 2]| if degrees < 0.0 { minus } else { plus };
        let (north, east) = (side(self.latitude, ['N', 'S']), side(self.longitude, ['E', 'W']));
        write!(out, "{:.5} {north}, {:.5} {east}", self.latitude.abs(), self.longitude.abs())
    }
}
