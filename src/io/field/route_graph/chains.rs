//! Strings the edges of a graph into lines.

use nalgebra::Vector2;

use super::graph::{Edge, Graph};

/// A line goes on through a node if it turns there by less than 45 degrees.
const LEAST_STRAIGHTNESS: f64 = 0.707;

/// Edges of one kind, end to end.
pub(super) struct Chain {
    /// No node comes twice. A road of one node joins rows that meet there.
    pub nodes: Vec<usize>,
    pub one_way: bool,
    pub row: Option<String>,
}

impl Chain {
    pub fn ends(&self) -> [usize; 2] {
        [self.nodes[0], self.nodes[self.nodes.len() - 1]]
    }

    pub fn span(&self, graph: &Graph) -> Vector2<f64> {
        let [first, last] = self.ends().map(|node| graph.points[node]);
        last - first
    }
}

/// Each of the edges that `is_wanted` is in one chain.
pub(super) fn chains(graph: &Graph, is_wanted: impl Fn(&Edge) -> bool) -> Vec<Chain> {
    let incidence = graph.incidence();
    let mut is_free: Vec<_> = graph.edges.iter().map(is_wanted).collect();
    let mut chains = Vec::new();
    for (index, edge) in graph.edges.iter().enumerate() {
        if !std::mem::take(&mut is_free[index]) {
            continue;
        }
        let is_named = edge.row.as_ref().is_some_and(|name| !name.is_empty());
        let mut nodes = vec![edge.ends[1], edge.ends[0]];
        // First backwards, and then forwards.
        for from in [1, 0] {
            loop {
                let [before, node] = [2, 1].map(|back| nodes[nodes.len() - back]);
                let ahead = (graph.points[node] - graph.points[before]).normalize();
                let goes_on = |&next: &usize| {
                    let other = &graph.edges[next];
                    let to = other.ends[0] + other.ends[1] - node;
                    let straightness =
                        ahead.dot(&(graph.points[to] - graph.points[node]).normalize());
                    let is_alike = other.row == edge.row
                        && other.may_have_stops == edge.may_have_stops
                        && other.one_way == edge.one_way
                        && (!edge.one_way || other.ends[from] == node);
                    let is_straight = is_named || straightness >= LEAST_STRAIGHTNESS;
                    let fits = is_free[next] && is_alike && is_straight && to != nodes[0];
                    fits.then_some((straightness, next, to))
                };
                let best =
                    incidence[node].iter().filter_map(goes_on).max_by(|a, b| a.0.total_cmp(&b.0));
                // A lane has each of its nodes once.
                let best = best.filter(|&(.., to)| incidence[to].len() < 3 || !nodes.contains(&to));
                let Some((_, next, to)) = best else { break };
                is_free[next] = false;
                nodes.push(to);
            }
            if from == 1 {
                nodes.reverse();
            }
        }
        let row = edge.row.clone().filter(|_| is_named);
        chains.push(Chain { nodes, one_way: edge.one_way, row });
    }
    chains
}
