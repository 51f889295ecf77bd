//! Circular arcs as short straight pieces.
//!
//! An arc is circular in the file's own coordinates, as a GIS draws it, even if those are degrees.

use std::f64::consts::FRAC_PI_2;

use anyhow::{Result, bail, ensure};
use nalgebra::{Rotation2, Vector2};

use super::geometry::Xy;

/// How far a piece may lie from its arc.
const TOLERANCE_M: f64 = 1e-3;
const TOLERANCE_DEGREES: f64 = 1e-8;
/// No arc on a site is longer in degrees. A shorter one in metres only gets more points than it needs.
const MAX_CHORD_DEGREES: f64 = 0.1;
const MAX_POINTS: usize = 5_000_000;

/// Counts the points that the arcs of one file have been given.
#[derive(Default)]
pub struct Arcs {
    points: usize,
}

impl Arcs {
    /// Arcs through three positions each, where the end of one is the start of the next.
    pub fn string(&mut self, positions: &[Xy]) -> Result<Vec<Xy>> {
        ensure!(
            positions.len() >= 3 && positions.len() % 2 == 1,
            "an arc takes 3 positions, and each further one 2 more, but there are {}; export it again",
            positions.len()
        );
        let mut line = vec![positions[0]];
        for arc in positions.windows(3).step_by(2) {
            // An arc that ends at its start is a circle, with its middle position opposite.
            let is_circle = Vector2::from(arc[0]) == Vector2::from(arc[2]);
            for [from, to, other] in [[arc[0], arc[1], arc[2]], [arc[1], arc[2], arc[0]]] {
                let half = if is_circle { FRAC_PI_2 } else { inscribed_angle(from, to, other) };
                self.add(&mut line, from, to, half)?;
            }
        }
        Ok(line)
    }

    /// The whole circle through three positions.
    pub fn circle(&mut self, positions: &[Xy]) -> Result<Vec<Xy>> {
        let &[first, second, third] = positions else {
            bail!("a circle takes 3 positions, but there are {}; export it again", positions.len());
        };
        let mut line = self.string(positions)?;
        self.add(&mut line, third, first, inscribed_angle(third, first, second))?;
        Ok(line)
    }

    /// Adds the points after `from` of the arc to `to` that turns left by twice the angle `half`.
    fn add(&mut self, line: &mut Vec<Xy>, from: Xy, to: Xy, half: f64) -> Result<()> {
        let start = Vector2::from(from);
        let chord = Vector2::from(to) - start;
        let radius = chord.norm() / (2.0 * half.sin().abs());
        let may_be_degrees = chord.norm() < MAX_CHORD_DEGREES && start.amax() <= 360.0;
        let tolerance = if may_be_degrees { TOLERANCE_DEGREES } else { TOLERANCE_M };
        // A piece that spans the angle 2h lies r h² / 2 inside its arc. A straight arc gives NaN, so 0.
        let pieces = (half.abs() * (radius / (2.0 * tolerance)).sqrt()).ceil() as usize;
        self.points = self.points.saturating_add(pieces);
        ensure!(
            self.points <= MAX_POINTS,
            "its arcs need more than the limit of {MAX_POINTS} points; correct this arc if it is huge, or export fewer arcs"
        );
        line.extend((1..pieces).map(|piece| -> Xy {
            let part = half * piece as f64 / pieces as f64;
            (start + Rotation2::new(part - half) * chord * (part.sin() / half.sin())).into()
        }));
        line.push(to);
        Ok(())
    }
}

/// Half the angle of the arc from `from` to `to` whose circle goes on through `other`. This needs no
/// centre, which a flat arc lacks.
fn inscribed_angle(from: Xy, to: Xy, other: Xy) -> f64 {
    let [a, b] = [from, to].map(|end| Vector2::from(end) - Vector2::from(other));
    if a.norm() * b.norm() > 0.0 { a.perp(&b).atan2(a.dot(&b)) } else { 0.0 }
}
