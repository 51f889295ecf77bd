//! The real clock, for the executables to hand to code that has none.

use std::sync::LazyLock;
use std::time::Instant;

use oasp_core::units::Seconds;

/// The time since the first call.
pub fn seconds() -> Seconds {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    Seconds(START.elapsed().as_secs_f64())
}
