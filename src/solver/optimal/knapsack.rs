//! The best tour for one pair of reaches: a multiple-choice knapsack problem.
//!
//! The core grows steeply with the gap between bound and target. So the first target is nearly the
//! bound, and later ones are lower and lower. Each search that fails lowers the bound.

use super::break_solution::BreakSolution;
use super::core::Core;
use super::incumbent::Incumbent;
use super::label_setting::LabelSetting;
use super::reduction::{ReducedCostFixing, break_symmetry};
use crate::deadline::{Deadline, Expired};
use crate::lagrangian::{DualOptimum, Subproblems};

/// The first search allows the gap to the incumbent divided by this.
const FIRST_GAP_DIVISOR: u64 = 16;

/// What the searches of all leaves share.
pub struct KnapsackSolver {
    fixing: ReducedCostFixing,
    label_limit: usize,
}

impl KnapsackSolver {
    pub fn new(row_count: usize, label_limit: usize) -> Self {
        Self { fixing: ReducedCostFixing::new(row_count), label_limit }
    }

    /// Raises the incumbent and lowers the bound of `leaf`, until they meet or that bound is below
    /// `next_bound`, where another node is more promising.
    pub fn tighten(
        &mut self,
        subproblems: &Subproblems,
        leaf: &mut DualOptimum,
        next_bound: u64,
        incumbent: &mut Incumbent,
        deadline: &mut Deadline,
    ) -> Result<(), Expired> {
        let base = BreakSolution::new(subproblems, leaf);
        base.fill_greedily(incumbent);
        // Where rewards are even, part of the break row meets the bound, and no row need be read.
        let Some(break_row) = base.break_row.filter(|_| incumbent.reward < leaf.bound) else {
            return Ok(());
        };

        let free_rows =
            self.fixing.free_rows(&base, leaf.rows.clone(), incumbent.reward + 1, deadline)?;
        let middle = leaf.feasible.choice(break_row).midpoint(leaf.infeasible.choice(break_row));
        let branches = break_symmetry(&base, free_rows, break_row, middle);

        let lagrangian_bound = base.lagrangian_bound();
        while leaf.bound > incumbent.reward && leaf.bound >= next_bound {
            let aspiration = next_target(lagrangian_bound, leaf.bound, incumbent.reward);
            for free_rows in &branches {
                let target = aspiration.max(incumbent.reward + 1);
                let core = Core::new(&base, free_rows, base.gap(target), deadline)?;
                LabelSetting::new(&base, &core, target, self.label_limit, incumbent, deadline)
                    .run()?;
            }
            leaf.bound = incumbent.reward.max(aspiration.saturating_sub(1));
        }
        Ok(())
    }
}

/// At least doubles the gap below the Lagrangian bound that earlier searches have ruled out.
fn next_target(lagrangian_bound: u64, bound: u64, incumbent: u64) -> u64 {
    let ruled_out = lagrangian_bound - bound;
    bound.saturating_sub(ruled_out.max((bound - incumbent) / FIRST_GAP_DIVISOR))
}
