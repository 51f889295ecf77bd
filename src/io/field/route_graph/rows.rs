//! The aisles of a graph as the rows of a field file, with their stops.

use std::collections::HashMap;

use oasp_core::network::Line;
use oasp_core::units::Metres;

use super::aisles::Aisles;
use super::chains::Chain;
use super::graph::Graph;
use crate::field::file::{Position, RowEntry};
use crate::plane;

/// A node this near the line between its neighbours is no bend.
const STRAIGHT: Metres = Metres(0.005);

/// Without a spacing, there is a stop at each node. A row has an exit if it ends at a joint, or if `all_have_exits`.
pub(super) fn entries(
    graph: &Graph,
    aisles: &Aisles,
    spacing: Option<Metres>,
    all_have_exits: bool,
) -> Vec<RowEntry> {
    let mut repeats = HashMap::new();
    let entry = |(row, number): (&Chain, usize)| {
        let points: Vec<_> = row.nodes.iter().map(|&node| graph.points[node]).collect();
        let line = plane::level_line(&points);
        let [first, last] = row.ends();
        let has_exit = all_have_exits || aisles.is_joint[last];
        let inner = 1..row.nodes.len() - usize::from(has_exit);
        let marked: Vec<_> =
            (1..row.nodes.len()).filter(|&index| graph.stops[row.nodes[index]].is_some()).collect();
        let along = |index| line.along(index);
        let mut stops = match spacing {
            Some(spacing) => spaced(&line, spacing),
            None if marked.is_empty() => inner.map(along).collect(),
            None => with_bends(&bends(&line), marked.into_iter().map(along).collect()),
        };
        // A dead end ends at its last stop, and has to reach its last joint.
        let last_joint = row.nodes.iter().rposition(|&node| aisles.is_joint[node]).map(along);
        let is_beyond = |joint: &Metres| stops.last().is_some_and(|&last| last + STRAIGHT < *joint);
        stops.extend(last_joint.filter(|joint| !has_exit && is_beyond(joint)));
        if stops.is_empty() {
            stops.push(line.length() * if has_exit { 0.5 } else { 1.0 });
        }
        let stops = stops.into_iter().map(|at| Position::surveyed(line.point(at).xy()));
        let name = row.row.clone().unwrap_or_else(|| number.to_string());
        let repeat = *repeats.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
        RowEntry {
            name: if repeat > 1 { format!("{name} ({repeat})") } else { name },
            entrance: Position::surveyed(graph.points[first]),
            stops: Some(stops.collect()),
            exit: has_exit.then(|| Position::surveyed(graph.points[last])),
            one_way: row.one_way,
            ..RowEntry::default()
        }
    };
    aisles.rows.iter().zip(1..).map(entry).collect()
}

/// A row runs straight from stop to stop, so it needs one at each of these.
fn bends(line: &Line) -> Vec<Metres> {
    let ends = line.straight_parts(STRAIGHT).map(|[_, end]| end);
    ends.filter(|&end| end < line.length() - STRAIGHT).collect()
}

fn with_bends(bends: &[Metres], mut stops: Vec<Metres>) -> Vec<Metres> {
    stops.extend(bends);
    stops.sort_by(|a, b| a.0.total_cmp(&b.0));
    stops.dedup_by(|a, b| *a - *b <= STRAIGHT);
    stops
}

/// Stops `spacing` apart, where each bend takes the nearest one's place.
fn spaced(line: &Line, spacing: Metres) -> Vec<Metres> {
    let (length, bends) = (line.length(), bends(line));
    let is_free = |along: &Metres| {
        let next = bends.partition_point(|&bend| bend <= *along - spacing * 0.5);
        bends.get(next).is_none_or(|&bend| bend > *along + spacing * 0.5)
    };
    let even = (1..=((length.0 + 0.01) / spacing.0) as usize)
        .map(|step| (spacing * step as f64).min(length));
    with_bends(&bends, even.filter(is_free).collect())
}
