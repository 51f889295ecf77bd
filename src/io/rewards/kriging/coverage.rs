//! The area that samples speak for. Outside it, kriging carries the values on the rim outwards
//! without end, and a plan would chase them across ground that nobody measured.

use nalgebra::Point2;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::sample::{NEIGHBOURS, Sample};

const SAMPLES_MEASURED: usize = 1000;

/// The convex hull of the samples, widened by the usual radius of a neighbourhood.
pub struct Coverage {
    /// Anticlockwise, with the first corner again at the end.
    hull: Vec<Point2<f64>>,
    pub margin_m: f64,
}

impl Coverage {
    pub fn new(samples: &[Sample], index: &RTree<GeomWithData<[f64; 2], usize>>) -> Self {
        let radius = |sample: &Sample| {
            let neighbours =
                index.nearest_neighbor_iter_with_distance_2(sample.at.into()).take(NEIGHBOURS + 1);
            neighbours.last().map_or(0.0, |(_, squared)| squared.sqrt())
        };
        let mut radii: Vec<_> =
            samples.iter().step_by(samples.len().div_ceil(SAMPLES_MEASURED)).map(radius).collect();
        radii.sort_by(f64::total_cmp);
        let mut points: Vec<_> = samples.iter().map(|sample| sample.at).collect();
        points.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
        let mut hull = half_hull(points.iter());
        hull.extend(&half_hull(points.iter().rev())[1..]);
        Self { hull, margin_m: radii[radii.len() / 2] }
    }

    pub fn contains(&self, at: Point2<f64>) -> bool {
        let edges = || self.hull.windows(2).map(|edge| (edge[1] - edge[0], at - edge[0]));
        edges().all(|(edge, offset)| edge.perp(&offset) > 0.0)
            || edges().any(|(edge, offset)| {
                let share = (offset.dot(&edge) / edge.norm_squared()).clamp(0.0, 1.0);
                (offset - edge * share).norm() <= self.margin_m
            })
    }
}

/// The corners at which a walk past sorted points turns left.
fn half_hull<'a>(points: impl Iterator<Item = &'a Point2<f64>>) -> Vec<Point2<f64>> {
    let mut corners: Vec<Point2<f64>> = Vec::new();
    for &point in points {
        while let [.., a, b] = corners[..]
            && (b - a).perp(&(point - a)) <= 0.0
        {
            corners.pop();
        }
        corners.push(point);
    }
    corners
}
