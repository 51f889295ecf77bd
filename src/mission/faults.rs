//! How goals end, what times out, and the safe reaction to each.

use super::driving::{Goal, Stage};
use super::effect::Reason;
use super::event::GoalNews;
use super::leg::metres_to_go;
use super::notices::{Level, Subject};
use super::{Mission, Phase};
use crate::field::{Field, Place, SAME_PLACE_M, Stretch, Track};
use crate::report::text::figure;

const RETRY_DELAY_S: f64 = 1.0;
const INVALID_CONTROLLER: u16 = 101;
/// Nav2's `PATIENCE_EXCEEDED`, `FAILED_TO_MAKE_PROGRESS` and `NO_VALID_CONTROL`, and no code at all,
/// which is all that Humble ever gives. Every other code is about the set-up, not the ground.
const MAY_BE_BLOCKED: [u16; 4] = [104, 105, 106, 0];

impl Mission {
    /// Stops the robot until someone resumes the mission.
    pub(super) fn stop(&mut self, cause: &str) {
        self.cancel_goal(false);
        self.phase = Phase::Stopped;
        self.notice(Subject::Fault, Level::Error, format!("stopped: {cause}"));
        self.store.touch();
    }

    pub(super) fn take_goal_news(&mut self, news: GoalNews) {
        let (Some(field), Some(goal)) = (self.field.clone(), self.driver.goal) else { return };
        if news == GoalNews::Accepted {
            if goal.stage == Stage::Sent {
                self.driver.goal = Some(Goal { stage: Stage::Running, since: self.now, ..goal });
            }
            self.driver.refused_since = None;
            return self.withdraw(Subject::Server);
        }
        self.driver.goal = None;
        if self.phase != Phase::Driving {
            return;
        }
        let to_go = self.tracker.pose.map_or(f64::INFINITY, |pose| metres_to_go(&field, goal.stretch, pose.point));
        match (news, goal.stage) {
            (GoalNews::Lost, _) => self.stop("the FollowPath server died during a leg; check that the robot stands"),
            (_, Stage::Cancelling { stalled: false }) => {}
            (GoalNews::NotSent, _) => {
                self.wait_for_server("there is no FollowPath server; start Nav2's controller_server");
            }
            (GoalNews::Rejected, _) => {
                self.wait_for_server("the FollowPath server rejects goals; activate controller_server");
            }
            (GoalNews::Aborted(INVALID_CONTROLLER), _) => {
                self.stop(
                    "Nav2 does not know the controller (error 101); check controller_id and reverse_controller_id",
                );
            }
            (GoalNews::Canceled, Stage::Sent | Stage::Running) => self.stop("someone else cancelled the goal"),
            // Whatever the server says, the pose decides whether the leg was driven.
            _ if to_go.abs() <= self.settings.arrival_tolerance_m => {
                self.driver.failures = 0;
                self.advance(&field, goal.stretch.end(), self.serving_in_passing());
            }
            (_, Stage::Cancelling { stalled: true }) => {
                self.fail_leg(&field, goal.stretch, "the robot makes no progress", true);
            }
            (GoalNews::Aborted(code), _) => {
                let cause = format!("Nav2 aborted the leg with error code {code}");
                self.fail_leg(&field, goal.stretch, &cause, MAY_BE_BLOCKED.contains(&code));
            }
            _ => {
                let cause = format!(
                    "Nav2 reported success {} m from the leg's end; check its goal checker",
                    figure(to_go.abs())
                );
                self.fail_leg(&field, goal.stretch, &cause, false);
            }
        }
    }

    fn wait_for_server(&mut self, cause: &str) {
        if self.now - *self.driver.refused_since.get_or_insert(self.now) >= self.settings.server_timeout_s {
            self.withdraw(Subject::Server);
            self.stop(cause);
        } else {
            self.notice(Subject::Server, Level::Warn, format!("waiting: {cause}"));
            self.driver.retry_at = self.now + RETRY_DELAY_S;
        }
    }

    fn fail_leg(&mut self, field: &Field, stretch: Stretch, cause: &str, may_be_blocked: bool) {
        self.driver.failures += 1;
        if self.driver.failures <= self.settings.leg_retries {
            self.log(Level::Warn, format!("{cause}; trying again"));
            self.driver.retry_at = self.now + RETRY_DELAY_S;
        } else if may_be_blocked {
            self.driver.failures = 0;
            self.take_blockage(field, stretch, cause);
        } else {
            self.stop(cause);
        }
    }

    /// Closes whatever lies past the robot in the direction that it could not drive.
    fn take_blockage(&mut self, field: &Field, stretch: Stretch, cause: &str) {
        let (place, onwards) = (self.situation.place, (stretch.to - stretch.from).signum());
        let homewards = field.way(place, Place::DOCK).next();
        if homewards.is_some_and(|home| home.track == stretch.track && (home.to - home.from) * onwards > 0.0) {
            return self.stop(&format!("the way home is blocked ({cause}); clear it, then resume"));
        }
        let mut close = |row: usize, past: usize| {
            let open = self.situation.closed_past.entry(row).or_insert(past);
            *open = past.min(*open);
        };
        let text = if let Track::Row(row) = stretch.track {
            let past = field.rows[row].lane.vertex_up_to(place.along);
            close(row, past);
            format!("row {} is blocked, and closed from stop {} on", field.rows[row].name, past + 1)
        } else {
            let is_beyond = |&row: &usize| {
                stretch.track == Track::Spur || (field.junction.along(row) - place.along) * onwards > SAME_PLACE_M
            };
            let beyond = (0..field.rows.len()).filter(is_beyond).map(|row| close(row, 0)).count();
            format!("the junction line is blocked, which cuts off {beyond} rows")
        };
        self.notice(Subject::Blockage, Level::Warn, format!("{text} ({cause})"));
        self.agenda.retain(|task| task.stop <= self.situation.open_to(field, task.row));
        self.store.touch();
        self.replan_afresh(Reason::WayBlocked);
    }

    pub(super) fn battery_is_silent(&self) -> bool {
        self.supply.battery_silence(self.now) > self.settings.battery_timeout_s
    }

    pub(super) fn check_time_outs(&mut self) {
        self.check_battery();
        self.check_goal();
        if self.phase != Phase::Driving {
            return;
        }
        if let Err(fault) = self.fresh_pose() {
            self.stop(&fault.to_string());
        } else if self.driver.work.is_some_and(|(_, since)| self.now - since >= self.settings.work_timeout_s) {
            self.log(Level::Warn, "nobody called done within work_timeout_s; the stop counts as served");
            self.end_work();
        }
    }

    fn check_battery(&mut self) {
        let silent = self.is_out() && self.battery_is_silent();
        let text = "battery_state is silent; the budget now rests on the distance driven";
        self.warn_while(Subject::Battery, silent.then(|| text.to_owned()));
        if silent && self.phase == Phase::Driving && self.recall.is_none() {
            self.log(Level::Warn, "going home, because the battery is silent");
            self.recall(Reason::BatterySilent);
        }
    }

    fn check_goal(&mut self) {
        let Some(goal) = self.driver.goal else { return };
        let waited = self.now - goal.since;
        match goal.stage {
            Stage::Running if waited > self.settings.stall_timeout_s => self.cancel_goal(true),
            Stage::Sent if waited > self.settings.server_timeout_s => {
                self.stop("the FollowPath server does not answer the goal");
            }
            Stage::Cancelling { .. } if waited > self.settings.server_timeout_s => {
                self.driver.goal = None;
                self.stop("the FollowPath server does not confirm the cancel, so the robot may still be moving");
            }
            _ => {}
        }
    }

    /// Simulated time ran backwards: a simulation was reset, or a bag began again.
    pub(super) fn take_jump_back(&mut self) {
        self.tracker.transforms.forget_moving_links();
        self.tracker.lose_track();
        if self.phase == Phase::Driving {
            self.stop("time jumped back");
        } else if !self.settings.drive {
            self.log(Level::Info, "time jumped back; starting over");
            self.supply.start_over();
            let situation = std::mem::take(&mut self.situation);
            if situation != self.situation || self.recall.is_some() {
                self.forget_mission();
            }
        }
    }

    pub(super) fn shut_down(&mut self) {
        self.cancel_goal(false);
        if self.phase == Phase::Driving || self.phase == Phase::Charging {
            self.phase = Phase::Paused;
            self.store.touch();
        }
    }
}
