//! One straight drive, as Nav2 is given it.

use nalgebra::Vector2;

use crate::field::{Field, Place, Point, Stretch};

/// Nav2's controller crashes or gives up on paths with poses much further apart.
const POSE_SPACING_M: f64 = 0.1;
/// Surveyed stops this near a straight line need no leg of their own.
const STRAIGHT_M: f64 = 0.03;
/// Keeps a goal to ten thousand poses.
const LONGEST_M: f64 = 1000.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Leg {
    pub frame: String,
    pub from: Point,
    pub to: Point,
    /// The robot drives it backwards.
    pub reverse: bool,
}

impl Leg {
    /// Points from one end to the other.
    pub fn points(&self) -> impl Iterator<Item = Point> {
        let steps = ((self.to - self.from).norm() / POSE_SPACING_M).ceil().max(1.0) as usize;
        (0..=steps).map(move |step| self.from.lerp(&self.to, step as f64 / steps as f64))
    }

    /// The way that the robot faces.
    pub fn yaw(&self) -> f64 {
        let facing = if self.reverse { self.from - self.to } else { self.to - self.from };
        facing.y.atan2(facing.x)
    }
}

/// The first straight part of the way from one place to another, if they differ.
pub(super) fn first_stretch(field: &Field, from: Place, to: Place) -> Option<Stretch> {
    let stretch = field.way(from, to).next()?;
    let limit = stretch.to.clamp(stretch.from - LONGEST_M, stretch.from + LONGEST_M);
    Some(Stretch { to: field.line(stretch.track).straight_until(stretch.from, limit, STRAIGHT_M), ..stretch })
}

/// The way of travel on a straight stretch, seen from above.
pub(super) fn direction(field: &Field, stretch: Stretch) -> Vector2<f64> {
    let line = field.line(stretch.track);
    (line.point(stretch.to) - line.point(stretch.from)).xy().try_normalize(0.0).unwrap_or_default()
}

/// How far a point lies before the end of a straight stretch; negative past it.
pub(super) fn metres_to_go(field: &Field, stretch: Stretch, point: Point) -> f64 {
    (field.point(stretch.end()) - point).xy().dot(&direction(field, stretch))
}
