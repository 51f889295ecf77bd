//! The node's clock as a date.

use std::time::{Duration, UNIX_EPOCH};

use oasp_core::units::Seconds;

/// Seconds since 1970, from 2001 to 2286. A clock outside them is simulated.
const WALL_TIME_S: std::ops::Range<f64> = 1e9..1e10;

/// In ISO 8601, to the millisecond. A simulated clock has no date.
pub fn utc(Seconds(time): Seconds) -> Option<String> {
    let since_1970 = Duration::from_millis((time * 1e3).round() as u64);
    let text = || humantime::format_rfc3339_millis(UNIX_EPOCH + since_1970).to_string();
    WALL_TIME_S.contains(&time).then(text)
}
