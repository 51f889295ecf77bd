//! How far a battery's voltage has followed the last changes of its load.
//!
//! A gauge that goes by voltage reads low under load and high on the charger, and takes from a
//! second to many minutes to follow. Any such lag is close to a sum of a few exponential ones.

use oasp_core::units::Seconds;

const TIME_CONSTANTS_S: [f64; 4] = [1.0, 6.0, 36.0, 216.0];
pub const LIFTS: usize = TIME_CONSTANTS_S.len();
pub const OFFSETS: usize = 2 * LIFTS;

/// From 0 to 1 for each time constant: how far the battery has recovered from driving, and then how
/// much is left of the charger's lift.
#[derive(Clone, Copy)]
pub struct Relaxation(pub [f64; OFFSETS]);

impl Relaxation {
    pub const LOADED: Self = Self([0.0; OFFSETS]);
    pub const RESTED: Self = Self([1.0, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0]);
    pub const CHARGED: Self = Self([1.0; OFFSETS]);
    /// The part of a rest that comes at once.
    pub const QUICK: Self = Self([1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);

    /// For a robot that is off its charger.
    pub fn advance(&mut self, elapsed: Seconds, is_driving: bool) {
        let target = if is_driving { Self::LOADED } else { Self::RESTED };
        let kept = TIME_CONSTANTS_S.map(|constant| (-elapsed.0 / constant).exp());
        for ((value, target), kept) in self.0.iter_mut().zip(target.0).zip(kept.iter().cycle()) {
            *value = target + (*value - target) * kept;
        }
    }
}
