//! What the node's services do, and when they refuse.

use anyhow::{Context, Result, bail, ensure};

use super::agenda::Agenda;
use super::effect::{Effect, Reason};
use super::event::Command;
use super::notices::{Level, Subject};
use super::{Mission, Phase};
use crate::plan::Situation;

impl Mission {
    pub(super) fn take_command(&mut self, command: Command) {
        let result = match command {
            Command::Start => self.start(),
            Command::Pause => self.pause(),
            Command::Resume => self.resume(),
            Command::GoHome => self.go_home(),
            Command::Done => self.end_work().then_some("done").context("the robot is not halted at a stop"),
            Command::Reset => self.reset(),
        };
        let (success, message) = (result.is_ok(), result.map_or_else(|error| format!("{error:#}"), str::to_owned));
        match (success, command) {
            (true, Command::Done) => {}
            (true, _) => self.log(Level::Info, message.clone()),
            (false, _) => self.log(Level::Warn, format!("refused a call: {message}")),
        }
        self.effects.push(Effect::Reply { success, message });
    }

    fn start(&mut self) -> Result<&'static str> {
        ensure!(!self.is_under_way(), "a mission is under way; call resume, go_home or reset");
        self.ready_to_move(true)?;
        self.set_off();
        Ok("started")
    }

    fn pause(&mut self) -> Result<&'static str> {
        ensure!(self.is_under_way(), "no mission is under way");
        self.cancel_goal(false);
        if self.phase != Phase::Stopped {
            self.phase = Phase::Paused;
        }
        self.store.touch();
        Ok("paused")
    }

    fn resume(&mut self) -> Result<&'static str> {
        ensure!(matches!(self.phase, Phase::Paused | Phase::Stopped), "no mission is paused or stopped");
        // A robot that is out may always be brought in: a silent battery sends it home.
        self.ready_to_move(self.recall.is_none())?;
        self.set_off();
        Ok("resumed")
    }

    fn go_home(&mut self) -> Result<&'static str> {
        if !self.settings.drive {
            ensure!(self.is_out(), "the robot is at the dock, or TF gives no pose");
        } else if self.phase != Phase::Driving {
            self.ready_to_move(false)?;
            self.set_off();
        }
        self.recall(Reason::GoHome);
        Ok("going home")
    }

    /// Sends the robot home, whatever budget or rewards come meanwhile.
    pub(super) fn recall(&mut self, reason: Reason) {
        self.recall = Some(reason);
        self.store.touch();
        self.head_home(reason);
    }

    fn ready_to_move(&mut self, needs_plan: bool) -> Result<()> {
        ensure!(self.settings.drive, "the node only plans; start it with drive:=true");
        if let Some(cause) = self.store.obstacle().filter(|_| needs_plan) {
            bail!("{cause}");
        }
        if let Some(missing) = self.missing_inputs().filter(|_| needs_plan) {
            bail!("{missing}");
        }
        ensure!(!needs_plan || self.is_out() || !self.battery_is_silent(), "battery_state is silent; check the driver");
        let field = self.field.clone().context("the rows are unknown: waiting for reward_grid")?;
        if self.is_under_way() { self.locate_for_resuming(&field) } else { self.locate_for_start(&field) }
    }

    fn reset(&mut self) -> Result<&'static str> {
        ensure!(self.phase != Phase::Driving, "the robot is driving; pause it first");
        if self.store.give_up_on_file() {
            self.effects.push(Effect::SetStateFileAside);
        }
        self.situation =
            Situation { place: self.situation.place, leaving: self.situation.leaving, ..Situation::default() };
        self.forget_mission();
        self.tracker.lose_track();
        self.update_pose();
        Ok("reset: every stop counts again, and rows that were found blocked are open")
    }

    /// All of a reset but the situation.
    pub(super) fn forget_mission(&mut self) {
        (self.phase, self.recall, self.collected, self.agenda) = (Phase::Idle, None, 0.0, Agenda::default());
        self.driver.work = None;
        for subject in [Subject::Fault, Subject::Blockage, Subject::StateFile, Subject::Server] {
            self.withdraw(subject);
        }
        self.store.touch();
        self.replan_afresh(Reason::Reset);
    }
}
