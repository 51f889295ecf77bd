//! The navigation graphs of Open-RMF, as `building_map_generator nav` writes them.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use serde::Deserialize;
use serde_json::Value;

use super::Options;
use super::drawn::{Drawn, DrawnEdge, Node, choose_level, name_of};
use crate::files::{Input, yaml};

#[derive(Deserialize)]
struct Building {
    levels: BTreeMap<String, Level>,
}

#[derive(Deserialize)]
struct Level {
    vertices: Vec<(f64, f64, Vertex)>,
    /// Each runs one way, between two indices of vertices.
    lanes: Vec<(usize, usize, Value)>,
}

#[derive(Deserialize)]
struct Vertex {
    #[serde(default)]
    name: Value,
    #[serde(default)]
    is_charger: bool,
}

pub(super) fn parse(text: &str, input: &Input, options: &Options) -> Result<Drawn> {
    let Building { levels } = yaml::parse(text, &input.to_string()).context(
        "it is not an Open-RMF navigation graph; if it is a .building.yaml, make one from it with `building_map_generator nav`",
    )?;
    let levels = levels.into_iter().filter(|(_, level)| !level.lanes.is_empty()).collect();
    let Level { vertices, lanes } =
        choose_level(levels, options.level).context(input.to_string())?;
    let id = |index: usize| {
        let name = vertices.get(index).and_then(|(.., vertex)| name_of(&vertex.name));
        name.unwrap_or_else(|| format!("#{index}"))
    };
    let nodes = vertices.iter().enumerate().map(|(index, (x, y, vertex))| Node {
        id: id(index),
        at: [*x, *y],
        is_dock: vertex.is_charger,
        ..Node::default()
    });
    let edges = lanes.iter().map(|(from, to, keys)| DrawnEdge {
        ends: [id(*from), id(*to)],
        row: options.row_key.and_then(|key| name_of(&keys[key])),
        ..DrawnEdge::default()
    });
    input.note(format!(
        "{input} is in the building's frame; if the fleet's `reference_coordinates` put the robot's map elsewhere, \
         give --frame a TF frame that matches the building's"
    ));
    let (nodes, edges) = (nodes.collect(), edges.collect());
    Ok(Drawn { kind: "an Open-RMF navigation graph", nodes, edges, ..Drawn::default() })
}
