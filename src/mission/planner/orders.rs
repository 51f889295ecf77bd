//! Keeps the plan in step with the work: new tasks, tasks that are due again, and the load.

use std::collections::BTreeMap;

use oasp_core::quote::listed;
use oasp_core::site::LoadKind;
use oasp_core::units::Seconds;
use oasp_core::walk::Cursor;

use super::Planner;
use super::course::Duty;
use super::planned::{Reason, RewardMap};
use crate::effect::Reply;
use crate::notices::{Level, Subject};
use crate::refusal::Refusal;
use crate::work::assignment::TaskId;
use crate::work::book::{TaskBook, TaskState};
use crate::work::order::{Order, Origin};

/// In capacities: room that the plan does not know of is worth a new one from here on.
const TELLING_SURPLUS: f64 = 0.1;

impl Planner {
    /// The service `add_tasks`. No plan has the tasks until the caller has a yes.
    pub fn add_tasks(&mut self, orders: &[Order], urgent: bool) {
        let origin = if urgent { Origin::UrgentOrder } else { Origin::Order };
        let check = || {
            Refusal::NoSite.unless(self.knows_site())?;
            let open = self.progress.book.unfinished().count();
            let tasks = Order::check_all(orders, origin, open, &self.progress.site)?;
            let unsaved = self.store.refusal().or(self.store.failure());
            unsaved.map_or(Ok(tasks), |cause| Err(Refusal::StateFile(cause.to_owned())))
        };
        let tasks = match check() {
            Ok(tasks) => tasks,
            Err(refusal) => return self.reply(Err(refusal)),
        };
        let book = &mut self.progress.book;
        let add = |task| TaskId(book.add(task, Some(TaskState::Unsaved)).into());
        let ids: Vec<_> = tasks.into_iter().map(add).collect();
        let (count, kind) = (ids.len(), if urgent { "urgent " } else { "" });
        let message = format!("added {count} {kind}task{}", if count == 1 { "" } else { "s" });
        self.store.invalidate();
        let reply = Reply { message, ids, ..Reply::default() };
        self.replies.close(reply, self.store.next_write(), &mut self.out);
    }

    /// For the tasks of a call that has been answered.
    pub(super) fn settle_orders(&mut self, ids: &[TaskId], are_saved: bool) {
        let book = &mut self.progress.book;
        let mut is_urgent = false;
        for id in ids.iter().map(|id| id.0 as u32) {
            match book.listed.get(&id).filter(|_| are_saved).cloned() {
                Some(task) => {
                    is_urgent = task.origin == Origin::UrgentOrder;
                    book.set((task.stop, Some(id)), None);
                }
                None => book.remove(id),
            }
        }
        if are_saved {
            self.note_new_tasks(is_urgent);
        } else {
            self.store.invalidate();
        }
    }

    /// Takes the file's tasks in, once the state that was read has been.
    pub(super) fn take_task_file(&mut self) {
        let Some(orders) = self.task_file.take_if(|_| self.store.held().is_none()) else { return };
        let tasks = Order::check_all(&orders, Origin::File, 0, &self.progress.site);
        let verdict = tasks.map(|tasks| self.progress.book.take_file(tasks));
        self.out.accept_or_refuse("task_file", verdict);
        if !orders.is_empty() {
            self.note_new_tasks(false);
        }
    }

    /// Listed tasks need no grid, unless a mission that had one was restored.
    pub(super) fn note_new_tasks(&mut self, is_urgent: bool) {
        if self.replanner.map().is_none() && !self.awaits_grid {
            let without_grid = RewardMap::new(self.progress.site.clone(), None);
            self.replanner.set_map(without_grid, self.clock.now);
        }
        self.replanner.replan_for_work(Reason::TasksChanged, is_urgent);
        self.revision += 1;
    }

    /// Says whether the walk has changed.
    pub fn review_work(&mut self, duty: Duty) -> bool {
        let (progress, now) = (&mut self.progress, self.clock.now);
        let is_idle = progress.cursor.pending().next().is_none() && duty.in_hand.is_none();
        if progress.has_postponed_tasks {
            let due = progress.book.release(if is_idle { Seconds::INFINITY } else { now });
            let is_postponed = |state: &_| matches!(state, TaskState::Postponed(_));
            progress.has_postponed_tasks = progress.book.states.values().any(is_postponed);
            let is_urgent = |id| progress.book.listed[&id].origin == Origin::UrgentOrder;
            if !due.is_empty() {
                let is_urgent = due.iter().any(|key| key.1.is_some_and(is_urgent));
                self.replanner.replan_for_work(Reason::TasksChanged, is_urgent);
            }
        }
        self.review_load(duty)
    }

    /// The walk never has a task for which there is no room, so the robot never begins one.
    fn review_load(&mut self, duty: Duty) -> bool {
        let site = self.progress.site.clone();
        let Some(load) = &site.load else { return false };
        let progress = &mut self.progress;
        let state = (progress.load.clone(), duty.in_hand, self.revision);
        if self.reviewed_load.as_ref() == Some(&state) {
            return false;
        }
        let largest = largest_load(&progress.book, load.per_task, self.settings.halt_at_stops);
        progress.corrections.headroom =
            progress.load.headroom(largest, load.capacity, &progress.corrections);

        let (closed, carried) =
            (progress.load.closed_stations(), progress.carried_after(duty.in_hand));
        let mut cursor = std::mem::take(&mut progress.cursor);
        let has_closed_station = cursor.stations().any(|station| closed.contains(&station));
        let has_changed = has_closed_station || progress.forecast().fit_load(&mut cursor, carried);
        progress.cursor = if has_closed_station { Cursor::default() } else { cursor };

        let has_more_room = progress.load.surplus > TELLING_SURPLUS * load.capacity;
        let has_grown = self.reviewed_load.as_ref().is_none_or(|(before, ..)| {
            progress.load.carried > before.carried + TELLING_SURPLUS * load.capacity
                || (before.carried == 0.0 && progress.load.carried > 0.0)
        });
        let stays_loaded = load.kind == LoadKind::Cart
            && carried > 0.0
            && progress.cursor.stations().next().is_none()
            && (has_grown || state.1 != self.reviewed_load.as_ref().and_then(|it| it.1));
        if has_changed || has_more_room || stays_loaded {
            progress.load.surplus = 0.0;
            self.replanner.replan_for_work(Reason::LoadChanged, false);
        }
        if has_changed {
            self.replanner.replan_afresh(Reason::LoadChanged);
        }
        self.reviewed_load = Some((progress.load.clone(), state.1, state.2));

        let names = closed.iter().map(|&station| load.stations[station].name.as_str());
        if closed.is_empty() {
            self.out.withdraw(Subject::Station);
        } else {
            let text = format!(
                "two refills in a row did no good at {}, so the robot does without; mend the station \
                 or load_level, and call reopen",
                listed(names)
            );
            self.out.notice(Subject::Station, Level::Error, text);
        }
        has_changed
    }
}

/// The most that is planned between two chances to count. A robot that does not halt serves all the
/// tasks of a stop at once.
fn largest_load(book: &TaskBook, per_task: f64, halts: bool) -> f64 {
    let loads = book
        .unfinished()
        .map(|it| (it.stop, book.get(&it).and_then(|it| it.load).unwrap_or(per_task)));
    if halts {
        return loads.map(|it| it.1).fold(per_task, f64::max);
    }
    let mut at_stops = BTreeMap::new();
    for (stop, load) in loads {
        *at_stops.entry(stop).or_insert(per_task) += load;
    }
    at_stops.into_values().fold(per_task, f64::max)
}
