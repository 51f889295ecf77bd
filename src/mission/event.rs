//! Everything that can happen to a mission.

use oasp_core::path::LegId;
use oasp_core::tasks::grid::{GridMessage, GridUpdate};
use oasp_core::units::{Cost, Seconds};

use crate::executor::legs::controller::ControllerSetup;
use crate::formats::mission_state::SavedState;
use crate::parameters::Settings;
use crate::planner::request::Solved;
use crate::work::assignment::Answer;
use crate::work::order::Order;

pub enum Event {
    /// From `reward_grid`.
    Grid(GridMessage),
    /// From `reward_grid_updates`.
    GridUpdate(GridUpdate),
    /// From `battery_budget`.
    Budget(Cost),
    /// From `battery_state`.
    Battery(BatteryMessage),
    /// From `load_level`.
    LoadLevel(f64),
    /// From `/tf` or `/tf_static`.
    Transforms {
        transforms: Vec<Transform>,
        is_static: bool,
    },
    Incident(Incident),
    /// The answer to [`Effect::Solve`](super::effect::Effect::Solve).
    Solved(Box<Solved>),
    /// The answer to each [`Effect::Save`](super::effect::Effect::Save), in order: it is on disk,
    /// a later one is, or writing has failed.
    Saved,
    /// Due every [`TICK_S`], after all input that has arrived. Time-outs are checked on this alone,
    /// so that input which only waited in a queue is never taken for silence.
    Tick,
}

pub const TICK_S: f64 = 0.05;

/// Of `power_supply_status`.
pub const STATUS_CHARGING: u8 = 1;
pub const STATUS_FULL: u8 = 4;

/// The fields of `sensor_msgs/BatteryState` that tell how full the battery is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct BatteryMessage {
    pub voltage: f32,
    pub current: f32,
    pub charge: f32,
    pub capacity: f32,
    pub design_capacity: f32,
    pub percentage: f32,
    /// Whether `power_supply_status` is [`STATUS_FULL`].
    pub is_full: bool,
    pub is_charging: bool,
    /// Many drivers never set it.
    pub present: bool,
}

/// A `geometry_msgs/TransformStamped`.
#[derive(Clone, Debug, PartialEq)]
pub struct Transform {
    pub stamp: f64,
    pub parent: String,
    pub child: String,
    pub translation: [f64; 3],
    /// A quaternion as x, y, z, w.
    pub rotation: [f64; 4],
}

/// An event that does not come from a topic. The node publishes each, so that a bag holds it.
#[derive(Clone, Debug, PartialEq)]
pub enum Incident {
    Command(Command),
    Call(Call),
    /// At start, after the state: the tasks of `task_file`, or none.
    TaskFile(Vec<Order>),
    /// The parameter `algorithm` was set.
    Algorithm(String),
    Goal {
        /// `None` stands for the latest leg.
        leg: Option<LegId>,
        news: GoalNews,
    },
    /// At start, if there is a state file: its content, or why it cannot be read.
    Restored(Result<Box<SavedState>, String>),
    SaveFailed(String),
    /// Writing works again.
    SaveRecovered,
    /// At start, after each change, and again now and then for a recorder that comes late.
    Configured(Box<Configuration>),
    /// The controller server's parameters were read, and differ from before.
    Controller(ControllerSetup),
    /// How a request to the docking server ended.
    Berthing(GoalNews),
    /// Nav2's collision monitor has begun, or ceased, to hold the robot because a sensor is silent.
    SensorLost(bool),
    /// The lifecycle has entered or left its active state.
    Active(bool),
    Shutdown,
}

/// All that a replay needs beside the bag.
#[derive(Clone, Debug, PartialEq)]
pub struct Configuration {
    pub settings: Settings,
    /// The text of the field file, unless it is large.
    pub field: Option<String>,
}

/// A call that has arguments.
#[derive(Clone, Debug, PartialEq)]
pub enum Call {
    ReportTask(Answer),
    AddTasks {
        orders: Vec<Order>,
        urgent: bool,
    },
    /// Rows and roads by name.
    SetLanes {
        close: Vec<String>,
        open: Vec<String>,
    },
    /// A goal of `run_mission`. It starts a mission, resumes one that is paused, or joins one that is
    /// under way. After a yes, the goal ends with the next [`Report`](super::effect::Effect::Report),
    /// or once the robot has [stopped for good](super::status::Status::needs_person).
    RunMission {
        fresh: bool,
        /// 0 is none.
        shift: Seconds,
    },
}

/// A call to one of the node's services that has no arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Start,
    Pause,
    Resume,
    GoHome,
    /// The work at the stop in hand is done.
    Done,
    Reset,
    Reopen,
    /// The robot is where TF says.
    Relocate,
}

/// What became of a goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GoalNews {
    /// There was no server to send it to.
    NotSent,
    Rejected,
    Accepted,
    Succeeded,
    /// With Nav2's error code; 0 if it gave none.
    Aborted(u16),
    Canceled,
    /// The server went away and left no result.
    Lost,
}
