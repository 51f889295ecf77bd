//! Which of the node's recorded events the mission gets, and when.

use anyhow::Result;
use oasp_core::units::Seconds;
use oasp_mission::event::{Call, Command, Event, Incident};
use oasp_mission::formats::mission_events::Record;

use super::{Player, new_mission};

/// A recorder is handed a latched topic's past as soon as it has found the publisher.
const DISCOVERY_S: f64 = 10.0;
/// A clock that reads less than this is simulated.
const LEAST_WALL_TIME_S: f64 = 1e9;

const MISSED_CALLS: &str = "service calls and goals from before the recording began were left out. \
    If the mission had started by then, replay cannot follow it; use --check-recorded";
const NOT_DRIVEN: &str =
    "the bag holds a driven mission, which was not followed; add --set drive=true";

impl Player<'_, '_> {
    pub(super) fn take_incident(&mut self, Record { time, incident }: Record) -> Result<()> {
        let (now, elapsed) = (self.clock.seconds(), self.clock.elapsed());
        let same_clock = (time.0 < LEAST_WALL_TIME_S) == (now < LEAST_WALL_TIME_S);
        let is_past = same_clock && elapsed < DISCOVERY_S && time.0 < now - elapsed - 1e-3;
        match incident {
            Incident::Algorithm(_) if self.setup.algorithm.is_some() => Ok(()),
            Incident::Configured(mut it) => {
                it.settings = self.setup.overrides.on_top_of(&it.settings)?;
                self.settings = it.settings.clone();
                self.pass_on(Incident::Configured(it))
            }
            Incident::Restored(_) | Incident::TaskFile(_) => self.take_start_up(time, incident),
            Incident::Shutdown => {
                // Whatever starts after this is a new process, whatever its clock says.
                self.work_changed_at = self.work_changed_at.map(|_| Seconds::ZERO);
                self.pass_on(incident)
            }
            Incident::Call(call @ (Call::AddTasks { .. } | Call::SetLanes { .. })) => {
                self.has_listed_tasks |= matches!(call, Call::AddTasks { .. });
                self.work_changed_at = Some(time);
                // Before the first message on `/clock`, nothing tells how old a call is.
                if is_past || (!same_clock && elapsed < DISCOVERY_S) {
                    self.early_calls.push(call);
                    self.make_early_calls()
                } else {
                    self.pass_on(Incident::Call(call))
                }
            }
            // The mission's own refusal would advise a launch argument.
            Incident::Command(Command::Start) | Incident::Call(_) if !self.setup.settings.drive => {
                self.warnings.insert(NOT_DRIVEN);
                Ok(())
            }
            // These meant something only with the poses of their time. The others still hold.
            Incident::Command(_)
            | Incident::Call(_)
            | Incident::Goal { .. }
            | Incident::Berthing(_)
                if is_past =>
            {
                self.warnings.insert(MISSED_CALLS);
                Ok(())
            }
            Incident::Command(Command::Done) => {
                self.await_halt()?;
                self.pass_on(incident)
            }
            Incident::Call(Call::ReportTask(answer)) => self.take_answer(answer),
            Incident::Goal { .. } => {
                self.leave_halt()?;
                self.pass_on(incident)
            }
            _ => self.pass_on(incident),
        }
    }

    pub(super) fn pass_on(&mut self, incident: Incident) -> Result<()> {
        self.handle(Event::Incident(incident))
    }

    pub(super) fn make_early_calls(&mut self) -> Result<()> {
        if self.early_calls.is_empty() || self.mission.overview().site.rows().is_empty() {
            return Ok(());
        }
        let calls = std::mem::take(&mut self.early_calls);
        calls.into_iter().try_for_each(|call| self.pass_on(Incident::Call(call)))
    }

    /// A process reads its state and its task file before all else. So one of these that follows
    /// other work shows a restart, after which the node knows only what its state file held.
    fn take_start_up(&mut self, time: Seconds, incident: Incident) -> Result<()> {
        let is_restart = self.work_changed_at.is_some_and(|earlier| time >= earlier);
        let mut goes_on = false;
        match &incident {
            Incident::TaskFile(tasks) => {
                self.has_listed_tasks |= !tasks.is_empty();
                self.work_changed_at = Some(time);
            }
            Incident::Restored(Ok(saved)) => {
                self.has_listed_tasks |= saved.snapshot.book.tasks().next().is_some();
                (self.work_changed_at, goes_on) = (None, saved.snapshot.phase.is_under_way());
            }
            _ => self.work_changed_at = None,
        }
        if !is_restart {
            return self.pass_on(incident);
        }
        if !goes_on {
            self.report_unfinished()?;
        }
        self.forget_strays();
        self.answers.restart();
        self.early_calls.clear();
        (self.mission, self.request) = (new_mission(self.setup, &self.settings), None);
        (self.budget, self.unanswered_saves) = (self.setup.budget, 0);
        self.pass_on(incident)?;
        self.latched.events().into_iter().try_for_each(|event| self.handle(event))
    }
}
