//! What a caller says to build an [`AisleGraph`](super::AisleGraph), and what can be wrong with it.

use std::ops::RangeInclusive;

/// The most that all costs, or all rewards, of a graph may add up to. Products of two such sums
/// fit 128 bits with room to add, which keeps every comparison of ratios exact.
pub(super) const MAX_TOTAL: u64 = 1 << 60;

/// What a row costs and earns when it is entered up to one stop.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stop {
    /// Entering, driving in, working, turning and driving out again.
    pub cost: u64,
    /// The reward of this stop and of all stops before it.
    pub reward: u64,
}

/// One row of the graph.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    pub(super) junction: i64,
    pub(super) stops: Vec<Stop>,
    pub(super) depths: RangeInclusive<usize>,
    pub(super) work: Vec<u64>,
}

impl Row {
    /// A row whose `stops` run from its entrance inwards; neither cost nor reward may fall.
    ///
    /// `junction` places the entrance: the cost of driving there from the dock *and back*, negative
    /// for rows that come before the dock on the junction line.
    pub fn new(junction: i64, stops: Vec<Stop>) -> Self {
        let depths = 0..=stops.len();
        Self { junction, stops, depths, work: Vec::new() }
    }

    /// Limits the depth, from the deepest must-visit stop to the last open one.
    #[must_use]
    pub fn with_depths(self, depths: RangeInclusive<usize>) -> Self {
        Self { depths, ..self }
    }

    /// Says how much of each stop's cost is work at stops rather than driving, cumulative like the
    /// cost. Only [several charges](crate::Team::Charges) need it: a tour that enters a row
    /// again does not repeat the work. Without it, such a tour pays the whole cost again.
    #[must_use]
    pub fn with_work(self, work: Vec<u64>) -> Self {
        Self { work, ..self }
    }

    pub(super) fn validate(&self, row: usize) -> Result<(), GraphError> {
        if self.depths.is_empty() || *self.depths.end() > self.stops.len() {
            return Err(GraphError::Depths { row });
        }
        if !self.stops.is_sorted_by(|a, b| a.cost <= b.cost && a.reward <= b.reward) {
            return Err(GraphError::Falling { row });
        }
        let covers_the_row = self.work.is_empty() || self.work.len() == self.stops.len();
        let is_part_of_cost =
            self.stops.iter().zip(&self.work).all(|(stop, &work)| work <= stop.cost);
        if !(covers_the_row && is_part_of_cost && self.work.is_sorted()) {
            return Err(GraphError::Work { row });
        }
        Ok(())
    }

    pub(super) fn at_depth(&self, depth: usize) -> Stop {
        depth.checked_sub(1).map_or_else(Stop::default, |index| self.stops[index])
    }
}

/// Where the robot starts. The default is a dock that lies on the junction line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Start {
    /// Where the robot is on the junction line, or will reach it, on the scale of [`Row::new`].
    pub junction: i64,
    /// The row that the robot is in. That row's costs count only what a depth adds to `way_home`.
    pub row: Option<usize>,
    /// The cost of driving straight to the dock.
    pub way_home: u64,
    /// What any tour that enters a row pays on top: to the junction line and back, for a dock
    /// that lies off it.
    pub departure: u64,
}

/// Why a graph could not be built. Rows count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the one field is the row at fault")]
pub enum GraphError {
    /// A row's cumulative cost or reward falls.
    #[error("row {row}: a cost or reward falls with depth; give cumulative values")]
    Falling { row: usize },
    /// A row's depth limits are empty or lie past its end.
    #[error("row {row}: no depth is allowed; keep the limits in order and within the row")]
    Depths { row: usize },
    /// A row's work is not a rising part of each stop's cost.
    #[error(
        "row {row}: work is not part of each stop's cost; give one cumulative value for each stop"
    )]
    Work { row: usize },
    /// A row lies before the previous one on the junction line.
    #[error(
        "row {row} lies before the previous one; list rows in their order on the junction line"
    )]
    Order { row: usize },
    /// The robot's row does not exist, or does not hang where the robot meets the junction line.
    #[error(
        "the start's row does not exist, or its junction differs from the start's; give both from the same row"
    )]
    Start,
    /// Costs or rewards add up to more than 2^60.
    #[error("costs or rewards add up to more than 2^60; use coarser units")]
    TooLarge,
}
