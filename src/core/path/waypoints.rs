//! The whole of a walk as points with headings.

use std::ops::Range;

use crate::network::{Network, Place, Point, RowId, SAME_PLACE, Stretch, Track};
use crate::walk::Walk;

/// A point of the path.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Waypoint {
    pub point: Point,
    /// The way of travel from here on; at the end, the dock's heading or else the way of arrival.
    pub yaw: f64,
    /// The row that it lies on, if any.
    pub row: Option<RowId>,
    /// Its stop in that row, with 0 for the entrance; `None` at an exit or a crossing between stops.
    pub stop: Option<usize>,
}

/// Which points of a walk become waypoints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// Every stop, joint and bend.
    EveryVertex,
    Corners,
}

pub fn waypoints(walk: &Walk, network: &Network, detail: Detail) -> Vec<Waypoint> {
    let mut path = Path { network, waypoints: vec![waypoint(network, walk.start().place)] };
    for &stretch in walk.stretches() {
        path.name_start_of(stretch);
        match detail {
            Detail::EveryVertex => path.add_every_vertex(stretch),
            Detail::Corners => path.add_corners(stretch),
        }
    }
    if let Some((last, yaw)) = path.waypoints.last_mut().zip(network.tracks().dock_heading) {
        last.yaw = yaw;
    }
    path.waypoints
}

struct Path<'a> {
    network: &'a Network,
    /// Never empty.
    waypoints: Vec<Waypoint>,
}

impl Path<'_> {
    /// Where rows share a joint, the one that the robot drives into names it.
    fn name_start_of(&mut self, stretch: Stretch) {
        if let (Track::Row(_), Some(last)) = (stretch.track, self.waypoints.last_mut()) {
            (last.row, last.stop) = row_and_stop(self.network, stretch.start());
        }
    }

    fn add_every_vertex(&mut self, stretch: Stretch) {
        let network = self.network;
        let mut from = stretch.start();
        let joints = network.joints_on(stretch);
        for index in in_driving_order(0..joints.len(), stretch) {
            let (along, _) = joints[index];
            self.add_vertices_and_end(from.to(along));
            from.along = along;
        }
        self.add_vertices_and_end(from.to(stretch.to));
    }

    /// For a stretch whose joints are only at its ends.
    fn add_vertices_and_end(&mut self, stretch: Stretch) {
        let line = self.network.line(stretch.track);
        for index in in_driving_order(line.vertices_between(stretch.from, stretch.to), stretch) {
            let (row, stop) = at_vertex(self.network, stretch.track, index).unzip();
            self.add(Waypoint { point: line.vertex(index), yaw: 0.0, row, stop });
        }
        self.add(waypoint(self.network, stretch.end()));
    }

    fn add_corners(&mut self, mut rest: Stretch) {
        while rest.has_length() {
            rest.from =
                self.network.line(rest.track).straight_until(rest.from, rest.to, SAME_PLACE);
            self.add(waypoint(self.network, rest.start()));
        }
    }

    fn add(&mut self, mut next: Waypoint) {
        let index = self.waypoints.len() - 1;
        let last = &mut self.waypoints[index];
        let step = next.point - last.point;
        // Rows that share an entrance are one point of the headland.
        if step.norm() > SAME_PLACE.0 {
            next.yaw = step.y.atan2(step.x);
            last.yaw = next.yaw;
            self.waypoints.push(next);
        }
    }
}

fn in_driving_order(indices: Range<usize>, stretch: Stretch) -> impl Iterator<Item = usize> {
    let (first, end, is_forward) = (indices.start, indices.end, stretch.from < stretch.to);
    indices.map(move |index| if is_forward { index } else { first + end - 1 - index })
}

fn waypoint(network: &Network, place: Place) -> Waypoint {
    let (row, stop) = row_and_stop(network, place);
    Waypoint { point: network.point(place), yaw: 0.0, row, stop }
}

fn row_and_stop(network: &Network, place: Place) -> (Option<RowId>, Option<usize>) {
    let stop_at =
        |Place { track, along }| at_vertex(network, track, network.line(track).vertex_at(along)?);

    let on_rows = network.aliases(&place).iter().filter_map(|&alias| match alias.track {
        Track::Row(row) => Some((row, stop_at(alias).map(|(_, stop)| stop))),
        Track::Spur | Track::Road(_) => None,
    });
    // A stop is named before all else, then the robot's own row, then an entrance.
    let named = on_rows.min_by_key(|&(row, stop)| {
        (stop.unwrap_or(0) == 0, Track::Row(row) != place.track, stop.is_none())
    });
    named.map_or((None, None), |(row, stop)| (Some(row), stop))
}

/// The stop or entrance that a vertex is.
fn at_vertex(network: &Network, track: Track, vertex: usize) -> Option<(RowId, usize)> {
    let Track::Row(row) = track else { return None };
    (vertex <= network.rows()[row].stop_count).then_some((row, vertex))
}
