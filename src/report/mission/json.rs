//! A mission's report as JSON. Its keys are a promise: add, but never rename or remove.

use anyhow::Result;
use oasp_core::network::{RowId, StopId, StopSet, Stretch};
use oasp_core::site::Site;
use oasp_core::units::tidy;
use oasp_mission::history::journal::{FaultRecord, TripRecord};
use oasp_mission::history::leftovers::{Leftover, Why};
use oasp_mission::history::summary::MissionSummary;
use oasp_mission::notices::Level;
use oasp_mission::work::assignment::TaskId;
use serde_json::{Map, Value, json};

use super::closures;
use super::energy::EnergyUse;
use super::work::{Refills, served_listed};
use crate::json::{kind_and_name, object};

pub fn to_json(summary: &MissionSummary) -> Result<String> {
    let MissionSummary { site, journal, .. } = summary;
    let left = summary.left.0.iter().map(|(&why, leftover)| left(site, why, leftover));
    let served = served_listed(summary).map(|it| (TaskId::of(it.stop, it.entry), it.stop));
    let blocked = closures::blocked(summary).map(|piece| closed(site, piece, false));
    let lanes = closures::lanes(summary).map(|lane| closed(site, lane, true));
    let report = object([
        ("version", json!(1)),
        ("frame", json!(site.frame)),
        ("began", json!(rounded(journal.began.0))),
        ("ended", json!(rounded(summary.ended.0))),
        ("finished", json!(summary.is_finished)),
        ("error_code", json!(summary.code as u16)),
        ("error_name", json!(summary.code.name())),
        ("error_msg", json!(summary.error_message())),
        ("served", tasks(site, &summary.served, served, summary.reward).into()),
        ("served_earlier", json!(journal.served_before.len())),
        ("left", left.collect()),
        ("closed", blocked.chain(lanes).collect()),
        ("refills", refills(summary)),
        ("energy", energy(summary)),
        ("faults", journal.faults.iter().map(|record| fault(site, record)).collect()),
        ("faults_left_out", json!(journal.faults_left_out)),
    ]);
    Ok(serde_json::to_string_pretty(&report)? + "\n")
}

/// A row's `stops` are runs of stop numbers, `[first, last]`.
fn tasks(
    site: &Site,
    of_grid: &StopSet,
    listed: impl Iterator<Item = (TaskId, StopId)>,
    reward: f64,
) -> Map<String, Value> {
    let row = |(&row, runs): (&RowId, _)| json!({"row": site.rows()[row].name, "stops": runs});
    let task = |(id, stop): (TaskId, StopId)| json!({"id": id.0, "row": site.rows()[stop.row].name, "stop": stop.number});
    let listed: Vec<_> = listed.map(task).collect();
    object([
        ("count", json!(of_grid.len() + listed.len())),
        ("reward", json!(tidy(reward))),
        ("rows", of_grid.by_row().iter().map(row).collect()),
        ("tasks", listed.into()),
    ])
}

fn left(site: &Site, why: Why, leftover: &Leftover) -> Map<String, Value> {
    let named = |stop: &StopId| json!({"row": site.rows()[stop.row].name, "stop": stop.number});
    let mut keys = object([("reason", json!(why.name()))]);
    let listed = leftover.listed.iter().map(|(id, task)| (*id, task.stop));
    keys.extend(tasks(site, &leftover.stops, listed, leftover.reward));
    keys.insert("must_visit".to_owned(), leftover.must_visit.iter().map(named).collect());
    keys
}

fn closed(site: &Site, Stretch { track, from, to }: Stretch, is_whole: bool) -> Value {
    let (kind, name) = kind_and_name(site, track);
    let [from, to] = [from.min(to).0, from.max(to).0].map(rounded);
    json!({"kind": kind, "name": name, "from": from, "to": to, "whole": is_whole})
}

fn refills(summary: &MissionSummary) -> Value {
    let site = &summary.site;
    let Some(load) = &site.load else { return Value::Null };
    let with_counts = |mut keys: Map<String, Value>, station| {
        let Refills { done, failed, amount } = Refills::of(summary, station);
        let amount = json!(tidy(amount));
        keys.extend(object([
            ("count", json!(done)),
            ("failed", json!(failed)),
            ("amount", amount),
        ]));
        keys
    };
    let stations = site.stations().iter().enumerate().map(|(index, station)| {
        let point = site.network.point(station.place);
        let [x, y] = [point.x, point.y].map(|it| json!(rounded(it)));
        with_counts(object([("name", json!(station.name)), ("x", x), ("y", y)]), Some(index))
    });
    let mut keys = with_counts(object([("unit", json!(load.unit))]), None);
    keys.insert("stations".to_owned(), stations.collect());
    keys.into()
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
pub(super) fn rounded(value: f64) -> f64 {
    (value * 1e3).round() / 1e3 + 0.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mission::example;

    fn parsed(summary: &MissionSummary) -> Value {
        serde_json::from_str(&to_json(summary).unwrap()).unwrap()
    }

    /// Whether it differs from `kept` only by added keys.
    fn extends(report: &Value, kept: &Value) -> bool {
        match (report, kept) {
            (Value::Object(report), Value::Object(kept)) => {
                kept.iter().all(|(key, kept)| report.get(key).is_some_and(|it| extends(it, kept)))
            }
            (Value::Array(report), Value::Array(kept)) => {
                report.len() == kept.len() && report.iter().zip(kept).all(|(a, b)| extends(a, b))
            }
            _ => report == kept,
        }
    }

    #[test]
    fn a_report_has_the_keys_and_values_of_the_kept_samples() {
        for (summary, kept) in [
            (example::two_trips(), include_str!("../../../tests/formats/report-v1.json")),
            (example::spraying(false), include_str!("../../../tests/formats/report-v1-work.json")),
        ] {
            let report = parsed(&summary);
            assert!(extends(&report, &serde_json::from_str(kept).unwrap()), "{report:#}");
        }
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
