//! Tours and their stops as GeoJSON on WGS 84, which a GIS opens in place.

use std::fmt::Write;

use anyhow::{Context, Result};
use geojson::{Feature, Geometry, GeometryValue, Position};
use oasp_core::network::Point;
use oasp_core::path::{self, Detail};
use oasp_core::plan::{Purpose, Tour, Visit};
use oasp_core::units::tidy;
use oasp_io::files::Listener;
use serde_json::{Map, Value, json};

use crate::json::{number, object, road_name, to_string};
use crate::schedule::{Schedule, minute};
use crate::{visits, wgs_84};

/// No kept column may take the name of a property of any feature, since a GIS shows them in one table.
const PROPERTIES: [&str; 18] = [
    "kind",
    "name",
    "one_way",
    "service_s",
    "metres",
    "start_minute",
    "end_minute",
    "order",
    "robot",
    "tour",
    "trip",
    "row",
    "stop",
    "reward",
    "station",
    "side",
    "load",
    "minute",
];

/// Points for the dock and the stations, a line for each tour that leaves the dock, and a point for
/// each task and each visit to a station. Each road is a line too, except the one that the entrances
/// imply if there is no other. The property `kind` tells them apart.
///
/// The text is made whole before any of it is written, since a point may turn out to be off the map.
pub fn tours(schedule: &Schedule, listener: &dyn Listener) -> Result<String> {
    let site = schedule.site;
    let datum = site.datum.context(
        "GeoJSON is in latitude and longitude, so it needs a --field with a `datum`; add one, or use --format csv",
    )?;
    let to_degrees = wgs_84::from(datum, Some(listener))?;
    let position = |point: Point| to_degrees(point).map(Position::from);
    let point = |at: Point, properties: Value| {
        feature(Some(GeometryValue::Point { coordinates: position(at)? }), properties)
    };
    let mut features = vec![point(site.dock(), json!({"kind": "dock"}))?];
    for station in site.stations() {
        let properties = json!({"kind": "station", "name": station.name, "service_s": number(station.service.0)});
        features.push(point(site.network.point(station.place), properties)?);
    }
    let tracks = site.network.tracks();
    for (id, road) in tracks.roads.iter_enumerated() {
        if road.line.last_vertex() > 0 && (site.has_roads_to_tell() || tracks.leads_to_station(id))
        {
            let coordinates = road.line.vertices().map(position).collect::<Result<_>>()?;
            let name = road_name(site, id);
            let properties = json!({"kind": "road", "name": name, "one_way": road.rules.one_way});
            features.push(feature(Some(GeometryValue::LineString { coordinates }), properties)?);
        }
    }
    let kept = schedule.kept_names(&PROPERTIES);
    for (count, tour, visits) in schedule.tours() {
        let corners = path::waypoints(&tour.walk, &site.network, Detail::Corners)
            .into_iter()
            .map(|waypoint| position(waypoint.point));
        let coordinates: Vec<_> = corners.collect::<Result<_>>()?;
        if coordinates.len() > 1 {
            let properties = of_tour(count, tour, schedule);
            features.push(feature(Some(GeometryValue::LineString { coordinates }), properties)?);
        }
        let mut order = 0;
        for visit in visits {
            order += usize::from(matches!(visit.purpose, Purpose::Task(..)));
            features
                .push(point(schedule.point_of(visit), of_visit(visit, order, &kept, schedule))?);
        }
        for (task, order) in tour.walk.tasks().iter().filter(|_| schedule.is_plain()).zip(1_usize..)
        {
            let row = &site.rows()[task.stop.row];
            let mut properties = json!({
                "kind": "stop", "tour": count, "order": order, "row": row.name, "stop": task.stop.number, "reward": number(task.reward),
            });
            if schedule.names_robots {
                properties["robot"] = json!(tour.robot + 1);
            }
            features.push(point(site.network.point_of(task.stop), properties)?);
        }
    }
    let mut members = String::new();
    for (key, value) in visits::limits(schedule).iter().filter(|_| !schedule.is_plain()) {
        write!(members, "\"{key}\":{},", to_string(value)?)?;
    }
    Ok(collection(&members, &features))
}

/// One feature a line. Each of the other `members` ends in a comma.
pub(crate) fn collection(members: &str, features: &[String]) -> String {
    let features = features.join(",\n");
    format!("{{\"type\":\"FeatureCollection\",{members}\"features\":[\n{features}\n]}}\n")
}

fn of_tour(count: usize, tour: &Tour, schedule: &Schedule) -> Value {
    let reward: f64 = tour.walk.tasks().iter().map(|task| task.reward).sum();
    let [metres, reward] = [tour.length().0, tidy(reward)].map(number);
    let mut properties = json!({"kind": "tour", "tour": count, "metres": metres, "reward": reward});
    if schedule.names_robots || !schedule.is_plain() {
        properties["robot"] = json!(tour.robot + 1);
        properties["start_minute"] = number(minute(tour.start));
        properties["end_minute"] = number(minute(tour.end(schedule.site)));
    }
    properties
}

fn of_visit(visit: &Visit, order: usize, kept: &[String], schedule: &Schedule) -> Value {
    let mut properties: Map<String, Value> = match visit.purpose {
        Purpose::Task(..) => object([("kind", json!("stop")), ("order", json!(order))]),
        Purpose::Station(_) => object([("kind", json!("station_visit"))]),
    };
    properties.extend(visits::keys(visit, schedule));
    properties.extend(visits::labels(visit, kept, schedule));
    properties.into()
}

pub(crate) fn feature(shape: Option<GeometryValue>, properties: Value) -> Result<String> {
    let properties = serde_json::from_value(properties)?;
    to_string(&Feature { geometry: shape.map(Geometry::new), properties, ..Feature::default() })
}
