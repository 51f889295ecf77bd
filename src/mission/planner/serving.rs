//! What tasks and refills, as they begin and end, do to the progress.

use oasp_core::network::{Prices, Stretch, Usage};
use oasp_core::tasks::Task;
use oasp_core::units::{Metres, Seconds};

use super::progress::Progress;
use crate::work::assignment::{Assignment, Outcome};
use crate::work::book::TaskState;

/// A task that has failed waits this long, unless the plan has nothing else.
const RETRY_AFTER: Seconds = Seconds(60.0);

impl Progress {
    /// Serves the planned stops on a stretch in passing.
    pub fn serve_along(&mut self, stretch: Stretch, slack: Metres) {
        for task in self.cursor.take_passed(&self.site.network, stretch, slack) {
            self.pay_for_work(&task);
            self.serve_in_passing(task);
        }
    }

    pub fn serve_in_passing(&mut self, task: Task) {
        self.count_load(&task, None);
        self.mark_served(task);
        self.passed.push(task);
    }

    /// Takes a task of the stop that the robot stands at off the walk, and pays for the work.
    pub fn begin_task(&mut self) -> Option<Task> {
        let task = self.cursor.take_at(&self.site.network, self.situation.robot.place)?;
        self.pay_for_work(&task);
        Some(task)
    }

    pub fn begin_refill(&mut self, station: usize) -> Assignment {
        self.load.refills += 1;
        Assignment::Refill { station, number: self.load.refills - 1 }
    }

    /// As the field file and the task have it, for this load or else the planned one.
    pub fn planned_time(&self, assignment: Assignment, load: Option<f64>) -> Seconds {
        match assignment {
            Assignment::Task(task) => {
                let usage = self.book.usage_of(&task, &self.site);
                let usage = Usage { load: load.unwrap_or(usage.load), ..usage };
                Seconds(Prices::from(self.site.timing).of(usage))
            }
            Assignment::Refill { station, .. } => self.site.stations()[station].service,
        }
    }

    pub fn expected_time(&self, assignment: Assignment) -> Seconds {
        let forecast = self.forecast();
        match assignment {
            Assignment::Task(task) => forecast.duration(forecast.of_task(&task)),
            Assignment::Refill { station, .. } => forecast.at_stations([station].into_iter()),
        }
    }

    /// Counts what a task has taken: this amount, or else the expected one.
    pub fn count_load(&mut self, task: &Task, amount: Option<f64>) {
        if self.site.load.is_some() {
            let (planned, expected) =
                (self.book.usage_of(task, &self.site).load, self.forecast().of_task(task).load);
            self.load.count(planned, expected, amount.unwrap_or(expected));
        }
    }

    /// From a task that was done.
    pub fn learn_load(&mut self, task: &Task, amount: f64) {
        if self.site.load.is_some() {
            let planned = self.book.usage_of(task, &self.site).load;
            self.load.learn(planned, amount, &mut self.corrections);
        }
    }

    /// What is carried once the assignment in hand is done.
    pub fn carried_after(&self, in_hand: Option<Assignment>) -> f64 {
        match in_hand.filter(|_| self.site.load.is_some()) {
            Some(Assignment::Task(task)) => {
                self.load.carried_after(self.forecast().of_task(&task).load)
            }
            Some(Assignment::Refill { .. }) => 0.0,
            None => self.load.carried,
        }
    }

    /// Sets what has become of a task, in place of anything that was taken for it before.
    pub fn settle(&mut self, task: Task, outcome: Outcome, is_retry: bool, now: Seconds) {
        let key = task.key();
        if self.is_served(&task) {
            self.reward_collected -= task.reward;
            let is_other = |stop: &_| (*stop, None) != key;
            self.situation.served = self.situation.served.iter().filter(is_other).collect();
        }
        let state = match outcome {
            Outcome::Done => None,
            Outcome::Failed if is_retry => Some(TaskState::Failed),
            Outcome::Failed => Some(TaskState::Postponed(now + RETRY_AFTER)),
            Outcome::Skipped => Some(TaskState::Skipped),
            Outcome::Unconfirmed => Some(TaskState::Unconfirmed),
            Outcome::Interrupted => is_retry.then_some(TaskState::Retry),
        };
        self.book.set(key, state);
        self.has_postponed_tasks |= outcome == Outcome::Failed;
        if outcome != Outcome::Interrupted {
            self.cursor.retain(|other| other.key() != key);
        }
        if outcome == Outcome::Done {
            self.mark_served(task);
        }
    }

    fn is_served(&self, task: &Task) -> bool {
        match task.entry {
            Some(_) => self.book.state(task.key()) == Some(TaskState::Done),
            None => self.situation.served.contains(task.stop),
        }
    }

    fn mark_served(&mut self, task: Task) {
        self.book.set(task.key(), task.entry.map(|_| TaskState::Done));
        if task.entry.is_none() {
            self.situation.served.insert(task.stop);
        }
        self.reward_collected += task.reward;
    }
}
