//! The rest of one charge, for one robot with a load or a shift, from wherever it is.

use oasp_solver::Algorithm;
use oasp_solver::shift::Effort;

use super::days::{Limits, as_driven};
use super::one_limit::Found;
use super::{stations_cut_off, steered};
use crate::network::Place;
use crate::plan::error::SolveError;
use crate::plan::job::Route;
use crate::plan::plan::{Plan, Shortfall, Tour};
use crate::plan::problem::Problem;
use crate::plan::search::Search;
use crate::plan::solvers::shift::PricedShift;
use crate::plan::timer::Timer;
use crate::plan::{check, turns};
use crate::site::LoadKind;
use crate::units::Cost;
use crate::walk::Refill;

const SHARE_FOR_SINGLE_TOUR: f64 = 0.5;

/// Limits that are too small for the way home, or for the must-visit stops, are no error.
pub fn plan(
    problem: &Problem,
    search: &Search,
    budget: Cost,
    effort: Effort,
    timer: &Timer,
) -> Result<Plan, SolveError> {
    let (job, home) = (search.job, search.way_home()?);
    let limits = Limits { problem, budgets: vec![budget], shift: problem.shift() };
    let mut upper_bound = job.total_units();
    if needs_no_station(search) {
        let timer = timer.share(SHARE_FOR_SINGLE_TOUR);
        let plan = turns::plan(search, budget, Algorithm::Optimal, &timer)?;
        if check::limits(problem, plan.tours(), plan.shortfall).is_ok() {
            return Ok(plan);
        } else if plan.shortfall.is_none() {
            upper_bound = job.units_in(plan.upper_bound);
        }
    }
    let on_lanes = |limits: &Limits, timer: &Timer| {
        let priced = PricedShift::new(job, limits.robots(), limits.shift, |_| true)?;
        let (days, upper_bound) = priced.best(None, effort, timer);
        Ok(Found { days, upper_bound, least_charges: None })
    };
    let mut route = None;
    if home.cost.fits(budget) {
        let found = match job.network().steering() {
            Some(_) => steered::fit(&limits, timer, on_lanes)?,
            None => on_lanes(&limits, timer)?,
        };
        upper_bound = upper_bound.min(found.upper_bound);
        route = found.days.into_iter().flatten().find(|route| !route.tasks.is_empty());
    }
    let tour = |route: Route| {
        let tour = job.check(route, Cost::INFINITY)?;
        Ok::<_, SolveError>(Tour { budget, ..as_driven(vec![tour], &limits).remove(0) })
    };
    let tour = if let Some(route) = route {
        tour(route)?
    } else {
        let ways = by_stations(search).into_iter().filter_map(|route| tour(route).ok());
        let fits = |it: &Tour| check::limits(problem, std::slice::from_ref(it), None).is_ok();
        let emptying = ways.filter(fits).min_by(|a, b| a.cost.total_cmp(&b.cost));
        emptying.map_or_else(|| tour(home), Ok)?
    };
    let missing = (!tour.cost.fits(budget)).then(|| (tour.cost - budget).tidy());
    let nearest = tour.walk.tasks().is_empty().then(|| search.solver.nearest_stop_cost());
    Ok(Plan {
        shortfall: missing.map(Shortfall::WayHome),
        nearest_stop_cost: nearest.flatten().filter(|cost| !cost.fits(budget)),
        warnings: stations_cut_off(search),
        ..Plan::new(job, tour, upper_bound)
    })
}

/// Whether the load allows every task.
fn needs_no_station(Search { job, .. }: &Search) -> bool {
    job.site.load.as_ref().is_none_or(|load| {
        let room = if load.kind == LoadKind::Tank { load.capacity } else { 0.0 };
        job.situation.carried + job.usage_of_all().load <= room
    })
}

/// The ways home that empty a cart, if it holds anything.
fn by_stations(Search { job, router, .. }: &Search) -> Vec<Route> {
    let is_cart = job.site.load.as_ref().is_some_and(|load| load.kind == LoadKind::Cart);
    let by = |(station, place): (usize, Place)| {
        let mut way = router.way(job.situation.robot, place)?;
        let refill = Refill { station, stretches: way.len(), tasks: 0 };
        way.extend(router.way_home(job.situation.robot.after(&way))?);
        Some(job.route_with_refills(way, Vec::new(), vec![refill]))
    };
    let places = job.site.stations().iter().map(|station| station.place).enumerate();
    places.filter(|_| is_cart && job.situation.carried > 0.0).filter_map(by).collect()
}
