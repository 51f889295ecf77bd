//! What was closed when a mission ended.

use oasp_core::network::{Closures, Stretch};
use oasp_core::units::Metres;
use oasp_mission::history::summary::MissionSummary;

/// The rows and roads that `set_lanes` had closed, each from end to end.
pub fn lanes(summary: &MissionSummary) -> impl Iterator<Item = Stretch> {
    let whole = summary.closures.pieces().iter().filter(|piece| Closures::is_whole(piece));
    whole.map(|&Stretch { track, .. }| Stretch {
        track,
        from: Metres::ZERO,
        to: summary.site.network.line(track).length(),
    })
}

/// The pieces that were found blocked.
pub fn blocked(summary: &MissionSummary) -> impl Iterator<Item = Stretch> {
    summary.closures.pieces().iter().copied().filter(|piece| !Closures::is_whole(piece))
}
