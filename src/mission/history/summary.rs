//! What became of one driven mission.

use std::sync::Arc;

use oasp_core::network::{Closures, StopSet};
use oasp_core::site::Site;
use oasp_core::units::{Cost, Seconds, tidy};

use super::journal::Journal;
use super::leftovers::{Leftovers, Why};
use crate::planner::Planner;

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

impl MissionSummary {
    /// `why` is for the stops that are left, and have no reason of their own. They are valued by the
    /// newest grid.
    pub(crate) fn new(journal: Journal, planner: &Planner, why: Why) -> Self {
        let Planner { progress, energy, replanner, clock, .. } = planner;
        let tasks = replanner.map().and_then(|map| map.tasks().ok()).map(|(tasks, _)| tasks);
        let served = progress.situation().served.iter();
        Self {
            site: progress.site.clone(),
            served: served.filter(|&stop| !journal.served_before.contains(stop)).collect(),
            left: Leftovers::of(progress, tasks, &journal.interrupted, why),
            reward: tidy(progress.reward_collected() - journal.reward_before),
            closures: progress.situation().closures.clone(),
            is_finished: why != Why::Unfinished,
            ended: clock.time(),
            journal,
            full_charge: energy.full_charge(),
            drain_factor: energy.drain_factor(),
        }
    }
}
