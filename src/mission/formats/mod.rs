//! What the node stores, as plain structs that are converted at the edge.
//!
//! Users keep these in files and bags, so a struct here never changes once it is released.
//! Version 2 is written only where version 1 cannot say everything.

mod energy;
mod journal;
pub mod mission_events;
pub mod mission_state;
mod mission_state_v2;
pub mod situation;
pub mod stretch;
#[cfg(test)]
mod tests;
