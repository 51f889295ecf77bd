//! How near a way comes to the plants of a block.

use anyhow::{Result, bail};
use nalgebra::{Point2, Rotation2};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use crate::plane::{self, Segment};

/// Surveys are written to about this, so a lane at exactly half the width passes.
const PRECISION_M: f64 = 1e-3;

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
        let way = way.map(|point| self.turn * point);
        let found = self.pieces.locate_in_envelope_intersecting(plane::envelope(way, margin_m));
        let gaps = found.map(move |it| (plane::distance(way, it.data.1), &*self.names[it.data.0]));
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
        let gaps = segments(way).flat_map(|it| self.near(it, half));
        if let Some((gap, name)) = gaps.min_by(|a, b| a.0.total_cmp(&b.0)) {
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
