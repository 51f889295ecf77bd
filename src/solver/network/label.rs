//! Partial tours, their bounds, and which of them are worth keeping.

use std::cmp::Reverse;

use super::lane::{Choice, Weights};
use crate::multiplier::Point;

/// How many Lagrangian bounds each label is held against.
pub const BOUNDS: usize = 12;
const CACHE_BITS: u32 = 14;

/// A path from the first state to some state.
#[derive(Clone, Copy, Default)]
pub struct Label {
    pub total: Point,
    pub passes: u32,
    pub state: u32,
    /// Its earlier choices, as an entry of the trail.
    pub trail: u32,
    /// The choice in the latest lane, until the label has survived that stage.
    pub latest: Choice,
    /// Its [exceptions](super::selections) there, for as long.
    pub exceptions: u32,
    /// No completion earns more.
    pub bound: f64,
}

/// The multipliers of the bounds, and what each adds to a profit. The first is the region's best.
pub struct Bounds {
    pub weights: [Weights; BOUNDS],
    pub offsets: [f64; BOUNDS],
}

/// Gathers the labels that reach one state.
pub struct Bucket {
    pub labels: Vec<Label>,
    /// By the hash of a cost, a label that may have that cost. With equal edges most labels
    /// share their cost with a better one, and end here without a sort.
    by_cost: Vec<u32>,
}

impl Bounds {
    /// A label's part of one bound.
    #[inline]
    pub fn value(&self, index: usize, label: &Label) -> f64 {
        let weights = self.weights[index];
        weights.profit(label.total) - weights.passes * f64::from(label.passes) + self.offsets[index]
    }

    #[inline]
    fn least(&self, label: &Label, completions: &[f64; BOUNDS]) -> f64 {
        let bounds = (0..BOUNDS).map(|index| self.value(index, label) + completions[index]);
        bounds.fold(f64::INFINITY, |least, bound| if bound < least { bound } else { least })
    }
}

impl Label {
    /// Lower is better. Passes break ties, so that the best tour is dominated in no region.
    fn rank(&self) -> (u64, Reverse<u64>, u32) {
        (self.total.cost, Reverse(self.total.reward), self.passes)
    }
}

impl Bucket {
    pub fn new() -> Self {
        Self { labels: Vec::new(), by_cost: vec![0; 1 << CACHE_BITS] }
    }

    #[inline]
    pub fn offer(&mut self, label: Label) {
        let cached = &mut self.by_cost[(scattered(label.total.cost) >> (64 - CACHE_BITS)) as usize];
        match self.labels.get_mut(*cached as usize) {
            Some(rival) if rival.total.cost == label.total.cost => {
                if label.rank() < rival.rank() {
                    *rival = label;
                }
            }
            _ => {
                *cached = self.labels.len() as u32;
                self.labels.push(label);
            }
        }
    }

    /// Drops the labels that are dominated, or whose bound is below `threshold`.
    pub fn prune(&mut self, bounds: &Bounds, completions: &[f64; BOUNDS], threshold: f64) {
        self.labels.retain_mut(|label| {
            label.bound = bounds.least(label, completions);
            label.bound >= threshold
        });
        self.labels.sort_unstable_by_key(Label::rank);
        self.labels.dedup_by(|next, kept| next.total.reward <= kept.total.reward);
    }
}

/// Keeps the `width` labels with the highest bounds, and returns the highest bound of the others.
pub fn narrow(labels: &mut Vec<Label>, width: usize) -> Option<f64> {
    // Bounds that differ by rounding alone tie, and ties are spread over all costs.
    let key = |label: &Label| {
        let scatter = scattered(label.total.cost ^ (u64::from(label.state) << 48));
        Reverse((label.bound.max(0.0).to_bits() >> 20, scatter))
    };
    if labels.len() <= width {
        return None;
    }
    labels.select_nth_unstable_by_key(width, key);
    labels.drain(width..).map(|label| label.bound).max_by(f64::total_cmp)
}

/// Fibonacci hashing.
pub fn scattered(key: u64) -> u64 {
    key.wrapping_mul(0x9e37_79b9_7f4a_7c15)
}
