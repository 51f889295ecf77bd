//! A mission's journal, as the state file holds it from version 2 on.

use std::collections::BTreeMap;

use oasp_core::network::{Place, RowId, StopSet};
use oasp_core::units::{Cost, Metres, Seconds};
use serde::{Deserialize, Serialize};

use super::stretch::TrackV2;
use crate::history::journal::{FaultRecord, Journal, TripRecord};
use crate::notices::Level;

/// For each row, counted from 0, runs `[first, last]` of stop numbers.
pub(super) type StopsV2 = BTreeMap<usize, Vec<[usize; 2]>>;

pub(super) fn to_runs(stops: &StopSet) -> StopsV2 {
    stops.by_row().iter().map(|(row, runs)| (row.0, runs.clone())).collect()
}

pub(super) fn from_runs(rows: StopsV2) -> StopSet {
    StopSet::from_runs(rows.into_iter().map(|(row, runs)| (RowId(row), runs)).collect())
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct JournalV2 {
    began: f64,
    served_before: StopsV2,
    reward_before: f64,
    interrupted: StopsV2,
    trips: Vec<TripV2>,
    faults: Vec<FaultV2>,
    faults_left_out: u64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct TripV2 {
    began: f64,
    ended: Option<f64>,
    planned: Option<f64>,
    modelled: f64,
    charge: Option<[f64; 2]>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct FaultV2 {
    time: f64,
    track: TrackV2,
    along: f64,
    /// Otherwise it is a warning.
    error: bool,
    text: String,
    count: u64,
}

impl From<&Journal> for JournalV2 {
    fn from(journal: &Journal) -> Self {
        let trip = |trip: &TripRecord| TripV2 {
            began: trip.began.0,
            ended: trip.ended.map(|time| time.0),
            planned: trip.planned.map(|cost| cost.0),
            modelled: trip.modelled.0,
            charge: trip.charge,
        };
        let fault = |fault: &FaultRecord| FaultV2 {
            time: fault.time.0,
            track: fault.place.track.into(),
            along: fault.place.along.0,
            error: fault.level == Level::Error,
            text: fault.text.clone(),
            count: fault.count,
        };
        Self {
            began: journal.began.0,
            served_before: to_runs(&journal.served_before),
            reward_before: journal.reward_before,
            interrupted: to_runs(&journal.interrupted),
            trips: journal.trips.iter().map(trip).collect(),
            faults: journal.faults.iter().map(fault).collect(),
            faults_left_out: journal.faults_left_out,
        }
    }
}

impl From<JournalV2> for Journal {
    fn from(journal: JournalV2) -> Self {
        let trip = |trip: TripV2| TripRecord {
            began: Seconds(trip.began),
            ended: trip.ended.map(Seconds),
            planned: trip.planned.map(Cost),
            modelled: Cost(trip.modelled),
            charge: trip.charge,
        };
        let fault = |fault: FaultV2| FaultRecord {
            time: Seconds(fault.time),
            place: Place { track: fault.track.into(), along: Metres(fault.along) },
            level: if fault.error { Level::Error } else { Level::Warn },
            text: fault.text,
            count: fault.count,
        };
        Self {
            began: Seconds(journal.began),
            served_before: from_runs(journal.served_before),
            reward_before: journal.reward_before,
            interrupted: from_runs(journal.interrupted),
            trips: journal.trips.into_iter().map(trip).collect(),
            faults: journal.faults.into_iter().map(fault).collect(),
            faults_left_out: journal.faults_left_out,
        }
    }
}
