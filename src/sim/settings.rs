//! The parameters of `sim_robot`: names, defaults and ranges.

use anyhow::{Context, Result, bail, ensure};
use nalgebra::Point2;

/// `docs/nav2.md` explains each.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub dock: Point2<f64>,
    pub dock_yaw: f64,
    pub battery_range_m: f64,
    pub extra_drain: f64,
    pub charge_time_s: f64,
    pub obstacles: Vec<Obstacle>,
    pub speedup: f64,
    pub use_cmd_vel: bool,
}

/// A disc that the robot's centre cannot enter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Obstacle {
    pub centre: Point2<f64>,
    pub radius: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Flag(bool),
    Number(f64),
    List(Vec<f64>),
    Other,
}

impl Obstacle {
    /// A robot on which an obstacle was put may still drive out of it.
    pub fn blocks(self, from: Point2<f64>, to: Point2<f64>) -> bool {
        (to - self.centre).norm() < self.radius.min((from - self.centre).norm())
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            dock: Point2::origin(),
            dock_yaw: 0.0,
            battery_range_m: 1000.0,
            extra_drain: 0.0,
            charge_time_s: 60.0,
            obstacles: Vec::new(),
            speedup: 1.0,
            use_cmd_vel: false,
        }
    }
}

impl Settings {
    pub fn values(&self) -> [(&'static str, Value); 7] {
        let obstacles = self.obstacles.iter().flat_map(|disc| [disc.centre.x, disc.centre.y, disc.radius]);
        [
            ("dock", Value::List(vec![self.dock.x, self.dock.y, self.dock_yaw])),
            ("battery_range_m", Value::Number(self.battery_range_m)),
            ("extra_drain", Value::Number(self.extra_drain)),
            ("charge_time_s", Value::Number(self.charge_time_s)),
            ("obstacles", Value::List(obstacles.collect())),
            ("speedup", Value::Number(self.speedup)),
            ("use_cmd_vel", Value::Flag(self.use_cmd_vel)),
        ]
    }

    /// These settings with one value changed.
    pub fn with(&self, name: &str, value: &Value) -> Result<Self> {
        let mut changed = self.clone();
        changed.set(name, value).with_context(|| format!("parameter {name}"))?;
        ensure!(
            !changed.use_cmd_vel || changed.speedup <= 1.0,
            "speedup and use_cmd_vel do not go together, because a controller runs in real time; leave one out"
        );
        Ok(changed)
    }

    fn set(&mut self, name: &str, value: &Value) -> Result<()> {
        match (name, value) {
            ("dock", _) => {
                let Some(&[[x, y, yaw]]) = value.triples() else { bail!("give [x, y, yaw]") };
                (self.dock, self.dock_yaw) = (Point2::new(x, y), yaw);
            }
            ("battery_range_m", _) => self.battery_range_m = value.number(0.01, 1e9)?,
            ("extra_drain", _) => self.extra_drain = value.number(0.0, 100.0)?,
            ("charge_time_s", _) => self.charge_time_s = value.number(0.01, 1e9)?,
            ("obstacles", _) => {
                let discs = value.triples().filter(|discs| discs.iter().all(|&[_, _, radius]| radius >= 0.0));
                let discs = discs.context("give x, y and a radius of 0 or more for each, all in one list")?;
                self.obstacles =
                    discs.iter().map(|&[x, y, radius]| Obstacle { centre: Point2::new(x, y), radius }).collect();
            }
            // Any faster, and the planner would take a step between two poses for a jump.
            ("speedup", _) => self.speedup = value.number(1.0, 40.0)?,
            ("use_cmd_vel", Value::Flag(flag)) => self.use_cmd_vel = *flag,
            ("use_cmd_vel", _) => bail!("give true or false"),
            _ => bail!("there is no such parameter"),
        }
        Ok(())
    }
}

impl Value {
    fn number(&self, least: f64, most: f64) -> Result<f64> {
        match self {
            Self::Number(number) if (least..=most).contains(number) => Ok(*number),
            _ => bail!("give a number from {least} to {most}"),
        }
    }

    fn triples(&self) -> Option<&[[f64; 3]]> {
        let Self::List(numbers) = self else { return None };
        let (triples, rest) = numbers.as_chunks();
        (rest.is_empty() && numbers.iter().all(|number| number.is_finite())).then_some(triples)
    }
}
