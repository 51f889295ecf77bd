//! The state file, which is JSON.

use anyhow::{Context, Result, bail};
use oasp_core::network::{RowId, Stretch};
use oasp_core::units::Seconds;
use oasp_core::walk::Task;
use serde::{Deserialize, Serialize};

use super::energy::EnergyV3;
use super::journal::{JournalV2, StopsV2, from_runs, to_runs};
use super::mission_state_v2::{StateV1, StateV2};
use super::situation::SituationV2;
use super::stretch::StretchV2;
use crate::storage::snapshot::{Phase, Snapshot, StaySnapshot, TaskSnapshot, TaskStage};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StateV3 {
    version: u64,
    field: String,
    phase: PhaseV3,
    going_home: bool,
    reward_collected: f64,
    situation: SituationV2,
    ahead: Vec<StretchV2>,
    before_jump: Option<[f64; 3]>,
    task: Option<TaskV3>,
    unconfirmed: StopsV2,
    stops_left: u32,
    fruitless_trips: f64,
    energy: EnergyV3,
    journal: Option<JournalV2>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
enum PhaseV3 {
    Idle,
    Paused,
    Driving { time: Option<f64>, waited_s: Option<f64> },
    Docked { paused: bool, waited_s: f64, has_charged: bool },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct TaskV3 {
    /// Counted from 0.
    row: usize,
    stop: usize,
    reward: f64,
    stage: StageV3,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
enum StageV3 {
    Working,
    Stowing { late: bool },
    Left { late: bool },
}

pub fn to_json(snapshot: &Snapshot) -> Result<Vec<u8>> {
    Ok(serde_json::to_vec(&StateV3::from(snapshot))?)
}

pub fn parse(bytes: &[u8]) -> Result<Snapshot> {
    let value: serde_json::Value = serde_json::from_slice(bytes).context("it is damaged")?;
    let snapshot = match value["version"].as_u64().context("it is damaged: it names no version")? {
        1 => serde_json::from_value::<StateV1>(value).map(Snapshot::from),
        2 => serde_json::from_value::<StateV2>(value).map(Snapshot::from),
        3 => serde_json::from_value::<StateV3>(value).map(Snapshot::from),
        version => bail!("it has version {version}, and this release reads versions 1 to 3"),
    };
    snapshot.context("it is damaged")
}

impl From<&Snapshot> for StateV3 {
    fn from(snapshot: &Snapshot) -> Self {
        Self {
            version: 3,
            field: snapshot.layout_digest.clone(),
            phase: match snapshot.phase {
                Phase::Idle => PhaseV3::Idle,
                Phase::Paused => PhaseV3::Paused,
                Phase::Driving { time, waited } => {
                    PhaseV3::Driving { time: time.map(|it| it.0), waited_s: waited.map(|it| it.0) }
                }
                Phase::Docked { is_paused, stay: StaySnapshot { waited, has_charged } } => {
                    PhaseV3::Docked { paused: is_paused, waited_s: waited.0, has_charged }
                }
            },
            going_home: snapshot.recalled,
            reward_collected: snapshot.reward_collected,
            situation: (&snapshot.situation).into(),
            ahead: snapshot.ahead.iter().map(StretchV2::from).collect(),
            before_jump: snapshot.before_jump.map(Into::into),
            task: snapshot.task.map(|TaskSnapshot { visit, stage }| TaskV3 {
                row: visit.stop.row.0,
                stop: visit.stop.number,
                reward: visit.reward,
                stage: match stage {
                    TaskStage::Working => StageV3::Working,
                    TaskStage::Stowing { is_late } => StageV3::Stowing { late: is_late },
                    TaskStage::Left { is_late } => StageV3::Left { late: is_late },
                },
            }),
            unconfirmed: to_runs(&snapshot.unconfirmed),
            stops_left: snapshot.stops_left as u32,
            fruitless_trips: snapshot.fruitless_trips,
            energy: snapshot.energy.into(),
            journal: snapshot.journal.as_ref().map(JournalV2::from),
        }
    }
}

impl From<StateV3> for Snapshot {
    fn from(state: StateV3) -> Self {
        Self {
            layout_digest: state.field,
            phase: match state.phase {
                PhaseV3::Idle => Phase::Idle,
                PhaseV3::Paused => Phase::Paused,
                PhaseV3::Driving { time, waited_s } => {
                    Phase::Driving { time: time.map(Seconds), waited: waited_s.map(Seconds) }
                }
                PhaseV3::Docked { paused, waited_s, has_charged } => {
                    let stay = StaySnapshot { waited: Seconds(waited_s), has_charged };
                    Phase::Docked { is_paused: paused, stay }
                }
            },
            recalled: state.going_home,
            reward_collected: state.reward_collected,
            situation: state.situation.into(),
            ahead: state.ahead.into_iter().map(Stretch::from).collect(),
            before_jump: state.before_jump.map(Into::into),
            task: state.task.map(|TaskV3 { row, stop, reward, stage }| TaskSnapshot {
                visit: Task { stop: RowId(row).stop(stop), reward },
                stage: match stage {
                    StageV3::Working => TaskStage::Working,
                    StageV3::Stowing { late } => TaskStage::Stowing { is_late: late },
                    StageV3::Left { late } => TaskStage::Left { is_late: late },
                },
            }),
            unconfirmed: from_runs(state.unconfirmed),
            stops_left: state.stops_left as usize,
            fruitless_trips: state.fruitless_trips,
            energy: state.energy.into(),
            journal: state.journal.map(Into::into),
        }
    }
}
