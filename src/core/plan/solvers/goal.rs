//! What a solver is asked for.

use crate::network::{StopId, StopSet};
use crate::plan::job::Job;

#[derive(Clone, Copy)]
pub enum Goal<'a> {
    /// The most reward, with every must-visit stop.
    Reward,
    /// The same for several tours. A tour that enters a row again needs work told from driving.
    TeamReward,
    /// The most reward, with these must-visit stops.
    RewardWith(&'a StopSet),
    /// The most reward, with or without them.
    AnyReward,
    /// The most must-visit stops.
    MustVisits,
    /// Every stop, also those without a task.
    FullVisit,
}

impl Goal<'_> {
    /// What a task earns, given its reward in units.
    pub fn worth(self, job: Job, stop: StopId, units: u64) -> u64 {
        match self {
            Self::MustVisits => job.is_must_visit(stop).into(),
            Self::FullVisit => 0,
            _ => units,
        }
    }

    pub fn requires(self, job: Job, stop: StopId) -> bool {
        match self {
            Self::Reward | Self::TeamReward => job.is_must_visit(stop),
            Self::RewardWith(stops) => stops.contains(stop),
            Self::AnyReward | Self::MustVisits => false,
            Self::FullVisit => true,
        }
    }
}
