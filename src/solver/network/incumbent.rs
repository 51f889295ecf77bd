//! The best tour found so far.

use super::graph::Tour;
use crate::deadline::Deadline;

pub struct Incumbent {
    pub capacity: u64,
    /// The least reward that is still of interest.
    pub target: u64,
    pub tour: Option<Tour>,
}

/// What every step of a search works on.
pub struct Context<'a, 'd> {
    pub incumbent: &'a mut Incumbent,
    pub deadline: &'a mut Deadline<'d>,
}

impl Incumbent {
    pub fn new(capacity: u64) -> Self {
        Self { capacity, target: 0, tour: None }
    }

    /// For a tour that was found elsewhere.
    pub fn raise_target(&mut self, target: u64) {
        self.target = self.target.max(target);
    }

    pub fn is_improved_by(&self, tour: &Tour) -> bool {
        tour.total.cost <= self.capacity && tour.total.reward >= self.target
    }

    pub fn offer(&mut self, tour: &Tour) {
        if self.is_improved_by(tour) {
            (self.target, self.tour) = (tour.total.reward + 1, Some(tour.clone()));
        }
    }
}
