//! How far a search has come: by its work, unless the clock is well ahead of that.
//!
//! So the same input gives the same plan where there is time enough, and annealing still cools
//! all the way where there is not.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

/// By how much of its span the clock may lead before it takes over.
const GRACE: f64 = 0.15;

/// What the searching threads share with the one that watches the time.
#[derive(Default)]
pub struct Shared {
    /// The bits of the share of the time that has passed.
    time_used: AtomicU64,
    /// The bits of the most reward so far.
    reward: AtomicU64,
    was_hurried: AtomicBool,
}

/// A part of the search, and its span of the time.
#[derive(Clone)]
pub struct Pace<'a> {
    shared: &'a Shared,
    span: Range<f64>,
    follows_clock: bool,
}

impl Shared {
    pub fn set_time_used(&self, share: f64) {
        self.time_used.store(share.to_bits(), Relaxed);
    }

    pub fn note_reward(&self, reward: f64) {
        self.reward.fetch_max(reward.max(0.0).to_bits(), Relaxed);
    }

    pub fn reward(&self) -> f64 {
        f64::from_bits(self.reward.load(Relaxed))
    }

    pub fn was_hurried(&self) -> bool {
        self.was_hurried.load(Relaxed)
    }

    /// From now until a share of the time has passed.
    pub fn until(&self, end: f64) -> Pace<'_> {
        let start = f64::from_bits(self.time_used.load(Relaxed));
        Pace { shared: self, span: start..end, follows_clock: false }
    }
}

impl Pace<'_> {
    pub fn shared(&self) -> &Shared {
        self.shared
    }

    /// For a part of this part, between two shares of it.
    pub fn part(&self, from: f64, to: f64) -> Self {
        let at = |share: f64| self.span.start + share * (self.span.end - self.span.start);
        Self { span: at(from)..at(to), ..self.clone() }
    }

    /// For a part that is of no use unless it gets to its end.
    pub fn has_ended(&self) -> bool {
        let has_ended = f64::from_bits(self.shared.time_used.load(Relaxed)) >= self.span.end;
        self.shared.was_hurried.fetch_or(has_ended, Relaxed);
        has_ended
    }

    /// From 0 to below 1, given the share of its work that is done; `None` at the end.
    pub fn progress(&mut self, work: f64) -> Option<f64> {
        let (now, Range { start, end }) =
            (f64::from_bits(self.shared.time_used.load(Relaxed)), self.span.clone());
        let clock = if now >= end { 1.0 } else { (now - start) / (end - start) };
        if work < 1.0 && (clock >= 1.0 || clock > work + GRACE) {
            self.follows_clock = true;
            self.shared.was_hurried.store(true, Relaxed);
        }
        Some(if self.follows_clock { work.max(clock) } else { work }).filter(|&it| it < 1.0)
    }
}
