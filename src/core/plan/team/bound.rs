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
    let slack = work_left_to_others(team);
    let sum = team.budgets.iter().copied().sum::<Cost>() + slack;
    let together = single_bound(&Search::new(team.job, Goal::Reward)?, sum, &timer.share(0.6))?;
    if team.shares_rows && team.work_cost() > Cost::ZERO {
        // A later charge drives past served stops for free, and so gets further than it could alone.
        return Ok(together);
    }
    Ok(together.min(sum_of_single_bounds(team, slack, timer)?))
}

/// A single tour pays for the work at each stop that it passes, but a robot passes those that lie
/// on a road, in another's row, for free.
fn work_left_to_others(team: &Team) -> Cost {
    if team.shares_rows {
        return Cost::ZERO;
    }
    let network = team.job.network();
    let joints = network.joints().iter_enumerated().filter(|(_, joint)| !joint.is_dead_end());
    let stops = joints.flat_map(|(joint, _)| network.stops_at(joint));
    team.work_cost() * stops.filter(|&stop| team.job.has_task(stop)).count() as f64
}

/// No one tour has to serve the must-visit stops, so they are counted apart.
fn sum_of_single_bounds(team: &Team, slack: Cost, timer: &Timer) -> Result<u64, SolveError> {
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
        let each = single_bound(&search, budgets[0] + slack, &timer)?;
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
