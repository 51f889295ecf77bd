//! A graph as a file draws it, whatever the format.

use std::collections::{BTreeSet, HashSet};

use anyhow::{Result, ensure};
use itertools::Itertools;
use oasp_core::quote::{listed, quoted};
use serde_json::Value;

use super::restriction::Restriction;
use crate::files::choose_part;
use crate::files::columns::{has_word, words};
use crate::gis::Xy;

/// Of nodes, and of edges.
pub(super) const MAX_ITEMS: usize = 500_000;
/// The `--robot-type` that no restriction stops.
const ANY: &str = "any";
/// The `--robot-type` of a robot that the file does not name.
const OTHER: &str = "other";

#[derive(Default)]
pub struct Drawn {
    /// As in "a Nav2 route graph".
    pub(super) kind: &'static str,
    pub frame: Option<String>,
    pub(super) nodes: Vec<Node>,
    pub(super) edges: Vec<DrawnEdge>,
    /// How many edges this robot may not drive.
    pub(super) forbidden: usize,
}

#[derive(Default)]
pub(super) struct Node {
    pub id: String,
    pub at: Xy,
    /// Its number, if the file marks it as a stop.
    pub stop: Option<u64>,
    pub is_dock: bool,
    pub restriction: Restriction,
}

#[derive(Default)]
pub(super) struct DrawnEdge {
    pub ends: [String; 2],
    /// The points of a curve between the ends.
    pub via: Vec<Xy>,
    /// The row that the file puts it in. The name is empty if the file only says that it is in one.
    pub row: Option<String>,
    pub restriction: Restriction,
}

pub(super) fn name_of(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.trim().to_owned()).filter(|text| !text.is_empty()),
        // A GIS may have turned 7 into 7.0.
        Value::Number(number) => number.as_f64().map(|number| number.to_string()),
        _ => None,
    }
}

/// Whether a node's name says that the robot charges there.
pub(super) fn names_dock(name: &str) -> bool {
    let is_dock = has_word(name, "dock docking") || words(name).any(|it| it.starts_with("charg"));
    is_dock && !words(name).any(|word| word.ends_with("loading"))
}

/// A field is one level of a site: the one that was asked for, or else the only one.
pub(super) fn choose_level<T>(levels: Vec<(String, T)>, wanted: Option<&str>) -> Result<T> {
    ensure!(!levels.is_empty(), "it has no lanes; draw some, and export it again");
    Ok(choose_part(levels, wanted, "level")?.1)
}

impl Drawn {
    /// Drops the edges that the robot may not drive. Its type is needed only if that matters.
    pub(super) fn restrict(&mut self, given: &[String]) -> Result<()> {
        let given: Vec<_> = given.iter().map(|name| Restriction::type_name(name)).collect();
        let mut given: Vec<&str> = given.iter().map(String::as_str).collect();
        if given.contains(&ANY) {
            return Ok(());
        }
        let mut known = BTreeSet::new();
        let of_edges = self.edges.iter().map(|edge| &edge.restriction);
        for restriction in of_edges.chain(self.nodes.iter().map(|node| &node.restriction)) {
            restriction.add_types(&mut known);
        }
        let advice = format!(
            "give --robot-type once for each of these that fits the robot: {}. Give {OTHER} for a type that it does not name, or {ANY} to ignore the restrictions",
            listed(known.iter().copied())
        );
        if let Some(name) = given.iter().find(|name| **name != OTHER && !known.contains(*name)) {
            ensure!(!known.is_empty(), "it has no restrictions; leave --robot-type out");
            anyhow::bail!("no restriction names the type {}; {advice}", quoted(name));
        }
        if given.is_empty() {
            // A file that lets unnamed types drive nowhere is not meant for them.
            let others = Some(self.ways_of(OTHER)).filter(|ways| !ways.is_empty());
            let mut all = known.iter().map(|name| self.ways_of(name)).chain(others);

            ensure!(
                all.all_equal(),
                "its restrictions allow different edges for different types of robot; {advice}"
            );
            given.extend(known.first());
        }
        let mut is_allowed = self.allowed(&given).into_iter();
        self.forbidden = self.edges.extract_if(.., |_| is_allowed.next() == Some(false)).count();
        ensure!(
            self.forbidden == 0 || !self.edges.is_empty(),
            "its restrictions do not let this robot drive on any edge; {advice}"
        );
        Ok(())
    }

    /// For each edge, whether the robot may drive it, and stand on both its nodes.
    fn allowed(&self, types: &[&str]) -> Vec<bool> {
        let closed = self.nodes.iter().filter(|node| !node.restriction.allows(types));
        let closed: HashSet<_> = closed.map(|node| &node.id).collect();
        let allows = |edge: &DrawnEdge| {
            edge.restriction.allows(types) && !edge.ends.iter().any(|end| closed.contains(end))
        };
        self.edges.iter().map(allows).collect()
    }

    /// The ends and the curve of each edge that a type of robot may drive.
    fn ways_of(&self, robot_type: &str) -> HashSet<(&[String; 2], Vec<[u64; 2]>)> {
        let allowed = self.edges.iter().zip(self.allowed(&[robot_type])).filter(|(_, may)| *may);
        let curve = |edge: &DrawnEdge| edge.via.iter().map(|at| at.map(f64::to_bits)).collect();
        allowed.map(|(edge, _)| (&edge.ends, curve(edge))).collect()
    }
}
