//! The time by which the robot must be home.

use oasp_core::units::Seconds;

/// No plan uses this share of a shift, which is left for what holds the robot up.
const RESERVE: f64 = 0.05;
const LEAST_RESERVE: Seconds = Seconds(5.0);
const LARGEST_RESERVE: Seconds = Seconds(600.0);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shift {
    pub length: Seconds,
    /// Below zero once it is over.
    pub left: Seconds,
}

impl Shift {
    pub fn new(length: Seconds) -> Self {
        Self { length, left: length }
    }

    pub fn reserve(self) -> Seconds {
        (self.length * RESERVE).clamp(LEAST_RESERVE, LARGEST_RESERVE)
    }

    /// What a plan may take.
    pub fn available(self) -> Seconds {
        self.left - self.reserve()
    }

    /// How far a plan may run over before it is changed.
    pub fn tolerance(self) -> Seconds {
        self.reserve() / 4.0
    }
}
