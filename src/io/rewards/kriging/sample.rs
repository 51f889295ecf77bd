//! A measurement at a place.

use nalgebra::Point2;

/// How many of the nearest samples an estimate draws on.
pub const NEIGHBOURS: usize = 32;

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub at: Point2<f64>,
    pub value: f64,
}
