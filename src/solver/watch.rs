//! Asks the caller for the time often enough, but not in every turn of an inner loop.

/// Steps of a few nanoseconds each between two questions.
const STEPS_BETWEEN_LOOKS: usize = 2048;

/// The search has to stop.
pub(super) struct TimeUp;

pub(super) struct Watch<'a> {
    time_is_up: &'a dyn Fn() -> bool,
    steps: usize,
}

impl<'a> Watch<'a> {
    pub fn new(time_is_up: &'a dyn Fn() -> bool) -> Self {
        Self { time_is_up, steps: 0 }
    }

    pub fn look(&mut self) -> Result<(), TimeUp> {
        self.steps = 0;
        if (self.time_is_up)() { Err(TimeUp) } else { Ok(()) }
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), TimeUp> {
        self.steps += steps;
        if self.steps < STEPS_BETWEEN_LOOKS { Ok(()) } else { self.look() }
    }
}
