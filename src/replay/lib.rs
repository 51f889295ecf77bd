//! A bag through the same [`Mission`] as the live node, on the bag's clock.

pub mod bag;
pub mod baseline;
pub mod chart;
pub mod configuration;
mod difference;
mod entry;
pub mod messages;
mod outcome;
pub mod parameters;
mod player;
pub mod recorded;
pub mod reports;
mod setup;
#[cfg(test)]
mod tests;
pub mod timeline;

pub use entry::{Entry, EntryKind};
pub use player::{Replayed, replay};
pub use setup::Setup;
