//! A drawn graph as plain ways between places. Ways meet only at the nodes that they share.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};

use anyhow::{Context, Result, ensure};
use nalgebra::{Point2, Vector2};
use oasp_core::quote::quoted;
use oasp_core::site::MAX_COORDINATE_M;
use pathfinding::directed::bfs::bfs_reach;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::drawn::{Drawn, DrawnEdge};
use crate::field::contacts::TOUCH;
use crate::gis::{Projection, Xy};
use crate::plane;

/// The file's nodes come first, in its order, and then the points of its curves.
#[derive(Default)]
pub(super) struct Graph {
    pub points: Vec<Point2<f64>>,
    pub names: Vec<String>,
    pub stops: Vec<Option<u64>>,
    /// The node that stands for each: itself, or one that an edge without length leads to.
    pub stands_for: Vec<usize>,
    pub edges: Vec<Edge>,
}

pub(super) struct Edge {
    pub ends: [usize; 2],
    /// Whether it is only driven from its first end.
    pub one_way: bool,
    /// As in [`DrawnEdge`].
    pub row: Option<String>,
    /// False for a piece of a curve, and for an edge that lies on top of shorter ones.
    pub may_have_stops: bool,
}

impl Graph {
    pub fn new(drawn: &Drawn, projection: &Projection) -> Result<Self> {
        let mut graph = Self::default();
        let mut index = HashMap::new();
        for node in &drawn.nodes {
            let number = graph.add_node(&node.id, node.at, node.stop, projection)?;
            let first = *index.entry(&node.id).or_insert(number);
            ensure!(
                graph.is_one_place([first, number]),
                "two nodes have the id {}; give each its own",
                quoted(&node.id)
            );
        }
        let node = |id: &String| {
            index.get(id).copied().with_context(|| {
                let id = quoted(id);
                format!(
                    "an edge leads to the node {id}, which is not there; add it, or remove the edge"
                )
            })
        };
        let (mut steps, mut curves) = (Vec::new(), HashMap::new());
        for edge @ DrawnEdge { ends, via, .. } in &drawn.edges {
            let mut nodes = vec![node(&ends[0])?];
            for (&at, number) in via.iter().zip(1_usize..) {
                // The way back along the same curve shares its points.
                let key =
                    (ends.iter().min(), ends.iter().max(), at.map(|it| (it * 1e4).round() as i64));
                let name = format!("{} to {} #{number}", ends[0], ends[1]);
                nodes.push(match curves.entry(key) {
                    Entry::Occupied(known) => *known.get(),
                    Entry::Vacant(new) => *new.insert(graph.add_node(&name, at, None, projection)?),
                });
            }
            nodes.push(node(&ends[1])?);
            steps.extend(nodes.windows(2).map(|pair| ([pair[0], pair[1]], edge)));
        }
        graph.merge_nodes(steps.iter().map(|step| step.0));
        graph.add_edges(&steps);
        ensure!(!graph.edges.is_empty(), "it has no edge that the robot may drive; join its nodes");
        graph.find_overlaps();
        Ok(graph)
    }

    fn add_node(
        &mut self,
        name: &str,
        at: Xy,
        stop: Option<u64>,
        projection: &Projection,
    ) -> Result<usize> {
        let place = || format!("node {}", quoted(name));
        ensure!(
            at.iter().all(|it| it.abs() <= MAX_COORDINATE_M),
            "{} is not within {MAX_COORDINATE_M:e} m of the origin; give metres",
            place()
        );
        self.points.push(projection.to_metres_on_site(at).with_context(place)?);
        self.names.push(name.to_owned());
        self.stops.push(stop);
        self.stands_for.push(self.points.len() - 1);
        Ok(self.points.len() - 1)
    }

    fn is_one_place(&self, [a, b]: [usize; 2]) -> bool {
        // With room for rounding to millimetres.
        (self.points[a] - self.points[b]).norm() <= TOUCH.0 + 0.002
    }

    /// Makes one of nodes that an edge without length joins.
    fn merge_nodes(&mut self, steps: impl Iterator<Item = [usize; 2]>) {
        let mut twins = vec![Vec::new(); self.points.len()];
        for [a, b] in steps.filter(|&ends| self.is_one_place(ends)) {
            twins[a].push(b);
            twins[b].push(a);
        }
        for first in 0..self.points.len() {
            if self.stands_for[first] == first && !twins[first].is_empty() {
                for twin in bfs_reach(first, |&node| twins[node].clone()) {
                    self.stands_for[twin] = first;
                    self.stops[first] = self.stops[first].or(self.stops[twin]);
                }
            }
        }
    }

    /// An edge and its reverse become one.
    fn add_edges(&mut self, steps: &[([usize; 2], &DrawnEdge)]) {
        let mut edges = BTreeMap::new();
        for (ends, DrawnEdge { row, via, .. }) in steps {
            let ends @ [from, to] = ends.map(|node| self.stands_for[node]);
            if from != to {
                let new = Edge { ends, one_way: true, row: None, may_have_stops: via.is_empty() };
                let edge = edges.entry([from.min(to), from.max(to)]).or_insert(new);
                edge.one_way &= edge.ends == ends;
                edge.row = edge.row.take().or_else(|| row.clone());
            }
        }
        self.edges = edges.into_values().collect();
    }

    /// Finds the edges that skip nodes of the line that they run along. As rows they would repeat its stops.
    fn find_overlaps(&mut self) {
        let nodes =
            self.points.iter().zip(0..).map(|(&at, node)| GeomWithData::new(at.into(), node));
        let (tree, incidence): (RTree<GeomWithData<Xy, usize>>, _) =
            (RTree::bulk_load(nodes.collect()), self.incidence());
        for index in 0..self.edges.len() {
            let [a, b] = self.edges[index].ends.map(|node| self.points[node]);
            let ahead = (b - a).normalize();
            let is_in_line = |node: usize| ahead.perp(&(self.points[node] - a)).abs() <= TOUCH.0;
            let is_skipped = |node: usize| {
                let runs_along =
                    |&other: &usize| self.edges[other].ends.into_iter().all(is_in_line);
                (TOUCH.0..(b - a).norm() - TOUCH.0).contains(&ahead.dot(&(self.points[node] - a)))
                    && incidence[node].iter().any(runs_along)
            };
            let around = plane::envelope([a, b], TOUCH.0);
            let overlaps = tree.locate_in_envelope(around).any(|it| is_skipped(it.data));
            self.edges[index].may_have_stops &= !overlaps;
        }
    }

    pub fn step(&self, edge: &Edge) -> Vector2<f64> {
        self.points[edge.ends[1]] - self.points[edge.ends[0]]
    }

    /// The edges that meet at each node.
    pub fn incidence(&self) -> Vec<Vec<usize>> {
        let mut at = vec![Vec::new(); self.points.len()];
        for (index, edge) in self.edges.iter().enumerate() {
            edge.ends.into_iter().for_each(|node| at[node].push(index));
        }
        at
    }

    /// For each edge, whether it can be driven to from this node, and back.
    pub fn round_trips(&self, start: usize, incidence: &[Vec<usize>]) -> Vec<bool> {
        let [out, back] = [0, 1].map(|from| {
            let next = |&node: &usize| {
                let edges = incidence[node].iter().map(|&edge| &self.edges[edge]);
                edges
                    .filter(move |edge| !edge.one_way || edge.ends[from] == node)
                    .map(move |edge| edge.ends[0] + edge.ends[1] - node)
            };
            let mut is_reached = vec![false; self.points.len()];
            bfs_reach(start, next).for_each(|node| is_reached[node] = true);
            is_reached
        });
        self.edges.iter().map(|edge| out[edge.ends[0]] && back[edge.ends[1]]).collect()
    }
}
