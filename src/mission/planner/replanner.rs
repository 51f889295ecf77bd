//! When to ask for a plan, and whether to follow the answer.

use std::sync::Arc;

use oasp_core::plan::{CutOff, Options, Plan, Shortfall, SolveError};
use oasp_core::tasks::Tasks;
use oasp_core::units::{Cost, Seconds};
use oasp_core::walk::Cursor;
use oasp_solver::AlgorithmChoice;

use super::course::{Course, Driver, Rest};
use super::damping::Damper;
use super::inputs::Inputs;
use super::margin::Margin;
use super::planned::{Planned, Reason, RewardMap};
use super::progress::Progress;
use super::request::{Request, Solved};
use crate::effect::Effect;
use crate::notices::{Level, Subject};
use crate::outbox::Outbox;
use crate::parameters::{Settings, unless_off};
use crate::refusal::PlanError;
use crate::work::assignment::Assignment;
use crate::work::shift::Shift;

#[derive(Default)]
pub(crate) struct Replanner {
    algorithm: AlgorithmChoice,
    pub time_limit: Option<Seconds>,
    /// Whether the robot halts at each task.
    halts: bool,
    budget_threshold: f64,
    switch_gain: f64,
    /// The newest rewards that the damper has let through.
    map: Option<Arc<RewardMap>>,
    damper: Damper,
    /// Why a plan is due. Changes that come while the solver is busy gather here, so only the
    /// newest inputs are ever solved.
    due: Option<Reason>,
    /// The same for the plan that is on its way.
    solving: Option<Reason>,
    /// Counts the changes that make an answer still on its way useless.
    epoch: u64,
    /// No plan since the last such change.
    awaited: bool,
    dropped_last_answer: bool,
    work_changes: WorkChanges,
    current: Option<(Arc<Planned>, Basis)>,
    pub margin: Margin,
    /// The balance, the spending and the whole seconds of the shift that the current plan was last
    /// held against.
    reviewed: Option<(Cost, Cost, Option<i64>)>,
}

/// Counts the changes of the tasks, the load and the open lanes.
#[derive(Clone, Copy, Default)]
struct WorkChanges {
    all: u64,
    /// Up to the last urgent order.
    urgent: u64,
    /// Those that the current plan knows of.
    planned: u64,
}

/// What was known when a plan's budget was read.
#[derive(Clone, Copy)]
struct Basis {
    budget: Cost,
    spent: Cost,
    served: usize,
    /// What the plan left of the shift.
    time_to_spare: Seconds,
}

impl Basis {
    fn of(course: Course, cursor: &Cursor) -> Self {
        Self {
            budget: course.estimate.budget(),
            spent: course.progress.spent(),
            served: course.progress.stops_served(),
            time_to_spare: course.time_to_spare(cursor),
        }
    }
}

impl Replanner {
    pub fn new(settings: &Settings) -> Self {
        Self {
            algorithm: settings.algorithm,
            time_limit: unless_off(settings.time_limit_s),
            halts: settings.drive && settings.halt_at_stops,
            budget_threshold: settings.budget_threshold,
            switch_gain: settings.switch_gain,
            ..Self::default()
        }
    }

    /// The newest rewards.
    pub fn map(&self) -> Option<&Arc<RewardMap>> {
        self.damper.held().or(self.map.as_ref())
    }

    /// Those of the current plan.
    pub fn plan_rewards(&self) -> Option<&Tasks> {
        Some(&self.current.as_ref()?.0.map.tasks().ok()?.0)
    }

    pub fn set_map(&mut self, map: RewardMap, now: Seconds) {
        let map = self.damper.offer(Arc::new(map), now);
        self.plan_for(map);
    }

    fn plan_for(&mut self, map: Option<Arc<RewardMap>>) {
        if map.is_some() {
            self.map = map;
            self.replan(Reason::RewardsChanged);
        }
    }

    /// Keeps to the current plan's grid for one stop, for a robot that newer ones keep at the dock.
    pub fn keep_grid(&mut self, progress: &Progress, now: Seconds) {
        if let Some(map) = self.current.as_ref().map(|(planned, _)| planned.map.clone()) {
            self.damper.hold_for_one_stop(progress.stops_served());
            self.go_back_to(&map, now);
        }
    }

    /// Hands any newer grid to the damper. Says whether there was one.
    fn go_back_to(&mut self, map: &Arc<RewardMap>, now: Seconds) -> bool {
        let newer = self.map.replace(map.clone()).filter(|it| !Arc::ptr_eq(it, map));
        newer.map(|newer| self.damper.offer(newer, now)).is_some()
    }

    /// Lets a grid through that was held back, if the robot has got far enough.
    pub fn release_grid(&mut self, course: Course, now: Seconds, out: &mut Outbox) {
        let Course { progress, duty, .. } = course;
        let is_on_trip = matches!(duty.driver, Driver::Executor | Driver::NobodyOnTrip);
        let has_stops = self.awaited || !progress.cursor.is_empty();
        let map = if is_on_trip {
            self.damper.release(progress.stops_served(), has_stops, now)
        } else {
            self.damper.reset()
        };
        self.plan_for(map);
        if self.damper.held().is_some() {
            let text = "reward_grid changes the route faster than the robot serves stops; the \
                        robot keeps its plan for a few stops, and then uses the newest grid";
            out.notice(Subject::Damping, Level::Warn, text);
        } else if !is_on_trip || !(self.damper.is_holding() || self.damper.is_wary()) {
            out.withdraw(Subject::Damping);
        }
    }

    pub fn set_algorithm(&mut self, algorithm: AlgorithmChoice) {
        let has_file = self.map().is_some_and(|map| map.site.has_field_file);
        let before = std::mem::replace(&mut self.algorithm, algorithm);
        if before.resolve(has_file) != algorithm.resolve(has_file) {
            self.replan(Reason::AlgorithmChanged);
        }
    }

    pub fn replan(&mut self, reason: Reason) {
        // The dock waits for a plan with a lane that has opened, but not for one with another grid.
        if self.due == Some(Reason::RewardsChanged) && reason == Reason::Reopened {
            self.due = None;
        }
        self.due.get_or_insert(reason);
    }

    /// Replans, and follows the answer however little it gains.
    pub fn replan_for_work(&mut self, reason: Reason, is_urgent: bool) {
        self.work_changes.all += 1;
        if is_urgent {
            self.work_changes.urgent = self.work_changes.all;
        }
        self.due.take_if(|reason| *reason == Reason::RewardsChanged);
        self.replan(reason);
    }

    /// Whether the robot should wait for a plan that knows of the latest work: its own has nothing
    /// left, or would serve something else before an urgent order.
    pub fn awaits_work(&self, progress: &Progress) -> bool {
        let WorkChanges { all, urgent, planned } = self.work_changes;
        let next = || progress.cursor.pending().next();
        (planned < all && next().is_none())
            || (planned < urgent && !next().is_some_and(|task| progress.book.is_urgent(task)))
    }

    /// Makes any answer that is on its way useless.
    pub fn discard_answer(&mut self) {
        self.epoch += 1;
    }

    /// Replans, and has the robot drive no further leg until the new plan is there.
    pub fn replan_afresh(&mut self, reason: Reason) {
        self.outdate();
        self.due = Some(reason);
    }

    /// Makes the current plan, and any answer that is on its way, useless.
    pub fn outdate(&mut self) {
        self.epoch += 1;
        self.awaited = true;
    }

    pub fn is_awaited(&self) -> bool {
        self.awaited
    }

    /// Whether a plan is due or on its way.
    pub fn is_busy(&self) -> bool {
        self.solving.or(self.due).is_some()
    }

    /// The same, but for one whose only reason is another grid.
    pub fn expects_better(&self) -> bool {
        self.solving.into_iter().chain(self.due).any(|reason| reason != Reason::RewardsChanged)
    }

    /// The current plan and the budget that there was for it, unless it is outdated.
    pub fn plan(&self) -> Option<(&Plan, Cost)> {
        let (planned, basis) = self.current.as_ref().filter(|_| !self.awaited)?;
        Some((&planned.plan, basis.budget))
    }

    pub fn options(&self) -> Options {
        Options { algorithm: self.algorithm, time_limit: self.time_limit, best_effort: true }
    }

    /// For a plan that begins when the work in hand is done.
    pub fn inputs(&self, course: Course) -> Inputs {
        let Course { progress, estimate, duty } = course;
        let (mut situation, in_hand) =
            (progress.situation().clone(), duty.in_hand.and_then(Assignment::task));
        let own_task = in_hand.filter(|task| task.entry.is_none()).map(|task| task.stop);
        for stop in progress.book.stops_left_out().chain(own_task) {
            situation.served.insert(stop);
        }
        situation.carried = progress.carried_after(duty.in_hand);
        situation.closed_stations = progress.load.closed_stations();
        Inputs {
            situation,
            book: progress.book.open_part(in_hand),
            budget: estimate.budget(),
            time_left: course.time_left().map(|left| left.max(Seconds::ZERO)),
            work_cost: estimate.unpriced_work,
            // A tool that works on the move leaves no stop out, unless it has a reason to follow
            // `upcoming_stops`.
            drives_past: self.halts || progress.site.load.is_some() || progress.shift.is_some(),
            corrections: match progress.shift {
                Some(_) => progress.corrections,
                None => progress.corrections.of_amounts(),
            },
        }
    }

    /// Asks for a plan, if one is due and can be made. Says whether it did.
    pub fn request(&mut self, course: Course, out: &mut Outbox) -> bool {
        let (Some(map), Some(reason), None, false) =
            (&self.map, self.due, self.solving, course.duty.is_recalled)
        else {
            return false;
        };
        out.push(Effect::Solve(Box::new(Request {
            map: map.clone(),
            inputs: self.inputs(course),
            options: self.options(),
            reason: if self.current.is_some() { reason } else { Reason::FirstPlan },
            spent: course.progress.spent(),
            served: course.progress.stops_served() + usize::from(course.duty.in_hand.is_some()),
            epoch: self.epoch,
            work_changes: self.work_changes.all,
        })));
        (self.due, self.solving) = (None, Some(reason));
        true
    }

    /// Holds what is left of the plan against what is left of the budget. Says whether the robot
    /// must turn home now: the solver would say the same, but the robot must not wait for it.
    ///
    /// The threshold on the budget is a share of the plan's, or of `least_scale` if that is more.
    pub fn review(&mut self, course: Course, least_scale: Cost, out: &mut Outbox) -> bool {
        let Course { progress, estimate, duty } = course;
        let seconds = progress.shift.map(|shift| shift.left.0 as i64);
        let inputs = Some((estimate.balance, progress.spent(), seconds));
        if std::mem::replace(&mut self.reviewed, inputs) == inputs {
            return false;
        }
        let (way_home, is_out, stops) =
            (progress.cost_home(), progress.is_out(), progress.cursor.len());
        self.margin.update(is_out.then_some(way_home), estimate, out);
        let Some((current, basis)) = self.current.as_ref().filter(|_| !duty.is_recalled) else {
            return false;
        };
        let (available, spent_since) = (estimate.available(), progress.spent() - basis.spent);
        let is_short = |cost: Cost| !cost.fits(available + estimate.jitter);
        let tolerance = progress.shift.map_or(Seconds::ZERO, Shift::tolerance);
        let is_late = |cursor: &Cursor| course.time_to_spare(cursor) + tolerance < Seconds::ZERO;
        let has_errands = !progress.cursor.is_empty();
        if is_out && has_errands && (is_short(way_home) || is_late(&Cursor::default())) {
            return true;
        }
        if self.solving.is_none() {
            let has_moved = is_out || spent_since > Cost::ZERO;
            let cost =
                if has_moved { progress.cost_of(&progress.cursor) } else { current.plan.tour.cost };
            let served_since = progress.stops_served().saturating_sub(basis.served);
            let expected =
                (basis.budget - estimate.with_work(spent_since, served_since)).max(Cost::ZERO);
            // However small, a gain is lost unless it is planned with before the robot turns home.
            let is_last_chance = duty.driver == Driver::Executor
                && stops == 1
                && served_since > 0
                && available > expected
                && current.plan.tour.reward < current.plan.total_reward;
            let share = if is_last_chance { 0.0 } else { self.budget_threshold };
            let threshold = basis.budget.max(least_scale) * share + estimate.jitter * 2.0;
            let has_gained_time = |shift: Shift| {
                let gain = course.time_to_spare(&progress.cursor) - basis.time_to_spare;
                current.plan.tour.reward < current.plan.total_reward
                    && gain > shift.left * self.budget_threshold + tolerance * 2.0
            };
            if has_errands && is_short(course.real_cost(cost, &progress.cursor)) {
                self.replan(Reason::BudgetBelowCost);
            } else if !(available - expected).abs().fits(threshold) {
                self.replan(Reason::BudgetChanged);
            } else if (has_errands && is_late(&progress.cursor))
                || progress.shift.is_some_and(has_gained_time)
            {
                self.replan(Reason::TimeChanged);
            }
        }
        false
    }

    /// Publishes the way home without asking the solver.
    pub fn publish_way_home(&mut self, reason: Reason, course: Course, out: &mut Outbox) {
        self.outdate();
        self.awaited = false;
        let (site, current) = (&course.progress.site, self.current.clone());
        // Only rewards that a solver has seen are sure to be worked out already.
        let Some((current, _)) = current.filter(|(it, _)| Arc::ptr_eq(site, &it.map.site)) else {
            return;
        };
        let Ok(mut plan) = course.plan(&Cursor::default(), &current.plan) else { return };
        plan.upper_bound = plan.total_reward;
        let (cost, budget) = (plan.tour.cost, plan.tour.budget);
        let short = (!cost.fits(budget)).then_some(Shortfall::WayHome(cost - budget));
        let is_cut_off = plan.cut_off != CutOff::default();
        plan.shortfall = short.or(is_cut_off.then_some(Shortfall::MustVisit(Cost::INFINITY)));
        let note = short.and_then(|_| plan.note(site)).unwrap_or_else(|| "going home".to_owned());
        let planned = self.adjusted(reason, plan, current.map.clone(), course, note);
        self.publish(planned, Basis::of(course, &Cursor::default()), out);
    }

    /// Takes the solver's answer. Returns the cursor to follow, or `None` to go on as before.
    pub fn take_answer(
        &mut self,
        solved: Solved,
        course: Course,
        now: Seconds,
        out: &mut Outbox,
    ) -> Result<Option<Cursor>, PlanError> {
        let (Solved { request, plan }, duty) = (solved, course.duty);
        (self.solving, self.reviewed) = (None, None);
        if request.epoch != self.epoch || duty.is_recalled {
            self.replan(request.reason);
            return Ok(None);
        }
        let is_for_new_work = request.work_changes > self.work_changes.planned;
        let (plan, cursor) =
            plan.inspect_err(|_| self.work_changes.planned = request.work_changes)?;
        let (asked_with, is_driven) = (plan.tour.budget, duty.driver == Driver::Executor);
        out.warn_while(Subject::Solver, plan.warnings.first().map(ToString::to_string));

        let is_out = course.progress.is_out();
        let Rest { cursor: proposed, skips_passed, is_missed, was_cut_back } =
            course.rest_of(cursor, &plan.tour.walk);
        // A driven robot waits at the end of its leg, so that some answer will fit it. Any other
        // may miss every one, and gets only one more try.
        if is_missed && is_driven {
            self.replan_afresh(request.reason);
            return Ok(None);
        } else if is_missed && !std::mem::replace(&mut self.dropped_last_answer, true) {
            self.replan(request.reason);
            return Ok(None);
        }
        if was_cut_back && !is_out && course.estimate.budget() < asked_with {
            self.replan(Reason::BudgetBelowCost);
            // At the dock there is time for one more try; a budget that keeps falling must not starve the robot.
            if !std::mem::replace(&mut self.dropped_last_answer, true) {
                return Ok(None);
            }
        }
        let is_moving = is_out && (is_driven || duty.driver == Driver::SomeoneElse);
        let has_course = is_moving && !self.awaited && !is_for_new_work && self.current.is_some();
        let kept = has_course
            .then(|| course.worth_keeping(&request.map, &proposed, self.switch_gain))
            .flatten();
        let shortened = "the plan was shortened, because the budget fell while the solver ran";
        let skips = "the plan leaves out the stops that the robot passed while the solver ran";
        let (cursor, adjustment) = match kept {
            Some((kept, gain)) => (kept, Some(why_kept(gain, self.switch_gain))),
            None if was_cut_back => (proposed, Some(shortened.to_owned())),
            None => (proposed, skips_passed.then(|| skips.to_owned())),
        };
        (self.dropped_last_answer, self.awaited) = (false, false);
        self.work_changes.planned = request.work_changes;
        if is_driven {
            self.damp(&request.map, &cursor, course.progress, now);
        }
        report_troubles(&plan, &request.map, is_out, out);

        if let Some(note) = adjustment {
            let plan = course.plan(&cursor, &plan).map_err(SolveError::from)?;
            let planned = self.adjusted(request.reason, plan, request.map, course, note);
            self.publish(planned, Basis::of(course, &cursor), out);
        } else {
            if request.inputs.situation != *course.progress.situation() {
                course.tour(&cursor).map_err(SolveError::from)?;
            }
            let Request { map, inputs, reason, spent, served, .. } = request;
            let basis = Basis { budget: asked_with, spent, served, ..Basis::of(course, &cursor) };
            let (number, note) = (self.next_number(), plan.note(&map.site).unwrap_or_default());
            let planned = Planned { number, reason, plan, map, inputs, adjusted: false, note };
            self.publish(planned, basis, out);
        }
        Ok(Some(cursor))
    }

    /// Tells the damper what the plan for a new grid does, before the robot follows it.
    fn damp(&mut self, map: &Arc<RewardMap>, cursor: &Cursor, progress: &Progress, now: Seconds) {
        if self.current.as_ref().is_none_or(|(current, _)| Arc::ptr_eq(&current.map, map)) {
            return;
        }
        let next_stop = |cursor: &Cursor| {
            cursor.next_task(progress.router(), progress.robot()).map(|task| task.stop)
        };
        let diverts = next_stop(cursor) != next_stop(&progress.cursor);
        self.damper.note_plan(diverts, !cursor.is_empty(), progress.stops_served());
        // A grid that came while the solver ran must wait too.
        if self.damper.is_holding() && self.go_back_to(map, now) {
            self.due.take_if(|reason| *reason == Reason::RewardsChanged);
        }
    }

    fn next_number(&self) -> u32 {
        self.current.as_ref().map_or(1, |(current, _)| current.number + 1)
    }

    fn adjusted(
        &self,
        reason: Reason,
        plan: Plan,
        map: Arc<RewardMap>,
        course: Course,
        note: String,
    ) -> Planned {
        let unnamed = plan.cut_off.names(&map.site).filter(|names| !note.contains(names));
        let note = match unnamed {
            Some(names) => format!("a closure cuts off {names}; {note}"),
            None => note,
        };
        let situation = course.progress.situation().clone();
        let inputs = Inputs { situation, book: <_>::default(), ..self.inputs(course) };
        Planned { number: self.next_number(), reason, plan, map, inputs, adjusted: true, note }
    }

    fn publish(&mut self, planned: Planned, basis: Basis, out: &mut Outbox) {
        let Planned { number, reason, plan, map, note, .. } = &planned;
        let remark = if note.is_empty() { String::new() } else { format!("; {note}") };
        let (reason, headline) = (reason.name(), plan.headline(&map.site));
        out.log(Level::Info, format!("plan {number} ({reason}) {headline}{remark}"));
        let planned = Arc::new(planned);
        self.current = Some((planned.clone(), basis));
        out.push(Effect::Publish(planned));
    }
}

fn why_kept(gain: f64, switch_gain: f64) -> String {
    let [gain, limit] = [gain, switch_gain].map(|share| (share * 1000.0).round() / 10.0);
    let earns = if gain > 0.0 { format!("only {gain}% more") } else { "no more".to_owned() };
    format!("keeping the current plan: the new one earns {earns}, and switch_gain is {limit}%")
}

fn report_troubles(plan: &Plan, map: &RewardMap, is_out: bool, out: &mut Outbox) {
    let warnings = map.tasks().map(|(_, warnings)| warnings.join("; ")).ok();
    out.warn_while(Subject::Rewards, warnings.filter(|text| !text.is_empty()));
    let is_troubled = match plan.shortfall {
        Some(Shortfall::MustVisit(_)) => true,
        // The margin's own notice says it.
        Some(Shortfall::WayHome(_)) => false,
        // Running out of budget is how every tour ends, and no news while the robot is out.
        None => plan.nearest_stop_cost.is_some() && !is_out,
    };
    out.warn_while(Subject::Plan, plan.note(&map.site).filter(|_| is_troubled));
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_plan_that_is_kept_tells_the_gain_in_percent() {
        let said = |gain| super::why_kept(gain, 0.05);
        assert!(said(0.0204).ends_with("earns only 2% more, and switch_gain is 5%"));
        for gain in [0.0, -0.1, f64::NAN] {
            assert!(said(gain).contains("earns no more"));
        }
    }
}
