//! When to replan and what to drive next: `(state, event, time) -> effects`, with no I/O and no clock.
//!
//! The live node, bag replay and tests all feed the same [`Mission`]. It holds the state machine
//! and connects parts that own their state and do not know of it:
//!
//! | Part | Owns |
//! | --- | --- |
//! | `PoseTracker` | TF, and the robot's pose through it |
//! | `Progress` | The robot's place, the stops served, the closures, and the cursor on the walk |
//! | `EnergyEstimator` | Budget and battery readings, and the rates learnt from them |
//! | `Replanner` | Whether a plan is due, the current one, and grids that are held back |
//! | `LegExecutor` | The one goal that Nav2 has, its retries and its time-outs |
//! | `Blockages` | The lanes that were found blocked, and when each is tried again |
//! | `Recovery` | Whether a stopped robot may go on by itself |
//! | `Dock` | How charging goes, and whether another trip is worth it |
//! | `Docking` | The goal that Nav2's docking server has, and whether the robot is on its charger |
//! | `Tool` | The task that the tool has, and the answer that it owes |
//! | `Journal` | The trips and faults so far, for the report |
//! | `StateStore` | What the state file holds, and what waits for it |
//! | `Replies` | The answers to service calls that are not sent yet |
//! | `Outbox` | The effects so far, and the notices that stand |

mod clock;
pub mod effect;
mod energy;
pub mod event;
pub mod executor;
pub mod formats;
pub mod history;
pub mod lifecycle;
mod mission;
pub mod notices;
mod outbox;
pub mod parameters;
pub mod planner;
mod pose;
pub mod sim;
pub mod status;
pub mod storage;
#[cfg(test)]
mod tests;

pub use mission::Mission;
