//! A plan as JSON.

use std::io::{self, Write};

use oasp_core::network::{Point, RoadId, Stretch, Track};
use oasp_core::plan::{Plan, Tour};
use oasp_core::site::Site;
use oasp_core::tasks::Task;
use oasp_core::walk::Walk;
use serde::Serialize;
use serde_json::ser::Formatter;
use serde_json::{Map, Serializer, Value, json};

use crate::schedule::{Schedule, minute};
use crate::visits;

/// As one line.
pub fn write(out: &mut dyn Write, value: &Value) -> io::Result<()> {
    value.serialize(&mut Serializer::with_formatter(&mut *out, Harmless))?;
    writeln!(out)
}

/// Also escapes what would steer a terminal. By itself, `serde_json` stops at the space.
struct Harmless;

impl Formatter for Harmless {
    fn write_string_fragment<W: Write + ?Sized>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        let steers = |it| matches!(it, '\u{7f}'..='\u{9f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        let mut written = 0;
        for (at, letter) in text.char_indices().filter(|&(_, letter)| steers(letter)) {
            write!(out, "{}\\u{:04x}", &text[written..at], u32::from(letter))?;
            written = at + letter.len_utf8();
        }
        out.write_all(&text.as_bytes()[written..])
    }
}

pub(crate) fn to_string(value: &impl Serialize) -> anyhow::Result<String> {
    let mut bytes = Vec::new();
    value.serialize(&mut Serializer::with_formatter(&mut bytes, Harmless))?;
    Ok(String::from_utf8(bytes)?)
}

/// The keys of [`plan`], and who does what when.
pub fn scheduled(schedule: &Schedule) -> Map<String, Value> {
    let (site, mut keys) = (schedule.site, plan(schedule.plan, schedule.site));
    let has_more = schedule.names_robots || !schedule.is_plain();
    if let Some(Value::Array(tours)) = keys.get_mut("tours").filter(|_| has_more) {
        for (keys, (count, tour, _)) in tours.iter_mut().zip(schedule.tours()) {
            keys["robot"] = json!(tour.robot + 1);
            keys["tour"] = json!(count);
            keys["start_minute"] = number(minute(tour.start));
            keys["end_minute"] = number(minute(tour.end(site)));
        }
    }
    if schedule.is_plain() {
        keys.insert("binding".to_owned(), json!(schedule.binding()));
        return keys;
    }
    let stations = site.stations().iter().map(|station| {
        let mut keys =
            object([("name", json!(station.name)), ("service_s", number(station.service.0))]);
        keys.extend(position(site.network.point(station.place)));
        keys
    });
    let robots = schedule.days().map(|day| {
        object([
            ("robot", json!(day.robot + 1)),
            ("reward", number(day.reward())),
            ("load", number(day.load())),
            ("refills", json!(day.refills())),
            ("home_minute", number(minute(day.home()))),
        ])
    });
    let kept = schedule.kept_names(&[]);
    let list = schedule.days().flat_map(|day| day.visits).map(|visit| {
        let mut keys = visits::keys(visit, schedule);
        keys.extend(position(schedule.point_of(visit)));
        keys.insert("labels".to_owned(), visits::labels(visit, &kept, schedule).into());
        keys
    });
    keys.extend(visits::limits(schedule));
    keys.extend(object([
        ("stations", stations.collect()),
        ("robots", robots.collect()),
        ("visits", list.collect()),
    ]));
    keys
}

fn position(point: Point) -> Map<String, Value> {
    let [x, y, z] = [point.x, point.y, point.z].map(|it| number((it * 1e9).round() / 1e9));
    object([("x", x), ("y", y), ("z", z)])
}

/// The keys of a plan. They are a promise: add, but never rename or remove.
pub fn plan(plan: &Plan, site: &Site) -> Map<String, Value> {
    let mut keys = object([
        ("algorithm", json!(plan.algorithm.name())),
        ("unit", json!(site.unit())),
        ("total_reward", number(plan.total_reward)),
        ("upper_bound", number(plan.upper_bound)),
        ("optimal", json!(plan.optimal)),
        ("solve_seconds", json!(plan.solve_time.0)),
        ("time_limited", json!(plan.time_limited)),
    ]);
    keys.extend(tour(&plan.tour, site));
    if let Some(parts) = &plan.parts {
        // A team's rows are in the order of the field.
        let mut rows = plan.tour.walk.rows_entered(&site.network);
        rows.sort_unstable();
        keys["rows_entered"] = rows.into_iter().map(|row| site.rows()[row].name.as_str()).collect();
        keys.insert("tours".to_owned(), parts.iter().map(|part| tour(part, site)).collect());
    }
    keys.extend(plan.least_charges.map(|least| ("charges_lower_bound".to_owned(), json!(least))));
    keys
}

fn tour(tour: &Tour, site: &Site) -> Map<String, Value> {
    object([
        ("budget", number(tour.budget.0)),
        ("cost", number(tour.cost.0)),
        ("reward", number(tour.reward)),
        ("depths", json!(tour.depths(site))),
        ("rows_entered", json!(tour.rows_entered(site))),
        ("metres", number(tour.length().0)),
        ("watt_hours", tour.watt_hours(site).map_or(Value::Null, number)),
        ("minutes", number(tour.minutes(site))),
        ("walk", walk(&tour.walk, site)),
    ])
}

/// The stretches in driving order. A stop that lies on a joint may be served from another track, so
/// stops come with their row.
fn walk(walk: &Walk, site: &Site) -> Value {
    let of_one_row = |visits: &[Task]| {
        let stops: Value = visits.iter().map(|visit| visit.stop.number).collect();
        object([("row", json!(site.rows()[visits[0].stop.row].name)), ("stops", stops)])
    };
    let stretch = |(Stretch { track, from, to }, visits): (Stretch, &[Task])| {
        let (kind, name) = kind_and_name(site, track);
        let serves = visits.chunk_by(|a, b| a.stop.row == b.stop.row).map(of_one_row);
        object([
            ("kind", json!(kind)),
            ("name", json!(name)),
            ("from", number(from.tidy().0)),
            ("to", number(to.tidy().0)),
            ("serves", serves.collect()),
        ])
    };
    walk.passes().map(stretch).collect()
}

pub(crate) fn kind_and_name(site: &Site, track: Track) -> (&'static str, Option<&str>) {
    match track {
        Track::Spur => ("dock", None),
        Track::Road(road) => ("road", Some(road_name(site, road))),
        Track::Row(row) => ("row", Some(&site.rows()[row].name)),
    }
}

/// Without `roads` in the field file, there is one through the entrances and one through the exits.
pub(crate) fn road_name(site: &Site, road: RoadId) -> &str {
    let tracks = site.network.tracks();
    if tracks.leads_to_station(road) {
        return tracks.roads[road].label.trim_start_matches("the ");
    }
    let implied = if road.0 == 0 { "entrances" } else { "exits" };
    site.road_names.get(road.0).map_or(implied, String::as_str)
}

/// Takes the values as they are, where `json!` would copy them.
pub(crate) fn object<const N: usize>(entries: [(&str, Value); N]) -> Map<String, Value> {
    entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

/// A number, without `.0` if it is whole.
pub fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 1e16 { json!(value as i64) } else { json!(value) }
}
