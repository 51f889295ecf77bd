//! The listed tasks, and what has become of each task that is not simply open.
//!
//! The grid's tasks are not listed, and those that are done are the situation's served stops.

use std::collections::BTreeMap;
use std::sync::Arc;

use oasp_core::network::{Network, StopId, Usage};
use oasp_core::site::Site;
use oasp_core::tasks::{Side, Task, TaskKey};
use oasp_core::units::Seconds;

use super::order::{Labels, ListedTask, Origin};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct TaskBook {
    /// By id.
    pub(crate) listed: BTreeMap<u32, Arc<ListedTask>>,
    pub(crate) states: BTreeMap<TaskKey, TaskState>,
    /// No id is given twice.
    pub(crate) last_id: u32,
    /// How many listed tasks were done since the last reset.
    pub(crate) done: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TaskState {
    /// Its caller has no answer yet, since the state file does not hold it.
    Unsaved,
    /// It has failed once, and waits until then on the mission's clock.
    Postponed(Seconds),
    /// It has failed once, and is due again.
    Retry,
    Done,
    Failed,
    Skipped,
    /// The tool may or may not have done it.
    Unconfirmed,
}

impl TaskBook {
    pub fn get(&self, task: &Task) -> Option<&ListedTask> {
        self.listed.get(&task.entry?).map(Arc::as_ref)
    }

    /// Every listed task, by rising id.
    pub fn tasks(&self) -> impl Iterator<Item = Task> {
        self.listed.iter().map(|(&id, it)| Task {
            stop: it.stop,
            reward: it.reward,
            entry: Some(id),
        })
    }

    pub fn state(&self, key: TaskKey) -> Option<TaskState> {
        self.states.get(&key).copied()
    }

    /// Whether a plan may have a task, as far as this book knows.
    pub fn is_open(&self, task: &Task) -> bool {
        matches!(self.state(task.key()), None | Some(TaskState::Retry))
            && task.entry.is_none_or(|id| self.listed.contains_key(&id))
    }

    pub fn is_urgent(&self, task: &Task) -> bool {
        self.get(task).is_some_and(|it| it.origin == Origin::UrgentOrder)
    }

    /// Whether it comes before any reward.
    pub fn is_required(&self, task: &Task, network: &Network) -> bool {
        task.is_required(network)
            || self.get(task).is_some_and(ListedTask::is_required)
            || self.state(task.key()) == Some(TaskState::Retry)
    }

    /// As it was planned.
    pub fn usage_of(&self, task: &Task, site: &Site) -> Usage {
        let listed = self.get(task);
        site.usage_of_task(listed.and_then(|it| it.load), listed.and_then(|it| it.work))
    }

    /// Looking into the row.
    pub fn side_of(&self, task: &Task, site: &Site) -> Option<Side> {
        self.get(task).and_then(|it| it.side).or(site.side_of_plants())
    }

    pub fn labels_of(&self, task: &Task) -> Labels {
        self.get(task).map(|it| it.labels.clone()).unwrap_or_default()
    }

    pub fn count(&self, state: TaskState) -> usize {
        self.states.values().filter(|&&it| it == state).count()
    }

    /// The listed tasks that may yet be served.
    pub fn unfinished(&self) -> impl Iterator<Item = Task> {
        self.tasks().filter(|task| !self.state(task.key()).is_some_and(TaskState::is_final))
    }

    /// The stops whose own task no plan may have.
    pub fn stops_left_out(&self) -> impl Iterator<Item = StopId> {
        let own = self.states.iter().filter(|(key, _)| key.1.is_none());
        own.filter(|(_, state)| **state != TaskState::Retry).map(|(key, _)| key.0)
    }

    /// All that a plan depends on, without the task in hand.
    pub fn open_part(&self, in_hand: Option<Task>) -> Self {
        let is_other = |key: TaskKey| in_hand.is_none_or(|it| it.key() != key);
        let open = self.tasks().filter(|task| self.is_open(task) && is_other(task.key()));
        let retries = self.states.iter().filter(|it| *it.1 == TaskState::Retry && is_other(*it.0));
        Self {
            listed: open
                .filter_map(|it| it.entry)
                .map(|id| (id, self.listed[&id].clone()))
                .collect(),
            states: retries.map(|(&key, &state)| (key, state)).collect(),
            ..Self::default()
        }
    }

    /// Whether a book that was read from outside names only stops of `network`.
    pub fn belongs_to(&self, network: &Network) -> bool {
        let stops = self.tasks().map(|task| task.stop).chain(self.states.keys().map(|key| key.0));
        stops.into_iter().all(|stop| network.has_stop(stop))
    }

    // Changes

    /// `None` opens it again.
    pub(crate) fn set(&mut self, key: TaskKey, state: Option<TaskState>) {
        let before = match state {
            Some(state) => self.states.insert(key, state),
            None => self.states.remove(&key),
        };
        let is_done = |state| usize::from(state == Some(TaskState::Done));
        self.done = (self.done + is_done(state)).saturating_sub(is_done(before));
    }

    /// Returns its id.
    pub(crate) fn add(&mut self, task: ListedTask, state: Option<TaskState>) -> u32 {
        self.last_id += 1;
        self.set((task.stop, Some(self.last_id)), state);
        self.listed.insert(self.last_id, Arc::new(task));
        self.last_id
    }

    pub(crate) fn remove(&mut self, id: u32) {
        if let Some(task) = self.listed.remove(&id) {
            self.states.remove(&(task.stop, Some(id)));
        }
    }

    /// Takes these in place of the file's earlier tasks. One at the same stop and side keeps its id
    /// and state, so that a file which was edited in mid-mission repeats no work. Among several, one
    /// with the same labels is taken first.
    pub(crate) fn take_file(&mut self, mut tasks: Vec<ListedTask>) {
        let earlier = self.listed.iter().filter(|(_, task)| task.origin == Origin::File);
        let mut earlier: BTreeMap<_, _> =
            earlier.map(|(&id, task)| ((task.stop, id), task.clone())).collect();
        for needs_labels in [true, false] {
            tasks.retain(|task| {
                let mut at_stop = earlier.range((task.stop, 0)..=(task.stop, u32::MAX));
                let same = at_stop.find(|(_, it)| {
                    it.side == task.side && (!needs_labels || it.labels == task.labels)
                });
                let Some(key) = same.map(|(&key, _)| key) else { return true };
                earlier.remove(&key);
                self.listed.insert(key.1, Arc::new(task.clone()));
                false
            });
        }
        for (_, id) in earlier.into_keys() {
            self.remove(id);
        }
        for task in tasks {
            self.add(task, None);
        }
    }

    /// Makes the postponed tasks due whose time has come by `now`, and returns them.
    pub(crate) fn release(&mut self, now: Seconds) -> Vec<TaskKey> {
        let is_due = |state: &TaskState| matches!(state, TaskState::Postponed(at) if *at <= now);
        let due = self.states.iter_mut().filter(|(_, state)| is_due(state));
        due.map(|(&key, state)| (*state = TaskState::Retry, key).1).collect()
    }

    /// An earlier mission's report has them.
    pub(crate) fn forget_finished_orders(&mut self) {
        let is_finished = |task: &Task| {
            self.get(task).is_some_and(|it| it.origin != Origin::File)
                && self.state(task.key()).is_some_and(TaskState::is_final)
        };
        let finished: Vec<_> = self.tasks().filter(is_finished).filter_map(|it| it.entry).collect();
        for id in finished {
            self.remove(id);
        }
    }

    /// Every task of the grid and the file counts again, and the orders that are open stay.
    pub(crate) fn reset(&mut self) {
        self.forget_finished_orders();
        self.states.retain(|_, state| *state == TaskState::Unsaved);
        self.done = 0;
    }
}

impl TaskState {
    fn is_final(self) -> bool {
        matches!(self, Self::Done | Self::Failed | Self::Skipped)
    }
}
