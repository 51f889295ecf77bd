//! Plans for a robot that steers like a car.
//!
//! The solvers know lanes and not curves. So they are given a smaller budget, found by a secant
//! search, until their walk fits the real one with its turns. Turns only add to a walk, so the bound
//! for the whole budget holds.

mod row_order;

use oasp_solver::Algorithm;
use row_order::reordered;
use rustc_hash::FxHashSet;

use super::error::SolveError;
use super::job::{Job, Route};
use super::plan::{Plan, Shortfall, Tour};
use super::search::Search;
use super::solvers::lanes::tasks_passed;
use super::timer::Timer;
use crate::network::{Network, Place, Router, Situation, Stretch, Usage};
use crate::tasks::Task;
use crate::units::{Cost, Seconds};
use crate::walk::{Leg, Refill, Walk};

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
    let (job, network) = (search.job, search.job.network());
    // On a tree, any other order drives more of the headland.
    let has_choice = search.solver.whole_tree().is_none() && !tour.walk.tasks().is_empty();
    let other = has_choice.then(|| in_better_order(job, &search.router, tour.into(), timer));
    let other = other.and_then(|route| job.check(route, Cost::INFINITY).ok());
    let walk = other.map_or_else(|| tour.walk.clone(), |other| other.walk).with_turns(network);
    Tour { cost: network.cost(walk.usage()).tidy(), walk, ..*tour }
}

/// The same work between each two stations, with the rows in a better order if one is found.
pub(super) fn in_better_order(job: Job, router: &Router, route: Route, timer: &Timer) -> Route {
    let network = job.network();
    let Ok(given) = job.check(route.clone(), Cost::INFINITY) else { return route };
    let (mut way, mut tasks, mut refills) = (Vec::new(), Vec::new(), Vec::new());
    for leg in given.walk.legs() {
        let other_order = || {
            let goal = leg.start.after(leg.stretches).place;
            let way = reordered(router, leg.start, leg.stretches, goal, &|| timer.is_up())?;
            let from_start = Situation { robot: leg.start, ..job.situation.clone() };
            let passed = job.itemised(tasks_passed(Job { situation: &from_start, ..job }, &way));
            let own: FxHashSet<_> = leg.tasks.iter().map(Task::key).collect();
            let tasks: Vec<_> = passed.into_iter().filter(|it| own.contains(&it.key())).collect();
            // Stops that lie on a crossing may be passed by one order and not by another.
            (tasks.len() == own.len() && !way.is_empty()).then_some((way, tasks))
        };
        let rank = |stretches: &[Stretch]| {
            let detour = Leg { stretches, ..leg }.detour(network);
            let usage = network.usage(stretches, leg.start.heading);
            (
                detour.unfit.is_some(),
                network.cost(Usage { driven: usage.driven + detour.length, ..usage }),
            )
        };
        let other = other_order().filter(|other| rank(&other.0) < rank(leg.stretches));
        let (stretches, served) =
            other.unwrap_or_else(|| (leg.stretches.to_vec(), leg.tasks.to_vec()));
        way.extend(stretches);
        tasks.extend(served);
        let refill = |station| Refill { station, stretches: way.len(), tasks: tasks.len() };
        refills.extend(leg.station.map(refill));
    }
    let other = job.route_with_refills(way, tasks, refills);
    if job.check(other.clone(), Cost::INFINITY).is_ok() { other } else { route }
}

pub(super) fn ensure_turns_fit(network: &Network, walk: &Walk) -> Result<(), SolveError> {
    match walk.legs().find_map(|leg| leg.detour(network).unfit) {
        None => Ok(()),
        Some(at) if network.tracks().heading_on_arrival(at).is_some() => {
            Err(SolveError::NoTurnToDock)
        }
        Some(at) => Err(SolveError::NoTurn { x: network.point(at).x, y: network.point(at).y }),
    }
}
