//! A trip while all goes well: follow the robot, take up new plans, send the next leg, halt at stops.

use oasp_core::network::Point;
use oasp_core::units::Cost;
use oasp_core::walk::Cursor;

use super::Executor;
use super::fault::Fault;
use super::legs::legs::{Next, serving};
use super::state::{Recall, State};
use crate::effect::{Berthing, Halt};
use crate::history::leftovers::Why;
use crate::notices::{Level, Subject};
use crate::planner::Planner;
use crate::planner::course::Course;
use crate::planner::margin::Margin;
use crate::planner::planned::Reason;
use crate::planner::request::Solved;
use crate::refusal::Refusal;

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
        match planner.take_answer(solved, self.duty()) {
            Ok(true) => {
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
        Course::new(&planner.progress, &planner.energy, self.duty()).may_not_get_back()
    }

    /// Holds the plan, and the halt in hand, against what is left.
    pub(super) fn review(&mut self, planner: &mut Planner) {
        // While it charges, the budget grows from nothing.
        let is_charging =
            matches!(self.state, State::Docked { charges: true, .. } | State::Finished);
        let least_scale = if is_charging { planner.energy.full_budget() } else { Cost::ZERO };
        let must_turn = planner.review(self.duty(), least_scale);
        // Work that is cut short is wasted, so it may go on into the uncertainty.
        if self.tool.in_hand().is_some() && planner.replanner.margin == Margin::Negative {
            self.recall(planner, Recall::ForThisTrip(Why::OutOfReach), Reason::NoMargin);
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
        planner.head_home(reason, self.duty());
    }

    /// Sets off on whatever comes next, if nothing is under way.
    pub(super) fn drive(&mut self, planner: &mut Planner) -> Result<(), Fault> {
        let (State::Driving(trip), now) = (self.state.clone(), planner.clock.now) else {
            return Ok(());
        };
        // The next tick recalls a robot that is hindered.
        let is_hindered = self.hindrance(planner).is_some();
        let awaits_plan = (planner.replanner.is_awaited() || is_hindered) && trip.recall.is_none();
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
            Next::Halt(task) => {
                self.tool.begin(task, now);
                self.recovery.note_success();
            }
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

    // Halts

    /// A tool that `is_late` may do its work all the same, so its stop is not planned again.
    pub(super) fn cut_halt_short(&mut self, planner: &mut Planner, is_late: bool, cause: &str) {
        let Some((task, time)) = self.tool.cut_short(is_late, planner.clock.now) else { return };
        let Halt { stop, row, .. } = Halt::at(task, &planner.progress.site);
        let text = format!("the work at stop {stop} of row {row} is interrupted ({cause})");
        planner.out.log(Level::Warn, text);
        if is_late {
            planner.progress.give_up_on(task.stop);
        } else {
            planner.energy.note_halt(time, false);
            if let Some(journal) = &mut self.journal {
                journal.interrupted.insert(task.stop);
            }
        }
    }

    /// A robot that is no longer at the stop in hand was moved, or had left it before a restart.
    /// Nobody knows what the tool has done there.
    pub(super) fn check_halt(&mut self, planner: &mut Planner) {
        let Some(task) = self.tool.in_hand() else { return };
        let stop = planner.progress.network().point_of(task.stop);
        let is_away =
            |it: Point| (it - stop).xy().norm() > 1.5 * planner.settings.arrival_tolerance_m;
        if planner.tracker.last_point().is_some_and(is_away) {
            planner.progress.give_up_on(task.stop);
            self.cut_halt_short(planner, false, "the robot is no longer there");
        }
    }
}
