//! What the tool is asked to do, and what it answers.

use oasp_core::network::{Direction, Point, RowId, StopId};
use oasp_core::site::Site;
use oasp_core::tasks::{Side, Task};

use super::order::Labels;
use crate::planner::progress::Progress;

/// Listed tasks count from 1 and stay below this, and refills count on from it.
const FIRST_REFILL: u64 = 9_000_000_000;
/// The id of a grid's task is its row's number times this, plus its stop's.
const IDS_IN_A_ROW: u64 = 10_000_000_000;

/// Names a task or a refill, across plans and restarts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TaskId(pub u64);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Assignment {
    /// The entry of a listed task is its id.
    Task(Task),
    Refill {
        /// Its index among the site's stations.
        station: usize,
        /// How many refills were begun before it.
        number: u64,
    },
}

/// An assignment as the tool hears of it.
#[derive(Clone, Debug, PartialEq)]
pub struct Halt {
    pub id: TaskId,
    pub frame: String,
    /// Empty for a refill.
    pub row: String,
    pub stop: usize,
    pub point: Point,
    pub reward: f64,
    /// As the robot faces.
    pub side: Option<Side>,
    /// What a task is to use, or what a refill has to move.
    pub load: f64,
    /// Empty for a task.
    pub station: String,
    pub labels: Labels,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Outcome {
    Done,
    Failed,
    Skipped,
    /// The node cut the halt short.
    Interrupted,
    /// The tool may or may not have done its work.
    Unconfirmed,
}

/// A call of `report_task`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Answer {
    pub id: TaskId,
    /// As in the service: 0 is done, 1 failed and 2 skipped.
    pub outcome: u8,
    /// `None` is as planned.
    pub load: Option<f64>,
}

impl TaskId {
    pub fn of(stop: StopId, entry: Option<u32>) -> Self {
        Self(entry.map_or((stop.row.0 as u64 + 1) * IDS_IN_A_ROW + stop.number as u64, u64::from))
    }

    pub fn is_refill(self) -> bool {
        (FIRST_REFILL..IDS_IN_A_ROW).contains(&self.0)
    }

    /// Where a grid's task with this id would be.
    pub fn stop(self) -> Option<StopId> {
        let row = (self.0 / IDS_IN_A_ROW).checked_sub(1)?;
        Some(RowId(row as usize).stop((self.0 % IDS_IN_A_ROW) as usize))
    }
}

impl Outcome {
    /// The word in records.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

impl Assignment {
    pub fn id(self) -> TaskId {
        match self {
            Self::Task(task) => TaskId::of(task.stop, task.entry),
            Self::Refill { number, .. } => TaskId(FIRST_REFILL + number),
        }
    }

    pub fn task(self) -> Option<Task> {
        if let Self::Task(task) = self { Some(task) } else { None }
    }

    pub fn point(self, site: &Site) -> Point {
        match self {
            Self::Task(task) => site.network.point_of(task.stop),
            Self::Refill { station, .. } => site.network.point(site.stations()[station].place),
        }
    }

    /// As it stands in a sentence.
    pub fn label(self, site: &Site) -> String {
        match self {
            Self::Task(Task { stop, .. }) => {
                format!("stop {} of row {}", stop.number, site.rows()[stop.row].name)
            }
            Self::Refill { station, .. } => format!("station {}", site.stations()[station].name),
        }
    }

    /// For a robot that faces this way along the row.
    pub(crate) fn halt(self, facing: Direction, progress: &Progress) -> Halt {
        let (site, book) = (&progress.site, &progress.book);
        let of_both = Halt {
            id: self.id(),
            frame: site.frame.clone(),
            row: String::new(),
            stop: 0,
            point: self.point(site),
            reward: 0.0,
            side: None,
            load: progress.load.carried,
            station: String::new(),
            labels: Labels::default(),
        };
        match self {
            Self::Task(task) => Halt {
                row: site.rows()[task.stop.row].name.clone(),
                stop: task.stop.number,
                reward: task.reward,
                side: book.side_of(&task, site).map(|side| side.seen(facing)),
                load: book.usage_of(&task, site).load,
                labels: book.labels_of(&task),
                ..of_both
            },
            Self::Refill { station, .. } => {
                Halt { station: site.stations()[station].name.clone(), ..of_both }
            }
        }
    }
}
