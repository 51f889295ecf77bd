//! The Lagrangian relaxation of the budget.
//!
//! With a multiplier λ on cost in place of the budget, the problem falls apart: each row's best
//! choice and each side's best reach maximise `reward - λ·cost` on their own. That is the
//! Lagrangian [`subproblem`], and its optimum plus `λ·capacity` bounds every tour. The [`dual`]
//! finds the λ with the least bound, which equals that of the linear relaxation.
//! [`branch_and_bound`] tightens it by branching on the two reaches.

mod branch_and_bound;
mod dual;
mod row_optimum;
mod subproblem;

pub(super) use branch_and_bound::BranchAndBound;
pub(super) use dual::DualOptimum;
pub(super) use row_optimum::best_choice;
pub(super) use subproblem::{RowOptima, Subproblems};
