//! Tours and their stops as GeoJSON on WGS 84, which a GIS opens in place.

use anyhow::{Context, Result};
use geojson::{Feature, Geometry, GeometryValue, Position};
use oasp_core::network::Point;
use oasp_core::path::{self, Detail};
use oasp_core::site::Site;
use oasp_core::walk::Walk;
use oasp_io::files::Listener;
use oasp_io::gis::Frame;
use serde_json::{Value, json};

use crate::json::{number, road_name};

/// A point for the dock, a line for each walk that leaves it, and a point for each stop served.
/// Each road is a line too, unless there is only the one that the entrances imply.
/// The property `kind` tells them apart, and `tour` numbers the walks from 1.
///
/// The text is made whole before any of it is written, since a point may turn out to be off the map.
pub fn tours(walks: &[&Walk], site: &Site, listener: &dyn Listener) -> Result<String> {
    let datum = site.datum.context(
        "GeoJSON is in latitude and longitude, so it needs a --field with a `datum`; add one, or use --format csv",
    )?;
    let frame = Frame::new(datum)?;
    let shift = frame.shift_to_wgs_84()?;
    shift.report(listener);
    let position = |point: Point| -> Result<Position> {
        let place = shift.forward(frame.to_degrees(point.xy())?)?;
        // Nine decimals are a tenth of a millimetre.
        Ok([place.longitude, place.latitude].map(|degrees| (degrees * 1e9).round() / 1e9).into())
    };
    let dock = GeometryValue::Point { coordinates: position(site.dock())? };
    let mut features = vec![feature(dock, json!({"kind": "dock"}))?];
    let roads = site.network.tracks().roads.iter().filter(|_| site.has_roads_to_tell());
    for (index, road) in roads.enumerate().filter(|(_, road)| road.line.last_vertex() > 0) {
        let coordinates = road.line.vertices().map(position).collect::<Result<_>>()?;
        let name = road_name(site, index.into());
        let properties = json!({"kind": "road", "name": name, "one_way": road.rules.one_way});
        features.push(feature(GeometryValue::LineString { coordinates }, properties)?);
    }
    for (walk, tour) in walks.iter().zip(1_usize..) {
        let corners = path::waypoints(walk, &site.network, Detail::Corners)
            .into_iter()
            .map(|waypoint| position(waypoint.point));
        let coordinates: Vec<_> = corners.collect::<Result<_>>()?;
        if coordinates.len() > 1 {
            let reward: f64 = walk.tasks().iter().map(|visit| visit.reward).sum();
            let [metres, reward] =
                [walk.usage().driven.0, reward].map(|value| number(oasp_core::units::tidy(value)));
            let properties =
                json!({"kind": "tour", "tour": tour, "metres": metres, "reward": reward});
            features.push(feature(GeometryValue::LineString { coordinates }, properties)?);
        }
        for (visit, order) in walk.tasks().iter().zip(1_usize..) {
            let row = &site.rows()[visit.stop.row];
            let properties = json!({
                "kind": "stop", "tour": tour, "order": order, "row": row.name, "stop": visit.stop.number, "reward": number(visit.reward),
            });
            let coordinates = position(site.network.point_of(visit.stop))?;
            features.push(feature(GeometryValue::Point { coordinates }, properties)?);
        }
    }
    Ok(format!("{{\"type\":\"FeatureCollection\",\"features\":[\n{}\n]}}\n", features.join(",\n")))
}

fn feature(shape: GeometryValue, properties: Value) -> Result<String> {
    let properties = serde_json::from_value(properties)?;
    Ok(serde_json::to_string(&Feature {
        geometry: Some(Geometry::new(shape)),
        properties,
        ..Feature::default()
    })?)
}
