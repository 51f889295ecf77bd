//! Has Nav2 drive the planner's plan, has the tool work at its stops, and deals with what goes wrong.

mod between_trips;
mod calls;
mod commands;
pub(crate) mod dock;
mod driving;
mod executor;
pub(crate) mod fault;
mod halts;
pub mod legs;
mod on_the_move;
pub(crate) mod recovery;
mod saving;
mod standstill;
mod start;
pub(crate) mod state;
mod tool;
mod troubles;

pub(crate) use executor::Executor;
