//! The GeoJSON that Nav2's route server loads.

use std::collections::HashMap;

use anyhow::{Context, Result, anyhow, ensure};
use itertools::Itertools;
use serde::Deserialize;
use serde_json::Value;

use super::Options;
use super::drawn::{Drawn, DrawnEdge, Node, name_of, names_dock};

#[derive(Deserialize)]
struct Collection {
    features: Vec<Feature>,
}

/// An edge's own coordinates may be missing. Like the route server, we go by its nodes.
#[derive(Deserialize)]
struct Feature {
    #[serde(default)]
    properties: Value,
    #[serde(default)]
    geometry: Value,
}

pub(super) fn parse(text: &str, options: &Options) -> Result<Drawn> {
    let Collection { features } = serde_json::from_str(text)
        .map_err(|error| anyhow!("{error}; export it again as a GeoJSON FeatureCollection"))?;
    let mut drawn = Drawn { kind: "a Nav2 route graph", ..Drawn::default() };
    let mut names = HashMap::new();
    for (Feature { properties, geometry }, number) in features.iter().zip(1_usize..) {
        let id = |key: &str| {
            name_of(&properties[key])
                .with_context(|| format!("feature {number} has no `{key}`; add it"))
        };
        let text =
            |key: &str| name_of(&properties[key]).or_else(|| name_of(&properties["metadata"][key]));
        if geometry["type"] == "Point" {
            let [x, y] = [0, 1].map(|axis| geometry["coordinates"][axis].as_f64());
            let at = x
                .zip(y)
                .with_context(|| format!("feature {number} has no position; write [x, y]"))?;
            let frame = name_of(&properties["frame"]);
            drawn.frame = drawn.frame.or(frame.clone());
            ensure!(
                frame.is_none() || frame == drawn.frame,
                "feature {number} has another `frame` than the first; give all nodes in one frame"
            );
            let stop = properties["metadata"]["stop"].as_u64();
            let (id, name) = (id("id")?, text("name"));
            let is_dock = name.as_deref().is_some_and(names_dock);
            names.insert(id.clone(), name.unwrap_or_else(|| id.clone()));
            drawn.nodes.push(Node { id, at: at.into(), stop, is_dock, ..Node::default() });
        } else if geometry["type"] == "LineString" || geometry["type"] == "MultiLineString" {
            let row = options.row_key.map_or_else(|| text("row").or_else(|| text("aisle")), text);
            let ends = [id("startid")?, id("endid")?];
            drawn.edges.push(DrawnEdge { ends, row, ..DrawnEdge::default() });
        }
    }
    // Names take the place of the ids, if they tell the nodes apart.
    if names.values().all_unique() {
        let of_nodes = drawn.nodes.iter_mut().map(|node| &mut node.id);
        for id in of_nodes.chain(drawn.edges.iter_mut().flat_map(|edge| &mut edge.ends)) {
            *id = names.get(id).unwrap_or(id).clone();
        }
    }
    Ok(drawn)
}
