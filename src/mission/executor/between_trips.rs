//! At the dock: the robot arrives, and then charges, docks anew, goes out again or finishes.

use std::sync::Arc;

use oasp_core::network::Usage;
use oasp_core::units::{Metres, figure};

use super::Executor;
use super::dock::dock::Decision;
use super::state::{Recall, State, Trip};
use crate::effect::Effect;
use crate::history::leftovers::Why;
use crate::history::summary::MissionSummary;
use crate::notices::{Level, Subject};
use crate::planner::Planner;
use crate::planner::planned::Reason;

impl Executor {
    pub(super) fn arrive_at_dock(&mut self, planner: &mut Planner, trip: Trip) {
        self.keep_account(planner);
        planner.replanner.replan_afresh(Reason::Docked);
        self.recovery.note_success();
        self.journal.iter_mut().for_each(|journal| journal.end_trip(planner.clock.time()));
        let budget = planner.energy.estimate().unwrap_or_default().budget();
        let waits = match trip.recall {
            Some(Recall::ForGood(_)) => false,
            Some(Recall::While(_)) => true,
            _ => planner.charges() || self.dock.is_redocking || planner.will_reopen(budget),
        };
        if waits {
            self.dock.arrive(planner.progress.stops_served(), planner.clock.now);
            self.state = State::Docked { charges: planner.charges(), is_paused: false };
            planner.out.log(Level::Info, "at the dock");
        } else {
            self.finish(planner, trip.recall.map_or(Why::OutOfReach, Recall::why));
        }
    }

    pub(super) fn decide_at_dock(&mut self, planner: &mut Planner) {
        let State::Docked { charges, is_paused: false } = self.state else { return };
        let (now, is_at_dock, is_out) =
            (planner.clock.now, self.is_at_dock(planner), planner.progress.is_out());
        let text = "the robot has left the dock between two trips; bring it back, or call go_home";
        planner.out.warn_while(Subject::Undocked, is_out.then_some(text));
        let is_beside = (is_out || !is_at_dock) && !planner.energy.says_it_is_charging();
        let beside = planner.distance_from_dock().filter(|_| is_beside);
        if self.dock.has_fallen_short(beside, planner) && planner.settings.recovers() {
            let cause = "the robot stands beside the dock, so it drives the rest of the way";
            return self.redock(planner, cause);
        }

        let (may_leave, hindrance) = (planner.is_active && is_at_dock, self.hindrance(planner));
        if charges && may_leave && hindrance.is_none() && self.tool.is_free() {
            self.refill_while_charging(planner);
        }
        let decision = self.dock.decide(charges, hindrance, planner);
        let is_busy = self.tool.holds_robot() || planner.replies.holds_orders();
        let Planner { progress, tracker, energy, replanner, out, .. } = planner;
        match decision {
            _ if is_busy && decision != Decision::Replan => {}
            Decision::Replan => replanner.replan(Reason::BudgetChanged),
            Decision::Redock if may_leave => {
                if !self.docking.redock()
                    && let Ok(pose) = tracker.fresh_pose(&progress.site, now)
                {
                    let budget = energy.estimate().unwrap_or_default().budget();
                    self.legs.retreat.leave_dock(progress, pose, budget);
                }
                self.redock(planner, "charging has ended too early; docking again");
            }
            Decision::Leave if may_leave => {
                if self.dock.was_last_trip_fruitless() {
                    replanner.keep_grid(progress, now);
                }
                let text = if charges { "charged; going out again" } else { "going out again" };
                out.log(Level::Info, text);
                self.set_off(planner);
            }
            Decision::Finish(_) if replanner.is_busy() && self.dock.awaits_grids(now) => {}
            Decision::Finish(Why::OutOfReach)
                if charges && self.dock.may_try_again() && energy.forget_unlikely_drain() =>
            {
                replanner.replan_afresh(Reason::BudgetChanged);
            }
            Decision::Stay | Decision::Redock | Decision::Leave => {}
            Decision::Finish(why) => self.finish(planner, why),
        }
    }

    /// If there is a station at the dock, and work for another trip.
    fn refill_while_charging(&mut self, planner: &mut Planner) {
        let Planner { progress, replanner, .. } = &mut *planner;
        let Some(station) = progress.site.station_at_dock() else { return };
        let is_due = progress.load.carried > 0.0
            && !progress.load.has_refilled
            && !progress.load.closed_stations().contains(&station)
            && replanner.plan().is_some_and(|(plan, _)| progress.has_work(plan));
        if is_due {
            replanner.replan_afresh(Reason::LoadChanged);
            let refill = progress.begin_refill(station);
            self.begin_halt(planner, refill);
        }
    }

    fn redock(&mut self, planner: &mut Planner, cause: &str) {
        self.dock.is_redocking = true;
        if self.set_off_if_able(planner, false).is_ok() {
            planner.out.log(Level::Warn, cause);
            self.recall(planner, Recall::ForThisTrip(Why::OutOfReach), Reason::GoHome);
        } else {
            self.dock.is_redocking = false;
        }
    }

    /// A budget that is sent again counts anew only for a robot that is home, and has charged or is
    /// yet to be started.
    pub(super) fn renew_budget(&self, planner: &mut Planner) {
        let is_between_trips =
            !self.state.is_under_way() || matches!(self.state, State::Docked { charges: true, .. });
        if is_between_trips && !planner.progress.is_out() && self.is_at_dock(planner) {
            planner.energy.renew_budget();
        }
    }

    /// `why` is for the stops that are left, and have no reason of their own.
    fn finish(&mut self, planner: &mut Planner, why: Why) {
        self.state = State::Finished;
        let why = if why == Why::OutOfReach { what_ran_out(planner) } else { why };
        planner.progress.shift = None;
        planner.out.withdraw_all(&Subject::OF_DOCK);
        let (stops, reward) =
            (planner.progress.stops_served(), figure(planner.progress.reward_collected()));
        let text = format!("finished at the dock: {stops} stops served, reward {reward}");
        planner.out.log(Level::Info, text);
        let summary = self.close_journal(planner, why);
        if let Some((level, text)) = summary.and_then(|it| it.left.notice(&it.site)) {
            planner.out.notice(Subject::Outcome, level, text);
        }
    }

    pub(super) fn close_journal(
        &mut self,
        planner: &mut Planner,
        why: Why,
    ) -> Option<Arc<MissionSummary>> {
        self.keep_journal(planner);
        let summary = Arc::new(MissionSummary::new(self.journal.take()?, planner, why));
        planner.out.push(Effect::Report(summary.clone()));
        Some(summary)
    }

    /// Of the mission that is under way.
    pub fn summary(&self, planner: &Planner) -> Option<MissionSummary> {
        Some(MissionSummary::new(self.journal.clone()?, planner, Why::Unfinished))
    }

    /// By a fresh pose that is not doubtful.
    pub(super) fn is_at_dock(&self, planner: &Planner) -> bool {
        planner.is_near_dock()
            || (planner.distance_from_dock().is_some() && self.is_on_charger(planner))
    }

    /// By a fresh pose.
    pub(super) fn is_on_charger(&self, planner: &Planner) -> bool {
        // After a restart, the file may be from before the robot came in.
        let may_be_in = !planner.progress.is_out() || planner.tracker.is_restored();
        may_be_in && planner.fresh_pose().is_ok_and(|pose| self.docking.holds(pose.point, planner))
    }
}

/// For a mission that ends with nothing more in reach.
fn what_ran_out(Planner { progress, energy, .. }: &Planner) -> Why {
    let (stations, metre) =
        (progress.site.stations(), Usage { driven: Metres(1.0), ..Usage::default() });
    let budget = energy.estimate().unwrap_or_default().budget();
    let budget_lasts =
        progress.forecast().duration(metre) * (budget / progress.network().cost(metre));
    if !stations.is_empty() && progress.load.closed_stations().len() == stations.len() {
        Why::NoStation
    } else if progress.shift.is_some_and(|shift| shift.available() < budget_lasts) {
        Why::ShiftOver
    } else {
        Why::OutOfReach
    }
}
