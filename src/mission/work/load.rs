//! What the tank or the cart holds: counted task by task, and set right by `load_level`.

use std::collections::{BTreeMap, BTreeSet};

use oasp_core::site::{Load, LoadKind};

use super::learning::Corrections;

/// In capacities: a sensor that is this near to a fresh load, with no work done since, shows that.
const SENSOR_ERROR: f64 = 0.02;
/// In capacities: a reading that has gained more than this shows a refill by hand.
const LEAST_REFILL: f64 = 0.05;
/// The headroom is so many times the largest excess so far, up to this share of the capacity.
const SAFETY_FACTOR: f64 = 2.0;
const MOST_HEADROOM: f64 = 0.25;
/// What is left of an excess after the next task.
const MEMORY_OF_EXCESS: f64 = 0.99;
/// A station at which so many refills in a row have come to nothing is out of order.
const MOST_FAILURES: u32 = 2;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct LoadAccount {
    /// What has left the tank, or gone into the cart, since it was last at a station.
    pub carried: f64,
    pub has_worked: bool,
    /// How many refills were begun.
    pub refills: u64,
    /// For each station.
    pub failures: BTreeMap<usize, u32>,
    /// The largest share by which a task has taken more than was planned.
    pub excess: f64,
    /// While the robot halts: what was carried before.
    pub(crate) before_halt: Option<f64>,
    /// The last reading between halts, and what was planned for the tasks since.
    pub(crate) reading: Option<(f64, f64)>,
    /// What is expected of the tasks that a tool on the move may be serving, and that are not counted yet.
    pub(crate) within_reach: f64,
    /// Whether a refill is the last thing that was done.
    pub(crate) has_refilled: bool,
    /// How much more room there is than the current plan expects.
    pub(crate) surplus: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum BadLevel {
    #[error("the field file has no `load`; add one, or stop publishing")]
    NoLoad,
    #[error("the level is {0}; send what the tank or cart holds, from 0 to its capacity of {1}")]
    OutOfRange(f64, f64),
}

impl LoadAccount {
    /// What the tank or the cart holds.
    pub fn level(&self, load: &Load) -> f64 {
        match load.kind {
            LoadKind::Tank => (load.capacity - self.carried).max(0.0),
            LoadKind::Cart => self.carried,
        }
    }

    pub fn closed_stations(&self) -> BTreeSet<usize> {
        let closed = self.failures.iter().filter(|(_, count)| **count >= MOST_FAILURES);
        closed.map(|(&station, _)| station).collect()
    }

    /// Once the task in hand has taken this much.
    pub fn carried_after(&self, amount: f64) -> f64 {
        self.carried.max(self.before_halt.unwrap_or(self.carried) + amount)
    }

    /// A level far outside the capacity is in another unit, or from a broken sensor.
    pub(crate) fn take_level(
        &mut self,
        level: f64,
        load: Option<&Load>,
        corrections: &mut Corrections,
    ) -> Result<(), BadLevel> {
        let &Load { capacity, kind, .. } = load.ok_or(BadLevel::NoLoad)?;
        if !(-LEAST_REFILL * capacity..=1.5 * capacity).contains(&level) {
            return Err(BadLevel::OutOfRange(level, capacity));
        }
        let carried = if kind == LoadKind::Tank { capacity - level } else { level };
        // It may show them before the robot has passed them, and they must not count twice.
        let shown_early = self.reading.map_or(0.0, |(earlier, _)| carried - earlier);
        let is_early = self.within_reach > 0.0 && self.reading.is_some_and(|it| it.1 == 0.0);
        let carried =
            carried - if is_early { shown_early.clamp(0.0, self.within_reach) } else { 0.0 };
        let is_fresh = !self.has_worked && carried <= SENSOR_ERROR * capacity;
        let carried = if is_fresh { 0.0 } else { carried.clamp(0.0, capacity) };
        if self.before_halt.is_none() {
            self.surplus += self.carried - carried;
            match self.reading {
                Some((earlier, _)) if carried < earlier - LEAST_REFILL * capacity => {}
                // A sensor that lags shows the rest of a task later, and that counts for the next.
                Some((_, 0.0)) if self.has_worked || is_early => {
                    self.carried = carried;
                    return Ok(());
                }
                Some((earlier, planned)) if planned > 0.0 => {
                    self.learn(planned, (carried - earlier).max(0.0), corrections);
                }
                _ => {}
            }
            self.reading = Some((carried, 0.0));
        }
        self.carried = carried;
        Ok(())
    }

    pub(crate) fn begin_halt(&mut self) {
        self.before_halt = Some(self.carried);
    }

    /// A task that was `planned` so has taken an amount, where another was `expected`.
    pub(crate) fn count(&mut self, planned: f64, expected: f64, amount: f64) {
        self.carried = self.carried_after(amount);
        (self.before_halt, self.has_worked, self.has_refilled) = (None, true, false);
        self.surplus += expected - amount;
        self.reading.iter_mut().for_each(|(_, since)| *since += planned);
    }

    /// A task that was counted before has taken this much more. A sensor has shown that already.
    pub(crate) fn correct(&mut self, more: f64) {
        if self.reading.is_none() {
            (self.carried, self.surplus) = ((self.carried + more).max(0.0), self.surplus - more);
        }
    }

    pub(crate) fn learn(&mut self, planned: f64, real: f64, corrections: &mut Corrections) {
        corrections.load.learn(planned, real);
        let excess = if planned > 0.0 { real / planned - 1.0 } else { 0.0 };
        self.excess = (self.excess * MEMORY_OF_EXCESS).max(excess);
    }

    /// What to keep free, where no task is planned to take more than `largest`.
    pub(crate) fn headroom(&self, largest: f64, capacity: f64, corrections: &Corrections) -> f64 {
        let most = largest * (1.0 + self.excess) + corrections.load.offset * 1.25;
        let beyond = most - corrections.load.of(largest);
        let headroom = if beyond > 1e-6 * capacity { SAFETY_FACTOR * beyond } else { 0.0 };
        headroom.min(MOST_HEADROOM * capacity)
    }

    /// A refill has ended, and has `moved` this much, or else all. One that follows another shows
    /// that the first did no good.
    pub(crate) fn end_refill(&mut self, station: usize, is_done: bool, moved: Option<f64>) {
        let before = self.before_halt.take().unwrap_or(self.carried);
        let left = moved.map_or(if is_done { 0.0 } else { before }, |it| (before - it).max(0.0));
        let is_whole = is_done && left <= SENSOR_ERROR * before;
        (self.carried, self.reading) = (if is_whole { 0.0 } else { left.min(self.carried) }, None);
        self.has_worked &= !is_whole;
        if std::mem::replace(&mut self.has_refilled, is_done) || !is_done {
            *self.failures.entry(station).or_default() += 1;
        } else {
            self.failures.remove(&station);
        }
    }
}
