//! The state machine: which event leads from which state to which, and what the parts are told.

use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

use super::blockages::{Blockages, Closing};
use super::clock::Clock;
use super::controller::{ControllerSetup, Plugins};
use super::course::Course;
use super::dock::{Decision, Dock, Prospect};
use super::docking::Docking;
use super::effect::{Berthing, Effect, Halt};
use super::energy::{Activity, EnergyEstimator};
use super::event::{Command, Event, GoalNews, Incident};
use super::fault::{Fault, FaultKind};
use super::journal::Journal;
use super::leftovers::Why;
use super::leg_executor::{LegExecutor, Next, Outcome, STRETCHES_IN_A_LEG};
use super::notices::{Level, Subject};
use super::outbox::Outbox;
use super::planned::{Reason, RewardMap};
use super::pose_tracker::{Fix, PoseTracker, describe};
use super::progress::{Odometer, Progress};
use super::recovery::{GoodPose, Recovery, Verdict, explain, with_time_to_spare};
use super::replanner::Replanner;
use super::request::Solved;
use super::restart::Restart;
use super::snapshot::{Phase, Snapshot};
use super::standstill::Standstill;
use super::state::{Hold, Recall, State, Trip, Work};
use super::state_store::{Checkpoint, StateStore};
use super::status::Status;
use super::summary::{Ending, MissionSummary};
use crate::field::Field;
use crate::network::{Location, Situation, Stretch};
use crate::parameters::Settings;
use crate::path::LegId;
use crate::rewards::grid::{Grid, GridUpdate};
use crate::units::{Cost, Seconds, figure};
use crate::walk::Cursor;

/// The state file tells so many stretches of the walk, which the robot may drive unsaved.
const STRETCHES_AHEAD: usize = 4;
const NOT_ACTIVE: &str = "the node is not active; configure and activate it, or set autostart";

/// One robot's mission on one field.
pub struct Mission {
    settings: Settings,
    /// Without one, each grid is the aisle graph.
    has_field_file: bool,
    clock: Clock,
    state: State,
    /// `None` until the field is known.
    progress: Option<Progress>,
    tracker: PoseTracker,
    energy: EnergyEstimator,
    replanner: Replanner,
    executor: LegExecutor,
    blockages: Blockages,
    recovery: Recovery,
    dock: Dock,
    docking: Docking,
    standstill: Standstill,
    controller: ControllerSetup,
    /// Whether the lifecycle lets the robot move.
    is_active: bool,
    /// For messages.
    tf_topic: String,
    /// Of the driven mission that is under way.
    journal: Option<Journal>,
    store: StateStore,
    out: Outbox,
}

impl Mission {
    pub fn new(settings: Settings, field: Option<Field>) -> Self {
        let mut mission = Self {
            has_field_file: field.is_some(),
            clock: Clock::default(),
            state: State::initial(settings.drive),
            energy: EnergyEstimator::new(&settings, field.as_ref()),
            progress: field.map(|field| Progress::new(Arc::new(field))),
            tracker: PoseTracker::new(&settings),
            replanner: Replanner::new(&settings),
            executor: LegExecutor::new(&settings),
            blockages: Blockages::new(&settings),
            recovery: Recovery::new(&settings),
            dock: Dock::new(&settings),
            docking: Docking::new(&settings),
            standstill: Standstill::default(),
            controller: ControllerSetup::default(),
            is_active: settings.autostart,
            tf_topic: "/tf".to_owned(),
            journal: None,
            store: StateStore::default(),
            out: Outbox::default(),
            settings,
        };
        mission.store.assume(mission.checkpoint());
        mission
    }

    pub fn listening_on(self, tf_topic: String) -> Self {
        Self { tf_topic, ..self }
    }

    /// Takes one event at `time` (on the clock that stamps TF), and says what to do, in order.
    pub fn handle(&mut self, event: Event, time: Seconds) -> Vec<Effect> {
        let awaited_clock = self.awaits_clock();
        if self.clock.set(time) && self.settings.use_sim_time {
            self.on_jump_back();
        }
        let is_call = matches!(event, Event::Incident(Incident::Command(_)));
        if awaited_clock && (is_call || !self.awaits_clock()) {
            self.tracker.lose_track();
            self.take_up_snapshot();
            self.replanner.replan_afresh(Reason::Relocated);
        }
        self.keep_account();
        self.dispatch(event);
        self.keep_account();
        self.review();
        self.decide_at_dock();
        if let Err(fault) = self.drive() {
            self.stop(fault);
        }
        self.keep_account();
        if let Some(course) = course(self.progress.as_ref(), &self.energy) {
            self.replanner.release_grid(
                &self.state,
                course.progress,
                self.clock.now,
                &mut self.out,
            );
            self.replanner.request(&self.state, course, &mut self.out);
        }
        self.standstill.announce_if_due(self.clock.now, &mut self.out);
        self.out.warn_while(Subject::Inputs, self.awaited());
        self.keep_journal();
        self.save_if_changed();
        self.store.send_replies(&mut self.out);
        self.out.take_effects()
    }

    /// The name of the state, as `mission_status` gives it.
    pub fn state(&self) -> &'static str {
        let has_stops = self.progress.as_ref().is_some_and(|progress| !progress.cursor.is_empty());
        let is_homebound = !has_stops && (self.state.is_recalled() || !self.replanner.is_awaited());
        self.state.name(self.awaited().is_none(), is_homebound)
    }

    /// Of the driven mission that is under way.
    pub fn summary(&self) -> Option<MissionSummary> {
        self.summarise(Why::Unfinished)
    }

    pub fn status(&self) -> Status {
        Status::new(self.state(), &self.state, self.progress.as_ref(), &self.energy)
    }

    /// What holds now, most serious first.
    pub fn notices(&self) -> Vec<(Subject, Level, &str)> {
        self.out.notices()
    }

    /// The leg whose goal was sent and has not ended.
    pub fn leg_under_way(&self) -> Option<LegId> {
        self.executor.has_goal().then(|| self.executor.latest())
    }

    pub fn plugins(&self) -> Plugins {
        self.controller.plugins(&self.settings)
    }

    pub fn is_active(&self) -> bool {
        self.is_active
    }

    /// Whether the parameters may change to these now. Only the algorithm may on the move.
    pub fn check_change(&self, new: &Settings) -> Result<()> {
        ensure!(
            Settings { algorithm: self.settings.algorithm, ..new.clone() } == self.settings
                || !(self.state.is_driving() || self.executor.has_goal()),
            "the robot is driving; pause it first"
        );
        Ok(())
    }

    // Events

    fn dispatch(&mut self, event: Event) {
        match event {
            Event::Grid(message) => {
                let verdict = Grid::try_from(message).and_then(|grid| self.on_grid(grid));
                self.out.accept_or_refuse("reward_grid", verdict);
            }
            Event::GridUpdate(update) => {
                let verdict = self.on_grid_update(&update);
                self.out.accept_or_refuse("reward_grid_updates", verdict);
            }
            Event::Budget(budget) => {
                self.out.accept_or_refuse("battery_budget", self.energy.take_budget(budget));
            }
            Event::Battery(message) => {
                self.out.accept_or_refuse("battery_state", self.energy.take_battery(&message));
            }
            Event::Transforms { transforms, is_static } => {
                self.tracker.take_transforms(transforms, is_static, &self.clock);
                self.follow_robot();
                if let Some(odometry) = self.tracker.odometry() {
                    self.standstill.watch(odometry, self.clock.now);
                }
            }
            Event::Solved(solved) => self.on_solved(*solved),
            Event::Saved => self.store.note_written(&mut self.out),
            Event::Tick => self.on_tick(),
            Event::Incident(Incident::Command(command)) => self.on_command(command),
            Event::Incident(Incident::Algorithm(name)) => {
                let verdict = name.parse().map(|algorithm| self.replanner.set_algorithm(algorithm));
                self.out.accept_or_refuse("algorithm", verdict.map_err(anyhow::Error::from));
            }
            Event::Incident(Incident::Goal { leg, news }) => self.on_goal_news(leg, news),
            Event::Incident(Incident::Restored(snapshot)) => self.on_restored(snapshot),
            Event::Incident(Incident::SaveFailed(cause)) => {
                self.out.notice(Subject::Saving, Level::Error, cause);
            }
            Event::Incident(Incident::SaveRecovered) => {
                self.out.withdraw(Subject::Saving);
                self.out.log(Level::Info, "the mission is being saved again");
            }
            Event::Incident(Incident::Configured(new)) => self.configure(new.settings),
            Event::Incident(Incident::Controller(setup)) => {
                self.controller = setup;
                self.report_controller();
            }
            Event::Incident(Incident::Berthing(news)) => {
                if let Err(fault) = self.docking.take_news(news, self.clock.now, &mut self.out) {
                    self.stop(fault);
                }
            }
            Event::Incident(Incident::Active(is_active)) => {
                self.is_active = is_active;
                if !is_active && self.state.is_driving() {
                    self.stop(FaultKind::Server.because("the node was deactivated"));
                }
            }
            Event::Incident(Incident::SensorLost(is_lost)) => {
                if is_lost && self.state.is_driving() {
                    self.stop(FaultKind::Server.because("the collision monitor has lost a sensor"));
                }
            }
            Event::Incident(Incident::Shutdown) => self.pause(Hold::Shutdown),
        }
    }

    /// The algorithm has an incident of its own.
    fn configure(&mut self, new: Settings) {
        let new = Settings { algorithm: self.settings.algorithm, ..new };
        if new != self.settings && self.check_change(&new).is_ok() {
            self.tracker.configure(&new);
            self.executor.configure(&new);
            self.replanner.configure(&new);
            self.blockages.configure(&new);
            self.energy.set_reserve(new.battery_reserve);
            self.settings = new;
            self.report_controller();
        }
    }

    fn report_controller(&mut self) {
        match self.controller_refusal() {
            Some(text) => self.out.notice(Subject::Controller, Level::Error, text),
            None => self.out.withdraw(Subject::Controller),
        }
    }

    fn on_grid_update(&mut self, update: &GridUpdate) -> Result<()> {
        let map = self.replanner.map().context("there is no grid yet; send a whole one first")?;
        self.on_grid(map.grid.updated(update)?)
    }

    fn on_grid(&mut self, grid: Grid) -> Result<()> {
        let earlier = self.replanner.map().map(|map| &map.grid);
        if earlier == Some(&grid) {
            return Ok(());
        }
        let same_layout = earlier
            .is_some_and(|earlier| earlier.layout == grid.layout && earlier.frame == grid.frame);
        let field = match self.progress.as_ref().map(|progress| progress.field.clone()) {
            Some(field) if self.has_field_file => grid.check_frame(&field).map(|()| field)?,
            Some(field) if same_layout => field,
            _ => self.change_field(grid.as_field()?)?,
        };
        self.replanner.set_map(RewardMap::new(field, grid, !self.has_field_file), self.clock.now);
        Ok(())
    }

    /// Without a field file, a grid of another shape or pose is another field.
    fn change_field(&mut self, field: Field) -> Result<Arc<Field>> {
        ensure!(
            !self.state.is_under_way() && self.leg_under_way().is_none(),
            "its size, pose or frame differs from the grid that the mission is driven on; keep \
             them, or give a field_file"
        );
        if self.progress.as_ref().is_some_and(|progress| progress.stops_served() > 0) {
            self.out.log(
                Level::Warn,
                "the grid's size, pose or frame changed, so its served stops are forgotten",
            );
        }
        let field = Arc::new(field);
        let progress = self.progress.get_or_insert_with(|| Progress::new(field.clone()));
        progress.change_field(field.clone());
        self.blockages.begin_from(progress, self.clock.now, &mut self.out);
        self.state.end_recall();
        self.replanner.outdate();
        self.tracker.lose_track();
        self.report_controller();
        if !self.awaits_clock() {
            self.take_up_snapshot();
        }
        self.follow_robot();
        Ok(field)
    }

    fn follow_robot(&mut self) {
        let Some(progress) = &mut self.progress else { return };
        let Some(motion) = self.tracker.update(&progress.field) else { return };
        if self.docking.holds(progress, motion.point(), self.energy.says_it_is_charging()) {
            return;
        }
        match self.state {
            State::Planning { .. } | State::Ready | State::Docked { .. } | State::Finished => {
                let was_out = progress.is_out();
                let fix = self.tracker.follow_freely(progress, motion, !self.settings.drive);
                let text = "the robot is off the graph; plans start where it was last on it, or at the dock";
                self.out.warn_while(Subject::Pose, (fix == Fix::OffNetwork).then_some(text));
                if fix == Fix::Relocated {
                    self.replanner.replan_afresh(Reason::Relocated);
                }
                if was_out && !progress.is_out() && !self.settings.drive {
                    self.energy.begin_trip();
                    if self.state.end_recall() {
                        self.replanner.replan(Reason::Docked);
                    }
                }
            }
            State::Driving(_) => {
                let (serving, drive) = (self.executor.serving(), self.executor.drive_under_way());
                match self.tracker.follow_driven(progress, motion, drive, serving) {
                    Ok(true) => {
                        self.executor.note_progress(self.clock.now);
                        self.recovery.note_success();
                    }
                    Ok(false) => {}
                    Err(fault) => self.stop(fault),
                }
            }
            // Off its line, the robot stays where the mission last knew it; resuming checks that.
            State::Paused(_) => drop(self.tracker.follow_standing(progress, motion.point())),
            State::Stopped { .. } => {}
        }
    }

    fn on_solved(&mut self, solved: Solved) {
        let Some(course) = course_anyway(self.progress.as_ref(), &self.energy) else { return };
        match self.replanner.take_answer(solved, &self.state, course, self.clock.now, &mut self.out)
        {
            Ok(Some(cursor)) => {
                if let Some((journal, (plan, _))) = self.journal.as_mut().zip(self.replanner.plan())
                {
                    journal.note_plan(plan.cost);
                }
                self.follow(cursor);
            }
            Ok(None) if course.may_not_get_back() => {
                self.executor.cancel(self.clock.now, &mut self.out);
            }
            Ok(None) => {}
            Err(error) => {
                self.out.notice(Subject::Solver, Level::Error, format!("no plan: {error:#}"));
                self.head_home(Reason::GoHome);
            }
        }
    }

    fn on_tick(&mut self) {
        let now = self.clock.now;
        let needs_battery = self.is_out() || matches!(self.state, State::Docked { .. });
        self.energy.report(needs_battery, &mut self.out);
        self.store.check_time_out(now, &mut self.out);
        self.heed_silence();
        if let Err(cause) = self.executor.check_time_outs(now, &mut self.out) {
            self.stop(FaultKind::Server.because(cause));
        }
        if let Err(fault) = self.docking.check_time_out(now, &mut self.out) {
            self.stop(fault);
        }
        self.reopen_due_lanes();
        let Some(progress) = &self.progress else { return };
        match self.state {
            State::Driving(_) => match self.tracker.fresh_pose(&progress.field, now) {
                Ok(_) => self.time_work(),
                Err(cause) => self.stop(FaultKind::Pose.because(cause)),
            },
            State::Stopped { .. } => self.recover(),
            _ => {}
        }
        self.report_waiting();
    }

    /// A robot whose battery is silent goes home. One that may recover turns back when it speaks.
    fn heed_silence(&mut self) {
        let (is_silent, is_out) = (self.energy.battery_is_silent(), self.is_out());
        let is_driving = self.state.is_driving();
        let Some(trip) = self.state.trip_mut() else { return };
        match trip.recall {
            None if is_silent && is_out && (is_driving || trip.work.is_some()) => {
                let recall = trip.note_silence(self.recovery.is_on());
                self.out.log(Level::Warn, "going home, because the battery is silent");
                self.recall(recall, Reason::BatterySilent);
            }
            Some(Recall::WhileBatteryIsSilent) if !is_silent && trip.work.is_none() => {
                trip.recall = None;
                self.out.log(Level::Info, "the battery is heard again; going on");
                self.replanner.replan_afresh(Reason::Started);
            }
            _ => {}
        }
    }

    fn time_work(&mut self) {
        let is_over = |work: &Work| work.is_overdue(&self.settings, self.clock.now);
        let Some(work) = self.state.work().filter(is_over) else { return };
        if !work.is_stowing {
            let text = "nobody called done within work_timeout_s; the stop counts as served";
            self.out.log(Level::Warn, text);
        }
        self.end_work();
    }

    /// A robot that is living on its reserve keeps to the way that it knows to be open.
    fn reopen_due_lanes(&mut self) {
        let is_short = self.out.level_of(Subject::Margin).is_some();
        if let Some(progress) =
            self.progress.as_mut().filter(|_| self.state.is_under_way() && !is_short)
            && self.blockages.reopen_due(progress, self.clock.now, &mut self.out)
        {
            self.out.log(Level::Info, "a lane that was blocked may be tried again");
            self.replanner.replan(Reason::Reopened);
        }
    }

    /// Sends a stopped robot on if it may go by itself, and else keeps its notice true.
    fn recover(&mut self) {
        let (State::Stopped { fault, .. }, Some(progress)) = (&self.state, &self.progress) else {
            return;
        };
        let now = self.clock.now;
        let on_charger = || {
            self.is_on_charger()
                .then(|| GoodPose { point: progress.field.dock(), is_elsewhere: false })
        };
        let pose = on_charger().or_else(|| self.tracker.good_pose(progress, now));
        let pose = pose.filter(|_| self.leg_under_way().is_none() && self.is_active);
        let verdict = self.recovery.judge(fault.kind, pose, now);
        let time = self.energy.time_to_spare(progress.cost_home());
        self.out.revise(Subject::Fault, with_time_to_spare(explain(fault, verdict), time));
        let is_servers = fault.kind == FaultKind::Server;
        if verdict != Verdict::Resume {
            return;
        }
        // After a restart, rewards that were not latched may never come again.
        let has_plan = self.missing_inputs().is_none();
        if self.set_off_if_able(false).is_ok() {
            self.out.log(Level::Info, "going on by itself");
            if is_servers {
                self.out.push(Effect::CancelLeftovers);
            }
            if !has_plan {
                self.recall(Recall::ForThisTrip, Reason::GoHome);
            }
        }
    }

    fn report_waiting(&mut self) {
        let is_waiting = self.state.is_driving() && self.executor.is_waiting();
        let Some(progress) = self.progress.as_ref().filter(|_| is_waiting) else {
            return self.out.withdraw(Subject::Obstacle);
        };
        self.recovery.note_success();
        let text =
            format!("waiting for the way to clear, {}", describe(progress, progress.place()));
        if self.out.level_of(Subject::Obstacle).is_none() {
            self.out.notice(Subject::Obstacle, Level::Warn, text.clone());
        }
        let time = self.energy.time_to_spare(progress.cost_home());
        self.out.revise(Subject::Obstacle, with_time_to_spare(text, time));
    }

    fn on_goal_news(&mut self, leg: Option<LegId>, news: GoalNews) {
        let (now, point) = (self.clock.now, self.tracker.last_point());
        let Some(goal) = self.executor.take_news(leg, news, now, &mut self.out) else { return };
        let (State::Driving(_), Some(progress)) = (&self.state, &mut self.progress) else { return };
        match self.executor.outcome(goal, news, progress, point, now, &mut self.out) {
            Outcome::Continue => {}
            Outcome::Blocked { stretch, rounds, cause } => self.on_blocked(stretch, rounds, &cause),
            Outcome::Fault(fault) => self.stop(fault),
        }
    }

    fn on_blocked(&mut self, stretch: Stretch, rounds: u32, cause: &str) {
        let (Some(progress), now) = (&mut self.progress, self.clock.now) else { return };
        let estimate = self.energy.estimate().unwrap_or_default();
        self.dock.note_blockage();
        let closing =
            self.blockages.close_ahead(progress, stretch, rounds, estimate, now, &mut self.out);
        if closing != Closing::TooFarRound {
            self.executor.forget_failures();
            self.executor.set_waiting_since(None);
        }
        match closing {
            Closing::Closed(closed) => {
                let has_another_way_home = progress.network().comb().is_none();
                self.out.log(Level::Warn, format!("{closed} ({cause})"));
                self.replanner.replan_afresh(Reason::WayBlocked);
                if has_another_way_home && self.state.is_recalled() {
                    self.head_home(Reason::WayBlocked);
                }
            }
            Closing::TooFarRound => {
                self.out.log(Level::Warn, "the charge does not cover the way round; waiting on");
            }
            Closing::WalledIn => {
                self.stop(
                    FaultKind::WalledIn.because(format!("the way home is blocked ({cause})")),
                );
            }
        }
    }

    /// Simulated time ran backwards: a simulation was reset, or a bag began again.
    fn on_jump_back(&mut self) {
        self.tracker.forget_motion();
        if matches!(self.state, State::Driving(_) | State::Stopped { .. }) {
            self.stop(FaultKind::Lasting.because("time jumped back"));
        } else if let State::Planning { recalled } = self.state {
            self.out.log(Level::Info, "time jumped back; starting over");
            self.energy.start_over();
            let is_touched = |progress: &Progress| *progress.situation() != Situation::default();
            if recalled || self.progress.as_ref().is_some_and(is_touched) {
                self.start_over(Location::default());
            }
        }
    }

    // Services

    fn on_command(&mut self, command: Command) {
        let result = self.state.check(command).and_then(|()| self.obey(command));
        let (success, message) =
            (result.is_ok(), result.unwrap_or_else(|error| format!("{error:#}")));
        match (success, command) {
            (true, Command::Done) => {}
            (true, _) => self.out.log(Level::Info, message.clone()),
            (false, _) => {
                self.out.push(Effect::Log(Level::Warn, format!("refused a call: {message}")));
            }
        }
        self.store.reply(success, message);
    }

    fn obey(&mut self, command: Command) -> Result<String> {
        if matches!(command, Command::Start | Command::Resume | Command::Reset) {
            self.executor.set_waiting_since(None);
        }
        let reply = match (command, &mut self.state) {
            (Command::Start, _) => self.set_off_if_able(true).map(|()| "started")?,
            (Command::Pause, _) => {
                self.pause(Hold::Pause);
                "paused"
            }
            (Command::Resume, State::Docked { hold, .. }) => {
                *hold = None;
                "resumed"
            }
            (Command::Resume, state) => {
                let needs_plan = !state.is_recalled();
                self.set_off_if_able(needs_plan)?;
                self.recovery.note_success();
                "resumed"
            }
            (Command::GoHome, _) => self.go_home().map(|()| "going home")?,
            (Command::Done, state) if state.work().is_some_and(|work| !work.is_stowing) => {
                self.end_work();
                "done"
            }
            (Command::Done, _) => {
                self.end_work();
                "stowed; the halt was cut short, so the stop does not count as served"
            }
            (Command::Reset, _) => {
                self.reset();
                "reset: every stop counts again, and rows that were found blocked are open"
            }
            (Command::Reopen, _) => self.reopen(),
            (Command::Relocate, _) => return self.relocate(),
        };
        Ok(reply.to_owned())
    }

    fn go_home(&mut self) -> Result<()> {
        match self.state {
            State::Planning { .. } => {
                ensure!(self.is_out(), "the robot is at the dock, or TF gives no pose");
            }
            State::Driving(_) => {}
            _ => self.set_off_if_able(false)?,
        }
        self.recovery.note_success();
        self.recall(Recall::ForGood(Why::SentHome), Reason::GoHome);
        Ok(())
    }

    fn reopen(&mut self) -> &'static str {
        let progress = self.progress.as_mut();
        if !progress.is_some_and(|progress| self.blockages.reopen_all(progress, &mut self.out)) {
            return "no lane was closed by a blockage";
        }
        self.blockages.forget_tries();
        self.replanner.replan(Reason::Reopened);
        "the lanes that were found blocked are open; served stops stay served"
    }

    /// Moves nothing: it takes `resume` or `go_home` to set off.
    fn relocate(&mut self) -> Result<String> {
        let progress = self.progress.as_mut().context("the rows are unknown")?;
        self.tracker.locate_as_posed(progress, self.clock.now)?;
        progress.cursor = Cursor::default();
        let place = describe(progress, progress.place());
        self.pause(Hold::Pause);
        self.state = State::Paused(Trip { work: None, ..self.state.trip().unwrap_or_default() });
        self.out.withdraw(Subject::Fault);
        self.replanner.replan_afresh(Reason::Relocated);
        let budget = if self.distrust_odometer() {
            "what it has spent is unknown, so battery_budget covers only the way home until you send a new one; "
        } else {
            ""
        };
        Ok(format!("the robot is {place}; {budget}call resume or go_home"))
    }

    /// For a robot that has come here nobody knows how. Says whether that cost it a budget.
    fn distrust_odometer(&mut self) -> bool {
        self.keep_account();
        self.energy.doubt_odometer();
        let way_home = self.progress.as_ref().map_or(Cost::ZERO, Progress::cost_home);
        self.is_out() && self.energy.write_off_budget(way_home)
    }

    fn reset(&mut self) {
        if self.store.give_up_on_file() {
            self.out.push(Effect::SetStateFileAside);
        }
        self.close_journal(Why::Unfinished);
        let was_lost = self
            .progress
            .as_ref()
            .filter(|_| self.state.trip().is_some())
            .is_some_and(|progress| self.tracker.good_pose(progress, self.clock.now).is_none());
        self.start_over(self.progress.as_ref().map_or_else(Location::default, Progress::robot));
        self.tracker.lose_track();
        self.follow_robot();
        self.keep_account();
        self.energy.believe_gauge();
        self.energy.begin_trip_if_docked();
        if was_lost && self.distrust_odometer() {
            let text = "the robot is not where it was left, so battery_budget covers only the way \
                        home until you send a new one";
            self.out.log(Level::Warn, text);
        }
    }

    /// A robot that is out may always be brought in, so going home needs no plan.
    fn set_off_if_able(&mut self, needs_plan: bool) -> Result<()> {
        let now = self.clock.now;
        ensure!(self.settings.drive, "the node only plans; start it with drive:=true");
        ensure!(self.is_active, "{NOT_ACTIVE}");
        if let Some(refusal) = self.controller_refusal() {
            bail!("{refusal}");
        }
        let is_on_charger = self.is_on_charger();
        if needs_plan {
            if let Some(obstacle) = self.store.refusal().or(self.missing_inputs()) {
                bail!("{obstacle}");
            }
            ensure!(
                self.is_out() || !self.energy.battery_is_silent(),
                "battery_state is silent; check the driver"
            );
        }
        let progress =
            self.progress.as_mut().context("the rows are unknown: waiting for reward_grid")?;
        match (is_on_charger, self.state.is_under_way()) {
            (true, _) => self.tracker.expect(Vec::new()),
            (false, true) => self.tracker.locate_for_resuming(progress, now)?,
            (false, false) => self.tracker.locate_for_start(progress, now)?,
        }
        if !self.state.is_under_way() {
            self.blockages.forget_tries();
            self.dock.begin_mission(progress.stops_served());
            self.journal = Some(Journal::new(self.clock.time(), progress));
        }
        self.blockages.reopen_if_walled_in(progress, &mut self.out);
        if self.state.trip().is_some() {
            self.keep_account();
            self.energy.doubt_odometer();
        }
        self.set_off();
        Ok(())
    }

    // Transitions

    fn set_off(&mut self) {
        self.state.set_off(self.clock.now);
        self.executor.forget_failures();
        if let Some(journal) = &mut self.journal {
            journal.begin_trip(self.clock.time());
        }
        self.out.withdraw_all(&[Subject::Fault, Subject::Server, Subject::Pose, Subject::Outcome]);
        self.out.withdraw_all(&[Subject::Dock, Subject::Charger, Subject::Undocked]);
        self.replanner.replan_afresh(Reason::Started);
    }

    fn pause(&mut self, why: Hold) {
        self.executor.cancel(self.clock.now, &mut self.out);
        self.docking.cancel(self.clock.now, &mut self.out);
        self.state.pause(why);
    }

    /// Stops the robot until it has recovered, or someone resumes the mission.
    fn stop(&mut self, fault: Fault) {
        self.executor.cancel(self.clock.now, &mut self.out);
        self.docking.cancel(self.clock.now, &mut self.out);
        self.recovery.note_stop(fault.kind, self.clock.now);
        let verdict = self.recovery.judge(fault.kind, None, self.clock.now);
        self.out.notice(Subject::Fault, Level::Error, explain(&fault, verdict));
        self.state.stop(fault);
    }

    /// Holds the plan, and the halt in hand, against what is left.
    fn review(&mut self) {
        let Some(course) = course(self.progress.as_ref(), &self.energy) else { return };
        // While it charges, the budget grows from nothing.
        let is_charging = matches!(self.state, State::Docked { charges: true, .. });
        let least_scale = if is_charging { self.energy.full_budget() } else { Cost::ZERO };
        let must_turn = self.replanner.review(&self.state, course, least_scale, &mut self.out);
        // Work that is cut short is wasted, so it may go on into the uncertainty.
        let is_working = self.state.work().is_some_and(|work| !work.is_stowing);
        if is_working && self.out.level_of(Subject::Margin) == Some(Level::Error) {
            self.recall(Recall::ForThisTrip, Reason::NoMargin);
        } else if must_turn {
            self.head_home(Reason::NoMargin);
        }
    }

    /// Sends the robot home, whatever budget or rewards come meanwhile. A halt is cut short.
    fn recall(&mut self, recall: Recall, reason: Reason) {
        self.state.recall(recall);
        if let Some((work, progress)) =
            self.state.interrupt_work(self.clock.now).zip(self.progress.as_ref())
        {
            let halt = Halt::at(work.visit, &progress.field);
            let text = format!("the halt at stop {} of row {} is cut short", halt.stop, halt.row);
            self.out.log(Level::Warn, format!("{text} ({})", reason.name()));
            self.standstill.drop_halt();
            self.out.push(Effect::Interrupt(halt));
            self.energy.note_halt(self.clock.now - work.since, false);
            self.journal.iter_mut().for_each(|journal| journal.note_interruption(work.visit.stop));
        }
        self.head_home(reason);
    }

    fn head_home(&mut self, reason: Reason) {
        self.follow(Cursor::default());
        if let Some(course) = course_anyway(self.progress.as_ref(), &self.energy) {
            self.replanner.publish_way_home(reason, course, &mut self.out);
        }
    }

    fn follow(&mut self, cursor: Cursor) {
        let Some(progress) = &mut self.progress else { return };
        progress.cursor = cursor;
        self.executor.reconsider(progress, self.clock.now, &mut self.out);
    }

    /// Sets off on whatever comes next, if nothing is under way.
    fn drive(&mut self) -> Result<(), Fault> {
        let now = self.clock.now;
        let (&State::Driving(trip), Some(progress)) = (&self.state, &mut self.progress) else {
            return Ok(());
        };
        let awaits_plan = self.replanner.is_awaited() && trip.recall.is_none();
        let is_ready = self.executor.is_ready(now) && self.docking.is_ready(now);
        if trip.work.is_some() || awaits_plan || !is_ready {
            return Ok(());
        }
        if let Some(refusal) = self.controller.refusal(&self.settings, progress.network()) {
            return Err(FaultKind::Lasting.because(refusal));
        }
        // The next tick stops the mission if the pose really is stale.
        let Ok(pose) = self.tracker.fresh_pose(&progress.field, now) else { return Ok(()) };
        if !progress.is_out() {
            let is_held =
                self.docking.holds(progress, pose.point, self.energy.says_it_is_charging());
            let what = if progress.cursor.is_empty() { Berthing::Dock } else { Berthing::Undock };
            if !self.docking.prepare(what, is_held, now, &mut self.out) {
                return Ok(());
            } else if is_held {
                self.arrive_at_dock(trip);
                return Ok(());
            }
        }
        self.tracker
            .follow_standing(progress, pose.point)
            .map_err(|it| FaultKind::Pose.because(it))?;
        let estimate = self.energy.estimate().unwrap_or_default();
        if self.replanner.is_busy() && (Course { progress, estimate }).may_not_get_back() {
            return Ok(());
        }
        match self.executor.drive_on(progress, pose, &mut self.store, now, &mut self.out)? {
            Next::Leg | Next::Save => {}
            Next::Halt(visit) => {
                self.state.begin_work(visit, now);
                self.recovery.note_success();
                let timeout = Seconds(self.settings.work_timeout_s);
                self.standstill.hold(Halt::at(visit, &progress.field), timeout, now);
            }
            Next::Dock => {
                if self.docking.prepare(Berthing::Dock, false, now, &mut self.out) {
                    self.arrive_at_dock(trip);
                }
            }
            Next::NoWay if self.blockages.reopen_if_walled_in(progress, &mut self.out) => {
                return Err(FaultKind::WalledIn.because("no open way leads home"));
            }
            Next::NoWay => self.replanner.replan_afresh(Reason::Relocated),
        }
        Ok(())
    }

    /// A halt that was cut short serves nothing.
    fn end_work(&mut self) {
        self.standstill.announce_if_due(self.clock.now, &mut self.out);
        self.standstill.drop_halt();
        let work = self.state.end_work().filter(|work| !work.is_stowing);
        let Some((work, progress)) = work.zip(self.progress.as_mut()) else { return };
        progress.mark_served(work.visit);
        self.energy.note_halt(self.clock.now - work.since, true);
    }

    fn arrive_at_dock(&mut self, trip: Trip) {
        self.keep_account();
        let Some(progress) = &self.progress else { return };
        self.replanner.replan_afresh(Reason::Docked);
        self.recovery.note_success();
        self.journal.iter_mut().for_each(|journal| journal.end_trip(self.clock.time()));
        let charges = self.dock.charges() && self.energy.has_battery();
        let budget = self.energy.estimate().unwrap_or_default().budget();
        match trip.recall {
            Some(Recall::ForGood(why)) => self.finish(why),
            Some(Recall::WhileBatteryIsSilent) if !charges => self.finish(Why::BatterySilent),
            _ if charges || self.blockages.will_reopen(progress, budget) => {
                self.dock.arrive(progress.stops_served(), self.clock.now);
                self.state = State::Docked { charges, hold: None };
                if charges {
                    self.energy.begin_trip();
                }
                self.out.log(Level::Info, "at the dock");
            }
            _ => self.finish(Why::OutOfReach),
        }
    }

    fn decide_at_dock(&mut self) {
        let (&State::Docked { charges, hold: None }, Some(progress)) =
            (&self.state, &self.progress)
        else {
            return;
        };
        let now = self.clock.now;
        let text = "the robot has left the dock between two trips; bring it back, or call go_home";
        self.out.warn_while(Subject::Undocked, progress.is_out().then_some(text));
        if self.dock.has_fallen_short(progress.is_out(), now) && self.recovery.is_on() {
            if self.set_off_if_able(false).is_ok() {
                self.out.log(Level::Warn, "the robot stands short of the dock; driving on to it");
                self.recall(Recall::ForThisTrip, Reason::GoHome);
            }
            return;
        }
        let may_leave = self.is_active
            && (self.tracker.is_at_dock(&progress.field, now) || self.is_on_charger());
        let reach = charges.then(|| self.energy.full_budget());
        let prospect = Prospect::of(&self.replanner, progress, &self.blockages, reach);
        match self.dock.decide(charges, prospect, &self.energy, now, &mut self.out) {
            Decision::Replan => self.replanner.replan(Reason::BudgetChanged),
            Decision::Leave if may_leave => {
                if self.dock.was_last_trip_fruitless() {
                    self.replanner.keep_grid(progress, now);
                }
                self.out.log(
                    Level::Info,
                    if charges { "charged; going out again" } else { "going out again" },
                );
                self.set_off();
            }
            Decision::Finish(_) if self.replanner.is_busy() && self.dock.awaits_grids(now) => {}
            Decision::Stay | Decision::Leave => {}
            Decision::Finish(why) => self.finish(why),
        }
    }

    /// `why` is for the stops that are left, and have no reason of their own.
    fn finish(&mut self, why: Why) {
        self.state = State::Finished;
        self.energy.begin_trip();
        self.out.withdraw_all(&[Subject::Dock, Subject::Charger, Subject::Undocked]);
        let Status { stops_served, reward_collected, .. } = self.status();
        let reward = figure(reward_collected);
        self.out.log(
            Level::Info,
            format!("finished at the dock: {stops_served} stops served, reward {reward}"),
        );
        if let Some((level, text)) =
            self.close_journal(why).and_then(|it| it.left.notice(&it.field))
        {
            self.out.notice(Subject::Outcome, level, text);
        }
    }

    /// A new mission on the same field.
    fn start_over(&mut self, robot: Location) {
        self.state = State::initial(self.settings.drive);
        self.tracker.expect(Vec::new());
        self.standstill.drop_halt();
        if let Some(progress) = &mut self.progress {
            progress.begin_from(Situation { robot, ..Situation::default() }, 0.0);
            self.blockages.begin_from(progress, self.clock.now, &mut self.out);
        }
        self.out.withdraw_all(&[Subject::Fault, Subject::StateFile, Subject::Server]);
        self.out.withdraw_all(&[
            Subject::Outcome,
            Subject::Dock,
            Subject::Charger,
            Subject::Undocked,
        ]);
        self.store.invalidate();
        self.replanner.replan_afresh(Reason::Reset);
    }

    // Accounts and the journal

    /// Tells the estimator what the robot has done, and is doing now.
    fn keep_account(&mut self) {
        let activity = match self.state {
            _ if self.state.work().is_some() => Activity::Working,
            State::Driving(_) => Activity::Out,
            State::Docked { .. } => Activity::Docked,
            _ if self.is_out() => Activity::Out,
            _ => Activity::Docked,
        };
        let odometer = self.progress.as_ref().map_or_else(Odometer::default, Progress::odometer);
        let spent = self.energy.advance(self.clock.now, odometer, activity);
        if let Some(journal) = &mut self.journal {
            journal.note_progress(spent, self.energy.state_of_charge());
        }
    }

    fn keep_journal(&mut self) {
        let troubles = self.out.take_troubles();
        if let Some((journal, progress)) = self.journal.as_mut().zip(self.progress.as_ref()) {
            for (level, text) in troubles {
                journal.note_fault(self.clock.time(), progress.place(), level, &text);
            }
        }
    }

    fn summarise(&self, why: Why) -> Option<MissionSummary> {
        let (full_charge, drain_factor) = (self.energy.full_charge(), self.energy.drain_factor());
        let ending = Ending { time: self.clock.time(), why, full_charge, drain_factor };
        let (journal, map) = (self.journal.clone()?, self.replanner.map().map(Arc::as_ref));
        Some(MissionSummary::new(journal, self.progress.as_ref()?, map, ending))
    }

    fn close_journal(&mut self, why: Why) -> Option<Arc<MissionSummary>> {
        self.keep_journal();
        let summary = Arc::new(self.summarise(why)?);
        self.journal = None;
        self.out.push(Effect::Report(summary.clone()));
        Some(summary)
    }

    // The state file

    fn on_restored(&mut self, snapshot: Result<Box<Snapshot>, String>) {
        if self.settings.drive && snapshot.as_ref().map_or(true, |it| it.phase.is_under_way()) {
            self.out.push(Effect::CancelLeftovers);
        }
        match snapshot {
            Ok(snapshot) => {
                // A latched budget may arrive before the grid that tells the field.
                self.energy.restore(&snapshot.energy);
                self.store.hold(snapshot);
                if !self.awaits_clock() {
                    self.take_up_snapshot();
                }
            }
            Err(cause) => self.refuse_state_file(&cause),
        }
    }

    /// Whether a killed mission may go on depends on its age, and simulated time is 0 until `/clock`.
    fn awaits_clock(&self) -> bool {
        let was_driving = |snapshot: &Snapshot| matches!(snapshot.phase, Phase::Driving { .. });
        self.settings.use_sim_time
            && self.clock.time() == Seconds::ZERO
            && self.recovery.is_on()
            && self.store.held().is_some_and(was_driving)
    }

    /// Goes on from the snapshot that was read, once the field is known.
    fn take_up_snapshot(&mut self) {
        let Some(progress) = &self.progress else { return };
        match self.store.check_against(&progress.field) {
            None => {}
            Some(Err(cause)) => self.refuse_state_file(cause),
            Some(Ok(snapshot)) => self.go_on_from(*snapshot),
        }
        self.store.assume(self.checkpoint());
    }

    fn go_on_from(&mut self, snapshot: Snapshot) {
        let Snapshot { phase, recalled, reward_collected, mut situation, journal, .. } = snapshot;
        let (Some(progress), now) = (&mut self.progress, self.clock.now) else { return };
        let phase = if self.settings.drive { phase } else { Phase::Idle };
        if !phase.is_under_way() {
            situation.robot = Location::default();
        }
        progress.begin_from(situation, reward_collected);
        self.blockages.begin_from(progress, now, &mut self.out);
        self.tracker.expect(phase.ahead().to_vec());
        if let Phase::Driving { waited, .. } = phase {
            self.executor.set_waiting_since(waited.map(|waited| now - waited));
        }
        let served = progress.stops_served();
        self.dock.begin_mission(served);
        self.journal = phase
            .is_under_way()
            .then(|| journal.unwrap_or_else(|| Journal::new(self.clock.time(), progress)));

        let charges = self.dock.charges() && self.energy.has_battery();
        let restart = Restart { phase: &phase, recalled, served, charges };
        match restart.state(&self.settings, &self.clock, &mut self.recovery, &mut self.out) {
            None => {}
            Some(State::Stopped { trip, fault }) => {
                self.state = State::Driving(trip);
                self.stop(fault);
            }
            Some(state) => self.state = state,
        }
    }

    fn refuse_state_file(&mut self, cause: &str) {
        self.energy.start_over();
        self.store.refuse(cause, &mut self.out);
    }

    fn checkpoint(&self) -> Checkpoint {
        let situation = self.progress.as_ref().map(Progress::situation);
        Checkpoint {
            state: self.settings.drive.then(|| self.state.clone()),
            stops_served: situation.map_or(0, |situation| situation.served.len()),
            closures: situation.map(|situation| situation.closures.clone()).unwrap_or_default(),
            latest_leg: self.executor.latest(),
        }
    }

    fn save_if_changed(&mut self) {
        let (has_file, now) =
            (self.settings.drive || !self.settings.state_file.is_empty(), self.clock.now);
        let needs_write = has_file && self.store.needs_write(self.checkpoint(), now);
        let Some(progress) = self.progress.as_ref().filter(|_| needs_write) else { return };
        let ahead = || match self.tracker.expected() {
            [] if progress.network().steering().is_some() => {
                progress.ahead(STRETCHES_IN_A_LEG + STRETCHES_AHEAD)
            }
            [] => progress.ahead(STRETCHES_AHEAD),
            expected => expected.to_vec(),
        };
        let snapshot = Snapshot {
            layout_digest: progress.field.layout_digest(),
            phase: self.state.phase(|| Phase::Driving {
                time: self.clock.time(),
                ahead: ahead(),
                waited: self.executor.waiting_since().map(|since| now - since),
            }),
            recalled: matches!(self.state.recall_in_force(), Some(Recall::ForGood(_))),
            reward_collected: progress.reward_collected(),
            situation: progress.situation().clone(),
            energy: self.energy.snapshot(),
            journal: self.journal.clone(),
        };
        self.store.write(snapshot, now, &mut self.out);
    }

    // What is known

    fn is_out(&self) -> bool {
        self.progress.as_ref().is_some_and(Progress::is_out)
    }

    /// By a fresh pose.
    fn is_on_charger(&self) -> bool {
        self.progress.as_ref().filter(|_| !self.settings.dock_id.is_empty()).is_some_and(
            |progress| {
                let pose = self.tracker.fresh_pose(&progress.field, self.clock.now);
                pose.is_ok_and(|pose| {
                    self.docking.holds(progress, pose.point, self.energy.says_it_is_charging())
                })
            },
        )
    }

    fn controller_refusal(&self) -> Option<String> {
        self.controller.refusal(&self.settings, self.progress.as_ref()?.network())
    }

    /// What keeps the node from planning, or a mission from starting.
    fn awaited(&self) -> Option<String> {
        let without_pose = || {
            let progress = self.progress.as_ref().filter(|_| self.state == State::Ready)?;
            self.tracker.fresh_pose(&progress.field, self.clock.now).err()?;
            let (frame, robot) = (&progress.field.frame, &self.settings.robot_frame);
            Some(format!("waiting for a pose: TF from {frame} to {robot} on {}", self.tf_topic))
        };
        let inactive = (!self.is_active).then_some(NOT_ACTIVE);
        inactive.or(self.missing_inputs()).map(str::to_owned).or_else(without_pose)
    }

    /// Which topics a plan still waits for.
    fn missing_inputs(&self) -> Option<&'static str> {
        match (self.replanner.map().is_some(), self.energy.is_known()) {
            (true, true) => None,
            (false, true) => Some("waiting for reward_grid"),
            (true, false) => Some("waiting for battery_budget or battery_state"),
            (false, false) => {
                Some("waiting for reward_grid, and for battery_budget or battery_state")
            }
        }
    }
}

/// `None` until the field and a budget are known.
fn course<'a>(progress: Option<&'a Progress>, energy: &EnergyEstimator) -> Option<Course<'a>> {
    Some(Course { progress: progress?, estimate: energy.estimate()? })
}

/// The same, with nothing to spend while no budget is known.
fn course_anyway<'a>(
    progress: Option<&'a Progress>,
    energy: &EnergyEstimator,
) -> Option<Course<'a>> {
    Some(Course { progress: progress?, estimate: energy.estimate().unwrap_or_default() })
}
