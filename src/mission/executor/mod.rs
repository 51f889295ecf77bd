//! Drives the plan.

pub(crate) mod dock;
pub(crate) mod fault;
pub mod legs;
pub(crate) mod recovery;
pub(crate) mod restart;
pub(crate) mod standstill;
pub(crate) mod start;
pub(crate) mod state;
pub(crate) mod tool;
