//! When a search has to stop, and who follows it.

use std::cell::Cell;
use std::rc::Rc;

use crate::units::Seconds;

/// A search needs a moment to let go of its memory, the longer the more it has run. So it is told
/// at this share of the time limit, and has ended by the limit.
const SHARE_FOR_SEARCHING: f64 = 0.97;

/// Someone who waits for a search. A clock alone will do.
pub trait Observer {
    /// The time since any fixed moment.
    fn now(&self) -> Seconds;

    /// Whether the best tour so far will do. Asked very often.
    fn wants_to_stop(&self) -> bool {
        false
    }

    /// The best reward and the bound so far.
    fn report(&self, _reward: f64, _upper_bound: f64) {}
}

impl<Clock: Fn() -> Seconds> Observer for Clock {
    fn now(&self) -> Seconds {
        self()
    }
}

/// The time for a search, or for a part of one.
#[derive(Clone)]
pub struct Timer<'a> {
    observer: &'a dyn Observer,
    reports: bool,
    began: Seconds,
    /// When this part began.
    made: Seconds,
    ends: Option<Seconds>,
    /// Shared with every part, since a part that was cut short may change the whole result.
    has_cut: Rc<Cell<bool>>,
}

impl<'a> Timer<'a> {
    pub fn new(time_limit: Option<Seconds>, observer: &'a dyn Observer) -> Self {
        let began = observer.now();
        let ends = time_limit.map(|limit| began + limit * SHARE_FOR_SEARCHING);
        Self { observer, reports: true, began, made: began, ends, has_cut: Rc::default() }
    }

    pub fn is_up(&self) -> bool {
        let is_up = self.ends.is_some_and(|ends| self.observer.now() >= ends)
            || self.observer.wants_to_stop();
        self.has_cut.set(self.has_cut.get() || is_up);
        is_up
    }

    /// From 0 to 1, of the time from when this timer was made. Without a limit, it stays 0.
    pub fn share_used(&self) -> f64 {
        let now = self.observer.now();
        match self.ends {
            _ if self.observer.wants_to_stop() => 1.0,
            Some(ends) if now >= ends => 1.0,
            Some(ends) => (now - self.made) / (ends - self.made),
            None => 0.0,
        }
    }

    /// For a search that went by [`share_used`](Self::share_used), and had to hurry.
    pub fn note_cut(&self) {
        self.has_cut.set(true);
    }

    /// Whether this timer, or one made from it, has stopped a search.
    pub fn has_cut(&self) -> bool {
        self.has_cut.get()
    }

    pub fn elapsed(&self) -> Seconds {
        self.observer.now() - self.began
    }

    /// For a part of the search: a share, above 0, of the time that is left.
    pub fn share(&self, share: f64) -> Self {
        let now = self.observer.now();
        let ends = self.ends.map(|ends| ends.min(now + (ends - now) * share));
        Self { made: now, ends, ..self.clone() }
    }

    /// For a part that must have an answer. Only the observer stops it.
    pub fn without_limit(&self) -> Self {
        Self { ends: None, ..self.clone() }
    }

    /// For a part whose rewards are not those of the whole.
    pub fn without_reports(&self) -> Self {
        Self { reports: false, ..self.clone() }
    }

    pub fn report(&self, reward: f64, upper_bound: f64) {
        if self.reports {
            self.observer.report(reward, upper_bound);
        }
    }
}
