//! A trip when something goes wrong: time-outs, hindrances, obstacles and faults, and going on after them.

use oasp_core::network::{Point, Stretch};
use oasp_core::path::LegId;
use oasp_core::units::Seconds;

use super::Executor;
use super::fault::{Fault, FaultKind};
use super::legs::legs::Outcome;
use super::recovery::{GoodPose, Trust, Verdict, explain, time_to_resume, with_time_to_spare};
use super::state::{Recall, State};
use crate::effect::Effect;
use crate::event::GoalNews;
use crate::history::leftovers::Why;
use crate::notices::{Level, Subject};
use crate::planner::Planner;
use crate::planner::blockages::Closing;
use crate::planner::margin::Margin;
use crate::planner::planned::Reason;
use crate::pose::tracker::describe;

/// After a restart, the robot goes home if its inputs have not come again within this time.
const WAIT_FOR_INPUTS: Seconds = Seconds(15.0);

impl Executor {
    pub(super) fn on_tick(&mut self, planner: &mut Planner) {
        let needs_battery = planner.progress.is_out() || matches!(self.state, State::Docked { .. });
        planner.energy.report(needs_battery, &mut planner.out);
        planner.store.check_time_out(planner.clock.now);
        if self.may_work() && self.tool.is_overdue(planner) {
            self.cut_halt_short(planner, true, "nobody called done within work_timeout_s");
        }
        self.tool.check_time_outs(planner);
        self.heed_hindrance(planner);
        if let Err(fault) = self.legs.check_time_outs(planner) {
            self.stop(planner, fault);
        }
        if let Err(fault) = self.docking.check_time_out(planner) {
            self.stop(planner, fault);
        }
        self.reopen_due_lanes(planner);
        if !self.state.is_driving() {
            self.recover(planner);
        } else if let Err(cause) = planner.fresh_pose() {
            self.stop(planner, Fault::Pose(cause));
        }
        self.report_waiting(planner);
    }

    // Hindrances

    /// What keeps a robot from working, but not from driving home.
    pub(super) fn hindrance(&self, planner: &Planner) -> Option<Why> {
        let lacks_inputs =
            planner.missing_inputs().is_some() && planner.clock.now >= WAIT_FOR_INPUTS;
        let hindrances = [
            (self.tool.is_silent(), Why::ToolSilent),
            (planner.store.failure().is_some(), Why::NotSaved),
            (planner.energy.battery_is_silent(), Why::BatterySilent),
            (lacks_inputs, Why::NoInputs),
        ];
        hindrances.into_iter().find_map(|(holds, why)| holds.then_some(why))
    }

    /// A robot that is hindered goes home. One that may recover turns back when that is over.
    fn heed_hindrance(&mut self, planner: &mut Planner) {
        let hindrance = self.hindrance(planner);
        let is_heeded =
            self.before_start.is_none() && (self.state.is_driving() || self.tool.is_busy());
        // Work that has begun is finished, unless nobody knows what it leaves in the battery.
        let is_working = self.tool.is_working();
        let Some(trip) = self.state.trip_mut() else { return };
        match (trip.recall, hindrance) {
            (None, Some(why)) if is_heeded && (why == Why::BatterySilent || !is_working) => {
                let recall = trip.note_hindrance(why, planner.settings.recovers());
                let reason =
                    if why == Why::BatterySilent { Reason::BatterySilent } else { Reason::Fault };
                self.recall(planner, recall, reason);
            }
            (Some(Recall::While(_)), None) => {
                trip.recall = None;
                let text = "the problem has cleared, so the robot continues its work";
                planner.out.log(Level::Info, text);
                planner.replanner.replan_afresh(Reason::Started);
            }
            (Some(Recall::While(_)), Some(why)) => trip.recall = Some(Recall::While(why)),
            _ => {}
        }
    }

    /// Keeps the notices that follow from the state alone.
    pub(super) fn report_state(&self, planner: &mut Planner) {
        planner.store.report(&mut planner.out);
        if self.state.is_paused() {
            let text = "paused until resume, go_home or reset";
            planner.out.notice_once(Subject::Paused, Level::Info, text);
        } else {
            planner.out.withdraw(Subject::Paused);
        }
        let why = self.state.recall_in_force().map(Recall::why);
        let is_news = |why: &Why| !matches!(why, Why::SentHome | Why::OutOfReach);
        let text = match self.state {
            State::Docked { .. } => {
                self.hindrance(planner).map(|why| format!("waiting at the dock {}", why.phrase()))
            }
            _ => why.filter(is_news).map(|why| format!("going home {}", why.phrase())),
        };
        planner.out.warn_while(Subject::Recall, text);
    }

    // Faults

    /// Stops the robot until it has recovered, or someone resumes the mission.
    pub(super) fn stop(&mut self, planner: &mut Planner, fault: Fault) {
        if self.legs.has_goal() {
            planner.tracker.expect(self.legs.way());
        }
        self.cancel_goals(planner);
        self.announce(planner, &fault);
        self.state.stop(fault);
    }

    pub(super) fn announce(&mut self, planner: &mut Planner, fault: &Fault) {
        let kind = fault.kind();
        self.recovery.note_stop(kind, planner.clock.now);
        let verdict = self.recovery.judge(kind, None, planner);
        planner.out.notice(Subject::Fault, Level::Error, explain(fault, kind, verdict));
    }

    pub(super) fn cancel_goals(&mut self, planner: &mut Planner) {
        self.legs.cancel(planner);
        self.docking.cancel(planner);
    }

    /// Whether the robot is stopped, and will not try again by itself.
    pub fn needs_person(&self, planner: &Planner) -> bool {
        matches!(self.state, State::Stopped { kind, .. } if time_to_resume(kind, &planner.settings).is_none())
    }

    /// Sends a stopped robot on if it may go by itself, and else keeps its notice true.
    fn recover(&mut self, planner: &mut Planner) {
        let State::Stopped { ref fault, kind, .. } = self.state else { return };
        let (now, dock) = (planner.clock.now, planner.progress.site.dock());
        let is_docked = self.is_on_charger(planner) && self.is_at_dock(planner);
        let on_charger = is_docked.then_some(GoodPose { point: dock, trust: Trust::Sure });
        let pose = on_charger.or_else(|| planner.tracker.good_pose(&planner.progress, now));
        let pose = pose.filter(|_| !self.legs.has_goal() && planner.is_active);
        let verdict = self.recovery.judge(kind, pose, planner);
        let progress = &planner.progress;
        let way_home = match fault {
            Fault::WayHomeClosed => progress.least_cost_from_dock(progress.place()),
            _ => progress.cost_home(),
        };
        let time = planner.energy.time_to_spare(way_home);
        planner.out.revise(Subject::Fault, with_time_to_spare(explain(fault, kind, verdict), time));

        let awaits_inputs = planner.missing_inputs().is_some() && now < WAIT_FOR_INPUTS;
        if awaits_inputs || !matches!(verdict, Verdict::Resume | Verdict::GoHome) {
            return;
        }
        if pose.is_some_and(|pose| pose.trust == Trust::Doubtful) {
            drop(planner.tracker.locate_as_posed(&mut planner.progress, now));
        }
        if planner.is_shut_in() {
            if !matches!(self.state, State::Stopped { fault: Fault::WayHomeClosed, .. }) {
                self.stop(planner, Fault::WayHomeClosed);
            }
        } else if self.set_off_if_able(planner, false).is_ok() {
            planner.out.log(Level::Info, "the fault has cleared, so the robot continues by itself");
            if kind == FaultKind::Server {
                planner.out.push(Effect::CancelLeftovers);
            }
            if verdict == Verdict::GoHome {
                self.recall(planner, Recall::ForThisTrip(Why::Fault), Reason::Fault);
            }
        }
    }

    // Obstacles

    pub(super) fn on_goal_news(
        &mut self,
        planner: &mut Planner,
        leg: Option<LegId>,
        news: GoalNews,
    ) {
        let goal = self.legs.take_news(leg, news, planner);
        let Some(goal) = goal.filter(|_| self.state.is_driving()) else { return };
        let outcome = self.legs.outcome(goal, news, planner);
        self.has_lost_sensor &= news != GoalNews::Succeeded;
        match outcome {
            // That is no obstacle.
            _ if self.has_lost_sensor && self.legs.has_met_obstacle() => {
                self.legs.set_waiting_since(None);
                self.stop(planner, Fault::SensorLost);
            }
            Outcome::Continue => {}
            Outcome::Blocked { stretch, rounds, cause } => {
                self.on_blocked(planner, stretch, rounds, cause);
            }
            Outcome::Fault(fault) => self.stop(planner, fault),
        }
    }

    /// A controller that strays again and again at one place is steering round an obstacle.
    pub(super) fn on_strayed(&mut self, planner: &mut Planner, fault: Fault, point: Point) {
        let ahead = self.legs.way().first().copied();
        self.stop(planner, fault.clone());
        if let Some(stretch) = ahead.filter(|_| self.recovery.note_stray(point)) {
            self.on_blocked(planner, stretch, 1, fault);
        }
    }

    fn on_blocked(&mut self, planner: &mut Planner, stretch: Stretch, rounds: u32, cause: Fault) {
        self.dock.was_blocked = true;
        let closing = planner.close_ahead(stretch, rounds);
        if closing != Closing::TooFarRound {
            self.legs.forget_failures();
            self.legs.set_waiting_since(None);
        }
        match closing {
            Closing::Closed(closed) => {
                planner.out.log(Level::Warn, format!("{closed} ({cause})"));
                planner.replanner.replan_afresh(Reason::WayBlocked);
                if self.state.is_recalled() {
                    self.head_home(planner, Reason::WayBlocked);
                }
            }
            Closing::TooFarRound => {
                let text = "the budget does not cover a way round, so the robot keeps waiting";
                planner.out.log(Level::Warn, text);
            }
            Closing::WalledIn => self.stop(planner, Fault::WayHomeBlocked(Box::new(cause))),
        }
    }

    fn report_waiting(&mut self, planner: &mut Planner) {
        let Planner { progress, energy, settings, out, .. } = planner;
        if !self.state.is_driving() || self.legs.waiting_since(settings).is_none() {
            return out.withdraw(Subject::Obstacle);
        }
        self.recovery.note_success();
        let text =
            format!("waiting for the way to clear, {}", describe(progress, progress.place()));
        out.notice_once(Subject::Obstacle, Level::Warn, &text);
        let time = energy.time_to_spare(progress.cost_home());
        out.revise(Subject::Obstacle, with_time_to_spare(text, time));
    }

    /// A robot that is living on its reserve keeps to the way that it knows to be open.
    fn reopen_due_lanes(&self, planner: &mut Planner) {
        let has_margin = planner.replanner.margin == Margin::Left;
        if self.state.is_under_way() && has_margin && planner.reopen_due() {
            let text = "reopen_after_s has passed, so a lane that was blocked may be tried again";
            planner.out.log(Level::Info, text);
            planner.replanner.replan(Reason::Reopened);
        }
    }
}
