//! The choices that a survey leaves open.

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
    /// This far to the left of each line, looking into the rows; negative for the right.
    Offset { left_m: f64 },
    /// On the lines, which then mark lanes and not plants.
    AsGiven,
}
