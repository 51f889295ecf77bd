//! When to ask for a plan, and whether to follow the answer.

use std::sync::Arc;

use super::agenda::{Agenda, is_demanded};
use super::effect::{Effect, Planned, Reason};
use super::notices::{Level, Subject};
use super::request::{Request, Scene, Solved};
use super::{Mission, Phase};
use crate::field::{Field, SAME_PLACE_M};
use crate::plan::{Plan, Shortfall, Situation, tidy};
use crate::report::text::headline;
use crate::route::Route;

#[derive(Default)]
pub(super) struct Planning {
    /// Why a plan is due. Changes that come while the solver is busy gather here, so only the
    /// newest inputs are ever solved.
    due: Option<Reason>,
    solving: bool,
    /// Counts the changes that make an answer still on its way useless.
    epoch: u64,
    /// No plan since the last such change.
    awaited: bool,
    dropped_last_answer: bool,
    pub current: Option<Arc<Planned>>,
    /// What the robot had spent when the current plan's budget was read.
    spent_at_plan: f64,
    /// The balance and the spending that the current plan was last held against.
    reviewed: Option<(f64, f64)>,
}

impl Planning {
    pub fn outdate(&mut self) {
        self.epoch += 1;
        self.awaited = true;
    }

    pub fn is_awaited(&self) -> bool {
        self.awaited
    }

    pub fn is_settled(&self) -> bool {
        !self.solving && self.due.is_none()
    }
}

/// Whether a cost is within a budget, floating-point noise aside.
fn fits(cost: f64, budget: f64) -> bool {
    cost <= budget + 1e-10 * (1.0 + budget.abs())
}

impl Mission {
    pub(super) fn replan(&mut self, reason: Reason) {
        self.planning.due.get_or_insert(reason);
    }

    /// Replans, and drives no further leg until the new plan is there.
    pub(super) fn replan_afresh(&mut self, reason: Reason) {
        self.planning.outdate();
        self.planning.due = Some(reason);
    }

    pub(super) fn request_plan(&mut self) {
        if self.planning.solving || self.planning.due.is_none() || self.recall.is_some() {
            return;
        }
        let (Some(scene), Some(budget)) = (self.scene.clone(), self.supply.available()) else { return };
        let reason = self.planning.due.take().filter(|_| self.planning.current.is_some()).unwrap_or(Reason::FirstPlan);
        let mut situation = self.situation.clone();
        if let Some(task) = self.driver.task_in_hand() {
            situation.served.insert(task.row, task.stop);
        }
        self.planning.solving = true;
        self.effects.push(Effect::Solve(Request {
            scene,
            situation,
            budget,
            algorithm: self.settings.algorithm,
            time_limit_s: Some(self.settings.time_limit_s).filter(|&limit| limit > 0.0),
            reason,
            spent: self.supply.spent(),
            epoch: self.planning.epoch,
        }));
    }

    /// Holds what is left of the plan against what is left of the budget.
    pub(super) fn review_budget(&mut self) {
        let (Some(field), Some(balance)) = (self.field.clone(), self.supply.balance()) else { return };
        let state = Some((balance, self.supply.spent()));
        if std::mem::replace(&mut self.planning.reviewed, state) == state {
            return;
        }
        #[cfg(test)]
        if self.without_go_home_rule && self.is_out() {
            return;
        }
        let way_home = Agenda::default().cost(&field, &self.situation);
        self.report_margin(balance, way_home);
        let Some(current) = self.planning.current.clone().filter(|_| self.recall.is_none()) else { return };
        let (available, spent_since) = (balance.max(0.0), self.supply.spent() - self.planning.spent_at_plan);
        if self.is_out() && !self.agenda.is_empty() && !fits(way_home, available) {
            // The solver would say the same, but the robot must not wait for it.
            self.head_home(Reason::NoMargin);
        } else if !self.planning.solving {
            let cost = if self.is_out() || spent_since > 0.0 {
                self.agenda.cost(&field, &self.situation)
            } else {
                current.plan.cost
            };
            let expected = (current.plan.budget - spent_since).max(0.0);
            if !self.agenda.is_empty() && !fits(cost, available) {
                self.replan(Reason::BudgetBelowCost);
            } else if !fits((available - expected).abs(), self.settings.budget_threshold * current.plan.budget) {
                self.replan(Reason::BudgetChanged);
            }
        }
    }

    fn report_margin(&mut self, balance: f64, way_home: f64) {
        if !self.is_out() || fits(way_home, balance) {
            self.withdraw(Subject::Margin);
        } else if fits(way_home, balance + self.supply.uncertainty()) {
            self.notice(Subject::Margin, Level::Warn, "no margin is left: all that remains is the way home");
        } else {
            self.notice(
                Subject::Margin,
                Level::Error,
                "the budget does not cover the way home; the plan is the shortest way",
            );
        }
    }

    /// Drops every task, and publishes the way home without asking the solver.
    pub(super) fn head_home(&mut self, reason: Reason) {
        self.agenda = Agenda::default();
        self.planning.outdate();
        self.planning.awaited = false;
        self.reconsider_leg();
        let Some(current) = self.planning.current.clone() else { return };
        // Only rewards that a solver has seen are sure to be worked out already.
        if self.field.as_ref().is_some_and(|field| Arc::ptr_eq(field, &current.scene.field)) {
            let unknown = current.plan.total_reward;
            let mut plan =
                self.plan_of_agenda(&current.scene.field, &Plan { upper_bound: unknown, ..current.plan.clone() });
            plan.shortfall = (!fits(plan.cost, plan.budget)).then_some(Shortfall::WayHome(plan.cost - plan.budget));
            let note =
                plan.shortfall.and_then(|_| plan.note(&current.scene.field)).unwrap_or_else(|| "going home".to_owned());
            self.publish_adjusted(reason, plan, current.scene.clone(), note);
        }
    }

    pub(super) fn take_solution(&mut self, Solved { request, plan, substitution }: Solved) {
        self.planning.solving = false;
        self.planning.reviewed = None;
        if request.epoch != self.planning.epoch || self.recall.is_some() {
            return self.replan(request.reason);
        }
        match plan {
            Ok(plan) => {
                self.warn_while(Subject::Solver, substitution);
                self.adopt(request, plan);
            }
            Err(error) => {
                self.notice(Subject::Solver, Level::Error, format!("no plan: {error:#}"));
                self.head_home(Reason::GoHome);
            }
        }
    }

    /// The robot has moved and spent while the solver ran, so the answer is checked against now.
    fn adopt(&mut self, request: Request, plan: Plan) {
        let (scene, available) = (request.scene.clone(), self.supply.available().unwrap_or(0.0));
        let affordable = |agenda: &Agenda| fits(agenda.cost(&scene.field, &self.situation), available);
        let mut proposed = Agenda::new(&plan.route.tasks);
        let in_hand = self.driver.task_in_hand().map(|task| (task.row, task.stop));
        proposed.retain(|task| {
            !self.situation.served.contains(task.row, task.stop) && in_hand != Some((task.row, task.stop))
        });
        let too_dear = !proposed.is_empty() && !affordable(&proposed);
        if too_dear {
            proposed = proposed.cut_back(&scene.field, affordable);
        }
        let kept = self.course_to_keep(&scene, &proposed, affordable);
        if too_dear && !self.is_out() {
            self.replan(Reason::BudgetBelowCost);
            // At the dock there is time for one more try; a budget that keeps falling must not starve the robot.
            if !std::mem::replace(&mut self.planning.dropped_last_answer, true) {
                return;
            }
        }
        (self.planning.dropped_last_answer, self.planning.awaited) = (false, false);
        let warnings = scene.rewards().map(|(_, warnings)| warnings.join("; ")).ok();
        self.warn_while(Subject::Rewards, warnings.filter(|text| !text.is_empty()));
        let adjustment = match &kept {
            Some(_) => Some("keeping course: the new plan is too little better to turn round for"),
            None => too_dear.then_some("cut back to the budget, which fell while the solver ran"),
        };
        self.agenda = kept.unwrap_or(proposed);
        self.reconsider_leg();
        let note = plan.note(&scene.field);
        let is_troubled = plan.shortfall.is_some() || plan.nearest_stop_cost.is_some();
        let trouble = note.clone().filter(|_| is_troubled && !matches!(plan.shortfall, Some(Shortfall::WayHome(_))));
        // Running out of budget is how every tour ends, and no news while the robot is out.
        self.warn_while(Subject::Plan, trouble.filter(|_| plan.shortfall.is_some() || !self.is_out()));
        if let Some(adjustment) = adjustment {
            let plan = self.plan_of_agenda(&scene.field, &plan);
            self.publish_adjusted(request.reason, plan, scene, adjustment.to_owned());
        } else {
            self.planning.spent_at_plan = request.spent;
            self.publish(request.reason, plan, scene, request.situation, false, note.unwrap_or_default());
        }
    }

    /// The current plan at the new rewards, if the proposed one would turn the robot round, now or
    /// sooner than it was going to, for little gain.
    fn course_to_keep(&self, scene: &Scene, proposed: &Agenda, affordable: impl Fn(&Agenda) -> bool) -> Option<Agenda> {
        let standing = self.settings.drive && self.phase != Phase::Driving;
        if !self.is_out() || standing || self.planning.awaited || self.planning.current.is_none() {
            return None;
        }
        let (field, rewards) = (&scene.field, &scene.rewards().ok()?.0);
        let mut kept = self.agenda.clone();
        kept.retain(|task| {
            task.reward = rewards.of_stop(task.row, task.stop);
            task.reward > 0.0 || is_demanded(field, task)
        });
        let kept = kept.cut_back(field, affordable);
        let [old, new] = [&kept, proposed].map(|agenda| agenda.stretches(field, self.situation.place).first().copied());
        let (old, new) = old.zip(new)?;
        let goes_on = old.track == new.track && (new.to - old.to) * (old.to - old.from).signum() >= -SAME_PLACE_M;
        let is_slight =
            proposed.reward() - kept.reward() <= self.settings.switch_gain * (self.collected + kept.reward());
        (!goes_on && is_slight && kept.must_visit_count(field) >= proposed.must_visit_count(field)).then_some(kept)
    }

    /// The agenda as a plan from where the robot is now. Totals and timing are those of `basis`.
    fn plan_of_agenda(&self, field: &Field, basis: &Plan) -> Plan {
        let Situation { place, leaving, .. } = self.situation;
        let route = Route::new(field, place, leaving, self.agenda.tasks(field, &self.situation));
        let mut depths = vec![0; field.rows.len()];
        for task in &route.tasks {
            depths[task.row] = depths[task.row].max(task.stop);
        }
        let reward = tidy(self.agenda.reward());
        Plan {
            budget: self.supply.available().unwrap_or(0.0),
            cost: tidy(field.prices().of(route.usage)),
            reward,
            upper_bound: basis.upper_bound.max(reward),
            optimal: false,
            depths,
            order: route.tasks.chunk_by(|a, b| a.row == b.row).map(|tasks| tasks[0].row).collect(),
            route,
            nearest_stop_cost: None,
            ..*basis
        }
    }

    fn publish_adjusted(&mut self, reason: Reason, plan: Plan, scene: Arc<Scene>, note: String) {
        self.planning.spent_at_plan = self.supply.spent();
        self.publish(reason, plan, scene, self.situation.clone(), true, note);
    }

    fn publish(
        &mut self,
        reason: Reason,
        plan: Plan,
        scene: Arc<Scene>,
        situation: Situation,
        adjusted: bool,
        note: String,
    ) {
        let number = self.planning.current.as_ref().map_or(1, |current| current.number + 1);
        let remark = if note.is_empty() { String::new() } else { format!("; {note}") };
        self.log(Level::Info, format!("plan {number} ({}) {}{remark}", reason.name(), headline(&plan, &scene.field)));
        let planned = Arc::new(Planned { number, reason, plan, scene, situation, adjusted, note });
        self.planning.current = Some(planned.clone());
        self.effects.push(Effect::Publish(planned));
    }
}
