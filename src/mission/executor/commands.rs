//! What the node's services do to a driven mission.

use oasp_core::network::Place;
use oasp_core::walk::Cursor;

use super::recovery::GoodPose;
use super::state::{Recall, State};
use super::{Executor, start};
use crate::event::Command;
use crate::history::journal::Journal;
use crate::history::leftovers::Why;
use crate::notices::{Level, Subject};
use crate::planner::Planner;
use crate::planner::planned::Reason;
use crate::planner::progress::Serving;
use crate::pose::tracker::describe;
use crate::refusal::Refusal;
use crate::work::assignment::Assignment;

impl Executor {
    pub(super) fn on_command(&mut self, planner: &mut Planner, command: Command) {
        planner.replies.open();
        match self.state.check(command).and_then(|()| self.obey(planner, command)) {
            // The answer comes with the first plan.
            Ok(_) if command == Command::Start => {}
            Ok(message) if command != Command::Done => {
                planner.out.log(Level::Info, message.clone());
                planner.reply(Ok(message));
            }
            result => planner.reply(result),
        }
    }

    pub(super) fn obey(
        &mut self,
        planner: &mut Planner,
        command: Command,
    ) -> Result<String, Refusal> {
        if matches!(command, Command::Start | Command::Resume | Command::Reset) {
            self.legs.set_waiting_since(None);
        }
        if matches!(command, Command::Start | Command::Reset)
            && let Some(Assignment::Task(task)) = self.tool.forgive(&mut planner.out)
        {
            planner.progress.book.set(task.key(), None);
        }
        let reply = match (command, &mut self.state) {
            (Command::Start, _) => self.start(planner).map(|()| "")?,
            (Command::Pause, _) => {
                self.pause(planner);
                "paused"
            }
            (Command::Resume, State::Docked { is_paused, .. }) => {
                *is_paused = false;
                "resumed"
            }
            (Command::Resume, state) => {
                let needs_plan = !state.is_recalled();
                self.set_off_if_able(planner, needs_plan)?;
                self.recovery.note_success();
                "resumed"
            }
            (Command::GoHome, state) => {
                if !state.is_driving() {
                    self.set_off_if_able(planner, false)?;
                }
                self.recovery.note_success();
                self.recall(planner, Recall::ForGood(Why::SentHome), Reason::GoHome);
                "going home"
            }
            (Command::Done, _) => self.take_done(planner)?,
            (Command::Reset, _) => self.reset(planner),
            (Command::Reopen, _) => planner.reopen(),
            (Command::Relocate, _) => return self.relocate(planner),
        };
        Ok(reply.to_owned())
    }

    fn start(&mut self, planner: &mut Planner) -> Result<(), Refusal> {
        if let Some(cause) = planner.store.failure() {
            return Err(Refusal::StateFile(cause.to_owned()));
        }
        let before = self.state.clone();
        self.set_off_if_able(planner, true)?;
        self.before_start = Some(before);
        Ok(())
    }

    /// Says yes to `start` once the state file has the mission, and the robot has something to do.
    pub(super) fn answer_start(&mut self, planner: &mut Planner) {
        let Planner { replanner, progress, energy, store, .. } = &*planner;
        let verdict = match (replanner.plan().zip(replanner.map()), store.failure()) {
            _ if self.before_start.is_none() => return,
            _ if !self.state.is_driving() || self.state.is_recalled() => Ok("started".to_owned()),
            (_, Some(cause)) => {
                return self.refuse_start(planner, Refusal::StateFile(cause.to_owned()));
            }
            _ if replanner.awaits_work(progress) => return,
            (Some(((plan, _), map)), None) if store.is_up_to_date() => {
                let after_charging = planner.charges().then(|| energy.full_budget());
                start::verdict(plan, map, progress, after_charging)
            }
            _ => return,
        };
        match verdict {
            Ok(message) => {
                self.before_start = None;
                planner.out.log(Level::Info, message.clone());
                let latest_write = planner.store.next_write() - 1;
                planner.replies.close(Ok(message).into(), latest_write, &mut planner.out);
            }
            Err(_) if planner.energy.forget_unlikely_drain() => {
                planner.replanner.replan_afresh(Reason::Started);
            }
            Err(cause) => self.refuse_start(planner, cause),
        }
    }

    pub(super) fn refuse_start(&mut self, planner: &mut Planner, cause: Refusal) {
        if let Some(before) = self.before_start.take() {
            (self.state, self.journal, planner.progress.shift) = (before, None, None);
            planner.reply(Err(cause));
        }
    }

    pub(super) fn pause(&mut self, planner: &mut Planner) {
        self.cancel_goals(planner);
        self.state.pause();
    }

    /// Moves nothing: it takes `resume` or `go_home` to set off.
    fn relocate(&mut self, planner: &mut Planner) -> Result<String, Refusal> {
        planner.tracker.locate_as_posed(&mut planner.progress, planner.clock.now)?;
        planner.progress.cursor = Cursor::default();
        let place = describe(&planner.progress, planner.progress.place());
        self.pause(planner);
        self.cut_halt_short(planner, false, "relocate");
        self.state = State::Paused(self.state.trip().unwrap_or_default());
        planner.out.withdraw(Subject::Fault);
        planner.replanner.replan_afresh(Reason::Relocated);
        let budget = if self.distrust_odometer(planner) {
            "the distance that it has driven is unknown, so battery_budget covers only the way \
             home until you send a new one; "
        } else {
            ""
        };
        Ok(format!("the robot is {place}; {budget}call resume or go_home"))
    }

    /// For a robot that has come here nobody knows how. Says whether that cost it a budget.
    fn distrust_odometer(&mut self, planner: &mut Planner) -> bool {
        self.keep_account(planner);
        planner.energy.doubt_odometer();
        planner.progress.is_out() && planner.energy.write_off_budget(planner.progress.cost_home())
    }

    fn reset(&mut self, planner: &mut Planner) -> &'static str {
        planner.store.give_up_on_file(&mut planner.out);
        self.cut_halt_short(planner, false, "reset");
        self.close_journal(planner, Why::Unfinished);
        let pose = planner.tracker.good_pose(&planner.progress, planner.clock.now);
        let was_lost =
            self.state.trip().is_some() && pose.is_none_or(|pose| pose.trust.is_far_off());

        (self.state, self.while_down) = (State::Ready, None);
        let reply = planner.start_over(planner.progress.robot());
        planner.out.withdraw_all(&[Subject::Fault, Subject::Server, Subject::Outcome]);
        planner.out.withdraw_all(&Subject::OF_DOCK);
        planner.tracker.lose_track();
        self.follow_robot(planner);
        self.keep_account(planner);
        planner.energy.believe_gauge();
        if was_lost && self.distrust_odometer(planner) {
            let text = "the robot is not where it was left, so battery_budget covers only the way \
                        home until you send a new one";
            planner.out.log(Level::Warn, text);
        }
        reply
    }

    /// A robot that is out may always be brought in, so going home needs no plan.
    pub(super) fn set_off_if_able(
        &mut self,
        planner: &mut Planner,
        needs_plan: bool,
    ) -> Result<(), Refusal> {
        Refusal::NotActive.unless(planner.is_active)?;
        self.controller_refusal(planner).map(Refusal::Controller).map_or(Ok(()), Err)?;
        if needs_plan {
            let state_file = planner.store.refusal().map(|it| Refusal::StateFile(it.to_owned()));
            state_file.or_else(|| planner.missing_inputs()).map_or(Ok(()), Err)?;
            Refusal::BatterySilent
                .unless(planner.progress.is_out() || !planner.energy.battery_is_silent())?;
        }
        Refusal::NoSite.unless(planner.knows_site())?;

        let is_on_charger = self.is_on_charger(planner);
        let Planner { progress, tracker, clock, .. } = planner;
        let is_trusted = |pose: GoodPose| !pose.trust.is_far_off();
        let is_where_left = self.while_down.is_some()
            && tracker.good_pose(progress, clock.now).is_some_and(is_trusted);
        match (is_on_charger, self.state.is_under_way()) {
            (true, _) => {
                tracker.expect(Vec::new());
                progress.advance(Place::DOCK, Serving::No);
            }
            (false, true) => tracker.locate_for_resuming(progress, clock.now)?,
            (false, false) => tracker.locate_for_start(progress, clock.now)?,
        }
        if let Some((from, upcoming)) = self.while_down.take().filter(|_| is_where_left) {
            self.serve_passed_while_down(planner, from, &upcoming);
        }
        planner.look_for_way_out();
        Refusal::WayHomeClosed.unless(!planner.is_shut_in())?;
        if !self.state.is_under_way() {
            planner.try_blockages_anew();
            planner.progress.book.forget_finished_orders();
            planner.progress.load.failures.clear();
            planner.progress.load.has_refilled = false;
            planner.progress.given_up = 0;
            self.dock.begin_mission(planner.progress.stops_served());
            self.journal = Some(Journal::new(planner.clock.time(), &planner.progress));
        }
        planner.reopen_if_walled_in();
        if self.state.trip().is_some() {
            self.keep_account(planner);
            planner.energy.doubt_odometer();
        }
        self.check_halt(planner);
        self.set_off(planner);
        Ok(())
    }
}
