//! Several charges, or several robots, on a site that is no comb.
//!
//! The search begins with one optimal tour after another, and then replans one or two tours against
//! the others for as long as that gains something.

mod bound;
mod fewest_charges;
mod search;
mod tours;

use anyhow::Result;
use oasp_solver::TeamError;
use search::TeamSearch;
use tours::{Team, Tours};

use super::job::Job;
use super::plan::Plan;
use super::team::{Crew, TeamPlan};
use super::timer::Timer;

const SHARE_FOR_BOUND: f64 = 0.2;
/// Of the time that the bound leaves. The rest is for improving the first tours.
const SHARE_FOR_FIRST_TOURS: f64 = 0.7;

pub(super) fn plan(job: Job, crew: &Crew, timer: &Timer) -> Result<TeamPlan> {
    let (tours, bound, least_charges) = match *crew {
        Crew::Charges { budget, count: None } => {
            let found = fewest_charges::find(job, budget, timer)?;
            let team = Team::charges(job, budget, found.tours.len())?;
            (team.plans(found.tours)?, found.upper_bound, Some(found.least))
        }
        Crew::Charges { budget, count: Some(count) } => {
            most_reward(&Team::charges(job, budget, count)?, timer)?
        }
        Crew::Robots(ref budgets) => most_reward(&Team::robots(job, budgets)?, timer)?,
    };
    let sum = TeamPlan::sum(job, &tours, job.total_reward())?;
    let reward = job.units_of(sum.walk.visits());
    let whole = Plan {
        reward: job.tasks.value(reward),
        upper_bound: job.tasks.value(bound.max(reward)),
        optimal: reward >= bound && least_charges.is_none_or(|least| least == tours.len()),
        time_limited: timer.has_cut(),
        solve_time: timer.elapsed(),
        ..sum
    };
    Ok(TeamPlan { whole, tours, least_charges })
}

fn most_reward(team: &Team, timer: &Timer) -> Result<(Vec<Plan>, u64, Option<usize>)> {
    let upper_bound = bound::upper_bound(team, &timer.share(SHARE_FOR_BOUND))?;
    let report = |tours: &Tours| {
        timer.report(team.job.tasks.value(tours.reward()), team.job.tasks.value(upper_bound));
    };
    let search = TeamSearch { team, upper_bound, report: &report };
    let first = search.first_tours(&timer.share(SHARE_FOR_FIRST_TOURS))?;
    // Charges that leave nothing in reach have all that any number of them could serve.
    let upper_bound = if first.is_exhausted { first.tours.reward() } else { upper_bound };
    let tours = TeamSearch { upper_bound, ..search }.improve(first.tours, timer)?;
    if !team.serves_must_visits(&tours) {
        return Err(TeamError::MustVisitsDoNotFit.into());
    }
    Ok((team.plans(tours.into_ways())?, upper_bound, None))
}
