//! Waypoints and task lists as CSV.

use std::io::{self, Write};

use oasp_core::network::Point;
use oasp_core::path::{self, Detail};
use oasp_core::plan::{Purpose, Tour, Visit};
use oasp_core::site::Site;
use oasp_core::tasks::{Side, Task};
use oasp_core::units::tidy;
use oasp_io::files::{printable_lines, starts_like_formula};

use crate::schedule::{Schedule, minute};

const OF_TOUR: [&str; 2] = ["robot", "tour"];
const OF_STOP: [&str; 6] = ["row", "stop", "x", "y", "z", "reward"];
const OF_DAY: [&str; 4] = ["station", "side", "load", "minute"];

/// `x,y,z,yaw,row,stop`: stop 0 is a row's entrance, and an exit or a crossing between stops has a
/// row and no stop.
pub fn waypoints(out: &mut dyn Write, schedule: &Schedule, detail: Detail) -> io::Result<()> {
    let site = schedule.site;
    let header = ["x", "y", "z", "yaw", "row", "stop"].map(str::to_owned).into();
    write(out, schedule, header, |tour, _| {
        path::waypoints(&tour.walk, &site.network, detail).into_iter().map(|waypoint| {
            let [x, y, z] = coordinates(waypoint.point);
            let row = waypoint.row.map(|row| as_text(&site.rows()[row].name));
            let stop = waypoint.stop.map(|stop| stop.to_string());
            [x, y, z, decimal(waypoint.yaw), row.unwrap_or_default(), stop.unwrap_or_default()]
        })
    })
}

/// A line for each task and each visit to a station, in order.
pub fn tasks(out: &mut dyn Write, schedule: &Schedule) -> io::Result<()> {
    let mut header: Vec<_> = OF_STOP.map(str::to_owned).into();
    if schedule.is_plain() {
        return write(out, schedule, header, |tour, _| {
            tour.walk.tasks().iter().map(|task| stop_cells(task, schedule.site))
        });
    }
    let added: &[&str] = if schedule.is_day_of_work() { &OF_DAY } else { &["side"] };
    header.extend(added.iter().map(|&name| name.to_owned()));
    let kept = schedule.kept_names(&[&OF_TOUR[..], &OF_STOP, &OF_DAY].concat());
    header.extend(kept.iter().map(|name| as_label(name)));
    write(out, schedule, header, |_, visits| visits.iter().map(|it| visit_cells(it, schedule)))
}

fn stop_cells(task: &Task, site: &Site) -> [String; 6] {
    let [x, y, z] = coordinates(site.network.point_of(task.stop));
    let row = as_text(&site.rows()[task.stop.row].name);
    [row, task.stop.number.to_string(), x, y, z, task.reward.to_string()]
}

fn visit_cells(visit: &Visit, schedule: &Schedule) -> Vec<String> {
    let (of_stop, station, side) = match visit.purpose {
        Purpose::Task(task, side) => (stop_cells(&task, schedule.site), "", side),
        Purpose::Station(index) => {
            let [x, y, z] = coordinates(schedule.point_of(visit));
            let cells = [String::new(), String::new(), x, y, z, "0".to_owned()];
            (cells, schedule.site.stations()[index].name.as_str(), None)
        }
    };
    let (mut cells, side) = (Vec::from(of_stop), side.map_or("", Side::name).to_owned());
    if schedule.is_day_of_work() {
        let [load, minute] = [tidy(visit.load), minute(visit.arrival)].map(|it| it.to_string());
        cells.extend([as_label(station), side, load, minute]);
    } else {
        cells.push(side);
    }
    cells.extend(schedule.labels_of(visit).map(as_label));
    cells
}

/// Puts the columns that tell the tours apart in front.
fn write<'a, Records: Iterator<Item: IntoIterator<Item = String>>>(
    out: &mut dyn Write,
    schedule: &'a Schedule,
    header: Vec<String>,
    records: impl Fn(&'a Tour, &'a [Visit]) -> Records,
) -> io::Result<()> {
    let keep_kind = |error: csv::Error| match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    };
    let left_out = match schedule.plan.tours().len() {
        _ if schedule.names_robots => 0,
        2.. => 1,
        _ => 2,
    };
    let mut writer = csv::Writer::from_writer(out);
    let front = OF_TOUR[left_out..].iter().map(|&name| name.to_owned());
    writer.write_record(front.chain(header)).map_err(keep_kind)?;
    for (number, tour, visits) in schedule.tours() {
        let front = [tour.robot + 1, number].map(|it| it.to_string());
        for record in records(tour, visits) {
            front[left_out..]
                .iter()
                .try_for_each(|it| writer.write_field(it))
                .map_err(keep_kind)?;
            writer.write_record(record).map_err(keep_kind)?;
        }
    }
    writer.flush()
}

/// Nothing that a spreadsheet would run.
fn as_text(name: &str) -> String {
    if starts_like_formula(name.trim_start()) { format!("'{name}") } else { name.to_owned() }
}

/// Nor anything that would steer a terminal. A number such as `-3` is no formula.
pub(crate) fn as_label(text: &str) -> String {
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text).replacen(['.', ','], "", 1);
    if !digits.is_empty() && digits.bytes().all(|it| it.is_ascii_digit()) {
        text.to_owned()
    } else {
        as_text(&printable_lines(text))
    }
}

fn coordinates(point: Point) -> [String; 3] {
    [point.x, point.y, point.z].map(decimal)
}

fn decimal(value: f64) -> String {
    ((value * 1e9).round() / 1e9 + 0.0).to_string()
}
