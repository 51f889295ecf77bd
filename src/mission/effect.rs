//! Everything that a mission asks its caller to do.

use std::sync::Arc;

use super::leg::Leg;
use super::notices::Level;
use super::request::{Request, Scene};
use super::saved::SavedMission;
use crate::field::Point;
use crate::plan::{Plan, Situation};
use crate::route::{Detail, Waypoint};

/// About 150 MB as a message.
const MAX_WAYPOINTS: usize = 2_000_000;

pub enum Effect {
    /// Run [`Request::solve`], on any thread, and hand the answer back. Never two at a time.
    Solve(Request),
    Publish(Arc<Planned>),
    Log(Level, String),
    /// A message was not used; the last good one stands.
    Refuse {
        topic: &'static str,
        cause: String,
    },
    /// The answer to the command that was just handled.
    Reply {
        success: bool,
        message: String,
    },
    /// Send this as the one `FollowPath` goal, and report [`GoalNews`](super::event::GoalNews) of it.
    SendGoal(Leg),
    /// Cancel the latest goal, also if it is accepted only later.
    CancelGoal,
    /// Cancel whatever goal an earlier process left on the server, before any new one is sent.
    CancelLeftovers,
    /// The robot has halted at a stop, and waits for the work to be done.
    Announce(Halt),
    /// Write the state file before going on.
    Save(SavedMission),
    /// Rename the state file, which could not be used, so that it is kept and a new one can be written.
    SetStateFileAside,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Halt {
    pub frame: String,
    pub row: String,
    pub stop: usize,
    pub point: Point,
    pub reward: f64,
}

/// A plan to publish, with what it was made from.
pub struct Planned {
    /// Counts from 1.
    pub number: u32,
    pub reason: Reason,
    pub plan: Plan,
    pub scene: Arc<Scene>,
    pub situation: Situation,
    /// The tour is not the solver's answer: the robot keeps its course, the tour was cut back to a
    /// budget that fell meanwhile, or the robot is sent home.
    pub adjusted: bool,
    /// For people; may be empty.
    pub note: String,
}

impl Planned {
    /// The poses of `planned_path`. A path too long to send has its corners only.
    pub fn waypoints(&self, corners_only: bool) -> Vec<Waypoint> {
        let too_long = 2 * self.plan.depths.iter().sum::<usize>() > MAX_WAYPOINTS;
        let detail = if corners_only || too_long { Detail::Corners } else { Detail::EveryVertex };
        self.plan.route.waypoints(&self.scene.field, detail)
    }
}

/// Why a plan was made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    FirstPlan,
    RewardsChanged,
    BudgetChanged,
    BudgetBelowCost,
    AlgorithmChanged,
    Relocated,
    Started,
    WayBlocked,
    NoMargin,
    BatterySilent,
    GoHome,
    Docked,
    Reset,
}

impl Reason {
    /// The word in summaries and baselines.
    pub fn name(self) -> &'static str {
        match self {
            Self::FirstPlan => "first_plan",
            Self::RewardsChanged => "rewards_changed",
            Self::BudgetChanged => "budget_changed",
            Self::BudgetBelowCost => "budget_below_cost",
            Self::AlgorithmChanged => "algorithm_changed",
            Self::Relocated => "relocated",
            Self::Started => "started",
            Self::WayBlocked => "way_blocked",
            Self::NoMargin => "no_margin",
            Self::BatterySilent => "battery_silent",
            Self::GoHome => "go_home",
            Self::Docked => "docked",
            Self::Reset => "reset",
        }
    }
}
