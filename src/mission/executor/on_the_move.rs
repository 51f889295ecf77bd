//! A tool that follows `upcoming_stops`, and works while the robot drives past.

use oasp_core::network::Location;
use oasp_core::tasks::Task;
use oasp_core::units::{Metres, Seconds};

use super::Executor;
use super::halts::visit_in_passing;
use crate::planner::Planner;
use crate::work::assignment::{Assignment, Outcome, TaskId};

/// It may answer for so many of the last visits, and for an open task this near to the robot.
const RECENT_VISITS: usize = 1000;
const NEAR_M: f64 = 15.0;

impl Executor {
    /// It answers a little before the robot passes the stop, or after. Says whether it may.
    pub(super) fn take_report_on_the_move(
        &mut self,
        planner: &mut Planner,
        id: TaskId,
        outcome: Outcome,
        load: Option<f64>,
    ) -> bool {
        let visits = self.journal.as_ref().map_or(&[][..], |journal| &journal.visits);
        let mut recent = visits.iter().rev().take(RECENT_VISITS);
        let passed = recent.find(|visit| visit.assignment.id() == id && !visit.is_reported);
        let passed = passed.map(|visit| visit.assignment).filter(|it| it.task().is_some());
        if let Some(assignment) = passed {
            self.amend(planner, assignment, outcome, load, true);
        } else if let Some(task) = open_task_nearby(planner, id) {
            self.within_reach.retain(|it| it.key() != task.key());
            planner.progress.pay_for_work(&task);
            self.end(planner, Assignment::Task(task), outcome, load, Seconds::ZERO);
        } else {
            return false;
        }
        true
    }

    /// Records the stops that were served in passing.
    pub(super) fn record_passed(&mut self, planner: &mut Planner) {
        for task in std::mem::take(&mut planner.progress.passed) {
            let visit = visit_in_passing(planner, Assignment::Task(task));
            if let Some(journal) = &mut self.journal {
                journal.visits.push(visit);
            }
        }
    }

    /// The tool may have served a task that the robot came to, although that does not count as served:
    /// the plan changed just then, or the robot was being stopped. The load must allow for it.
    pub(super) fn count_load_within_reach(&mut self, planner: &mut Planner) {
        let Planner { progress, tracker, settings, .. } = planner;
        let is_counted = !settings.halt_at_stops && progress.site.load.is_some();
        let Some(robot) = tracker.last_point().filter(|_| is_counted && self.state.is_under_way())
        else {
            progress.load.within_reach = 0.0;
            return;
        };
        let site = progress.site.clone();
        let is_near = |task: &Task| {
            (site.network.point_of(task.stop) - robot).xy().norm() <= settings.max_offset_m
        };
        let near: Vec<_> = progress.cursor.before_station().copied().filter(is_near).collect();
        progress.load.within_reach =
            near.iter().map(|it| progress.forecast().of_task(it).load).sum();
        for task in std::mem::replace(&mut self.within_reach, near) {
            if progress.is_left(&task) && self.within_reach.iter().all(|it| it.key() != task.key())
            {
                let expected = progress.forecast().of_task(&task).load;
                progress.load.correct(expected);
            }
        }
    }

    /// The tasks that a tool which works on the move would serve if the node died now. The plain
    /// tasks of a grid need no such care, since serving one twice loses no count.
    pub(super) fn passed_by_goal(&self, Planner { progress, settings, .. }: &Planner) -> Vec<Task> {
        let is_counted = |task: &Task| task.entry.is_some() || progress.site.load.is_some();
        if let Some((_, upcoming)) = &self.while_down {
            return upcoming.clone();
        } else if settings.halt_at_stops || !progress.cursor.pending().any(is_counted) {
            return Vec::new();
        }
        let mut cursor = progress.cursor.clone();
        let on = |stretch| cursor.take_passed(progress.network(), stretch, Metres::ZERO);
        self.legs.way().into_iter().flat_map(on).filter(is_counted).collect()
    }

    /// Nav2 drives on while the node is down, and a tool that works on the move serves what it passes.
    pub(super) fn serve_passed_while_down(
        &mut self,
        planner: &mut Planner,
        from: Location,
        upcoming: &[Task],
    ) {
        let Planner { progress, settings, .. } = planner;
        let (site, way) =
            (progress.site.clone(), progress.router().way_seen(from, progress.place()));
        for task in upcoming {
            let place = site.network.place_of(task.stop);
            let is_passed = |alias| way.iter().any(|stretch| stretch.contains(alias));
            let offset = site.network.point(place) - site.network.point(progress.place());
            let is_reached = offset.norm() <= settings.arrival_tolerance_m
                || site.network.aliases(&place).iter().copied().any(is_passed);
            if progress.is_left(task) && is_reached {
                progress.pay_for_work(task);
                progress.serve_in_passing(*task);
            } else if offset.norm() <= settings.max_offset_m {
                self.within_reach.push(*task);
            }
        }
    }
}

fn open_task_nearby(Planner { progress, replanner, .. }: &Planner, id: TaskId) -> Option<Task> {
    let network = progress.network();
    let task = match id.stop().filter(|&stop| network.has_stop(stop)) {
        Some(stop) => Task::new(stop, replanner.plan_rewards()?.reward_at(stop)),
        None => progress.book.tasks().find(|task| task.entry.map(u64::from) == Some(id.0))?,
    };
    let is_task = task.reward > 0.0 || progress.is_required(&task);
    let distance = (network.point_of(task.stop) - network.point(progress.place())).norm();
    (is_task && progress.is_left(&task) && distance <= NEAR_M).then_some(task)
}
