//! The parameters of `sim_robot`.

use nalgebra::Point2;
use serde::{Deserialize, Serialize};

use crate::parameters::Parameters;
use crate::parameters::table::{Descriptor, Table, parameter_table};
use crate::parameters::validation::{BadParameter, Result};

parameter_table! {
    /// `docs/reference/parameters.md` is generated from this.
    pub struct Settings {
        /// Where the robot starts and charges: x, y and yaw in `map`.
        dock: Dock = Dock::default();
        /// How far a full battery drives.
        battery_range_m: f64 = 1000.0, in 0.01..=1e9 => settable;
        /// With 0.3, each metre takes 30% more energy.
        extra_drain: f64 = 0.0, in 0.0..=100.0 => settable;
        /// The time to charge from empty to full.
        charge_time_s: f64 = 60.0, in 0.01..=1e9 => settable;
        /// How fast it gains speed. 0 is at once.
        acceleration_m_per_s2: f64 = 0.0, in 0.0..=100.0 => settable;
        /// How fast it loses speed. 0 is at once.
        braking_m_per_s2: f64 = 0.0, in 0.0..=100.0 => settable;
        /// How fast a turn begins and ends. 0 is at once.
        turn_acceleration_rad_per_s2: f64 = 0.0, in 0.0..=100.0 => settable;
        /// How long a command takes to reach the motors.
        latency_s: f64 = 0.0, in 0.0..=2.0 => settable;
        /// The radius of its tightest curve. With 0, it turns on the spot.
        turning_radius_m: f64 = 0.0, in 0.0..=100.0 => settable;
        /// The standard deviation of its reported position.
        pose_noise_m: f64 = 0.0, in 0.0..=10.0 => settable;
        /// The standard deviation of its reported heading.
        yaw_noise_rad: f64 = 0.0, in 0.0..=1.0 => settable;
        /// Round obstacles: x, y and radius of each, in one list.
        #[serde(with = "flat_list")]
        obstacles: Vec<Obstacle> = Vec::new() => settable;
        // Any faster, and the planner would take a step between two poses for a jump.
        /// Run this many times as fast. Stamps stay in real time, and there is no `/clock`.
        speedup: f64 = 1.0, in 1.0..=40.0 => settable;
        /// Follow `cmd_vel` and serve no action, so that Nav2 can drive it. It stops 0.5 s after
        /// the last message.
        use_cmd_vel: bool = false;
        /// Take `cmd_vel` as `TwistStamped`, as Nav2 sends it from Kilted on, and not as `Twist`.
        enable_stamped_cmd_vel: bool = false;
    }
}

impl Parameters for Settings {
    fn check_together(&self) -> Result<()> {
        let conflict = "speedup and use_cmd_vel do not go together, because a controller runs in real \
                        time; leave one out";
        if self.use_cmd_vel && self.speedup > 1.0 {
            Err(BadParameter::Conflict(conflict))
        } else {
            Ok(())
        }
    }

    fn check_read_only(name: &str, _: bool) -> Result<()> {
        Err(BadParameter::ReadOnly(name.to_owned()))
    }

    /// Says what to give, whatever was wrong: a type error would not explain the lists.
    fn refusal(descriptor: &Descriptor, _: BadParameter) -> BadParameter {
        let advice = match (descriptor.name, &descriptor.range) {
            (_, Some(range)) => format!("give a number from {} to {}", range.start(), range.end()),
            ("dock", _) => "give [x, y, yaw]".to_owned(),
            ("obstacles", _) => {
                "give x, y and a radius of 0 or more for each, all in one list".to_owned()
            }
            _ => "give true or false".to_owned(),
        };
        BadParameter::WrongValue(descriptor.name, advice)
    }

    fn warning_of_unknown(name: &str) -> Option<String> {
        let names: Vec<_> = Self::DESCRIPTORS.iter().map(|descriptor| descriptor.name).collect();
        Some(format!("unknown parameter {name} is ignored; there are {}", names.join(", ")))
    }
}

/// Where the robot starts and charges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "[f64; 3]", into = "[f64; 3]")]
pub struct Dock {
    pub position: Point2<f64>,
    pub yaw: f64,
}

impl From<[f64; 3]> for Dock {
    fn from([x, y, yaw]: [f64; 3]) -> Self {
        Self { position: Point2::new(x, y), yaw }
    }
}

impl From<Dock> for [f64; 3] {
    fn from(dock: Dock) -> Self {
        [dock.position.x, dock.position.y, dock.yaw]
    }
}

/// A disc that the robot's centre cannot enter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Obstacle {
    pub centre: Point2<f64>,
    pub radius: f64,
}

impl Obstacle {
    /// A robot on which an obstacle was put may still drive out of it.
    pub fn blocks(self, from: Point2<f64>, to: Point2<f64>) -> bool {
        (to - self.centre).norm() < self.radius.min((from - self.centre).norm())
    }
}

/// A ROS parameter cannot be a list of lists.
mod flat_list {
    use nalgebra::Point2;
    use serde::{Deserialize, Deserializer, Serializer, de};

    use super::Obstacle;

    pub fn serialize<S: Serializer>(discs: &[Obstacle], serializer: S) -> Result<S::Ok, S::Error> {
        serializer
            .collect_seq(discs.iter().flat_map(|disc| [disc.centre.x, disc.centre.y, disc.radius]))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Vec<Obstacle>, D::Error> {
        let numbers = Vec::<f64>::deserialize(deserializer)?;
        let (discs, rest) = numbers.as_chunks();
        if !rest.is_empty() || discs.iter().any(|&[_, _, radius]| radius < 0.0) {
            return Err(de::Error::custom("not a list of discs"));
        }
        Ok(discs
            .iter()
            .map(|&[x, y, radius]| Obstacle { centre: Point2::new(x, y), radius })
            .collect())
    }
}
