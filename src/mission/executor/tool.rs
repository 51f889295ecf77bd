//! The one task that the tool has: when it is announced or cut short, and what `done` then means.
//!
//! `done` names no task. So the tool gets no new one while it may still answer for the last, and
//! is told nothing before the state file holds it.

use oasp_core::network::Point;
use oasp_core::site::Site;
use oasp_core::tasks::Task;
use oasp_core::units::Seconds;

use super::standstill::Standstill;
use crate::effect::{Effect, Halt};
use crate::notices::{Level, Subject};
use crate::outbox::Outbox;
use crate::parameters::Settings;
use crate::refusal::Refusal;
use crate::storage::snapshot::{TaskSnapshot, TaskStage};

/// A noisy pose may never look still, but any base has braked by then. After a restart, it also
/// takes this long to find the tool's subscriptions.
const LONGEST_SETTLING: Seconds = Seconds(2.0);
/// A tool need not say that it has stowed. It is taken to have done so after twice `work_timeout_s`,
/// or twice this if that is off.
const PATIENCE: Seconds = Seconds(60.0);

#[derive(Default)]
pub(crate) struct Tool {
    work_timeout: Option<Seconds>,
    stow_time: Seconds,
    standstill: Standstill,
    task: Option<Assignment>,
}

#[derive(Clone, Copy)]
struct Assignment {
    visit: Task,
    stage: TaskStage,
    since: Seconds,
    /// Whether this process has told the tool of the stage.
    is_told: bool,
    /// An earlier process may have.
    is_restored: bool,
}

/// What a call of `done` means.
pub(crate) enum Answer {
    Served {
        visit: Task,
        time: Seconds,
    },
    Stowed,
    /// It came so long after the halt was cut short that the tool may have stowed or finished.
    Late(Task),
}

impl Tool {
    pub fn new(settings: &Settings) -> Self {
        let mut tool = Self::default();
        tool.configure(settings);
        tool
    }

    pub fn configure(&mut self, settings: &Settings) {
        self.work_timeout = Some(Seconds(settings.work_timeout_s)).filter(|it| it.0 > 0.0);
        self.stow_time = Seconds(settings.stow_time_s);
    }

    pub fn watch(&mut self, odometry: Point, now: Seconds) {
        self.standstill.watch(odometry, now);
    }

    pub fn is_free(&self) -> bool {
        self.task.is_none()
    }

    /// Whether the robot must stand for it.
    pub fn holds_robot(&self) -> bool {
        self.task.is_some_and(|task| !matches!(task.stage, TaskStage::Left { .. }))
    }

    /// Whether it has been told to work or to stow, and the robot waits for that.
    pub fn is_busy(&self) -> bool {
        self.holds_robot() && !self.task.is_some_and(Assignment::is_unannounced)
    }

    /// Whether it has been told to work, or may have been before a restart.
    pub fn is_working(&self) -> bool {
        self.is_busy() && self.in_hand().is_some()
    }

    /// Whether it has let its time pass, and has not answered since.
    pub fn is_silent(&self) -> bool {
        self.task.is_some_and(|task| task.stage == TaskStage::Left { is_late: true })
    }

    /// The stop that `done` would serve.
    pub fn in_hand(&self) -> Option<Task> {
        self.task.filter(|task| task.stage == TaskStage::Working).map(|task| task.visit)
    }

    pub fn begin(&mut self, visit: Task, now: Seconds) {
        let stage = TaskStage::Working;
        self.task =
            Some(Assignment { visit, stage, since: now, is_told: false, is_restored: false });
    }

    /// Work that was paused gets its whole time again.
    pub fn resume(&mut self, now: Seconds) {
        if let Some(task) = self.task.as_mut().filter(|task| task.stage == TaskStage::Working) {
            task.since = now;
        }
    }

    /// On a person's word that the tool is ready. Returns the stop that it never answered for.
    pub fn forgive(&mut self, out: &mut Outbox) -> Option<Task> {
        out.withdraw(Subject::Tool);
        let task = self.task.take_if(|task| task.stage == TaskStage::Left { is_late: true })?;
        Some(task.visit)
    }

    /// Returns the stop and how long the tool had worked there, if it may have begun.
    pub fn cut_short(&mut self, is_late: bool, now: Seconds) -> Option<(Task, Seconds)> {
        self.task.take_if(|task| task.is_unannounced());
        let task = self.task.as_mut().filter(|task| task.stage == TaskStage::Working)?;
        let time = now - std::mem::replace(&mut task.since, now);
        (task.stage, task.is_restored) = (TaskStage::Stowing { is_late }, !task.is_told);
        task.is_told = false;
        Some((task.visit, time))
    }

    /// Whether the work has taken all its time.
    pub fn is_overdue(&self, now: Seconds) -> bool {
        let working = self.task.filter(|task| task.stage == TaskStage::Working && task.is_told);
        working.zip(self.work_timeout).is_some_and(|(task, limit)| now - task.since >= limit)
    }

    /// Stops waiting for a tool that stows. One that is late may still be at work, and gets longer.
    pub fn check_time_outs(&mut self, now: Seconds, out: &mut Outbox) {
        let Some(task) = self.task.as_mut().filter(|task| task.is_told) else { return };
        let (waited, patience) = (now - task.since, self.work_timeout.unwrap_or(PATIENCE));
        match task.stage {
            TaskStage::Stowing { is_late }
                if waited >= self.stow_time && (!is_late || waited >= patience) =>
            {
                task.stage = TaskStage::Left { is_late };
            }
            TaskStage::Left { is_late: false } if waited >= patience * 2.0 => self.task = None,
            _ => {}
        }
        if self.is_silent() {
            let text = "the tool does not answer: nobody has called done; check that it runs and \
                        subscribes to current_stop, or raise work_timeout_s";
            out.notice(Subject::Tool, Level::Error, text);
        }
    }

    /// Tells the tool what is due. Call it only once the state file holds [`snapshot`](Self::snapshot),
    /// or cannot be written.
    pub fn tell(&mut self, may_work: bool, site: &Site, now: Seconds, out: &mut Outbox) {
        let Some(task) = self.task.as_mut().filter(|task| !task.is_told) else { return };
        let has_settled = now - task.since >= LONGEST_SETTLING;
        match task.stage {
            TaskStage::Working if may_work && (has_settled || self.standstill.stands(now)) => {
                out.push(Effect::Announce(Halt::at(task.visit, site)));
            }
            TaskStage::Stowing { .. } if has_settled || !task.is_restored => {
                out.push(Effect::Interrupt(Halt::at(task.visit, site)));
            }
            TaskStage::Left { .. } => {}
            _ => return,
        }
        (task.is_told, task.since) = (true, now);
    }

    pub fn take_answer(&mut self, now: Seconds, out: &mut Outbox) -> Result<Answer, Refusal> {
        let task = self.task.take_if(|task| !task.is_unannounced()).ok_or(Refusal::NoHalt)?;
        out.withdraw(Subject::Tool);
        let (visit, time) = (task.visit, now - task.since);
        Ok(match task.stage {
            TaskStage::Working => Answer::Served { visit, time },
            TaskStage::Stowing { .. } if !task.is_told && !task.is_restored => {
                Answer::Served { visit, time }
            }
            TaskStage::Stowing { is_late: false } => Answer::Stowed,
            TaskStage::Stowing { is_late: true } | TaskStage::Left { .. } => Answer::Late(visit),
        })
    }

    pub fn snapshot(&self) -> Option<TaskSnapshot> {
        self.task.map(|Assignment { visit, stage, .. }| TaskSnapshot { visit, stage })
    }

    pub fn restore(&mut self, task: Option<TaskSnapshot>, now: Seconds) {
        self.task = task.map(|TaskSnapshot { visit, stage }| Assignment {
            visit,
            stage,
            since: now,
            is_told: false,
            is_restored: true,
        });
    }
}

impl Assignment {
    fn is_unannounced(self) -> bool {
        self.stage == TaskStage::Working && !self.is_told && !self.is_restored
    }
}
