//! A tour as stretches of driving, tasks and waypoints.

use crate::field::{Field, Place, Point, SAME_PLACE_M, Stretch, Track, Usage};

/// A stop to serve.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Task {
    pub row: usize,
    /// Counted from 1.
    pub stop: usize,
    pub reward: f64,
}

/// A point of the path.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Waypoint {
    pub point: Point,
    /// The way of travel from here on; at the end, the way of arrival.
    pub yaw: f64,
    /// Row and stop number, with 0 for the entrance; `None` for a point that is neither.
    pub at: Option<(usize, usize)>,
}

/// Which points of a route become waypoints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    EveryVertex,
    Corners,
}

/// The way from the robot past its tasks to the dock.
#[derive(Clone, Debug, PartialEq)]
pub struct Route {
    pub start: Place,
    /// In the order of service.
    pub tasks: Vec<Task>,
    pub stretches: Vec<Stretch>,
    pub usage: Usage,
}

impl Route {
    /// `leaving` says that the robot starts inside a row and has turned round already.
    pub fn new(field: &Field, start: Place, leaving: bool, tasks: Vec<Task>) -> Self {
        // The way to a row's deepest task and back passes all its others.
        let deepest = tasks.chunk_by(|a, b| a.row == b.row).filter_map(|row| row.iter().max_by_key(|task| task.stop));
        let stretches = stretches(field, start, deepest);
        let usage = Usage { stops_served: tasks.len(), ..field.usage(stretches.iter().copied(), leaving) };
        Self { start, tasks, stretches, usage }
    }

    pub fn waypoints(&self, field: &Field, detail: Detail) -> Vec<Waypoint> {
        let mut waypoints = vec![waypoint(field, self.start)];
        let mut push = |mut next: Waypoint| {
            let index = waypoints.len() - 1;
            let last = &mut waypoints[index];
            let step = next.point - last.point;
            // Rows that share an entrance are one point of the junction line.
            if step.norm() > SAME_PLACE_M {
                next.yaw = step.y.atan2(step.x);
                last.yaw = next.yaw;
                waypoints.push(next);
            }
        };
        for &Stretch { track, mut from, to } in &self.stretches {
            let line = field.line(track);
            if detail == Detail::Corners {
                while (to - from).abs() > SAME_PLACE_M {
                    from = line.straight_until(from, to, SAME_PLACE_M);
                    push(waypoint(field, Place { track, along: from }));
                }
                continue;
            }
            let passed = line.vertices_between(from, to);
            for count in 0..passed.len() {
                let index = if from < to { passed.start + count } else { passed.end - 1 - count };
                push(Waypoint { point: line.vertex(index), yaw: 0.0, at: row_and_stop(track, index) });
            }
            push(waypoint(field, Place { track, along: to }));
        }
        waypoints
    }
}

/// The stretches from `start` past each task to the dock, each as long as the robot keeps its track
/// and direction.
pub fn stretches<'a>(field: &Field, start: Place, tasks: impl IntoIterator<Item = &'a Task>) -> Vec<Stretch> {
    let mut stretches: Vec<Stretch> = Vec::new();
    let mut at = start;
    for target in tasks.into_iter().map(|task| field.place_of_stop(task.row, task.stop)).chain([Place::DOCK]) {
        for next in field.way(at, target) {
            match stretches.last_mut() {
                Some(last) if last.track == next.track && (last.from < last.to) == (next.from < next.to) => {
                    last.to = next.to;
                }
                _ => stretches.push(next),
            }
        }
        at = target;
    }
    stretches
}

fn waypoint(field: &Field, place: Place) -> Waypoint {
    let line = field.line(place.track);
    let index = line.vertex_up_to(place.along);
    let on_vertex = (line.along(index) - place.along).abs() <= SAME_PLACE_M;
    Waypoint { point: field.point(place), yaw: 0.0, at: row_and_stop(place.track, index).filter(|_| on_vertex) }
}

fn row_and_stop(track: Track, vertex: usize) -> Option<(usize, usize)> {
    match track {
        Track::Spur => None,
        Track::Junction => Some((vertex, 0)),
        Track::Row(row) => Some((row, vertex)),
    }
}
