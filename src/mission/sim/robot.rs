//! The base and its battery: it turns on the spot or steers, and pays for each metre.

use nalgebra::Vector3;
use oasp_core::network::{Energy, Point};

use super::motors::{Motors, Travel, Velocity};
use super::settings::Settings;

/// The robot stops when its last velocity is this old, as every real base should.
const VELOCITY_TIMEOUT_S: f64 = 0.5;
/// A step so short that even a small obstacle is not jumped over.
pub const MAX_STEP_S: f64 = 0.02;
const DOCK_RADIUS_M: f64 = 0.3;
/// A robot that only turns or passes at the dock does not charge.
const PLUG_IN_S: f64 = 5.0;

/// A battery that pays for distance alone.
const DISTANCE_ONLY: Energy = Energy {
    drive_wh_per_m: 1.0,
    climb_wh_per_m: 0.0,
    enter_row_wh: 0.0,
    turn_wh: 0.0,
    work_wh: 0.0,
    work_wh_per_load: 0.0,
    standby_w: 0.0,
};

pub struct Robot {
    pub settings: Settings,
    /// What it uses before `extra_drain`. A full battery holds `battery_range_m` of level driving.
    pub energy: Energy,
    pub position: Point,
    pub yaw: f64,
    /// The ground's rise for each metre in the direction of travel.
    pub grade: f64,
    /// What it really did in the last step.
    pub velocity: Velocity,
    /// As a share of a full battery.
    pub charge: f64,
    motors: Motors,
    command: Velocity,
    command_age_s: f64,
    standing_s: f64,
}

impl Robot {
    /// At its dock on level ground, and full.
    pub fn new(settings: Settings) -> Self {
        Self {
            energy: DISTANCE_ONLY,
            position: Point::new(settings.dock.position.x, settings.dock.position.y, 0.0),
            grade: 0.0,
            yaw: settings.dock.yaw,
            settings,
            velocity: Velocity::default(),
            charge: 1.0,
            motors: Motors::default(),
            command: Velocity::default(),
            command_age_s: 0.0,
            standing_s: 0.0,
        }
    }

    /// A velocity that is not finite stops the robot.
    pub fn command(&mut self, velocity: Velocity) {
        let is_finite = velocity.linear.is_finite() && velocity.angular.is_finite();
        (self.command, self.command_age_s) =
            (if is_finite { velocity } else { Velocity::default() }, 0.0);
    }

    /// Lets time pass. Obstacles are looked for only where the step ends; see [`MAX_STEP_S`].
    pub fn step(&mut self, seconds: f64) {
        let is_driven = self.command_age_s < VELOCITY_TIMEOUT_S && self.charge > 0.0;
        self.command_age_s += seconds;
        let wanted = if is_driven { self.command } else { Velocity::default() };
        self.motors.command(wanted, &self.settings);
        let Travel { run_m, turn_rad } = self.motors.advance(seconds, &self.settings);
        let turn_rad = match self.settings.turning_radius_m {
            0.0 => turn_rad,
            radius_m => turn_rad.clamp(-run_m.abs() / radius_m, run_m.abs() / radius_m),
        };
        self.velocity = Velocity { linear: run_m / seconds, angular: turn_rad / seconds };

        let (sin, cos) = (self.yaw + turn_rad / 2.0).sin_cos();
        let rise_m = self.grade * run_m.abs();
        let next = self.position + Vector3::new(cos * run_m, sin * run_m, rise_m);
        if self.settings.obstacles.iter().any(|disc| disc.blocks(self.position.xy(), next.xy())) {
            (self.velocity.linear, self.motors.velocity.linear) = (0.0, 0.0);
        } else {
            self.position = next;
            let Energy { drive_wh_per_m, climb_wh_per_m, .. } = self.energy;
            self.consume(drive_wh_per_m * run_m.hypot(rise_m) + climb_wh_per_m * rise_m.max(0.0));
        }
        self.yaw += turn_rad;

        self.standing_s =
            if self.velocity == Velocity::default() { self.standing_s + seconds } else { 0.0 };
        if self.is_plugged_in() {
            self.charge = (self.charge + seconds / self.settings.charge_time_s).min(1.0);
        }
    }

    /// How far the robot goes before a new command reaches its motors, and how fast it is then.
    pub(super) fn after_latency(&self) -> (Travel, Velocity) {
        let mut motors = self.motors.clone();
        (motors.advance(self.settings.latency_s, &self.settings), motors.velocity)
    }

    /// Takes energy, and `extra_drain` on top of it, from the battery.
    pub fn consume(&mut self, watt_hours: f64) {
        let capacity_wh = self.settings.battery_range_m * self.energy.drive_wh_per_m;
        let drained = watt_hours * (1.0 + self.settings.extra_drain) / capacity_wh;
        self.charge = (self.charge - drained).max(0.0);
    }

    pub fn is_plugged_in(&self) -> bool {
        self.standing_s >= PLUG_IN_S
            && (self.position.xy() - self.settings.dock.position).norm() <= DOCK_RADIUS_M
    }
}
