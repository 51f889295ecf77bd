//! A field as the GeoJSON that Nav2's route server loads.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use itertools::Itertools;
use oasp_core::network::{Element, Place, Row, SAME_PLACE, Stretch, Track};
use oasp_core::site::{Site, Station};
use oasp_core::units::Metres;
use serde_json::{Value, json};

/// The route server's messages carry ids in 16 bits.
const MAX_IDS: usize = 1 << 16;

/// A field as a route graph: a node at each stop, joint and bend, and an edge for each way that
/// may be driven between two. The dock is node 0.
pub fn export(site: &Site) -> Result<String> {
    let network = &site.network;
    let (mut nodes, mut edges, mut joints) = (Vec::<Value>::new(), Vec::new(), HashMap::new());
    let too_large = format!(
        "the route graph would have more than {MAX_IDS} nodes and edges, which is the limit of Nav2's route messages; space the stops wider"
    );
    ensure!(site.stop_count() < MAX_IDS, "{too_large}");
    for track in network.tracks().all() {
        let line = network.line(track);
        let row = if let Track::Row(row) = track { Some(&site.rows()[row]) } else { None };
        let end =
            row.filter(|row| row.open_to < row.stop_count).map_or(line.length(), Row::open_length);
        let joints_on = network.joints_on(Stretch { track, from: Metres::ZERO, to: end });
        let vertices = (0..=line.last_vertex()).map(|index| line.along(index));
        let vertices = vertices.take_while(|&along| along <= end + SAME_PLACE);
        let mut places: Vec<_> = joints_on.iter().map(|joint| joint.0).chain(vertices).collect();
        places.sort_by(|a, b| a.0.total_cmp(&b.0));
        places.dedup_by(|a, b| *a - *b <= SAME_PLACE);
        let mut before = None;
        for along in places {
            let id = match network.element(Place { track, along }) {
                Element::Joint(joint) => *joints.entry(joint).or_insert(nodes.len()),
                Element::Lane(_) => nodes.len(),
            };
            let point = line.point(along);
            let at = [point.x, point.y].map(|metres| (metres * 1e3).round() / 1e3 + 0.0);
            if id == nodes.len() {
                nodes.push(feature(&json!({ "id": id, "frame": site.frame }), "Point", &json!(at)));
            }
            let vertex = row.zip(line.vertex_at(along));
            if let Some((row, stop)) = vertex.filter(|(row, it)| (1..=row.stop_count).contains(it))
            {
                let metadata = &mut nodes[id]["properties"]["metadata"];
                (metadata["row"], metadata["stop"]) = (json!(row.name), json!(stop));
            }
            if let Some(name) = site.nodes.name_at(track, point) {
                nodes[id]["properties"]["metadata"]["name"] = json!(name);
            }
            let is_here = |it: &&Station| network.is_same_place(it.place, Place { track, along });
            if let Some(station) = site.stations().iter().find(is_here) {
                nodes[id]["properties"]["metadata"]["station"] = json!(station.name);
            }
            if let Some(from) = before.replace((id, at)) {
                let ways = [[from, (id, at)], [(id, at), from]];
                let count = if network.tracks().rules(track).one_way { 1 } else { 2 };
                edges.extend(ways.into_iter().take(count).map(|way| (way, row)));
            }
            ensure!(nodes.len() + edges.len() <= MAX_IDS, "{too_large}");
        }
    }
    let edges = edges.into_iter().zip(nodes.len()..).map(|(([from, to], row), id)| {
        let mut properties = json!({ "id": id, "startid": from.0, "endid": to.0 });
        if let Some(row) = row {
            properties["metadata"] = json!({ "row": row.name });
        }
        feature(&properties, "MultiLineString", &json!([[from.1, to.1]]))
    });
    let lines = nodes.into_iter().chain(edges).join(",\n");
    Ok(format!("{{\"type\":\"FeatureCollection\",\"features\":[\n{lines}\n]}}\n"))
}

fn feature(properties: &Value, kind: &str, coordinates: &Value) -> Value {
    json!({ "type": "Feature", "properties": properties, "geometry": { "type": kind, "coordinates": coordinates } })
}
