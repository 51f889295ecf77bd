//! The time of a replay, and when the mission's ticks are due.

use oasp_mission::event::TICK_S;

const TICK_NS: u64 = (TICK_S * 1e9) as u64;
/// After so many ticks of silence they thin out, so that a gap of years takes only thousands.
const DENSE_TICKS: u64 = 1200;

/// The node's clock is the recorder's, until a simulation takes it over.
#[derive(Default)]
pub struct Clock {
    first_ns: Option<u64>,
    recorded_ns: u64,
    simulated_ns: Option<u64>,
    node_ns: u64,
    /// The node's clock is on its way from the first to the second.
    gap: (u64, u64),
    next_tick_ns: u64,
}

impl Clock {
    /// A message was recorded at this time. Call [`tick`](Self::tick) to get there.
    pub fn record(&mut self, time_ns: u64) {
        // The files of a split bag may overlap a little, which is no jump back.
        self.recorded_ns = self.recorded_ns.max(time_ns);
        if self.first_ns.is_none() {
            self.first_ns = Some(time_ns);
            self.jump_to(time_ns);
        } else if self.simulated_ns.is_none() {
            self.head_for(self.recorded_ns);
        }
    }

    /// `/clock` said this. Call [`tick`](Self::tick) to get there.
    pub fn simulate(&mut self, time_ns: u64) {
        if self.simulated_ns.replace(time_ns).is_some_and(|earlier| time_ns >= earlier) {
            self.head_for(time_ns);
        } else {
            self.jump_to(time_ns);
        }
    }

    /// Goes a few ticks ahead of the bag, and waits for it there.
    pub fn run_ahead(&mut self) {
        self.head_for(self.simulated_ns.unwrap_or(self.recorded_ns).saturating_add(3 * TICK_NS));
    }

    fn head_for(&mut self, time_ns: u64) {
        self.gap = (self.node_ns, time_ns.max(self.node_ns));
    }

    fn jump_to(&mut self, time_ns: u64) {
        (self.node_ns, self.gap, self.next_tick_ns) = (time_ns, (time_ns, time_ns), time_ns);
    }

    /// Moves on to the next tick and says so, or else to the latest message. A tick at the very
    /// time of a message comes after it.
    pub fn tick(&mut self) -> bool {
        let (from, to) = self.gap;
        self.node_ns = self.next_tick_ns.min(to);
        let is_due = self.next_tick_ns < to;
        if is_due {
            let silence = self.node_ns.saturating_sub(from);
            let next = self.node_ns.saturating_add(TICK_NS.max(silence / DENSE_TICKS));
            self.next_tick_ns = next.min(to.saturating_add(TICK_NS));
        }
        is_due
    }

    pub fn node_ns(&self) -> u64 {
        self.node_ns
    }

    pub fn seconds(&self) -> f64 {
        std::time::Duration::from_nanos(self.node_ns).as_secs_f64()
    }

    /// Now, on the recorder's clock.
    pub fn bag_ns(&self) -> u64 {
        if self.simulated_ns.is_some() { self.recorded_ns } else { self.node_ns }
    }

    /// Seconds since the bag's first message.
    pub fn elapsed(&self) -> f64 {
        (self.bag_ns() - self.first_ns.unwrap_or(0)) as f64 / 1e9
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ticks_until(clock: &mut Clock, time_ns: u64) -> Vec<u64> {
        clock.record(time_ns);
        std::iter::from_fn(|| clock.tick().then(|| clock.node_ns())).collect()
    }

    #[test]
    fn ticks_keep_their_beat_between_messages() {
        let mut clock = Clock::default();
        assert_eq!(ticks_until(&mut clock, 7), [0; 0]);
        assert_eq!(ticks_until(&mut clock, 7 + TICK_NS + 9), [7, 7 + TICK_NS]);
        assert_eq!(ticks_until(&mut clock, 7 + 3 * TICK_NS), [7 + 2 * TICK_NS]);
        assert_eq!(clock.node_ns(), 7 + 3 * TICK_NS);
    }

    #[test]
    fn running_ahead_does_not_add_up_and_time_never_goes_back() {
        let mut clock = Clock::default();
        for time_ns in 0..5 {
            ticks_until(&mut clock, time_ns);
            clock.run_ahead();
            while clock.tick() {}
        }
        assert_eq!(ticks_until(&mut clock, TICK_NS), [0; 0]);
        assert_eq!(clock.node_ns(), 4 + 3 * TICK_NS);
        assert_eq!(ticks_until(&mut clock, 5 * TICK_NS), [4 * TICK_NS]);
    }

    #[test]
    fn a_gap_of_centuries_takes_few_ticks_and_the_beat_resumes_after_it() {
        let (mut clock, late) = (Clock::default(), u64::MAX / 2);
        ticks_until(&mut clock, 0);
        assert!(ticks_until(&mut clock, late).len() < 30_000);
        assert_eq!(ticks_until(&mut clock, late + 10 * TICK_NS + 1).len(), 10);
    }
}
