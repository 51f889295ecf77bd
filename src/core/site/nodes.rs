//! The named places on lanes. Two lanes that have some join at those that they share, and nowhere else.

use std::collections::BTreeMap;

use crate::network::{Network, Point, StopId, Track};
use crate::quote::quoted;

/// A stop this near a node is at that node.
const AT_NODE_M: f64 = 0.05;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Nodes {
    /// The lanes that list each, roads first, and where they put it.
    by_name: BTreeMap<String, Vec<(Track, Point)>>,
    /// The names on each lane, by their place in millimetres.
    by_track: BTreeMap<Track, BTreeMap<[i64; 2], String>>,
}

#[derive(Debug, thiserror::Error)]
pub enum NoStop {
    #[error("the field has no node {0}; give --location-pattern if it is a code")]
    UnknownNode(String),
    #[error("the node {0} is no stop; list its position among the `stops` of a row")]
    OffRows(String),
}

impl Nodes {
    /// The roads have to come before the rows.
    pub fn add(&mut self, track: Track, name: &str, at: Point) {
        self.by_name.entry(name.to_owned()).or_default().push((track, at));
        self.by_track.entry(track).or_default().insert(millimetres(at), name.to_owned());
    }

    pub fn is_empty(&self) -> bool {
        self.by_track.is_empty()
    }

    pub fn are_on(&self, track: Track) -> bool {
        self.by_track.contains_key(&track)
    }

    /// The name of a lane's node at this point.
    pub fn name_at(&self, track: Track, point: Point) -> Option<&str> {
        self.by_track.get(&track)?.get(&millimetres(point)).map(String::as_str)
    }

    /// Those that several lanes list, with these lanes.
    pub fn shared(&self) -> impl Iterator<Item = (&String, &Vec<(Track, Point)>)> {
        self.by_name.iter().filter(|(_, lanes)| lanes.len() > 1)
    }

    /// The stop at a node.
    pub fn stop(&self, name: &str, network: &Network) -> Result<StopId, NoStop> {
        let lanes = self.by_name.get(name).ok_or_else(|| NoStop::UnknownNode(quoted(name)))?;
        let stop = |&(track, at): &(Track, Point)| {
            let Track::Row(id) = track else { return None };
            let row = &network.rows()[id];
            let is_at = |&stop: &usize| (row.line.vertex(stop) - at).xy().norm() <= AT_NODE_M;
            (1..=row.stop_count).find(is_at).map(|number| id.stop(number))
        };
        lanes.iter().find_map(stop).ok_or_else(|| NoStop::OffRows(quoted(name)))
    }
}

fn millimetres(point: Point) -> [i64; 2] {
    [point.x, point.y].map(|metres| (metres * 1e3).round() as i64)
}
