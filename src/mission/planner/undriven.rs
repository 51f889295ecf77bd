//! The planner alone, as the node that only plans: someone else drives, and the plans follow the robot.

use oasp_core::network::{Location, Situation};
use oasp_core::units::{Cost, Seconds};

use super::Planner;
use super::course::{Driver, Duty};
use super::planned::Reason;
use crate::event::{Call, Command, Event, Incident};
use crate::notices::{Level, Subject};
use crate::refusal::Refusal;
use crate::status::Mode;

impl Planner {
    pub fn handle(&mut self, event: Event, time: Seconds) {
        if self.clock.set(time) && self.settings.use_sim_time {
            self.on_jump_back();
        }
        self.keep_account(None);
        self.dispatch(event);
        self.progress.passed.clear();
        self.look_for_way_out();
        self.review_work(self.duty());
        self.keep_account(None);
        if !self.progress.is_out() && self.is_near_dock() {
            self.energy.renew_budget();
        }
        if self.review(self.duty(), Cost::ZERO) {
            self.head_home(Reason::NoMargin, self.duty());
        }
        self.request_plan(self.duty());
        self.out.warn_while(Subject::Inputs, self.awaited().map(|it| it.to_string()));
        self.store.report(&mut self.out);
        // There is no journal to take them.
        self.out.take_troubles();
        let has_file = !self.settings.state_file.is_empty();
        if has_file
            && self.store.needs_write(self.checkpoint(), self.clock.now)
            && self.knows_site()
        {
            self.store.write(self.snapshot(), self.clock.now, &mut self.out);
        }
    }

    pub fn mode(&self) -> Mode {
        match self.replanner.plan() {
            _ if self.awaited().is_some() => Mode::Waiting,
            _ if self.is_recalled => Mode::GoingHome,
            None => Mode::Planning,
            Some(_) => Mode::Ready,
        }
    }

    pub fn duty(&self) -> Duty {
        Duty {
            driver: Driver::SomeoneElse,
            is_recalled: self.is_recalled,
            in_hand: None,
            work_left: Seconds::ZERO,
        }
    }

    fn dispatch(&mut self, event: Event) {
        match event {
            Event::Transforms { transforms, is_static } => {
                self.tracker.take_transforms(transforms, is_static, &self.clock);
                self.follow_robot();
            }
            Event::Solved(solved) => match self.take_answer(*solved, self.duty()) {
                Ok(true) => self.progress.given_up = 0,
                Ok(false) => {}
                Err(_) => self.head_home(Reason::GoHome, self.duty()),
            },
            Event::Tick => {
                self.energy.report(self.progress.is_out(), &mut self.out);
                self.store.check_time_out(self.clock.now);
            }
            Event::Incident(Incident::Command(command)) => {
                self.replies.open();
                let result = self.obey(command).inspect(|&it| self.out.log(Level::Info, it));
                self.reply(result.map(str::to_owned));
            }
            Event::Incident(Incident::Call(call)) => {
                self.replies.open();
                match call {
                    Call::AddTasks { orders, urgent } => self.add_tasks(&orders, urgent),
                    Call::SetLanes { close, open } => {
                        let result = self.set_lanes(&close, &open);
                        if self.is_recalled && result.is_ok() {
                            self.head_home(Reason::LanesChanged, self.duty());
                        }
                        self.reply(result);
                    }
                    Call::ReportTask(_) | Call::RunMission { .. } => {
                        self.reply(Err(Refusal::OnlyPlans));
                    }
                }
            }
            Event::Incident(Incident::Restored(Ok(saved))) => {
                self.energy.restore(&saved.snapshot.energy, false);
                self.store.hold(saved);
                self.restore();
            }
            Event::Incident(Incident::Restored(Err(cause))) => self.refuse_state_file(&cause),
            Event::Incident(Incident::Configured(new)) => {
                self.changes(&new.settings).into_iter().for_each(|new| self.configure(new));
            }
            event => {
                if self.take_input(event, true) {
                    self.restore();
                    self.follow_robot();
                }
            }
        }
    }

    fn restore(&mut self) {
        self.take_up_saved_state();
        self.store.assume(self.checkpoint());
    }

    fn follow_robot(&mut self) {
        let Some(motion) = self.motion() else { return };
        let was_out = self.progress.is_out();
        self.follow_freely(&motion);
        self.refill_at_station();
        if was_out && !self.progress.is_out() && std::mem::take(&mut self.is_recalled) {
            self.replanner.replan(Reason::Docked);
        }
    }

    /// A robot that comes to the station that is due is taken to refill there.
    fn refill_at_station(&mut self) {
        let (progress, reach_m) = (&mut self.progress, self.settings.max_offset_m);
        let point = |place| progress.site.network.point(place);
        let is_near =
            |&(_, place): &(usize, _)| (point(place) - point(progress.place())).norm() <= reach_m;
        if let Some((station, _)) = progress.cursor.due_station().filter(is_near) {
            progress.cursor.take_station();
            progress.begin_refill(station);
            progress.load.end_refill(station, true, None);
            self.replanner.discard_answer();
        }
    }

    fn obey(&mut self, command: Command) -> Result<&'static str, Refusal> {
        match command {
            Command::GoHome => {
                Refusal::AtDock.unless(self.progress.is_out())?;
                self.progress.given_up = self.progress.given_up.max(self.progress.cursor.len());
                self.is_recalled = true;
                self.head_home(Reason::GoHome, self.duty());
                Ok("going home")
            }
            Command::Reset => {
                self.store.give_up_on_file(&mut self.out);
                let reply = self.start_over(self.progress.robot());
                self.tracker.lose_track();
                self.follow_robot();
                self.keep_account(None);
                self.energy.believe_gauge();
                Ok(reply)
            }
            Command::Reopen => Ok(self.reopen()),
            Command::Start => Err(Refusal::OnlyPlans),
            Command::Pause => Err(Refusal::NotUnderWay),
            Command::Resume => Err(Refusal::NothingToResume),
            Command::Relocate => Err(Refusal::NothingToRelocate),
            Command::Done => Err(Refusal::NoHalt),
        }
    }

    /// Simulated time ran backwards: a simulation was reset, or a bag began again.
    fn on_jump_back(&mut self) {
        self.tracker.forget_motion();
        self.out.log(Level::Info, "time jumped back; starting over");
        self.energy.start_over();
        if self.is_recalled || *self.progress.situation() != Situation::default() {
            self.start_over(Location::default());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::effect::Effect;
    use crate::parameters::Settings;

    #[test]
    fn a_node_that_only_plans_does_not_hoard_its_warnings() {
        let mut planner = Planner::new(Settings::default(), None);
        planner.handle(Event::Tick, Seconds::ZERO);
        assert!(matches!(planner.take_effects()[..], [Effect::Log(Level::Warn, _)]));
        assert_eq!(planner.out.take_troubles(), []);
    }
}
