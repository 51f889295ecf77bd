//! The node's parameters: names, defaults and ranges, written once.

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::solver::Algorithm;

/// `config/planner.yaml` and `docs/node.md` explain each, and a test holds both against this.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(clippy::struct_excessive_bools, reason = "each is a parameter")]
pub struct Settings {
    #[serde(with = "by_name")]
    pub algorithm: Algorithm,
    pub time_limit_s: f64,
    pub field_file: String,
    pub corners_only: bool,
    pub budget_threshold: f64,
    pub switch_gain: f64,

    pub battery_range_m: f64,
    pub battery_capacity_wh: f64,
    pub battery_percentage_scale: f64,
    pub battery_reserve: f64,
    pub battery_timeout_s: f64,
    pub resume_charge: f64,

    pub robot_frame: String,
    pub pose_timeout_s: f64,
    pub max_offset_m: f64,
    pub max_jump_m: f64,
    pub arrival_tolerance_m: f64,

    pub drive: bool,
    pub leave_row: LeaveRow,
    pub controller_id: String,
    pub reverse_controller_id: String,
    pub goal_checker_id: String,
    pub leg_retries: u32,
    pub server_timeout_s: f64,
    pub stall_timeout_s: f64,
    pub halt_at_stops: bool,
    pub work_timeout_s: f64,
    pub state_file: String,

    pub use_sim_time: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LeaveRow {
    Reverse,
    Turn,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::default(),
            time_limit_s: 0.5,
            field_file: String::new(),
            corners_only: false,
            budget_threshold: 0.05,
            switch_gain: 0.05,
            battery_range_m: 0.0,
            battery_capacity_wh: 0.0,
            battery_percentage_scale: 1.0,
            battery_reserve: 0.15,
            battery_timeout_s: 10.0,
            resume_charge: 0.0,
            robot_frame: "base_link".to_owned(),
            pose_timeout_s: 0.5,
            max_offset_m: 0.5,
            max_jump_m: 0.5,
            arrival_tolerance_m: 0.2,
            drive: false,
            leave_row: LeaveRow::Reverse,
            controller_id: "FollowPath".to_owned(),
            reverse_controller_id: "ReversePath".to_owned(),
            goal_checker_id: String::new(),
            leg_retries: 2,
            server_timeout_s: 10.0,
            stall_timeout_s: 30.0,
            halt_at_stops: false,
            work_timeout_s: 30.0,
            state_file: String::new(),
            use_sim_time: false,
        }
    }
}

impl Settings {
    /// The defaults with `given` values on top, and a warning for each name that is no parameter.
    /// Those are no error, because a parameter file may serve several nodes.
    pub fn from_given(given: impl IntoIterator<Item = (String, Value)>) -> Result<(Self, Vec<String>)> {
        let (mut settings, mut warnings) = (Self::default(), Vec::new());
        let known = settings.values();
        for (name, value) in given {
            if known.contains_key(&name) {
                settings = settings.with(&name, value)?;
            } else if !name.starts_with("qos_overrides.") && name != "start_type_description_service" {
                let likeness = |other: &&String| (strsim::jaro_winkler(&name, other) * 1e3) as u32;
                let closest = known.keys().max_by_key(likeness).filter(|closest| likeness(closest) > 800);
                let hint = closest.map(|closest| format!("; did you mean {closest}?")).unwrap_or_default();
                warnings.push(format!("unknown parameter {name} is ignored{hint}"));
            }
        }
        Ok((settings, warnings))
    }

    /// Every parameter by name.
    pub fn values(&self) -> Map<String, Value> {
        match serde_json::to_value(self) {
            Ok(Value::Object(values)) => values,
            _ => Map::new(),
        }
    }

    /// These settings with one value changed. `5` and `5.0` are the same value.
    pub fn with(&self, name: &str, value: Value) -> Result<Self> {
        let mut values = self.values();
        let slot = values.get_mut(name).with_context(|| format!("there is no parameter {name}"))?;
        if let (true, Some(number)) = (slot.is_number(), value.as_f64()) {
            let (least, most) = range(name);
            ensure!(
                (least..=most).contains(&number),
                "parameter {name} is {number}; give a value from {least} to {most}"
            );
        }
        *slot = match value {
            Value::Null => bail!("parameter {name} has no usable value; give one like its default, {slot}"),
            Value::String(text) if text.contains('\0') => bail!("parameter {name} holds a NUL; give plain text"),
            _ => value.as_f64().filter(|number| number.fract() == 0.0).map_or(value, |whole| Value::from(whole as i64)),
        };
        serde_json::from_value(Value::Object(values)).with_context(|| format!("parameter {name}"))
    }
}

fn range(name: &str) -> (f64, f64) {
    match name {
        "budget_threshold" | "switch_gain" | "resume_charge" => (0.0, 1.0),
        "battery_reserve" => (0.0, 0.99),
        "leg_retries" => (0.0, 100.0),
        "time_limit_s" | "battery_range_m" | "battery_capacity_wh" | "work_timeout_s" => (0.0, 1e9),
        _ => (0.01, 1e9),
    }
}

mod by_name {
    use serde::{Deserialize, Deserializer, Serializer, de};

    use crate::solver::Algorithm;

    #[allow(clippy::trivially_copy_pass_by_ref, reason = "serde fixes the signature")]
    pub fn serialize<S: Serializer>(algorithm: &Algorithm, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(algorithm.name())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Algorithm, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}
