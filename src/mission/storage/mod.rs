//! What a restart must not forget, and what waits until it is on disk.

pub(crate) mod replies;
pub mod snapshot;
pub(crate) mod state_store;
