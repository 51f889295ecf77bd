//! The GeoJSON that Nav2's route server loads.

use anyhow::{Context, Result, anyhow, ensure};
use serde::Deserialize;
use serde_json::Value;

use super::drawn::{Choices, Drawn, DrawnEdge, Node, name_of};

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

pub(super) fn parse(text: &str, choices: Choices) -> Result<Drawn> {
    let Collection { features } = serde_json::from_str(text)
        .map_err(|error| anyhow!("{error}; export it again as a GeoJSON FeatureCollection"))?;
    let mut drawn = Drawn { kind: "a Nav2 route graph", ..Drawn::default() };
    for (Feature { properties, geometry }, number) in features.iter().zip(1_usize..) {
        let id = |key: &str| {
            name_of(&properties[key])
                .with_context(|| format!("feature {number} has no `{key}`; add it"))
        };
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
            drawn.nodes.push(Node { id: id("id")?, at: at.into(), stop, ..Node::default() });
        } else if geometry["type"] == "LineString" || geometry["type"] == "MultiLineString" {
            let key = choices.row_key.unwrap_or("row");
            let row = name_of(&properties[key]).or_else(|| name_of(&properties["metadata"][key]));
            let ends = [id("startid")?, id("endid")?];
            drawn.edges.push(DrawnEdge { ends, row, ..DrawnEdge::default() });
        }
    }
    Ok(drawn)
}
