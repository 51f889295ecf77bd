//! From a drawn graph to a field file with the same routes.

use anyhow::{Context, Result, bail, ensure};
use nalgebra::Point2;
use oasp_core::quote::{listed, quoted};
use oasp_core::units::Metres;

use super::aisles::{self, Aisles};
use super::chains::Chain;
use super::drawn::Drawn;
use super::graph::Graph;
use super::{Dock, Options, rows};
use crate::field::contacts::TOUCH;
use crate::field::file::{FieldFile, Position, RoadEntry};
use crate::field::survey::{Side, ensure_stops_fit};
use crate::files::Input;
use crate::gis::{CrsName, Projection, Spread};

/// Without a dock, the part of the graph to keep is looked for from this many nodes.
const STARTS_TRIED: usize = 50;

pub fn import(drawn: &Drawn, options: &Options, input: &Input) -> Result<FieldFile> {
    // Nav2 takes the numbers for metres in the map frame, whatever the file says of them.
    let mut spread = Spread::default();
    drawn.nodes.iter().for_each(|node| spread.add(node.at));
    let coordinates = spread.coordinates(options.crs.or(Some(&CrsName::Local)))?;
    let positions = drawn.nodes.iter().map(|node| node.at);
    let projection = coordinates.projection_around(options.datum, positions, input)?;
    ensure!(
        options.crs.is_some() || !spread.is_of_degrees(),
        "its nodes lie within centimetres of each other; give --crs EPSG:4326 if they are in longitude and latitude"
    );
    let mut graph = Graph::new(drawn, &projection)?;
    let (nodes, edges) = (drawn.nodes.len(), drawn.edges.len() + drawn.forbidden);
    let (kind, crs) = (drawn.kind, coordinates.name());
    input.read_as(format!("{kind} of {nodes} nodes and {edges} edges in {crs}"));
    input.leave_out(drawn.forbidden, "edges that the robot may not drive");

    let dock = dock(drawn, &graph, options.dock, &projection, input)?;
    let is_network = keep_round_trips(&mut graph, dock.map(|it| it.1), options, input)?;
    let at_node =
        dock.filter(|(at, node)| is_network && (graph.points[*node] - at).norm() <= TOUCH.0);
    let mut aisles = aisles::find(&graph, options.open_side, at_node.map(|it| it.1));
    ensure!(
        !aisles.rows.is_empty(),
        "no aisle starts on that side; give another --open-side, or name the edges of each row and give --row-column"
    );
    if !is_network {
        input.leave_out(std::mem::take(&mut aisles.roads).len(), "lines across the aisles");
    }
    let length: f64 = graph.edges.iter().map(|edge| graph.step(edge).norm()).sum();
    ensure_stops_fit(length, options.stop_spacing_m)?;
    let dock = dock.map_or_else(|| default_dock(&graph, &mut aisles, input), |(at, _)| at);
    let all_have_exits = !is_network && options.open_side == Some(Side::Both);
    let mut file = FieldFile {
        datum: projection.datum.map(Into::into),
        dock: Position::surveyed(dock),
        rows: rows::entries(&graph, &aisles, options.stop_spacing_m.map(Metres), all_have_exits),
        ..FieldFile::default()
    };
    if is_network {
        join_at_nodes(&mut file, &graph, aisles);
    }
    Ok(file)
}

/// Where the user or else the file puts the dock, and the nearest node that has an edge.
fn dock(
    drawn: &Drawn,
    graph: &Graph,
    given: Option<&Dock>,
    projection: &Projection,
    input: &Input,
) -> Result<Option<(Point2<f64>, usize)>> {
    let incidence = graph.incidence();
    let is_used = |node: &usize| !incidence[graph.stands_for[*node]].is_empty();
    let marked: Vec<_> = (0..drawn.nodes.len()).filter(|&it| drawn.nodes[it].is_dock).collect();
    let node = match (given, &marked.iter().copied().filter(is_used).collect::<Vec<_>>()[..]) {
        (Some(&Dock::At(at)), _) => {
            let at = projection.typed(at).context("the dock")?;
            let distance = |node: usize| (graph.points[node] - at).norm();
            let used = (0..graph.points.len()).filter(|node| !incidence[*node].is_empty());
            let nearest = used.min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
            return Ok(nearest.map(|node| (at, node)));
        }
        (Some(Dock::Node(name)), _) => {
            let named = (0..drawn.nodes.len()).filter(is_used).find(|&it| graph.names[it] == *name);
            let name = quoted(name);
            named.with_context(|| {
                format!("the robot can drive to no node {name}; give --dock another, or X,Y")
            })?
        }
        (None, _) if marked.is_empty() => return Ok(None),
        (None, &[only]) => only,
        (None, usable) => bail!(
            "{} {}; give --dock the name of one node, or X,Y",
            if usable.is_empty() {
                "the robot may drive to none of the docks"
            } else {
                "it has the docks"
            },
            listed(marked.iter().map(|&node| graph.names[node].as_str()))
        ),
    };
    input.note(format!("the dock is the node {}", quoted(&graph.names[node])));
    Ok(Some((graph.points[graph.stands_for[node]], graph.stands_for[node])))
}

/// The first node on a road, or else the first entrance.
fn default_dock(graph: &Graph, aisles: &mut Aisles, input: &Input) -> Point2<f64> {
    let on_road = aisles.roads.iter().flat_map(|road| &road.nodes).min();
    let node = *on_road.unwrap_or(&aisles.rows[0].nodes[0]);
    aisles.is_joint[node] = true;
    let name = quoted(&graph.names[node]);
    input.note(format!(
        "the graph marks no dock, so the dock is put at the node {name}; give --dock if it is elsewhere"
    ));
    graph.points[node]
}

/// Drops the edges that the robot could not drive to from the dock, or back from. Says whether the
/// edges make a network, and are not just aisles side by side.
fn keep_round_trips(
    graph: &mut Graph,
    dock: Option<usize>,
    options: &Options,
    input: &Input,
) -> Result<bool> {
    let incidence = graph.incidence();
    let count = |is_kept: &Vec<bool>| is_kept.iter().filter(|&&is_kept| is_kept).count();
    let largest_part = |graph: &Graph| {
        let used = (0..graph.points.len()).filter(|&node| !incidence[node].is_empty());
        let starts = dock.map_or_else(|| used.collect(), |node| vec![node]);
        let tried = starts.iter().step_by(starts.len().div_ceil(STARTS_TRIED));
        let parts = tried.map(|&start| graph.round_trips(start, &incidence));
        parts.max_by_key(count).unwrap_or_default()
    };
    let mut is_kept = largest_part(graph);
    if graph.edges.iter().all(|edge| edge.one_way) && 2 * count(&is_kept) < graph.edges.len() {
        ensure!(
            options.may_be_survey,
            "no edge has its reverse, so the robot has no way back; add the edges that are missing, or give \
             --lanes as-given if each may be driven both ways"
        );
        graph.edges.iter_mut().for_each(|edge| edge.one_way = false);
        is_kept = largest_part(graph);
    }
    let is_whole = count(&is_kept) == graph.edges.len();
    if !is_whole && !aisles::find(graph, options.open_side, None).is_joint.contains(&true) {
        ensure!(
            options.may_be_survey,
            "no edge joins its aisles; add the edges that are missing, or give --lanes as-given and --open-side \
             for a road through their entrances"
        );
        return Ok(false);
    }
    ensure!(count(&is_kept) > 0, "no way leads from the dock and back; add edges, or give --dock");
    let mut is_kept = is_kept.into_iter();
    let lost: Vec<_> = graph.edges.extract_if(.., |_| is_kept.next() == Some(false)).collect();
    if let Some(first) = lost.first() {
        let [from, to] = first.ends.map(|node| quoted(&graph.names[node]));
        input.leave_out(lost.len(), "edges with no way there and back");
        input.warn(format!(
            "{input}: {} edges have no way from the dock and back, and are left out, such as the one from {from} to {to}; \
             add the edges that are missing",
            lost.len()
        ));
    }
    Ok(true)
}

/// Adds the roads, and gives each lane its nodes, so that lanes join where the graph has them join.
fn join_at_nodes(file: &mut FieldFile, graph: &Graph, aisles: Aisles) {
    let Aisles { rows, mut roads, is_joint: mut needs_road } = aisles;
    for row in &rows {
        needs_road[row.nodes[0]] = true;
    }
    roads.iter().flat_map(|road| &road.nodes).for_each(|&node| needs_road[node] = false);
    let unjoined = (0..graph.points.len()).filter(|&node| needs_road[node]);
    roads.extend(unjoined.map(|node| Chain { nodes: vec![node], one_way: false, row: None }));

    let position = |node: usize| Position::surveyed(graph.points[node]);
    let named = |&node: &usize| (graph.names[node].clone(), position(node));
    for (entry, row) in file.rows.iter_mut().zip(&rows) {
        entry.nodes = row.nodes.iter().map(named).collect();
    }
    let entry = |(road, number): (&Chain, usize)| RoadEntry {
        name: format!("road {number}"),
        points: road.nodes.iter().copied().map(position).collect(),
        one_way: road.one_way,
        nodes: road.nodes.iter().map(named).collect(),
        ..RoadEntry::default()
    };
    file.roads = Some(roads.iter().zip(1..).map(entry).collect());
}
