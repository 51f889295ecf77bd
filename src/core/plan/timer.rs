//! When a search has to stop, and who follows it.

use std::cell::Cell;
use std::rc::Rc;

use super::job::Search;
use crate::units::Seconds;

/// A search needs a moment to let go of its memory, the longer the more it has run. So it is told
/// at this share of the time limit, and has ended by the limit.
const SHARE_FOR_SEARCHING: f64 = 0.97;

/// Someone who waits for a search.
pub trait Observer {
    /// Whether the best tour so far will do. Asked very often.
    fn wants_to_stop(&self) -> bool;

    /// The best reward and the bound so far.
    fn report(&self, reward: f64, upper_bound: f64);
}

/// The time for a search, or for a part of one.
#[derive(Clone)]
pub(super) struct Timer<'a> {
    clock: &'a dyn Fn() -> Seconds,
    observer: Option<&'a dyn Observer>,
    began: Seconds,
    ends: Option<Seconds>,
    /// Shared with every part, since a part that was cut short may change the whole result.
    has_cut: Rc<Cell<bool>>,
}

impl<'a> Timer<'a> {
    pub fn new(search: Search<'a>, began: Seconds, observer: Option<&'a dyn Observer>) -> Self {
        let ends = search.time_limit.map(|limit| began + limit * SHARE_FOR_SEARCHING);
        Self { clock: search.clock, observer, began, ends, has_cut: Rc::default() }
    }

    pub fn is_up(&self) -> bool {
        let is_up = self.ends.is_some_and(|ends| (self.clock)() >= ends)
            || self.observer.is_some_and(Observer::wants_to_stop);
        self.has_cut.set(self.has_cut.get() || is_up);
        is_up
    }

    /// Whether this timer, or one made from it, has stopped a search.
    pub fn has_cut(&self) -> bool {
        self.has_cut.get()
    }

    pub fn elapsed(&self) -> Seconds {
        (self.clock)() - self.began
    }

    /// For a part of the search: a share, above 0, of the time that is left.
    pub fn share(&self, share: f64) -> Self {
        let now = (self.clock)();
        let ends = self.ends.map(|ends| ends.min(now + (ends - now) * share));
        Self { ends, ..self.clone() }
    }

    /// For a part that must have an answer. Only the observer stops it.
    pub fn without_limit(&self) -> Self {
        Self { ends: None, ..self.clone() }
    }

    pub fn report(&self, reward: f64, upper_bound: f64) {
        self.observer.inspect(|observer| observer.report(reward, upper_bound));
    }
}
