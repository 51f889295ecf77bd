//! The stops of the current plan that are still to be served.

use std::ops::RangeInclusive;

use crate::field::{Field, Place, SAME_PLACE_M, Stretch, Track, Usage};
use crate::plan::Situation;
use crate::route::{self, Task};

/// The rows in driving order, each with its tasks by rising stop. No row is empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Agenda(Vec<Vec<Task>>);

impl Agenda {
    /// Takes tasks that are grouped by row.
    pub fn new(tasks: &[Task]) -> Self {
        let mut rows: Vec<Vec<Task>> = tasks.chunk_by(|a, b| a.row == b.row).map(<[Task]>::to_vec).collect();
        for row in &mut rows {
            row.sort_by_key(|task| task.stop);
        }
        Self(rows)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(Vec::len).sum()
    }

    pub fn reward(&self) -> f64 {
        self.0.iter().flatten().map(|task| task.reward).sum()
    }

    pub fn must_visit_count(&self, field: &Field) -> usize {
        self.0.iter().flatten().filter(|task| is_demanded(field, task)).count()
    }

    /// Keeps the tasks for which `keep` says so; it may change their reward.
    pub fn retain(&mut self, mut keep: impl FnMut(&mut Task) -> bool) {
        for row in &mut self.0 {
            row.retain_mut(&mut keep);
        }
        self.0.retain(|row| !row.is_empty());
    }

    /// Takes out the tasks of a row that lie within some metres along it.
    pub fn take(&mut self, field: &Field, row: usize, along: RangeInclusive<f64>) -> Vec<Task> {
        let Some(index) = self.0.iter().position(|tasks| tasks[0].row == row) else { return Vec::new() };
        let (tasks, lane) = (&mut self.0[index], &field.rows[row].lane);
        let before = |limit: f64| tasks.partition_point(|task| lane.along(task.stop) < limit);
        let within = before(along.start() - SAME_PLACE_M)..before(along.end() + SAME_PLACE_M);
        let taken = tasks.drain(within).collect();
        if tasks.is_empty() {
            self.0.remove(index);
        }
        taken
    }

    /// Where to drive next: to the next stop if the robot halts at each, else as far as the row is needed.
    pub fn next_target(&self, field: &Field, place: Place, halting: bool) -> Place {
        let Some(tasks) = self.rows_from(place).next() else { return Place::DOCK };
        let place_of = |task: &Task| field.place_of_stop(task.row, task.stop);
        let here = if place.row() == Some(tasks[0].row) { place.along } else { 0.0 };
        let deepest = place_of(&tasks[tasks.len() - 1]);
        match tasks.iter().map(place_of).find(|stop| stop.along >= here - SAME_PLACE_M) {
            Some(next) if halting => next,
            None if !halting => Place { track: Track::Row(tasks[0].row), along: 0.0 },
            _ => deepest,
        }
    }

    /// The whole way from a place, past every task, to the dock.
    pub fn stretches(&self, field: &Field, place: Place) -> Vec<Stretch> {
        route::stretches(field, place, self.rows_from(place).filter_map(|tasks| tasks.last()))
    }

    /// What serving every task and getting home would cost.
    pub fn cost(&self, field: &Field, situation: &Situation) -> f64 {
        let driving = field.usage(self.stretches(field, situation.place), situation.leaving);
        field.prices().of(Usage { stops_served: self.len(), ..driving })
    }

    /// The tasks in the order of service.
    pub fn tasks(&self, field: &Field, situation: &Situation) -> Vec<Task> {
        let in_order = self.rows_from(situation.place).flat_map(|tasks| {
            let behind = situation.stops_behind(field, tasks[0].row);
            let (behind, ahead) = tasks.split_at(tasks.partition_point(|task| task.stop <= behind));
            ahead.iter().chain(behind.iter().rev()).copied()
        });
        in_order.collect()
    }

    /// As much of this as `fits`: the last tasks go first, and must-visit stops last of all.
    pub fn cut_back(&self, field: &Field, fits: impl Fn(&Self) -> bool) -> Self {
        let demanded = self.must_visit_count(field);
        let keeping = |count: usize| {
            let mut room = [count.saturating_sub(demanded), count.min(demanded)];
            let mut kept = self.clone();
            kept.retain(|task| {
                let room = &mut room[usize::from(is_demanded(field, task))];
                std::mem::replace(room, room.saturating_sub(1)) > 0
            });
            kept
        };
        if fits(self) {
            return self.clone();
        }
        let (mut fitting, mut too_many) = (0, self.len());
        while too_many - fitting > 1 {
            let count = usize::midpoint(fitting, too_many);
            *(if fits(&keeping(count)) { &mut fitting } else { &mut too_many }) = count;
        }
        keeping(fitting)
    }

    /// The robot's own row comes first, wherever the plan had it.
    fn rows_from(&self, place: Place) -> impl Iterator<Item = &Vec<Task>> {
        let is_own = move |tasks: &&Vec<Task>| place.row() == Some(tasks[0].row);
        self.0.iter().filter(is_own).chain(self.0.iter().filter(move |tasks| !is_own(tasks)))
    }
}

pub(super) fn is_demanded(field: &Field, task: &Task) -> bool {
    field.rows[task.row].must_visit.binary_search(&task.stop).is_ok()
}
