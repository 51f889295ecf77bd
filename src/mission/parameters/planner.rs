//! The parameters of `planner_node`, and of a replay.

use oasp_solver::AlgorithmChoice;
use serde::{Deserialize, Serialize};

use super::table::parameter_table;
use super::validation::Parameters;

parameter_table! {
    /// Tests hold `config/planner.yaml` and `docs/node.md` against this.
    #[allow(clippy::struct_excessive_bools, reason = "each is a parameter")]
    pub struct Settings {
        /// The algorithm that plans. `auto` is `apx_mrc` on a single-access field, and `optimal` on
        /// any other. Where another cannot plan, `optimal` stands in, with a warning.
        #[serde(with = "by_name")]
        algorithm: AlgorithmChoice = AlgorithmChoice::Auto => settable;
        /// When `optimal` settles for its best tour so far; 0 is no limit.
        time_limit_s: f64 = 0.5, in 0.0..=1e9 => settable;
        /// The field file. Without it the grid is the aisle graph.
        field_file: String = String::new();
        /// Only corners in `planned_path`.
        corners_only: bool = false;
        /// Replan when the budget is this share off what the plan expects.
        budget_threshold: f64 = 0.05, in 0.0..=1.0;
        /// A robot that is out turns round only for more than this share of the reward collected
        /// and planned.
        switch_gain: f64 = 0.05, in 0.0..=1.0;

        /// Metres on a full charge. 0 is not given: `battery_state` is then refused.
        battery_range_m: f64 = 0.0, in 0.0..=1e9;
        /// Wh in a full charge, in place of `battery_range_m` for a field that prices energy.
        battery_capacity_wh: f64 = 0.0, in 0.0..=1e9;
        /// What `percentage` reads when the battery is full.
        battery_percentage_scale: f64 = 1.0, in 0.01..=1e9;
        /// The share of a full charge that no plan may use. With `drive` and no gauge: of
        /// `battery_budget`.
        battery_reserve: f64 = 0.15, in 0.0..=0.99 => settable;
        /// A robot that is out goes home after this long without `battery_state`.
        battery_timeout_s: f64 = 30.0, in 0.01..=1e9;
        /// Wait at the dock for this share of a full charge, then go out for what is left; 0 is
        /// off.
        resume_charge: f64 = 0.0, in 0.0..=1.0;

        /// The robot's TF frame.
        robot_frame: String = "base_link".to_owned();
        /// Stop when TF is older than this.
        pose_timeout_s: f64 = 0.5, in 0.01..=1e9 => settable;
        /// Stop when the robot is this far beside its line.
        max_offset_m: f64 = 0.5, in 0.01..=1e9;
        /// Stop when the pose moves this much further than the robot can have driven.
        max_jump_m: f64 = 0.5, in 0.01..=1e9 => settable;
        /// How near a leg's end or a stop counts as there.
        arrival_tolerance_m: f64 = 0.2, in 0.01..=1e9 => settable;

        /// Drive the plan through Nav2.
        drive: bool = false;
        /// Where the plan turns inside a row: `reverse` backs out to the next road, `turn` turns
        /// round.
        leave_row: LeaveRow = LeaveRow::Reverse => settable;
        /// The `FollowPath` action. Its parameters are read from the `controller_server` beside it.
        follow_path_action: String = "follow_path".to_owned();
        /// Nav2's controller for forward legs.
        controller_id: String = "FollowPath".to_owned() => settable;
        /// Nav2's controller for reverse legs.
        reverse_controller_id: String = "ReversePath".to_owned() => settable;
        /// Nav2's goal checker. If empty: its strictest.
        goal_checker_id: String = String::new() => settable;
        /// How often a failed leg is tried again.
        leg_retries: u32 = 2, in 0.0..=100.0;
        /// Stop when the action server is absent, inactive or silent for this long.
        server_timeout_s: f64 = 10.0, in 0.01..=1e9;
        /// A leg fails when the robot gets no further for this long.
        stall_timeout_s: f64 = 30.0, in 0.01..=1e9 => settable;
        /// Wait and try again for this long before a lane counts as blocked; 0 is off.
        blocked_wait_s: f64 = 90.0, in 0.0..=1e9;
        /// A blocked lane may be tried again after this long; 0 is off.
        reopen_after_s: f64 = 180.0, in 0.0..=1e9;
        /// Go on with the work if a fault clears within this time, and go home if it clears later.
        /// 0: wait for a person.
        resume_within_s: f64 = 300.0, in 0.0..=1e9;
        /// Halt at each planned stop, publish it, and wait for `done`.
        halt_at_stops: bool = false => settable;
        /// Cut a halt short after this long without `done`; 0 is no limit.
        work_timeout_s: f64 = 60.0, in 0.0..=1e9 => settable;
        /// How long a tool has to stow when its halt is cut short.
        stow_time_s: f64 = 5.0, in 0.0..=1e9 => settable;
        /// The dock that Nav2's docking server docks the robot at, and undocks it from; empty is
        /// off.
        dock_id: String = String::new();
        /// The plugin of that dock. If empty: as the docking server's parameters give it.
        dock_type: String = String::new();
        /// Where the mission is saved. If empty: under `$ROS_HOME/oasp_planner/` with `drive`, else
        /// nowhere.
        state_file: String = String::new();
        /// Where the report of each mission goes. If empty: `reports/` beside the state file.
        report_folder: String = String::new();

        /// Come up active. Set it to false under a lifecycle manager.
        autostart: bool = true;
        /// Take the time from `/clock`.
        use_sim_time: bool = false;
    }
}

impl Parameters for Settings {}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LeaveRow {
    Reverse,
    Turn,
}

mod by_name {
    use oasp_solver::AlgorithmChoice;
    use serde::{Deserialize, Deserializer, Serializer, de};

    #[allow(clippy::trivially_copy_pass_by_ref, reason = "serde fixes the signature")]
    pub fn serialize<S: Serializer>(
        algorithm: &AlgorithmChoice,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(algorithm.name())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<AlgorithmChoice, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}
