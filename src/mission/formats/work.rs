//! Tasks, their states, the load and visits, as the formats hold them from version 3 on.
//!
//! Rows and stations are counted from 0. A state may hold thousands of tasks and visits, so those
//! are arrays without keys.

use std::collections::BTreeMap;
use std::sync::Arc;

use oasp_core::network::RowId;
use oasp_core::tasks::{Side, Task};
use oasp_core::units::Seconds;
use serde::{Deserialize, Serialize};

use crate::history::visit::Visit;
use crate::work::assignment::{Assignment, Outcome};
use crate::work::book::{TaskBook, TaskState};
use crate::work::load::LoadAccount;
use crate::work::order::{ListedTask, Order, Origin};

type Labels = Vec<(String, String)>;

/// Its row, stop and reward, and the id of a listed one.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct TaskV3(usize, usize, f64, Option<u32>);

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct BookV3 {
    /// By id.
    listed: BTreeMap<u32, ListedV3>,
    /// Each with its row, its stop, and the id of a listed task.
    states: Vec<(usize, usize, Option<u32>, StateV3)>,
    last_id: u32,
    done: usize,
}

/// Its row, stop, reward, side, load, seconds of work, origin and labels.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct ListedV3(
    usize,
    usize,
    f64,
    Option<SideV3>,
    Option<f64>,
    Option<Seconds>,
    #[serde(with = "OriginV3")] Origin,
    Labels,
);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SideV3 {
    Left,
    Right,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Origin", rename_all = "snake_case")]
enum OriginV3 {
    File,
    Order,
    UrgentOrder,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StateV3 {
    Retry,
    Done,
    Failed,
    Skipped,
    Unconfirmed,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct LoadV3 {
    carried: f64,
    has_worked: bool,
    refills: u64,
    /// For each station.
    failures: BTreeMap<usize, u32>,
    excess: f64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub(super) enum AssignmentV3 {
    Task(TaskV3),
    Refill { station: usize, number: u64 },
}

/// Its task or refill, outcome, whether the tool reported that, amount, start, duration, point, side
/// and labels.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct VisitV3(
    AssignmentV3,
    #[serde(with = "OutcomeV3")] Outcome,
    bool,
    Option<f64>,
    Seconds,
    Seconds,
    [f64; 3],
    Option<SideV3>,
    Labels,
);

#[derive(Serialize, Deserialize)]
#[serde(remote = "Outcome", rename_all = "snake_case")]
enum OutcomeV3 {
    Done,
    Failed,
    Skipped,
    Interrupted,
    Unconfirmed,
}

/// As it was asked for, whether it is valid or not.
#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct OrderV3 {
    row: String,
    stop: usize,
    reward: f64,
    #[serde(skip_serializing_if = "String::is_empty")]
    side: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    load: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    work_s: Option<Seconds>,
    #[serde(skip_serializing_if = "String::is_empty")]
    station: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    labels: Labels,
}

/// JSON has no NaN and no infinity. A call with this number is refused as one with those is.
pub(super) fn finite(number: f64) -> f64 {
    if number.is_finite() { number } else { f64::MIN }
}

fn to_side(side: Option<Side>) -> Option<SideV3> {
    side.map(|side| if side == Side::Left { SideV3::Left } else { SideV3::Right })
}

fn from_side(side: Option<SideV3>) -> Option<Side> {
    side.map(|side| if side == SideV3::Left { Side::Left } else { Side::Right })
}

impl From<&Task> for TaskV3 {
    fn from(task: &Task) -> Self {
        Self(task.stop.row.0, task.stop.number, task.reward, task.entry)
    }
}

impl From<TaskV3> for Task {
    fn from(TaskV3(row, stop, reward, entry): TaskV3) -> Self {
        Self { stop: RowId(row).stop(stop), reward, entry }
    }
}

impl From<Assignment> for AssignmentV3 {
    fn from(assignment: Assignment) -> Self {
        match assignment {
            Assignment::Task(task) => Self::Task((&task).into()),
            Assignment::Refill { station, number } => Self::Refill { station, number },
        }
    }
}

impl From<AssignmentV3> for Assignment {
    fn from(assignment: AssignmentV3) -> Self {
        match assignment {
            AssignmentV3::Task(task) => Self::Task(task.into()),
            AssignmentV3::Refill { station, number } => Self::Refill { station, number },
        }
    }
}

/// After a restart, a task that was being saved is open, and one that was postponed is due.
impl From<&TaskBook> for BookV3 {
    fn from(book: &TaskBook) -> Self {
        let listed = book.listed.iter().map(|(&id, task)| {
            let ListedTask { stop, reward, side, load, work, origin, .. } = **task;
            let labels = task.labels.to_vec();
            (
                id,
                ListedV3(
                    stop.row.0,
                    stop.number,
                    reward,
                    to_side(side),
                    load,
                    work,
                    origin,
                    labels,
                ),
            )
        });
        let states = book.states.iter().filter_map(|(&(stop, id), state)| {
            let state = match state {
                TaskState::Unsaved => return None,
                TaskState::Postponed(_) | TaskState::Retry => StateV3::Retry,
                TaskState::Done => StateV3::Done,
                TaskState::Failed => StateV3::Failed,
                TaskState::Skipped => StateV3::Skipped,
                TaskState::Unconfirmed => StateV3::Unconfirmed,
            };
            Some((stop.row.0, stop.number, id, state))
        });
        Self {
            listed: listed.collect(),
            states: states.collect(),
            last_id: book.last_id,
            done: book.done,
        }
    }
}

impl From<BookV3> for TaskBook {
    fn from(BookV3 { listed, states, last_id, done }: BookV3) -> Self {
        let last_id = listed.keys().copied().fold(last_id, u32::max);
        let listed = listed.into_iter().map(|(id, task)| {
            let ListedV3(row, stop, reward, side, load, work, origin, labels) = task;
            let (stop, side, labels) = (RowId(row).stop(stop), from_side(side), labels.into());
            (id, Arc::new(ListedTask { stop, reward, side, load, work, labels, origin }))
        });
        let states = states.into_iter().map(|(row, stop, id, state)| {
            let state = match state {
                StateV3::Retry => TaskState::Retry,
                StateV3::Done => TaskState::Done,
                StateV3::Failed => TaskState::Failed,
                StateV3::Skipped => TaskState::Skipped,
                StateV3::Unconfirmed => TaskState::Unconfirmed,
            };
            ((RowId(row).stop(stop), id), state)
        });
        Self { listed: listed.collect(), states: states.collect(), last_id, done }
    }
}

impl From<&LoadAccount> for LoadV3 {
    fn from(load: &LoadAccount) -> Self {
        let LoadAccount { carried, has_worked, refills, excess, .. } = *load;
        Self { carried, has_worked, refills, failures: load.failures.clone(), excess }
    }
}

impl From<LoadV3> for LoadAccount {
    fn from(LoadV3 { carried, has_worked, refills, failures, excess }: LoadV3) -> Self {
        Self { carried: carried.max(0.0), has_worked, refills, failures, excess, ..Self::default() }
    }
}

/// To a millisecond and a millimetre.
impl From<&Visit> for VisitV3 {
    fn from(visit: &Visit) -> Self {
        let round = |number: f64| (number * 1e3).round() / 1e3;
        Self(
            visit.assignment.into(),
            visit.outcome,
            visit.is_reported,
            visit.amount,
            Seconds(round(visit.began.0)),
            Seconds(round(visit.duration.0)),
            visit.point.map(round).into(),
            to_side(visit.side),
            visit.labels.to_vec(),
        )
    }
}

impl From<VisitV3> for Visit {
    fn from(visit: VisitV3) -> Self {
        let VisitV3(assignment, outcome, is_reported, amount, began, duration, point, side, labels) =
            visit;
        Self {
            assignment: assignment.into(),
            outcome,
            is_reported,
            amount,
            began,
            duration,
            point: point.into(),
            side: from_side(side),
            labels: labels.into(),
        }
    }
}

impl From<Order> for OrderV3 {
    fn from(Order { row, stop, reward, side, load, work, station, labels }: Order) -> Self {
        Self {
            row,
            stop,
            reward: finite(reward),
            side,
            load: load.map(finite),
            work_s: work,
            station,
            labels,
        }
    }
}

impl From<OrderV3> for Order {
    fn from(OrderV3 { row, stop, reward, side, load, work_s, station, labels }: OrderV3) -> Self {
        Self { row, stop, reward, side, load, work: work_s, station, labels }
    }
}
