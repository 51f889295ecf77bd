//! Ordinary kriging from the nearest samples. It runs on one thread, in one order, so the same
//! samples always give the same values.

mod variogram;

use anyhow::{Context, Result};
use geo::{ConvexHull, Distance, Euclidean, MultiPoint, Polygon};
use nalgebra::{DMatrix, DVector, Point2};
use rstar::RTree;
use rstar::primitives::GeomWithData;
pub use variogram::Variogram;

use crate::statistics::quantile;

/// How many of the nearest samples an estimate draws on.
pub const NEIGHBOURS: usize = 32;
const SAMPLES_MEASURED: usize = 1000;

#[derive(Clone, Copy)]
pub struct Sample {
    pub at: Point2<f64>,
    pub value: f64,
}

pub struct Kriging<'a> {
    samples: &'a [Sample],
    variogram: Variogram,
    index: RTree<GeomWithData<[f64; 2], usize>>,
    /// The sampled area. Outside it, kriging carries the values on the rim outwards without end,
    /// and a plan would chase them across ground that nobody measured.
    hull: Polygon,
    /// How far outside the hull estimates are still made: the usual radius of a neighbourhood.
    pub margin_m: f64,
    /// The last neighbourhood, which the next stop often shares, and its solved system.
    neighbours: Vec<usize>,
    coefficients: DVector<f64>,
}

impl<'a> Kriging<'a> {
    /// Takes two or more samples, no two of them at the same place.
    pub fn new(samples: &'a [Sample], variogram: Variogram) -> Self {
        let entries =
            samples.iter().zip(0..).map(|(it, index)| GeomWithData::new(it.at.into(), index));
        let index: RTree<GeomWithData<[f64; 2], usize>> = RTree::bulk_load(entries.collect());
        let radius = |sample: &Sample| {
            let nearest = index.nearest_neighbor_iter_with_distance_2(sample.at.into());
            nearest.take(NEIGHBOURS + 1).last().map_or(0.0, |(_, squared)| squared.sqrt())
        };
        let radii = samples.iter().step_by(samples.len().div_ceil(SAMPLES_MEASURED)).map(radius);
        let margin_m = quantile(radii, 0.5).unwrap_or(0.0);
        let hull =
            samples.iter().map(|it| (it.at.x, it.at.y)).collect::<MultiPoint>().convex_hull();
        let (neighbours, coefficients) = (Vec::new(), DVector::zeros(0));
        Self { samples, variogram, index, hull, margin_m, neighbours, coefficients }
    }

    /// The value at a point, unless that is outside the sampled area.
    pub fn estimate(&mut self, at: Point2<f64>) -> Result<Option<f64>> {
        if Euclidean.distance(&geo::Point::new(at.x, at.y), &self.hull) > self.margin_m {
            return Ok(None);
        }
        let nearest = self.index.nearest_neighbor_iter(at.into()).take(NEIGHBOURS);
        let mut neighbours: Vec<_> = nearest.map(|entry| entry.data).collect();
        neighbours.sort_unstable();
        if neighbours != self.neighbours {
            self.coefficients = self.solve(&neighbours)?;
            self.neighbours = neighbours;
        }
        let terms =
            self.neighbours.iter().map(|&sample| self.semivariance(sample, at)).chain([1.0]);
        let change: f64 =
            terms.zip(&self.coefficients).map(|(term, coefficient)| term * coefficient).sum();
        Ok(Some(self.samples[self.neighbours[0]].value + change))
    }

    /// The dual form: solving for the values once serves every point with these neighbours. They
    /// are taken relative to the first, so that equal values give exactly that value.
    fn solve(&self, neighbours: &[usize]) -> Result<DVector<f64>> {
        let count = neighbours.len();
        let mut system = DMatrix::from_element(count + 1, count + 1, 1.0);
        system.fill_diagonal(0.0);
        let mut values = DVector::zeros(count + 1);
        for (row, &a) in neighbours.iter().enumerate() {
            values[row] = self.samples[a].value - self.samples[neighbours[0]].value;
            for (column, &b) in neighbours[..row].iter().enumerate() {
                system[(row, column)] = self.semivariance(a, self.samples[b].at);
                system[(column, row)] = system[(row, column)];
            }
        }
        system
            .lu()
            .solve(&values)
            .context("some samples are too close together for kriging; remove some of them")
    }

    /// As a share of the sill, which keeps the system well scaled whatever the values' unit.
    fn semivariance(&self, sample: usize, at: Point2<f64>) -> f64 {
        self.variogram.at((self.samples[sample].at - at).norm()) / self.variogram.sill()
    }
}
