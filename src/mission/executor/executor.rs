//! Which event leads where, and the steps that follow every event.

use oasp_core::path::LegId;
use oasp_core::units::Seconds;

use super::dock::dock::Dock;
use super::dock::docking::Docking;
use super::fault::Fault;
use super::legs::controller::ControllerSetup;
use super::legs::legs::LegExecutor;
use super::recovery::Recovery;
use super::state::{State, Trip};
use super::tool::Tool;
use crate::energy::Activity;
use crate::event::{Event, Incident};
use crate::history::journal::Journal;
use crate::notices::{Level, Subject};
use crate::parameters::Settings;
use crate::planner::Planner;
use crate::planner::course::{Driver, Duty};
use crate::planner::planned::Reason;
use crate::status::Mode;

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
}

impl Executor {
    pub fn new(planner: &mut Planner) -> Self {
        let executor = Self { docking: Docking::new(&planner.settings), ..Self::default() };
        planner.store.assume(executor.checkpoint(planner));
        executor
    }

    pub fn handle(&mut self, planner: &mut Planner, event: Event, time: Seconds) {
        let awaited_clock = planner.awaits_clock();
        if planner.clock.set(time) && planner.settings.use_sim_time && !self.state.is_under_way() {
            planner.tracker.forget_motion();
        }
        let is_call = matches!(event, Event::Incident(Incident::Command(_)));
        if awaited_clock && (is_call || !planner.awaits_clock()) {
            planner.tracker.lose_track();
            self.restore(planner);
            planner.replanner.replan_afresh(Reason::Relocated);
        }
        self.keep_account(planner);
        self.dispatch(planner, event);
        self.keep_account(planner);
        self.renew_budget(planner);
        self.review(planner);
        self.answer_start(planner);
        self.decide_at_dock(planner);
        if let Err(fault) = self.drive(planner) {
            self.stop(planner, fault);
        }
        self.keep_account(planner);
        planner.request_plan(self.duty());
        planner.out.warn_while(Subject::Inputs, self.awaited(planner));
        self.report_state(planner);
        self.keep_journal(planner);
        self.save_if_changed(planner);
        self.tool.tell(self.state.is_driving(), planner);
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
            _ if self.tool.is_working() => Some(Activity::Working),
            State::Driving(_) => Some(Activity::Out),
            State::Docked { .. } => Some(Activity::Docked),
            _ => None,
        });
        if let Some(journal) = &mut self.journal {
            journal.note_progress(spent, planner.energy.state_of_charge());
        }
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
            State::Driving(Trip { recall: None, .. })
                if has_stops || planner.replanner.is_awaited() =>
            {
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

    /// What the planner must know of the robot.
    pub(super) fn duty(&self) -> Duty {
        let driver = match self.state {
            State::Driving(_) => Driver::Executor,
            State::Paused(_) | State::Stopped { .. } => Driver::NobodyOnTrip,
            State::Ready | State::Docked { .. } | State::Finished => Driver::Nobody,
        };
        let in_hand = self.tool.in_hand().map(|task| task.stop);
        Duty { driver, is_recalled: self.state.is_recalled(), in_hand }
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
