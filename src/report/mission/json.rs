//! A mission's report as JSON. Its keys are a promise: add, but never rename or remove.

use anyhow::Result;
use oasp_core::network::{RowId, StopId, StopSet, Stretch};
use oasp_core::site::Site;
use oasp_core::units::tidy;
use oasp_mission::history::journal::{FaultRecord, TripRecord};
use oasp_mission::history::leftovers::{Leftover, Why};
use oasp_mission::history::summary::MissionSummary;
use oasp_mission::notices::Level;
use serde_json::{Map, Value, json};

use super::energy::EnergyUse;
use crate::json::{kind_and_name, object};

pub fn to_json(summary: &MissionSummary) -> Result<String> {
    let MissionSummary { site, journal, .. } = summary;
    let left = summary.left.0.iter().map(|(&why, leftover)| left(site, why, leftover));
    let report = object([
        ("version", json!(1)),
        ("frame", json!(site.frame)),
        ("began", json!(rounded(journal.began.0))),
        ("ended", json!(rounded(summary.ended.0))),
        ("finished", json!(summary.is_finished)),
        ("served", stops(site, &summary.served, summary.reward).into()),
        ("served_earlier", json!(journal.served_before.len())),
        ("left", left.collect()),
        ("closed", summary.closures.pieces().iter().map(|&piece| closed(site, piece)).collect()),
        ("energy", energy(summary)),
        ("faults", journal.faults.iter().map(|record| fault(site, record)).collect()),
        ("faults_left_out", json!(journal.faults_left_out)),
    ]);
    Ok(serde_json::to_string_pretty(&report)? + "\n")
}

/// A row's `stops` are runs of stop numbers, `[first, last]`.
fn stops(site: &Site, set: &StopSet, reward: f64) -> Map<String, Value> {
    let row = |(&row, runs): (&RowId, _)| json!({"row": site.rows()[row].name, "stops": runs});
    let rows = set.by_row().iter().map(row).collect();
    object([("count", json!(set.len())), ("reward", json!(tidy(reward))), ("rows", rows)])
}

fn left(site: &Site, why: Why, leftover: &Leftover) -> Map<String, Value> {
    let named = |stop: &StopId| json!({"row": site.rows()[stop.row].name, "stop": stop.number});
    let mut keys = object([("reason", json!(why.name()))]);
    keys.extend(stops(site, &leftover.stops, leftover.reward));
    keys.insert("must_visit".to_owned(), leftover.must_visit.iter().map(named).collect());
    keys
}

fn closed(site: &Site, Stretch { track, from, to }: Stretch) -> Value {
    let (kind, name) = kind_and_name(site, track);
    let [from, to] = [from.min(to).0, from.max(to).0].map(rounded);
    json!({"kind": kind, "name": name, "from": from, "to": to})
}

fn energy(summary: &MissionSummary) -> Value {
    let trip = |trip: &TripRecord| {
        let (began, ended) = (rounded(trip.began.0), trip.ended.map(|ended| rounded(ended.0)));
        let mut keys = object([("began", json!(began)), ("ended", json!(ended))]);
        keys.extend(energy_use(EnergyUse::of_trip(trip, summary.full_charge)));
        keys
    };
    json!({
        "unit": summary.site.unit(),
        "drain_factor": rounded(summary.drain_factor),
        "total": energy_use(EnergyUse::of_mission(summary)),
        "trips": summary.journal.trips.iter().map(trip).collect::<Value>(),
    })
}

fn energy_use(energy: EnergyUse) -> Map<String, Value> {
    object([
        ("planned", json!(energy.planned.map(|cost| rounded(cost.0)))),
        ("used_by_model", json!(rounded(energy.by_model.0))),
        ("used_by_battery", json!(energy.by_battery.map(|cost| rounded(cost.0)))),
        ("charge_before", json!(energy.charge.map(|[before, _]| rounded(before)))),
        ("charge_after", json!(energy.charge.map(|[_, after]| rounded(after)))),
    ])
}

fn fault(site: &Site, record: &FaultRecord) -> Value {
    let ((kind, name), point) =
        (kind_and_name(site, record.place.track), site.network.point(record.place));
    let [along, x, y] = [record.place.along.0, point.x, point.y].map(rounded);
    json!({
        "time": rounded(record.time.0),
        "place": {"kind": kind, "name": name, "along": along, "x": x, "y": y},
        "level": if record.level == Level::Error { "error" } else { "warning" },
        "text": record.text,
        "count": record.count,
    })
}

/// To three decimals, and never to minus zero. No clock, pose or gauge here is finer.
fn rounded(value: f64) -> f64 {
    (value * 1e3).round() / 1e3 + 0.0
}

#[cfg(test)]
mod tests {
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
