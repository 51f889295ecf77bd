//! The rows and roads that a field file lists, each checked on its own.

use std::collections::HashMap;

use anyhow::{Context, Result, bail, ensure};
use itertools::Itertools;
use oasp_core::network::{Line, Point, Road, Row, Rules};
use oasp_core::units::Metres;

use super::Problem;
use super::contacts::TOUCH;
use super::file::{FieldFile, Position, RoadEntry, RowEntry};

/// Surveyed points are written to the millimetre, so nothing closer is told apart: a stop may lie
/// this far past its row's end.
pub const PRECISION_M: f64 = 1e-3;

pub fn listed_roads(
    file: &FieldFile,
    entries: &[RoadEntry],
    origin: &str,
) -> (Vec<Road>, Vec<Problem>) {
    let (mut roads, mut problems, mut names) = (Vec::new(), Vec::new(), HashMap::new());
    for (index, entry) in entries.iter().enumerate() {
        let at = entry.points.first().unwrap_or(&file.dock).point();
        let mut report = |problem: String| {
            problems.push(Problem { text: format!("{} {problem}", entry.label(origin)), at });
        };
        if let Some(first) = names.insert(entry.name.trim(), index) {
            report(format!(
                "repeats the name of road number {}; give each road its own",
                first + 1
            ));
        }
        let line = road_line(file, entry).unwrap_or_else(|error| {
            report(error.to_string());
            Line::through(vec![at])
        });
        let rules = Rules { one_way: entry.one_way, through_only: false };
        roads.push(Road { label: format!("road {}", entry.name.trim()), line, rules });
    }
    (roads, problems)
}

fn road_line(file: &FieldFile, entry: &RoadEntry) -> Result<Line> {
    check_name_and_heights(file, &entry.name, &entry.points)?;
    if let ([only], false) = (&entry.points[..], entry.nodes.is_empty()) {
        return Ok(Line::through(vec![only.point()]));
    }
    ensure!(entry.points.len() >= 2, "has fewer than two `points`; give where it begins and ends");
    let line = Line::through(entry.points.iter().copied().map(Position::point).collect());
    ensure!(
        line.vertices().any(|point| distance_from_above(point, line.vertex(0)) > TOUCH),
        "has no length; give it points more than {TOUCH} m apart"
    );
    Ok(line)
}

pub fn rows(file: &FieldFile, origin: &str) -> (Vec<Row>, Vec<Problem>) {
    let (mut rows, mut problems, mut names) = (Vec::new(), Vec::new(), HashMap::new());
    for (index, entry) in file.rows.iter().enumerate() {
        let at = entry.entrance.point();
        let mut report = |problem: String| {
            problems.push(Problem { text: format!("{} {problem}", entry.label(origin)), at });
        };
        if let Some(first) = names.insert(entry.name.trim(), index) {
            report(format!("repeats the name of row number {}; give each row its own", first + 1));
        }
        rows.push(row(file, entry).unwrap_or_else(|error| {
            report(error.to_string());
            Row::dead_end(entry.name.clone(), Line::through(vec![at]))
        }));
    }
    (rows, problems)
}

fn row(file: &FieldFile, entry: &RowEntry) -> Result<Row> {
    let points = entry.stops.iter().flatten().chain(&entry.end).chain(&entry.exit);
    check_name_and_heights(file, &entry.name, points.chain([&entry.entrance]))?;
    let line = row_line(file, entry)?;
    let stops = line.last_vertex();
    let must_visits = entry.must_visit.iter().map(|&stop| ("must_visit", stop));
    for (key, stop) in must_visits.chain(entry.closed_from.map(|stop| ("closed_from", stop))) {
        ensure!(
            (1..=stops).contains(&stop),
            "has no stop {stop} for `{key}`; its stops are 1 to {stops}"
        );
    }
    let open_to = if entry.closed { 0 } else { entry.closed_from.map_or(stops, |first| first - 1) };
    let must_visit = entry.must_visit.iter().copied().sorted().dedup().collect_vec();
    if let Some(stop) = must_visit.last().filter(|&&stop| stop > open_to) {
        bail!(
            "is closed at its must-visit stop {stop}; open the row, or drop the stop from `must_visit`"
        );
    }
    let through_only = entry.through_only.unwrap_or(file.through_only);
    let rules = Rules { one_way: entry.one_way, through_only };
    let line = if let Some(exit) = entry.exit { with_exit(line, exit.point())? } else { line };
    let name = entry.name.trim().to_owned();
    Ok(Row { name, line, stop_count: stops, must_visit, open_to, rules })
}

fn with_exit(line: Line, exit: Point) -> Result<Line> {
    /// A sharper turn than this at the last stop leads back along the row.
    const SHARPEST_TURN_DEGREES: f64 = 150.0;
    let [before, last] = [1, 0].map(|back| line.vertex(line.last_vertex() - back));
    if distance_from_above(last, exit) <= TOUCH {
        return Ok(line);
    }
    ensure!(
        (last - before).xy().angle(&(exit - last).xy()).to_degrees() <= SHARPEST_TURN_DEGREES,
        "has its exit before its last stop, at ({}, {}); move the exit on, or end the stops sooner",
        Metres(last.x),
        Metres(last.y)
    );
    Ok(line.extended_to(exit))
}

fn row_line(file: &FieldFile, entry: &RowEntry) -> Result<Line> {
    let entrance = entry.entrance.point();
    match (entry.end, &entry.stops) {
        (Some(end), None) => {
            let spacing = file
                .stop_spacing
                .context("has an `end`, but the file has no `stop_spacing`; add one")?;
            let chord = end.point() - entrance;
            let stops = ((chord.norm() + PRECISION_M.min(spacing / 10.0)) / spacing) as usize;
            ensure!(
                stops > 0,
                "has no stop; give it an end at least one stop_spacing ({spacing} m) from its entrance"
            );
            Ok(Line::even(entrance, chord.normalize(), Metres(spacing), stops))
        }
        (None, Some(stops)) if !stops.is_empty() => {
            let points = [&entry.entrance].into_iter().chain(stops);
            let line = Line::through(points.map(|it| it.point()).collect());
            let step = |stop: usize| (line.vertex(stop) - line.vertex(stop - 1)).xy().norm();
            if let Some(stop) = (1..=stops.len()).find(|&stop| step(stop) < PRECISION_M / 2.0) {
                bail!("has its stop {stop} on the point before it; remove the repeat");
            }
            Ok(line)
        }
        (Some(_), Some(_)) => bail!("has both `end` and `stops`; keep one"),
        (None, _) => bail!("has no stop; give it an `end` or a list of `stops`"),
    }
}

pub fn check_name_and_heights<'a>(
    file: &FieldFile,
    name: &str,
    points: impl IntoIterator<Item = &'a Position>,
) -> Result<()> {
    ensure!(is_name(name), "has an empty name or control characters in it; give it a plain one");
    ensure!(
        points.into_iter().all(|point| point.height.is_some() == file.dock.height.is_some()),
        "and the dock differ in having heights; give every point a height, or none"
    );
    Ok(())
}

fn distance_from_above(a: Point, b: Point) -> Metres {
    Metres((a - b).xy().norm())
}

pub fn is_name(text: &str) -> bool {
    !text.trim().is_empty() && !text.chars().any(char::is_control)
}
