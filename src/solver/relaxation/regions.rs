//! Branching on how far a tour reaches on each side, highest bound first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Quotes, Region, Relaxation, Relaxed};

/// Past this many open regions the search goes depth first, which adds only O(m) more.
const MOST_QUEUED: usize = 1 << 14;

/// Among equal bounds the smallest region goes first, so that ties lead straight to a tour.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Open {
    bound: u64,
    size: Reverse<usize>,
    region: Region,
}

/// The pairs of reaches that have been neither handed out nor ruled out.
pub struct Regions<'a> {
    relaxation: Relaxation<'a>,
    queue: BinaryHeap<Open>,
    overflow: Vec<Open>,
}

impl<'a> Regions<'a> {
    pub fn new(quotes: Quotes<'a>) -> Self {
        let relaxation = Relaxation::new(quotes);
        let mut regions = Self { relaxation, queue: BinaryHeap::new(), overflow: Vec::new() };
        regions.open(regions.relaxation.everywhere(), u64::MAX);
        regions
    }

    /// No tour in an open region earns more.
    pub fn bound(&self) -> u64 {
        self.queue.peek().into_iter().chain(&self.overflow).map(|open| open.bound).max().unwrap_or(0)
    }

    pub fn quotes(&mut self) -> &mut Quotes<'a> {
        &mut self.relaxation.quotes
    }

    /// Relaxes one region, and drops it if it cannot earn more than `known`. If it has the highest
    /// bound and its optimum has one pair of reaches, hands that pair out and keeps the rest open.
    pub fn refine(&mut self, known: u64) -> Option<Relaxed> {
        let Open { region, bound, .. } = self.overflow.pop().or_else(|| self.queue.pop())?;
        if bound <= known {
            return None;
        }
        let mut relaxed = self.relaxation.solve(region, known + 1)?;
        relaxed.bound = relaxed.bound.min(bound);
        let (within, over) = (relaxed.within.turns, relaxed.over.turns);
        if let Some(side) =
            (0..2).filter(|&side| within[side] != over[side]).max_by_key(|&side| within[side].abs_diff(over[side]))
        {
            let middle = within[side].midpoint(over[side]);
            self.open(region.limited(side, region.near[side], middle), relaxed.bound);
            self.open(region.limited(side, middle + 1, region.far[side]), relaxed.bound);
            return None;
        }
        if self.queue.len() + 1 < MOST_QUEUED && relaxed.bound < self.bound() {
            self.open(region, relaxed.bound);
            return None;
        }
        let mut rest = region;
        for (side, turn) in within.into_iter().enumerate() {
            if turn > rest.near[side] {
                self.open(rest.limited(side, rest.near[side], turn - 1), relaxed.bound);
            }
            if turn < rest.far[side] {
                self.open(rest.limited(side, turn + 1, rest.far[side]), relaxed.bound);
            }
            rest = rest.limited(side, turn, turn);
        }
        Some(relaxed)
    }

    /// Opens a pair that was handed out again, with the bound that it has now.
    pub fn put_back(&mut self, pair: &Relaxed) {
        self.open(Region { near: pair.within.turns, far: pair.within.turns }, pair.bound);
    }

    fn open(&mut self, region: Region, bound: u64) {
        let size = Reverse((0..2).map(|side| region.far[side] - region.near[side]).sum());
        let open = Open { bound, size, region };
        if self.queue.len() < MOST_QUEUED { self.queue.push(open) } else { self.overflow.push(open) }
    }
}

impl Region {
    fn limited(mut self, side: usize, near: usize, far: usize) -> Self {
        (self.near[side], self.far[side]) = (near, far);
        self
    }
}
