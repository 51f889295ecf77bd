//! Days for robots that steer like cars.
//!
//! As for a single tour, the solvers get smaller limits until their routes fit the real ones with
//! their turns. Turns only add to a route, so the bound for the real limits holds.

use super::days::{Limits, as_driven};
use super::one_limit::Found;
use crate::network::{Closures, Place, Router, Track};
use crate::plan::error::SolveError;
use crate::plan::plan::Tour;
use crate::plan::solvers::shift::Days;
use crate::plan::timer::Timer;
use crate::plan::turns::{ensure_turns_fit, in_better_order};

const ROUNDS: u32 = 4;
/// So many more are made if no plan fits yet, each with more room.
const SPARE_ROUNDS: u32 = 12;
/// A plan that takes this share of a limit needs no further round.
const FULL_ENOUGH: f64 = 0.98;

/// `solve` plans without turns.
pub(super) fn fit(
    limits: &Limits,
    timer: &Timer,
    solve: impl Fn(&Limits, &Timer) -> Result<Found, SolveError>,
) -> Result<Found, SolveError> {
    let (site, mut lowered) = (limits.problem.site(), limits.clone());
    let (mut best, mut first): (Option<Days>, _) = (None, None);
    for round in 0..ROUNDS + SPARE_ROUNDS {
        let timer = timer.share(1.0 / f64::from(ROUNDS.saturating_sub(round) + 1));
        let found = solve(&lowered, &timer.share(0.8))?;
        first.get_or_insert((found.upper_bound, found.least_charges));
        let on_lanes = limits.tours(found.days.clone())?;
        let days = reordered(limits, found.days, &on_lanes, &timer);
        let tours = as_driven(limits.tours(days.clone())?, limits);
        // A robot that is out is better served by a way that may end in a stop than by none.
        for tour in tours.iter().filter(|tour| tour.walk.start().place == Place::DOCK) {
            ensure_turns_fit(&site.network, &tour.walk)?;
        }

        let most = |tours: &[Tour], part: &dyn Fn(&Tour) -> f64| {
            tours.iter().map(part).fold(0.0, f64::max)
        };
        let shares = |tours: &[Tour]| {
            let of_shift = |it: &Tour| limits.shift.map_or(0.0, |shift| it.end(site) / shift);
            [most(tours, &|it| it.cost / it.budget), most(tours, &of_shift)]
        };
        let (used, planned) = (shares(&tours), shares(&on_lanes));
        if used.iter().all(|&share| share <= 1.0) {
            best = Some(limits.best_of(best, days));
            if round == 0 || used.iter().any(|&share| share >= FULL_ENOUGH) {
                break;
            }
        }
        if round + 1 >= ROUNDS && best.is_some() {
            break;
        }
        let margin = 0.995
            * 0.9_f64.powi((round + 2).saturating_sub(ROUNDS) as i32 * i32::from(best.is_none()));
        let [of_budget, of_shift] = [0, 1].map(|it| {
            if used[it] > 0.0 { margin * (planned[it] / used[it]).min(1.0) } else { 0.5 }
        });
        lowered.budgets = limits.budgets.iter().map(|&budget| budget * of_budget).collect();
        lowered.shift = limits.shift.map(|shift| shift * of_shift);
    }
    let (upper_bound, least_charges) = first.unwrap_or_default();
    let days = best.unwrap_or_else(|| vec![Vec::new(); limits.budgets.len()]);
    Ok(Found { days, upper_bound, least_charges })
}

/// Each robot keeps to the rows that it enters anyway, and one alone may take any.
fn reordered(limits: &Limits, mut days: Days, tours: &[Tour], timer: &Timer) -> Days {
    let (job, is_alone) = (limits.problem.job(), days.len() == 1);
    for (robot, day) in days.iter_mut().enumerate() {
        let mut is_open = vec![is_alone; job.site.rows().len()];
        let own = tours.iter().filter(|tour| tour.robot == robot);
        own.flat_map(|it| it.walk.rows_entered(job.network()))
            .for_each(|row| is_open[row.0] = true);
        let mut closures: Closures = job.situation.closures.clone();
        job.site
            .rows()
            .keys()
            .filter(|row| !is_open[row.0])
            .for_each(|row| closures.close_track(Track::Row(row)));
        let router = Router::new(job.site.network.clone(), closures);
        for route in day {
            let better = in_better_order(job, &router, route.clone(), timer);
            if better.cost.fits(limits.budgets[robot]) {
                *route = better;
            }
        }
    }
    days
}
