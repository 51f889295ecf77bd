//! Everything that can happen to a mission.

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::request::Solved;
use super::saved::SavedMission;
use crate::rewards::grid::GridMessage;

pub enum Event {
    /// From `reward_grid`.
    Grid(GridMessage),
    /// From `battery_budget`.
    Budget(f64),
    /// From `battery_state`.
    Battery(BatteryMessage),
    /// From `/tf` or `/tf_static`.
    Transforms {
        transforms: Vec<Transform>,
        is_static: bool,
    },
    Incident(Incident),
    /// The answer to [`Effect::Solve`](super::effect::Effect::Solve).
    Solved(Box<Solved>),
    /// Due every [`TICK_S`], after all input that has arrived. Time-outs are checked on this alone,
    /// so that input which only waited in a queue is never taken for silence.
    Tick,
}

pub const TICK_S: f64 = 0.05;

/// The fields of `sensor_msgs/BatteryState` that tell how full the battery is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct BatteryMessage {
    pub voltage: f32,
    pub charge: f32,
    pub capacity: f32,
    pub percentage: f32,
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
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Incident {
    Command(Command),
    /// The parameter `algorithm` was set.
    Algorithm(String),
    Goal(GoalNews),
    /// At start, if there is a state file: its content, or why it cannot be read.
    Restored(Result<Box<SavedMission>, String>),
    SaveFailed(String),
    Shutdown,
}

/// A call to one of the node's services.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Command {
    Start,
    Pause,
    Resume,
    GoHome,
    /// The work at the stop in hand is done.
    Done,
    Reset,
}

/// News of the latest goal. There is never more than one, so it needs no id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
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

/// An incident as the text of a message on `mission_events`.
#[derive(Debug, Serialize, Deserialize)]
pub struct Record {
    version: u32,
    /// When it happened, on the node's clock.
    pub time: f64,
    pub event: Incident,
}

impl Record {
    const VERSION: u32 = 1;

    pub fn new(event: Incident, time: f64) -> Self {
        Self { version: Self::VERSION, time, event }
    }

    pub fn parse(text: &str) -> Result<Self> {
        let record: Self = serde_json::from_str(text).context("this is not a mission event of this release")?;
        ensure!(record.version == Self::VERSION, "mission event version {} needs a newer release", record.version);
        Ok(record)
    }
}
