//! The slow part of replanning, packed so that it can run on another thread.

use std::sync::{Arc, OnceLock};

use anyhow::{Result, anyhow};

use super::effect::Reason;
use crate::field::Field;
use crate::plan::{Job, Plan, Search, Situation};
use crate::rewards::Rewards;
use crate::rewards::grid::Grid;
use crate::solver::{Algorithm, SolveError};

/// A grid on a field. Its stops' rewards are worked out once, by whoever needs them first.
pub struct Scene {
    pub field: Arc<Field>,
    pub grid: Grid,
    grid_is_field: bool,
    rewards: OnceLock<Result<(Rewards, Vec<String>), String>>,
}

impl Scene {
    pub fn new(field: Arc<Field>, grid: Grid, grid_is_field: bool) -> Self {
        Self { field, grid, grid_is_field, rewards: OnceLock::new() }
    }

    /// The rewards, and what to warn of.
    pub fn rewards(&self) -> Result<&(Rewards, Vec<String>)> {
        let work_out =
            || if self.grid_is_field { Ok(self.grid.own_rewards()) } else { self.grid.rewards_on(&self.field) };
        let rewards = self.rewards.get_or_init(|| work_out().map_err(|error| format!("{error:#}")));
        rewards.as_ref().map_err(|cause| anyhow!("{cause}"))
    }
}

/// Everything that a plan depends on.
pub struct Request {
    pub(super) scene: Arc<Scene>,
    pub(super) situation: Situation,
    pub(super) budget: f64,
    pub(super) algorithm: Algorithm,
    pub(super) time_limit_s: Option<f64>,
    pub(super) reason: Reason,
    /// What the robot had spent when it asked.
    pub(super) spent: f64,
    pub(super) epoch: u64,
}

pub struct Solved {
    pub(super) request: Request,
    pub(super) plan: Result<Plan>,
    /// Why another algorithm stood in, if one did.
    pub(super) substitution: Option<String>,
}

impl Request {
    /// `clock` gives seconds since any fixed moment.
    pub fn solve(self, clock: &dyn Fn() -> f64) -> Solved {
        let plan_with = |algorithm| {
            let job = Job { field: &self.scene.field, rewards: &self.scene.rewards()?.0, situation: &self.situation };
            job.plan(self.budget, Search { algorithm, time_limit_s: self.time_limit_s, clock })
        };
        // A robot that is out cannot wait for someone to pick another algorithm.
        let (plan, substitution) = match plan_with(self.algorithm) {
            Err(error) if matches!(error.downcast_ref(), Some(SolveError::TableTooLarge { .. })) => {
                (plan_with(Algorithm::Optimal), Some(format!("optimal stands in for opt_sa: {error}")))
            }
            plan => (plan, None),
        };
        Solved { request: self, plan, substitution }
    }
}
