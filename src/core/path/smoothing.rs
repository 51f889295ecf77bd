//! A line without the scatter of its survey and with its slight bends rounded, and where its corners are.

use nalgebra::Vector2;

use crate::network::{Line, Point, SAME_PLACE};
use crate::units::Metres;

/// Nav2's controller crashes or gives up on paths with poses much further apart.
const POSE_SPACING: Metres = Metres(0.1);
/// The standard deviation of the filter that takes out scatter.
const AGAINST_SCATTER: Metres = Metres(1.5);
/// That of the filter which rounds the bends that must stay.
const AGAINST_BENDS: Metres = Metres(0.5);
const MAX_BULGES: usize = 30;
/// So much of the line on either side of a leg is smoothed with it, so that legs meet.
const MARGIN: Metres = Metres(5.0);
/// A bend is measured between the points this far before and after it.
const BEND_CHORD: Metres = Metres(0.5);
/// How far rounding moves a bend of one radian: the filter's deviation over √(2π).
const SHIFT_PER_RADIAN: Metres = Metres(0.2);

/// Moves no point further than its tolerance.
#[derive(Clone, Copy)]
pub(super) struct Smoother<'a> {
    pub line: &'a Line,
    pub tolerance: Metres,
}

impl Smoother<'_> {
    /// The first bend on the way that is too sharp to round, or else `to`.
    pub fn first_corner(self, from: Metres, to: Metres) -> Metres {
        let bends = self.line.bends_between(from, to);
        let in_order =
            |step: usize| if from < to { bends.start + step } else { bends.end - 1 - step };
        let mut angles =
            (0..bends.len()).map(|step| self.line.along(in_order(step))).map(|along| {
                let [behind, here, ahead] = [-1.0, 0.0, 1.0].map(|side| {
                    self.at((along + BEND_CHORD * side).clamp(from.min(to), from.max(to)))
                });
                (along, (here - behind).xy().angle(&(ahead - here).xy()))
            });
        let Some(mut corner) = angles.find(|&(_, angle)| SHIFT_PER_RADIAN * angle > self.tolerance)
        else {
            return to;
        };
        // Where vertices are dense, those just before a corner look sharp too.
        let first = corner.0;
        for next in angles.take_while(|&(along, _)| (along - first).abs() < BEND_CHORD) {
            if next.1 > corner.1 {
                corner = next;
            }
        }
        corner.0
    }

    /// Evenly spaced positions from `from` to `to`, each with its point. Unless the end `is_pinned`,
    /// it is smoothed like the rest.
    pub fn points(self, from: Metres, to: Metres, is_pinned: bool) -> Vec<(Metres, Point)> {
        let steps = ((to - from).abs() / POSE_SPACING).ceil().max(1.0) as isize;
        let step = (to - from) / steps as f64;
        let along = |index: isize| if index == steps { to } else { from + step * index as f64 };
        let margin = MARGIN * step.0.signum();
        let first = self.first_corner(from, self.within_line(from - margin));
        let last =
            if is_pinned { to } else { self.first_corner(to, self.within_line(to + margin)) };
        if steps < 3 || self.line.straight_until(first, last, SAME_PLACE) == last {
            return (0..=steps).map(|index| (along(index), self.at(along(index)))).collect();
        }

        // A leg that begins or ends at a corner has nothing beyond it to be smoothed with.
        let spare = |end: Metres, far: Metres| {
            let beside = |side: f64| self.within_line(end + POSE_SPACING * side);
            let is_corner =
                (self.first_corner(beside(-1.0), beside(1.0)) - end).abs() < POSE_SPACING / 2.0;
            if is_corner { 0 } else { ((far - end) / step).abs() as isize }
        };
        let (before, after) = (spare(from, first), spare(to, last));
        let surveyed: Vec<_> =
            (-before..=steps + after).map(|index| self.at(along(index))).collect();
        let flat: Vec<_> = surveyed.iter().map(|point| point.xy().coords).collect();
        let smooth = self.smoothed(&flat, step.abs());
        let point = |index: isize| {
            let at = (before + index) as usize;
            (along(index), Point::new(smooth[at].x, smooth[at].y, surveyed[at].z))
        };
        (0..=steps).map(point).collect()
    }

    /// Where the filter has cut a bend by too much, a smooth bulge takes the line back towards it.
    fn smoothed(self, surveyed: &[Vector2<f64>], step: Metres) -> Vec<Vector2<f64>> {
        let samples = |deviation: Metres| (deviation / step).round() as usize;
        let mut smooth = gaussian(surveyed.to_vec(), samples(AGAINST_SCATTER));
        let excess = |smooth: &[Vector2<f64>], allowed: Metres| -> Vec<_> {
            let shifts = smooth.iter().zip(surveyed).map(|(point, origin)| point - origin);
            shifts.map(|shift| shift - shift.cap_magnitude(allowed.0)).collect()
        };
        for _ in 0..MAX_BULGES {
            if excess(&smooth, self.tolerance).iter().all(|it| *it == Vector2::zeros()) {
                break;
            }
            let bulges = gaussian(excess(&smooth, self.tolerance * 0.7), samples(AGAINST_BENDS));
            smooth.iter_mut().zip(bulges).for_each(|(point, bulge)| *point -= bulge);
        }
        let left = excess(&smooth, self.tolerance);
        smooth.into_iter().zip(left).map(|(point, excess)| point - excess).collect()
    }

    fn within_line(self, along: Metres) -> Metres {
        along.clamp(Metres::ZERO, self.line.length())
    }

    fn at(self, along: Metres) -> Point {
        self.line.point(self.within_line(along))
    }
}

/// Three moving averages, which come near a Gaussian filter. The line is mirrored through its ends,
/// so they stay where they are.
fn gaussian(mut points: Vec<Vector2<f64>>, deviation: usize) -> Vec<Vector2<f64>> {
    let last = points.len() as isize - 1;
    let reach = (deviation as isize).min(last);
    for _ in 0..3 {
        let at = |index: isize| match index {
            ..0 => points[0] * 2.0 - points[-index as usize],
            _ if index > last => points[last as usize] * 2.0 - points[(2 * last - index) as usize],
            _ => points[index as usize],
        };
        let mut sum: Vector2<f64> = (-reach..reach).map(at).sum();
        let mean = |index: isize| {
            let whole = sum + at(index + reach);
            sum = whole - at(index - reach);
            whole / (2 * reach + 1) as f64
        };
        points = (0..=last).map(mean).collect();
    }
    points
}
