//! Plans as text for people.

mod day;
mod itinerary;

use std::collections::BTreeSet;
use std::io::{self, Write};

use oasp_core::plan::{Plan, Tour, Visit};
use oasp_core::site::{LoadKind, Site};
use oasp_core::tasks::Task;
use oasp_core::units::{Metres, Seconds, figure};

use crate::schedule::Schedule;

const MAX_ROWS_LISTED: usize = 40;

/// `part` as a percentage of `whole`, rounded down so that 100% means all of it.
pub fn share(part: f64, whole: f64) -> String {
    format!("{:.1}%", if whole > 0.0 { (part / whole * 1e3 + 1e-9).floor() / 10.0 } else { 100.0 })
}

pub fn plan(out: &mut dyn Write, schedule: &Schedule) -> io::Result<()> {
    let plan = schedule.plan;
    outcome(out, plan)?;
    if !schedule.is_plain() {
        writeln!(
            out,
            "Tasks        {} of {} served",
            plan.tour.walk.tasks().len(),
            task_count(schedule)
        )?;
    }
    writeln!(out, "Limit        {}", limit(schedule))?;
    if let Some(least) = plan.least_charges {
        // A robot that stays at the dock has a tour too.
        let is_driven = |it: &&Tour| !schedule.has_several_robots() || !it.walk.tasks().is_empty();
        let count = plan.tours().iter().filter(is_driven).count();
        let what = if schedule.is_plain() { "stop" } else { "task" };
        writeln!(
            out,
            "Charges      {count} serve every reachable {what}; fewer than {least} cannot"
        )?;
    }
    if schedule.is_day_of_work() {
        return schedule.days().try_for_each(|day| day::write(out, day, schedule));
    }
    for (number, part, visits) in schedule.tours() {
        if plan.parts.is_some() {
            let mut name = schedule.name_of(number, part);
            name[..1].make_ascii_uppercase();
            writeln!(out, "\n{name:<12} reward {}", figure(part.reward))?;
        }
        tour(out, part, visits, schedule)?;
    }
    Ok(())
}

/// What a plan earns, and how good that is.
fn outcome(out: &mut dyn Write, plan: &Plan) -> io::Result<()> {
    writeln!(out, "Algorithm    {} ({} ms)", plan.algorithm, figure(plan.solve_time.0 * 1e3))?;
    let (reward, total, bound) = (plan.tour.reward, plan.total_reward, plan.upper_bound);
    let collected =
        if total > 0.0 { format!(" ({})", share(reward, total)) } else { String::new() };
    writeln!(out, "Reward       {} of {}{collected}", figure(reward), figure(total))?;
    if plan.optimal {
        writeln!(out, "Upper bound  {} (proven optimal)", figure(bound))
    } else {
        writeln!(
            out,
            "Upper bound  {} (this is at least {} of the best possible)",
            figure(bound),
            share(reward, bound)
        )
    }
}

/// Which limits keep the plan from earning more.
fn limit(schedule: &Schedule) -> String {
    let (plan, kind) = (schedule.plan, schedule.site.load.as_ref().map(|load| load.kind));
    let name = |limit| match (limit, kind) {
        ("load", Some(LoadKind::Tank)) => "the tank's capacity".to_owned(),
        ("load", Some(LoadKind::Cart)) => "the cart's capacity".to_owned(),
        _ => format!("the {limit}"),
    };
    let what = if schedule.is_plain() { "rewarded stop" } else { "task" };
    match &schedule.binding().into_iter().map(name).collect::<Vec<_>>()[..] {
        [] if plan.tour.reward >= plan.total_reward => {
            format!("none binds: every {what} is served")
        }
        [] => format!("none binds: every {what} that is not closed is served"),
        [only] => format!("{only} binds"),
        [others @ .., last] => format!("{} and {last} bind", others.join(", ")),
    }
}

/// What a tour costs and where it goes.
fn tour(out: &mut dyn Write, tour: &Tour, visits: &[Visit], schedule: &Schedule) -> io::Result<()> {
    let site = schedule.site;
    writeln!(out, "Cost         {} of {} {}", tour.cost, tour.budget, site.unit())?;
    if schedule.is_plain() {
        let (metres, speed) = (tour.length(), figure(site.timing.speed_m_per_s));
        writeln!(
            out,
            "Drive        {metres} m, about {:.1} min at {speed} m/s",
            tour.minutes(site)
        )?;
        let (rows, stops) = (tour.walk.rows_entered(&site.network), tour.walk.tasks().len());
        writeln!(
            out,
            "Serves       {stops} stops in {} of {} rows",
            rows.len(),
            site.rows().len()
        )?;
    } else {
        drive_and_tasks(out, std::slice::from_ref(tour), visits, site)?;
    }
    let passes: Vec<_> = tour.walk.passes().collect();
    let lines = itinerary::lines(&passes, &site.network, !schedule.is_plain());
    itinerary::write(out, &lines, MAX_ROWS_LISTED)
}

/// The time of driving alone, and only the rows in which something is served.
fn drive_and_tasks(
    out: &mut dyn Write,
    tours: &[Tour],
    visits: &[Visit],
    site: &Site,
) -> io::Result<()> {
    let metres: Metres = tours.iter().map(Tour::length).sum();
    let minutes: f64 = tours.iter().map(|tour| tour.minutes(site)).sum();
    let standing = visits.iter().map(|visit| visit.duration).sum::<Seconds>().0 / 60.0;
    let (driving, speed) = ((minutes - standing).max(0.0), figure(site.timing.speed_m_per_s));
    write!(out, "Drive        {metres} m, about {driving:.1} min at {speed} m/s")?;
    if standing > 0.0 {
        let stations = if site.load.is_some() { " and at stations" } else { "" };
        write!(out, ", and {standing:.1} min at tasks{stations}")?;
    }
    let tasks = || tours.iter().flat_map(|tour| tour.walk.tasks());
    let rows: BTreeSet<_> = tasks().map(|task| task.stop.row).collect();
    let tasks = counted(tasks().count(), "task");
    writeln!(out, "\nServes       {tasks} in {} of {} rows", rows.len(), site.rows().len())
}

/// Those with a reward, and the must-visit ones.
fn task_count(Schedule { site, tasks, .. }: &Schedule) -> usize {
    let at_stop = |stop| {
        let entries = &tasks.entries()[tasks.entries_at(stop)];
        match Task::new(stop, 0.0).is_required(&site.network) {
            true => entries.len().max(1),
            false if entries.is_empty() => usize::from(tasks.units_at(stop) > 0),
            false => entries.iter().filter(|entry| entry.reward > 0.0).count(),
        }
    };
    site.network.stops().map(at_stop).sum()
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A table of plans for the same job.
pub fn comparison(out: &mut dyn Write, plans: &[Plan], site: &Site) -> io::Result<()> {
    let bound = plans.iter().map(|plan| plan.upper_bound).fold(f64::INFINITY, f64::min);
    let against = if plans.iter().any(|plan| plan.optimal) { "of optimum" } else { "of bound" };
    let cost = format!("cost ({})", site.unit());
    writeln!(
        out,
        "{:<9} {:>14} {against:>10} {:>7} {cost:>12} {:>6} {:>11}",
        "algorithm", "reward", "of all", "rows", "time (ms)"
    )?;
    for plan in plans {
        writeln!(
            out,
            "{:<9} {:>14} {:>10} {:>7} {:>12} {:>6} {:>11.3}",
            plan.algorithm,
            figure(plan.tour.reward),
            share(plan.tour.reward, bound),
            share(plan.tour.reward, plan.total_reward),
            plan.tour.cost,
            plan.tour.walk.rows_entered(&site.network).len(),
            plan.solve_time.0 * 1e3
        )?;
    }
    Ok(())
}
