//! Route planning for a robot that cannot reach every plant or shelf on one charge.
//!
//! Build an [`AisleGraph`](graph::AisleGraph) and [`solve`](solver::solve) it for a budget.

pub mod graph;
pub mod solver;
