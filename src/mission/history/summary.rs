//! What became of one driven mission.

use std::sync::Arc;

use oasp_core::network::{Closures, StopSet};
use oasp_core::site::Site;
use oasp_core::units::{Cost, Seconds, tidy};

use super::journal::Journal;
use super::leftovers::{Leftovers, Why};
use crate::planner::planned::RewardMap;
use crate::planner::progress::Progress;

pub struct MissionSummary {
    pub site: Arc<Site>,
    pub journal: Journal,
    /// On the node's clock.
    pub ended: Seconds,
    /// False for one that was reset, or is still under way.
    pub is_finished: bool,
    /// By this mission.
    pub served: StopSet,
    pub reward: f64,
    pub left: Leftovers,
    pub closures: Closures,
    /// What a full charge is worth; 0 if that was not given.
    pub full_charge: Cost,
    pub drain_factor: f64,
}

/// How a mission ends.
#[derive(Clone, Copy)]
pub(crate) struct Ending {
    pub time: Seconds,
    /// For the stops that are left, and have no reason of their own.
    pub why: Why,
    pub full_charge: Cost,
    pub drain_factor: f64,
}

impl MissionSummary {
    /// What is left is valued by `map`.
    pub(crate) fn new(
        journal: Journal,
        progress: &Progress,
        map: Option<&RewardMap>,
        Ending { time, why, full_charge, drain_factor }: Ending,
    ) -> Self {
        let tasks = map.and_then(|map| map.tasks().ok()).map(|(tasks, _)| tasks);
        let mut served = StopSet::default();
        for stop in progress.situation().served.iter() {
            if !journal.served_before.contains(stop) {
                served.insert(stop);
            }
        }
        Self {
            site: progress.site.clone(),
            left: Leftovers::of(progress, tasks, &journal.interrupted, why),
            reward: tidy(progress.reward_collected() - journal.reward_before),
            closures: progress.situation().closures.clone(),
            is_finished: why != Why::Unfinished,
            ended: time,
            journal,
            served,
            full_charge,
            drain_factor,
        }
    }
}
