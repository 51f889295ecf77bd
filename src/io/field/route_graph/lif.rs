//! The Layout Interchange Format (LIF) of VDA 5050 fleets.

use std::collections::HashSet;

use anyhow::{Context, Result, anyhow, ensure};
use itertools::Itertools;
use nalgebra::{Point2, Vector3};
use oasp_core::quote::quoted;
use serde::Deserialize;
use serde_json::Value;

use super::Options;
use super::drawn::{Drawn, DrawnEdge, MAX_ITEMS, Node, choose_level, name_of};
use super::restriction::Restriction;
use crate::gis::Xy;

/// A curve that keeps this near its chord is straight.
const STRAIGHT_M: f64 = 0.005;
/// A quarter circle of so many straight pieces is short by one part in 2,500.
const PIECES_A_SPAN: usize = 16;
const MAX_DEGREE: usize = 20;

#[derive(Deserialize)]
struct File {
    layouts: Vec<Layout>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Layout {
    #[serde(default, rename = "layoutId")]
    id: String,
    nodes: Vec<LayoutNode>,
    #[serde(default)]
    edges: Vec<Edge>,
    #[serde(default)]
    stations: Vec<Value>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct LayoutNode {
    node_id: String,
    map_id: Option<String>,
    node_position: Position,
    #[serde(default)]
    vehicle_type_node_properties: Vec<ForVehicle>,
}

#[derive(Deserialize)]
struct Position {
    x: f64,
    y: f64,
    weight: Option<f64>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Edge {
    start_node_id: String,
    end_node_id: String,
    #[serde(default, rename = "vehicleTypeEdgeProperties")]
    vehicles: Vec<ForVehicle>,
    #[serde(flatten)]
    others: Value,
}

/// A type of vehicle that may use a node or an edge, and how.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct ForVehicle {
    vehicle_type_id: String,
    #[serde(default)]
    actions: Vec<Value>,
    #[serde(default)]
    load_restriction: Value,
    trajectory: Option<Nurbs>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Nurbs {
    degree: Option<f64>,
    knot_vector: Vec<f64>,
    control_points: Vec<Position>,
}

pub(super) fn parse(text: &str, options: &Options) -> Result<Drawn> {
    let File { layouts } = serde_json::from_str(text).map_err(|error| {
        anyhow!("{error}; export it again in the Layout Interchange Format of VDA 5050")
    })?;
    // Layouts on one map are parts of one level, and edges lead from one to another.
    let level_of =
        |layout: &Layout, node: &LayoutNode| node.map_id.as_ref().unwrap_or(&layout.id).clone();
    let nodes =
        || layouts.iter().flat_map(|it| it.nodes.iter().map(|node| (level_of(it, node), node)));
    let levels = nodes().map(|(level, _)| (level.clone(), level)).sorted().dedup();
    let level = choose_level(levels.collect(), options.level)?;
    let (here, elsewhere): (Vec<_>, Vec<_>) = nodes().partition(|(own, _)| *own == level);
    let elsewhere: HashSet<_> = elsewhere.iter().map(|(_, node)| &node.node_id).collect();

    // Some programs list no vehicles at all. In any other file, an empty list lets none pass.
    let edges = || layouts.iter().flat_map(|layout| &layout.edges);
    let is_for_all = edges().all(|edge| edge.vehicles.is_empty());
    let are_nodes_for_all =
        here.iter().all(|(_, node)| node.vehicle_type_node_properties.is_empty());
    let chargers: HashSet<_> =
        layouts.iter().flat_map(|layout| &layout.stations).flat_map(nodes_to_charge_at).collect();
    let nodes = here.iter().map(|(_, node)| node.drawn(are_nodes_for_all, &chargers)).collect();
    let mut drawn = Drawn { kind: "a VDA 5050 LIF layout", nodes, ..Drawn::default() };
    let mut curve_points = 0;
    for edge in edges() {
        let ends = [edge.start_node_id.clone(), edge.end_node_id.clone()];
        if ends.iter().any(|end| elsewhere.contains(end)) {
            continue;
        }
        let row = options.row_key.and_then(|key| name_of(&edge.others[key]));
        let plain = || DrawnEdge { ends: ends.clone(), row: row.clone(), ..DrawnEdge::default() };
        drawn.edges.extend(is_for_all.then(plain));
        for vehicle in &edge.vehicles {
            let place = || format!("the edge from {} to {}", quoted(&ends[0]), quoted(&ends[1]));
            let via = vehicle.trajectory.as_ref().map(Nurbs::inner_points).transpose();
            let via = via.with_context(place)?.unwrap_or_default();
            curve_points += via.len();
            ensure!(
                curve_points <= MAX_ITEMS,
                "its curves take more than {MAX_ITEMS} points; split the site"
            );
            let restriction = vehicle.restriction();
            drawn.edges.push(DrawnEdge { via, restriction, ..plain() });
        }
    }
    Ok(drawn)
}

/// Those of a station that is named like a charger. A dock, in a warehouse, is for lorries.
fn nodes_to_charge_at(station: &Value) -> impl Iterator<Item = &str> {
    let says =
        |key: &&str| station[key].as_str().is_some_and(|it| it.to_lowercase().contains("charg"));
    let is_charger = ["stationId", "stationName"].iter().any(says);
    let nodes = station["interactionNodeIds"].as_array().filter(|_| is_charger);
    nodes.into_iter().flatten().filter_map(Value::as_str)
}

impl LayoutNode {
    fn drawn(&self, is_for_all: bool, chargers: &HashSet<&str>) -> Node {
        let vehicles = &self.vehicle_type_node_properties;
        let types = vehicles.iter().map(|it| Restriction::to_type(&it.vehicle_type_id)).collect();
        let mut actions = vehicles.iter().flat_map(|it| &it.actions);
        Node {
            id: self.node_id.clone(),
            at: [self.node_position.x, self.node_position.y],
            stop: None,
            is_dock: actions.any(|action| action["actionType"] == "startCharging")
                || chargers.contains(self.node_id.as_str()),
            restriction: if is_for_all { Restriction::None } else { Restriction::Any(types) },
        }
    }
}

impl ForVehicle {
    /// A tour does not know what the robot carries, so `loaded`, `unloaded` and the names of load sets count as types.
    fn restriction(&self) -> Restriction {
        let allows = |state: &&str| self.load_restriction[state] != false;
        let sets = self.load_restriction["loadSetNames"].as_array().into_iter().flatten();
        let sets: Vec<_> = sets.filter_map(Value::as_str).collect();
        let mut states: Vec<_> = ["unloaded", "loaded"].into_iter().filter(allows).collect();
        let is_open = states.len() == 2 && sets.is_empty();
        if states.pop_if(|state| *state == "loaded" && !sets.is_empty()).is_some() {
            states.extend(sets);
        }
        let states = states.into_iter().map(Restriction::to_type);
        let load = if is_open { Restriction::None } else { Restriction::Any(states.collect()) };
        Restriction::All(vec![Restriction::to_type(&self.vehicle_type_id), load])
    }
}

impl Nurbs {
    /// Points on the curve between its ends; none if it is straight.
    fn inner_points(&self) -> Result<Vec<Xy>> {
        let (degree, knots) = (self.degree.unwrap_or(1.0) as usize, &self.knot_vector);
        let count = self.control_points.len();
        let corner =
            |index: usize| Point2::new(self.control_points[index].x, self.control_points[index].y);
        let off_chord = |index: usize| {
            (corner(count - 1) - corner(0)).normalize().perp(&(corner(index) - corner(0))).abs()
        };
        if count <= 2 || (0..count).all(|index| off_chord(index) <= STRAIGHT_M) {
            return Ok(Vec::new());
        }
        ensure!(
            (1..count.min(MAX_DEGREE + 1)).contains(&degree)
                && knots.len() == count + degree + 1
                && knots.is_sorted(),
            "its trajectory is not a valid NURBS; give it a degree up to {MAX_DEGREE}, and rising knots (their number \
             is degree + control points + 1)"
        );
        let pieces = if degree == 1 { 1 } else { PIECES_A_SPAN };
        let spans = (degree..count).filter(|&span| knots[span] < knots[span + 1]);
        let steps = spans.flat_map(|span| (0..pieces).map(move |piece| (span, piece)));
        let points = steps.skip(1).take(MAX_ITEMS + 1).map(|(span, piece)| {
            let share = piece as f64 / pieces as f64;
            self.point(degree, span, knots[span] + (knots[span + 1] - knots[span]) * share)
        });
        Ok(points.collect())
    }

    /// De Boor's algorithm, in homogeneous coordinates.
    fn point(&self, degree: usize, span: usize, at: f64) -> Xy {
        let weighted = |it: &Position| Vector3::new(it.x, it.y, 1.0) * it.weight.unwrap_or(1.0);
        let mut points: Vec<_> =
            self.control_points[span - degree..=span].iter().map(weighted).collect();
        for round in 1..=degree {
            for index in (round..=degree).rev() {
                let [from, to] = [span + index - degree, span + index + 1 - round]
                    .map(|it| self.knot_vector[it]);
                points[index] = points[index - 1].lerp(&points[index], (at - from) / (to - from));
            }
        }
        (points[degree].xy() / points[degree].z).into()
    }
}
