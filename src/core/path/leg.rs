//! One goal for a path-following controller.

use crate::network::Point;

/// Tells the results of one leg from those of an earlier one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LegId(pub u64);

/// Which end of the robot goes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gear {
    Forward,
    Reverse,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LegPose {
    pub point: Point,
    /// The way that the robot faces.
    pub yaw: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Leg {
    pub id: LegId,
    pub frame: String,
    /// At least two.
    pub poses: Vec<LegPose>,
    pub gear: Gear,
    /// The robot is to turn on the spot to the yaw of the last pose.
    pub ends_with_turn: bool,
}

impl Gear {
    pub fn opposite(self) -> Self {
        if self == Self::Forward { Self::Reverse } else { Self::Forward }
    }
}
