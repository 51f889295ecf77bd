//! Where a line runs: how far to the left it is at each depth into the rows.

use nalgebra::{Matrix3, Point2, Vector2, Vector3};

/// Plants that all stand this near a straight line were meant to be on it.
const STRAIGHT_M: f64 = 0.25;
/// Less scatter than this, as a root mean square, is not worth smoothing away.
const EXACT_M: f64 = 0.02;
/// How many plants to each side tell a plant's scatter from its row's bend.
const NEIGHBOURS: usize = 5;

/// Two or more points that rise in x. Past its ends, a course runs straight on.
pub struct Course(pub Vec<Point2<f64>>);

impl Course {
    /// The least-squares line where the points are straight, so that lanes do not follow each trunk's lean.
    pub fn smoothed(points: &[Point2<f64>]) -> Self {
        let line = Self::straight(points);
        let is_straight = line.offsets(points).all(|offset| offset.abs() <= STRAIGHT_M);
        if is_straight { line } else { Self(points.to_vec()) }
    }

    /// The same for single plants, each of which has its own error of measurement.
    pub fn through_plants(points: &[Point2<f64>]) -> Self {
        let plain = Self::smoothed(points);
        if plain.0.len() < 6 {
            return plain;
        }
        let (line, curve) = (Self::straight(points), Self::locally_quadratic(points));
        let mean_square = |course: &Self| {
            course.offsets(points).map(|it| it * it).sum::<f64>() / points.len() as f64
        };
        // The von Neumann ratio: scatter changes from plant to plant as much as it is large, and a bend does not.
        let offsets: Vec<_> = line.offsets(points).collect();
        let changes = offsets.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum::<f64>()
            / points.len() as f64;
        if mean_square(&curve).sqrt() < EXACT_M {
            plain
        } else if changes >= mean_square(&line) {
            line
        } else {
            curve
        }
    }

    fn straight(points: &[Point2<f64>]) -> Self {
        let centre =
            points.iter().map(|point| point.coords).sum::<Vector2<f64>>() / points.len() as f64;
        let moments: Vector2<f64> =
            points.iter().map(|point| (point.coords - centre) * (point.x - centre.x)).sum();
        let fitted = |x: f64| Point2::new(x, centre.y + (x - centre.x) * moments.y / moments.x);
        Self(vec![fitted(points[0].x), fitted(points[points.len() - 1].x)])
    }

    /// A Savitzky-Golay filter, for uneven steps.
    fn locally_quadratic(points: &[Point2<f64>]) -> Self {
        let width = points.len().min(2 * NEIGHBOURS + 1);
        let fitted = |(index, own): (usize, &Point2<f64>)| {
            let first = index.saturating_sub(NEIGHBOURS).min(points.len() - width);
            let (mut normal, mut moments) = (Matrix3::zeros(), Vector3::zeros());
            for offset in points[first..first + width].iter().map(|point| point - own) {
                let powers = Vector3::new(1.0, offset.x, offset.x * offset.x);
                normal += powers * powers.transpose();
                moments += powers * offset.y;
            }
            own + Vector2::y() * normal.try_inverse().map_or(0.0, |inverse| (inverse * moments).x)
        };
        Self(points.iter().enumerate().map(fitted).collect())
    }

    fn offsets(&self, points: &[Point2<f64>]) -> impl Iterator<Item = f64> {
        points.iter().map(|point| point.y - self.at(point.x).y)
    }

    pub fn start(&self) -> f64 {
        self.0[0].x
    }

    pub fn end(&self) -> f64 {
        self.0[self.0.len() - 1].x
    }

    pub fn at(&self, x: f64) -> Point2<f64> {
        let (from, slope) = self.piece(x);
        Point2::new(x, from.y + (x - from.x) * slope)
    }

    /// The course that keeps `left_m` to the left of this one.
    pub fn shifted(&self, left_m: f64) -> Self {
        let aside = |x: f64| Vector2::y() * left_m * self.piece(x).1.hypot(1.0);
        Self(self.0.iter().map(|point| point + aside(point.x)).collect())
    }

    /// The course midway between two. Where one has ended, it keeps its last distance from the other.
    pub fn midway(&self, other: &Self) -> Self {
        let (start, end) = (self.start().max(other.start()), self.end().min(other.end()));
        let mut depths: Vec<_> = self.0.iter().chain(&other.0).map(|point| point.x).collect();
        depths.sort_by(f64::total_cmp);
        depths.dedup_by(|a, b| *a - *b < 1e-3);
        let point = |x: f64| {
            let shared = x.max(start).min(end);
            let half = Vector2::y() * (other.at(shared).y - self.at(shared).y) / 2.0;
            let is_own = (self.start()..=self.end()).contains(&x);
            if is_own { self.at(x) + half } else { other.at(x) - half }
        };
        Self(depths.into_iter().map(point).collect())
    }

    /// A point of the straight piece at `x`, and its slope.
    fn piece(&self, x: f64) -> (Point2<f64>, f64) {
        let next = self.0.partition_point(|point| point.x <= x).clamp(1, self.0.len() - 1);
        let step = self.0[next] - self.0[next - 1];
        (self.0[next - 1], step.y / step.x)
    }
}
