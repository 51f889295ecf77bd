//! The state machine: which event leads from which state to which, and what the parts are told.

use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use oasp_core::network::{Location, Place, Point, Situation, Stretch};
use oasp_core::path::LegId;
use oasp_core::site::Site;
use oasp_core::tasks::grid::{Grid, GridUpdate};
use oasp_core::units::{Cost, Metres, Seconds, figure};
use oasp_core::walk::Cursor;

use crate::clock::Clock;
use crate::effect::{Berthing, Effect, Halt};
use crate::energy::{Activity, EnergyEstimator};
use crate::event::{Command, Event, GoalNews, Incident};
use crate::executor::dock::dock::{Decision, Dock, Prospect};
use crate::executor::dock::docking::Docking;
use crate::executor::fault::{Fault, FaultKind};
use crate::executor::legs::controller::{ControllerSetup, Plugins};
use crate::executor::legs::legs::{LegExecutor, Next, Outcome, STRETCHES_IN_A_LEG};
use crate::executor::recovery::{GoodPose, Recovery, Trust, Verdict, explain, with_time_to_spare};
use crate::executor::restart::Restart;
use crate::executor::start;
use crate::executor::state::{Recall, State, Trip};
use crate::executor::tool::{Answer, Tool};
use crate::history::journal::Journal;
use crate::history::leftovers::Why;
use crate::history::summary::{Ending, MissionSummary};
use crate::notices::{Level, Subject};
use crate::outbox::Outbox;
use crate::parameters::Settings;
use crate::planner::blockages::{Blockages, Closing};
use crate::planner::course::Course;
use crate::planner::planned::{Reason, RewardMap};
use crate::planner::progress::{Odometer, Progress, Serving};
use crate::planner::replanner::Replanner;
use crate::planner::request::Solved;
use crate::pose::tracker::{Fix, PoseTracker, describe};
use crate::status::Status;
use crate::storage::replies::Replies;
use crate::storage::snapshot::{Phase, Snapshot};
use crate::storage::state_store::{Checkpoint, StateStore};

/// The state file tells so many stretches of the walk, which the robot may drive unsaved.
const STRETCHES_AHEAD: usize = 4;
/// After a restart, the robot goes home if its inputs have not come again within this time.
const WAIT_FOR_INPUTS: Seconds = Seconds(15.0);
const LOST_SENSOR: &str = "Nav2's collision monitor has lost a sensor; check that it publishes";
const NOT_ACTIVE: &str = "the node is not active; configure and activate it, or set autostart";

/// One robot's mission on one field.
pub struct Mission {
    settings: Settings,
    /// Without one, each grid is the aisle graph.
    has_field_file: bool,
    clock: Clock,
    state: State,
    /// What to fall back to, while `start` waits to see whether there is anything to do.
    before_start: Option<State>,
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
    tool: Tool,
    controller: ControllerSetup,
    /// Whether the lifecycle lets the robot move.
    is_active: bool,
    /// The monitor may not say that this is over until the robot is driven again.
    has_lost_sensor: bool,
    /// For messages.
    tf_topic: String,
    /// Of the driven mission that is under way.
    journal: Option<Journal>,
    store: StateStore,
    replies: Replies,
    out: Outbox,
}

impl Mission {
    pub fn new(settings: Settings, site: Option<Site>) -> Self {
        let mut mission = Self {
            has_field_file: site.is_some(),
            clock: Clock::default(),
            state: State::initial(settings.drive),
            before_start: None,
            energy: EnergyEstimator::new(&settings, site.as_ref()),
            progress: site.map(|site| Progress::new(Arc::new(site))),
            tracker: PoseTracker::new(&settings),
            replanner: Replanner::new(&settings),
            executor: LegExecutor::new(&settings),
            blockages: Blockages::new(&settings),
            recovery: Recovery::new(&settings),
            dock: Dock::new(&settings),
            docking: Docking::new(&settings),
            tool: Tool::new(&settings),
            controller: ControllerSetup::default(),
            is_active: settings.autostart,
            has_lost_sensor: false,
            tf_topic: "/tf".to_owned(),
            journal: None,
            store: StateStore::default(),
            replies: Replies::default(),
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
        if self.clock.set(time) && self.settings.use_sim_time && !self.state.is_under_way() {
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
        self.renew_budget();
        self.review();
        self.answer_start();
        self.decide_at_dock();
        if let Err(fault) = self.drive() {
            self.stop(fault);
        }
        self.keep_account();
        if let Some(course) = course(self.progress.as_ref(), &self.energy, &self.tool) {
            self.replanner.release_grid(
                &self.state,
                course.progress,
                self.clock.now,
                &mut self.out,
            );
            self.replanner.request(&self.state, course, &mut self.out);
        }
        self.out.warn_while(Subject::Inputs, self.awaited());
        self.report_state();
        self.keep_journal();
        self.save_if_changed();
        self.tell_tool();
        self.replies.send(&self.store, &mut self.out);
        self.out.take_effects()
    }

    /// The name of the state, as `mission_status` gives it.
    pub fn state(&self) -> &'static str {
        let has_stops = self.tool.in_hand().is_some()
            || self.progress.as_ref().is_some_and(|progress| !progress.cursor.is_empty());
        let is_idle = matches!(self.state, State::Planning { .. } | State::Ready);
        match self.state {
            _ if is_idle && self.awaited().is_some() => "waiting",
            State::Planning { recalled: true } => "going_home",
            _ if (is_idle && self.replanner.plan().is_none()) || self.before_start.is_some() => {
                "planning"
            }
            State::Planning { .. } | State::Ready => "ready",
            State::Driving(_) if self.tool.is_busy() => "working",
            State::Driving(Trip { recall: None, .. })
                if has_stops || self.replanner.is_awaited() =>
            {
                "driving"
            }
            State::Driving(_) => "going_home",
            State::Paused(_) | State::Docked { is_paused: true, .. } => "paused",
            State::Stopped { .. } => "stopped",
            State::Docked { charges: true, .. } => "charging",
            State::Docked { charges: false, .. } => "waiting",
            State::Finished => "finished",
        }
    }

    /// Of the driven mission that is under way.
    pub fn summary(&self) -> Option<MissionSummary> {
        self.summarise(Why::Unfinished)
    }

    pub fn status(&self) -> Status {
        Status::new(
            self.state(),
            &self.state,
            self.tool.in_hand(),
            self.progress.as_ref(),
            &self.energy,
        )
    }

    /// What holds now, with what a person must know first.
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
                    self.tool.watch(odometry, self.clock.now);
                }
            }
            Event::Solved(solved) => self.on_solved(*solved),
            Event::Saved => self.store.note_written(),
            Event::Tick => self.on_tick(),
            Event::Incident(Incident::Command(command)) => self.on_command(command),
            Event::Incident(Incident::Algorithm(name)) => {
                let verdict = name.parse().map(|algorithm| self.replanner.set_algorithm(algorithm));
                self.out.accept_or_refuse("algorithm", verdict.map_err(anyhow::Error::from));
            }
            Event::Incident(Incident::Goal { leg, news }) => self.on_goal_news(leg, news),
            Event::Incident(Incident::Restored(snapshot)) => self.on_restored(snapshot),
            Event::Incident(Incident::SaveFailed(cause)) => self.store.note_error(Some(cause)),
            Event::Incident(Incident::SaveRecovered) => {
                self.store.note_error(None);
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
                self.has_lost_sensor = is_lost;
                if is_lost && self.state.is_driving() {
                    self.stop(FaultKind::Server.because(LOST_SENSOR));
                }
            }
            Event::Incident(Incident::Shutdown) => self.pause(),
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
            self.tool.configure(&new);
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
        let site = match self.progress.as_ref().map(|progress| progress.site.clone()) {
            Some(site) if self.has_field_file => grid.check_frame(&site).map(|()| site)?,
            Some(site) if same_layout => site,
            _ => self.change_field(grid.as_field()?)?,
        };
        self.replanner.set_map(RewardMap::new(site, grid, !self.has_field_file), self.clock.now);
        Ok(())
    }

    /// Without a field file, a grid of another shape or pose is another field.
    fn change_field(&mut self, site: Site) -> Result<Arc<Site>> {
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
        let site = Arc::new(site);
        let progress = self.progress.get_or_insert_with(|| Progress::new(site.clone()));
        progress.change_field(site.clone());
        self.blockages.begin_from(progress, self.clock.now, &mut self.out);
        self.state.end_recall();
        self.replanner.outdate();
        self.tracker.lose_track();
        self.report_controller();
        if !self.awaits_clock() {
            self.take_up_snapshot();
        }
        self.follow_robot();
        Ok(site)
    }

    fn follow_robot(&mut self) {
        let Some(progress) = &mut self.progress else { return };
        let Some(motion) = self.tracker.update(&progress.site) else { return };
        let is_plugged_in = self.energy.says_it_is_charging();
        let has_jumped_in_dock = self.docking.has_docked() && self.tracker.before_jump().is_some();
        if !progress.is_out()
            && (has_jumped_in_dock || self.docking.holds(progress, motion.point(), is_plugged_in))
        {
            return;
        }
        match self.state {
            State::Planning { .. } | State::Ready | State::Docked { .. } | State::Finished => {
                let was_out = progress.is_out();
                let fix = self.tracker.follow_freely(progress, &motion, !self.settings.drive);
                let text = "the robot is off the graph; plans start where it was last on it, or at the dock";
                self.out.warn_while(Subject::Pose, (fix == Fix::OffNetwork).then_some(text));
                if fix == Fix::Relocated {
                    self.replanner.replan_afresh(Reason::Relocated);
                }
                if was_out && !progress.is_out() && self.state.end_recall() {
                    self.replanner.replan(Reason::Docked);
                }
            }
            State::Driving(_) => {
                let (serving, drive) = (self.executor.serving(), self.executor.drive_under_way());
                match self.tracker.follow_driven(progress, &motion, drive, serving) {
                    Ok(true) => {
                        self.blockages.note_place(progress, &mut self.out);
                        self.executor.note_progress(self.clock.now);
                        self.recovery.note_success();
                    }
                    Ok(false) => {}
                    Err(fault) if fault.kind == FaultKind::Strayed => {
                        self.on_strayed(fault, motion.point());
                    }
                    Err(fault) => self.stop(fault),
                }
            }
            // Off its line, the robot stays where the mission last knew it; resuming checks that.
            State::Paused(_) if self.tracker.before_jump().is_none() => {
                drop(self.tracker.follow_standing(progress, motion.point()));
            }
            State::Paused(_) | State::Stopped { .. } => {
                self.tracker.look_for_robot(progress, motion.point());
            }
        }
    }

    fn on_solved(&mut self, solved: Solved) {
        let Some(course) = course_anyway(self.progress.as_ref(), &self.energy, &self.tool) else {
            return;
        };
        match self.replanner.take_answer(solved, &self.state, course, self.clock.now, &mut self.out)
        {
            Ok(Some(cursor)) => {
                if let Some((journal, (plan, _))) = self.journal.as_mut().zip(self.replanner.plan())
                {
                    journal.note_plan(plan.cost);
                }
                self.follow(cursor);
                if let Some(progress) =
                    self.progress.as_mut().filter(|_| self.state != State::Finished)
                {
                    progress.given_up = 0;
                }
            }
            Ok(None) if course.may_not_get_back() => {
                self.executor.cancel(self.clock.now, &mut self.out);
            }
            Ok(None) => {}
            Err(error) => {
                self.out.notice(Subject::Solver, Level::Error, format!("no plan: {error:#}"));
                self.refuse_start(error.context("there is no plan"));
                self.head_home(Reason::GoHome);
            }
        }
    }

    fn on_tick(&mut self) {
        let now = self.clock.now;
        let needs_battery = self.is_out() || matches!(self.state, State::Docked { .. });
        self.energy.report(needs_battery, &mut self.out);
        self.store.check_time_out(now);
        if self.state.is_driving() && self.tool.is_overdue(now) {
            self.cut_halt_short(true, "nobody called done within work_timeout_s");
        }
        self.tool.check_time_outs(now, &mut self.out);
        self.heed_hindrance();
        if let Err(cause) = self.executor.check_time_outs(now, &mut self.out) {
            self.stop(FaultKind::Server.because(cause));
        }
        if let Err(fault) = self.docking.check_time_out(now, &mut self.out) {
            self.stop(fault);
        }
        self.reopen_due_lanes();
        let Some(progress) = &self.progress else { return };
        match self.state {
            State::Driving(_) => {
                if let Err(cause) = self.tracker.fresh_pose(&progress.site, now) {
                    self.stop(FaultKind::Pose.because(cause));
                }
            }
            State::Stopped { .. } => self.recover(),
            _ => {}
        }
        self.report_waiting();
    }

    /// What keeps a robot from working, but not from driving home.
    fn hindrance(&self) -> Option<Why> {
        let hindrances = [
            (self.tool.is_silent(), Why::ToolSilent),
            (self.store.failure().is_some(), Why::NotSaved),
            (self.energy.battery_is_silent(), Why::BatterySilent),
            (self.missing_inputs().is_some() && self.clock.now >= WAIT_FOR_INPUTS, Why::NoInputs),
        ];
        hindrances.into_iter().find_map(|(holds, why)| holds.then_some(why))
    }

    /// A robot that is hindered goes home. One that may recover turns back when that is over.
    fn heed_hindrance(&mut self) {
        let hindrance = self.hindrance();
        let is_heeded =
            self.before_start.is_none() && (self.state.is_driving() || self.tool.is_busy());
        // Work that has begun is finished, unless nobody knows what it leaves in the battery.
        let is_working = self.tool.is_working();
        let Some(trip) = self.state.trip_mut() else { return };
        match (trip.recall, hindrance) {
            (None, Some(why)) if is_heeded && (why == Why::BatterySilent || !is_working) => {
                let recall = trip.note_hindrance(why, self.recovery.is_on());
                let reason =
                    if why == Why::BatterySilent { Reason::BatterySilent } else { Reason::Fault };
                self.recall(recall, reason);
            }
            (Some(Recall::While(_)), None) => {
                trip.recall = None;
                self.out.log(Level::Info, "all is well again; going on");
                self.replanner.replan_afresh(Reason::Started);
            }
            (Some(Recall::While(_)), Some(why)) => trip.recall = Some(Recall::While(why)),
            _ => {}
        }
    }

    /// Keeps the notices that follow from the state alone.
    fn report_state(&mut self) {
        match self.store.failure() {
            Some(cause) => self.out.notice(Subject::Saving, Level::Error, cause),
            None => self.out.withdraw(Subject::Saving),
        }
        if !self.state.is_paused() {
            self.out.withdraw(Subject::Paused);
        } else if self.out.level_of(Subject::Paused).is_none() {
            self.out.notice(Subject::Paused, Level::Info, "paused until resume, go_home or reset");
        }
        let why = self.state.recall_in_force().map(Recall::why);
        let is_news = |why: &Why| !matches!(why, Why::SentHome | Why::OutOfReach);
        let text = match self.state {
            State::Docked { .. } => {
                self.hindrance().map(|why| format!("waiting at the dock {}", why.phrase()))
            }
            _ => why.filter(is_news).map(|why| format!("going home {}", why.phrase())),
        };
        self.out.warn_while(Subject::Recall, text);
    }

    /// A budget that is sent again counts anew only for a robot that is home, and has charged or is
    /// yet to be started.
    fn renew_budget(&mut self) {
        let is_between_trips =
            !self.state.is_under_way() || matches!(self.state, State::Docked { charges: true, .. });
        if is_between_trips && !self.is_out() && self.is_at_dock() {
            self.energy.renew_budget();
        }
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
            let is_docked = self.is_on_charger() && self.is_at_dock();
            is_docked.then(|| GoodPose { point: progress.site.dock(), trust: Trust::Sure })
        };
        let pose = on_charger().or_else(|| self.tracker.good_pose(progress, now));
        let pose = pose.filter(|_| self.leg_under_way().is_none() && self.is_active);
        let verdict = self.recovery.judge(fault.kind, pose, now);
        let time = self.energy.time_to_spare(progress.cost_home());
        self.out.revise(Subject::Fault, with_time_to_spare(explain(fault, verdict), time));
        let is_servers = fault.kind == FaultKind::Server;
        let awaits_inputs = self.missing_inputs().is_some() && now < WAIT_FOR_INPUTS;
        if awaits_inputs || !matches!(verdict, Verdict::Resume | Verdict::GoHome) {
            return;
        }
        if let Some(progress) =
            self.progress.as_mut().filter(|_| pose.is_some_and(|it| it.trust == Trust::Doubtful))
        {
            drop(self.tracker.locate_as_posed(progress, now));
        }
        if self.set_off_if_able(false).is_ok() {
            self.out.log(Level::Info, "going on by itself");
            if is_servers {
                self.out.push(Effect::CancelLeftovers);
            }
            if verdict == Verdict::GoHome {
                self.recall(Recall::ForThisTrip(Why::Fault), Reason::Fault);
            }
        }
    }

    /// A controller that strays again and again at one place is steering round an obstacle.
    fn on_strayed(&mut self, fault: Fault, point: Point) {
        let (ahead, cause) = (self.executor.way().first().copied(), fault.cause.clone());
        self.stop(fault);
        if let Some(stretch) = ahead.filter(|_| self.recovery.note_stray(point)) {
            self.on_blocked(stretch, 1, &cause);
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
        let outcome = self.executor.outcome(goal, news, progress, point, now, &mut self.out);
        self.has_lost_sensor &= news != GoalNews::Succeeded;
        match outcome {
            // That is no obstacle.
            _ if self.has_lost_sensor && self.executor.has_met_obstacle() => {
                self.executor.set_waiting_since(None);
                self.stop(FaultKind::Server.because(LOST_SENSOR));
            }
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

    /// Simulated time ran backwards with no mission under way: a simulation was reset, or a bag began again.
    fn on_jump_back(&mut self) {
        self.tracker.forget_motion();
        if let State::Planning { recalled } = self.state {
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
        self.replies.open();
        match self.state.check(command).and_then(|()| self.obey(command)) {
            Ok(_) if command == Command::Start => {}
            Ok(message) if command == Command::Done => self.reply(Ok(message)),
            Ok(message) => {
                self.out.log(Level::Info, message.clone());
                self.reply(Ok(message));
            }
            Err(error) => self.reply(Err(error)),
        }
    }

    fn reply(&mut self, result: Result<String>) {
        if result.is_ok() {
            self.store.invalidate();
        }
        self.replies.close(result, self.store.next_write(), &mut self.out);
    }

    fn obey(&mut self, command: Command) -> Result<String> {
        if matches!(command, Command::Start | Command::Resume | Command::Reset) {
            self.executor.set_waiting_since(None);
        }
        if matches!(command, Command::Start | Command::Reset)
            && let Some(visit) = self.tool.forgive(&mut self.out)
            && let Some(progress) = &mut self.progress
        {
            progress.try_again(visit.stop);
        }
        let reply = match (command, &mut self.state) {
            (Command::Start, _) => self.start().map(|()| "")?,
            (Command::Pause, _) => {
                self.pause();
                "paused"
            }
            (Command::Resume, State::Docked { is_paused, .. }) => {
                *is_paused = false;
                "resumed"
            }
            (Command::Resume, state) => {
                let needs_plan = !state.is_recalled();
                self.set_off_if_able(needs_plan)?;
                self.recovery.note_success();
                "resumed"
            }
            (Command::GoHome, _) => self.go_home().map(|()| "going home")?,
            (Command::Done, _) => self.take_answer()?,
            (Command::Reset, _) => {
                self.reset();
                "reset: every stop counts again, and rows that were found blocked are open"
            }
            (Command::Reopen, _) => self.reopen(),
            (Command::Relocate, _) => return self.relocate(),
        };
        Ok(reply.to_owned())
    }

    /// The answer comes with the first plan.
    fn start(&mut self) -> Result<()> {
        if let Some(cause) = self.store.failure() {
            bail!("{cause}");
        }
        let before = self.state.clone();
        self.set_off_if_able(true)?;
        self.before_start = Some(before);
        Ok(())
    }

    /// Says yes to `start` once the state file has the mission, and the robot has something to do.
    fn answer_start(&mut self) {
        let Some(progress) = self.progress.as_ref().filter(|_| self.before_start.is_some()) else {
            return;
        };
        let verdict = match (self.replanner.plan(), self.replanner.map()) {
            _ if !self.state.is_driving() || self.state.is_recalled() => Ok("started".to_owned()),
            _ if self.store.failure().is_some() => {
                return self.refuse_start(anyhow!("{}", self.store.failure().unwrap_or_default()));
            }
            (Some((plan, _)), Some(map)) if self.store.is_up_to_date() => {
                let after_charging = self.charges().then(|| self.energy.full_budget());
                start::verdict(plan, map, progress, after_charging)
            }
            _ => return,
        };
        match verdict {
            Ok(message) => {
                self.before_start = None;
                self.out.log(Level::Info, message.clone());
                self.replies.close(Ok(message), self.store.next_write() - 1, &mut self.out);
            }
            Err(_) if self.energy.forget_unlikely_drain() => {
                self.replanner.replan_afresh(Reason::Started);
            }
            Err(cause) => self.refuse_start(cause),
        }
    }

    fn refuse_start(&mut self, cause: anyhow::Error) {
        if let Some(before) = self.before_start.take() {
            (self.state, self.journal) = (before, None);
            self.reply(Err(cause));
        }
    }

    /// Only this serves the stop of a halt.
    fn take_answer(&mut self) -> Result<&'static str> {
        let answer = self.tool.take_answer(self.clock.now, &mut self.out)?;
        let progress = self.progress.as_mut().context("the rows are unknown")?;
        Ok(match answer {
            Answer::Served { visit, time } => {
                progress.mark_served(visit);
                self.energy.note_halt(time, true);
                "done"
            }
            Answer::Stowed => {
                "stowed; the halt was cut short, so the stop does not count as served"
            }
            Answer::Late(visit) => {
                progress.give_up_on(visit.stop);
                "too late; the halt was cut short, so the stop does not count as served"
            }
        })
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
        if !progress.is_some_and(|progress| self.blockages.forget_all(progress, &mut self.out)) {
            return "no lane was closed by a blockage";
        }
        self.replanner.replan(Reason::Reopened);
        "the lanes that were found blocked are open; served stops stay served"
    }

    /// Moves nothing: it takes `resume` or `go_home` to set off.
    fn relocate(&mut self) -> Result<String> {
        let progress = self.progress.as_mut().context("the rows are unknown")?;
        self.tracker.locate_as_posed(progress, self.clock.now)?;
        progress.cursor = Cursor::default();
        let place = describe(progress, progress.place());
        self.pause();
        self.cut_halt_short(false, "relocate");
        self.state = State::Paused(self.state.trip().unwrap_or_default());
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
        self.cut_halt_short(false, "reset");
        self.close_journal(Why::Unfinished);
        let was_lost = self.progress.as_ref().filter(|_| self.state.trip().is_some()).is_some_and(
            |progress| {
                self.tracker
                    .good_pose(progress, self.clock.now)
                    .is_none_or(|pose| matches!(pose.trust, Trust::Homeward | Trust::Doubtful))
            },
        );
        self.start_over(self.progress.as_ref().map_or_else(Location::default, Progress::robot));
        self.tracker.lose_track();
        self.follow_robot();
        self.keep_account();
        self.energy.believe_gauge();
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
            (true, _) => {
                self.tracker.expect(Vec::new());
                progress.advance(Place::DOCK, Serving::No);
            }
            (false, true) => self.tracker.locate_for_resuming(progress, now)?,
            (false, false) => self.tracker.locate_for_start(progress, now)?,
        }
        if !self.state.is_under_way() {
            self.blockages.begin_mission(progress, &mut self.out);
            progress.given_up = 0;
            self.dock.begin_mission(progress.stops_served());
            self.journal = Some(Journal::new(self.clock.time(), progress));
        }
        self.blockages.reopen_if_walled_in(progress, &mut self.out);
        if self.state.trip().is_some() {
            self.keep_account();
            self.energy.doubt_odometer();
        }
        self.check_halt();
        self.set_off();
        Ok(())
    }

    // Transitions

    fn set_off(&mut self) {
        self.state.set_off();
        self.tracker.believe();
        self.tool.resume(self.clock.now);
        self.executor.forget_failures();
        if let Some(journal) = self.journal.as_mut().filter(|_| !self.dock.is_redocking()) {
            journal.begin_trip(self.clock.time());
        }
        self.out.withdraw_all(&[Subject::Fault, Subject::Server, Subject::Pose, Subject::Outcome]);
        self.out.withdraw_all(&[Subject::Dock, Subject::Charger, Subject::Undocked]);
        self.replanner.replan_afresh(Reason::Started);
    }

    fn pause(&mut self) {
        self.executor.cancel(self.clock.now, &mut self.out);
        self.docking.cancel(self.clock.now, &mut self.out);
        self.state.pause();
    }

    /// Stops the robot until it has recovered, or someone resumes the mission.
    fn stop(&mut self, fault: Fault) {
        if self.executor.has_goal() {
            self.tracker.expect(self.executor.way());
        }
        self.executor.cancel(self.clock.now, &mut self.out);
        self.docking.cancel(self.clock.now, &mut self.out);
        self.recovery.note_stop(fault.kind, self.clock.now);
        let verdict = self.recovery.judge(fault.kind, None, self.clock.now);
        self.out.notice(Subject::Fault, Level::Error, explain(&fault, verdict));
        self.state.stop(fault);
    }

    /// Holds the plan, and the halt in hand, against what is left.
    fn review(&mut self) {
        let Some(course) = course(self.progress.as_ref(), &self.energy, &self.tool) else { return };
        // While it charges, the budget grows from nothing.
        let is_charging = matches!(self.state, State::Docked { charges: true, .. });
        let least_scale = if is_charging { self.energy.full_budget() } else { Cost::ZERO };
        let must_turn = self.replanner.review(&self.state, course, least_scale, &mut self.out);
        // Work that is cut short is wasted, so it may go on into the uncertainty.
        if self.tool.in_hand().is_some() && self.out.level_of(Subject::Margin) == Some(Level::Error)
        {
            self.recall(Recall::ForThisTrip(Why::OutOfReach), Reason::NoMargin);
        } else if must_turn {
            self.head_home(Reason::NoMargin);
        }
    }

    /// Sends the robot home, whatever budget or rewards come meanwhile. A halt is cut short.
    fn recall(&mut self, recall: Recall, reason: Reason) {
        if let Some(progress) = &mut self.progress {
            let left = progress.cursor.len() + usize::from(self.tool.in_hand().is_some());
            progress.given_up = progress.given_up.max(left);
        }
        self.state.recall(recall);
        self.cut_halt_short(false, reason.name());
        self.head_home(reason);
    }

    /// A tool that `is_late` may do its work all the same, so its stop is not planned again.
    fn cut_halt_short(&mut self, is_late: bool, cause: &str) {
        let Some(((visit, time), progress)) =
            self.tool.cut_short(is_late, self.clock.now).zip(self.progress.as_mut())
        else {
            return;
        };
        let Halt { stop, row, .. } = Halt::at(visit, &progress.site);
        self.out.log(
            Level::Warn,
            format!("the halt at stop {stop} of row {row} is cut short ({cause})"),
        );
        if is_late {
            progress.give_up_on(visit.stop);
        } else {
            self.energy.note_halt(time, false);
            self.journal.iter_mut().for_each(|journal| journal.note_interruption(visit.stop));
        }
    }

    /// A robot that is no longer at the stop in hand was moved, or had left it before a restart.
    /// Nobody knows what the tool has done there.
    fn check_halt(&mut self) {
        let Some((visit, progress)) = self.tool.in_hand().zip(self.progress.as_mut()) else {
            return;
        };
        let offset = |point: Point| (point - progress.network().point_of(visit.stop)).xy().norm();
        if self
            .tracker
            .last_point()
            .is_some_and(|it| offset(it) > 1.5 * self.settings.arrival_tolerance_m)
        {
            progress.give_up_on(visit.stop);
            self.cut_halt_short(false, "the robot is no longer there");
        }
    }

    fn tell_tool(&mut self) {
        if let Some(progress) =
            self.progress.as_ref().filter(|_| self.store.holds_task(self.tool.snapshot()))
        {
            let may_work = self.state.is_driving() && self.store.failure().is_none();
            self.tool.tell(may_work, &progress.site, self.clock.now, &mut self.out);
        }
    }

    fn head_home(&mut self, reason: Reason) {
        self.follow(Cursor::default());
        if let Some(course) = course_anyway(self.progress.as_ref(), &self.energy, &self.tool) {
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
        let is_hindered = self.hindrance().is_some();
        let (&State::Driving(trip), Some(progress)) = (&self.state, &mut self.progress) else {
            return Ok(());
        };
        // The next tick recalls a robot that is hindered.
        let awaits_plan = (self.replanner.is_awaited() || is_hindered) && trip.recall.is_none();
        let is_ready = self.executor.is_ready(now) && self.docking.is_ready(now);
        if self.tool.holds_robot() || self.before_start.is_some() || awaits_plan || !is_ready {
            return Ok(());
        }
        if let Some(refusal) = self.controller.refusal(&self.settings, progress.network()) {
            return Err(FaultKind::Server.because(refusal));
        }
        // The next tick stops the mission if the pose really is stale.
        let Ok(pose) = self.tracker.fresh_pose(&progress.site, now) else { return Ok(()) };
        let is_held = !progress.is_out()
            && self.docking.holds(progress, pose.point, self.energy.says_it_is_charging());
        if !(is_held && progress.cursor.is_empty()) {
            self.tracker.check_jumps(pose.point).map_err(|it| FaultKind::Pose.because(it))?;
        }
        if !progress.is_out() {
            let what = if progress.cursor.is_empty() { Berthing::Dock } else { Berthing::Undock };
            let is_due = is_held || what == Berthing::Undock;
            if is_due && !self.docking.prepare(what, is_held, now, &mut self.out) {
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
        if self.replanner.is_busy()
            && (Course { progress, estimate, in_hand: None }).may_not_get_back()
        {
            return Ok(());
        }
        match self.executor.drive_on(
            progress,
            pose,
            &mut self.store,
            self.tool.is_free(),
            now,
            &mut self.out,
        )? {
            Next::Leg | Next::Wait => {}
            Next::Halt(visit) => {
                self.tool.begin(visit, now);
                self.recovery.note_success();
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

    fn arrive_at_dock(&mut self, trip: Trip) {
        self.keep_account();
        let Some(progress) = &self.progress else { return };
        self.replanner.replan_afresh(Reason::Docked);
        self.recovery.note_success();
        self.journal.iter_mut().for_each(|journal| journal.end_trip(self.clock.time()));
        let charges = self.charges();
        let budget = self.energy.estimate().unwrap_or_default().budget();
        let waits = match trip.recall {
            Some(Recall::ForGood(_)) => false,
            Some(Recall::While(_)) => true,
            _ => {
                charges || self.dock.is_redocking() || self.blockages.will_reopen(progress, budget)
            }
        };
        if waits {
            self.dock.arrive(progress.stops_served(), self.clock.now);
            self.state = State::Docked { charges, is_paused: false };
            self.out.log(Level::Info, "at the dock");
        } else {
            self.finish(trip.recall.map_or(Why::OutOfReach, Recall::why));
        }
    }

    fn decide_at_dock(&mut self) {
        let (&State::Docked { charges, is_paused: false }, Some(progress)) =
            (&self.state, &self.progress)
        else {
            return;
        };
        let (now, is_at_dock) = (self.clock.now, self.is_at_dock());
        let text = "the robot has left the dock between two trips; bring it back, or call go_home";
        self.out.warn_while(Subject::Undocked, progress.is_out().then_some(text));
        let is_beside = (progress.is_out() || !is_at_dock) && !self.energy.says_it_is_charging();
        let beside = self.tracker.distance_from_dock(&progress.site, now).filter(|_| is_beside);
        if self.dock.has_fallen_short(beside, now) && self.recovery.is_on() {
            return self.redock("the robot stands beside the dock; driving on to it");
        }
        let may_leave = self.is_active && is_at_dock;
        let reach = charges.then(|| self.energy.full_budget());
        let prospect = Prospect::of(&self.replanner, progress, &self.blockages, reach);
        match self.dock.decide(
            charges,
            self.hindrance(),
            prospect,
            &self.energy,
            now,
            &mut self.out,
        ) {
            Decision::Replan => self.replanner.replan(Reason::BudgetChanged),
            Decision::Redock if may_leave => {
                if !self.docking.redock()
                    && let Ok(pose) = self.tracker.fresh_pose(&progress.site, now)
                {
                    let budget = self.energy.estimate().unwrap_or_default().budget();
                    self.executor.back_off_dock(progress, pose, budget);
                }
                self.redock("charging has ended too early; docking again");
            }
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
            Decision::Finish(Why::OutOfReach)
                if charges && self.dock.may_try_again() && self.energy.forget_unlikely_drain() =>
            {
                self.replanner.replan_afresh(Reason::BudgetChanged);
            }
            Decision::Stay | Decision::Redock | Decision::Leave => {}
            Decision::Finish(why) => self.finish(why),
        }
    }

    fn redock(&mut self, cause: &str) {
        self.dock.set_redocking(true);
        if self.set_off_if_able(false).is_ok() {
            self.out.log(Level::Warn, cause);
            self.recall(Recall::ForThisTrip(Why::OutOfReach), Reason::GoHome);
        } else {
            self.dock.set_redocking(false);
        }
    }

    /// `why` is for the stops that are left, and have no reason of their own.
    fn finish(&mut self, why: Why) {
        self.state = State::Finished;
        self.out.withdraw_all(&[Subject::Dock, Subject::Charger, Subject::Undocked]);
        let Status { stops_served, reward_collected, .. } = self.status();
        let reward = figure(reward_collected);
        self.out.log(
            Level::Info,
            format!("finished at the dock: {stops_served} stops served, reward {reward}"),
        );
        if let Some((level, text)) = self.close_journal(why).and_then(|it| it.left.notice(&it.site))
        {
            self.out.notice(Subject::Outcome, level, text);
        }
    }

    /// A new mission on the same field.
    fn start_over(&mut self, robot: Location) {
        self.state = State::initial(self.settings.drive);
        self.tracker.expect(Vec::new());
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
            _ if self.tool.is_working() => Activity::Working,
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
                self.energy.restore(
                    &snapshot.energy,
                    self.settings.drive && snapshot.phase.is_under_way(),
                );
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
        match self.store.check_against(&progress.site) {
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
        (progress.unconfirmed, progress.given_up) = (snapshot.unconfirmed, snapshot.stops_left);
        if phase.is_under_way() {
            self.tracker.restore(progress, snapshot.ahead, snapshot.before_jump);
            self.tool.restore(snapshot.task, now);
        }
        if let Phase::Driving { waited, .. } = phase {
            self.executor.set_waiting_since(waited.map(|waited| now - waited));
        }
        let served = progress.stops_served();
        self.dock.begin_mission(served);
        self.dock.restore(phase, snapshot.fruitless_trips);
        self.journal = phase
            .is_under_way()
            .then(|| journal.unwrap_or_else(|| Journal::new(self.clock.time(), progress)));

        let restart = Restart { phase, recalled, served, charges: self.charges() };
        match restart.state(&self.clock, &mut self.recovery, &mut self.out) {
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
            task: self.tool.snapshot(),
            doubts_pose: self.state.is_under_way() && self.tracker.before_jump().is_some(),
            closures: situation.map(|situation| situation.closures.clone()).unwrap_or_default(),
            latest_leg: self.executor.latest(),
        }
    }

    fn save_if_changed(&mut self) {
        let (has_file, now) =
            (self.settings.drive || !self.settings.state_file.is_empty(), self.clock.now);
        let needs_write = has_file && self.store.needs_write(self.checkpoint(), now);
        let Some(progress) = self.progress.as_ref().filter(|_| needs_write) else { return };
        let ahead = match self.tracker.expected() {
            _ if self.state.trip().is_none() => Vec::new(),
            [] if progress.network().steering().is_some() => {
                progress.ahead(STRETCHES_IN_A_LEG + STRETCHES_AHEAD)
            }
            [] => progress.ahead(STRETCHES_AHEAD),
            expected => expected.to_vec(),
        };
        let snapshot = Snapshot {
            layout_digest: progress.site.layout_digest(),
            phase: self.state.phase(
                self.clock.time(),
                self.executor.waiting_since().map(|since| now - since),
                self.dock.snapshot(now),
            ),
            recalled: matches!(self.state.recall_in_force(), Some(Recall::ForGood(_))),
            reward_collected: progress.reward_collected(),
            situation: progress.situation().clone(),
            ahead,
            before_jump: self.tracker.before_jump().filter(|_| self.state.is_under_way()),
            task: self.tool.snapshot(),
            unconfirmed: progress.unconfirmed.clone(),
            stops_left: progress.given_up.max(if self.state.is_under_way() {
                progress.cursor.len()
            } else {
                0
            }),
            fruitless_trips: self.dock.fruitless_trips(),
            energy: self.energy.snapshot(),
            journal: self.journal.clone(),
        };
        self.store.write(snapshot, now, &mut self.out);
    }

    // What is known

    fn is_out(&self) -> bool {
        self.progress.as_ref().is_some_and(Progress::is_out)
    }

    /// Whether the robot charges between trips.
    fn charges(&self) -> bool {
        self.dock.charges() && self.energy.has_battery()
    }

    /// By a fresh pose that is not doubtful.
    fn is_at_dock(&self) -> bool {
        let distance = |it: &Progress| self.tracker.distance_from_dock(&it.site, self.clock.now);
        let is_near = |it: Metres| it.0 <= self.settings.max_offset_m || self.is_on_charger();
        self.progress.as_ref().and_then(distance).is_some_and(is_near)
    }

    /// By a fresh pose.
    fn is_on_charger(&self) -> bool {
        self.progress.as_ref().filter(|_| !self.settings.dock_id.is_empty()).is_some_and(
            |progress| {
                // After a restart, the file may be from before the robot came in.
                let may_be_in = !progress.is_out() || self.tracker.is_restored();
                let pose = self.tracker.fresh_pose(&progress.site, self.clock.now);
                may_be_in
                    && pose.is_ok_and(|pose| {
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
            self.tracker.fresh_pose(&progress.site, self.clock.now).err()?;
            let (frame, robot) = (&progress.site.frame, &self.settings.robot_frame);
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
fn course<'a>(
    progress: Option<&'a Progress>,
    energy: &EnergyEstimator,
    tool: &Tool,
) -> Option<Course<'a>> {
    course_anyway(progress, energy, tool).filter(|_| energy.is_known())
}

/// The same, with nothing to spend while no budget is known.
fn course_anyway<'a>(
    progress: Option<&'a Progress>,
    energy: &EnergyEstimator,
    tool: &Tool,
) -> Option<Course<'a>> {
    let (estimate, in_hand) =
        (energy.estimate().unwrap_or_default(), tool.in_hand().map(|it| it.stop));
    Some(Course { progress: progress?, estimate, in_hand })
}
