//! A mission's report as JSON. Its keys are a promise: add, but never rename or remove.

use anyhow::Result;
use oasp_core::network::{Place, RowId, StopId, StopSet, Stretch};
use oasp_core::site::Site;
use oasp_core::units::tidy;
use oasp_mission::history::journal::{FaultRecord, TripRecord};
use oasp_mission::history::leftovers::{Leftover, Why};
use oasp_mission::history::summary::MissionSummary;
use oasp_mission::notices::Level;
use serde::Serialize;

use super::energy::EnergyUse;
use crate::json::kind_and_name;

#[derive(Serialize)]
struct ReportV1<'a> {
    version: u32,
    frame: &'a str,
    began: f64,
    ended: f64,
    finished: bool,
    served: StopsV1<'a>,
    served_earlier: usize,
    left: Vec<LeftV1<'a>>,
    closed: Vec<ClosedV1<'a>>,
    energy: EnergyV1,
    faults: Vec<FaultV1<'a>>,
    faults_left_out: u64,
}

#[derive(Serialize)]
struct StopsV1<'a> {
    count: usize,
    reward: f64,
    rows: Vec<RowV1<'a>>,
}

#[derive(Serialize)]
struct RowV1<'a> {
    row: &'a str,
    /// Runs of stop numbers, `[first, last]`.
    stops: &'a [[usize; 2]],
}

#[derive(Serialize)]
struct LeftV1<'a> {
    reason: &'static str,
    #[serde(flatten)]
    stops: StopsV1<'a>,
    must_visit: Vec<StopV1<'a>>,
}

#[derive(Serialize)]
struct StopV1<'a> {
    row: &'a str,
    stop: usize,
}

#[derive(Serialize)]
struct ClosedV1<'a> {
    kind: &'static str,
    name: Option<&'a str>,
    from: f64,
    to: f64,
}

#[derive(Serialize)]
struct EnergyV1 {
    unit: &'static str,
    drain_factor: f64,
    total: UseV1,
    trips: Vec<TripV1>,
}

#[derive(Serialize)]
struct TripV1 {
    began: f64,
    ended: Option<f64>,
    #[serde(flatten)]
    energy: UseV1,
}

#[derive(Serialize)]
struct UseV1 {
    planned: Option<f64>,
    used_by_model: f64,
    used_by_battery: Option<f64>,
    charge_before: Option<f64>,
    charge_after: Option<f64>,
}

#[derive(Serialize)]
struct FaultV1<'a> {
    time: f64,
    place: PlaceV1<'a>,
    level: &'static str,
    text: &'a str,
    count: u64,
}

#[derive(Serialize)]
struct PlaceV1<'a> {
    kind: &'static str,
    name: Option<&'a str>,
    along: f64,
    x: f64,
    y: f64,
}

pub fn to_json(summary: &MissionSummary) -> Result<String> {
    let MissionSummary { site, journal, .. } = summary;
    let trip = |trip: &TripRecord| TripV1 {
        began: rounded(trip.began.0),
        ended: trip.ended.map(|ended| rounded(ended.0)),
        energy: EnergyUse::of_trip(trip, summary.full_charge).into(),
    };
    let closed_pieces = summary.closures.pieces().iter().copied();
    let report = ReportV1 {
        version: 1,
        frame: &site.frame,
        began: rounded(journal.began.0),
        ended: rounded(summary.ended.0),
        finished: summary.is_finished,
        served: stops(site, &summary.served, summary.reward),
        served_earlier: journal.served_before.len(),
        left: summary.left.0.iter().map(|(&why, leftover)| left(site, why, leftover)).collect(),
        closed: closed_pieces.map(|piece| closed(site, piece)).collect(),
        energy: EnergyV1 {
            unit: site.unit(),
            drain_factor: rounded(summary.drain_factor),
            total: EnergyUse::of_mission(summary).into(),
            trips: journal.trips.iter().map(trip).collect(),
        },
        faults: journal.faults.iter().map(|record| fault(site, record)).collect(),
        faults_left_out: journal.faults_left_out,
    };
    Ok(serde_json::to_string_pretty(&report)? + "\n")
}

fn stops<'a>(site: &'a Site, set: &'a StopSet, reward: f64) -> StopsV1<'a> {
    let row =
        |(&row, runs): (&RowId, &'a Vec<_>)| RowV1 { row: &site.rows()[row].name, stops: runs };
    StopsV1 { count: set.len(), reward: tidy(reward), rows: set.by_row().iter().map(row).collect() }
}

fn left<'a>(site: &'a Site, why: Why, leftover: &'a Leftover) -> LeftV1<'a> {
    let named = |stop: &StopId| StopV1 { row: &site.rows()[stop.row].name, stop: stop.number };
    LeftV1 {
        reason: why.name(),
        stops: stops(site, &leftover.stops, leftover.reward),
        must_visit: leftover.must_visit.iter().map(named).collect(),
    }
}

fn closed(site: &Site, Stretch { track, from, to }: Stretch) -> ClosedV1<'_> {
    let (kind, name) = kind_and_name(site, track);
    ClosedV1 { kind, name, from: rounded(from.min(to).0), to: rounded(from.max(to).0) }
}

fn fault<'a>(site: &'a Site, record: &'a FaultRecord) -> FaultV1<'a> {
    FaultV1 {
        time: rounded(record.time.0),
        place: place(site, record.place),
        level: if record.level == Level::Error { "error" } else { "warning" },
        text: &record.text,
        count: record.count,
    }
}

fn place(site: &Site, place: Place) -> PlaceV1<'_> {
    let ((kind, name), point) = (kind_and_name(site, place.track), site.network.point(place));
    PlaceV1 { kind, name, along: rounded(place.along.0), x: rounded(point.x), y: rounded(point.y) }
}

impl From<EnergyUse> for UseV1 {
    fn from(energy: EnergyUse) -> Self {
        Self {
            planned: energy.planned.map(|cost| rounded(cost.0)),
            used_by_model: rounded(energy.by_model.0),
            used_by_battery: energy.by_battery.map(|cost| rounded(cost.0)),
            charge_before: energy.charge.map(|[before, _]| rounded(before)),
            charge_after: energy.charge.map(|[_, after]| rounded(after)),
        }
    }
}

/// To three decimals, and never to minus zero. No clock, pose or gauge here is finer.
fn rounded(value: f64) -> f64 {
    (value * 1e3).round() / 1e3 + 0.0
}

#[cfg(test)]
mod tests {
    use serde_json::Value;

    use super::*;
    use crate::mission::example;

    fn parsed(summary: &MissionSummary) -> Value {
        serde_json::from_str(&to_json(summary).unwrap()).unwrap()
    }

    #[test]
    fn a_report_has_the_keys_and_values_of_the_kept_sample() {
        let kept = include_str!("../../../tests/formats/report-v1.json");
        assert_eq!(parsed(&example::two_trips()), serde_json::from_str::<Value>(kept).unwrap());
    }

    #[test]
    fn what_is_not_known_is_null() {
        let mut summary = example::with_one_headland(2, 5);
        summary.journal.trips.push(TripRecord::default());
        let trip = &parsed(&summary)["energy"]["trips"][0];
        for key in ["ended", "planned", "used_by_battery", "charge_before", "charge_after"] {
            assert_eq!(trip.get(key), Some(&Value::Null), "{key}");
        }
    }
}
