//! One piece of work at a stop.

use crate::network::{Direction, Network, StopId};
use crate::units::Seconds;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Task {
    pub stop: StopId,
    pub reward: f64,
    /// Which of the listed tasks it is; in a plan, its index among the
    /// [entries](super::Tasks::entries). Without one, it is the task that the stop's reward stands for.
    pub entry: Option<u32>,
}

pub type TaskKey = (StopId, Option<u32>);

/// A task as one line of the user's list gives it. Several may share a stop.
#[derive(Clone, Debug, PartialEq)]
pub struct TaskEntry {
    pub stop: StopId,
    pub reward: f64,
    /// In place of the site's `per_task`.
    pub load: Option<f64>,
    /// In place of the site's `work_s`.
    pub work: Option<Seconds>,
    /// Looking into the row from its entrance.
    pub side: Option<Side>,
    /// A cell for each of the [kept columns](super::Tasks::kept_columns).
    pub labels: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

impl Task {
    /// The only task of a stop.
    pub fn new(stop: StopId, reward: f64) -> Self {
        Self { stop, reward, entry: None }
    }

    /// What tells it from every other task, whatever its reward.
    pub fn key(&self) -> TaskKey {
        (self.stop, self.entry)
    }

    pub fn is_required(&self, network: &Network) -> bool {
        network.rows()[self.stop.row].must_visit.binary_search(&self.stop.number).is_ok()
    }
}

impl Side {
    /// For a robot that faces this way along the row.
    pub fn seen(self, facing: Direction) -> Self {
        match (self, facing) {
            (side, Direction::Forward) => side,
            (Self::Left, Direction::Backward) => Self::Right,
            (Self::Right, Direction::Backward) => Self::Left,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Left => "left",
            Self::Right => "right",
        }
    }
}
