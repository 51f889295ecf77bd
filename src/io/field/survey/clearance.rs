//! How near a way comes to the plants of a block.

use anyhow::{Result, bail};
use nalgebra::{Point2, Rotation2};
use oasp_core::network::{Point, project};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

/// Surveys are written to about this, so a lane at exactly half the width passes.
const PRECISION_M: f64 = 1e-3;

type Segment = [Point2<f64>; 2];
/// With the index of its line.
type Piece = GeomWithData<Rectangle<[f64; 2]>, (usize, Segment)>;

/// Named lines that run along x, where their boxes are tight.
pub(super) struct Obstacles {
    /// From the field's frame to theirs.
    turn: Rotation2<f64>,
    names: Vec<String>,
    pieces: RTree<Piece>,
}

impl Obstacles {
    pub fn new<'a>(
        turn: Rotation2<f64>,
        lines: impl Iterator<Item = (&'a str, &'a [Point2<f64>])>,
    ) -> Self {
        let (mut names, mut pieces) = (Vec::new(), Vec::new());
        for (index, (name, points)) in lines.enumerate() {
            names.push(name.to_owned());
            pieces.extend(segments(points).map(|[a, b]| {
                GeomWithData::new(Rectangle::from_corners(a.into(), b.into()), (index, [a, b]))
            }));
        }
        Self { turn, names, pieces: RTree::bulk_load(pieces) }
    }

    /// The lines that a way in the field's frame comes nearer to than `margin_m`, and how near.
    pub fn near(&self, way: Segment, margin_m: f64) -> impl Iterator<Item = (f64, &str)> {
        let [a, b] = way.map(|point| self.turn * point);
        let (low, high) =
            (a.inf(&b).map(|metres| metres - margin_m), a.sup(&b).map(|metres| metres + margin_m));
        let found = self
            .pieces
            .locate_in_envelope_intersecting(AABB::from_corners(low.into(), high.into()));
        let gaps = found
            .map(move |piece| (distance([a, b], piece.data.1), self.names[piece.data.0].as_str()));
        gaps.filter(move |(gap, _)| *gap < margin_m - PRECISION_M)
    }

    /// Refuses a way on which the robot would touch the plants.
    pub fn check(
        &self,
        what: &str,
        way: &[Point2<f64>],
        robot_width_m: f64,
        fix: &str,
    ) -> Result<()> {
        let half = robot_width_m / 2.0;
        if let Some((gap, name)) =
            segments(way).flat_map(|it| self.near(it, half)).min_by(|a, b| a.0.total_cmp(&b.0))
        {
            bail!(
                "{what} comes within {gap:.3} m of the plants of line {name:?}, closer than half the robot's width \
                 ({half} m); {fix}"
            );
        }
        Ok(())
    }
}

fn segments(points: &[Point2<f64>]) -> impl Iterator<Item = Segment> {
    points.windows(2).map(|pair| [pair[0], pair[1]])
}

fn flat(point: Point2<f64>) -> Point {
    Point::new(point.x, point.y, 0.0)
}

fn distance(a: Segment, b: Segment) -> f64 {
    let straddles = |[p, q]: Segment, [from, to]: Segment| {
        (to - from).perp(&(p - from)) * (to - from).perp(&(q - from)) < 0.0
    };
    if straddles(a, b) && straddles(b, a) {
        return 0.0;
    }
    let ends = [(a[0], b), (a[1], b), (b[0], a), (b[1], a)];
    ends.into_iter()
        .map(|(end, [from, to])| project(flat(end), flat(from), flat(to)).1.0)
        .fold(f64::INFINITY, f64::min)
}
