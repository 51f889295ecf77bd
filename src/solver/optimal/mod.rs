//! `optimal`: the reward of `OptSa`, at about the speed of a greedy algorithm.
//!
//! Branch and bound on the two reaches, with Lagrangian bounds, leaves few pairs of reaches that
//! could beat the incumbent. Each is a multiple-choice [`knapsack`] problem, solved by a core
//! algorithm:
//!
//! 1. [`break_solution`] rounds the relaxation's optimum down to a tour.
//! 2. [`reduction`] fixes every row whose other choices have too high a reduced cost.
//! 3. The rows that stay free are the [`core`].
//! 4. [`label_setting`] searches the core, and prunes each [`label`] by [`dominance`] and by a
//!    [`completion_bound`].

mod break_solution;
mod change;
mod completion_bound;
mod core;
mod dominance;
mod knapsack;
mod label;
mod label_setting;
mod predecessors;
mod reduction;

use self::reduction::ReducedCostFixing;
use crate::apx_mrc;
use crate::deadline::{Deadline, Expired};
use crate::graph::AisleGraph;
use crate::lagrangian::{BranchAndBound, Subproblems};
use crate::solution::Outcome;

/// How many labels and predecessors a search holds before it goes depth first: some tens of
/// megabytes.
pub(super) const LABEL_LIMIT: usize = 1 << 20;

/// The best tour found so far. It always fits the capacity.
struct Incumbent {
    choices: Vec<usize>,
    reward: u64,
}

/// What the searches of all leaves share.
struct Search<'a> {
    incumbent: Incumbent,
    fixing: ReducedCostFixing,
    label_limit: usize,
    deadline: Deadline<'a>,
}

/// The best choices, or once time is up the better of the incumbent and those of `ApxMRC`.
///
/// The problem is NP-hard, so the time is exponential at worst; on most fields it is a few passes
/// over the stops. The memory beside the graph and the core is O(m + `label_limit`).
pub(super) fn choose(
    graph: &AisleGraph,
    capacity: u64,
    label_limit: usize,
    time_is_up: &dyn Fn() -> bool,
) -> Outcome {
    let mut tree = BranchAndBound::new(Subproblems::new(graph, capacity));
    let mut search = Search {
        incumbent: Incumbent { choices: vec![0; graph.row_count()], reward: 0 },
        fixing: ReducedCostFixing::new(graph.row_count()),
        label_limit,
        deadline: Deadline::new(time_is_up),
    };
    let (outcome, incumbent) = (close_gap(&mut tree, &mut search), search.incumbent);
    if outcome.is_ok() {
        return Outcome::proven(graph, incumbent.choices);
    }
    let upper_bound = tree.bound().max(incumbent.reward);
    let greedy = apx_mrc::choose(tree.subproblems());
    let greedy_wins = graph.reward_steps(&greedy) >= incumbent.reward;
    let choices = if greedy_wins { greedy } else { incumbent.choices };
    Outcome { choices, upper_bound, time_limited: true }
}

/// Raises the incumbent and lowers the tree's bound until they meet. Both are valid at any exit.
fn close_gap(tree: &mut BranchAndBound, search: &mut Search) -> Result<(), Expired> {
    while tree.bound() > search.incumbent.reward {
        if let Some(mut leaf) = tree.process_node(search.incumbent.reward) {
            let next_bound = tree.bound();
            let result = knapsack::tighten(tree.subproblems(), &mut leaf, next_bound, search);
            tree.reopen(&leaf);
            result?;
        }
        search.deadline.check()?;
    }
    Ok(())
}
