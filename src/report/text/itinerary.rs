//! Where a robot drives, row by row.

use std::io::{self, Write};

use oasp_core::network::{Network, Place, RowId, SAME_PLACE, Stretch, Track};
use oasp_core::plan::Purpose;
use oasp_core::quote::quoted;
use oasp_core::site::Site;
use oasp_core::tasks::Task;
use oasp_io::files::printable;

use super::counted;
use crate::schedule::Leg;

pub fn write(out: &mut dyn Write, lines: &[String], most: usize) -> io::Result<()> {
    for line in lines.iter().take(most) {
        writeln!(out, "  {}", printable(line))?;
    }
    if lines.len() > most {
        writeln!(out, "  and {} more; --format json lists all", lines.len() - most)?;
    }
    Ok(())
}

/// With a line for each visit to a station, and for each charge.
pub fn of_legs(legs: &[Leg], site: &Site) -> Vec<String> {
    let mut all = Vec::new();
    for (index, leg) in legs.iter().enumerate() {
        all.extend(lines(&leg.passes, &site.network, true));
        if let Some(Purpose::Station(station)) = leg.station.map(|visit| visit.purpose) {
            all.push(format!("station {}", quoted(&site.stations()[station].name)));
        } else if index + 1 < legs.len() {
            all.push("the dock, to charge".to_owned());
        }
    }
    all
}

/// A line for each time that the robot is in a row, and for each road from which it serves stops.
pub fn lines(passes: &[(Stretch, &[Task])], network: &Network, counts_tasks: bool) -> Vec<String> {
    let line = |passes: &[(Stretch, &[Task])]| {
        let (track, served) = (passes[0].0.track, passes.iter().map(|pass| pass.1.len()).sum());
        let label = network.tracks().label(track);
        let served_ones = counted(served, if counts_tasks { "task" } else { "stop" });
        match (track, served) {
            (Track::Row(row), _) => {
                let stretches: Vec<_> = passes.iter().map(|pass| pass.0).collect();
                let way = format!("{label} {}", way_in_row(network, row, &stretches));
                Some(if counts_tasks { format!("{way}: {served_ones}") } else { way })
            }
            (_, 0) => None,
            (_, 1) => Some(format!("{label}, serving {served_ones} that lies on it")),
            _ => Some(format!("{label}, serving {served_ones} that lie on it")),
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
