//! The error of a localiser: it wanders about the truth, as an Ornstein-Uhlenbeck process.

use nalgebra::{Isometry2, Vector3};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use statrs::distribution::{ContinuousCDF, Normal};

use super::robot::Robot;

const TIME_CONSTANT_S: f64 = 1.0;

pub struct Localiser {
    rng: ChaCha8Rng,
    /// In x, y and yaw, in standard deviations.
    error: Vector3<f64>,
}

impl Default for Localiser {
    fn default() -> Self {
        Self { rng: ChaCha8Rng::seed_from_u64(0), error: Vector3::zeros() }
    }
}

impl Localiser {
    pub fn step(&mut self, seconds: f64) {
        let kept = (-seconds / TIME_CONSTANT_S).exp();
        let draw = |_, _| Normal::standard().inverse_cdf(self.rng.random_range(1e-9..1.0));
        self.error = self.error * kept + Vector3::from_fn(draw) * (1.0 - kept * kept).sqrt();
    }

    /// From `map` to `odom`, in which the robot's pose is true. It turns about the robot.
    pub fn correction(&self, robot: &Robot) -> Isometry2<f64> {
        let turn = nalgebra::UnitComplex::new(self.error.z * robot.settings.yaw_noise_rad);
        let shift = nalgebra::Translation2::from(self.error.xy() * robot.settings.pose_noise_m);
        shift * Isometry2::rotation_wrt_point(turn, robot.position.xy())
    }
}
