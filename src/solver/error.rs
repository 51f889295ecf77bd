//! Why a single tour could not be found.

use crate::graph::TourFault;

/// The most memory that the kept lines of `opt_sa`'s table may take, in bytes.
pub(crate) const TABLE_MEMORY_LIMIT: u64 = 1 << 30;

/// Why there is no tour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The way home and the must-visit stops cost more than the budget.
    #[error("the way home and the must-visit stops cost {missing} more than the budget")]
    BudgetTooSmall {
        /// By how much.
        missing: u64,
    },
    /// The table of `opt_sa` would not fit its memory limit, or would take minutes to fill.
    #[error(
        "opt_sa would need a table of {} MiB, which is too large: it may use {} MiB and about a \
         minute; use the algorithm optimal",
        .bytes >> 20,
        TABLE_MEMORY_LIMIT >> 20
    )]
    TableTooLarge {
        /// What it would take.
        bytes: u64,
    },
    /// A solver returned a tour that failed the check: a bug in this library.
    #[error("internal error, please report it: {0}")]
    Unsound(TourFault),
}
