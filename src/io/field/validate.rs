//! From what a field file says to a [`Site`] that needs no further checks.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use oasp_core::network::{Network, Place, Point, Prices, RoadId, Row, RowId, Track};
use oasp_core::site::{MAX_STOPS, Nodes, Plants, Site};
use oasp_core::units::Metres;

use super::access::{self, Access, Fault};
use super::file::{FieldFile, PlantsEntry, Position, SamplingName};
use super::implied_roads::implied_roads;
use super::lanes::{is_name, listed_roads, rows};
use super::{joining, load, settings};

/// A dock or a station further off is in other coordinates, or was left at 0, 0.
pub(super) const FURTHEST_FROM_ROAD: Metres = Metres(20_000.0);
const MAX_PROBLEMS_SHOWN: usize = 20;

/// A fault of one row, road or station.
pub struct Problem {
    /// Its place in the file, its cause and its fix.
    pub text: String,
    /// Where a picture marks it.
    pub at: Point,
}

impl Problem {
    /// A fault of one of the file's rows.
    pub fn of_row(fault: &Fault, file: &FieldFile, origin: &str) -> Self {
        let label = file.rows[fault.row.0].label(origin);
        Self { text: format!("{label} {}", fault.text), at: fault.at }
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
    settings::check(file).context(origin.to_owned())?;
    load::check(file).context(origin.to_owned())?;
    let sampling = settings::sampling(file).context(origin.to_owned())?;
    let (rows, mut problems) = rows(file, origin);
    let timing = file.timing.unwrap_or_default();
    let energy = file.energy.map(|energy| energy.priced(timing));
    let prices = energy.map_or(Prices::METRES, Prices::from);
    let nodes = nodes(file);
    let (network, stations) =
        joined(file, rows, &nodes, prices, origin, &mut problems).context(origin.to_owned())?;
    let to_road = network.tracks().spur.length();
    ensure!(
        to_road <= FURTHEST_FROM_ROAD,
        "{origin}: the `dock` at ({}, {}) is {:.0} km from the nearest road, past the limit of {} km; give it in the \
         same coordinates as the rows",
        file.dock.x,
        file.dock.y,
        to_road.0 / 1e3,
        FURTHEST_FROM_ROAD.0 / 1e3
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
        load: load::load(file, &stations),
        in_minutes: false,
        plants: plants(file).context(origin.to_owned())?.into(),
        nodes: nodes.into(),
        sampling,
        has_chosen_sampling: file.sampling.is_some(),
        plant_side: file.plant_side,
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
    let roads = file.roads.iter().flatten().zip(0..);
    let roads = roads.map(|(road, id)| (Track::Road(RoadId(id)), &road.nodes));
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

/// The network, and the place of each station on it.
fn joined(
    file: &FieldFile,
    rows: Vec<Row>,
    nodes: &Nodes,
    prices: Prices,
    origin: &str,
    problems: &mut Vec<Problem>,
) -> Result<(Network, Vec<Place>)> {
    let (roads, road_problems) = match &file.roads {
        Some(entries) => listed_roads(file, entries, origin),
        None => (implied_roads(file), Vec::new()),
    };
    let exits: Vec<_> = file.rows.iter().map(|row| row.exit.map(Position::point)).collect();
    let (dock, stations) = (file.dock.point(), file.stations.as_deref().unwrap_or_default());
    let (network, places) = joining::join(rows, &exits, roads, nodes, dock, stations, prices)?;
    // A faulty road would cut off rows that are not at fault.
    let access = road_problems.is_empty().then(|| Access::new(&network, |_| true));
    if let Some(access) = &access {
        let faults = access::faults(access, &exits);
        problems.extend(faults.iter().map(|fault| Problem::of_row(fault, file, origin)));
    }
    problems.extend(road_problems);
    problems.extend(load::station_problems(file, &places, &network, access.as_ref(), origin));
    Ok((network, places))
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
                || (numbers.len() == entry.points.len() && numbers.iter().all_unique()),
            "the plants {name:?} need as many different `numbers` as `points`"
        );
        let points = entry.points.iter().chain(&entry.line).map(|it| it.point()).collect();
        let (is_line, numbered_by) = (entry.points.is_empty(), entry.numbered_by.clone());
        Ok(Plants { name, row, points, is_line, numbers, numbered_by })
    };
    let served = file.plants.iter().filter_map(|entry| Some((entry, *rows.get(entry.row.trim())?)));
    let plants: Vec<_> = served.map(line).collect::<Result<_>>()?;
    ensure!(
        !plants.is_empty() || file.sampling != Some(SamplingName::Plants),
        "`sampling: plants` needs the `plants` that `oasp field import` lists; import the survey again"
    );
    Ok(plants)
}
