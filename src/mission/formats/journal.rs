//! A mission's journal, as the state file holds it from version 2 on. Version 3 adds `visits`.

use std::collections::BTreeMap;

use oasp_core::network::{Place, RowId, StopSet, Track};
use oasp_core::units::{Cost, Metres, Seconds};
use serde::{Deserialize, Serialize};

use super::stretch::TrackV2;
use super::work::VisitV3;
use crate::history::journal::{FaultRecord, Journal};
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
    began: Seconds,
    served_before: StopsV2,
    reward_before: f64,
    interrupted: StopsV2,
    trips: Vec<TripRecord>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    visits: Vec<VisitV3>,
    faults: Vec<FaultV2>,
    faults_left_out: u64,
}

/// From the dock to the dock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TripRecord {
    pub began: Seconds,
    pub ended: Option<Seconds>,
    /// The cost of its first plan.
    pub planned: Option<Cost>,
    /// What was driven and served, by the field's prices.
    pub modelled: Cost,
    /// The state of charge at its start, and at its end or now.
    pub charge: Option<[f64; 2]>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct FaultV2 {
    time: Seconds,
    #[serde(with = "TrackV2")]
    track: Track,
    along: Metres,
    /// Otherwise it is a warning.
    error: bool,
    text: String,
    count: u64,
}

impl From<&Journal> for JournalV2 {
    fn from(journal: &Journal) -> Self {
        let fault = |fault: &FaultRecord| FaultV2 {
            time: fault.time,
            track: fault.place.track,
            along: fault.place.along,
            error: fault.level == Level::Error,
            text: fault.text.clone(),
            count: fault.count,
        };
        Self {
            began: journal.began,
            served_before: to_runs(&journal.served_before),
            reward_before: journal.reward_before,
            interrupted: to_runs(&journal.interrupted),
            trips: journal.trips.clone(),
            visits: journal.visits.iter().map(Into::into).collect(),
            faults: journal.faults.iter().map(fault).collect(),
            faults_left_out: journal.faults_left_out,
        }
    }
}

impl From<JournalV2> for Journal {
    fn from(journal: JournalV2) -> Self {
        let fault = |fault: FaultV2| FaultRecord {
            time: fault.time,
            place: Place { track: fault.track, along: fault.along },
            level: if fault.error { Level::Error } else { Level::Warn },
            text: fault.text,
            count: fault.count,
        };
        Self {
            began: journal.began,
            served_before: from_runs(journal.served_before),
            reward_before: journal.reward_before,
            interrupted: from_runs(journal.interrupted),
            trips: journal.trips,
            visits: journal.visits.into_iter().map(Into::into).collect(),
            faults: journal.faults.into_iter().map(fault).collect(),
            faults_left_out: journal.faults_left_out,
        }
    }
}
