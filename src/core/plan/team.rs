//! Several tours from the dock: one robot's charges, or several robots.

use anyhow::{Context, Result};
use oasp_solver::Algorithm;

use super::cut_off::CutOff;
use super::job::Job;
use super::plan::Plan;
use crate::network::RowId;
use crate::site::Site;
use crate::units::{Cost, Metres, Seconds, tidy};
use crate::walk::Walk;

/// Who drives.
#[derive(Clone, Debug, PartialEq)]
pub enum Crew {
    /// Without a count, as few as serve every reachable stop.
    Charges {
        budget: Cost,
        count: Option<usize>,
    },
    Robots(Vec<Cost>),
}

pub struct TeamPlan {
    /// All tours one after another, with the bound for them together.
    pub whole: Plan,
    pub tours: Vec<Plan>,
    /// If the number of charges was left open: fewer than this cannot do.
    pub least_charges: Option<usize>,
}

impl Crew {
    /// Each robot's, or the one that all charges have.
    pub fn budgets(&self) -> &[Cost] {
        match self {
            Self::Charges { budget, .. } => std::slice::from_ref(budget),
            Self::Robots(budgets) => budgets,
        }
    }
}

impl TeamPlan {
    /// The tours one after another, with nothing yet said of how good that is. As one walk, it also
    /// confirms that no two tours serve the same stop.
    pub(super) fn sum(job: Job, tours: &[Plan], total_reward: f64) -> Result<Plan> {
        let stretches = tours.iter().flat_map(|tour| tour.walk.stretches()).copied().collect();
        let visits = tours.iter().flat_map(|tour| tour.walk.visits()).copied().collect();
        let budget = tours.iter().map(|tour| tour.budget).sum::<Cost>().tidy();
        let walk = Walk::checked(job.network(), job.situation, stretches, visits, budget);
        Ok(Plan {
            algorithm: Algorithm::Optimal,
            budget,
            cost: tours.iter().map(|tour| tour.cost).sum::<Cost>().tidy(),
            reward: tidy(tours.iter().map(|tour| tour.reward).sum()),
            total_reward,
            upper_bound: total_reward,
            optimal: false,
            time_limited: false,
            solve_time: Seconds::ZERO,
            walk: walk.context("internal error, please report it")?,
            shortfall: None,
            cut_off: CutOff::default(),
            nearest_stop_cost: None,
        })
    }

    /// The names of the rows that any tour enters, in the order of the field.
    pub fn rows_entered(&self, site: &Site) -> Vec<String> {
        let mut rows = self.whole.walk.rows_entered(&site.network);
        rows.sort_unstable();
        rows.into_iter().map(|row| site.rows()[row].name.clone()).collect()
    }

    /// For robots: whose each row is. A row that nobody enters goes with the nearest one that
    /// somebody does, so that robots which replan on their own still never share a row.
    pub fn owners(&self, site: &Site) -> Vec<usize> {
        let rows_of = |(robot, tour): (usize, &Plan)| {
            tour.walk.rows_entered(&site.network).into_iter().map(move |row| (row, robot))
        };
        let mut entered: Vec<_> = self.tours.iter().enumerate().flat_map(rows_of).collect();
        let rank = |row: RowId| site.network.comb().map_or(row.0, |comb| comb.ranks[row]);
        entered.sort_unstable_by_key(|&(row, robot)| (rank(row), robot));
        let entrance = |row: RowId| site.rows()[row].line.vertex(0);
        let apart = |a: RowId, b: RowId| match site.network.comb() {
            Some(comb) => (comb.entrance(a) - comb.entrance(b)).abs(),
            None => Metres((entrance(a) - entrance(b)).norm()),
        };
        let owner = |row: RowId| {
            let next = entered.partition_point(|&(other, _)| rank(other) < rank(row));
            let neighbours = entered[next.saturating_sub(1)..entered.len().min(next + 1)].iter();
            let distance = |other: RowId| (apart(other, row), other != row);
            let nearest =
                neighbours.reduce(|a, b| if distance(b.0) < distance(a.0) { b } else { a });
            nearest.map_or(0, |&(_, robot)| robot)
        };
        site.rows().keys().map(owner).collect()
    }
}
