//! The named places on lanes. Two lanes that have some join at those that they share, and nowhere else.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};

use super::contacts::{Contact, TOUCH};
use super::file::FieldFile;
use crate::files::quoted;
use crate::network::{Network, Place, Point, Road, RoadId, Row, RowId, StopId, Track};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Nodes {
    /// The lanes that list each, roads first, and where they put it.
    by_name: BTreeMap<String, Vec<(Track, Point)>>,
    /// The names on each lane, by their place in millimetres.
    by_track: BTreeMap<Track, BTreeMap<[i64; 2], String>>,
}

impl Nodes {
    pub fn new(file: &FieldFile) -> Self {
        let roads = file.roads.iter().flatten().enumerate();
        let roads = roads.map(|(index, road)| (Track::Road(RoadId(index)), &road.nodes));
        let rows = file.rows.iter().enumerate();
        let rows = rows.map(|(index, row)| (Track::Row(RowId(index)), &row.nodes));
        let mut nodes = Self::default();
        for (track, listed) in roads.chain(rows) {
            for (name, at) in listed {
                nodes.by_name.entry(name.clone()).or_default().push((track, at.point()));
                nodes
                    .by_track
                    .entry(track)
                    .or_default()
                    .insert(millimetres(at.point()), name.clone());
            }
        }
        nodes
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

    /// Where lanes meet at a node: each with the first road that has it.
    pub fn contacts(&self, rows: &[Row], roads: &[Road]) -> Result<Vec<Contact>> {
        let mut contacts = Vec::new();
        for (name, lanes) in self.by_name.iter().filter(|(_, lanes)| lanes.len() > 1) {
            let (first, at) = lanes[0];
            let place = |track: Track| {
                let (line, label) = match track {
                    Track::Row(row) => (&rows[row.0].line, format!("row {}", rows[row.0].name)),
                    Track::Road(road) => (&roads[road.0].line, roads[road.0].label.clone()),
                    Track::Spur => unreachable!("the dock has no nodes"),
                };
                let (along, distance) = line.nearest(at);
                // A faulty lane is cut back to a point, and has a message of its own.
                ensure!(
                    distance <= TOUCH || line.last_vertex() == 0,
                    "{label} has the node {}, but passes {distance} m from it; move one of them, or remove the node from its `nodes`",
                    quoted(name)
                );
                Ok((distance <= TOUCH).then_some(Place { track, along }))
            };
            let (Track::Road(road), Some(hub)) = (first, place(first)?) else { continue };
            for &(track, _) in &lanes[1..] {
                contacts.extend(place(track)?.map(|other| match track {
                    Track::Road(later) => Contact { road: later, along: other.along, other: hub },
                    _ => Contact { road, along: hub.along, other },
                }));
            }
        }
        Ok(contacts)
    }

    /// The stop at a node.
    pub fn stop(&self, name: &str, network: &Network) -> Result<StopId> {
        let lanes = self.by_name.get(name).with_context(|| {
            format!(
                "the field has no node {}; give --location-pattern if it is a code",
                quoted(name)
            )
        })?;
        let stop = |&(track, at): &(Track, Point)| {
            let Track::Row(id) = track else { return None };
            let row = &network.rows()[id];
            let is_at = |&stop: &usize| (row.line.vertex(stop) - at).xy().norm() <= TOUCH.0;
            (1..=row.stop_count).find(is_at).map(|number| id.stop(number))
        };
        lanes.iter().find_map(stop).with_context(|| {
            format!(
                "the node {} is no stop; list its position among the `stops` of a row",
                quoted(name)
            )
        })
    }
}

fn millimetres(point: Point) -> [i64; 2] {
    [point.x, point.y].map(|metres| (metres * 1e3).round() as i64)
}
