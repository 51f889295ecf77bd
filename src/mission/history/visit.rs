//! The record of one task or refill.

use oasp_core::network::Point;
use oasp_core::tasks::Side;
use oasp_core::units::Seconds;

use crate::work::assignment::{Assignment, Outcome};
use crate::work::order::Labels;

/// A task that is tried again has a visit for each try.
#[derive(Clone, Debug, PartialEq)]
pub struct Visit {
    pub assignment: Assignment,
    pub outcome: Outcome,
    /// Whether the outcome is the tool's word. A stop that is served in passing needs none.
    pub is_reported: bool,
    /// What was used or moved: as the tool said, or else as planned. `None` if nobody knows.
    pub amount: Option<f64>,
    /// On the node's clock.
    pub began: Seconds,
    pub duration: Seconds,
    /// Where the robot was, in the site's frame.
    pub point: Point,
    /// Looking into the row.
    pub side: Option<Side>,
    pub labels: Labels,
}
