//! Tells from odometry when the base has stopped rolling.

use oasp_core::network::Point;
use oasp_core::units::Seconds;

/// A robot stands once its odometry has kept within this distance for this long.
const STILL_M: f64 = 0.005;
const STILL_FOR: Seconds = Seconds(0.2);

#[derive(Default)]
pub(crate) struct Standstill {
    /// Where odometry has had the robot, and since when.
    at: Option<(Point, Seconds)>,
}

impl Standstill {
    pub fn watch(&mut self, odometry: Point, now: Seconds) {
        if self.at.is_none_or(|(point, _)| (odometry - point).norm() > STILL_M) {
            self.at = Some((odometry, now));
        }
    }

    pub fn stands(&self, now: Seconds) -> bool {
        self.at.is_none_or(|(_, since)| now - since >= STILL_FOR)
    }
}
