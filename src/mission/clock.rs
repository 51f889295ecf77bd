//! The mission's own time.

use oasp_core::units::Seconds;

/// Ticks come many times a second, so a longer step is the clock being set, and no time has passed.
const LONGEST_STEP: Seconds = Seconds(5.0);

/// Counts the time that has passed. All time-outs use this, so they survive a clock that is set.
#[derive(Default)]
pub(crate) struct Clock {
    pub now: Seconds,
    /// What the caller's clock read last.
    callers: Option<Seconds>,
}

impl Clock {
    /// On the caller's clock.
    pub fn time(&self) -> Seconds {
        self.callers.unwrap_or_default()
    }

    /// Says whether the caller's clock has jumped back.
    pub fn set(&mut self, time: Seconds) -> bool {
        let step = time - self.callers.replace(time).unwrap_or(time);
        if (Seconds::ZERO..=LONGEST_STEP).contains(&step) {
            self.now += step;
        }
        step < Seconds::ZERO
    }
}
