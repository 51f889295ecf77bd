//! A Kalman filter on a gauge's level, four rates of consumption, and how far the gauge is off for a
//! while after the load has changed.
//!
//! The level falls by the dot product of the rates and a [`Load`]. It is what the gauge reads while
//! the robot drives, once it has settled. A reading is the level plus the dot product of the offsets
//! and a [`Relaxation`].

use nalgebra::{Matrix4, SMatrix, SVector, Vector4};

use super::relaxation::{LIFTS, OFFSETS, Relaxation};

/// What the robot has done, in full charges: driving by the field's prices, and time by the power
/// of driving. Indexed by the four constants below.
pub type Load = Vector4<f64>;
/// Real consumption for each unit of a [`Load`].
pub type Rates = Vector4<f64>;

pub const DRIVING: usize = 0;
/// The part of the driving that led towards the dock. Its rate comes on top.
pub const HOMEWARD: usize = 1;
pub const STANDING: usize = 2;
pub const WORKING: usize = 3;

/// The state is the level, then the rates, then the offsets.
const FIRST_OFFSET: usize = 5;
const SIZE: usize = FIRST_OFFSET + OFFSETS;
type State = SVector<f64, SIZE>;

/// How far each rate may be from the model before anything is measured; one standard deviation.
const PRIOR_DEVIATION: Rates = Vector4::new(0.2, 0.15, 0.2, 0.2);
/// The same for each offset: of the sag under load, and of the lift on the charger.
const SAG_DEVIATION: f64 = 0.025;
const LIFT_DEVIATION: f64 = 0.05;
/// The variance that each rate gains in a full charge of its own load, as ground and cargo change.
const RATE_DRIFT: Rates = Vector4::new(0.015, 0.01, 0.01, 0.02);
/// The variance that the level gains in a full charge of each load, beyond what the rates
/// explain: turns, bumps, and a gauge that is not quite linear.
const LEVEL_DRIFT: Load = Vector4::new(6e-4, 0.0, 2e-4, 2e-4);

#[derive(Clone, Copy)]
pub struct Filter {
    mean: State,
    covariance: SMatrix<f64, SIZE, SIZE>,
}

impl Filter {
    pub fn new(rates: Rates, covariance: Option<Matrix4<f64>>) -> Self {
        let prior = || Matrix4::from_diagonal(&PRIOR_DEVIATION.map(|deviation| deviation.powi(2)));
        let mut filter = Self { mean: State::zeros(), covariance: SMatrix::zeros() };
        filter.mean.fixed_rows_mut::<4>(1).copy_from(&rates);
        filter.covariance.fixed_view_mut::<4, 4>(1, 1).copy_from(&covariance.unwrap_or_else(prior));
        (FIRST_OFFSET..SIZE).for_each(|index| filter.set(index, 0.0, offset_deviation(index)));
        filter
    }

    pub fn level(&self) -> f64 {
        self.mean[0]
    }

    pub fn level_deviation(&self) -> f64 {
        self.covariance[0].max(0.0).sqrt()
    }

    pub fn rates(&self) -> Rates {
        self.mean.fixed_rows::<4>(1).into()
    }

    pub fn rate_covariance(&self) -> Matrix4<f64> {
        self.covariance.fixed_view::<4, 4>(1, 1).into()
    }

    /// The rates and their standard deviations, given that many gauges have no offsets at all.
    /// The estimates with and without them are weighed by the Savage-Dickey density ratio.
    pub fn likely_rates(&self) -> (Rates, Rates) {
        let (mut rates, mut variances) = (self.rates(), self.rate_covariance().diagonal());
        let of_offsets = self.covariance.fixed_view::<OFFSETS, OFFSETS>(FIRST_OFFSET, FIRST_OFFSET);
        if let Some(cholesky) = of_offsets.cholesky() {
            let offsets = self.mean.fixed_rows::<OFFSETS>(FIRST_OFFSET);
            let with_rates = self.covariance.fixed_view::<OFFSETS, 4>(FIRST_OFFSET, 1);
            let (scaled, gain) = (cholesky.solve(&offsets), cholesky.solve(&with_rates));
            let prior: f64 = (FIRST_OFFSET..SIZE).map(|it| offset_deviation(it).ln()).sum();
            let log_odds = prior - (cholesky.ln_determinant() + offsets.dot(&scaled)) / 2.0;
            let without = 1.0 / (1.0 + (-log_odds).exp());
            rates -= with_rates.tr_mul(&scaled) * without;
            variances -= with_rates.tr_mul(&gain).diagonal() * without;
        }
        (rates, variances.map(|variance| variance.abs().sqrt()))
    }

    /// The standard deviation of what a load takes.
    pub fn deviation_of(&self, load: &Load) -> f64 {
        load.dot(&(self.rate_covariance() * load)).max(0.0).sqrt()
    }

    /// What the gauge would read, and the standard deviation of that.
    pub fn reading(&self, relaxation: &Relaxation) -> (f64, f64) {
        self.estimate(&weights(1.0, relaxation))
    }

    /// How far above the level that is, and the standard deviation of that.
    pub fn offset(&self, relaxation: &Relaxation) -> (f64, f64) {
        self.estimate(&weights(0.0, relaxation))
    }

    fn estimate(&self, weights: &State) -> (f64, f64) {
        (weights.dot(&self.mean), weights.dot(&(self.covariance * weights)).max(0.0).sqrt())
    }

    /// Sets the level, which then says nothing about the rest.
    pub fn set_level(&mut self, level: f64, deviation: f64) {
        self.set(0, level, deviation);
    }

    fn set(&mut self, index: usize, mean: f64, deviation: f64) {
        self.covariance.fill_row(index, 0.0);
        self.covariance.fill_column(index, 0.0);
        (self.mean[index], self.covariance[(index, index)]) = (mean, deviation.powi(2));
    }

    /// For a robot that leaves the dock, with whatever lift. Rates that are far from the `model` are
    /// doubted in proportion, so that a wrong one does not outlast a trip.
    pub fn begin_trip(&mut self, reading: f64, deviation: f64, model: &Rates) {
        for (index, excess) in (self.rates() - model).iter().enumerate() {
            let variance = &mut self.covariance[(index + 1, index + 1)];
            *variance = variance.max((excess / 3.0).powi(2));
        }
        (SIZE - LIFTS..SIZE).for_each(|index| self.set(index, 0.0, LIFT_DEVIATION));
        self.set_level(reading, 1.0);
        self.update(reading, deviation, &Relaxation::CHARGED);
    }

    /// Admits that the level may be off by this much for reasons other than the rates.
    pub fn doubt_level(&mut self, deviation: f64) {
        self.covariance[0] += deviation.powi(2);
    }

    pub fn predict(&mut self, load: &Load) {
        let mut row = State::zeros();
        row[0] = 1.0;
        row.fixed_rows_mut::<4>(1).copy_from(&-load);
        let mut with_level = self.covariance * row;
        with_level[0] = row.dot(&with_level) + LEVEL_DRIFT.dot(load);
        self.mean[0] = row.dot(&self.mean);
        self.covariance.set_column(0, &with_level);
        self.covariance.set_row(0, &with_level.transpose());
        for (index, drift) in RATE_DRIFT.component_mul(load).iter().enumerate() {
            self.covariance[(index + 1, index + 1)] += drift;
        }
    }

    /// Takes a reading. `deviation` must be positive.
    pub fn update(&mut self, reading: f64, deviation: f64, relaxation: &Relaxation) {
        let weights = weights(1.0, relaxation);
        let with_reading = self.covariance * weights;
        let variance = weights.dot(&with_reading) + deviation.powi(2);
        self.mean += with_reading * ((reading - weights.dot(&self.mean)) / variance);
        self.covariance.ger(-1.0 / variance, &with_reading, &with_reading, 1.0);
    }
}

fn offset_deviation(index: usize) -> f64 {
    if index < SIZE - LIFTS { SAG_DEVIATION } else { LIFT_DEVIATION }
}

fn weights(of_level: f64, relaxation: &Relaxation) -> State {
    let mut weights = State::zeros();
    weights[0] = of_level;
    weights.as_mut_slice()[FIRST_OFFSET..].copy_from_slice(&relaxation.0);
    weights
}
