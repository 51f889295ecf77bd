//! What a driven mission has done so far, for its report. Times are on the node's clock.

use oasp_core::network::{Place, StopSet};
use oasp_core::units::{Cost, Seconds};

use super::visit::Visit;
pub use crate::formats::journal::TripRecord;
use crate::notices::Level;
use crate::planner::progress::Progress;

/// A robot may meet one fault all day, and the journal is in every state file.
const MAX_FAULTS: usize = 200;
/// A fault that comes again after this many others is counted with the earlier one.
const REPEAT_WINDOW: usize = 4;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Journal {
    pub began: Seconds,
    /// By earlier missions.
    pub served_before: StopSet,
    pub reward_before: f64,
    /// Stops whose halt was cut short.
    pub interrupted: StopSet,
    pub trips: Vec<TripRecord>,
    /// In order. A state from before version 3 has none.
    pub visits: Vec<Visit>,
    pub faults: Vec<FaultRecord>,
    /// How many more there were.
    pub faults_left_out: u64,
}

/// A warning or an error.
#[derive(Clone, Debug, PartialEq)]
pub struct FaultRecord {
    /// Of the first time, as is the place.
    pub time: Seconds,
    pub place: Place,
    pub level: Level,
    pub text: String,
    pub count: u64,
}

impl Journal {
    pub(crate) fn new(began: Seconds, progress: &Progress) -> Self {
        let served_before = progress.situation().served.clone();
        Self { began, served_before, reward_before: progress.reward_collected(), ..Self::default() }
    }

    fn open_trip(&mut self) -> Option<&mut TripRecord> {
        self.trips.last_mut().filter(|trip| trip.ended.is_none())
    }

    /// Unless one is under way.
    pub(crate) fn begin_trip(&mut self, began: Seconds) {
        if self.open_trip().is_none() {
            self.trips.push(TripRecord { began, ..TripRecord::default() });
        }
    }

    pub(crate) fn note_plan(&mut self, cost: Cost) {
        if let Some(trip) = self.open_trip() {
            trip.planned.get_or_insert(cost);
        }
    }

    pub(crate) fn note_progress(&mut self, spent: Cost, charge: Option<f64>) {
        if let Some(trip) = self.open_trip() {
            trip.modelled += spent;
            if let Some(charge) = charge {
                trip.charge.get_or_insert([charge; 2])[1] = charge;
            }
        }
    }

    pub(crate) fn end_trip(&mut self, ended: Seconds) {
        if let Some(trip) = self.open_trip() {
            trip.ended = Some(ended);
        }
    }

    pub(crate) fn note_fault(&mut self, time: Seconds, place: Place, level: Level, text: &str) {
        let mut recent = self.faults.iter_mut().rev().take(REPEAT_WINDOW);
        if let Some(earlier) = recent.find(|fault| fault.text == text) {
            earlier.count += 1;
        } else if self.faults.len() < MAX_FAULTS {
            self.faults.push(FaultRecord { time, place, level, text: text.to_owned(), count: 1 });
        } else {
            self.faults_left_out += 1;
        }
    }
}
