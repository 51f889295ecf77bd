//! Plans for a robot that steers like a car.
//!
//! The solvers know lanes and not curves. So they are given a smaller budget, found by a secant
//! search, until their walk fits the real one with its turns. Turns only add to a walk, so the bound
//! for the whole budget holds.

use anyhow::{Result, bail, ensure};

use super::job::Job;
use super::network_walk::stops_passed;
use super::plan::{Plan, Shortfall};
use super::row_order::reordered;
use super::timer::Timer;
use crate::network::{Place, Router};
use crate::units::Cost;
use crate::walk::Walk;

const MAX_ROUNDS: u32 = 8;
/// A plan that takes this share of the budget needs no further round.
const FULL_ENOUGH: f64 = 0.99;

/// `solve` plans without turns.
pub(super) fn plan(
    job: Job,
    budget: Cost,
    timer: &Timer,
    solve: impl Fn(Cost, &Timer) -> Result<Plan>,
) -> Result<Plan> {
    let router = Router::new(job.site.network.clone(), job.situation.closures.clone());
    let round = |lanes: Cost, rounds_left: u32| -> Result<(Cost, Plan)> {
        let timer = timer.share(1.0 / f64::from(rounds_left.min(MAX_ROUNDS / 2)));
        let plan = solve(lanes, &timer.share(0.7))?;
        Ok((plan.cost, with_turns(job, &router, &plan, &timer)))
    };
    let (mut of_lanes, mut plan) = round(budget, MAX_ROUNDS)?;
    let (upper_bound, nearest_stop_cost) = (plan.upper_bound, plan.nearest_stop_cost);
    let (mut fitting, mut too_much, mut lanes, mut best) =
        (Cost::ZERO, budget, budget, None::<Plan>);
    for rounds_left in (0..MAX_ROUNDS).rev() {
        // A robot that is out is better served by a way that may end in a stop than by none.
        if let Some(place) =
            unfit_turn(job, &plan.walk).filter(|_| job.situation.robot.place == Place::DOCK)
        {
            ensure!(
                job.site.dock_heading().is_none() || !job.network().tracks().is_dock(place),
                "no turn fits that reaches the dock with its `dock_heading_deg`; change that, or \
                 move the dock onto free ground"
            );
            let at = job.network().point(place);
            bail!(
                "no turn fits at ({:.1}, {:.1}); `oasp field check --plot` shows the ground that \
                 the turning_radius needs",
                at.x,
                at.y
            );
        }
        let (fits, cost) = (plan.cost.fits(budget), plan.cost);
        *(if fits { &mut fitting } else { &mut too_much }) = lanes;
        let worth = |plan: &Plan| (plan.shortfall.is_none(), plan.reward, -plan.cost.0);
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
    let shortfall = match best.shortfall {
        _ if !best.cost.fits(budget) => Some(Shortfall::WayHome((best.cost - budget).tidy())),
        Some(Shortfall::WayHome(_)) => None,
        other => other,
    };
    Ok(Plan {
        budget,
        shortfall,
        upper_bound,
        optimal: best.reward >= upper_bound,
        time_limited: timer.has_cut(),
        solve_time: timer.elapsed(),
        nearest_stop_cost,
        ..best
    })
}

/// The plan as it is driven, with its rows in a better order if one is found.
fn with_turns(job: Job, router: &Router, plan: &Plan, timer: &Timer) -> Plan {
    let network = job.network();
    let as_driven = |walk: Walk| {
        let walk = walk.with_turns(network);
        ((unfit_turn(job, &walk).is_some(), network.cost(walk.usage()).tidy()), walk)
    };
    let (mut rank, mut walk) = as_driven(plan.walk.clone());
    if network.comb().is_none()
        && !walk.visits().is_empty()
        && let Some(way) = reordered(router, walk.start(), walk.stretches(), &|| timer.is_up())
    {
        let visits: Vec<_> = stops_passed(job, &way)
            .into_iter()
            .map(|(stop, units)| job.visit(stop, units))
            .collect();
        // Stops that lie on a crossing may be passed by one order and not by another.
        let is_same_work = visits.len() == walk.visits().len()
            && job.units_of(&visits) == job.units_of(walk.visits());
        let other = Walk::checked(network, job.situation, way, visits, Cost::INFINITY);
        if let Some(other) =
            other.ok().filter(|_| is_same_work).map(as_driven).filter(|it| it.0 < rank)
        {
            (rank, walk) = other;
        }
    }
    Plan { cost: rank.1, walk, ..*plan }
}

fn unfit_turn(job: Job, walk: &Walk) -> Option<Place> {
    job.network().detour(walk.start(), walk.stretches()).unfit
}
