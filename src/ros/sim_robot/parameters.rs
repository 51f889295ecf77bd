//! The robot's [`Settings`] behind the ROS parameter services.

use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Result, ensure};
use r2r::indexmap::IndexMap;
use r2r::{Node, Parameter, ParameterValue, RosParams};
use tokio::sync::watch;

use crate::sim::settings::{Settings, Value};

const FIXED: [&str; 2] = ["dock", "use_cmd_vel"];

/// Reads the parameters given at start and serves them. The receiver has their latest values.
pub fn serve(node: &mut Node) -> Result<watch::Receiver<Settings>> {
    let mut settings = Settings::default();
    let names = settings.values().map(|(name, _)| name);
    for (name, given) in std::mem::take(&mut *node.params.lock().unwrap_or_else(PoisonError::into_inner)) {
        if names.contains(&name.as_str()) {
            settings = settings.with(&name, &from_ros(&given.value))?;
        } else {
            log::warn!("unknown parameter {name} is ignored; there are {}", names.join(", "));
        }
    }
    let (sender, receiver) = watch::channel(settings);
    tokio::spawn(node.make_derived_parameter_handler(Arc::new(Mutex::new(Served(sender))))?.0);
    Ok(receiver)
}

struct Served(watch::Sender<Settings>);

impl Served {
    fn changed(&self, name: &str, value: &ParameterValue) -> r2r::Result<Settings> {
        let changed = self.0.borrow().with(name, &from_ros(value)).and_then(|changed| {
            ensure!(!FIXED.contains(&name), "{name} is fixed while the robot runs; set it at start");
            Ok(changed)
        });
        changed.map_err(|error| r2r::Error::ParameterValueConv { name: name.to_owned(), msg: format!("{error:#}") })
    }
}

impl RosParams for Served {
    fn register_parameters(
        &mut self,
        _: &str,
        _: Option<Parameter>,
        all: &mut IndexMap<String, Parameter>,
    ) -> r2r::Result<()> {
        all.extend(self.0.borrow().values().map(|(name, value)| (name.to_owned(), Parameter::new(to_ros(value)))));
        Ok(())
    }

    fn get_parameter(&mut self, name: &str) -> r2r::Result<ParameterValue> {
        let found = self.0.borrow().values().into_iter().find(|(known, _)| *known == name);
        Ok(found.map_or(ParameterValue::NotSet, |(_, value)| to_ros(value)))
    }

    fn set_parameter(&mut self, name: &str, value: &ParameterValue) -> r2r::Result<()> {
        self.0.send_replace(self.changed(name, value)?);
        Ok(())
    }

    fn check_parameter(&self, name: &str, value: &ParameterValue) -> r2r::Result<()> {
        self.changed(name, value).map(drop)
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
