//! A trip while all goes well: follow the robot, take up new plans, send the next leg, halt at stops.

use oasp_core::units::{Cost, Seconds};
use oasp_core::walk::Cursor;

use super::Executor;
use super::fault::Fault;
use super::legs::legs::{Next, serving};
use super::state::{Recall, State};
use crate::effect::Berthing;
use crate::history::leftovers::Why;
use crate::notices::Subject;
use crate::planner::Planner;
use crate::planner::course::Course;
use crate::planner::margin::Margin;
use crate::planner::planned::Reason;
use crate::planner::request::Solved;
use crate::refusal::Refusal;
use crate::work::shift::Shift;

impl Executor {
    pub(super) fn set_off(&mut self, planner: &mut Planner) {
        self.state.set_off();
        planner.tracker.believe();
        self.tool.resume(planner.clock.now);
        self.legs.forget_failures();
        if let Some(journal) = self.journal.as_mut().filter(|_| !self.dock.is_redocking) {
            journal.begin_trip(planner.clock.time());
        }
        let of_standing = [Subject::Fault, Subject::Server, Subject::Pose, Subject::Outcome];
        planner.out.withdraw_all(&of_standing);
        planner.out.withdraw_all(&Subject::OF_DOCK);
        planner.replanner.replan_afresh(Reason::Started);
    }

    pub(super) fn follow_robot(&mut self, planner: &mut Planner) {
        let Some(motion) = planner.motion() else { return };
        let has_jumped_in_dock =
            self.docking.has_docked() && planner.tracker.before_jump().is_some();
        if !planner.progress.is_out()
            && (has_jumped_in_dock || self.docking.holds(motion.pose.point, planner))
        {
            return;
        }
        let Planner { progress, tracker, settings, .. } = planner;
        match self.state {
            State::Ready | State::Docked { .. } | State::Finished => planner.follow_freely(&motion),
            State::Driving(_) => {
                let (serving, drive) = (serving(settings), self.legs.drive_under_way());
                match tracker.follow_driven(progress, &motion, drive, serving) {
                    Ok(true) => {
                        planner.forget_passed_blockages();
                        self.legs.note_progress(planner);
                        self.recovery.note_success();
                    }
                    Ok(false) => {}
                    Err(fault @ Fault::Strayed(_)) => {
                        self.on_strayed(planner, fault, motion.pose.point);
                    }
                    Err(fault) => self.stop(planner, fault),
                }
            }
            // Off its line, the robot stays where the mission last knew it; resuming checks that.
            State::Paused(_) if tracker.before_jump().is_none() => {
                drop(tracker.follow_standing(progress, motion.pose.point));
            }
            State::Paused(_) | State::Stopped { .. } => {
                tracker.look_for_robot(progress, motion.pose.point);
            }
        }
    }

    pub(super) fn on_solved(&mut self, planner: &mut Planner, solved: Solved) {
        let upcoming = self.passed_by_goal(planner);
        match planner.take_answer(solved, self.duty(planner)) {
            Ok(true) => {
                if self.passed_by_goal(planner) != upcoming {
                    planner.store.invalidate();
                }
                if let Some((journal, (plan, _))) =
                    self.journal.as_mut().zip(planner.replanner.plan())
                {
                    journal.note_plan(plan.tour.cost);
                }
                self.legs.reconsider(planner);
                if self.state != State::Finished {
                    planner.progress.given_up = 0;
                }
            }
            Ok(false) if self.may_not_get_back(planner) => self.legs.cancel(planner),
            Ok(false) => {}
            Err(error) => {
                self.refuse_start(planner, Refusal::NoPlan(error));
                self.head_home(planner, Reason::GoHome);
            }
        }
    }

    fn may_not_get_back(&self, planner: &Planner) -> bool {
        Course::new(&planner.progress, &planner.energy, self.duty(planner)).may_not_get_back()
    }

    /// Holds the plan, and the halt in hand, against what is left.
    pub(super) fn review(&mut self, planner: &mut Planner) {
        if !self.legs.has_goal() {
            planner.settle_at_closed_lane();
        }
        if planner.look_for_way_out() || (self.state.is_driving() && planner.is_shut_in()) {
            self.heed_closures(planner);
        }
        if planner.review_work(self.duty(planner)) {
            self.legs.reconsider(planner);
        }
        // While it charges, the budget grows from nothing.
        let is_charging =
            matches!(self.state, State::Docked { charges: true, .. } | State::Finished);
        let least_scale = if is_charging { planner.energy.full_budget() } else { Cost::ZERO };
        let must_turn = planner.review(self.duty(planner), least_scale);
        // Work that is cut short is wasted, so it may go on into the uncertainty.
        if self.tool.in_hand().is_some() && planner.replanner.margin == Margin::Negative {
            self.recall(planner, Recall::ForThisTrip(Why::OutOfReach), Reason::NoMargin);
        } else if self.tool.in_hand().is_some() && is_out_of_time(planner) {
            self.recall(planner, Recall::ForGood(Why::ShiftOver), Reason::TimeChanged);
        } else if must_turn {
            self.head_home(planner, Reason::NoMargin);
        }
    }

    /// Sends the robot home, whatever budget or rewards come meanwhile. A halt is cut short.
    pub(super) fn recall(&mut self, planner: &mut Planner, recall: Recall, reason: Reason) {
        let left = planner.progress.cursor.len() + usize::from(self.tool.in_hand().is_some());
        planner.progress.given_up = planner.progress.given_up.max(left);
        self.state.recall(recall);
        self.cut_halt_short(planner, false, reason.name());
        self.head_home(planner, reason);
    }

    pub(super) fn head_home(&mut self, planner: &mut Planner, reason: Reason) {
        planner.progress.cursor = Cursor::default();
        self.legs.reconsider(planner);
        planner.head_home(reason, self.duty(planner));
    }

    /// Sets off on whatever comes next, if nothing is under way.
    pub(super) fn drive(&mut self, planner: &mut Planner) -> Result<(), Fault> {
        let (State::Driving(trip), now) = (self.state.clone(), planner.clock.now) else {
            return Ok(());
        };
        // The next tick recalls a robot that is hindered.
        let is_hindered = self.hindrance(planner).is_some();
        let awaits_plan = (planner.awaits_plan() || is_hindered) && trip.recall.is_none();
        let is_ready = self.legs.is_ready(now) && self.docking.is_ready(now);
        if self.tool.holds_robot() || self.before_start.is_some() || awaits_plan || !is_ready {
            return Ok(());
        }
        if let Some(refusal) = self.controller_refusal(planner) {
            return Err(Fault::Controller(refusal));
        }
        // The next tick stops the mission if the pose really is stale.
        let Ok(pose) = planner.fresh_pose() else { return Ok(()) };
        let (is_out, is_done) = (planner.progress.is_out(), planner.progress.cursor.is_empty());
        let is_held = !is_out && self.docking.holds(pose.point, planner);
        if !(is_held && is_done) {
            planner.tracker.check_jumps(pose.point).map_err(Fault::Pose)?;
        }
        if !is_out {
            let what = if is_done { Berthing::Dock } else { Berthing::Undock };
            if (is_held || !is_done) && !self.docking.prepare(what, is_held, planner) {
                return Ok(());
            } else if is_held {
                self.arrive_at_dock(planner, trip);
                return Ok(());
            }
        }
        planner.tracker.follow_standing(&mut planner.progress, pose.point).map_err(Fault::Pose)?;
        if planner.replanner.is_busy() && self.may_not_get_back(planner) {
            return Ok(());
        }
        match self.legs.drive_on(planner, pose, self.tool.is_free())? {
            Next::Wait => {}
            Next::Halt(assignment) => self.begin_halt(planner, assignment),
            Next::Dock => {
                if self.docking.prepare(Berthing::Dock, false, planner) {
                    self.arrive_at_dock(planner, trip);
                }
            }
            Next::NoWay if planner.reopen_if_walled_in() => return Err(Fault::NoWayHome),
            Next::NoWay => planner.replanner.replan_afresh(Reason::Relocated),
        }
        Ok(())
    }
}

/// Whether the robot must leave now to be home by the end of its shift.
fn is_out_of_time(Planner { progress, .. }: &Planner) -> bool {
    let way_home = || progress.duration_of(&Cursor::default());
    let is_late = |shift: Shift| shift.left - shift.reserve() / 2.0 < way_home();
    progress.is_out() && progress.shift.is_some_and(is_late) && way_home() < Seconds::INFINITY
}
