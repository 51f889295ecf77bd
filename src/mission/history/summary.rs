//! What became of one driven mission.

use std::sync::Arc;

use oasp_core::network::{Closures, StopSet};
use oasp_core::site::Site;
use oasp_core::units::{Cost, Seconds, tidy};

use super::journal::Journal;
use super::leftovers::{Leftovers, Why};
use crate::error_code::ErrorCode;
use crate::planner::Planner;
use crate::work::assignment::Outcome;

pub struct MissionSummary {
    pub site: Arc<Site>,
    pub journal: Journal,
    /// On the node's clock.
    pub ended: Seconds,
    /// False for one that was reset, or is still under way.
    pub is_finished: bool,
    pub code: ErrorCode,
    /// The grid's tasks that this mission has served. The journal has the visits to all.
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
        let left = Leftovers::of(progress, tasks, &journal.interrupted, why);
        let code = match ErrorCode::from(why) {
            ErrorCode::None if left.misses_must_visit() => ErrorCode::MustVisitMissed,
            code => code,
        };
        Self {
            code,
            site: progress.site.clone(),
            served: served.filter(|&stop| !journal.served_before.contains(stop)).collect(),
            left,
            reward: tidy(progress.reward_collected() - journal.reward_before),
            closures: progress.situation().closures.clone(),
            is_finished: why != Why::Unfinished,
            ended: clock.time(),
            journal,
            full_charge: energy.full_charge(),
            drain_factor: energy.drain_factor(),
        }
    }

    /// How many tasks this mission has served, listed ones too.
    pub fn served_count(&self) -> usize {
        let done = self.journal.visits.iter().filter(|visit| visit.outcome == Outcome::Done);
        self.served.len() + done.filter_map(|visit| visit.assignment.task()?.entry).count()
    }

    /// Why it has failed; empty if it has not.
    pub fn error_message(&self) -> String {
        let ending = if self.is_finished { "finished" } else { "was reset" };
        match self.left.sentence(&self.site) {
            _ if self.code == ErrorCode::None => String::new(),
            Some(left) => format!("the mission {ending} with {left}"),
            None => format!("the mission {ending} with no stop left ({})", self.code.name()),
        }
    }
}
