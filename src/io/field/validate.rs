//! From what a field file says to a [`Site`] that needs no further checks.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use oasp_core::network::{Line, Network, Point, Prices, Road, RoadId, Row, RowId, Rules, Track};
use oasp_core::site::{MAX_ROWS, MAX_STOPS, Nodes, Plants, Sampling, Site};
use oasp_core::units::Metres;

use super::access::{self, Fault};
use super::contacts::TOUCH;
use super::file::{FieldFile, PlantsEntry, Position, RoadEntry, RowEntry, SamplingName};
use super::joining;
use super::row_order::along_headland;
use crate::gis::Frame;

/// Surveyed points are written to the millimetre, so nothing closer is told apart: a stop may lie
/// this far past its row's end.
const PRECISION_M: f64 = 1e-3;
/// Each plant looks at every cell within reach.
const MAX_PLANT_REACH_M: f64 = 20.0;
/// From the nearest road. A dock further off is in other coordinates, or was left at 0, 0.
const FURTHEST_DOCK: Metres = Metres(20_000.0);
const MAX_PROBLEMS_SHOWN: usize = 20;
const MAX_ROADS: usize = 10_000;
/// Of all listed roads together.
const MAX_ROAD_POINTS: usize = 500_000;

/// A fault of one row or road.
pub struct Problem {
    /// Its place in the file, its cause and its fix.
    pub text: String,
    /// Where a picture marks it.
    pub at: Point,
}

impl Problem {
    /// A fault of one of the file's rows.
    pub fn of_row(fault: &Fault, file: &FieldFile, origin: &str) -> Self {
        Self {
            text: format!("{} {}", file.rows[fault.row.0].label(origin), fault.text),
            at: fault.at,
        }
    }
}

/// Reads and validates a field file.
pub fn read(path: &Path) -> Result<Site> {
    validate(&FieldFile::read(path)?, &path.display().to_string())
}

/// The same for its text. `origin` names the text in errors.
pub fn parse(text: &str, origin: &str) -> Result<Site> {
    validate(&FieldFile::parse(text, origin)?, origin)
}

/// The field, or an error that names every row at fault. `origin` names the file in it.
pub fn validate(file: &FieldFile, origin: &str) -> Result<Site> {
    let (site, problems) = validate_leniently(file, origin)?;
    let mut problems: Vec<_> = problems.into_iter().map(|problem| problem.text).collect();
    if problems.len() > MAX_PROBLEMS_SHOWN {
        problems[MAX_PROBLEMS_SHOWN] = format!("and {} more", problems.len() - MAX_PROBLEMS_SHOWN);
        problems.truncate(MAX_PROBLEMS_SHOWN + 1);
    }
    ensure!(problems.is_empty(), problems.join("\n"));
    Ok(site)
}

/// The field with each faulty row or road cut back to its first point, and what is wrong.
pub fn validate_leniently(file: &FieldFile, origin: &str) -> Result<(Site, Vec<Problem>)> {
    let sampling = check_settings(file).context(origin.to_owned())?;
    let (rows, mut problems) = rows(file, origin);
    let timing = file.timing.unwrap_or_default().into();
    let energy = file.energy.map(|energy| energy.priced(timing));
    let prices = energy.map_or(Prices::METRES, Prices::from);
    let nodes = nodes(file);
    let network =
        joined(file, rows, &nodes, prices, origin, &mut problems).context(origin.to_owned())?;
    let to_road = network.tracks().spur.length();
    ensure!(
        to_road <= FURTHEST_DOCK,
        "{origin}: the `dock` at ({}, {}) is {:.0} km from the nearest road, past the limit of {} km; give it in the \
         same coordinates as the rows",
        file.dock.x,
        file.dock.y,
        to_road.0 / 1e3,
        FURTHEST_DOCK.0 / 1e3
    );
    let network = network.with_dock_heading(file.dock_heading_deg.map(yaw));
    let network = match file.turning_radius.filter(|&radius| radius > 0.0) {
        Some(radius) => network.steered(Metres(radius), file.headland_width.map(Metres)),
        None => network,
    };
    let road_names = file.roads.iter().flatten().map(|road| road.name.trim().to_owned());
    let site = Site {
        frame: file.frame.trim().trim_start_matches('/').to_owned(),
        has_field_file: true,
        datum: file.datum.map(Into::into),
        network: Arc::new(network),
        road_names: road_names.collect(),
        energy,
        timing,
        in_minutes: false,
        plants: plants(file).context(origin.to_owned())?.into(),
        nodes: nodes.into(),
        sampling,
        has_chosen_sampling: file.sampling.is_some(),
        plant_side: file.plant_side.map(Into::into),
        cost_scale: 1.0,
    };
    let stops = site.stop_count();
    ensure!(
        stops <= MAX_STOPS,
        "{origin}: {stops} stops are more than the limit of {MAX_STOPS}; space them wider"
    );
    Ok((site, problems))
}

fn nodes(file: &FieldFile) -> Nodes {
    let roads = file
        .roads
        .iter()
        .flatten()
        .zip(0..)
        .map(|(road, id)| (Track::Road(RoadId(id)), &road.nodes));
    let rows = file.rows.iter().zip(0..).map(|(row, id)| (Track::Row(RowId(id)), &row.nodes));
    let mut nodes = Nodes::default();
    for (track, listed) in roads.chain(rows) {
        for (name, at) in listed {
            nodes.add(track, name, at.point());
        }
    }
    nodes
}

/// In radians, above -π and up to π.
fn yaw(degrees: f64) -> f64 {
    (180.0 - (180.0 - degrees).rem_euclid(360.0)).to_radians()
}

fn joined(
    file: &FieldFile,
    rows: Vec<Row>,
    nodes: &Nodes,
    prices: Prices,
    origin: &str,
    problems: &mut Vec<Problem>,
) -> Result<Network> {
    let (roads, road_problems) = match &file.roads {
        Some(entries) => listed_roads(file, entries, origin),
        None => (implied_roads(file), Vec::new()),
    };
    let exits: Vec<_> = file.rows.iter().map(|row| row.exit.map(Position::point)).collect();
    let network = joining::join(rows, &exits, roads, nodes, file.dock.point(), prices)?;
    // A faulty road would cut off rows that are not at fault.
    if road_problems.is_empty() {
        let faults = access::faults(&network, &exits);
        problems.extend(faults.iter().map(|fault| Problem::of_row(fault, file, origin)));
    }
    problems.extend(road_problems);
    Ok(network)
}

fn implied_roads(file: &FieldFile) -> Vec<Road> {
    let road = |name: &str, end: fn(&RowEntry) -> Option<Position>| {
        let (rows, ends): (Vec<_>, Vec<_>) =
            file.rows.iter().filter_map(|row| Some((row, end(row)?.point()))).unzip();
        let points: Vec<_> =
            along_headland(&rows, &ends).into_iter().map(|index| ends[index]).collect();
        (!points.is_empty()).then(|| Road {
            label: format!("the road through the {name}"),
            line: Line::through(points),
            rules: Rules::default(),
        })
    };
    [road("entrances", |row| Some(row.entrance)), road("exits", |row| row.exit)]
        .into_iter()
        .flatten()
        .collect()
}

/// Plants of a row that the file no longer has are ignored, so that a row can be deleted or renamed by hand.
fn plants(file: &FieldFile) -> Result<Vec<Plants>> {
    let rows: HashMap<_, _> =
        file.rows.iter().map(|row| row.name.trim()).zip((0..).map(RowId)).collect();
    let line = |(entry, row): (&PlantsEntry, RowId)| {
        let (name, numbers) = (entry.name.trim().to_owned(), entry.numbers.clone());
        ensure!(
            is_name(&name) && entry.points.is_empty() != entry.line.is_empty(),
            "the plants {name:?} need a plain name, and either `points` or a `line`"
        );
        ensure!(
            numbers.is_empty()
                || [numbers.len(), numbers.iter().collect::<HashSet<_>>().len()]
                    == [entry.points.len(); 2],
            "the plants {name:?} need as many different `numbers` as `points`"
        );
        let points = entry.points.iter().chain(&entry.line).map(|it| it.point()).collect();
        Ok(Plants {
            name,
            row,
            points,
            is_line: entry.points.is_empty(),
            numbers,
            numbered_by: entry.numbered_by.clone(),
        })
    };
    let served = file.plants.iter().filter_map(|entry| Some((entry, *rows.get(entry.row.trim())?)));
    let plants: Vec<_> = served.map(line).collect::<Result<_>>()?;
    ensure!(
        !plants.is_empty() || file.sampling != Some(SamplingName::Plants),
        "`sampling: plants` needs the `plants` that `oasp field import` lists; import the survey again"
    );
    Ok(plants)
}

fn listed_roads(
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

fn rows(file: &FieldFile, origin: &str) -> (Vec<Row>, Vec<Problem>) {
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

fn check_settings(file: &FieldFile) -> Result<Sampling> {
    ensure!(!file.rows.is_empty(), "there are no rows; list at least one under `rows`");
    ensure!(file.rows.len() <= MAX_ROWS, "there are more than {MAX_ROWS} rows; split the field");
    if let Some(roads) = &file.roads {
        ensure!(!roads.is_empty(), "`roads` is empty; list at least one, or remove the key");
        ensure!(roads.len() <= MAX_ROADS, "there are more than {MAX_ROADS} roads; split the field");
        ensure!(
            roads.iter().map(|road| road.points.len()).sum::<usize>() <= MAX_ROAD_POINTS,
            "the roads have more than {MAX_ROAD_POINTS} points in all; keep only their corners"
        );
    }
    ensure!(
        is_name(&file.frame),
        "`frame` is empty or holds control characters; name a TF frame, such as map"
    );
    file.datum.map(|datum| Frame::new(datum.into())).transpose().context("`datum`")?;
    let at_least = |key: &str, value: f64, least: f64| {
        ensure!(
            (least..=1e6).contains(&value),
            "`{key}` is {value}; give a number from {least} to 1000000"
        );
        Ok(())
    };
    if let Some(spacing) = file.stop_spacing {
        at_least("stop_spacing", spacing, PRECISION_M)?;
    }
    let heading = file.dock_heading_deg.unwrap_or(0.0);
    ensure!(
        (-360.0..=360.0).contains(&heading),
        "`dock_heading_deg` is {heading}; give degrees from -360 to 360, where 0 is along x and 90 along y"
    );
    let radius = file.turning_radius.unwrap_or(0.0);
    ensure!(
        radius == 0.0 || (0.1..=50.0).contains(&radius),
        "`turning_radius` is {radius}; give metres from 0.1 to 50, or 0 to turn on the spot"
    );
    if let Some(width) = file.headland_width {
        at_least("headland_width", width, PRECISION_M)?;
        ensure!(
            radius > 0.0,
            "`headland_width` has no effect without a `turning_radius`; add that, or remove it"
        );
    }
    if let Some(energy) = file.energy {
        at_least("drive_wh_per_m", energy.drive_wh_per_m, 1e-6)?;
        at_least("climb_wh_per_m", energy.climb_wh_per_m, 0.0)?;
        at_least("enter_row_wh", energy.enter_row_wh, 0.0)?;
        at_least("turn_wh", energy.turn_wh, 0.0)?;
        at_least("work_wh", energy.work_wh, 0.0)?;
        at_least("standby_w", energy.standby_w.unwrap_or(0.0), 0.0)?;
    }
    if let Some(timing) = file.timing {
        at_least("speed_m_per_s", timing.speed_m_per_s, 1e-3)?;
        at_least("enter_row_s", timing.enter_row_s, 0.0)?;
        at_least("turn_s", timing.turn_s, 0.0)?;
        at_least("work_s", timing.work_s, 0.0)?;
    }
    let reach = |name: &str, from: &str| {
        let reach_m = file.reach.with_context(|| {
            format!("`sampling: {name}` needs a `reach`: how many metres from {from} a cell counts")
        })?;
        at_least("reach", reach_m, PRECISION_M).map(|()| reach_m)
    };
    match (file.sampling, file.reach) {
        (Some(SamplingName::Sum), _) => Ok(Sampling::Sum { reach_m: reach("sum", "a stop")? }),
        (Some(SamplingName::Plants), _) => {
            let reach_m = reach("plants", "a plant")?;
            ensure!(
                reach_m <= MAX_PLANT_REACH_M,
                "`reach` is {reach_m}; for plants, give at most {MAX_PLANT_REACH_M} m"
            );
            Ok(Sampling::Plants { reach_m })
        }
        (_, Some(_)) => bail!(
            "`reach` has no effect without `sampling: sum` or `plants`; add that, or remove it"
        ),
        (_, None) => Ok(Sampling::Cell),
    }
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
    let mut must_visit = entry.must_visit.clone();
    must_visit.sort_unstable();
    must_visit.dedup();
    if let Some(stop) = must_visit.last().filter(|&&stop| stop > open_to) {
        bail!(
            "is closed at its must-visit stop {stop}; open the row, or drop the stop from `must_visit`"
        );
    }
    let through_only = entry.through_only.unwrap_or(file.through_only);
    Ok(Row {
        name: entry.name.trim().to_owned(),
        line: match entry.exit {
            Some(exit) => with_exit(line, exit.point())?,
            None => line,
        },
        stop_count: stops,
        must_visit,
        open_to,
        rules: Rules { one_way: entry.one_way, through_only },
    })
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
            let line = Line::through(
                [entrance].into_iter().chain(stops.iter().copied().map(Position::point)).collect(),
            );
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

fn check_name_and_heights<'a>(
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

fn is_name(text: &str) -> bool {
    !text.trim().is_empty() && !text.chars().any(char::is_control)
}
