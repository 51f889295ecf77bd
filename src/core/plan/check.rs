//! The limits that every plan keeps. Each walk has been checked by itself, and this checks them
//! together. It shares no arithmetic with the solvers.

use super::plan::{Shortfall, Tour};
use super::problem::Problem;
use crate::network::Place;
use crate::site::LoadKind;
use crate::units::{Cost, Seconds};
use crate::walk::{WalkFault, ensure};

/// `tours` are robot by robot, in driving order.
pub(super) fn limits(
    problem: &Problem,
    tours: &[Tour],
    shortfall: Option<Shortfall>,
) -> Result<(), WalkFault> {
    let (site, is_excused) = (problem.site(), matches!(shortfall, Some(Shortfall::WayHome(_))));
    let mut owners = vec![None; if problem.vehicles.len() > 1 { site.rows().len() } else { 0 }];
    for day in tours.chunk_by(|a, b| a.robot == b.robot) {
        let robot = day[0].robot;
        ensure(day.len() <= problem.most_charges(robot), WalkFault::TooManyCharges)?;
        ensure(is_excused || day.iter().all(|it| it.cost.fits(it.budget)), WalkFault::OverBudget)?;
        let goes_home = day[0].walk.tasks().is_empty() && day[0].walk.refills().is_empty();
        if let Some(Seconds(shift)) = problem.shift().filter(|_| !(goes_home && day.len() == 1)) {
            let driving = day.iter().map(|tour| tour.duration(site)).sum::<Seconds>();
            let end = driving + site.time_between_charges() * (day.len() - 1) as f64;
            ensure(Cost(end.0).fits(Cost(shift)), WalkFault::OverShift)?;
        }
        load(problem, day)?;
        for tour in day.iter().filter(|_| problem.vehicles.len() > 1) {
            for row in tour.walk.rows_entered(&site.network) {
                ensure(*owners[row.0].get_or_insert(robot) == robot, WalkFault::SharedRow)?;
            }
        }
    }
    Ok(())
}

fn load(problem: &Problem, day: &[Tour]) -> Result<(), WalkFault> {
    let (job, site) = (problem.job(), problem.site());
    let Some(load) = &site.load else { return Ok(()) };
    let (mut carried, mut added) = (job.situation.carried, 0.0);
    for (index, tour) in day.iter().enumerate() {
        if index > 0 && site.station_at_dock().is_some() {
            (carried, added) = (0.0, 0.0);
        }
        for leg in tour.walk.legs() {
            added += leg.tasks.iter().map(|task| job.usage_of(task).load).sum::<f64>();
            let fits = added == 0.0 || Cost(carried + added).fits(Cost(load.capacity));
            ensure(fits, WalkFault::OverLoad)?;
            if let Some(station) = leg.station {
                let place = leg.start.after(leg.stretches).place;
                let is_there = |at: Place| site.network.is_same_place(at, place);
                let works = !job.situation.closed_stations.contains(&station);
                let station = load.stations.get(station).filter(|_| works);
                ensure(station.is_some_and(|it| is_there(it.place)), WalkFault::NoStation)?;
                (carried, added) = (0.0, 0.0);
            }
        }
    }
    let has_no_station = || {
        let on_tours = job.router().on_tours(job.situation.robot);
        (0..load.stations.len()).all(|station| job.open_station(station, &on_tours).is_none())
    };
    ensure(load.kind == LoadKind::Tank || added == 0.0 || has_no_station(), WalkFault::OverLoad)
}
