//! The parameters of `planner_node`, and of a replay.

use oasp_core::units::{Metres, Seconds};
use oasp_solver::AlgorithmChoice;
use serde::{Deserialize, Serialize};

use super::table::parameter_table;
use super::validation::Parameters;

parameter_table! {
    /// `docs/reference/parameters.md` is generated from this, and a test holds
    /// `config/planner.yaml` against it.
    #[allow(clippy::struct_excessive_bools, reason = "each is a parameter")]
    pub struct Settings {
        /// `auto` is `optimal` with a field file, and `apx_mrc` without one. If the chosen
        /// algorithm cannot plan, the node warns and uses `optimal`.
        #[serde(with = "by_name")]
        algorithm: AlgorithmChoice = AlgorithmChoice::Auto => settable;
        /// After this time, `optimal` returns its best tour so far. 0 is no limit.
        time_limit_s: f64 = 0.5, in 0.0..=1e9 => settable;
        /// The path of the field file. Without it, each line of the reward grid is a row.
        field_file: String = String::new();
        /// Put only the corners into `planned_path`.
        corners_only: bool = false;
        /// Plan again when the budget differs from the expected one by this share.
        budget_threshold: f64 = 0.05, in 0.0..=1.0;
        /// The robot turns round for a new plan only if that raises the mission's reward by more
        /// than this share.
        switch_gain: f64 = 0.05, in 0.0..=1.0;

        /// A file of tasks, read at start as `oasp plan` reads it. It needs `field_file`. The node
        /// then needs no `reward_grid`.
        task_file: String = String::new();
        /// Its column that names the row. If empty, `row` is used.
        row_column: String = String::new();
        /// Its column that numbers the stop. If empty, `stop` is used.
        stop_column: String = String::new();
        /// Its column that holds the reward. If empty, `reward` is used.
        reward_column: String = String::new();
        /// Its column that holds what a task takes from the tank or puts into the cart.
        load_column: String = String::new();
        /// Its column that holds a task's seconds.
        work_column: String = String::new();
        /// Its column that says left or right, looking into the row.
        side_column: String = String::new();
        /// Its columns that become each task's `labels`, with commas between them.
        keep_column: String = String::new();

        /// How far a full battery drives. `battery_state` needs this, or the next parameter.
        battery_range_m: f64 = 0.0, in 0.0..=1e9;
        /// The energy of a full battery, for a field file with `energy`.
        battery_capacity_wh: f64 = 0.0, in 0.0..=1e9;
        /// The `percentage` of a full battery: usually 1 or 100.
        battery_percentage_scale: f64 = 1.0, in 0.01..=1e9;
        /// The share of a full charge that no plan may use.
        battery_reserve: f64 = 0.15, in 0.0..=0.99 => settable;
        /// The robot goes home after this time without `battery_state`.
        battery_timeout_s: f64 = 30.0, in 0.01..=1e9;
        /// Charge to this share at the dock, then go out again. 0 is off.
        resume_charge: f64 = 0.0, in 0.0..=1.0;

        /// The robot's TF frame.
        robot_frame: String = "base_link".to_owned();
        /// Stop when the pose is older than this.
        pose_timeout_s: f64 = 0.5, in 0.01..=1e9 => settable;
        /// Stop when the robot is this far beside its lane.
        max_offset_m: f64 = 0.5, in 0.01..=1e9;
        /// Stop when the pose jumps by this distance.
        max_jump_m: f64 = 0.5, in 0.01..=1e9 => settable;
        /// The robot has reached a goal or a stop when it is this near.
        arrival_tolerance_m: f64 = 0.2, in 0.01..=1e9 => settable;

        /// Drive the plan through Nav2.
        drive: bool = false;
        /// How the robot comes back from inside a row: `reverse` backs out, and `turn` turns round.
        leave_row: LeaveRow = LeaveRow::Reverse => settable;
        /// The `FollowPath` action of Nav2's `controller_server`.
        follow_path_action: String = "follow_path".to_owned();
        /// Nav2's controller for driving forwards.
        controller_id: String = "FollowPath".to_owned() => settable;
        /// Nav2's controller for driving backwards.
        reverse_controller_id: String = "ReversePath".to_owned() => settable;
        /// Nav2's goal checker. If empty, the strictest one is used.
        goal_checker_id: String = String::new() => settable;
        /// How often a failed goal is sent again.
        leg_retries: u32 = 2, in 0.0..=100.0;
        /// Stop when the action server is absent, inactive or silent for this time.
        server_timeout_s: f64 = 10.0, in 0.01..=1e9;
        /// A goal fails when the robot makes no progress for this time.
        stall_timeout_s: f64 = 30.0, in 0.01..=1e9 => settable;
        /// Wait this long at an obstacle before closing the lane. 0 is off.
        blocked_wait_s: f64 = 90.0, in 0.0..=1e9;
        /// Try a blocked lane again after this time. 0 is off.
        reopen_after_s: f64 = 180.0, in 0.0..=1e9;
        /// Continue the work if a fault clears within this time, and go home if it clears later.
        /// With 0, wait for a person.
        resume_within_s: f64 = 300.0, in 0.0..=1e9;
        /// Halt at each planned stop, publish `current_stop`, and wait for `report_task` or
        /// `done`.
        halt_at_stops: bool = false => settable;
        /// Interrupt the work after this time without an answer. 0 is no limit.
        work_timeout_s: f64 = 60.0, in 0.0..=1e9 => settable;
        /// The time that the tool gets to stow after `interrupted_stop`.
        stow_time_s: f64 = 5.0, in 0.0..=1e9 => settable;
        /// The dock's name in Nav2's docking server. If empty, that server is not used.
        dock_id: String = String::new();
        /// The plugin of that dock. If empty, it is read from the docking server.
        dock_type: String = String::new();
        /// Where the mission is saved. If empty, a driving node saves under
        /// `$ROS_HOME/oasp_planner/`.
        state_file: String = String::new();
        /// Where reports are written. If empty, `reports/` beside the state file is used.
        report_folder: String = String::new();

        /// Become active at start. Set it to false under a lifecycle manager.
        autostart: bool = true;
        /// Take the time from `/clock`.
        use_sim_time: bool = false;
    }
}

impl Parameters for Settings {}

impl Settings {
    pub(crate) fn arrival_tolerance(&self) -> Metres {
        Metres(self.arrival_tolerance_m)
    }

    /// How far from a stop, a station or the dock a robot may stand, and still be there.
    pub(crate) fn halt_tolerance_m(&self) -> f64 {
        self.arrival_tolerance_m * 1.5
    }

    /// Whether the robot may go on after a fault without a person.
    pub(crate) fn recovers(&self) -> bool {
        self.resume_within_s > 0.0
    }
}

/// For a time that 0 turns off.
pub(crate) fn unless_off(seconds: f64) -> Option<Seconds> {
    (seconds > 0.0).then_some(Seconds(seconds))
}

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
