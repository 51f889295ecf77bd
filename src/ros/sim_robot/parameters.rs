//! The robot's [`Settings`] as ROS parameters.

use anyhow::{Result, ensure};
use r2r::{Node, ParameterValue};
use tokio::sync::watch;

use crate::ros::parameters::{self, Parameters};
use crate::sim::settings::{Settings, Value};

const FIXED: [&str; 2] = ["dock", "use_cmd_vel"];

/// Reads the parameters given at start and serves them. The receiver has their latest values.
pub fn serve(node: &mut Node) -> Result<watch::Receiver<Settings>> {
    let mut settings = Settings::default();
    let names = settings.values().map(|(name, _)| name);
    for (name, value) in parameters::given(node) {
        if names.contains(&name.as_str()) {
            settings = settings.with(&name, &from_ros(&value))?;
        } else {
            log::warn!("unknown parameter {name} is ignored; there are {}", names.join(", "));
        }
    }
    parameters::serve(node, settings)
}

impl Parameters for Settings {
    fn listed(&self) -> Vec<(String, ParameterValue)> {
        self.values().map(|(name, value)| (name.to_owned(), to_ros(value))).into()
    }

    fn changed(&self, name: &str, value: &ParameterValue) -> Result<Self> {
        let changed = self.with(name, &from_ros(value))?;
        ensure!(!FIXED.contains(&name), "{name} is fixed while the robot runs; set it at start");
        Ok(changed)
    }
}

fn from_ros(value: &ParameterValue) -> Value {
    match value {
        ParameterValue::Bool(flag) => Value::Flag(*flag),
        ParameterValue::Integer(number) => Value::Number(*number as f64),
        ParameterValue::Double(number) => Value::Number(*number),
        ParameterValue::IntegerArray(numbers) => Value::List(numbers.iter().map(|&number| number as f64).collect()),
        ParameterValue::DoubleArray(numbers) => Value::List(numbers.clone()),
        // `ros2 param set` sends [] as a list of flags.
        ParameterValue::BoolArray(flags) if flags.is_empty() => Value::List(Vec::new()),
        _ => Value::Other,
    }
}

fn to_ros(value: Value) -> ParameterValue {
    match value {
        Value::Flag(flag) => ParameterValue::Bool(flag),
        Value::Number(number) => ParameterValue::Double(number),
        Value::List(numbers) => ParameterValue::DoubleArray(numbers),
        Value::Other => ParameterValue::NotSet,
    }
}
