//! The one assignment that the tool has: when it is announced or cut short, and what an answer then
//! means.
//!
//! `done` names no task. So the tool gets no new one while it may still answer for the last, and
//! is told nothing before the state file holds it.

use oasp_core::units::Seconds;

use super::standstill::Standstill;
use crate::effect::Effect;
use crate::notices::{Level, Subject};
use crate::outbox::Outbox;
use crate::parameters::unless_off;
use crate::planner::Planner;
use crate::storage::snapshot::{TaskSnapshot, TaskStage};
use crate::work::assignment::{Assignment, Outcome};

/// A noisy pose may never look still, but any base has braked by then. After a restart, it also
/// takes this long to find the tool's subscriptions.
const LONGEST_SETTLING: Seconds = Seconds(2.0);
/// A tool need not say that it has stowed. It is taken to have done so after twice `work_timeout_s`,
/// or twice this if that is off.
const PATIENCE: Seconds = Seconds(60.0);

#[derive(Default)]
pub(crate) struct Tool {
    pub standstill: Standstill,
    job: Option<Job>,
}

/// What an answer means.
pub(crate) enum Meaning {
    /// The halt ends so. With how long it took, if this process has seen all of it.
    Ends(Outcome, Option<Seconds>),
    /// The halt was cut short before, and turns out to have ended so.
    Amends(Outcome),
    /// The tool has stowed.
    Stowed,
}

/// An assignment, and how far the tool has come with it.
#[derive(Clone, Copy)]
struct Job {
    assignment: Assignment,
    stage: TaskStage,
    since: Seconds,
    /// Whether this process has told the tool of the stage.
    is_told: bool,
    /// The stage in the state file, of which an earlier process may have told it.
    restored: Option<TaskStage>,
}

impl Tool {
    pub fn is_free(&self) -> bool {
        self.job.is_none()
    }

    /// Whether the robot must stand for it.
    pub fn holds_robot(&self) -> bool {
        self.job.is_some_and(|job| !matches!(job.stage, TaskStage::Left { .. }))
    }

    /// Whether it has been told to work or to stow, and the robot waits for that.
    pub fn is_busy(&self) -> bool {
        self.holds_robot() && !self.job.is_some_and(Job::is_unannounced)
    }

    /// Whether it has been told to work, or may have been before a restart.
    pub fn is_working(&self) -> bool {
        self.is_busy() && self.in_hand().is_some()
    }

    /// Whether it has let its time pass, and has not answered since.
    pub fn is_silent(&self) -> bool {
        self.job.is_some_and(|job| job.stage == TaskStage::Left { late: true })
    }

    /// What `done` would finish.
    pub fn in_hand(&self) -> Option<Assignment> {
        self.job.filter(|job| job.stage == TaskStage::Working).map(|job| job.assignment)
    }

    /// What it may answer for, though that may have been cut short.
    pub fn announced(&self) -> Option<Assignment> {
        self.job.filter(|job| !job.is_unannounced()).map(|job| job.assignment)
    }

    /// How long it has been at its present stage.
    pub fn elapsed(&self, now: Seconds) -> Seconds {
        self.job.map_or(Seconds::ZERO, |job| now - job.since)
    }

    pub fn begin(&mut self, assignment: Assignment, now: Seconds) {
        self.job = Some(Job::new(assignment, TaskStage::Working, now, None));
    }

    /// Work that was paused gets its whole time again.
    pub fn resume(&mut self, now: Seconds) {
        if let Some(job) = self.job.as_mut().filter(|job| job.stage == TaskStage::Working) {
            job.since = now;
        }
    }

    /// On a person's word that the tool is ready. Returns what it never answered for.
    pub fn forgive(&mut self, out: &mut Outbox) -> Option<Assignment> {
        out.withdraw(Subject::Tool);
        let job = self.job.take_if(|job| job.stage == TaskStage::Left { late: true })?;
        Some(job.assignment)
    }

    /// Returns the assignment and how long the tool had worked on it, if it may have begun.
    pub fn cut_short(&mut self, late: bool, now: Seconds) -> Option<(Assignment, Seconds)> {
        self.job.take_if(|job| job.is_unannounced());
        let job = self.job.as_mut().filter(|job| job.stage == TaskStage::Working)?;
        let time = now - std::mem::replace(&mut job.since, now);
        job.restored.take_if(|_| job.is_told);
        (job.stage, job.is_told) = (TaskStage::Stowing { late }, false);
        Some((job.assignment, time))
    }

    /// Whether the work has taken all its time. What the field and the task plan beyond `work_s` is
    /// allowed twice on top.
    pub fn is_overdue(&self, planner: &Planner) -> bool {
        let (now, limit) = (planner.clock.now, unless_off(planner.settings.work_timeout_s));
        let working = self.job.filter(|job| job.stage == TaskStage::Working && job.is_told);
        working.zip(limit).is_some_and(|(job, limit)| {
            let (progress, usual) = (&planner.progress, planner.progress.site.timing.work_s);
            let usual = Seconds(job.assignment.task().map_or(0.0, |_| usual));
            let extra = (progress.planned_time(job.assignment, None) - usual).max(Seconds::ZERO);
            now - job.since >= limit + extra * 2.0
        })
    }

    /// Stops waiting for a tool that stows. One that is late may still be at work, and gets longer.
    pub fn check_time_outs(&mut self, Planner { clock, settings, out, .. }: &mut Planner) {
        let Some(job) = self.job.as_mut().filter(|job| job.is_told) else { return };
        let waited = clock.now - job.since;
        let patience = unless_off(settings.work_timeout_s).unwrap_or(PATIENCE);
        match job.stage {
            TaskStage::Stowing { late }
                if waited.0 >= settings.stow_time_s && (!late || waited >= patience) =>
            {
                job.stage = TaskStage::Left { late };
            }
            TaskStage::Left { late: false } if waited >= patience * 2.0 => self.job = None,
            _ => {}
        }
        if self.is_silent() {
            let text = "the tool does not answer: nobody has called done or report_task; check \
                        that it runs and subscribes to current_stop, or raise work_timeout_s";
            out.notice(Subject::Tool, Level::Error, text);
        }
    }

    /// Tells the tool what is due, once the state file holds it or cannot be written.
    pub fn tell(&mut self, may_work: bool, planner: &mut Planner) {
        let is_saved = planner.store.holds_task(self.snapshot());
        let Some(job) = self.job.as_mut().filter(|job| is_saved && !job.is_told) else { return };
        let may_work = may_work && planner.store.failure().is_none();
        let now = planner.clock.now;
        let halt = |planner: &Planner| {
            job.assignment.halt(planner.facing(job.assignment), &planner.progress)
        };
        let has_settled = now - job.since >= LONGEST_SETTLING;
        match job.stage {
            TaskStage::Working if may_work && (has_settled || self.standstill.stands(now)) => {
                planner.out.push(Effect::Announce(halt(planner)));
            }
            TaskStage::Stowing { .. } if has_settled || job.restored.is_none() => {
                planner.out.push(Effect::Interrupt(halt(planner)));
            }
            TaskStage::Left { .. } => {}
            _ => return,
        }
        (job.is_told, job.since) = (true, now);
    }

    /// `reported` is `None` for `done`, which after an interruption means that the tool has stowed.
    pub fn take_answer(
        &mut self,
        reported: Option<Outcome>,
        now: Seconds,
    ) -> Option<(Assignment, Meaning)> {
        let job = self.job.take_if(|job| !job.is_unannounced())?;
        // A tool that has not been told to stow answers for its work.
        let is_untold = !job.is_told && job.restored != Some(job.stage);
        let meaning = match (job.stage, reported) {
            (TaskStage::Working, _) => {
                let time = job.restored.is_none().then_some(now - job.since);
                Meaning::Ends(reported.unwrap_or(Outcome::Done), time)
            }
            (TaskStage::Stowing { .. }, _) if is_untold => {
                Meaning::Amends(reported.unwrap_or(Outcome::Done))
            }
            // It would run out of time again and again.
            (
                TaskStage::Stowing { late: true } | TaskStage::Left { late: true },
                Some(Outcome::Skipped),
            ) => Meaning::Amends(Outcome::Failed),
            (_, Some(Outcome::Skipped)) => Meaning::Amends(Outcome::Interrupted),
            (_, Some(outcome)) => Meaning::Amends(outcome),
            (TaskStage::Stowing { late: false }, None) => Meaning::Stowed,
            // So long after the halt was cut short, the tool may have stowed or finished.
            (TaskStage::Stowing { late: true } | TaskStage::Left { .. }, None) => {
                Meaning::Amends(Outcome::Unconfirmed)
            }
        };
        Some((job.assignment, meaning))
    }

    pub fn snapshot(&self) -> Option<TaskSnapshot> {
        self.job.map(|Job { assignment, stage, .. }| TaskSnapshot { assignment, stage })
    }

    pub fn restore(&mut self, saved: Option<TaskSnapshot>, now: Seconds) {
        self.job = saved.map(|it| Job::new(it.assignment, it.stage, now, Some(it.stage)));
    }
}

impl Job {
    fn new(
        assignment: Assignment,
        stage: TaskStage,
        since: Seconds,
        restored: Option<TaskStage>,
    ) -> Self {
        Self { assignment, stage, since, is_told: false, restored }
    }

    fn is_unannounced(self) -> bool {
        self.stage == TaskStage::Working && !self.is_told && self.restored.is_none()
    }
}
