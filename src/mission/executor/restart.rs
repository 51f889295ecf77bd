//! The state that a mission comes up in, from the one that its state file holds.

use oasp_core::units::Seconds;

use super::fault::FaultKind;
use super::recovery::Recovery;
use super::state::{Recall, State, Trip};
use crate::clock::Clock;
use crate::history::leftovers::Why;
use crate::notices::{Level, Subject};
use crate::outbox::Outbox;
use crate::storage::snapshot::Phase;
use crate::storage::state_store::SAVE_PERIOD;

#[derive(Clone, Copy)]
pub(crate) struct Restart {
    pub phase: Phase,
    pub recalled: bool,
    pub served: usize,
    /// Whether the robot charges between trips.
    pub charges: bool,
}

impl Restart {
    /// `None` if no mission was under way.
    pub fn state(self, clock: &Clock, recovery: &mut Recovery, out: &mut Outbox) -> Option<State> {
        let Self { phase, recalled, served, charges } = self;
        let restored = format!("restored a mission with {served} stops served");
        let recall = recalled.then_some(Recall::ForGood(Why::SentHome));
        let trip = Trip::new(recall);
        // It was last saved up to a period before the kill. A clock that was set back tells nothing.
        let downtime = |saved: Option<Seconds>| {
            let age = saved.map(|saved| clock.time() - saved).filter(|&age| age >= Seconds::ZERO);
            age.map_or(Seconds::INFINITY, |age| (age - SAVE_PERIOD).max(Seconds::ZERO))
        };
        match phase {
            Phase::Idle => {
                let text =
                    format!("restored {served} served stops; call reset to serve them again");
                out.log(Level::Info, text);
                None
            }
            Phase::Docked { is_paused, .. } => {
                out.log(Level::Warn, format!("{restored}; it is at the dock between two trips"));
                Some(State::Docked { charges, is_paused })
            }
            Phase::Driving { time, .. } if recovery.is_on() => {
                recovery.note_success();
                recovery.note_stop(FaultKind::Restart, clock.now - downtime(time));
                let fault = FaultKind::Restart.because(format!("{restored} after a restart"));
                Some(State::Stopped { trip, fault })
            }
            _ => {
                let text = format!("{restored}; it is paused until resume, go_home or reset");
                out.notice(Subject::Paused, Level::Warn, text);
                Some(State::Paused(trip))
            }
        }
    }
}
