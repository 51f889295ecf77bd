//! What a replay tells its observers.

use std::sync::Arc;

use oasp_mission::history::summary::MissionSummary;
use oasp_mission::notices::Level;
use oasp_mission::planner::planned::Planned;

/// One line of the timeline.
pub struct Entry {
    /// Seconds since the bag's first message.
    pub time: f64,
    pub kind: EntryKind,
}

/// The texts of refusals and logs are safe to print.
pub enum EntryKind {
    Plan(Arc<Planned>),
    Refusal {
        topic: &'static str,
        cause: String,
    },
    Log(Level, String),
    /// A driven mission has ended, or the bag has.
    Report(Arc<MissionSummary>),
}
