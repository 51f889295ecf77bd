//! One robot's day with a load or a shift: its totals, and its timeline.

use std::collections::BTreeSet;
use std::io::{self, Write};

use oasp_core::plan::{Purpose, Tour, Visit};
use oasp_core::quote::quoted;
use oasp_core::site::{Load, LoadKind, Site};
use oasp_core::units::{Cost, Seconds, figure};
use oasp_io::files::printable;

use super::{counted, drive_and_tasks, itinerary};
use crate::schedule::{Day, Leg, Schedule, clock};

/// The timeline says most of what the itinerary does.
const MAX_ITINERARY: usize = 8;
/// Of a long timeline.
const FIRST_EVENTS: usize = 18;
const LAST_EVENTS: usize = 5;
const MAX_ROWS_NAMED: usize = 5;

pub fn write(out: &mut dyn Write, day: Day, schedule: &Schedule) -> io::Result<()> {
    let (site, legs) = (schedule.site, day.legs());
    if schedule.has_several_robots() {
        writeln!(
            out,
            "\n{:<12} reward {}",
            format!("Robot {}", day.robot + 1),
            figure(day.reward())
        )?;
    }
    let sum = |part: fn(&Tour) -> Cost| day.tours.iter().map(part).sum::<Cost>();
    let charges = match day.tours.len() {
        1 => String::new(),
        count => format!(", on {count} charges of {}", day.tours[0].budget),
    };
    let (cost, budget) = (sum(|it| it.cost), sum(|it| it.budget));
    writeln!(out, "Cost         {cost} of {budget} {}{charges}", site.unit())?;
    drive_and_tasks(out, day.tours, day.visits, site)?;
    itinerary::write(out, &itinerary::of_legs(&legs, site), MAX_ITINERARY)?;
    if let Some(load) = &site.load {
        let (kind, refill) = match load.kind {
            LoadKind::Tank => ("tank", "refill"),
            LoadKind::Cart => ("cart", "unloading"),
        };
        let (used, capacity) = (amount(day.load(), load), amount(load.capacity, load));
        let refills = counted(day.refills(), refill);
        let besides = if day.tours.len() > 1 && site.station_at_dock().is_some() {
            ", besides those while charging"
        } else {
            ""
        };
        writeln!(out, "Load         {used} with a {kind} of {capacity}; {refills}{besides}")?;
    }
    let shift = schedule.plan.shift.map(|shift| format!(", in a shift of {}", clock(shift)));
    writeln!(out, "Home         at {}{}", clock(day.home()), shift.unwrap_or_default())?;
    timeline(out, &events(day, &legs, site))
}

fn timeline(out: &mut dyn Write, events: &[(Seconds, String)]) -> io::Result<()> {
    let left_out = events.len().saturating_sub(FIRST_EVENTS + LAST_EVENTS);
    let width = events.last().map_or(0, |last| clock(last.0).len());
    for (index, (time, event)) in events.iter().enumerate() {
        let title = if index == 0 { "Timeline" } else { "" };
        if left_out < 2 || !(FIRST_EVENTS..FIRST_EVENTS + left_out).contains(&index) {
            writeln!(out, "{title:<12} {:>width$}  {event}", clock(*time))?;
        } else if index == FIRST_EVENTS {
            writeln!(
                out,
                "{title:<12} {:>width$}  {left_out} more; --format tasks lists the whole day",
                "..."
            )?;
        }
    }
    Ok(())
}

/// Each with the time when it begins.
fn events(day: Day, legs: &[Leg], site: &Site) -> Vec<(Seconds, String)> {
    let (mut events, mut carried, mut last_trip) = (Vec::new(), 0.0, None);
    for leg in legs {
        if !leg.tasks.is_empty() {
            let (work, load) = (work(leg.tasks, site), leg.tasks.iter().map(|it| it.load).sum());
            let again = if last_trip.replace(leg.trip) == Some(leg.trip) { " goes on" } else { "" };
            let event = match &site.load {
                Some(it) => format!("trip {}{again}: {work}; {}", leg.trip + 1, amount(load, it)),
                None => format!("tour {}: {work}", leg.tour + 1),
            };
            events.push((leg.start, event));
            carried += load;
        }
        let mut refill = |station: usize| {
            let (load, taken) = (site.load.as_ref()?, std::mem::take(&mut carried));
            let verb = if load.kind == LoadKind::Tank { "refill" } else { "unload" };
            Some(format!(
                "{verb} {} at {}",
                amount(taken, load),
                quoted(&load.stations[station].name)
            ))
        };
        if let Some(&Visit { purpose: Purpose::Station(station), .. }) = leg.station {
            events.extend(refill(station).map(|event| (leg.end, event)));
        } else if leg.tour + 1 < day.tours.len() {
            let also = site.station_at_dock().and_then(refill).map(|it| format!(", and {it}"));
            events.push((leg.end, format!("charge{}", also.unwrap_or_default())));
        }
    }
    let end = if events.is_empty() { "stays at the dock" } else { "home" };
    events.push((day.home(), end.to_owned()));
    events
}

/// How many tasks, and their rows in driving order.
fn work(tasks: &[Visit], site: &Site) -> String {
    let mut seen = BTreeSet::new();
    let rows = tasks.iter().filter_map(|visit| match visit.purpose {
        Purpose::Task(task, _) => seen.insert(task.stop.row).then_some(task.stop.row),
        Purpose::Station(_) => None,
    });
    let mut names: Vec<_> = rows.map(|row| printable(&site.rows()[row].name)).collect();
    let rows = if names.len() == 1 { "row" } else { "rows" };
    let more = match names.len().saturating_sub(MAX_ROWS_NAMED) {
        0 => String::new(),
        count => format!(" and {count} more"),
    };
    names.truncate(MAX_ROWS_NAMED);
    format!("{} in {rows} {}{more}", counted(tasks.len(), "task"), names.join(", "))
}

fn amount(value: f64, load: &Load) -> String {
    let number = figure(value);
    match load.unit.trim() {
        "" if number == "1" => "1 unit".to_owned(),
        "" => format!("{number} units"),
        unit => format!("{number} {}", printable(unit)),
    }
}
