//! What no tours of a team can earn more than.

use oasp_solver::Algorithm;

use super::tours::Team;
use crate::network::Situation;
use crate::plan::error::SolveError;
use crate::plan::job::Job;
use crate::plan::search::Search;
use crate::plan::solvers::Goal;
use crate::plan::timer::Timer;
use crate::units::Cost;

/// In units, the lesser of two bounds. The tours in a row are one tour with the sum of the budgets;
/// and each earns no more than it could alone.
pub(super) fn upper_bound(team: &Team, timer: &Timer) -> Result<u64, SolveError> {
    let sum = team.budgets.iter().copied().sum();
    let together = single_bound(&Search::new(team.job, Goal::Reward)?, sum, &timer.share(0.6))?;
    Ok(together.min(sum_of_single_bounds(team, timer)?))
}

/// No one tour has to serve the must-visit stops, so they are counted apart.
fn sum_of_single_bounds(team: &Team, timer: &Timer) -> Result<u64, SolveError> {
    let (mut situation, mut bound): (Situation, u64) = (team.job.situation.clone(), 0);
    for row in team.job.site.rows().keys() {
        for stop in team.job.must_visits(row) {
            bound += team.job.tasks.units_at(stop);
            situation.served.insert(stop);
        }
    }
    let job = Job { situation: &situation, ..team.job };
    let (search, mut budgets) = (Search::new(job, Goal::Reward)?, team.budgets.clone());
    budgets.sort_by(Cost::total_cmp);
    let alike: Vec<_> = budgets.chunk_by(Cost::eq).collect();
    for (index, budgets) in alike.iter().enumerate() {
        let timer = timer.share(1.0 / (alike.len() - index) as f64);
        let each = single_bound(&search, budgets[0], &timer)?;
        bound = bound.saturating_add(each.saturating_mul(budgets.len() as u64));
    }
    Ok(bound)
}

/// By the whole search, whose bound is tighter than the relaxation's wherever it gets far enough.
fn single_bound(search: &Search, budget: Cost, timer: &Timer) -> Result<u64, SolveError> {
    let plan = search.plan(budget, Algorithm::Optimal, &timer.without_reports())?;
    let bound = if plan.shortfall.is_some() { plan.total_reward } else { plan.upper_bound };
    Ok(search.job.units_in(bound))
}
