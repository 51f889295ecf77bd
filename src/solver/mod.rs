//! One [`solve`] entry for every algorithm, and [`solve_team`] for several tours.

mod algorithm;
mod apx_mrc;
mod apx_mre;
mod best_ratio;
mod bound;
mod further;
mod gdy_mc;
mod gdy_me;
mod growing_tour;
mod head_start;
pub(crate) mod opt_sa;
mod optimal;
mod relaxation;
mod team;
#[cfg(test)]
mod tests;
mod watch;

use std::fmt;

pub use algorithm::{Algorithm, UnknownAlgorithm};
use relaxation::{Quotes, Regions};
pub use team::{Team, TeamError, TeamSolution, solve_team};

use crate::graph::{AisleGraph, Tour, TourFault};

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

/// Why there is no tour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SolveError {
    /// The way home and the must-visit stops cost more than the budget.
    BudgetTooSmall {
        /// By how much.
        missing: u64,
    },
    /// The table of `opt_sa` would not fit its memory limit, or would take minutes to fill.
    TableTooLarge {
        /// What it would take.
        bytes: u64,
    },
    /// A solver returned a tour that failed the check: a bug in this library.
    Unsound(TourFault),
}

impl fmt::Display for SolveError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BudgetTooSmall { missing } => {
                write!(f, "the way home and the must-visit stops cost {missing} more than the budget")
            }
            Self::TableTooLarge { bytes } => write!(
                f,
                "opt_sa's table of {} MiB is too large for its limits of {} MiB and about a minute; use the algorithm optimal",
                bytes >> 20,
                opt_sa::MEMORY_LIMIT >> 20
            ),
            Self::Unsound(fault) => write!(f, "internal error, please report it: {fault}"),
        }
    }
}

impl std::error::Error for SolveError {}

/// Finds a tour that costs at most `budget`. The same input always gives the same solution.
///
/// ```
/// use oasp_planner::graph::AisleGraph;
/// use oasp_planner::solver::{Algorithm, solve};
///
/// let graph = AisleGraph::unit(&[[3, 1, 4, 1], [1, 1, 9, 6], [3, 7, 9, 9], [1, 1, 1, 1]])?;
/// let solution = solve(&graph, 16, Algorithm::ApxMrc)?;
/// assert_eq!(solution.tour.depths(), [2, 0, 4, 0]);
/// assert_eq!(solution.tour.reward(), 32);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn solve(graph: &AisleGraph, budget: u64, algorithm: Algorithm) -> Result<Solution, SolveError> {
    solve_until(graph, budget, algorithm, &|| false)
}

/// Like [`solve`], but an algorithm that searches asks `time_is_up` as it goes, and returns its
/// best tour so far once that says yes, never a worse one than `ApxMRC`'s. The published algorithms
/// always run to their end.
pub fn solve_until(
    graph: &AisleGraph,
    budget: u64,
    algorithm: Algorithm,
    time_is_up: &dyn Fn() -> bool,
) -> Result<Solution, SolveError> {
    if budget < graph.least_cost() {
        return Err(SolveError::BudgetTooSmall { missing: graph.least_cost() - budget });
    }
    let outcome = match graph.capacity(budget) {
        None => Outcome::proven(graph, vec![0; graph.row_count()]),
        Some(capacity) => {
            let bounded = |choose: &dyn Fn(&mut Quotes) -> Vec<usize>| {
                let mut regions = Regions::new(Quotes::new(graph, capacity));
                let upper_bound = bound::upper_bound(&mut regions, bound::USUAL_REFINEMENTS);
                Outcome { choices: choose(regions.quotes()), upper_bound, time_limited: false }
            };
            match algorithm {
                Algorithm::GdyMe => bounded(&|_| gdy_me::choose(graph, capacity)),
                Algorithm::GdyMc => bounded(&|_| gdy_mc::choose(graph, capacity)),
                Algorithm::ApxMre => bounded(&|quotes| apx_mre::choose(quotes)),
                Algorithm::ApxMrc => bounded(&apx_mrc::choose),
                Algorithm::OptSa => Outcome::proven(graph, opt_sa::choose(graph, capacity)?),
                Algorithm::Optimal => optimal::choose(graph, capacity, optimal::ROOM, time_is_up),
            }
        }
    };
    let tour = graph.tour(&outcome.choices);
    graph.check(&tour, budget).map_err(SolveError::Unsound)?;
    Ok(Solution { tour, upper_bound: graph.reward_of(outcome.upper_bound), time_limited: outcome.time_limited })
}

/// A [`Solution`] in the solvers' terms: a choice for each row, and a bound in steps of reward.
struct Outcome {
    choices: Vec<usize>,
    upper_bound: u64,
    time_limited: bool,
}

impl Outcome {
    fn proven(graph: &AisleGraph, choices: Vec<usize>) -> Self {
        Self { upper_bound: graph.reward_steps(&choices), choices, time_limited: false }
    }
}
