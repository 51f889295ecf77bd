//! Ordinary kriging from the nearest samples. It runs on one thread, in one order, so the same
//! samples always give the same values.

mod variogram;

use anyhow::{Context, Result};
use nalgebra::{DMatrix, DVector, Point2};
use rstar::RTree;
use rstar::primitives::GeomWithData;
pub use variogram::Variogram;

pub const NEIGHBOURS: usize = 32;

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub at: Point2<f64>,
    pub value: f64,
}

pub struct Kriging<'a> {
    samples: &'a [Sample],
    variogram: Variogram,
    index: RTree<GeomWithData<[f64; 2], usize>>,
    /// The last neighbourhood, which the next stop often shares, and its solved system.
    neighbours: Vec<usize>,
    coefficients: DVector<f64>,
}

pub struct Estimate {
    pub value: f64,
    /// How far away the nearest sample is.
    pub nearest_m: f64,
}

impl<'a> Kriging<'a> {
    /// Takes one or more samples, no two of them at the same place.
    pub fn new(samples: &'a [Sample], variogram: Variogram) -> Self {
        let entries = samples.iter().enumerate().map(|(index, sample)| GeomWithData::new(sample.at.into(), index));
        let index = RTree::bulk_load(entries.collect());
        Self { samples, variogram, index, neighbours: Vec::new(), coefficients: DVector::zeros(0) }
    }

    pub fn estimate(&mut self, at: Point2<f64>) -> Result<Estimate> {
        let nearest = self.index.nearest_neighbor_iter(at.into()).take(NEIGHBOURS);
        let mut neighbours: Vec<_> = nearest.map(|entry| entry.data).collect();
        let nearest_m = (self.samples[neighbours[0]].at - at).norm();
        neighbours.sort_unstable();
        if neighbours != self.neighbours {
            self.coefficients = self.solve(&neighbours)?;
            self.neighbours = neighbours;
        }
        let terms = self.neighbours.iter().map(|&sample| self.semivariance(sample, at)).chain([1.0]);
        let change: f64 = terms.zip(&self.coefficients).map(|(term, coefficient)| term * coefficient).sum();
        Ok(Estimate { value: self.samples[self.neighbours[0]].value + change, nearest_m })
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
        system.lu().solve(&values).context("the samples cannot be told apart for kriging; thin them")
    }

    /// As a share of the sill, which keeps the system well scaled whatever the values' unit.
    fn semivariance(&self, sample: usize, at: Point2<f64>) -> f64 {
        self.variogram.at((self.samples[sample].at - at).norm()) / self.variogram.sill()
    }
}
