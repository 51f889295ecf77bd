//! The best tour for one pair of reaches: a multiple-choice knapsack problem.
//!
//! The core grows steeply with the gap between bound and target. So the first target is nearly the
//! bound, and later ones are lower and lower. Each search that fails lowers the bound.

use super::break_solution::BreakSolution;
use super::core::Core;
use super::reduction::break_symmetry;
use super::{Search, label_setting};
use crate::deadline::Expired;
use crate::lagrangian::{DualOptimum, Subproblems};

/// The first search allows the gap to the incumbent divided by this.
const FIRST_GAP_DIVISOR: u64 = 16;

/// Raises the incumbent and lowers the bound of `leaf`, until they meet or that bound is below
/// `next_bound`, where another node is more promising.
pub fn tighten(
    subproblems: &Subproblems,
    leaf: &mut DualOptimum,
    next_bound: u64,
    search: &mut Search,
) -> Result<(), Expired> {
    let base = BreakSolution::new(subproblems, leaf);
    base.fill_greedily(&mut search.incumbent);
    let target = search.incumbent.reward + 1;
    // Where rewards are even, part of the break row meets the bound, and no row need be read.
    let Some(break_row) = base.break_row.filter(|_| target <= leaf.bound) else { return Ok(()) };

    let rows = search.fixing.free_rows(&base, leaf.rows.clone(), target, &mut search.deadline)?;
    let middle = leaf.feasible.choice(break_row).midpoint(leaf.infeasible.choice(break_row));
    let branches = break_symmetry(&base, rows, break_row, middle);

    let lagrangian_bound = base.lagrangian_bound();
    while leaf.bound > search.incumbent.reward && leaf.bound >= next_bound {
        let aspiration = next_target(lagrangian_bound, leaf.bound, search.incumbent.reward);
        for free_rows in &branches {
            let target = aspiration.max(search.incumbent.reward + 1);
            let core = Core::new(&base, free_rows, base.gap(target), &mut search.deadline)?;
            label_setting::run(&base, &core, target, search)?;
        }
        leaf.bound = search.incumbent.reward.max(aspiration.saturating_sub(1));
    }
    Ok(())
}

/// At least doubles the gap below the Lagrangian bound that earlier searches have ruled out.
fn next_target(lagrangian_bound: u64, bound: u64, incumbent: u64) -> u64 {
    let ruled_out = lagrangian_bound - bound;
    bound.saturating_sub(ruled_out.max((bound - incumbent) / FIRST_GAP_DIVISOR))
}
