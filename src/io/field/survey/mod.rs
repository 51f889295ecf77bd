//! From a survey of plants to a field of lanes that keep clear of them.

mod block;
mod blocks;
mod clearance;
mod course;
mod gaps;
mod import;
mod kinds;
mod lanes;
mod lines;
mod links;
mod names;
mod numbers;
mod plant_line;

use anyhow::{Result, ensure};
pub use import::import;
pub use lines::{Naming, Survey};
use nalgebra::Vector2;
use oasp_core::site::Datum;

use crate::gis::Xy;

/// What the user says of the site.
pub struct Layout {
    pub lanes: Lanes,
    pub open_side: Side,
    /// The free strip at each open end of the plants; a road runs along its middle.
    pub headland_m: f64,
    /// Needed unless the survey is of the lanes themselves.
    pub robot_width_m: Option<f64>,
    /// Without it, there is a stop at each plant.
    pub stop_spacing_m: Option<f64>,
    /// Whether every record is a plant or a row, whatever it looks like.
    pub keeps_all: bool,
    pub datum: Option<Datum>,
    /// Latitude and longitude, or x and y if the survey is local.
    pub dock: Option<Xy>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
pub enum Side {
    North,
    East,
    South,
    West,
    /// Both ends; the entrances are the south or west ones
    Both,
}

/// Where the robot drives.
#[derive(Clone, Copy)]
pub enum Lanes {
    /// Midway between neighbouring lines.
    Between,
    /// The same in every second gap, serving the lines on both sides.
    Alternate,
    /// This far to the left of each line, looking into the rows; negative for the right.
    Offset { left_m: f64 },
    /// On the lines, which then mark lanes and not plants.
    AsGiven,
}

impl Side {
    /// The way into the rows from this side.
    pub(crate) fn inwards(self) -> Option<Vector2<f64>> {
        match self {
            Self::North => Some(-Vector2::y()),
            Self::South => Some(Vector2::y()),
            Self::East => Some(-Vector2::x()),
            Self::West => Some(Vector2::x()),
            Self::Both => None,
        }
    }
}

/// Refuses more listed stops than fit in a field file.
pub(crate) fn ensure_stops_fit(length_m: f64, spacing_m: Option<f64>) -> Result<()> {
    const MAX_LISTED_STOPS: f64 = 1e7;
    ensure!(
        spacing_m.is_none_or(|spacing| length_m / spacing <= MAX_LISTED_STOPS),
        "there would be more stops than the limit of {MAX_LISTED_STOPS}; widen --stop-spacing"
    );
    Ok(())
}
