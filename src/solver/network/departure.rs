//! Where a search starts from.

use super::graph::LaneGraph;

/// One way to begin. A robot in the middle of a lane has two, one for each end that it may leave by.
pub struct Departure<'a> {
    pub graph: &'a LaneGraph,
    /// What is left of the budget at the graph's start.
    pub capacity: u64,
    /// What has been earned by then.
    pub reward: u64,
}
