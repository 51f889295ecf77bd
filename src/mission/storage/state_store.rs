//! Knows what the state file holds and what is on its way there: when it must be written, and what
//! has to wait for that.
//!
//! The robot does not wait for the disk as long as a restart would still find it.

use std::collections::VecDeque;

use oasp_core::network::{Closures, Track};
use oasp_core::path::LegId;
use oasp_core::units::Seconds;

use super::snapshot::{Phase, Snapshot, TaskSnapshot};
use crate::effect::Effect;
use crate::executor::state::State;
use crate::formats::mission_state::SavedState;
use crate::notices::{Level, Subject};
use crate::outbox::Outbox;

/// A robot that drives or charges is saved at least this often.
pub(crate) const SAVE_PERIOD: Seconds = Seconds(30.0);
/// A write that takes longer has failed, until it ends.
const WRITE_TIMEOUT: Seconds = Seconds(10.0);

/// The parts of a mission whose change is worth a write. The robot's place and what it has spent
/// change all the time, and are written along with these.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Checkpoint {
    /// Only of a driven mission; a restart takes no other up again.
    pub state: Option<State>,
    pub stops_served: usize,
    pub refills: u64,
    pub task: Option<TaskSnapshot>,
    pub doubts_pose: bool,
    pub closures: Closures,
    pub latest_leg: LegId,
}

#[derive(Default)]
pub(crate) struct StateStore {
    /// `None` if the next checkpoint is to be written whatever it is.
    checkpoint: Option<Checkpoint>,
    file: File,
    written: Write,
    /// The oldest first.
    pending: VecDeque<Write>,
    /// Why the last write failed.
    pub error: Option<String>,
    is_overdue: bool,
}

#[derive(Default)]
struct Write {
    /// Counts from 1.
    number: u64,
    asked_at: Seconds,
    task: Option<TaskSnapshot>,
    /// Where a restart would look for a robot that drives. Empty if the file has it standing.
    tracks: Vec<Track>,
}

#[derive(Default)]
enum File {
    /// Absent, or taken in.
    #[default]
    Ours,
    /// Read, but not yet taken up: the field may come with the first grid, and the time with `/clock`.
    Unchecked(Box<SavedState>),
    /// It must not be overwritten, for this reason.
    Refused(String),
}

impl StateStore {
    // Writing

    /// Takes a checkpoint as known to the file, without a write.
    pub fn assume(&mut self, checkpoint: Checkpoint) {
        self.written.task = checkpoint.task;
        self.checkpoint = Some(checkpoint);
    }

    /// The next checkpoint is written even if it looks like the last.
    pub fn invalidate(&mut self) {
        self.checkpoint = None;
    }

    /// Whether the file must be written now, for a mission that has come to this checkpoint.
    pub fn needs_write(&mut self, checkpoint: Checkpoint, now: Seconds) -> bool {
        let is_busy = |state: &State| {
            matches!(state, State::Driving(_) | State::Docked { is_paused: false, .. })
        };
        let is_old = checkpoint.state.as_ref().is_some_and(is_busy)
            && now - self.latest().asked_at >= SAVE_PERIOD;
        let has_changed = self.checkpoint.as_ref() != Some(&checkpoint);
        self.checkpoint = Some(checkpoint);
        (has_changed || is_old) && self.refusal().is_none()
    }

    pub fn write(&mut self, snapshot: Snapshot, now: Seconds, out: &mut Outbox) {
        let ahead = snapshot.ahead.iter().map(|stretch| stretch.track);
        let is_driving =
            matches!(snapshot.phase, Phase::Driving { .. }) && snapshot.before_jump.is_none();
        let own = [snapshot.situation.robot.place.track];
        self.pending.push_back(Write {
            number: self.next_write(),
            asked_at: now,
            task: snapshot.task,
            tracks: ahead.chain(own).filter(|_| is_driving).collect(),
        });
        out.push(Effect::Save(Box::new(snapshot)));
    }

    /// The oldest write has ended, for better or worse.
    pub fn note_written(&mut self) {
        if let Some(write) = self.pending.pop_front() {
            (self.written, self.is_overdue) = (write, self.is_overdue && !self.pending.is_empty());
        }
    }

    pub fn check_time_out(&mut self, now: Seconds) {
        self.is_overdue = self.pending.front().is_some_and(|it| now - it.asked_at > WRITE_TIMEOUT);
    }

    /// Why the mission is not being saved.
    pub fn failure(&self) -> Option<&str> {
        let slow = "the mission is not being saved: the disk takes too long";
        self.error.as_deref().or(self.is_overdue.then_some(slow))
    }

    pub fn report(&self, out: &mut Outbox) {
        match self.failure() {
            Some(cause) => out.notice(Subject::Saving, Level::Error, cause),
            None => out.withdraw(Subject::Saving),
        }
    }

    fn latest(&self) -> &Write {
        self.pending.back().unwrap_or(&self.written)
    }

    // What waits for a write

    pub fn next_write(&self) -> u64 {
        self.latest().number + 1
    }

    pub fn is_up_to_date(&self) -> bool {
        self.pending.is_empty()
    }

    /// Whether the write of this number is under way, and worth waiting for.
    pub fn awaits(&self, number: u64) -> bool {
        !self.is_overdue && self.pending.iter().any(|write| write.number == number)
    }

    /// Whether a restart would find a robot on this track. If not, it soon will.
    pub fn covers(&mut self, track: Track) -> bool {
        if !self.is_waited_for() {
            return true;
        }
        if !self.latest().tracks.contains(&track) {
            self.invalidate();
        }
        self.pending.iter().chain([&self.written]).all(|write| write.tracks.contains(&track))
    }

    /// Whether a restart would know of this task, or never will.
    pub fn holds_task(&self, task: Option<TaskSnapshot>) -> bool {
        !self.is_waited_for()
            || self.pending.iter().chain([&self.written]).all(|it| it.task == task)
    }

    fn is_waited_for(&self) -> bool {
        self.failure().is_none() && self.refusal().is_none()
    }

    // A file from before a restart

    pub fn hold(&mut self, saved: Box<SavedState>) {
        self.file = File::Unchecked(saved);
    }

    pub fn held(&self) -> Option<&Snapshot> {
        match &self.file {
            File::Unchecked(saved) => Some(&saved.snapshot),
            _ => None,
        }
    }

    pub fn take_held(&mut self) -> Option<Box<SavedState>> {
        match std::mem::take(&mut self.file) {
            File::Unchecked(saved) => Some(saved),
            other => {
                self.file = other;
                None
            }
        }
    }

    pub fn refuse(&mut self, cause: &str, out: &mut Outbox) {
        let text = format!(
            "the state file is kept but not used, because {cause}; call reset to rename it and \
             start a new mission"
        );
        out.notice(Subject::StateFile, Level::Error, text.clone());
        self.file = File::Refused(text);
    }

    pub fn refusal(&self) -> Option<&str> {
        match &self.file {
            File::Refused(text) => Some(text),
            _ => None,
        }
    }

    /// A file that was never taken in is set aside.
    pub fn give_up_on_file(&mut self, out: &mut Outbox) {
        if !matches!(std::mem::take(&mut self.file), File::Ours) {
            out.push(Effect::SetStateFileAside);
        }
    }
}
