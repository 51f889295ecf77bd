//! The published experiment: the four heuristics against the optimum, on many fields of one kind.

use super::curve::Curve;
use super::generate::{self, Kind};
use super::statistics::Estimate;
use crate::graph::{AisleGraph, GraphError};
use crate::{Algorithm, SolveError, solve};

/// The optimum comes first.
pub const ALGORITHMS: [Algorithm; 5] =
    [Algorithm::OptSa, Algorithm::GdyMe, Algorithm::GdyMc, Algorithm::ApxMre, Algorithm::ApxMrc];

/// The fields of one pair of plots.
#[derive(Clone, Copy, Debug)]
pub struct Study {
    pub kind: Kind,
    pub rows: usize,
    pub stops: usize,
}

/// What each of [`ALGORITHMS`] earned on one field at one budget.
#[derive(Clone, Copy, Debug)]
pub struct Trial {
    pub seed: u64,
    pub total_reward: u64,
    pub rewards: [u64; ALGORITHMS.len()],
}

/// Every field's trial at one budget.
#[derive(Clone, Debug)]
pub struct Level {
    pub budget: u64,
    pub budget_percent: f64,
    pub trials: Vec<Trial>,
}

/// Why a study's field could not be built or solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum StudyError {
    #[error(transparent)]
    Graph(#[from] GraphError),
    #[error(transparent)]
    Solve(#[from] SolveError),
}

impl Study {
    /// Runs one field for each seed, and calls `progress` after each.
    pub fn run(
        self,
        seeds: impl Iterator<Item = u64>,
        progress: impl Fn(),
    ) -> Result<Vec<Level>, StudyError> {
        let mut levels = self.levels();
        for seed in seeds {
            let graph =
                AisleGraph::unit(&generate::rewards(self.kind, self.rows, self.stops, seed))?;
            let optimum = Curve::exact(&graph)?;
            for level in &mut levels {
                let best = optimum.within(level.budget).map_or(0, |point| point.reward);
                let mut rewards = [best; ALGORITHMS.len()];
                for (reward, algorithm) in rewards.iter_mut().zip(ALGORITHMS).skip(1) {
                    *reward = solve(&graph, level.budget, algorithm)?.tour.reward();
                }
                level.trials.push(Trial { seed, total_reward: graph.total_reward(), rewards });
            }
            progress();
        }
        Ok(levels)
    }

    /// The publication's least budget of 2n, then each 5% of a full visit above that.
    fn levels(self) -> Vec<Level> {
        let n = self.stops as u64 + 1;
        let full = 2 * (self.rows as u64 * n - 1);
        let least = full.min(2 * n);
        let shares = (5..=100).step_by(5).map(|percent| (full * percent / 100, percent as f64));
        let mut budgets = vec![(least, 100.0 * least as f64 / full as f64)];
        budgets.extend(shares.filter(|&(budget, _)| budget > least));
        budgets.dedup_by_key(|&mut (budget, _)| budget);
        let level = |(budget, budget_percent)| Level { budget, budget_percent, trials: Vec::new() };
        budgets.into_iter().map(level).collect()
    }
}

impl Trial {
    /// Takes one of [`ALGORITHMS`].
    pub fn reward(&self, algorithm: Algorithm) -> u64 {
        ALGORITHMS.iter().position(|&it| it == algorithm).map_or(0, |index| self.rewards[index])
    }
}

impl Level {
    /// The share of all reward that `algorithm` collects.
    pub fn share(&self, algorithm: Algorithm) -> Estimate {
        self.ratio(algorithm, |trial| trial.total_reward)
    }

    /// The publication's ρ: reward over the optimum.
    pub fn rho(&self, algorithm: Algorithm) -> Estimate {
        self.ratio(algorithm, |trial| trial.reward(Algorithm::OptSa))
    }

    /// Where there is nothing to earn, nothing is all of it.
    fn ratio(&self, algorithm: Algorithm, whole: impl Fn(&Trial) -> u64) -> Estimate {
        let ratio = |trial: &Trial| match whole(trial) {
            0 => 1.0,
            whole => trial.reward(algorithm) as f64 / whole as f64,
        };
        Estimate::of(&self.trials.iter().map(ratio).collect::<Vec<_>>())
    }
}
