//! The facts of the task list, as the keys that JSON and GeoJSON share.

use oasp_core::plan::{Purpose, Visit};
use oasp_core::tasks::Side;
use oasp_core::units::tidy;
use serde_json::{Map, Value, json};

use crate::json::{number, object};
use crate::schedule::{Day, Schedule, minute};

/// What does not apply to a task, or to a station, is `null`.
pub fn keys(visit: &Visit, schedule: &Schedule) -> Map<String, Value> {
    let site = schedule.site;
    let (task, side, station) = match visit.purpose {
        Purpose::Task(task, side) => (Some(task), side, None),
        Purpose::Station(index) => (None, None, Some(&site.stations()[index].name)),
    };
    object([
        ("robot", json!(visit.robot + 1)),
        ("tour", json!(visit.tour + 1)),
        ("trip", json!(visit.trip + 1)),
        ("row", json!(task.map(|it| &site.rows()[it.stop.row].name))),
        ("stop", json!(task.map(|it| it.stop.number))),
        ("reward", number(task.map_or(0.0, |it| it.reward))),
        ("station", json!(station)),
        ("side", json!(side.map(Side::name))),
        ("load", number(tidy(visit.load))),
        ("minute", number(minute(visit.arrival))),
    ])
}

/// A task's kept cells, under these names. A station has none.
pub fn labels(visit: &Visit, names: &[String], schedule: &Schedule) -> Map<String, Value> {
    let cells = schedule.labels_of(visit).filter(|_| matches!(visit.purpose, Purpose::Task(..)));
    names.iter().cloned().zip(cells.map(Value::from)).collect()
}

/// The shift, the load, and which limits bind.
pub fn limits(schedule: &Schedule) -> Map<String, Value> {
    let load = schedule.site.load.as_ref().map(|load| {
        let used = tidy(schedule.days().map(Day::load).sum());
        json!({"kind": load.kind, "capacity": number(load.capacity), "unit": load.unit, "used": number(used)})
    });
    object([
        ("binding", json!(schedule.binding())),
        ("shift_minutes", json!(schedule.plan.shift.map(|shift| number(minute(shift))))),
        ("load", json!(load)),
    ])
}
