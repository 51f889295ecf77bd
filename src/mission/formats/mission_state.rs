//! The state file, which is JSON.

use oasp_core::network::{Line, RowId, Stretch, Track};
use oasp_core::site::{MAX_STOPS, Site};
use oasp_core::tasks::Task;
use oasp_core::units::{Metres, Seconds};
use serde::{Deserialize, Serialize};

use super::energy::EnergySnapshot;
use super::journal::{JournalV2, StopsV2, from_runs};
use super::mission_state_v2::{StateV1, StateV2};
use super::situation::{ClosedPast, SituationV2, with_rows_closed};
use super::stretch::StretchV2;
use super::work::{BookV3, LoadV3, TaskV3};
use super::{FormatError, version_of};
use crate::storage::snapshot::{Phase, Snapshot, TaskSnapshot, TaskStage};
use crate::work::assignment::Assignment;
use crate::work::book::{TaskBook, TaskState};
use crate::work::learning::Corrections;
use crate::work::shift::Shift;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StateV3 {
    version: u64,
    field: String,
    #[serde(with = "PhaseV3")]
    phase: Phase,
    going_home: bool,
    reward_collected: f64,
    situation: SituationV2,
    ahead: Vec<StretchV2>,
    before_jump: Option<[f64; 3]>,
    task: Option<InHandV3>,
    /// It is only read, since `work` has these too.
    #[serde(default, skip_serializing)]
    unconfirmed: StopsV2,
    #[serde(default)]
    work: WorkV3,
    stops_left: u32,
    fruitless_trips: f64,
    energy: EnergySnapshot,
    journal: Option<JournalV2>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Phase", deny_unknown_fields, rename_all = "snake_case")]
enum PhaseV3 {
    Idle,
    Paused,
    Driving {
        time: Option<Seconds>,
        #[serde(rename = "waited_s")]
        waited: Option<Seconds>,
    },
    Docked {
        #[serde(rename = "paused")]
        is_paused: bool,
        #[serde(rename = "waited_s")]
        waited: Seconds,
        has_charged: bool,
    },
}

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct WorkV3 {
    has_grid: bool,
    tasks: BookV3,
    upcoming: Vec<TaskV3>,
    load: LoadV3,
    load_in_hand: f64,
    corrections: Corrections,
    shift: Option<ShiftV3>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ShiftV3 {
    length_s: Seconds,
    left_s: Seconds,
    /// On the node's clock.
    time: Seconds,
}

/// Rows and stations are counted from 0.
#[derive(Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields)]
enum InHandV3 {
    Task {
        row: usize,
        stop: usize,
        reward: f64,
        /// Of a listed task.
        id: Option<u32>,
        #[serde(with = "StageV3")]
        stage: TaskStage,
    },
    Refill {
        station: usize,
        number: u64,
        #[serde(with = "StageV3")]
        stage: TaskStage,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "TaskStage", deny_unknown_fields, rename_all = "snake_case")]
enum StageV3 {
    Working,
    Stowing { late: bool },
    Left { late: bool },
}

/// A state as it was read. What it says of places takes the site to make out.
#[derive(Clone, Debug, PartialEq)]
pub struct SavedState {
    pub snapshot: Snapshot,
    pub(super) closed_past: ClosedPast,
}

impl SavedState {
    pub fn on(self, site: &Site) -> Result<Snapshot, FormatError> {
        let (mut snapshot, network) = (self.snapshot, &site.network);
        if snapshot.layout_digest != site.layout_digest() {
            return Err(FormatError::OtherSite);
        }
        // The first release led the headland through the rows as they were listed, also to and fro.
        let place = &mut snapshot.situation.robot.place;
        if place.track == Track::Road(0.into())
            && site.road_names.is_empty()
            && !network.contains(*place)
        {
            let listed = Line::through(site.rows().iter().map(|row| row.line.vertex(0)).collect());
            if (Metres::ZERO..=listed.length()).contains(&place.along) {
                place.along = network.line(place.track).nearest(listed.point(place.along)).0;
            }
        }
        snapshot.situation = with_rows_closed(snapshot.situation, &self.closed_past, network)?;
        snapshot.belongs_to(site).then_some(snapshot).ok_or(FormatError::OtherPlaces)
    }
}

pub fn to_json(snapshot: &Snapshot) -> Vec<u8> {
    serde_json::to_vec(&StateV3::from(snapshot)).unwrap_or_default()
}

pub fn parse(bytes: &[u8]) -> Result<SavedState, FormatError> {
    Ok(match version_of(bytes)?.ok_or(FormatError::NoVersion)? {
        1 => serde_json::from_slice::<StateV1>(bytes)?.into(),
        2 => serde_json::from_slice::<StateV2>(bytes)?.into(),
        3 => serde_json::from_slice::<StateV3>(bytes)?.into(),
        version => return Err(FormatError::Version(version)),
    })
}

impl From<&SavedState> for StateV3 {
    fn from(saved: &SavedState) -> Self {
        let mut state = Self::from(&saved.snapshot);
        state.situation.closed_past.clone_from(&saved.closed_past);
        state
    }
}

impl From<&Snapshot> for StateV3 {
    fn from(snapshot: &Snapshot) -> Self {
        Self {
            version: 3,
            field: snapshot.layout_digest.clone(),
            phase: snapshot.phase,
            going_home: snapshot.recalled,
            reward_collected: snapshot.reward_collected,
            situation: (&snapshot.situation).into(),
            ahead: snapshot.ahead.iter().map(StretchV2::from).collect(),
            before_jump: snapshot.before_jump.map(Into::into),
            task: snapshot.task.map(|TaskSnapshot { assignment, stage }| match assignment {
                Assignment::Task(Task { stop, reward, entry }) => {
                    InHandV3::Task { row: stop.row.0, stop: stop.number, reward, id: entry, stage }
                }
                Assignment::Refill { station, number } => {
                    InHandV3::Refill { station, number, stage }
                }
            }),
            unconfirmed: StopsV2::new(),
            work: WorkV3 {
                has_grid: snapshot.has_grid,
                upcoming: snapshot.upcoming.iter().map(Into::into).collect(),
                load: (&snapshot.load).into(),
                load_in_hand: snapshot.load_in_hand,
                corrections: snapshot.corrections,
                shift: snapshot.shift.map(|(shift, time)| ShiftV3 {
                    length_s: shift.length,
                    left_s: shift.left,
                    time,
                }),
                tasks: (&snapshot.book).into(),
            },
            stops_left: snapshot.stops_left as u32,
            fruitless_trips: snapshot.fruitless_trips,
            energy: snapshot.energy,
            journal: snapshot.journal.as_ref().map(JournalV2::from),
        }
    }
}

impl From<StateV3> for SavedState {
    fn from(state: StateV3) -> Self {
        let work = state.work;
        let mut book = TaskBook::from(work.tasks);
        for stop in from_runs(state.unconfirmed).iter().take(MAX_STOPS) {
            book.set((stop, None), Some(TaskState::Unconfirmed));
        }
        let closed_past = state.situation.closed_past.clone();
        let snapshot = Snapshot {
            layout_digest: state.field,
            phase: state.phase,
            recalled: state.going_home,
            reward_collected: state.reward_collected,
            situation: state.situation.into(),
            ahead: state.ahead.into_iter().map(Stretch::from).collect(),
            before_jump: state.before_jump.map(Into::into),
            task: state.task.map(|in_hand| match in_hand {
                InHandV3::Task { row, stop, reward, id, stage } => {
                    let task = Task { stop: RowId(row).stop(stop), reward, entry: id };
                    TaskSnapshot { assignment: Assignment::Task(task), stage }
                }
                InHandV3::Refill { station, number, stage } => {
                    TaskSnapshot { assignment: Assignment::Refill { station, number }, stage }
                }
            }),
            load_in_hand: work.load_in_hand,
            upcoming: work.upcoming.into_iter().map(Into::into).collect(),
            book,
            load: work.load.into(),
            corrections: work.corrections,
            has_grid: work.has_grid,
            shift: work.shift.map(|it| (Shift { length: it.length_s, left: it.left_s }, it.time)),
            stops_left: state.stops_left as usize,
            fruitless_trips: state.fruitless_trips,
            energy: state.energy,
            journal: state.journal.map(Into::into),
        };
        Self { snapshot, closed_past }
    }
}
