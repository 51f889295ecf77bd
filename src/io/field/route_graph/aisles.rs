//! Tells a graph's aisles, which get stops, from the roads that join them.

use std::collections::HashSet;
use std::f64::consts::PI;

use itertools::Itertools;
use nalgebra::Vector2;

use super::chains::{Chain, chains};
use super::graph::{Edge, Graph};
use crate::field::survey::Side;

/// An edge within 30 degrees of the aisles' direction is part of one.
const LEAST_PARALLEL: f64 = 0.866;

pub(super) struct Aisles {
    /// Each starts at a joint, if it has one.
    pub rows: Vec<Chain>,
    pub roads: Vec<Chain>,
    /// For each node: whether lanes meet there, or the dock stands there.
    pub is_joint: Vec<bool>,
}

/// Rows are the edges that the file marks so, or else those that run the way that most of the graph
/// does, and then the bays: dead ends to the side.
pub(super) fn find(graph: &Graph, open_side: Option<Side>, dock: Option<usize>) -> Aisles {
    let has_marks = graph.edges.iter().any(|edge| edge.row.is_some());
    let (inwards, incidence) = (direction(graph, open_side, has_marks), graph.incidence());
    let is_aisle = |edge: &Edge| graph.step(edge).normalize().dot(&inwards).abs() >= LEAST_PARALLEL;
    let is_row = |edge: &Edge| {
        edge.may_have_stops && if has_marks { edge.row.is_some() } else { is_aisle(edge) }
    };
    let (mut rows, mut roads) = (chains(graph, is_row), chains(graph, |edge| !is_row(edge)));
    let mut bays = Vec::new();
    if !has_marks && !rows.is_empty() {
        make_roads_of_links(&mut rows, &mut roads, graph, &incidence);
        let is_bay = |road: &mut Chain| {
            let is_dead_end = |node: usize| incidence[node].len() == 1;
            let [first, last] = road.ends();
            let edges = |&node: &usize| incidence[node].iter().map(|&edge| &graph.edges[edge]);
            let inner = &road.nodes[1..road.nodes.len() - 1];
            is_dead_end(first) != is_dead_end(last)
                && !road.ends().iter().any(|&end| is_dead_end(end) && dock == Some(end))
                && inner.iter().all(|&node| incidence[node].len() == 2)
                && inner.iter().flat_map(edges).all(|edge| edge.may_have_stops)
        };
        bays = roads.extract_if(.., is_bay).collect();
    }
    let mut lanes_at = vec![0_usize; graph.points.len()];
    let lanes = rows.iter().chain(&roads).chain(&bays);
    lanes.flat_map(|lane| &lane.nodes).chain(&dock).for_each(|&node| lanes_at[node] += 1);
    let is_joint: Vec<_> = lanes_at.into_iter().map(|count| count > 1).collect();

    let are_named_by_nodes = name_after_nodes(&mut rows, graph);
    let goes_by_names = are_named_by_nodes && open_side.is_none();
    let mut all = Vec::new();
    for group in [rows, bays] {
        let first = all.len();
        for mut row in group {
            if !row.one_way && runs_outwards(&row, graph, inwards, goes_by_names) {
                row.nodes.reverse();
            }
            all.extend(entered(row, &is_joint));
        }
        sort(&mut all[first..], graph, inwards);
    }
    Aisles { rows: all, roads, is_joint }
}

/// Where two aisles meet and no road passes, the shorter is the way to the other.
fn make_roads_of_links(
    rows: &mut Vec<Chain>,
    roads: &mut Vec<Chain>,
    graph: &Graph,
    incidence: &[Vec<usize>],
) {
    let mut on_road: HashSet<_> = roads.iter().flat_map(|road| road.nodes.clone()).collect();
    rows.sort_by(|a, b| a.span(graph).norm().total_cmp(&b.span(graph).norm()));
    roads.extend(rows.extract_if(.., |row| {
        let is_link =
            row.ends().iter().any(|end| !on_road.contains(end) && incidence[*end].len() > 1);
        on_road.extend(row.nodes.iter().filter(|_| is_link));
        is_link
    }));
}

/// The nodes between a row's ends, or its ends if there are none.
fn own_nodes(row: &Chain) -> &[usize] {
    if row.nodes.len() > 2 { &row.nodes[1..row.nodes.len() - 1] } else { &row.nodes }
}

/// Names each row as its nodes are named, if that tells most rows apart. Says whether it did.
fn name_after_nodes(rows: &mut [Chain], graph: &Graph) -> bool {
    let shared_stem = |row: &Chain| {
        let stems = &mut own_nodes(row).iter().map(|&node| stem(&graph.names[node]));
        stems.all_equal_value().ok().filter(|stem| !stem.is_empty() && row.row.is_none())
    };
    let stems: Vec<_> = rows.iter().map(shared_stem).collect();
    let tells_apart = 2 * stems.iter().flatten().unique().count() > rows.len().max(2);
    for (row, stem) in rows.iter_mut().zip(stems).filter(|(_, stem)| tells_apart && stem.is_some())
    {
        row.row = stem.map(str::to_owned);
    }
    tells_apart
}

/// A node's name without its last part: `r5.7` of `r5.7-c2`, `r1` of `r1c2`, and `A` of `A12`.
fn stem(name: &str) -> &str {
    let is_digit = |c: char| c.is_ascii_digit();
    match (name.rsplit_once(['-', '_', '/', ' ', '.']), name.trim_end_matches(is_digit)) {
        (Some((stem, _)), _) => stem,
        (None, stem) if stem.contains(is_digit) => stem.trim_end_matches(|c| !is_digit(c)),
        (None, stem) => stem.trim_start_matches('#'),
    }
}

/// By the numbers of its stops, or by the names of its nodes, or else by its direction.
fn runs_outwards(row: &Chain, graph: &Graph, inwards: Vector2<f64>, goes_by_names: bool) -> bool {
    let stops: Vec<_> = row.nodes.iter().filter_map(|&node| graph.stops[node]).collect();
    match (&stops[..], own_nodes(row)) {
        ([first, second, ..], _) => first > second,
        (_, &[first, .., last]) if goes_by_names && row.row.is_some() => {
            natord::compare(&graph.names[first], &graph.names[last]).is_gt()
        }
        _ => row.span(graph).dot(&inwards) < 0.0,
    }
}

/// An aisle from its entrance. One that a road crosses, with a dead end on each side, is two rows.
fn entered(mut row: Chain, is_joint: &[bool]) -> Vec<Chain> {
    match row.nodes.iter().position(|&node| is_joint[node]) {
        None | Some(0) => {}
        Some(_) if is_joint[row.ends()[1]] => row.nodes.reverse(),
        Some(first_joint) => {
            let nodes = row.nodes[..=first_joint].iter().rev().copied().collect();
            row.nodes.drain(..first_joint);
            let other_side = Chain { nodes, one_way: false, row: row.row.clone() };
            return vec![row, other_side];
        }
    }
    vec![row]
}

fn sort(rows: &mut [Chain], graph: &Graph, inwards: Vector2<f64>) {
    // Numbers rise to the east or to the north.
    let across = if inwards.y.abs() >= inwards.x.abs() { -inwards.y } else { inwards.x }.signum();
    rows.sort_by_key(|row| {
        let entrance = graph.points[row.nodes[0]].coords;
        [across * inwards.perp(&entrance), inwards.dot(&entrance)]
            .map(|metres| (metres * 100.0).round() as i64)
    });
}

/// The direction that the greatest length of edges runs in, away from the open side.
fn direction(graph: &Graph, open_side: Option<Side>, has_marks: bool) -> Vector2<f64> {
    let facing = open_side.and_then(Side::inwards);
    let mut by_degree = [Vector2::zeros(); 180];
    let unit = |degree: usize| {
        Vector2::new((degree as f64 * PI / 180.0).cos(), (degree as f64 * PI / 180.0).sin())
    };
    let edges = graph.edges.iter().filter(|edge| edge.row.is_some() == has_marks);
    for step in edges.map(|edge| graph.step(edge)) {
        let degree = (step.y.atan2(step.x).to_degrees().round() as i64).rem_euclid(180) as usize;
        by_degree[degree] += step * step.dot(&unit(degree)).signum();
    }
    let around = |degree: usize| -> Vector2<f64> {
        let near = (170..=190).map(|offset| by_degree[(degree + offset) % 180]);
        near.map(|sum| sum * sum.dot(&unit(degree)).signum()).sum()
    };
    let faces =
        |sum: &Vector2<f64>| facing.is_none_or(|facing| sum.dot(&facing).abs() >= 0.7 * sum.norm());
    let most = (0..180).map(around).filter(faces).max_by(|a, b| a.norm().total_cmp(&b.norm()));
    let axis = most.and_then(|sum| sum.try_normalize(0.0)).or(facing).unwrap_or(Vector2::y());
    let usual = if axis.y.abs() >= axis.x.abs() { Vector2::y() } else { Vector2::x() };
    axis * axis.dot(&facing.unwrap_or(usual)).signum()
}
