//! The `tmap2` maps of `topological_navigation`.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use nalgebra::{Isometry3, Point3, Quaternion, Translation3, UnitQuaternion};
use oasp_core::quote::{as_argument, quoted};
use serde::Deserialize;
use serde_json::Value;

use super::Options;
use super::drawn::{Drawn, DrawnEdge, Node, name_of, names_dock};
use super::restriction::Restriction;
use crate::files::{Input, yaml};

/// The action of the edges inside a row.
const IN_ROW: &str = "row_traversal";
/// How newer maps name the frame that their `transformation` defines.
const OWN_FRAME: &str = "${transformation.topo_frame_id}";

#[derive(Deserialize)]
struct Map {
    transformation: Option<Transformation>,
    nodes: Vec<Entry>,
}

/// Where the map's own frame lies in its parent.
#[derive(Deserialize)]
struct Transformation {
    parent: String,
    #[serde(alias = "topo_frame_id")]
    child: String,
    translation: Numbers,
    rotation: Numbers,
}

#[derive(Deserialize)]
struct Entry {
    node: MapNode,
}

#[derive(Deserialize)]
struct MapNode {
    name: String,
    parent_frame: Option<String>,
    nav_frame: Option<String>,
    pose: Pose,
    edges: Option<Vec<MapEdge>>,
    #[serde(default)]
    restrictions_planning: Value,
}

#[derive(Deserialize)]
struct Pose {
    position: Numbers,
}

/// A vector or a quaternion.
#[derive(Deserialize)]
struct Numbers {
    x: f64,
    y: f64,
    #[serde(default)]
    z: f64,
    #[serde(default)]
    w: f64,
}

#[derive(Deserialize)]
struct MapEdge {
    node: String,
    action: Option<String>,
    properties: Option<HashMap<String, Value>>,
    #[serde(default)]
    restrictions_planning: Value,
}

pub(super) fn parse(text: &str, input: &Input, options: &Options) -> Result<Drawn> {
    let map: Map = yaml::parse(text, &input.to_string()).context(
        "a YAML file is imported as a topological map in the tmap2 format, or as an Open-RMF navigation graph",
    )?;
    let (frame, to_frame) = placement(&map, options).context(input.to_string())?;
    let mut drawn = Drawn { kind: "a topological map", frame, ..Drawn::default() };
    for Entry { node } in map.nodes {
        let restriction = |formula: &Value| -> Result<Restriction> {
            let text = formula.as_bool().map(|it| it.to_string()).or_else(|| name_of(formula));
            let place = || format!("{input}: node {}", quoted(&node.name));
            text.unwrap_or_default().parse::<Restriction>().with_context(place)
        };
        for edge in node.edges.into_iter().flatten() {
            let row = match options.row_key {
                Some(key) => edge.properties.and_then(|it| name_of(it.get(key)?)),
                None => edge.action.filter(|it| it == IN_ROW).map(|_| String::new()),
            };
            let (ends, restriction) =
                ([node.name.clone(), edge.node], restriction(&edge.restrictions_planning)?);
            drawn.edges.push(DrawnEdge { ends, row, restriction, ..DrawnEdge::default() });
        }
        let Numbers { x, y, z, .. } = node.pose.position;
        let is_dock = names_dock(&node.name);
        let at = (to_frame * Point3::new(x, y, z)).xy().into();
        let restriction = restriction(&node.restrictions_planning)?;
        drawn.nodes.push(Node { id: node.name, at, stop: None, is_dock, restriction });
    }
    Ok(drawn)
}

/// The field's frame, and what takes the poses there.
fn placement(map: &Map, options: &Options) -> Result<(Option<String>, Isometry3<f64>)> {
    let mut frames = map.nodes.iter().filter_map(|Entry { node }| {
        Some((&node.name, node.nav_frame.as_deref().or(node.parent_frame.as_deref())?))
    });
    let stated = frames.next().map(|(_, frame)| frame);
    if let Some((name, _)) = frames.find(|(_, frame)| Some(*frame) != stated) {
        anyhow::bail!("node {name:?} is in another frame than the first; give all poses in one");
    }
    let of_poses = options.pose_frame.or(stated);
    let as_they_are = |frame: Option<&str>| Ok((frame.map(str::to_owned), Isometry3::identity()));
    let Some(Transformation { parent, child, translation, rotation }) = &map.transformation else {
        return as_they_are(of_poses);
    };
    let rotation = Quaternion::new(rotation.w, rotation.x, rotation.y, rotation.z);
    let to_parent = Isometry3::from_parts(
        Translation3::new(translation.x, translation.y, translation.z),
        UnitQuaternion::try_new(rotation, 1e-9).unwrap_or_default(),
    );
    if of_poses.is_some_and(|frame| frame != child && frame != OWN_FRAME) {
        // The package itself localises in the one frame, and sends its goals in the other.
        ensure!(
            options.pose_frame.is_some()
                || of_poses != Some(parent)
                || to_parent == Isometry3::identity(),
            "its nodes say that their poses are in {parent:?}, but its `transformation` puts them in {child:?}, which \
             lies elsewhere; give --pose-frame {} to apply the transformation, or --pose-frame {} not to",
            as_argument(child),
            as_argument(parent)
        );
        return as_they_are(of_poses);
    }
    if options.frame == Some(child) {
        return as_they_are(options.frame);
    }
    Ok((Some(parent.clone()), to_parent))
}
