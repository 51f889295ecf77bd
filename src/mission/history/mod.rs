//! What a mission has done and has left, for its report.

pub mod journal;
pub mod leftovers;
pub mod summary;
pub mod visit;
