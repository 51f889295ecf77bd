//! Plans as text for people.

use std::io::{self, Write};

use oasp_core::network::{Network, Place, RowId, SAME_PLACE, Stretch, Track};
use oasp_core::plan::{Plan, Tour};
use oasp_core::site::Site;
use oasp_core::tasks::Task;
use oasp_core::units::figure;
use oasp_core::walk::Walk;

const MAX_ROWS_LISTED: usize = 40;

/// `part` as a percentage of `whole`, rounded down so that 100% means all of it.
pub fn share(part: f64, whole: f64) -> String {
    format!("{:.1}%", if whole > 0.0 { (part / whole * 1e3 + 1e-9).floor() / 10.0 } else { 100.0 })
}

/// `member` is what each tour of a team belongs to: a charge or a robot.
pub fn plan(out: &mut dyn Write, plan: &Plan, member: &str, site: &Site) -> io::Result<()> {
    outcome(out, plan)?;
    let Some(parts) = &plan.parts else { return tour(out, &plan.tour, site) };
    if let Some(least) = plan.least_charges {
        let count = parts.len();
        writeln!(
            out,
            "Charges      {count} serve every reachable stop; fewer than {least} cannot"
        )?;
    }
    for (part, number) in parts.iter().zip(1..) {
        writeln!(out, "\n{:<12} reward {}", format!("{member} {number}"), figure(part.reward))?;
        tour(out, part, site)?;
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

/// What a tour costs and where it goes.
fn tour(out: &mut dyn Write, tour: &Tour, site: &Site) -> io::Result<()> {
    writeln!(out, "Cost         {} of {} {}", tour.cost, tour.budget, site.unit())?;
    let (metres, speed) = (tour.length(), figure(site.timing.speed_m_per_s));
    writeln!(out, "Drive        {metres} m, about {:.1} min at {speed} m/s", tour.minutes(site))?;
    let (rows, stops) = (tour.walk.rows_entered(&site.network), tour.walk.tasks().len());
    writeln!(out, "Serves       {stops} stops in {} of {} rows", rows.len(), site.rows().len())?;
    let lines = itinerary(&tour.walk, &site.network);
    for line in lines.iter().take(MAX_ROWS_LISTED) {
        writeln!(out, "  {line}")?;
    }
    if lines.len() > MAX_ROWS_LISTED {
        writeln!(out, "  and {} more; --format json lists all", lines.len() - MAX_ROWS_LISTED)?;
    }
    Ok(())
}

/// A line for each time that the robot is in a row, and for each road from which it serves stops.
fn itinerary(walk: &Walk, network: &Network) -> Vec<String> {
    let passes: Vec<_> = walk.passes().collect();
    let line = |passes: &[(Stretch, &[Task])]| {
        let (track, served) = (passes[0].0.track, passes.iter().map(|pass| pass.1.len()).sum());
        let label = network.tracks().label(track);
        match (track, served) {
            (Track::Row(row), _) => {
                let stretches: Vec<_> = passes.iter().map(|pass| pass.0).collect();
                Some(format!("{label} {}", way_in_row(network, row, &stretches)))
            }
            (_, 0_usize) => None,
            (_, 1) => Some(format!("{label}, serving 1 stop that lies on it")),
            _ => Some(format!("{label}, serving {served} stops that lie on it")),
        }
    };
    passes.chunk_by(|a, b| a.0.track == b.0.track).filter_map(line).collect()
}

/// Where the robot enters a row, turns, and leaves it.
fn way_in_row(network: &Network, id: RowId, stretches: &[Stretch]) -> String {
    let (row, last) = (&network.rows()[id], stretches.len() - 1);
    let name = |place: Place| {
        let is_road = |alias: &&Place| matches!(alias.track, Track::Road(_));
        match network.aliases(&place).iter().find(is_road) {
            _ if place.along <= SAME_PLACE => "its entrance".to_owned(),
            Some(_) if place.along + SAME_PLACE >= row.line.length() => "its exit".to_owned(),
            Some(road) => network.tracks().label(road.track),
            None => format!("stop {} of {}", row.line.vertex_up_to(place.along), row.stop_count),
        }
    };
    let (start, end) = (stretches[0].start(), stretches[last].end());
    if last == 0 {
        return format!("through, from {} to {}", name(start), name(end));
    }
    let turns: Vec<_> = stretches[..last].iter().map(|stretch| name(stretch.end())).collect();
    let from =
        if start.along <= SAME_PLACE { String::new() } else { format!("from {} ", name(start)) };
    let out = match network.is_same_place(start, end) {
        true if network.row_around(stretches[0].end()).is_some() => String::new(),
        true => " and back".to_owned(),
        false => format!(", and out by {}", name(end)),
    };
    format!("{from}to {}{out}", turns.join(", then to "))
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
