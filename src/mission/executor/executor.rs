//! Which event leads where, and the steps that follow every event.

use oasp_core::network::Location;
use oasp_core::path::LegId;
use oasp_core::tasks::Task;
use oasp_core::units::Seconds;

use super::dock::dock::Dock;
use super::dock::docking::Docking;
use super::fault::Fault;
use super::legs::controller::ControllerSetup;
use super::legs::legs::LegExecutor;
use super::recovery::Recovery;
use super::state::{Recall, State, Trip};
use super::tool::Tool;
use crate::effect::Berthing;
use crate::energy::Activity;
use crate::error_code::ErrorCode;
use crate::event::{Event, Incident};
use crate::history::journal::Journal;
use crate::notices::{Level, Subject};
use crate::parameters::Settings;
use crate::planner::Planner;
use crate::planner::course::{Driver, Duty};
use crate::planner::planned::Reason;
use crate::status::{self, Mode};

#[derive(Default)]
pub(crate) struct Executor {
    pub(super) state: State,
    /// What to fall back to, while `start` waits to see whether there is anything to do.
    pub(super) before_start: Option<State>,
    pub(super) legs: LegExecutor,
    pub(super) recovery: Recovery,
    pub(super) dock: Dock,
    pub(super) docking: Docking,
    pub tool: Tool,
    pub controller: ControllerSetup,
    /// The collision monitor may not say that this is over until the robot is driven again.
    pub(super) has_lost_sensor: bool,
    /// Of the mission that is under way.
    pub(super) journal: Option<Journal>,
    /// After a restart: where the robot was, and the tasks that it may have passed since.
    pub(super) while_down: Option<(Location, Vec<Task>)>,
    /// The tasks that a tool which works on the move may be serving now.
    pub(super) within_reach: Vec<Task>,
    /// While it drives freely: the time, and what its driving should have taken by then.
    driving_since: Option<(Seconds, Seconds)>,
}

impl Executor {
    pub fn new(planner: &mut Planner) -> Self {
        let executor = Self { docking: Docking::new(&planner.settings), ..Self::default() };
        planner.store.assume(executor.checkpoint(planner));
        executor
    }

    pub fn handle(&mut self, planner: &mut Planner, event: Event, time: Seconds) {
        let (awaited_clock, before) = (planner.awaits_clock(), planner.clock.now);
        if planner.clock.set(time) && planner.settings.use_sim_time && !self.state.is_under_way() {
            planner.tracker.forget_motion();
        }
        if let Some(shift) = &mut planner.progress.shift {
            shift.left = shift.left - (planner.clock.now - before);
        }
        let is_call = matches!(event, Event::Incident(Incident::Command(_) | Incident::Call(_)));
        if awaited_clock && (is_call || !planner.awaits_clock()) {
            planner.tracker.lose_track();
            self.restore(planner);
            planner.replanner.replan_afresh(Reason::Relocated);
        }
        self.keep_account(planner);
        self.dispatch(planner, event);
        self.record_passed(planner);
        self.count_load_within_reach(planner);
        self.keep_account(planner);
        self.renew_budget(planner);
        self.review(planner);
        self.answer_start(planner);
        self.decide_at_dock(planner);
        if let Err(fault) = self.drive(planner) {
            self.stop(planner, fault);
        }
        self.record_passed(planner);
        self.keep_account(planner);
        self.learn_pace(planner);
        planner.request_plan(self.duty(planner));
        planner.out.warn_while(Subject::Inputs, self.awaited(planner));
        self.report_state(planner);
        self.keep_journal(planner);
        self.save_if_changed(planner);
        self.tool.tell(self.may_work(), planner);
    }

    fn dispatch(&mut self, planner: &mut Planner, event: Event) {
        match event {
            Event::Transforms { transforms, is_static } => {
                planner.tracker.take_transforms(transforms, is_static, &planner.clock);
                self.follow_robot(planner);
                if let Some(odometry) = planner.tracker.odometry() {
                    self.tool.standstill.watch(odometry, planner.clock.now);
                }
            }
            Event::Solved(solved) => self.on_solved(planner, *solved),
            Event::Tick => self.on_tick(planner),
            Event::Incident(Incident::Command(command)) => self.on_command(planner, command),
            Event::Incident(Incident::Call(call)) => self.on_call(planner, call),
            Event::Incident(Incident::Goal { leg, news }) => self.on_goal_news(planner, leg, news),
            Event::Incident(Incident::Restored(saved)) => self.on_restored(planner, saved),
            Event::Incident(Incident::Configured(new)) => self.configure(planner, &new.settings),
            Event::Incident(Incident::Controller(setup)) => {
                self.controller = setup;
                self.report_controller(planner);
            }
            Event::Incident(Incident::Berthing(news)) => {
                if let Err(fault) = self.docking.take_news(news, planner) {
                    self.stop(planner, fault);
                }
            }
            Event::Incident(Incident::Active(false)) if self.state.is_driving() => {
                planner.is_active = false;
                self.stop(planner, Fault::Deactivated);
            }
            Event::Incident(Incident::SensorLost(is_lost)) => {
                self.has_lost_sensor = is_lost;
                if is_lost && self.state.is_driving() {
                    self.stop(planner, Fault::SensorLost);
                }
            }
            Event::Incident(Incident::Shutdown) => self.pause(planner),
            event => {
                if planner.take_input(event, !self.state.is_under_way() && !self.legs.has_goal()) {
                    self.report_controller(planner);
                    if !planner.awaits_clock() {
                        self.restore(planner);
                    }
                    self.follow_robot(planner);
                }
            }
        }
    }

    fn configure(&mut self, planner: &mut Planner, new: &Settings) {
        if let Some(new) = planner.changes(new).filter(|_| !self.is_moving()) {
            self.legs.retry_at = Seconds::ZERO;
            planner.configure(new);
            self.report_controller(planner);
        }
    }

    fn report_controller(&self, planner: &mut Planner) {
        match self.controller_refusal(planner) {
            Some(text) => planner.out.notice(Subject::Controller, Level::Error, text),
            None => planner.out.withdraw(Subject::Controller),
        }
    }

    pub(super) fn controller_refusal(&self, planner: &Planner) -> Option<String> {
        let refusal = self.controller.refusal(&planner.settings, planner.progress.network());
        refusal.filter(|_| planner.knows_site())
    }

    /// Tells the estimator and the journal what the robot has done, and is doing now.
    pub(super) fn keep_account(&mut self, planner: &mut Planner) {
        let spent = planner.keep_account(match self.state {
            _ if self.tool.is_working() && self.task_in_hand().is_some() => Some(Activity::Working),
            // A robot that refills at the dock may be charging too.
            State::Driving(_) if self.tool.is_working() => None,
            State::Driving(_) => Some(Activity::Out),
            State::Docked { .. } => Some(Activity::Docked),
            _ => None,
        });
        if let Some(journal) = &mut self.journal {
            journal.note_progress(spent, planner.energy.state_of_charge());
        }
    }

    /// Halts and obstacles do not count, but starting and stopping do.
    fn learn_pace(&mut self, planner: &mut Planner) {
        let (progress, now) = (&mut planner.progress, planner.clock.now);
        let planned = progress.odometer().driving_time;
        if let Some((then, before)) = self.driving_since.filter(|_| self.state.is_driving()) {
            progress.corrections.driving.learn_pace(planned - before, now - then);
        }
        let drives =
            self.state.is_driving() && self.legs.has_goal() && !self.legs.has_met_obstacle();
        self.driving_since = drives.then_some((now, planned));
    }

    pub(super) fn keep_journal(&mut self, planner: &mut Planner) {
        let troubles = planner.out.take_troubles();
        if let Some(journal) = &mut self.journal {
            for (level, text) in troubles {
                journal.note_fault(planner.clock.time(), planner.progress.place(), level, &text);
            }
        }
    }

    // What is known

    pub fn mode(&self, planner: &Planner) -> Mode {
        let has_stops = self.tool.in_hand().is_some() || !planner.progress.cursor.is_empty();
        match self.state {
            State::Ready if self.awaited(planner).is_some() => Mode::Waiting,
            State::Ready if planner.replanner.plan().is_none() => Mode::Planning,
            _ if self.before_start.is_some() => Mode::Planning,
            State::Ready => Mode::Ready,
            State::Driving(_) if self.tool.is_busy() => Mode::Working,
            State::Driving(Trip { recall: None, .. }) if has_stops || planner.awaits_plan() => {
                Mode::Driving
            }
            State::Driving(_) => Mode::GoingHome,
            State::Paused(_) | State::Docked { is_paused: true, .. } => Mode::Paused,
            State::Stopped { .. } => Mode::Stopped,
            State::Docked { charges: true, .. } => Mode::Charging,
            State::Docked { charges: false, .. } => Mode::Waiting,
            State::Finished => Mode::Finished,
        }
    }

    pub fn activity(&self) -> status::Activity {
        use status::Activity::{
            Charging, Docking, Driving, Idle, Refilling, Undocking, Waiting, Working,
        };
        let at_work = self.tool.announced().filter(|_| self.tool.is_busy());
        match (at_work, self.docking.asked(), &self.state) {
            (Some(assignment), ..) => assignment.task().map_or(Refilling, |_| Working),
            (_, Some(Berthing::Dock), _) => Docking,
            (_, Some(Berthing::Undock), _) => Undocking,
            (.., State::Docked { charges: true, .. }) => Charging,
            (.., State::Driving(_)) if self.legs.has_goal() && !self.legs.has_met_obstacle() => {
                Driving
            }
            (.., State::Ready | State::Finished) => Idle,
            _ => Waiting,
        }
    }

    /// Why the robot is stopped, or is being kept from its work.
    pub fn fault_code(&self, planner: &Planner) -> ErrorCode {
        match &self.state {
            State::Stopped { fault, .. } => fault.into(),
            State::Ready | State::Finished => ErrorCode::None,
            _ => self.hindrance(planner).map_or(ErrorCode::None, Into::into),
        }
    }

    /// Whether the work will go on by itself once that is over.
    pub fn will_retry(&self, planner: &Planner) -> bool {
        let is_over = matches!(self.state.recall_in_force(), Some(Recall::ForGood(_)));
        match self.state {
            _ if self.fault_code(planner) == ErrorCode::None || self.state.is_paused() => false,
            State::Stopped { .. } => !self.needs_person(planner),
            _ => !is_over,
        }
    }

    pub fn task_in_hand(&self) -> Option<Task> {
        self.tool.in_hand()?.task()
    }

    pub(super) fn may_work(&self) -> bool {
        matches!(self.state, State::Driving(_) | State::Docked { is_paused: false, .. })
    }

    /// What the planner must know of the robot.
    pub fn duty(&self, planner: &Planner) -> Duty {
        let driver = match self.state {
            State::Driving(_) => Driver::Executor,
            State::Paused(_) | State::Stopped { .. } => Driver::NobodyOnTrip,
            State::Ready | State::Docked { .. } | State::Finished => Driver::Nobody,
        };
        let in_hand = self.tool.in_hand();
        let expected = in_hand.map_or(Seconds::ZERO, |it| planner.progress.expected_time(it));
        let work_left = (expected - self.tool.elapsed(planner.clock.now)).max(Seconds::ZERO);
        Duty { driver, is_recalled: self.state.is_recalled(), in_hand, work_left }
    }

    /// What keeps the node from planning, or a mission from starting.
    fn awaited(&self, planner: &Planner) -> Option<String> {
        let Planner { progress, settings, tf_topic, .. } = planner;
        let without_pose = || {
            let (frame, robot) = (&progress.site.frame, &settings.robot_frame);
            (self.state == State::Ready && planner.fresh_pose().is_err())
                .then(|| format!("waiting for a pose: TF from {frame} to {robot} on {tf_topic}"))
        };
        planner.awaited().map(|it| it.to_string()).or_else(without_pose)
    }

    pub fn leg_under_way(&self) -> Option<LegId> {
        self.legs.has_goal().then(|| self.legs.latest())
    }

    pub fn is_moving(&self) -> bool {
        self.state.is_driving() || self.legs.has_goal()
    }
}
