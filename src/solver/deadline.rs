//! A time limit that asks the caller's clock often enough, but not in every turn of an inner loop.

/// Steps of a few nanoseconds each between two checks.
const STEPS_BETWEEN_CHECKS: usize = 2048;

/// The deadline has passed, and the search has to stop.
pub(crate) struct Expired;

/// Work is counted, not timed, so the same input checks the clock at the same points.
pub(crate) struct Deadline<'a> {
    time_is_up: &'a dyn Fn() -> bool,
    steps_since_check: usize,
    steps_before: u64,
    /// The work after which it has passed, whatever the clock says.
    last_step: u64,
}

impl<'a> Deadline<'a> {
    pub fn new(time_is_up: &'a dyn Fn() -> bool) -> Self {
        Self { time_is_up, steps_since_check: 0, steps_before: 0, last_step: u64::MAX }
    }

    /// From now on it also passes after so much more work.
    pub fn allow_steps(&mut self, steps: u64) {
        self.last_step = self.steps().saturating_add(steps);
    }

    /// All the work that has been counted.
    pub fn steps(&self) -> u64 {
        self.steps_before + self.steps_since_check as u64
    }

    /// Asks the clock now.
    pub fn check(&mut self) -> Result<(), Expired> {
        self.steps_before += std::mem::take(&mut self.steps_since_check) as u64;
        if self.steps_before > self.last_step || (self.time_is_up)() {
            Err(Expired)
        } else {
            Ok(())
        }
    }

    /// Counts `steps` of work, and asks the clock if enough have been done.
    #[inline]
    pub fn tick(&mut self, steps: usize) -> Result<(), Expired> {
        self.steps_since_check += steps;
        if self.steps_since_check < STEPS_BETWEEN_CHECKS { Ok(()) } else { self.check() }
    }
}
