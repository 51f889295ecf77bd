//! Waypoints and task lists as CSV.

use std::io::{self, Write};

use oasp_core::network::Point;
use oasp_core::path::{self, Detail};
use oasp_core::site::Site;
use oasp_core::walk::Walk;
use oasp_io::files::starts_like_formula;

/// `x,y,z,yaw,row,stop`: stop 0 is a row's entrance, and an exit or a crossing between stops has a
/// row and no stop. Several walks get a first column `tour`.
pub fn waypoints(
    out: &mut dyn Write,
    walks: &[&Walk],
    site: &Site,
    detail: Detail,
) -> io::Result<()> {
    write(out, walks, ["x", "y", "z", "yaw", "row", "stop"], |walk| {
        path::waypoints(walk, &site.network, detail).into_iter().map(|waypoint| {
            let [x, y, z] = coordinates(waypoint.point);
            let row = waypoint.row.map(|row| as_text(&site.rows()[row].name));
            let stop = waypoint.stop.map(|stop| stop.to_string());
            [x, y, z, decimal(waypoint.yaw), row.unwrap_or_default(), stop.unwrap_or_default()]
        })
    })
}

/// `row,stop,x,y,z,reward`, in the order of service. Several walks get a first column `tour`.
pub fn tasks(out: &mut dyn Write, walks: &[&Walk], site: &Site) -> io::Result<()> {
    write(out, walks, ["row", "stop", "x", "y", "z", "reward"], |walk| {
        walk.tasks().iter().map(|visit| {
            let row = &site.rows()[visit.stop.row];
            let [x, y, z] = coordinates(site.network.point_of(visit.stop));
            [as_text(&row.name), visit.stop.number.to_string(), x, y, z, visit.reward.to_string()]
        })
    })
}

fn write<'a, Records: Iterator<Item = [String; 6]>>(
    out: &mut dyn Write,
    walks: &[&'a Walk],
    header: [&str; 6],
    records: impl Fn(&'a Walk) -> Records,
) -> io::Result<()> {
    let keep_kind = |error: csv::Error| match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    };
    let several = walks.len() > 1;
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(several.then_some("tour").into_iter().chain(header)).map_err(keep_kind)?;
    for (walk, number) in walks.iter().zip(1_usize..) {
        for record in records(walk) {
            writer
                .write_record(several.then(|| number.to_string()).into_iter().chain(record))
                .map_err(keep_kind)?;
        }
    }
    writer.flush()
}

fn as_text(name: &str) -> String {
    if starts_like_formula(name) { format!("'{name}") } else { name.to_owned() }
}

fn coordinates(point: Point) -> [String; 3] {
    [point.x, point.y, point.z].map(decimal)
}

fn decimal(value: f64) -> String {
    ((value * 1e9).round() / 1e9 + 0.0).to_string()
}
