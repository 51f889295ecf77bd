//! How much time has passed by a clock that may be set forwards or back.

use std::time::{Duration, Instant};

/// A simulation that runs fast gains on the wall clock too, but by less between two readings.
const MAX_GAIN: Duration = Duration::from_secs(2);

pub struct PassedTime {
    total: Duration,
    last: Option<(Duration, Instant)>,
}

impl PassedTime {
    pub const fn new() -> Self {
        Self { total: Duration::ZERO, last: None }
    }

    /// Takes what the clock reads at the instant `wall`, and returns the total so far.
    pub fn advance(&mut self, reading: Duration, wall: Instant) -> Duration {
        if let Some((last_reading, last_wall)) = self.last.replace((reading, wall)) {
            let (step, on_the_wall) = (reading.saturating_sub(last_reading), wall - last_wall);
            self.total += if step > on_the_wall + MAX_GAIN { on_the_wall } else { step };
        }
        self.total
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each reading is in seconds on the clock, and seconds on the wall.
    fn total(readings: &[(u64, u64)]) -> u64 {
        let (mut passed, start) = (PassedTime::new(), Instant::now());
        let totals = readings.iter().map(|&(clock, wall)| {
            passed.advance(Duration::from_secs(clock), start + Duration::from_secs(wall))
        });
        totals.max().unwrap().as_secs()
    }

    #[test]
    fn a_step_of_the_clock_is_no_time() {
        assert_eq!(total(&[(100, 0), (101, 1), (162, 2), (163, 3)]), 3);
        assert_eq!(total(&[(100, 0), (101, 1), (41, 1), (42, 2)]), 2);
    }

    #[test]
    fn a_fast_or_paused_simulation_and_a_stalled_process_go_by_the_clock() {
        assert_eq!(total(&[(100, 0), (101, 0), (102, 0)]), 2);
        assert_eq!(total(&[(100, 0), (100, 60)]), 0);
        assert_eq!(total(&[(100, 0), (160, 60)]), 60);
    }
}
