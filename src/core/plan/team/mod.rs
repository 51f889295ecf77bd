//! Several charges, several robots, a load or a shift.
//!
//! Where one limit binds, the solvers for single tours make the first plan: packed all at once on a
//! tree, and otherwise one optimal tour after another. The solver for shifts improves that, and plans
//! all else from nothing.

mod blocks;
mod bound;
mod days;
mod fewest_charges;
mod one_limit;
mod search;
pub(super) mod sortie;
mod steered;
mod tours;

use days::Limits;
use oasp_solver::TeamError;
use oasp_solver::shift::Effort;
use one_limit::Found;

use super::error::SolveError;
use super::plan::{Plan, Warning};
use super::problem::Problem;
use super::search::Search;
use super::solvers::shift::{Days, PricedShift};
use super::timer::Timer;
use crate::units::{Cost, Seconds};

/// Of the time, for the first plan.
const SHARE_BEFORE_SHIFT_SOLVER: f64 = 0.35;
const SHARE_BEFORE_REPLANNING: f64 = 0.75;
/// Of the time that the first plan leaves, where single tours can then be planned again.
const SHARE_FOR_SHIFT_SOLVER: f64 = 0.85;

/// A share of the stops.
const SPARSE: f64 = 0.5;
/// A budget in minutes that no day reaches.
const AMPLE: f64 = 1e9;

/// `budgets` has each robot's.
pub(super) fn plan(
    problem: &Problem,
    search: &Search,
    budgets: &[Cost],
    timer: &Timer,
) -> Result<Plan, SolveError> {
    let limits = Limits { problem, budgets: budgets.to_vec(), shift: problem.shift() };
    if (0..budgets.len()).any(|robot| problem.most_charges(robot) > oasp_solver::MOST_TOURS) {
        return Err(TeamError::TooManyTours.into());
    }
    let found = match search.job.network().steering() {
        Some(_) => steered::fit(&limits, timer, |limits, timer| on_lanes(limits, search, timer))?,
        None => on_lanes(&limits, search, timer)?,
    };
    if limits.worth(&found.days).0 < search.job.required_tasks() {
        return Err(why_must_visits_do_not_fit(&limits, timer));
    }
    let plan = limits.plan(found.days, found.upper_bound)?;
    let is_idle = plan.tour.walk.tasks().is_empty();
    let count = plan.tours().len();
    Ok(Plan {
        optimal: plan.optimal && found.least_charges.is_none_or(|least| least == count),
        nearest_stop_cost: (is_idle && !problem.is_day_of_work())
            .then(|| search.solver.nearest_stop_cost())
            .flatten(),
        least_charges: found.least_charges,
        warnings: stations_cut_off(search),
        ..plan
    })
}

fn stations_cut_off(Search { job, router, .. }: &Search) -> Vec<Warning> {
    let on_tours = std::cell::LazyCell::new(|| router.on_tours(job.situation.robot));
    let is_cut_off = |index: &usize| {
        !job.situation.closed_stations.contains(index)
            && job.open_station(*index, &on_tours).is_none()
    };
    let cut_off = (0..job.site.stations().len()).filter(is_cut_off);
    cut_off.map(|index| Warning::StationCutOff(job.site.stations()[index].name.clone())).collect()
}

/// Turns are not counted.
fn on_lanes(limits: &Limits, search: &Search, timer: &Timer) -> Result<Found, SolveError> {
    let (job, problem) = (search.job, limits.problem);
    let is_enough = one_limit::is_enough(limits, search);
    let share = match (is_enough, gains_from_shift_solver(problem)) {
        (true, _) => 1.0,
        (false, true) => SHARE_BEFORE_SHIFT_SOLVER,
        (false, false) => SHARE_BEFORE_REPLANNING,
    };
    let first = one_limit::plan(limits, search, &timer.share(share))?;
    let mut fitting = first.as_ref().filter(|first| limits.allow(&first.days)).cloned();
    let is_proven =
        |it: &Found| limits.budgets.len() == 1 && limits.worth(&it.days).1 >= it.upper_bound;
    if let Some(first) = fitting.take_if(|it| is_enough || is_proven(it)) {
        return Ok(first);
    }

    let may_replan = fitting.is_some() && !problem.is_day_of_work();
    let (mut best, mut upper_bound) =
        (fitting.map(|it| it.days), first.as_ref().map_or(u64::MAX, |it| it.upper_bound));
    let is_sound = |days: &Days| {
        days.iter().all(|day| !day.is_empty()) && limits.worth(days).0 == job.required_tasks()
    };
    if gains_from_shift_solver(problem) || !best.as_ref().is_some_and(is_sound) {
        match PricedShift::new(job, limits.robots(), limits.shift, |_| true) {
            Ok(priced) => {
                let timer = timer.share(if may_replan { SHARE_FOR_SHIFT_SOLVER } else { 1.0 });
                let start = first.as_ref().map(|first| &first.days);
                let (days, bound) = priced.with_few_charges().best(start, Effort::Thorough, &timer);
                (best, upper_bound) = (Some(limits.best_of(best, days)), upper_bound.min(bound));
            }
            Err(error) if best.is_none() => return Err(error),
            Err(_) => {}
        }
    }
    let mut days = best.unwrap_or_default();
    if may_replan {
        days = limits.best_of(Some(one_limit::improve(limits, &days, upper_bound, timer)?), days);
    }
    Ok(Found { days, upper_bound, least_charges: None })
}

/// Where only the driving counts and most stops have a task, single tours do as well in less time.
fn gains_from_shift_solver(problem: &Problem) -> bool {
    let job = problem.job();
    let is_sparse = || (job.tasks.rewarded_stops() as f64) < SPARSE * job.site.stop_count() as f64;
    problem.is_day_of_work() || job.prices_work() || is_sparse()
}

/// It is the shift, if they fit without one.
fn why_must_visits_do_not_fit(limits: &Limits, timer: &Timer) -> SolveError {
    let job = limits.problem.job();
    let needed = limits.shift.and_then(|shift| {
        let mut robots = limits.robots();
        for (index, robot) in robots.iter_mut().enumerate() {
            robot.battery =
                if limits.problem.has_only_shift(index) { AMPLE } else { robot.battery };
        }
        let priced = PricedShift::new(job, robots, None, |it| it.is_required(job.network()));
        let (days, _) =
            priced.ok()?.best(None, Effort::Thorough, &timer.without_limit().without_reports());
        let (served, _, early) = limits.worth(&days);
        (served == job.required_tasks()).then_some((Seconds(-early).max(shift), shift))
    });
    match needed {
        Some((needed, shift)) => SolveError::ShiftTooShort { needed, shift },
        None => TeamError::MustVisitsDoNotFit.into(),
    }
}
