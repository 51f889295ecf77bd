//! Reads and sets the values of a [`Table`] by name, and refuses bad ones.

use std::ops::RangeInclusive;

use serde_json::{Map, Value};

use super::spelling;
use super::table::{Descriptor, Table};

#[derive(Debug, thiserror::Error)]
pub enum BadParameter {
    #[error("there is no parameter {0}")]
    Unknown(String),
    /// With a question for each name.
    #[error("{} If it is for another node, put it in that node's section", .0.join(" And "))]
    Misspelt(Vec<String>),
    #[error("{0} is fixed while the node runs; set it at start")]
    ReadOnly(String),
    #[error("parameter {name} is {number}; give a value from {} to {}", .range.start(), .range.end())]
    OutOfRange { name: &'static str, number: f64, range: RangeInclusive<f64> },
    /// Nothing, NaN, or a list for a single value.
    #[error("parameter {0} has no usable value; give one like its default, {1}")]
    Unusable(&'static str, Value),
    /// r2r panics on one.
    #[error("parameter {0} holds a NUL; give plain text")]
    HoldsNul(&'static str),
    /// With the cause, or what to give.
    #[error("parameter {0}: {1}")]
    WrongValue(&'static str, String),
    #[error("{0}")]
    Conflict(&'static str),
}

pub type Result<T> = std::result::Result<T, BadParameter>;

/// A table's values by name. An executable may override the last four methods, which hold its own
/// rules and wording.
pub trait Parameters: Table {
    /// As [`Self::from_given`], but refuses a near miss of a name: the robot would run without the
    /// value that its user believes it has. Other names pass, because a file may serve several nodes.
    fn from_user(given: Map<String, Value>) -> Result<(Self, Vec<String>)> {
        let refusal = |name: &String| {
            let known = Self::DESCRIPTORS.iter().map(|descriptor| descriptor.name);
            let meant = spelling::near_miss(name, known)?;
            Some(format!("there is no parameter {name}; did you mean {meant}?"))
        };
        let unknown = given.keys().filter(|name| Self::descriptor(name).is_err());
        let refusals: Vec<_> = unknown.filter_map(refusal).collect();
        if refusals.is_empty() {
            Self::from_given(given)
        } else {
            Err(BadParameter::Misspelt(refusals))
        }
    }

    /// The defaults with `given` values on top, and a warning for each name that is no parameter.
    /// Those are no error, because another release may have recorded them.
    fn from_given(given: impl IntoIterator<Item = (String, Value)>) -> Result<(Self, Vec<String>)> {
        let (mut settings, mut warnings) = (Self::default(), Vec::new());
        for (name, value) in given {
            if Self::descriptor(&name).is_ok() {
                settings = settings.with(&name, value)?;
            } else {
                warnings.extend(Self::warning_of_unknown(&name));
            }
        }
        Ok((settings, warnings))
    }

    fn descriptor(name: &str) -> Result<&'static Descriptor> {
        let found = Self::DESCRIPTORS.iter().find(|descriptor| descriptor.name == name);
        found.ok_or_else(|| BadParameter::Unknown(name.to_owned()))
    }

    /// Every parameter by name.
    fn values(&self) -> Map<String, Value> {
        match serde_json::to_value(self) {
            Ok(Value::Object(values)) => values,
            _ => Map::new(),
        }
    }

    /// These settings with one value changed. `5` and `5.0` are the same value.
    fn with(&self, name: &str, value: Value) -> Result<Self> {
        let descriptor = Self::descriptor(name)?;
        let changed: Self = replace(self.values(), descriptor, value)
            .map_err(|invalid| Self::refusal(descriptor, invalid))?;
        changed.check_together()?;
        Ok(changed)
    }

    /// The same while the executable runs, when read-only parameters are refused.
    fn with_at_run_time(&self, name: &str, value: Value) -> Result<Self> {
        let changed = self.with(name, value)?;
        if Self::descriptor(name)?.read_only {
            Self::check_read_only(name, changed != *self)?;
        }
        Ok(changed)
    }

    /// Rules that span several parameters.
    fn check_together(&self) -> Result<()> {
        Ok(())
    }

    /// The answer to setting a read-only parameter.
    fn check_read_only(name: &str, changes_value: bool) -> Result<()> {
        if changes_value { Err(BadParameter::ReadOnly(name.to_owned())) } else { Ok(()) }
    }

    fn refusal(_: &Descriptor, fault: BadParameter) -> BadParameter {
        fault
    }

    /// Passes over the names that ROS itself defines.
    fn warning_of_unknown(name: &str) -> Option<String> {
        let is_of_ros =
            name.starts_with("qos_overrides.") || name == "start_type_description_service";
        (!is_of_ros).then(|| format!("unknown parameter {name} is ignored"))
    }
}

fn replace<T: Table>(
    mut values: Map<String, Value>,
    descriptor: &Descriptor,
    value: Value,
) -> Result<T> {
    let name = descriptor.name;
    if let Some((range, number)) = descriptor.range.clone().zip(value.as_f64())
        && !range.contains(&number)
    {
        return Err(BadParameter::OutOfRange { name, number, range });
    }
    let current = &mut values[name];
    if value.is_null() || (value.is_array() && !current.is_array()) {
        return Err(BadParameter::Unusable(name, current.take()));
    }
    if value.as_str().is_some_and(|text| text.contains('\0')) {
        return Err(BadParameter::HoldsNul(name));
    }
    // serde reads an integer as a float, but no float as an integer.
    let whole = value.as_f64().filter(|number| number.fract() == 0.0);
    *current = whole.map_or(value, |whole| Value::from(whole as i64));
    serde_json::from_value(Value::Object(values))
        .map_err(|cause| BadParameter::WrongValue(name, cause.to_string()))
}
