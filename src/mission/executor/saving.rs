//! What a driven mission adds to the state file, and the state that it comes up in from one.

use oasp_core::units::Seconds;

use super::Executor;
use super::fault::{Fault, FaultKind};
use super::legs::legs::STRETCHES_IN_A_LEG;
use super::state::{Recall, State, Trip};
use crate::effect::Effect;
use crate::formats::mission_state::SavedState;
use crate::history::journal::Journal;
use crate::history::leftovers::Why;
use crate::notices::{Level, Subject};
use crate::planner::Planner;
use crate::storage::snapshot::{Phase, Snapshot};
use crate::storage::state_store::{Checkpoint, SAVE_PERIOD};
use crate::work::shift::Shift;

/// The state file tells so many stretches of the walk, which the robot may drive unsaved.
const STRETCHES_AHEAD: usize = 4;

impl Executor {
    pub(super) fn checkpoint(&self, planner: &Planner) -> Checkpoint {
        Checkpoint {
            state: Some(self.state.clone()),
            task: self.tool.snapshot(),
            doubts_pose: self.state.is_under_way() && planner.tracker.before_jump().is_some(),
            latest_leg: self.legs.latest(),
            ..planner.checkpoint()
        }
    }

    pub(super) fn save_if_changed(&self, planner: &mut Planner) {
        let (now, checkpoint) = (planner.clock.now, self.checkpoint(planner));
        if !(planner.store.needs_write(checkpoint, now) && planner.knows_site()) {
            return;
        }
        let (progress, is_under_way) = (&planner.progress, self.state.is_under_way());
        let ahead = match planner.tracker.expected() {
            _ if self.state.trip().is_none() => Vec::new(),
            [] if progress.network().steering().is_some() => {
                progress.ahead(STRETCHES_IN_A_LEG + STRETCHES_AHEAD)
            }
            [] => progress.ahead(STRETCHES_AHEAD),
            expected => expected.to_vec(),
        };
        let waited = self.legs.waiting_since(&planner.settings).map(|since| now - since);
        let phase = match self.state {
            State::Ready | State::Finished => Phase::Idle,
            State::Docked { is_paused, .. } => self.dock.phase(is_paused, now),
            State::Paused(_) | State::Stopped { kind: FaultKind::Lasting, .. } => Phase::Paused,
            State::Driving(_) | State::Stopped { .. } => {
                Phase::Driving { time: Some(planner.clock.time()), waited }
            }
        };
        let snapshot = Snapshot {
            phase,
            recalled: matches!(self.state.recall_in_force(), Some(Recall::ForGood(_))),
            ahead,
            before_jump: planner.tracker.before_jump().filter(|_| is_under_way),
            task: self.tool.snapshot(),
            load_in_hand: self
                .task_in_hand()
                .map_or(0.0, |it| progress.book.usage_of(&it, &progress.site).load),
            upcoming: self.passed_by_goal(planner),
            shift: progress.shift.map(|shift| (shift, planner.clock.time())),
            stops_left: progress.given_up.max(if is_under_way { progress.cursor.len() } else { 0 }),
            fruitless_trips: self.dock.fruitless_trips,
            journal: self.journal.clone(),
            ..planner.snapshot()
        };
        planner.store.write(snapshot, now, &mut planner.out);
    }

    pub(super) fn on_restored(
        &mut self,
        planner: &mut Planner,
        saved: Result<Box<SavedState>, String>,
    ) {
        let was_under_way = saved.as_ref().map_or(true, |it| it.snapshot.phase.is_under_way());
        if was_under_way {
            planner.out.push(Effect::CancelLeftovers);
        }
        match saved {
            Ok(saved) => {
                // A latched budget may arrive before the grid that tells the site.
                planner.energy.restore(&saved.snapshot.energy, was_under_way);
                planner.store.hold(saved);
                if !planner.awaits_clock() {
                    self.restore(planner);
                }
            }
            Err(cause) => planner.refuse_state_file(&cause),
        }
    }

    /// Goes on from the state that was read, once the site is known.
    pub(super) fn restore(&mut self, planner: &mut Planner) {
        if let Some(snapshot) = planner.take_up_saved_state() {
            self.dock.begin_mission(planner.progress.stops_served());
            self.dock.restore(snapshot.phase, snapshot.fruitless_trips);
            if snapshot.phase.is_under_way() {
                self.state = self.restored_state(planner, snapshot);
            }
        }
        planner.store.assume(self.checkpoint(planner));
    }

    fn restored_state(&mut self, planner: &mut Planner, snapshot: Snapshot) -> State {
        let Snapshot {
            phase, recalled, ahead, before_jump, task, journal, upcoming, shift, ..
        } = snapshot;
        let (now, time, served) =
            (planner.clock.now, planner.clock.time(), planner.progress.stops_served());
        planner.tracker.restore(&planner.progress, ahead, before_jump);
        self.tool.restore(task, now);
        self.while_down = (!upcoming.is_empty()).then(|| (planner.progress.robot(), upcoming));
        planner.progress.shift = shift.map(|(shift, saved)| Shift {
            left: shift.left - (time - saved).max(Seconds::ZERO),
            ..shift
        });
        self.journal = Some(journal.unwrap_or_else(|| Journal::new(time, &planner.progress)));
        if let Phase::Driving { waited, .. } = phase {
            self.legs.set_waiting_since(waited.map(|waited| now - waited));
        }

        let restored = format!("restored a mission with {served} stops served");
        let trip = Trip::new(recalled.then_some(Recall::ForGood(Why::SentHome)));
        match phase {
            Phase::Docked { is_paused, .. } => {
                let text = format!("{restored}; it is at the dock between two trips");
                planner.out.log(Level::Warn, text);
                State::Docked { charges: planner.charges(), is_paused }
            }
            Phase::Driving { time: saved, .. } if planner.settings.recovers() => {
                // It was last saved up to a period before the kill. A clock that was set back tells nothing.
                let age = saved.map(|saved| time - saved).filter(|&age| age >= Seconds::ZERO);
                let downtime =
                    age.map_or(Seconds::INFINITY, |it| (it - SAVE_PERIOD).max(Seconds::ZERO));
                self.recovery.note_success();
                self.recovery.note_stop(FaultKind::Restart, now - downtime);
                let fault = Fault::Restarted { served };
                self.announce(planner, &fault);
                State::Stopped { trip, kind: fault.kind(), fault }
            }
            _ => {
                let text = format!("{restored}; it is paused until resume, go_home or reset");
                planner.out.notice(Subject::Paused, Level::Warn, text);
                State::Paused(trip)
            }
        }
    }
}
