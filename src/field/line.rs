//! A line of vertices that the robot drives along: a row, the junction line or the dock's spur.

use std::ops::Range;

use nalgebra::Vector3;

use super::Point;

/// Distances below this are rounding noise.
pub const SAME_PLACE_M: f64 = 1e-6;

/// Positions on a line are given as metres `along` it from vertex 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Line(Shape);

#[derive(Clone, Debug, PartialEq)]
enum Shape {
    Even { start: Point, direction: Vector3<f64>, spacing: f64, last: usize },
    Listed(Vec<Vertex>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Vertex {
    point: Point,
    along: f64,
    relief: f64,
}

impl Line {
    /// `last + 1` evenly spaced vertices; `direction` has length 1.
    pub fn even(start: Point, direction: Vector3<f64>, spacing: f64, last: usize) -> Self {
        Self(Shape::Even { start, direction, spacing, last })
    }

    /// The line through one or more points, which may repeat.
    pub fn through(points: Vec<Point>) -> Self {
        let first = Vertex { point: points[0], along: 0.0, relief: 0.0 };
        let vertices = points.into_iter().scan(first, |last, point| {
            let step = point - last.point;
            *last = Vertex { point, along: last.along + step.norm(), relief: last.relief + step.z.abs() };
            Some(*last)
        });
        Self(Shape::Listed(vertices.collect()))
    }

    /// Whether it is straight, with evenly spaced vertices.
    pub fn is_even(&self) -> bool {
        matches!(self.0, Shape::Even { .. })
    }

    pub fn last_vertex(&self) -> usize {
        match &self.0 {
            Shape::Even { last, .. } => *last,
            Shape::Listed(vertices) => vertices.len() - 1,
        }
    }

    pub fn length(&self) -> f64 {
        self.along(self.last_vertex())
    }

    pub fn vertex(&self, index: usize) -> Point {
        self.at(index).point
    }

    pub fn along(&self, index: usize) -> f64 {
        self.at(index).along
    }

    /// The metres climbed on the way from vertex 0 to a vertex and back.
    pub fn relief(&self, index: usize) -> f64 {
        self.at(index).relief
    }

    pub fn point(&self, along: f64) -> Point {
        self.interpolated(along).point
    }

    /// The metres climbed on the way from one position to another.
    pub fn climb(&self, from: f64, to: f64) -> f64 {
        let (from, to) = (self.interpolated(from), self.interpolated(to));
        ((to.relief - from.relief).abs() + to.point.z - from.point.z).max(0.0) / 2.0
    }

    /// The last vertex at or before a position.
    pub fn vertex_up_to(&self, along: f64) -> usize {
        self.vertices_before(along + SAME_PLACE_M).saturating_sub(1)
    }

    /// The vertices that lie strictly between two positions, given in either order.
    pub fn vertices_between(&self, a: f64, b: f64) -> Range<usize> {
        let first = self.vertices_before(a.min(b) + SAME_PLACE_M);
        first..self.vertices_before(a.max(b) - SAME_PLACE_M).max(first)
    }

    /// Of the positions between `a` and `b`, the one nearest to `point` seen from above, and its distance.
    pub fn nearest(&self, point: Point, a: f64, b: f64) -> (f64, f64) {
        let (low, high) = (a.min(b).clamp(0.0, self.length()), a.max(b).clamp(0.0, self.length()));
        let bends = if self.is_even() { 0..0 } else { self.vertices_between(low, high) };
        let (mut from, mut best) = (self.interpolated(low), (low, f64::INFINITY));
        for to in bends.map(|index| self.at(index)).chain([self.interpolated(high)]) {
            let (share, distance) = project(point, from.point, to.point);
            if distance < best.1 - SAME_PLACE_M / 1e3 {
                best = (from.along + share * (to.along - from.along), distance);
            }
            from = to;
        }
        best
    }

    /// How far one can drive straight from `from` towards `to`, missing no vertex by more than `tolerance`.
    pub fn straight_until(&self, from: f64, to: f64, tolerance: f64) -> f64 {
        if self.is_even() {
            return to;
        }
        let bends = self.vertices_between(from, to);
        let end_after = |passed: usize| match (passed >= bends.len(), from < to) {
            (true, _) => to,
            (false, true) => self.along(bends.start + passed),
            (false, false) => self.along(bends.end - 1 - passed),
        };
        let is_straight = |end: f64| {
            let (a, b) = (self.point(from), self.point(end));
            (end - from).abs() - (b - a).norm() <= tolerance
                && self.vertices_between(from, end).all(|index| project(self.vertex(index), a, b).1 <= tolerance)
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
    pub fn straight_parts(&self, tolerance: f64) -> impl Iterator<Item = [f64; 2]> {
        let part_from = move |from: f64| {
            (from < self.length()).then(|| [from, self.straight_until(from, self.length(), tolerance)])
        };
        std::iter::successors(part_from(0.0), move |&[_, to]| part_from(to))
    }

    fn vertices_before(&self, along: f64) -> usize {
        match &self.0 {
            Shape::Even { spacing, last, .. } => ((along / spacing).ceil() as usize).min(last + 1),
            Shape::Listed(vertices) => vertices.partition_point(|vertex| vertex.along < along),
        }
    }

    fn at(&self, index: usize) -> Vertex {
        match &self.0 {
            Shape::Even { start, direction, spacing, .. } => {
                let along = index as f64 * spacing;
                Vertex { point: start + direction * along, along, relief: direction.z.abs() * along }
            }
            Shape::Listed(vertices) => vertices[index],
        }
    }

    fn interpolated(&self, along: f64) -> Vertex {
        let index = self.vertex_up_to(along);
        let before = self.at(index);
        if index == self.last_vertex() || along <= before.along + SAME_PLACE_M {
            return before;
        }
        let after = self.at(index + 1);
        let share = (along - before.along) / (after.along - before.along);
        Vertex {
            point: before.point.lerp(&after.point, share),
            along,
            relief: before.relief + share * (after.relief - before.relief),
        }
    }
}

/// The share of the way from `a` to `b` that is nearest to `point` seen from above, and the distance.
pub(super) fn project(point: Point, a: Point, b: Point) -> (f64, f64) {
    let (chord, offset) = ((b - a).xy(), (point - a).xy());
    let share =
        if chord.norm_squared() > 0.0 { (offset.dot(&chord) / chord.norm_squared()).clamp(0.0, 1.0) } else { 0.0 };
    (share, (offset - chord * share).norm())
}
