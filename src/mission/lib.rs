//! When to replan and what to drive next: `(state, event, time) -> effects`, with no I/O and no clock.
//!
//! The live node, bag replay and tests all feed the same [`Mission`]. Its `planner` turns rewards,
//! battery and pose into plans, and alone is the node that only plans. Its `executor` drives them.

mod clock;
pub mod effect;
mod energy;
pub mod error_code;
pub mod event;
pub mod executor;
pub mod formats;
pub mod history;
pub mod lifecycle;
mod mission;
pub mod notices;
mod outbox;
pub mod overview;
pub mod parameters;
pub mod planner;
mod pose;
pub mod refusal;
pub mod sim;
pub mod status;
pub mod storage;
#[cfg(test)]
mod tests;
pub mod work;

pub use mission::Mission;
