//! Why a team's tours could not be found.

use crate::graph::TourFault;

/// Each tour lists a depth for every row, so their number needs a limit.
pub const MOST_TOURS: usize = 10_000;

/// Why there are no tours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TeamError {
    /// The graph's robot is out in the field, or a budget does not cover its way home.
    #[error("several tours are planned from the dock only; bring the robot home first")]
    NotAtDock,
    /// No way was found to serve all must-visit stops. With few of them, there is none.
    #[error(
        "found no way to fit the must-visit stops into these tours; raise a budget or add a tour"
    )]
    MustVisitsDoNotFit,
    /// More than 10,000 tours were asked for, or would be needed.
    #[error(
        "the plan would have more than {MOST_TOURS} tours; use fewer tours with larger budgets"
    )]
    TooManyTours,
    /// The tours failed the check: a bug in this library.
    #[error("internal error, please report it: {0}")]
    Unsound(TourFault),
}
