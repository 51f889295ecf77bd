//! The tank or cart of a field file, and the stations that refill or empty it.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use oasp_core::network::{Network, Place, Track};
use oasp_core::site::{Load, Station};
use oasp_core::units::{Metres, Seconds};

use super::Problem;
use super::access::Access;
use super::file::{FieldFile, StationEntry};
use super::lanes::{check_name_and_heights, is_name};
use super::settings::at_least;
use super::validate::FURTHEST_FROM_ROAD;

const MAX_STATIONS: usize = 100;

/// The faults that leave no site to draw.
pub fn check(file: &FieldFile) -> Result<()> {
    if let Some(stations) = &file.stations {
        ensure!(
            file.load.is_some(),
            "`stations` has no effect without a `load`; add one such as `load: {{capacity: 200}}`, or remove the stations"
        );
        ensure!(
            !stations.is_empty(),
            "`stations` is empty; list at least one, or remove the key to make the dock the only one"
        );
        ensure!(
            stations.len() <= MAX_STATIONS,
            "there are more than {MAX_STATIONS} stations; keep those nearest to the rows"
        );
    }
    let Some(load) = &file.load else { return Ok(()) };
    at_least("capacity", load.capacity, 1e-3)?;
    at_least("per_task", load.per_task, 0.0)?;
    ensure!(
        load.per_task <= load.capacity,
        "`per_task` is {}, but the `capacity` is only {}; give both in the same unit",
        load.per_task,
        load.capacity
    );
    ensure!(
        load.unit.is_empty() || is_name(&load.unit),
        "`unit` is blank or holds control characters; give a plain one, such as L or kg"
    );
    Ok(())
}

/// `places` has the place of each station that the file lists.
pub fn load(file: &FieldFile, places: &[Place]) -> Option<Load> {
    let entry = file.load.as_ref()?;
    let station = |(entry, &place): (&StationEntry, &Place)| Station {
        name: entry.name.trim().to_owned(),
        place,
        service: Seconds(entry.service_s),
    };
    let stations = match &file.stations {
        Some(entries) => entries.iter().zip(places).map(station).collect(),
        None => {
            vec![Station { name: "dock".to_owned(), place: Place::DOCK, service: Seconds(0.0) }]
        }
    };
    let (capacity, unit) = (entry.capacity, entry.unit.trim().to_owned());
    Some(Load { capacity, unit, kind: entry.kind, per_task: entry.per_task, stations })
}

/// The first fault of each station. Without `access`, the ways to and from the dock are not checked.
pub fn station_problems(
    file: &FieldFile,
    places: &[Place],
    network: &Network,
    access: Option<&Access>,
    origin: &str,
) -> Vec<Problem> {
    let (mut problems, mut names) = (Vec::new(), HashMap::new());
    for (index, (entry, &place)) in file.stations.iter().flatten().zip(places).enumerate() {
        let fault = match names.insert(entry.name.trim(), index + 1) {
            Some(first) => Some(format!(
                "repeats the name of station number {first}; give each station its own"
            )),
            None => match check_station(file, entry, place, network) {
                Ok(()) => access.and_then(|access| access.fault_at(place)),
                Err(error) => Some(error.to_string()),
            },
        };
        let (label, at) = (entry.label(origin), entry.at.point());
        problems.extend(fault.map(|fault| Problem { text: format!("{label} {fault}"), at }));
    }
    problems
}

fn check_station(
    file: &FieldFile,
    entry: &StationEntry,
    place: Place,
    network: &Network,
) -> Result<()> {
    check_name_and_heights(file, &entry.name, [&entry.at])?;
    at_least("service_s", entry.service_s, 0.0)
        .map_err(|error| anyhow::anyhow!("has a bad time: {error}"))?;
    let tracks = network.tracks();
    let to_road = match place.track {
        Track::Road(road) if tracks.leads_to_station(road) => tracks.roads[road].line.length(),
        _ => Metres::ZERO,
    };
    ensure!(
        to_road <= FURTHEST_FROM_ROAD,
        "is {:.0} km from the nearest road, past the limit of {} km; give it in the same coordinates as the rows",
        to_road.0 / 1e3,
        FURTHEST_FROM_ROAD.0 / 1e3
    );
    Ok(())
}
