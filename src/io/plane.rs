//! Geometry seen from above: the `geo` crate, for the points of `nalgebra`.

use geo::line_intersection::{LineIntersection, line_intersection};
use geo::{Distance, Euclidean};
use nalgebra::Point2;
use oasp_core::network::{Line, Point};
use rstar::AABB;

pub type Segment = [Point2<f64>; 2];

/// Where two segments cross, unless they only touch or overlap.
pub fn crossing(a: Segment, b: Segment) -> Option<Point2<f64>> {
    match line_intersection(to_geo(a), to_geo(b))? {
        LineIntersection::SinglePoint { intersection: at, is_proper: true } => {
            Some(Point2::new(at.x, at.y))
        }
        _ => None,
    }
}

pub fn distance(a: Segment, b: Segment) -> f64 {
    Euclidean.distance(&to_geo(a), &to_geo(b))
}

/// The lowest and the highest corner of the box around one or more points.
pub fn bounds(points: impl IntoIterator<Item = impl Into<Point2<f64>>>) -> Segment {
    let none = [[f64::INFINITY; 2].into(), [f64::NEG_INFINITY; 2].into()];
    let points = points.into_iter().map(Into::into);
    points.fold(none, |[low, high]: Segment, at| [low.inf(&at), high.sup(&at)])
}

/// The box around points, with a margin on each side.
pub fn envelope(points: impl IntoIterator<Item = Point2<f64>>, margin: f64) -> AABB<[f64; 2]> {
    let [low, high] = bounds(points);
    AABB::from_corners([low.x - margin, low.y - margin], [high.x + margin, high.y + margin])
}

/// The four corners of that box.
pub fn corners(points: impl IntoIterator<Item = Point2<f64>>, margin: f64) -> [Point2<f64>; 4] {
    let around = envelope(points, margin);
    let ([west, south], [east, north]) = (around.lower(), around.upper());
    [[west, south], [east, north], [west, north], [east, south]].map(Point2::from)
}

/// The point at height 0.
pub fn level(at: Point2<f64>) -> Point {
    Point::new(at.x, at.y, 0.0)
}

pub fn level_line(points: &[Point2<f64>]) -> Line {
    Line::through(points.iter().copied().map(level).collect())
}

fn to_geo([from, to]: Segment) -> geo::Line {
    geo::Line::new((from.x, from.y), (to.x, to.y))
}
