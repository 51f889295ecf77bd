//! What TF says of the true pose.

use nalgebra::Vector2;
use oasp_core::quaternion;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::event::Transform;
use crate::sim::Robot;

/// The drift changes by at most this share of its limit in a step.
const DRIFT_STEP: f64 = 0.1;
const YAW_NOISE_RAD: f64 = 0.02;

#[derive(Clone, Copy, Default)]
pub struct PoseError {
    pub offset: Vector2<f64>,
    pub yaw: f64,
}

#[derive(Default)]
pub struct Localiser {
    noise_m: f64,
    most_drift_m: f64,
    has_odom_frame: bool,
    /// As shares of the most.
    drift: [f64; 2],
    pub silent_until_s: f64,
    /// Each with when it ends. They add up.
    pub jumps: Vec<(Vector2<f64>, f64)>,
    /// Where odometry began.
    pub odom_origin: Vector2<f64>,
    /// Of the last pose that was sent. Through a gap, the controller goes on from that.
    pub error: PoseError,
    /// The part of it that jumps make.
    pub jump: Vector2<f64>,
}

impl Localiser {
    pub fn new(noise_m: f64, most_drift_m: f64, has_odom_frame: bool) -> Self {
        Self { noise_m, most_drift_m, has_odom_frame, ..Self::default() }
    }

    pub fn step(&mut self, rng: &mut ChaCha8Rng, now_s: f64) {
        let mut draws =
            rng.random::<u64>().to_le_bytes().map(|byte| f64::from(byte) / 127.5 - 1.0).into_iter();
        let mut draw = || draws.next().unwrap();
        self.drift = self.drift.map(|drift| (drift + DRIFT_STEP * draw()).clamp(-1.0, 1.0));
        let wander = self.drift.map(|drift| self.most_drift_m * drift + self.noise_m * draw());
        self.jumps.retain(|&(_, until_s)| now_s < until_s);
        if now_s >= self.silent_until_s {
            self.jump = self.jumps.iter().map(|(jump, _)| jump).sum();
            let offset = Vector2::from(wander) + self.jump;
            self.error = PoseError { offset, yaw: YAW_NOISE_RAD * draw() };
        }
    }

    /// `None` in a gap.
    pub fn transforms(&self, robot: &Robot, now_s: f64, stamp: f64) -> Option<Vec<Transform>> {
        let link = |parent: &str, child: &str, at: Vector2<f64>, z: f64, yaw: f64| Transform {
            stamp,
            parent: parent.into(),
            child: child.into(),
            translation: [at.x, at.y, z],
            rotation: quaternion::from_yaw(yaw),
        };
        let (at, z, yaw) =
            (robot.position.xy().coords, robot.position.z, robot.yaw + self.error.yaw);
        (now_s >= self.silent_until_s).then(|| {
            if self.has_odom_frame {
                vec![
                    link("map", "odom", self.odom_origin + self.error.offset, 0.0, 0.0),
                    link("odom", "base_link", at - self.odom_origin, z, yaw),
                ]
            } else {
                vec![link("map", "base_link", at + self.error.offset, z, yaw)]
            }
        })
    }
}
