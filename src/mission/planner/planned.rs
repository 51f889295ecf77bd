//! A plan as it is published, with what it was made from and why.

use std::sync::{Arc, OnceLock};

use oasp_core::path::{self, Detail, Waypoint};
use oasp_core::plan::Plan;
use oasp_core::site::Site;
use oasp_core::tasks::Tasks;
use oasp_core::tasks::grid::{BadGrid, Grid};

use super::inputs::Inputs;

/// About 150 MB as a message.
const MAX_WAYPOINTS: usize = 2_000_000;

pub struct Planned {
    /// Counts from 1; 0 for a what-if.
    pub number: u32,
    pub reason: Reason,
    pub plan: Plan,
    pub map: Arc<RewardMap>,
    pub inputs: Inputs,
    /// The tour is not the solver's answer: the robot keeps its course, the tour was cut back to a
    /// budget that fell meanwhile, or the robot is sent home.
    pub adjusted: bool,
    /// For people; may be empty.
    pub note: String,
}

impl Planned {
    /// The poses of `planned_path`. A path too long to send has its corners only.
    pub fn waypoints(&self, corners_only: bool) -> Vec<Waypoint> {
        let site = &self.map.site;
        let too_long = 2 * self.plan.tour.depths(site).iter().sum::<usize>() > MAX_WAYPOINTS;
        let detail = if corners_only || too_long { Detail::Corners } else { Detail::EveryVertex };
        path::waypoints(&self.plan.tour.walk, &site.network, detail)
    }
}

/// A grid on a field. Its stops' rewards are worked out once, by whoever needs them first.
pub struct RewardMap {
    pub site: Arc<Site>,
    /// Without one, there are only listed tasks.
    pub grid: Option<Grid>,
    tasks: OnceLock<Result<(Tasks, Vec<String>), BadGrid>>,
}

impl RewardMap {
    pub fn new(site: Arc<Site>, grid: Option<Grid>) -> Self {
        Self { site, grid, tasks: OnceLock::new() }
    }

    /// With what to warn of.
    pub fn tasks(&self) -> Result<&(Tasks, Vec<String>), BadGrid> {
        let work_out = || match &self.grid {
            Some(grid) if self.site.has_field_file => grid.rewards_on(&self.site),
            Some(grid) => Ok(grid.own_rewards()),
            None => Ok((Tasks::none(&self.site.network), Vec::new())),
        };
        self.tasks.get_or_init(work_out).as_ref().map_err(BadGrid::clone)
    }
}

/// Why a plan was made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Reason {
    FirstPlan,
    RewardsChanged,
    BudgetChanged,
    BudgetBelowCost,
    AlgorithmChanged,
    Relocated,
    Started,
    WayBlocked,
    Reopened,
    NoMargin,
    BatterySilent,
    Fault,
    GoHome,
    Docked,
    Reset,
    TasksChanged,
    LanesChanged,
    LoadChanged,
    TimeChanged,
    WhatIf,
}

impl Reason {
    /// The word in summaries and baselines.
    pub fn name(self) -> &'static str {
        self.into()
    }
}
