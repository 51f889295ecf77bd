//! Between two trips: docking, charging, and whether to go out again.

pub(crate) mod charging;
pub(crate) mod dock;
pub(crate) mod docking;
