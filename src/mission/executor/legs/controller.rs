//! Holds the parameters of Nav2's controller server against ours, before the robot moves.
//!
//! These come from the controllers' source code. Only Regulated Pure Pursuit has been run.

use std::collections::BTreeMap;

use oasp_core::network::{Network, Track};
use serde_json::Value;

use crate::parameters::{LeaveRow, Settings};

const CONTROLLERS: &str = "controller_plugins";
const GOAL_CHECKERS: &str = "goal_checker_plugins";
const PROGRESS_CHECKERS: &str = "progress_checker_plugins";
const TOLERANCE: &str = "xy_goal_tolerance";
const YAW_TOLERANCE: &str = "yaw_goal_tolerance";
const PLUGIN: &str = "plugin";

#[derive(Clone, Copy, PartialEq)]
enum Skill {
    Reversing,
    /// Driving without a turn on the spot.
    Steering,
}

/// A value of a controller's parameter that takes a skill from it.
struct Limit {
    /// A part of the plugin's type. Where it is empty, the parameter alone tells, so that the limit
    /// also holds behind a Rotation Shim.
    plugin: &'static str,
    parameter: &'static str,
    holds: fn(&Value) -> bool,
    takes: Skill,
    /// What to give the controller instead.
    remedy: &'static str,
}

#[rustfmt::skip]
const LIMITS: [Limit; 12] = {
    use Skill::{Reversing, Steering};
    const ANOTHER_PLUGIN: &str = "the plugin from config/nav2_controller_car.yaml";
    const REVERSE_ONLY: &str = "`allow_reversing: true` and `use_rotate_to_heading: false`";
    const fn limit(plugin: &'static str, parameter: &'static str, holds: fn(&Value) -> bool, takes: Skill, remedy: &'static str) -> Limit {
        Limit { plugin, parameter, holds, takes, remedy }
    }
    [
        // Regulated Pure Pursuit and Vector Pursuit
        limit("", "allow_reversing", |it| it == false, Reversing, REVERSE_ONLY),
        limit("", "use_rotate_to_heading", |it| it == true, Steering, "`use_rotate_to_heading: false`"),
        limit("VectorPursuit", "use_rotate_to_heading", |it| it == true, Reversing, REVERSE_ONLY),
        // Graceful
        limit("", "allow_backward", |it| it == false, Reversing, "`allow_backward: true`"),
        limit("", "initial_rotation", |it| it == true, Reversing, "`initial_rotation: false`"),
        limit("", "initial_rotation", |it| it == true, Steering, "`initial_rotation: false`"),
        // DWB
        limit("", "min_vel_x", is_not_negative, Reversing, "a negative `min_vel_x`"),
        limit("DWB", PLUGIN, |_| true, Steering, ANOTHER_PLUGIN),
        // MPPI
        limit("", "vx_min", is_not_negative, Reversing, "a negative `vx_min`"),
        limit("", "motion_model", has_no_turning_radius, Steering, "`motion_model: Ackermann`"),
        // The shim turns the robot to face along its path, unless it goes by the yaw of the poses.
        limit("RotationShim", "use_path_orientations", |it| it != true, Reversing, "its `primary_controller` as `plugin`"),
        limit("RotationShim", PLUGIN, |_| true, Steering, "its `primary_controller` as `plugin`"),
    ]
};

fn is_not_negative(speed: &Value) -> bool {
    speed.as_f64().is_some_and(|speed| speed >= 0.0)
}

/// In both spellings: Lyrical's models are plugins, whose usual names are in lower case.
fn has_no_turning_radius(model: &Value) -> bool {
    matches!(model.as_str(), Some("DiffDrive" | "Omni" | "diff_drive" | "omni"))
}

/// Those of the server's parameters that matter to us. Whatever it has not told is not checked.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ControllerSetup(pub BTreeMap<String, Value>);

/// The plugins that a goal names.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plugins {
    pub forward: String,
    pub reverse: String,
    pub goal_checker: String,
    /// For a leg that must end with its heading.
    pub heading_checker: String,
    pub progress_checker: String,
}

impl ControllerSetup {
    pub fn matters(name: &str) -> bool {
        let last = name.rsplit('.').next().unwrap_or(name);
        [CONTROLLERS, GOAL_CHECKERS, PROGRESS_CHECKERS, TOLERANCE, YAW_TOLERANCE].contains(&last)
            || LIMITS.iter().any(|limit| limit.parameter == last)
    }

    /// A server with several checkers must be told which: the strictest goal checker, and the first
    /// progress checker.
    pub fn plugins(&self, settings: &Settings) -> Plugins {
        let several = |list| self.names(list).filter(|names| names.len() > 1).unwrap_or_default();
        let tolerance = |name: &str| self.tolerance_of(name).unwrap_or(f64::INFINITY);
        let strictest =
            several(GOAL_CHECKERS).into_iter().min_by(|a, b| tolerance(a).total_cmp(&tolerance(b)));
        let given = Some(settings.goal_checker_id.as_str()).filter(|name| !name.is_empty());
        let goal_checker = given.or(strictest).unwrap_or_default();
        let yaw = |name: &str| self.0.get(&format!("{name}.{YAW_TOLERANCE}"))?.as_f64();
        let fitting = several(GOAL_CHECKERS)
            .into_iter()
            .filter(|it| tolerance(it) <= settings.arrival_tolerance_m);
        let by_yaw =
            fitting.filter_map(|name| Some((name, yaw(name)?))).min_by(|a, b| a.1.total_cmp(&b.1));
        let first_checker = several(PROGRESS_CHECKERS).first().copied();
        Plugins {
            forward: settings.controller_id.clone(),
            reverse: settings.reverse_controller_id.clone(),
            goal_checker: goal_checker.to_owned(),
            heading_checker: by_yaw.map_or(goal_checker, |(name, _)| name).to_owned(),
            progress_checker: first_checker.unwrap_or_default().to_owned(),
        }
    }

    /// Every reason why a mission would fail with this server, each with the line to change.
    pub fn refusal(&self, settings: &Settings, network: &Network) -> Option<String> {
        let backs_out = backs_out(settings, network);
        let mut controllers = vec![settings.controller_id.as_str()];
        controllers.extend(backs_out.then_some(settings.reverse_controller_id.as_str()));
        controllers.dedup();
        let mut faults = vec![self.forward_fault(settings)];
        if backs_out {
            faults.push(self.reverse_fault(settings, network));
        }
        if network.steering().is_some() {
            faults.extend(controllers.iter().map(|name| self.steering_fault(name)));
        }
        faults.push(self.goal_checker_fault(settings, &controllers));
        let faults: Vec<_> = faults.into_iter().flatten().collect();
        let verdict = "Nav2's controller_server is not set up for this mission";
        (!faults.is_empty()).then(|| format!("{verdict}. {}", faults.join(". ")))
    }

    fn forward_fault(&self, settings: &Settings) -> Option<String> {
        let name = &settings.controller_id;
        let first = self.instead_of(name, CONTROLLERS)?;
        Some(format!("It has no controller {name:?}: give this node `controller_id: {first}`"))
    }

    fn steering_fault(&self, name: &str) -> Option<String> {
        let (name, remedy) = (self.controller(name), self.remedy(name, Skill::Steering)?);
        Some(format!(
            "With a turning_radius the robot cannot turn on the spot: give its {name} {remedy}"
        ))
    }

    fn reverse_fault(&self, settings: &Settings, network: &Network) -> Option<String> {
        let name = &settings.reverse_controller_id;
        let (file, other_way) = match network.steering() {
            Some(_) => ("nav2_controller_car.yaml", ""),
            None => (
                "nav2_controller.yaml",
                ", or give this node `leave_row: turn` if the robot can turn round in a row",
            ),
        };
        if self.instead_of(name, CONTROLLERS).is_some() {
            let list = self.names(CONTROLLERS)?.join(", ");
            return Some(format!(
                "It has no controller {name:?} to back out of rows: give it `{CONTROLLERS}: [{list}, {name}]` \
                 and that plugin from config/{file}{other_way}"
            ));
        }
        let (name, remedy) = (self.controller(name), self.remedy(name, Skill::Reversing)?);
        Some(format!("Its {name} cannot back out of rows: give that {remedy}{other_way}"))
    }

    /// `None` if nothing takes this skill from the controller.
    fn remedy(&self, controller: &str, skill: Skill) -> Option<String> {
        let is_type = |part| {
            let mut types = self.values_of(controller, PLUGIN).filter_map(Value::as_str);
            types.any(|name| name.contains(part))
        };
        let applies = |limit: &&Limit| {
            let value = self.values_of(controller, limit.parameter).next();
            (limit.plugin.is_empty() || is_type(limit.plugin))
                && (limit.holds)(value.unwrap_or(&Value::Null))
        };
        let limits = LIMITS.iter().filter(|limit| limit.takes == skill).filter(applies);
        let mut remedies: Vec<_> = limits.map(|limit| limit.remedy).collect();
        remedies.dedup();
        (!remedies.is_empty()).then(|| remedies.join(" and "))
    }

    fn goal_checker_fault(&self, settings: &Settings, controllers: &[&str]) -> Option<String> {
        let chosen = self.plugins(settings).goal_checker;
        let name = if chosen.is_empty() { *self.names(GOAL_CHECKERS)?.first()? } else { &chosen };
        if let Some(first) = self.instead_of(name, GOAL_CHECKERS) {
            return Some(format!(
                "It has no goal checker {name:?}: give this node `goal_checker_id: {first}`"
            ));
        }
        let (theirs, ours) = (self.tolerance_of(name)?, settings.arrival_tolerance_m);
        let needed = if theirs > ours { ours * 0.4 } else { theirs };
        // DWB has a tolerance of its own, within which it only turns on the spot.
        let own_tolerance = |name: &str| self.values_of(name, TOLERANCE).find_map(Value::as_f64);
        let stalls = |name: &&&str| own_tolerance(name).is_some_and(|own| own > needed);
        let stalling: Vec<_> =
            controllers.iter().filter(stalls).map(|name| self.controller(name)).collect();
        if theirs > ours {
            return Some(format!(
                "It stops the robot {theirs} m from its goal, but this node wants {ours} m: give its {} \
                 `{TOLERANCE}: {needed:.2}`, or this node `arrival_tolerance_m: {:.2}`",
                [&[name], &stalling[..]].concat().join(" and "),
                theirs + 0.1
            ));
        }
        (!stalling.is_empty()).then(|| {
            format!(
                "It stops driving before its {name} accepts the goal: give its {} `{TOLERANCE}: {theirs}`",
                stalling.join(" and ")
            )
        })
    }

    fn names(&self, list: &str) -> Option<Vec<&str>> {
        Some(self.0.get(list)?.as_array()?.iter().filter_map(Value::as_str).collect())
    }

    /// The first of a list that lacks this name. A server with one plugin takes an empty name for it.
    fn instead_of(&self, name: &str, list: &str) -> Option<&str> {
        let names = self.names(list)?;
        let is_known = names.contains(&name) || (name.is_empty() && names.len() == 1);
        names.first().copied().filter(|_| !is_known)
    }

    fn tolerance_of(&self, checker: &str) -> Option<f64> {
        self.0.get(&format!("{checker}.{TOLERANCE}"))?.as_f64()
    }

    /// The name that the server has for it.
    fn controller<'a>(&'a self, name: &'a str) -> &'a str {
        match self.names(CONTROLLERS).as_deref() {
            Some(&[only]) if name.is_empty() => only,
            _ => name,
        }
    }

    /// From Lyrical on, the controller behind a Rotation Shim has its parameters one level down.
    fn values_of(&self, controller: &str, parameter: &str) -> impl Iterator<Item = &Value> {
        let controller = self.controller(controller);
        let names =
            ["", "primary_controller."].map(|level| format!("{controller}.{level}{parameter}"));
        names.into_iter().filter_map(|name| self.0.get(&name))
    }
}

fn backs_out(settings: &Settings, network: &Network) -> bool {
    let tracks = network.tracks();
    let may_turn = |row| tracks.rules(Track::Row(row)).allows_turning();
    network.steering().is_some()
        || (settings.leave_row == LeaveRow::Reverse && tracks.rows.keys().any(may_turn))
}
