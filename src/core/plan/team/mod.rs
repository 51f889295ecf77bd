//! Several charges, or several robots.
//!
//! On a tree the tours are packed all at once. On any other site the search begins with one optimal
//! tour after another, and then replans one or two tours against the others while that gains.

mod bound;
mod fewest_charges;
mod search;
mod tours;

use oasp_solver::{TeamError, solve_team};
use search::TeamSearch;
use tours::{Team, Tours};

use super::error::SolveError;
use super::job::{Job, Route};
use super::plan::Plan;
use super::problem::Charges;
use super::search::Search;
use super::solvers::tree::PricedTree;
use super::timer::Timer;
use crate::units::Cost;

const SHARE_FOR_BOUND: f64 = 0.2;
/// Of the time that the bound leaves. The rest is for improving the first tours.
const SHARE_FOR_FIRST_TOURS: f64 = 0.7;

struct Found {
    /// Robots in the order of their budgets, and charges in driving order.
    routes: Vec<Route>,
    /// In units.
    upper_bound: u64,
    least_charges: Option<usize>,
}

/// Several `budgets` are robots with one charge each.
pub(super) fn plan(
    search: &Search,
    budgets: &[Cost],
    charges: Charges,
    timer: &Timer,
) -> Result<Plan, SolveError> {
    let job = search.job;
    let Found { routes, upper_bound, least_charges } = match search.solver.tree() {
        Some(tree) => packed(tree, budgets, charges, timer)?,
        None => searched(job, budgets, charges, timer)?,
    };
    // As one walk, the whole also confirms that no two tours serve the same stop.
    let whole = Route {
        way: routes.iter().flat_map(|route| &route.way).copied().collect(),
        tasks: routes.iter().flat_map(|route| &route.tasks).copied().collect(),
        cost: routes.iter().map(|route| route.cost).sum::<Cost>().tidy(),
    };
    let tours = routes.into_iter().zip(budgets.iter().cycle());
    let parts: Vec<_> =
        tours.map(|(it, &budget)| job.check(it, budget)).collect::<Result<_, _>>()?;
    let budget = parts.iter().map(|tour| tour.budget).sum::<Cost>().tidy();
    let plan = Plan::new(job, job.check(whole, budget)?, upper_bound);
    let is_idle = plan.tour.walk.tasks().is_empty();
    Ok(Plan {
        optimal: plan.optimal && least_charges.is_none_or(|least| least == parts.len()),
        nearest_stop_cost: is_idle.then(|| search.solver.nearest_stop_cost()).flatten(),
        parts: Some(parts),
        least_charges,
        ..plan
    })
}

fn packed(
    tree: &PricedTree,
    budgets: &[Cost],
    charges: Charges,
    timer: &Timer,
) -> Result<Found, SolveError> {
    let units: Vec<_> = budgets.iter().map(|&budget| tree.budget_units(budget)).collect();
    let team = match (&units[..], charges) {
        (&[budget], Charges::AsNeeded) => oasp_solver::Team::AllCharges { budget },
        (&[budget], Charges::Count(count)) => {
            oasp_solver::Team::Charges { budget, count: count.get() }
        }
        _ => oasp_solver::Team::Robots(&units),
    };
    let solution = solve_team(&tree.graph, team, &|| timer.is_up())?;
    let (upper_bound, least_charges) = (solution.upper_bound, solution.least_charges);
    Ok(Found { routes: tree.routes(&solution.tours), upper_bound, least_charges })
}

fn searched(
    job: Job,
    budgets: &[Cost],
    charges: Charges,
    timer: &Timer,
) -> Result<Found, SolveError> {
    let team = &match (budgets, charges) {
        (&[budget], Charges::AsNeeded) => return fewest_charges::find(job, budget, timer),
        (&[budget], Charges::Count(count)) => Team::charges(job, budget, count.get())?,
        _ => Team::robots(job, budgets)?,
    };
    let upper_bound = bound::upper_bound(team, &timer.share(SHARE_FOR_BOUND))?;
    let report =
        |tours: &Tours| timer.report(job.tasks.value(tours.reward()), job.tasks.value(upper_bound));
    let search = TeamSearch { team, upper_bound, report: &report };
    let first = search.first_tours(&timer.share(SHARE_FOR_FIRST_TOURS))?;
    // Charges that leave nothing in reach have all that any number of them could serve.
    let upper_bound = if first.is_exhausted { first.tours.reward() } else { upper_bound };
    let tours = TeamSearch { upper_bound, ..search }.improve(first.tours, timer)?;
    if !team.serves_must_visits(&tours) {
        return Err(TeamError::MustVisitsDoNotFit.into());
    }
    Ok(Found { routes: team.routes(tours), upper_bound, least_charges: None })
}
