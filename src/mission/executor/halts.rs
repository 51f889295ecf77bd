//! A halt at a stop or a station: how it begins and ends, and its record.

use oasp_core::network::Point;
use oasp_core::units::Seconds;

use super::Executor;
use super::tool::Meaning;
use crate::history::visit::Visit;
use crate::notices::{Level, Subject};
use crate::planner::Planner;
use crate::planner::planned::Reason;
use crate::refusal::Refusal;
use crate::work::assignment::{Answer, Assignment, Outcome};
use crate::work::book::TaskState;

impl Executor {
    pub(super) fn begin_halt(&mut self, planner: &mut Planner, assignment: Assignment) {
        // A plan that is on its way would have the robot refill again.
        if assignment.task().is_none() {
            planner.replanner.discard_answer();
        }
        planner.progress.load.begin_halt();
        planner.revision += 1;
        self.tool.begin(assignment, planner.clock.now);
        self.recovery.note_success();
    }

    /// The service `done`.
    pub(super) fn take_done(&mut self, planner: &mut Planner) -> Result<&'static str, Refusal> {
        self.take_answer(planner, None, None)
    }

    /// The service `report_task`.
    pub(super) fn take_report(
        &mut self,
        planner: &mut Planner,
        answer: Answer,
    ) -> Result<&'static str, Refusal> {
        let Answer { id, outcome, load } = answer;
        let outcomes = [Outcome::Done, Outcome::Failed, Outcome::Skipped];
        let outcome = *outcomes.get(usize::from(outcome)).ok_or(Refusal::Outcome(outcome))?;
        if let Some(load) = load.filter(|load| !(0.0..f64::MAX).contains(load)) {
            return Err(Refusal::Amount(load));
        }
        // A caller that gives no amount sends 0. To believe that would run the tank dry.
        let load = load.filter(|&load| load > 0.0 || outcome != Outcome::Done);
        let announced = self.tool.announced().map(Assignment::id);
        if announced == Some(id) {
            return self.take_answer(planner, Some(outcome), load);
        }
        let is_on_the_move = !planner.settings.halt_at_stops && self.state.is_under_way();
        if is_on_the_move && self.take_report_on_the_move(planner, id, outcome, load) {
            return Ok(outcome.name());
        }
        Err(announced.map_or(Refusal::NotInHand(id.0), |it| Refusal::OtherTask(id.0, it.0)))
    }

    fn take_answer(
        &mut self,
        planner: &mut Planner,
        reported: Option<Outcome>,
        load: Option<f64>,
    ) -> Result<&'static str, Refusal> {
        let elapsed = self.tool.elapsed(planner.clock.now);
        let answer = self.tool.take_answer(reported, planner.clock.now);
        let (assignment, meaning) = answer.ok_or(Refusal::NoHalt)?;
        planner.out.withdraw(Subject::Tool);
        let outcome = match meaning {
            Meaning::Ends(outcome, time) => {
                if assignment.task().is_some() {
                    planner.energy.note_halt(elapsed, outcome == Outcome::Done);
                }
                if let Some(time) = time.filter(|_| outcome == Outcome::Done) {
                    learn_time(planner, assignment, load, time);
                }
                self.end(planner, assignment, outcome, load, elapsed);
                outcome
            }
            Meaning::Amends(outcome) => {
                self.amend(planner, assignment, outcome, load, outcome != Outcome::Unconfirmed);
                outcome
            }
            Meaning::Stowed => Outcome::Interrupted,
        };
        Ok(match outcome {
            Outcome::Interrupted => {
                "the tool has stowed; the interrupted stop does not count as served"
            }
            Outcome::Unconfirmed => {
                "done came too late; the interrupted stop does not count as served"
            }
            outcome => outcome.name(),
        })
    }

    /// Counts the load, and records the visit.
    pub(super) fn end(
        &mut self,
        planner: &mut Planner,
        assignment: Assignment,
        outcome: Outcome,
        load: Option<f64>,
        duration: Seconds,
    ) {
        let progress = &mut planner.progress;
        let amount = load.or((outcome == Outcome::Skipped).then_some(0.0));
        let planned = match assignment {
            Assignment::Task(task) => {
                progress.count_load(&task, amount);
                progress.book.usage_of(&task, &progress.site).load
            }
            Assignment::Refill { station, .. } => {
                let whole = progress.load.before_halt.unwrap_or(progress.load.carried);
                progress.load.end_refill(station, outcome == Outcome::Done, load);
                if outcome == Outcome::Done { whole } else { 0.0 }
            }
        };
        let is_reported = !matches!(outcome, Outcome::Interrupted | Outcome::Unconfirmed);
        let visit = Visit {
            outcome,
            is_reported,
            amount: is_reported.then_some(amount.unwrap_or(planned)),
            began: planner.clock.time() - duration,
            duration,
            point: planner.tracker.last_point().unwrap_or(assignment.point(&planner.progress.site)),
            ..visit_in_passing(planner, assignment)
        };
        self.settle(planner, assignment, outcome, load, usize::MAX);
        if let Some(journal) = &mut self.journal {
            journal.visits.push(visit);
        }
    }

    /// For a visit whose load was counted as expected.
    pub(super) fn amend(
        &mut self,
        planner: &mut Planner,
        assignment: Assignment,
        outcome: Outcome,
        load: Option<f64>,
        is_reported: bool,
    ) {
        let progress = &mut planner.progress;
        let amount = load.or((outcome == Outcome::Skipped).then_some(0.0));
        let visits = self.journal.as_mut().map_or(&mut [][..], |journal| &mut journal.visits);
        let index = visits.iter().rposition(|visit| visit.assignment.id() == assignment.id());
        let since = &mut visits[index.unwrap_or(0)..];
        let planned = match assignment {
            Assignment::Task(task) => {
                let is_refill =
                    |it: &Visit| it.assignment.task().is_none() && it.outcome == Outcome::Done;
                let is_carried = progress.site.load.is_some() && !since.iter().any(is_refill);
                if let Some(amount) = amount.filter(|_| is_carried) {
                    progress.load.correct(amount - progress.forecast().of_task(&task).load);
                }
                progress.book.usage_of(&task, &progress.site).load
            }
            Assignment::Refill { station, .. } => {
                let whole = progress.load.carried;
                if outcome == Outcome::Done {
                    progress.load.end_refill(station, true, load);
                }
                whole - progress.load.carried
            }
        };
        if let Some(visit) = since.first_mut().filter(|_| index.is_some()) {
            let is_known = is_reported && outcome != Outcome::Interrupted;
            (visit.outcome, visit.is_reported) = (outcome, is_reported);
            visit.amount = amount.or(is_known.then_some(planned));
        }
        self.settle(planner, assignment, outcome, load, index.unwrap_or(0));
        if outcome == Outcome::Interrupted {
            planner.replanner.replan_for_work(Reason::TasksChanged, false);
        }
    }

    /// Sets what has become of a task, whose earlier tries are among so many visits.
    fn settle(
        &mut self,
        planner: &mut Planner,
        assignment: Assignment,
        outcome: Outcome,
        load: Option<f64>,
        visits: usize,
    ) {
        let (progress, id) = (&mut planner.progress, assignment.id());
        planner.revision += 1;
        let label = || assignment.label(&progress.site);
        let Assignment::Task(task) = assignment else {
            if matches!(outcome, Outcome::Failed | Outcome::Skipped) {
                planner.out.log(Level::Warn, format!("the refill at {} has failed", label()));
            }
            return;
        };
        let has_failed =
            |visit: &Visit| visit.outcome == Outcome::Failed && visit.assignment.id() == id;
        let mut earlier = self.journal.iter().flat_map(|journal| &journal.visits).take(visits);
        let is_retry = outcome != Outcome::Done
            && (progress.book.state(task.key()) == Some(TaskState::Retry)
                || earlier.any(has_failed));
        if outcome == Outcome::Failed {
            let next =
                if is_retry { "again, and is given up" } else { "once, and is tried again later" };
            planner.out.log(Level::Warn, format!("task {} at {} has failed {next}", id.0, label()));
        }
        if let Some(load) = load.filter(|_| outcome == Outcome::Done) {
            progress.learn_load(&task, load);
        }
        progress.settle(task, outcome, is_retry, planner.clock.now);
        if let Some(journal) = self.journal.as_mut().filter(|_| outcome == Outcome::Interrupted) {
            journal.interrupted.insert(task.stop);
        }
    }

    /// A tool that `is_late` may do its work all the same, so its task is not planned again.
    pub(super) fn cut_halt_short(&mut self, planner: &mut Planner, is_late: bool, cause: &str) {
        let outcome = if is_late { Outcome::Unconfirmed } else { Outcome::Interrupted };
        self.interrupt(planner, outcome, is_late, cause);
    }

    fn interrupt(&mut self, planner: &mut Planner, outcome: Outcome, is_late: bool, cause: &str) {
        if let Some((assignment, time)) = self.tool.cut_short(is_late, planner.clock.now) {
            let place = assignment.label(&planner.progress.site);
            planner.out.log(Level::Warn, format!("the work at {place} is interrupted ({cause})"));
            if !is_late && assignment.task().is_some() {
                planner.energy.note_halt(time, false);
            }
            let failures = planner.progress.load.failures.clone();
            self.end(planner, assignment, outcome, None, time);
            // Only a time-out is the station's fault.
            if !is_late {
                planner.progress.load.failures = failures;
            }
        }
        planner.progress.load.before_halt = None;
    }

    /// A robot that is no longer where it halted was moved, or had left before a restart. Nobody
    /// knows what the tool has done there.
    pub(super) fn check_halt(&mut self, planner: &mut Planner) {
        let Some(assignment) = self.tool.in_hand() else { return };
        let halt = assignment.point(&planner.progress.site);
        let is_away = |it: Point| (it - halt).xy().norm() > planner.settings.halt_tolerance_m();
        if planner.tracker.last_point().is_some_and(is_away) {
            self.interrupt(planner, Outcome::Unconfirmed, false, "the robot is no longer there");
        }
    }
}

pub(super) fn visit_in_passing(
    Planner { progress, clock, .. }: &Planner,
    assignment: Assignment,
) -> Visit {
    let (site, book, task) = (&*progress.site, &progress.book, assignment.task());
    Visit {
        assignment,
        outcome: Outcome::Done,
        is_reported: false,
        amount: task.map(|task| book.usage_of(&task, site).load),
        began: clock.time(),
        duration: Seconds::ZERO,
        point: assignment.point(site),
        side: task.and_then(|task| book.side_of(&task, site)),
        labels: task.map(|task| book.labels_of(&task)).unwrap_or_default(),
    }
}

fn learn_time(
    Planner { progress, .. }: &mut Planner,
    assignment: Assignment,
    load: Option<f64>,
    time: Seconds,
) {
    let expected = assignment.task().map(|task| progress.forecast().of_task(&task).load);
    let planned = progress.planned_time(assignment, load.or(expected));
    let corrections = &mut progress.corrections;
    let of_kind = if expected.is_some() { &mut corrections.work } else { &mut corrections.refill };
    of_kind.learn(planned.0, time.0);
}
