//! Makes one network of rows, roads, a dock and stations that are drawn each on its own.
//!
//! Rows stay as they are. Each road is led through the very points where it meets a row or an
//! earlier road, so that all tracks agree on where a joint is, and on its height.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use anyhow::Result;
use itertools::Itertools;
use oasp_core::network::{
    JointId, Line, Network, Place, Point, Prices, Road, RoadId, Row, Rules, SAME_PLACE, Track,
    Tracks,
};
use oasp_core::site::Nodes;
use oasp_core::units::Metres;
use ordered_float::OrderedFloat;
use typed_index_collections::TiVec;

use super::contacts::{Contact, SAME_CONTACT, TOUCH, contacts};
use super::file::StationEntry;

/// The joints found so far, and the roads through them.
struct Joiner {
    /// Where each joint is, and the first place that is known to lie on it.
    joints: TiVec<JointId, (Point, Option<Place>)>,
    courses: TiVec<RoadId, Course>,
}

/// The vertices of a road, by their position on the road as it is drawn.
struct Course(BTreeMap<Key, Vertex>);

/// A position, and a number that tells vertices at one position apart.
type Key = (OrderedFloat<f64>, usize);

#[derive(Clone, Copy)]
struct Vertex {
    point: Point,
    joint: Option<JointId>,
}

/// `exits` has each row's exit as it is drawn. There is at least one row and one road.
/// Also gives the place of each station, which is a joint.
pub fn join(
    rows: Vec<Row>,
    exits: &[Option<Point>],
    mut roads: Vec<Road>,
    nodes: &Nodes,
    dock: Point,
    stations: &[StationEntry],
    prices: Prices,
) -> Result<(Network, Vec<Place>)> {
    let mut contacts = contacts(&rows, exits, &roads, nodes)?;
    let courses = roads.iter().map(|road| Course::new(&road.line)).collect();
    let mut joiner = Joiner { joints: TiVec::new(), courses };
    joiner.join_rows(&rows, &contacts);
    // A road has all its heights before a later one takes any from it.
    contacts.sort_by_key(|contact| contact.road);
    for Contact { road, along, other } in contacts {
        if let Track::Road(earlier) = other.track {
            joiner.join_roads(&[(earlier, other.along), (road, along)]);
        }
    }

    let dock_joint = joiner.join_roads(&nearest_roads(&roads, nodes, dock));
    let spur = joiner.way_to_road(dock, dock_joint);
    let mouth = |station: &StationEntry| {
        let at = station.at.point();
        let is_at_dock = (at - dock).xy().norm() <= TOUCH.0;
        (!is_at_dock).then(|| joiner.join_roads(&nearest_roads(&roads, nodes, at)))
    };
    let mouths: Vec<_> = stations.iter().map(mouth).collect();
    let spur_end = Place { track: Track::Spur, along: spur.length() };
    let mut meetings = Vec::from_iter(joiner.meeting(dock_joint, spur_end));
    for (index, road) in roads.iter_mut().enumerate() {
        road.line = joiner.finish(RoadId(index), &mut meetings);
    }
    let (own_roads, mut places) = (roads.len(), Vec::new());
    for (station, mouth) in stations.iter().zip(mouths) {
        let place =
            mouth.map(|mouth| joiner.add_station(station, mouth, &mut roads, &mut meetings));
        places.push(place.unwrap_or(Place::DOCK));
    }
    let (station_ways, roads, rows) = (roads.len() - own_roads, roads.into(), rows.into());
    let tracks = Tracks { dock_heading: None, spur, roads, station_ways, rows };
    Ok((Network::new(tracks, &meetings, prices), places))
}

/// The place on a road that is nearest to the dock or a station, and then the other roads that it joins there.
fn nearest_roads(roads: &[Road], nodes: &Nodes, point: Point) -> Vec<(RoadId, Metres)> {
    let mut best = (0, (Metres::ZERO, Metres::INFINITY));
    for (index, road) in roads.iter().enumerate() {
        let nearest = road.line.nearest(point);
        if nearest.1 < best.1.1 - SAME_PLACE {
            best = (index, nearest);
        }
    }
    let (first, (along, _)) = best;
    let mouth = roads[first].line.point(along);
    let others = roads.iter().enumerate().filter_map(|(index, road)| {
        let (along, distance) = road.line.nearest(mouth);
        (index != first && distance <= TOUCH).then_some((RoadId(index), along))
    });
    let near = [(RoadId(first), along)].into_iter().chain(others);
    let (by_nodes, mut joined): (Vec<_>, Vec<_>) =
        near.partition(|&(road, _)| nodes.are_on(Track::Road(road)));
    // Roads with nodes may only pass over each other, so it joins one: that with a node there.
    let at_node =
        by_nodes.iter().find(|&&(road, _)| nodes.name_at(Track::Road(road), mouth).is_some());
    joined.extend(at_node.or(by_nodes.first()));
    joined
}

/// The position of the nearest stop, entrance or exit, if one is within reach.
fn vertex_near(line: &Line, along: Metres) -> Option<Metres> {
    let before = line.vertex_up_to(along);
    let around = [before, line.last_vertex().min(before + 1)].map(|vertex| line.along(vertex));
    let nearest = around[usize::from(around[1] - along < along - around[0])];
    ((nearest - along).abs() <= TOUCH + SAME_PLACE).then_some(nearest)
}

impl Joiner {
    fn join_rows(&mut self, rows: &[Row], contacts: &[Contact]) {
        let on_row = |contact: &Contact| {
            let Track::Row(row) = contact.other.track else { return None };
            let line = &rows[row.0].line;
            let vertex = vertex_near(line, contact.other.along);
            let place = Place { along: vertex.unwrap_or(contact.other.along), ..contact.other };
            let reach = if vertex.is_some() { SAME_PLACE } else { TOUCH };
            Some((Contact { other: place, ..*contact }, line.point(place.along), reach))
        };
        let order = |it: &Contact| (it.other.track, OrderedFloat(it.other.along.0));
        let on_rows = contacts.iter().filter_map(on_row).sorted_by_key(|(it, ..)| order(it));
        for (Contact { road, along, other }, point, reach) in on_rows {
            let is_near =
                |last: Place| last.track == other.track && other.along - last.along <= reach;
            if !self.joints.last().and_then(|&(_, place)| place).is_some_and(is_near) {
                self.joints.push((point, Some(other)));
            }
            let joint = JointId(self.joints.len() - 1);
            self.courses[road].pin(along, joint, self.joints[joint].0);
        }
    }

    /// Joins places on roads: at a joint that one of them is near, or else where the first lies.
    fn join_roads(&mut self, places: &[(RoadId, Metres)]) -> JointId {
        let known = places.iter().find_map(|&(road, along)| self.courses[road].joint_near(along));
        let joint = known.unwrap_or_else(|| {
            let (first, along) = places[0];
            self.joints.push_and_get_key((self.courses[first].point(along), None))
        });
        for &(road, along) in places {
            self.courses[road].pin(along, joint, self.joints[joint].0);
        }
        joint
    }

    /// It has no length where the point lies on the road.
    fn way_to_road(&self, point: Point, joint: JointId) -> Line {
        let (mouth, _) = self.joints[joint];
        let is_on_road = (point - mouth).norm() <= TOUCH.0;
        Line::through(if is_on_road { vec![mouth] } else { vec![point, mouth] })
    }

    /// The place of a station. One that lies off the finished roads gets a road of its own.
    fn add_station(
        &self,
        station: &StationEntry,
        mouth: JointId,
        roads: &mut Vec<Road>,
        meetings: &mut Vec<[Place; 2]>,
    ) -> Place {
        let on_road = self.joints[mouth].1.expect("a finished road has a place at each joint");
        let line = self.way_to_road(station.at.point(), mouth);
        if line.last_vertex() == 0 {
            // Meeting itself makes a place a joint, also in the middle of a road.
            meetings.push([on_road; 2]);
            return on_road;
        }
        let track = Track::Road(RoadId(roads.len()));
        meetings.push([on_road, Place { track, along: line.length() }]);
        let label = format!("the way to station {}", station.name.trim());
        roads.push(Road { label, line, rules: Rules::default() });
        Place { track, along: Metres::ZERO }
    }

    /// Puts a place on a joint. If another is there already, the two meet.
    fn meeting(&mut self, joint: JointId, place: Place) -> Option<[Place; 2]> {
        let first = *self.joints[joint].1.get_or_insert(place);
        (first != place).then_some([first, place])
    }

    /// The line of a road, whose joints are added to `meetings`.
    fn finish(&mut self, road: RoadId, meetings: &mut Vec<[Place; 2]>) -> Line {
        let (mut points, mut joints) = (Vec::<Point>::new(), Vec::new());
        for vertex in self.courses[road].0.values() {
            if points.last().is_none_or(|last| (vertex.point - last).norm() > SAME_PLACE.0) {
                points.push(vertex.point);
            }
            joints.extend(vertex.joint.map(|joint| (joint, points.len() - 1)));
        }
        let line = Line::through(points);
        for (joint, vertex) in joints {
            let place = Place { track: Track::Road(road), along: line.along(vertex) };
            meetings.extend(self.meeting(joint, place));
        }
        line
    }
}

impl Course {
    fn new(line: &Line) -> Self {
        let vertex = |(index, point)| {
            ((OrderedFloat(line.along(index).0), index), Vertex { point, joint: None })
        };
        Self(line.vertices().enumerate().map(vertex).collect())
    }

    fn around(along: Metres, reach: Metres) -> RangeInclusive<Key> {
        (OrderedFloat((along - reach).0), 0)..=(OrderedFloat((along + reach).0), usize::MAX)
    }

    fn joint_near(&self, along: Metres) -> Option<JointId> {
        let near = self.0.range(Self::around(along, TOUCH));
        let joints = near.filter_map(|(key, vertex)| Some((key.0.0, vertex.joint?)));
        joints.min_by_key(|(at, _)| OrderedFloat((at - along.0).abs())).map(|(_, joint)| joint)
    }

    /// Where the road now is at a position.
    fn point(&self, along: Metres) -> Point {
        let key = (OrderedFloat(along.0), usize::MAX);
        match (self.0.range(..key).next_back(), self.0.range(key..).next()) {
            (Some(((from, _), before)), Some(((to, _), after))) if from < to => {
                before.point.lerp(&after.point, (along.0 - from.0) / (to.0 - from.0))
            }
            (before, after) => before.or(after).expect("a road has a vertex").1.point,
        }
    }

    /// Leads the road through a joint, in place of the points that are drawn within reach of it.
    fn pin(&mut self, along: Metres, joint: JointId, point: Point) {
        let near = self.0.range(Self::around(along, TOUCH));
        let drawn: Vec<_> =
            near.filter(|(_, vertex)| vertex.joint.is_none()).map(|(&key, _)| key).collect();
        for key in drawn {
            self.0.remove(&key);
        }
        let mut near = self.0.range(Self::around(along, SAME_CONTACT));
        if !near.any(|(_, vertex)| vertex.joint == Some(joint)) {
            self.0.insert((OrderedFloat(along.0), joint.0), Vertex { point, joint: Some(joint) });
        }
    }
}
