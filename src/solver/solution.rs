//! What a solver returns.

use crate::graph::{AisleGraph, Tour};

/// A checked tour, and how good it is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solution {
    /// The tour. It has passed [`AisleGraph::check`].
    pub tour: Tour,
    /// No tour within the budget earns more.
    pub upper_bound: u64,
    /// Whether the search was cut short by a time limit.
    pub time_limited: bool,
}

impl Solution {
    /// Whether the tour is proven to be the best.
    pub fn is_optimal(&self) -> bool {
        self.tour.reward() == self.upper_bound
    }
}

/// A [`Solution`] in the solvers' terms: a choice for each row, and a bound in steps of reward.
pub(crate) struct Outcome {
    pub choices: Vec<usize>,
    pub upper_bound: u64,
    pub time_limited: bool,
}

impl Outcome {
    /// For choices that are known to be optimal.
    pub fn proven(graph: &AisleGraph, choices: Vec<usize>) -> Self {
        Self { upper_bound: graph.reward_steps(&choices), choices, time_limited: false }
    }
}
