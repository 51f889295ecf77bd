//! One [`solve`] entry for every algorithm, and [`solve_team`] for several tours.
//!
//! Complexities are for m rows of n stops and a budget of B steps.

mod algorithm;
mod apx_mrc;
mod apx_mre;
mod best_ratio;
mod cheapest;
pub(crate) mod deadline;
mod error;
pub mod experiment;
mod gdy_mc;
mod gdy_me;
pub mod graph;
mod lagrangian;
pub mod multiplier;
pub mod network;
pub(crate) mod opt_sa;
mod optimal;
mod partial_tour;
pub mod shift;
mod solution;
mod team;
#[cfg(test)]
mod tests;
mod unreached_rows;
mod warm_start;

pub use algorithm::{Algorithm, AlgorithmChoice, UnknownAlgorithm};
pub use cheapest::solve_cheapest;
pub use error::SolveError;
use lagrangian::{BranchAndBound, Subproblems};
use solution::Outcome;
pub use solution::Solution;
pub use team::{MOST_TOURS, Team, TeamError, TeamSolution, solve_team};

use crate::graph::AisleGraph;

/// The nodes spent on a heuristic's bound. Ties between the two sides can take O(m) to settle, for
/// next to no gain.
const BOUND_NODE_LIMIT: usize = 32;

/// Finds a tour that costs at most `budget`. The same input always gives the same solution.
pub fn solve(
    graph: &AisleGraph,
    budget: u64,
    algorithm: Algorithm,
) -> Result<Solution, SolveError> {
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
        Some(capacity) => choose(graph, capacity, algorithm, time_is_up)?,
        None => Outcome::proven(graph, vec![0; graph.row_count()]),
    };
    let tour = graph.tour(&outcome.choices);
    graph.check(&tour, budget).map_err(SolveError::Unsound)?;
    let upper_bound = graph.reward_of(outcome.upper_bound);
    Ok(Solution { tour, upper_bound, time_limited: outcome.time_limited })
}

fn choose(
    graph: &AisleGraph,
    capacity: u64,
    algorithm: Algorithm,
    time_is_up: &dyn Fn() -> bool,
) -> Result<Outcome, SolveError> {
    // The bound comes first, because the ratio rules reuse the subproblems that it has solved.
    let with_bound = |heuristic: &dyn Fn(&mut Subproblems) -> Vec<usize>| {
        let mut tree = BranchAndBound::new(Subproblems::new(graph, capacity));
        let upper_bound = tree.lagrangian_bound(BOUND_NODE_LIMIT);
        Outcome { choices: heuristic(tree.subproblems()), upper_bound, time_limited: false }
    };
    Ok(match algorithm {
        Algorithm::GdyMe => with_bound(&|_| gdy_me::choose(graph, capacity)),
        Algorithm::GdyMc => with_bound(&|_| gdy_mc::choose(graph, capacity)),
        Algorithm::ApxMre => with_bound(&|subproblems| apx_mre::choose(subproblems)),
        Algorithm::ApxMrc => with_bound(&apx_mrc::choose),
        Algorithm::OptSa => Outcome::proven(graph, opt_sa::choose(graph, capacity)?),
        Algorithm::Optimal => optimal::choose(graph, capacity, optimal::LABEL_LIMIT, time_is_up),
    })
}
