//! What a driver's `charge` and `current` say was drawn on this trip, in shares of a full charge.
//!
//! Only differences count, so a `charge` that is wrong by a constant does no harm.

use oasp_core::units::Seconds;

use crate::event::BatteryMessage;

/// More than this many times the power of driving is a wrong unit, such as mA.
const MOST_POWER: f64 = 20.0;
/// Nobody knows what flowed during a longer silence.
const LONGEST_SAMPLE: Seconds = Seconds(10.0);

#[derive(Clone, Copy, Default)]
pub struct CoulombCounter {
    first_charge: Option<f64>,
    by_charge: f64,
    by_current: f64,
}

impl CoulombCounter {
    /// `power` is the share of a charge that a second of driving takes, and `full_wh` what a full
    /// charge holds, if that is known.
    pub fn take(
        &mut self,
        message: &BatteryMessage,
        elapsed: Seconds,
        power: f64,
        full_wh: Option<f64>,
    ) {
        let positive = |value: f32| (value > 0.0 && value.is_finite()).then_some(f64::from(value));
        let capacity_ah = positive(message.capacity).or(positive(message.design_capacity));
        let charge = positive(message.charge).zip(capacity_ah).map(|(ah, full)| ah / full);
        if let Some(charge) = charge.filter(|&charge| charge < 1.5) {
            self.by_charge = *self.first_charge.get_or_insert(charge) - charge;
        }
        let by_voltage = || full_wh.zip(positive(message.voltage)).map(|(wh, volts)| wh / volts);
        // Drivers disagree on the sign.
        let rate = positive(message.current.abs())
            .zip(capacity_ah.or_else(by_voltage))
            .map(|(amperes, full_ah)| amperes / full_ah / 3600.0);
        if let Some(rate) = rate.filter(|&rate| rate < MOST_POWER * power) {
            self.by_current += rate * elapsed.min(LONGEST_SAMPLE).0;
        }
    }

    /// The more of the two counts; `None` if neither has moved.
    pub fn drawn(&self) -> Option<f64> {
        Some(self.by_charge.max(self.by_current)).filter(|&drawn| drawn > 0.0)
    }
}
