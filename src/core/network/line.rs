//! The polyline of a track.
//!
//! The `geo` crate is planar, and these lines climb.

use std::ops::Range;
use std::sync::Arc;

use nalgebra::Vector3;

use crate::units::Metres;

/// Metres in the field's frame.
pub type Point = nalgebra::Point3<f64>;

/// Distances below this are rounding noise.
pub const SAME_PLACE: Metres = Metres(1e-6);

/// Positions on a line are given as metres `along` it from vertex 0. Clones share their vertices.
#[derive(Clone, Debug, PartialEq)]
pub struct Line(Shape);

#[derive(Clone, Debug, PartialEq)]
enum Shape {
    /// Evenly spaced up to vertex `last`. The `tail` is one more vertex, which may lie anywhere.
    Even {
        start: Point,
        direction: Vector3<f64>,
        spacing: Metres,
        last: usize,
        tail: Option<Vertex>,
    },
    Listed(Arc<[Vertex]>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Vertex {
    point: Point,
    along: Metres,
    /// The height gained and lost since vertex 0.
    relief: Metres,
}

impl Vertex {
    fn followed_by(self, point: Point) -> Self {
        let step = point - self.point;
        let along = self.along + Metres(step.norm());
        Self { point, along, relief: self.relief + Metres(step.z.abs()) }
    }
}

impl Line {
    /// `last + 1` evenly spaced vertices; `direction` has length 1.
    pub fn even(start: Point, direction: Vector3<f64>, spacing: Metres, last: usize) -> Self {
        Self(Shape::Even { start, direction, spacing, last, tail: None })
    }

    /// The line through one or more points, which may repeat.
    pub fn through(points: Vec<Point>) -> Self {
        let first = Vertex { point: points[0], along: Metres::ZERO, relief: Metres::ZERO };
        let vertices = points.into_iter().scan(first, |last, point| {
            *last = last.followed_by(point);
            Some(*last)
        });
        Self(Shape::Listed(vertices.collect()))
    }

    /// This line with one more vertex. Evenly spaced vertices still take no memory.
    pub fn extended_to(&self, point: Point) -> Self {
        match self.0 {
            Shape::Even { start, direction, spacing, last, tail: None } => {
                let tail = Some(self.at(last).followed_by(point));
                Self(Shape::Even { start, direction, spacing, last, tail })
            }
            _ => Self::through(self.vertices().chain([point]).collect()),
        }
    }

    /// Whether it is straight, with evenly spaced vertices.
    pub fn is_even(&self) -> bool {
        matches!(self.0, Shape::Even { tail: None, .. })
    }

    pub fn last_vertex(&self) -> usize {
        match &self.0 {
            Shape::Even { last, tail, .. } => last + usize::from(tail.is_some()),
            Shape::Listed(vertices) => vertices.len() - 1,
        }
    }

    pub fn length(&self) -> Metres {
        self.along(self.last_vertex())
    }

    pub fn vertex(&self, index: usize) -> Point {
        self.at(index).point
    }

    pub fn vertices(&self) -> impl Iterator<Item = Point> {
        (0..=self.last_vertex()).map(|index| self.vertex(index))
    }

    pub fn along(&self, index: usize) -> Metres {
        self.at(index).along
    }

    /// The height gained on the way from vertex 0 to a vertex and back.
    pub fn relief(&self, index: usize) -> Metres {
        self.at(index).relief
    }

    pub fn point(&self, along: Metres) -> Point {
        self.interpolated(along).point
    }

    /// The height gained on the way from one position to another.
    pub fn climb(&self, from: Metres, to: Metres) -> Metres {
        let (from, to) = (self.interpolated(from), self.interpolated(to));
        let up_and_down = (to.relief - from.relief).abs();
        Metres((up_and_down.0 + to.point.z - from.point.z).max(0.0) / 2.0)
    }

    /// The last vertex at or before a position.
    pub fn vertex_up_to(&self, along: Metres) -> usize {
        self.vertices_before(along + SAME_PLACE).saturating_sub(1)
    }

    /// The vertex at a position, if there is one.
    pub fn vertex_at(&self, along: Metres) -> Option<usize> {
        let index = self.vertex_up_to(along);
        ((self.along(index) - along).abs() <= SAME_PLACE).then_some(index)
    }

    /// The vertices that lie strictly between two positions, given in either order.
    pub fn vertices_between(&self, a: Metres, b: Metres) -> Range<usize> {
        let first = self.vertices_before(a.min(b) + SAME_PLACE);
        first..self.vertices_before(a.max(b) - SAME_PLACE).max(first)
    }

    /// The position nearest to `point` seen from above, and its distance.
    pub fn nearest(&self, point: Point) -> (Metres, Metres) {
        self.nearest_between(point, Metres::ZERO, Metres::INFINITY)
    }

    /// Like [`nearest`](Self::nearest), among the positions between `a` and `b`.
    pub fn nearest_between(&self, point: Point, a: Metres, b: Metres) -> (Metres, Metres) {
        let [low, high] = [a.min(b), a.max(b)].map(|end| end.clamp(Metres::ZERO, self.length()));
        let bends = self.bends_between(low, high);
        let (mut from, mut best) = (self.interpolated(low), (low, Metres::INFINITY));
        for to in bends.map(|index| self.at(index)).chain([self.interpolated(high)]) {
            let (share, distance) = project(point, from.point, to.point);
            if distance < best.1 - SAME_PLACE / 1e3 {
                best = (from.along + (to.along - from.along) * share, distance);
            }
            from = to;
        }
        best
    }

    /// How far one can drive straight from `from` towards `to`, missing no vertex by more than
    /// `tolerance`.
    pub fn straight_until(&self, from: Metres, to: Metres, tolerance: Metres) -> Metres {
        if self.is_even() {
            return to;
        }
        let bends = self.bends_between(from, to);
        let end_after = |passed: usize| match (passed >= bends.len(), from < to) {
            (true, _) => to,
            (false, true) => self.along(bends.start + passed),
            (false, false) => self.along(bends.end - 1 - passed),
        };
        let is_straight = |end: Metres| {
            let (a, b) = (self.point(from), self.point(end));
            let detour = (end - from).abs() - Metres((b - a).norm());
            let is_near_chord = |index| project(self.vertex(index), a, b).1 <= tolerance;
            detour <= tolerance && self.bends_between(from, end).all(is_near_chord)
        };
        // Gallop, so that a long straight line is not checked once for each of its vertices.
        let (mut passed, mut stride) = (0, 1);
        while stride > 0 && passed < bends.len() {
            if is_straight(end_after(passed + stride)) {
                passed += stride;
                stride *= 2;
            } else {
                stride /= 2;
            }
        }
        end_after(passed)
    }

    /// The whole line in straight parts, each as the positions of its two ends.
    pub fn straight_parts(&self, tolerance: Metres) -> impl Iterator<Item = [Metres; 2]> {
        let end = self.length();
        let part_from =
            move |from| (from < end).then(|| [from, self.straight_until(from, end, tolerance)]);
        std::iter::successors(part_from(Metres::ZERO), move |&[_, to]| part_from(to))
    }

    /// Those of the [vertices between](Self::vertices_between) two positions where it may bend.
    pub fn bends_between(&self, a: Metres, b: Metres) -> Range<usize> {
        match self.0 {
            Shape::Even { tail: None, .. } => 0..0,
            Shape::Even { last, .. } if self.vertices_between(a, b).contains(&last) => {
                last..last + 1
            }
            Shape::Even { .. } => 0..0,
            Shape::Listed(_) => self.vertices_between(a, b),
        }
    }

    fn vertices_before(&self, along: Metres) -> usize {
        match &self.0 {
            Shape::Even { last, tail: Some(tail), .. } if tail.along < along => last + 2,
            Shape::Even { spacing, last, .. } => ((along / *spacing).ceil() as usize).min(last + 1),
            Shape::Listed(vertices) => vertices.partition_point(|vertex| vertex.along < along),
        }
    }

    #[inline]
    fn at(&self, index: usize) -> Vertex {
        match &self.0 {
            Shape::Even { last, tail: Some(tail), .. } if index > *last => *tail,
            Shape::Even { start, direction, spacing, .. } => {
                let along = *spacing * index as f64;
                Vertex {
                    point: start + direction * along.0,
                    along,
                    relief: along * direction.z.abs(),
                }
            }
            Shape::Listed(vertices) => vertices[index],
        }
    }

    fn interpolated(&self, along: Metres) -> Vertex {
        let index = self.vertex_up_to(along);
        let before = self.at(index);
        if index == self.last_vertex() || along <= before.along + SAME_PLACE {
            return before;
        }
        let after = self.at(index + 1);
        let share = (along - before.along) / (after.along - before.along);
        Vertex {
            point: before.point.lerp(&after.point, share),
            along,
            relief: before.relief + (after.relief - before.relief) * share,
        }
    }
}

/// The share of the way from `a` to `b` that is nearest to `point` seen from above, and the distance.
pub fn project(point: Point, a: Point, b: Point) -> (f64, Metres) {
    let (chord, offset) = ((b - a).xy(), (point - a).xy());
    let squared = chord.norm_squared();
    let share = if squared > 0.0 { (offset.dot(&chord) / squared).clamp(0.0, 1.0) } else { 0.0 };
    (share, Metres((offset - chord * share).norm()))
}
