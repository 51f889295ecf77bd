//! Plans by the solvers for single tours, which know one limit and no load.
//!
//! Where there are more limits, such a plan is a relaxation. Its bound holds, but it may not fit.

use oasp_solver::{Algorithm, TeamSolution, solve_team};

use super::days::Limits;
use super::search::TeamSearch;
use super::tours::{Team, Tours};
use super::{blocks, bound, fewest_charges};
use crate::plan::error::SolveError;
use crate::plan::job::{Job, Route};
use crate::plan::problem::Charges;
use crate::plan::search::Search;
use crate::plan::solvers::Goal;
use crate::plan::solvers::shift::Days;
use crate::plan::solvers::tree::PricedTree;
use crate::plan::timer::Timer;
use crate::site::{LoadKind, Site};
use crate::units::Cost;

const SHARE_FOR_BOUND: f64 = 0.25;
/// Robots that serve everything share it out to within one part in two to this power.
const BISECTIONS: usize = 7;

#[derive(Clone)]
pub(super) struct Found {
    pub days: Days,
    /// In units.
    pub upper_bound: u64,
    pub least_charges: Option<usize>,
}

/// Whether the solver for shifts has nothing to add.
pub(super) fn is_enough(limits: &Limits, search: &Search) -> bool {
    let (problem, is_alone) = (limits.problem, limits.budgets.len() == 1);
    let takes_fewest = is_alone && problem.vehicles[0].charges == Charges::AsNeeded;
    !problem.is_day_of_work() && applies(limits) && (search.solver.tree().is_some() || takes_fewest)
}

fn applies(limits: &Limits) -> bool {
    let (problem, job) = (limits.problem, limits.problem.job());
    let has_one_charge = (0..limits.budgets.len()).all(|robot| problem.most_charges(robot) == 1);
    let load_may_bind =
        job.site.load.as_ref().is_some_and(|load| {
            load.kind == LoadKind::Cart || job.usage_of_all().load > load.capacity
        });
    let is_alone = limits.budgets.len() == 1;
    let counts_stops = problem.vehicles[0].charges == Charges::AsNeeded && !has_one_charge;
    !load_may_bind
        && (has_one_charge || (is_alone && limits.shift.is_none()))
        && !(counts_stops && !job.tasks.entries().is_empty() && job.prices_work())
}

/// `None` if no such plan is likely to fit.
pub(super) fn plan(
    limits: &Limits,
    search: &Search,
    timer: &Timer,
) -> Result<Option<Found>, SolveError> {
    if !applies(limits) {
        return Ok(None);
    }
    let job = search.job;
    let found = match in_minutes(limits) {
        None => within(limits, search, &limits.budgets, timer),
        Some((site, shift)) => {
            let search = Search::new(Job { site: &site, ..job }, Goal::TeamReward)?;
            within(limits, &search, &vec![shift; limits.budgets.len()], timer).map(|mut found| {
                for route in found.days.iter_mut().flatten() {
                    *route = job.route(route.way.clone(), route.tasks.clone());
                }
                found
            })
        }
    };
    match found {
        // The solver for shifts may yet find a way.
        Err(SolveError::Team(oasp_solver::TeamError::MustVisitsDoNotFit))
            if !is_enough(limits, search) =>
        {
            Ok(None)
        }
        found => found.map(Some),
    }
}

/// The site priced by its timing, and the shift, if that is the tighter limit.
fn in_minutes(limits: &Limits) -> Option<(Site, Cost)> {
    let (job, shift) = (limits.problem.job(), Cost(limits.shift?.0 / 60.0));
    let (site, all) = (job.site.priced_in_minutes(), job.usage_of_all());
    let budget = limits.budgets.iter().copied().fold(Cost::ZERO, Cost::max);
    let is_tighter = shift / site.network.cost(all) < budget / job.network().cost(all);
    is_tighter.then_some((site, shift))
}

fn within(
    limits: &Limits,
    search: &Search,
    budgets: &[Cost],
    timer: &Timer,
) -> Result<Found, SolveError> {
    let job = search.job;
    let charges =
        if limits.shift.is_some() { Charges::ONE } else { limits.problem.vehicles[0].charges };
    if let (&[budget], Charges::ONE) = (budgets, charges) {
        let plan = search.plan(budget, Algorithm::Optimal, &timer.without_reports())?;
        let bound = if plan.shortfall.is_some() { plan.total_reward } else { plan.upper_bound };
        let days = vec![vec![Route::from(&plan.tour)]];
        return Ok(Found { days, upper_bound: job.units_in(bound), least_charges: None });
    }
    if let Some(tree) = search.solver.tree() {
        return packed(tree, budgets, charges, timer);
    }
    let team = &match (budgets, charges) {
        (&[budget], Charges::AsNeeded) => {
            return fewest_charges::find(Job { tasks: &job.tasks.by_stop(), ..job }, budget, timer);
        }
        (&[budget], Charges::Count(count)) => Team::charges(job, budget, count.get())?,
        _ => Team::robots(job, budgets)?,
    };
    let upper_bound = bound::upper_bound(team, &timer.share(SHARE_FOR_BOUND))?;
    let report =
        |it: &Tours| timer.report(job.tasks.value(it.reward()), job.tasks.value(upper_bound));
    let in_blocks =
        (!team.shares_rows).then(|| blocks::best(team, &timer.share(0.7))).transpose()?;
    let first = TeamSearch { team, upper_bound, report: &report }.first_tours(timer)?;
    // Charges that leave nothing in reach have all that any number of them could serve.
    let upper_bound = if first.is_exhausted { first.tours.reward() } else { upper_bound };
    let mut starts = vec![first.tours];
    starts.extend(in_blocks);
    // With work, the tours of a tree that serve all they pass are often as good, and packed better.
    if let Some(Ok(found)) =
        search.solver.whole_tree().map(|it| packed(it, budgets, charges, timer))
    {
        starts.push(team.tours(found.days));
    }
    let best = starts.into_iter().reduce(|a, b| if team.prefers(&b, &a) { b } else { a });
    Ok(Found { days: team.days(best.unwrap_or_default()), upper_bound, least_charges: None })
}

/// Plans one or two tours anew against the others, while that gains.
pub(super) fn improve(
    limits: &Limits,
    days: &Days,
    upper_bound: u64,
    timer: &Timer,
) -> Result<Days, SolveError> {
    let job = limits.problem.job();
    let tasks = job.tasks;
    let team = &match limits.budgets[..] {
        [budget] => Team::charges(job, budget, limits.problem.most_charges(0))?,
        _ => Team::robots(job, &limits.budgets)?,
    };
    let report = |it: &Tours| timer.report(tasks.value(it.reward()), tasks.value(upper_bound));
    let tours = TeamSearch { team, upper_bound, report: &report }
        .improve(team.tours(days.clone()), timer)?;
    Ok(team.days(tours))
}

fn packed(
    tree: &PricedTree,
    budgets: &[Cost],
    charges: Charges,
    timer: &Timer,
) -> Result<Found, SolveError> {
    let units: Vec<_> = budgets.iter().map(|&budget| tree.budget_units(budget)).collect();
    let solve = |team| solve_team(&tree.graph, team, &|| timer.is_up());
    let solution = solve(match (&units[..], charges) {
        (&[budget], Charges::AsNeeded) => oasp_solver::Team::AllCharges { budget },
        (&[budget], Charges::Count(count)) => {
            oasp_solver::Team::Charges { budget, count: count.get() }
        }
        _ => oasp_solver::Team::Robots(&units),
    })?;
    let (upper_bound, least_charges) = (solution.upper_bound, solution.least_charges);
    let days = if units.len() == 1 {
        vec![tree.routes(&solution.tours)]
    } else {
        let tours = shared_evenly(tree, &units, solution, timer).tours;
        tree.routes(&tours).into_iter().map(|route| vec![route]).collect()
    };
    Ok(Found { days, upper_bound, least_charges })
}

/// The tours that earn as much with the least that any robot spends, by bisection.
fn shared_evenly(
    tree: &PricedTree,
    budgets: &[u64],
    mut best: TeamSolution,
    timer: &Timer,
) -> TeamSolution {
    let costs = |solution: &TeamSolution| {
        let costs = solution.tours.iter().map(oasp_solver::graph::Tour::cost);
        costs.collect::<Vec<_>>()
    };
    let spent: u64 = costs(&best).iter().sum();
    // Where the budgets bind, the robots already end at about the same time.
    if spent as f64 > 0.9 * budgets.iter().map(|&budget| budget as f64).sum::<f64>() {
        return best;
    }
    let mut too_little = spent / budgets.len() as u64 / 2;
    for _ in (0..BISECTIONS).take_while(|_| !timer.is_up()) {
        let most = too_little.midpoint(costs(&best).into_iter().max().unwrap_or(0));
        let capped: Vec<_> = budgets.iter().map(|&budget| budget.min(most)).collect();
        match solve_team(&tree.graph, oasp_solver::Team::Robots(&capped), &|| timer.is_up()) {
            Ok(solution) if solution.reward() >= best.reward() => best = solution,
            _ => too_little = most,
        }
    }
    best
}
