//! Plans for a robot that steers like a car.
//!
//! The solvers know lanes and not curves. So they are given a smaller budget, found by a secant
//! search, until their walk fits the real one with its turns. Turns only add to a walk, so the bound
//! for the whole budget holds.

mod row_order;

use oasp_solver::Algorithm;
use row_order::reordered;

use super::error::SolveError;
use super::plan::{Plan, Shortfall, Tour};
use super::search::Search;
use super::solvers::lanes::tasks_passed;
use super::timer::Timer;
use crate::network::{Network, Place};
use crate::units::{Cost, Seconds};
use crate::walk::Walk;

const MAX_ROUNDS: u32 = 8;
/// A plan that takes this share of the budget needs no further round.
const FULL_ENOUGH: f64 = 0.99;

/// One tour, with the curves of its turns if the robot steers.
pub(super) fn plan(
    search: &Search,
    budget: Cost,
    algorithm: Algorithm,
    timer: &Timer,
) -> Result<Plan, SolveError> {
    if search.job.network().steering().is_none() {
        return search.plan(budget, algorithm, timer);
    }
    fit(search, budget, timer, |lanes, timer| search.plan(lanes, algorithm, timer))
}

/// What serving every open stop costs; on a wide site, by the cheapest walk that is found.
pub(super) fn full_cost(search: &Search) -> Cost {
    let of_lanes = search.solver.full_cost();
    if search.job.network().steering().is_none() {
        return of_lanes;
    }
    let (ample, timer) = (Cost(f64::from(f32::MAX)), Timer::new(None, &|| Seconds::ZERO));
    let plan = fit(search, ample, &timer, |_, it| search.plan(of_lanes, Algorithm::Optimal, it));
    plan.map_or(of_lanes, |plan| plan.tour.cost.max(of_lanes))
}

/// `solve` plans without turns.
fn fit(
    search: &Search,
    budget: Cost,
    timer: &Timer,
    solve: impl Fn(Cost, &Timer) -> Result<Plan, SolveError>,
) -> Result<Plan, SolveError> {
    let round = |lanes: Cost, rounds_left: u32| -> Result<(Cost, Plan), SolveError> {
        let timer = timer.share(1.0 / f64::from(rounds_left.min(MAX_ROUNDS / 2)));
        let plan = solve(lanes, &timer.share(0.7))?;
        Ok((plan.tour.cost, Plan { tour: with_turns(search, &plan.tour, &timer), ..plan }))
    };
    let (mut of_lanes, mut plan) = round(budget, MAX_ROUNDS)?;
    let (upper_bound, nearest_stop_cost) = (plan.upper_bound, plan.nearest_stop_cost);
    let (mut fitting, mut too_much, mut lanes, mut best) =
        (Cost::ZERO, budget, budget, None::<Plan>);
    for rounds_left in (0..MAX_ROUNDS).rev() {
        // A robot that is out is better served by a way that may end in a stop than by none.
        if search.job.situation.robot.place == Place::DOCK {
            ensure_turns_fit(search.job.network(), &plan.tour.walk)?;
        }
        let (fits, cost) = (plan.tour.cost.fits(budget), plan.tour.cost);
        *(if fits { &mut fitting } else { &mut too_much }) = lanes;
        let worth = |plan: &Plan| (plan.shortfall.is_none(), plan.tour.reward, -plan.tour.cost.0);
        if fits && best.as_ref().is_none_or(|best| worth(&plan) > worth(best)) {
            best = Some(plan);
        }
        if rounds_left == 0 || (fits && (lanes == budget || cost >= budget * FULL_ENOUGH)) {
            break;
        }
        let scaled = of_lanes * (budget / cost);
        let is_between = fitting < scaled && scaled < too_much;
        lanes = if is_between { scaled } else { (fitting + too_much) / 2.0 }.tidy();
        (of_lanes, plan) = round(lanes, rounds_left)?;
    }
    let best = match best {
        Some(best) => best,
        None => round(Cost::ZERO, 1)?.1,
    };
    let tour = Tour { budget, ..best.tour };
    let shortfall = match best.shortfall {
        _ if !tour.cost.fits(budget) => Some(Shortfall::WayHome((tour.cost - budget).tidy())),
        Some(Shortfall::WayHome(_)) => None,
        other => other,
    };
    let optimal = tour.reward >= upper_bound;
    Ok(Plan { tour, upper_bound, optimal, shortfall, nearest_stop_cost, ..best })
}

/// The tour as it is driven, with its rows in a better order if one is found.
fn with_turns(search: &Search, tour: &Tour, timer: &Timer) -> Tour {
    let (job, network, walk) = (search.job, search.job.network(), &tour.walk);
    let other_order = || {
        let way = reordered(&search.router, walk.start(), walk.stretches(), &|| timer.is_up())?;
        let tasks = tasks_passed(job, &way);
        // Stops that lie on a crossing may be passed by one order and not by another.
        let is_same_work =
            tasks.len() == walk.tasks().len() && job.units_of(&tasks) == job.units_of(walk.tasks());
        let other = Walk::checked(network, job.situation, way, tasks, Cost::INFINITY);
        other.ok().filter(|_| is_same_work)
    };
    let as_driven = |walk: Walk| {
        let walk = walk.with_turns(network);
        let tour = Tour { cost: network.cost(walk.usage()).tidy(), walk, ..*tour };
        ((ensure_turns_fit(network, &tour.walk).is_err(), tour.cost), tour)
    };
    // On a tree, any other order drives more of the headland.
    let has_choice = search.solver.tree().is_none() && !walk.tasks().is_empty();
    let (rank, given) = as_driven(walk.clone());
    let other = has_choice.then(other_order).flatten().map(as_driven);
    other.filter(|other| other.0 < rank).map_or(given, |other| other.1)
}

fn ensure_turns_fit(network: &Network, walk: &Walk) -> Result<(), SolveError> {
    match network.detour(walk.start(), walk.stretches()).unfit {
        None => Ok(()),
        Some(at) if network.tracks().heading_on_arrival(at).is_some() => {
            Err(SolveError::NoTurnToDock)
        }
        Some(at) => Err(SolveError::NoTurn { x: network.point(at).x, y: network.point(at).y }),
    }
}
