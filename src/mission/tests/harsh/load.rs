//! What the tank or the cart truly holds.

use oasp_core::site::{LoadKind, Site};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::job::{CAPACITY, Job};

pub struct Load<'a> {
    job: &'a Job,
    kind: Option<LoadKind>,
    /// What has left the tank, or gone into the cart.
    pub carried: f64,
    /// The most that it ever was.
    pub most: f64,
    due_s: f64,
}

impl<'a> Load<'a> {
    pub fn new(job: &'a Job, field: &Site) -> Self {
        let kind = field.load.as_ref().map(|load| load.kind);
        Self { job, kind, carried: 0.0, most: 0.0, due_s: 0.0 }
    }

    /// Of a task that is planned so.
    pub fn true_amount(&self, rng: &mut ChaCha8Rng, planned: f64) -> f64 {
        let Job { load_factor, load_scatter, .. } = *self.job;
        match self.kind {
            Some(_) => planned * load_factor * (1.0 + load_scatter * rng.random_range(-1.0..=1.0)),
            None => 0.0,
        }
    }

    pub fn add(&mut self, amount: f64) {
        self.carried += amount;
        self.most = self.most.max(self.carried);
    }

    /// Twice a second, if there is a sensor.
    pub fn level(&mut self, rng: &mut ChaCha8Rng, now_s: f64) -> Option<f64> {
        let noise = self.job.sensor_noise.filter(|_| now_s >= self.due_s)?;
        self.due_s = now_s + 0.5;
        let level =
            if self.kind? == LoadKind::Tank { CAPACITY - self.carried } else { self.carried };
        Some((level + CAPACITY * noise * rng.random_range(-1.0..=1.0)).max(0.0))
    }
}
