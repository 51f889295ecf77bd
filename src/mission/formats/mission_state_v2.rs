//! The state files of versions 1 and 2, which are only read.

use oasp_core::network::Stretch;
use oasp_core::units::{Cost, Seconds};
use serde::Deserialize;

use super::energy::{BudgetSnapshot, ChargeSnapshot, EnergySnapshot, Learnt};
use super::journal::JournalV2;
use super::mission_state::SavedState;
use super::situation::{SituationV1, SituationV2};
use super::stretch::StretchV2;
use crate::storage::snapshot::{Phase, Snapshot};

/// In full charges: what the model counted for beside the sums of version 1.
const PRIOR: f64 = 0.03;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StateV1 {
    #[serde(rename = "version")]
    _version: u64,
    field: String,
    under_way: bool,
    going_home: bool,
    reward_collected: f64,
    situation: SituationV1,
    supply: SupplyV1,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StateV2 {
    #[serde(rename = "version")]
    _version: u64,
    field: String,
    under_way: bool,
    going_home: bool,
    reward_collected: f64,
    situation: SituationV2,
    supply: SupplyV1,
    /// Without it, a mission that is under way is paused.
    phase: Option<PhaseV2>,
    learnt: Option<Learnt>,
    work_time_s: Option<Seconds>,
    charge: Option<ChargeSnapshot>,
    journal: Option<JournalV2>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
struct SupplyV1 {
    budget: Option<Cost>,
    spent_of_budget: Cost,
    consumption: ConsumptionV1,
}

#[derive(Clone, Copy, Deserialize)]
struct ConsumptionV1 {
    modelled: f64,
    measured: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
enum PhaseV2 {
    Driving { time: Seconds, ahead: Vec<StretchV2>, waited_s: Option<Seconds> },
    Docked { paused: bool },
}

impl From<StateV1> for SavedState {
    fn from(state: StateV1) -> Self {
        let StateV1 { field, under_way, going_home, reward_collected, situation, supply, .. } =
            state;
        Self::from(StateV2 {
            _version: 2,
            field,
            under_way,
            going_home,
            reward_collected,
            situation: situation.into(),
            supply,
            phase: None,
            learnt: None,
            work_time_s: None,
            charge: None,
            journal: None,
        })
    }
}

impl From<StateV2> for SavedState {
    fn from(state: StateV2) -> Self {
        let (phase, ahead) = match state.phase {
            _ if !state.under_way => (Phase::Idle, Vec::new()),
            None => (Phase::Paused, Vec::new()),
            Some(PhaseV2::Driving { time, ahead, waited_s }) => {
                (Phase::Driving { time: Some(time), waited: waited_s }, ahead)
            }
            Some(PhaseV2::Docked { paused: is_paused }) => {
                (Phase::Docked { is_paused, waited: Seconds::ZERO, has_charged: false }, Vec::new())
            }
        };
        let SupplyV1 { budget, spent_of_budget: spent, consumption } = state.supply;
        let budget = budget.map(|value| BudgetSnapshot { value, spent, full: value, drain: 1.0 });
        let closed_past = state.situation.closed_past.clone();
        let snapshot = Snapshot {
            layout_digest: state.field,
            phase,
            recalled: state.going_home,
            reward_collected: state.reward_collected,
            situation: state.situation.into(),
            ahead: ahead.into_iter().map(Stretch::from).collect(),
            energy: EnergySnapshot {
                budget,
                learnt: state.learnt.or_else(|| consumption.learnt()),
                work_time: state.work_time_s,
                charge: state.charge,
            },
            journal: state.journal.map(Into::into),
            ..Snapshot::default()
        };
        Self { snapshot, closed_past }
    }
}

impl ConsumptionV1 {
    /// Version 1 knew the rate of driving alone.
    fn learnt(self) -> Option<Learnt> {
        let [modelled, measured] = [self.modelled, self.measured].map(|sum| sum.max(0.0) + PRIOR);
        let rates = [measured / modelled, 0.0, 0.0, 0.0];
        (measured > modelled).then_some(Learnt { rates, covariance: None, gauge_step: None })
    }
}
