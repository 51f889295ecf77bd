//! The states of a driven mission. Each carries what exists only in it.

use super::fault::{Fault, FaultKind};
use crate::event::Command;
use crate::history::leftovers::Why;
use crate::refusal::Refusal;

/// A robot that is hindered more often on one trip ends the trip.
const MAX_HINDRANCES: u32 = 3;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum State {
    #[default]
    Ready,
    Driving(Trip),
    Paused(Trip),
    Stopped {
        trip: Trip,
        fault: Fault,
        /// The fault's, or `Lasting` once the robot may not move by itself.
        kind: FaultKind,
    },
    /// Between two trips. One that does not charge waits for a lane to open, or a hindrance to end.
    Docked {
        charges: bool,
        is_paused: bool,
    },
    Finished,
}

/// From the dock to the dock.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Trip {
    pub recall: Option<Recall>,
    hindrances: u32,
}

/// The robot goes home whatever the budget would allow. A later variant overrides an earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Recall {
    /// It turns back to its work when this hindrance ends.
    While(Why),
    /// It may go out again.
    ForThisTrip(Why),
    ForGood(Why),
}

impl Recall {
    pub fn why(self) -> Why {
        let (Self::While(why) | Self::ForThisTrip(why) | Self::ForGood(why)) = self;
        why
    }
}

impl Trip {
    pub fn new(recall: Option<Recall>) -> Self {
        Self { recall, hindrances: 0 }
    }

    /// How to recall a robot that cannot work for now.
    pub fn note_hindrance(&mut self, why: Why, may_recover: bool) -> Recall {
        self.hindrances += 1;
        match (may_recover, self.hindrances <= MAX_HINDRANCES) {
            (false, _) => Recall::ForGood(why),
            (true, false) => Recall::ForThisTrip(why),
            (true, true) => Recall::While(why),
        }
    }
}

impl State {
    pub fn is_paused(&self) -> bool {
        matches!(self, Self::Paused(_) | Self::Docked { is_paused: true, .. })
    }

    /// Refuses a command that means nothing in this state.
    pub fn check(&self, command: Command) -> Result<(), Refusal> {
        let stands = matches!(self, Self::Paused(_) | Self::Stopped { .. });
        match command {
            Command::Start => Refusal::UnderWay.unless(!self.is_under_way()),
            Command::Pause => Refusal::NotUnderWay.unless(self.is_under_way()),
            Command::Resume => Refusal::NothingToResume.unless(stands || self.is_paused()),
            Command::Relocate => Refusal::NothingToRelocate.unless(stands),
            Command::Reset => Refusal::Driving.unless(!self.is_driving()),
            Command::Done | Command::GoHome | Command::Reopen => Ok(()),
        }
    }

    /// Whether a driven mission has begun and not ended.
    pub fn is_under_way(&self) -> bool {
        !matches!(self, Self::Ready | Self::Finished)
    }

    pub fn is_driving(&self) -> bool {
        matches!(self, Self::Driving(_))
    }

    pub fn trip(&self) -> Option<Trip> {
        match self {
            Self::Driving(trip) | Self::Paused(trip) | Self::Stopped { trip, .. } => Some(*trip),
            _ => None,
        }
    }

    pub fn trip_mut(&mut self) -> Option<&mut Trip> {
        match self {
            Self::Driving(trip) | Self::Paused(trip) | Self::Stopped { trip, .. } => Some(trip),
            _ => None,
        }
    }

    pub fn recall_in_force(&self) -> Option<Recall> {
        self.trip()?.recall
    }

    pub fn is_recalled(&self) -> bool {
        self.recall_in_force().is_some()
    }

    pub fn set_off(&mut self) {
        *self = Self::Driving(self.trip().unwrap_or_default());
    }

    /// A mission that a fault has stopped stays stopped, but no longer goes on by itself.
    pub fn pause(&mut self) {
        match self {
            Self::Driving(trip) => *self = Self::Paused(*trip),
            Self::Stopped { kind, .. } => *kind = FaultKind::Lasting,
            Self::Docked { is_paused, .. } => *is_paused = true,
            _ => {}
        }
    }

    /// A robot that has no trip, or that a person has paused, is no more free to move after a fault.
    pub fn stop(&mut self, fault: Fault) {
        let may_move = match self {
            Self::Driving(_) => true,
            Self::Stopped { kind, .. } => *kind != FaultKind::Lasting,
            _ => false,
        };
        let kind = if may_move { fault.kind() } else { FaultKind::Lasting };
        *self = Self::Stopped { trip: self.trip().unwrap_or_default(), fault, kind };
    }

    pub fn recall(&mut self, recall: Recall) {
        if let Some(trip) = self.trip_mut() {
            trip.recall = trip.recall.max(Some(recall));
        }
    }
}
