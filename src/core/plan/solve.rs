//! From a problem to its plan.

use oasp_solver::shift::Effort;
use oasp_solver::{Algorithm, AlgorithmChoice};

use super::binding::Binding;
use super::budget::Budget;
use super::cut_off::CutOff;
use super::error::{NoPublishedTour, SolveError};
use super::plan::{Plan, Shortfall, Warning};
use super::problem::Problem;
use super::search::Search;
use super::solvers::Goal;
use super::timer::{Observer, Timer};
use super::{check, team, turns};
use crate::network::StopId;
use crate::units::{Cost, Seconds};

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub algorithm: AlgorithmChoice,
    /// When `optimal` settles for its best tour so far.
    pub time_limit: Option<Seconds>,
    /// For a robot, which cannot wait for a person to mend the problem. Must-visit stops that do not
    /// fit are then a [`Shortfall`], and `optimal` stands in for an algorithm that has no tour.
    /// Otherwise both are errors. A load or a shift gets a quick search.
    pub best_effort: bool,
}

/// The best plan that the search finds. The same problem and options give the same plan, unless
/// the time limit or the observer cuts the search short.
pub fn solve(
    problem: &Problem,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Plan, SolveError> {
    let timer = Timer::new(options.time_limit, observer);
    let stand_in = match (options.algorithm, beyond_publication(problem)) {
        (AlgorithmChoice::Named(asked), Some(what)) if asked != Algorithm::Optimal => {
            if !options.best_effort {
                return Err(SolveError::NotPublished(asked, what));
            }
            Some(Warning::StandIn(asked, format!("it cannot plan {what}")))
        }
        _ => None,
    };
    let is_sortie = !problem.is_for_team() && (options.best_effort || problem.is_under_way());
    let goal = if problem.is_single_tour() || is_sortie { Goal::Reward } else { Goal::TeamReward };
    let search = Search::new(problem.job(), goal)?;
    if !options.best_effort {
        search.ensure_none_is_cut_off()?;
    }
    let (budgets, algorithm) = (amounts(problem, &search), problem.algorithm(options.algorithm));

    let mut plan = if problem.is_day_of_work() && is_sortie {
        let effort = if options.best_effort { Effort::Quick } else { Effort::Thorough };
        team::sortie::plan(problem, &search, budgets[0], effort, &timer)?
    } else if !problem.is_single_tour() {
        let mut plan = team::plan(problem, &search, &budgets, &timer)?;
        if let AlgorithmChoice::Named(asked) = options.algorithm {
            plan.warnings.extend((asked != algorithm).then_some(Warning::NotForTeams(asked)));
        }
        plan
    } else if options.best_effort {
        with_stand_in(&search, budgets[0], algorithm, &timer)?
    } else {
        turns::plan(&search, budgets[0], algorithm, &timer)?
    };

    plan.warnings.extend(stand_in);

    // Whatever made the plan, it leaves out no must-visit stop in silence.
    let required = plan.tour.walk.tasks().iter().filter(|it| it.is_required(search.job.network()));
    let all = search.job.unserved_must_visits().flat_map(|stop| search.job.tasks_at(stop));
    if required.count() < all.count() {
        plan.shortfall.get_or_insert(Shortfall::MustVisit(Cost::INFINITY));
    }
    if plan.shortfall.is_some() && !options.best_effort {
        return Err(refusal(&plan, problem.site().unit()));
    }
    check::limits(problem, plan.tours(), plan.shortfall)?;
    Ok(Plan {
        shift: problem.shift(),
        binding: Binding::of(problem, &plan),
        cut_off: CutOff::of(&search.cut_off()),
        time_limited: plan.time_limited || timer.has_cut(),
        solve_time: timer.elapsed(),
        ..plan.without_learnt_cost(problem.work_cost())
    })
}

/// What a published algorithm cannot state, if the problem has it.
fn beyond_publication(problem: &Problem) -> Option<&'static str> {
    let job = problem.job();
    if problem.is_day_of_work() {
        Some("a load or a shift")
    } else {
        (!job.has_equal_work() && job.prices_work())
            .then_some("tasks that each have their own work")
    }
}

/// Each vehicle's budget in the site's unit.
pub fn budgets(problem: &Problem) -> Result<Vec<Cost>, SolveError> {
    Ok(amounts(problem, &Search::new(problem.job(), Goal::Reward)?))
}

/// The must-visit stops that no budget brings in reach: they are closed, or no open way leads to
/// them and on to the dock.
pub fn cut_off(problem: &Problem) -> Result<Vec<StopId>, SolveError> {
    Ok(Search::new(problem.job(), Goal::Reward)?.cut_off())
}

fn amounts(problem: &Problem, search: &Search) -> Vec<Cost> {
    let full_cost = std::cell::LazyCell::new(|| turns::full_cost(search));
    let amount = |budget| match budget {
        Budget::Percent(percent) => (*full_cost * percent / 100.0).tidy(),
        Budget::Amount(_) | Budget::Minutes(_) => Cost(budget.number()),
    };
    problem.vehicles.iter().map(|vehicle| amount(vehicle.budget)).collect()
}

fn with_stand_in(
    search: &Search,
    budget: Cost,
    algorithm: Algorithm,
    timer: &Timer,
) -> Result<Plan, SolveError> {
    let is_idle = |plan: &Plan| plan.tour.walk.tasks().is_empty() && plan.upper_bound > 0.0;
    let cause = match turns::plan(search, budget, algorithm, timer) {
        Ok(plan) if plan.warnings.contains(&Warning::PartOnly(algorithm)) && is_idle(&plan) => {
            NoPublishedTour::NothingToServe.to_string()
        }
        Err(SolveError::NoPublishedTour(_, cause)) => cause.to_string(),
        Err(SolveError::Solver(cause @ oasp_solver::SolveError::TableTooLarge { .. })) => {
            cause.to_string()
        }
        result => return result,
    };
    let plan = turns::plan(search, budget, Algorithm::Optimal, timer)?;
    Ok(Plan { warnings: vec![Warning::StandIn(algorithm, cause)], ..plan })
}

fn refusal(plan: &Plan, unit: &'static str) -> SolveError {
    let missing = plan.missing();
    if missing == Cost::INFINITY {
        return SolveError::NoTourOfMustVisits;
    }
    SolveError::MustVisitsDoNotFit { needed: (plan.tour.budget + missing).tidy(), missing, unit }
}
