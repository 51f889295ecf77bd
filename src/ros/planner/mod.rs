//! `planner_node`. One thread spins and receives, the main thread runs the mission, and solving,
//! saving, publishing plans and talking to Nav2 each happen beside them, so that none waits for another.

mod collision_monitor;
mod compute_plan;
mod controller_setup;
mod dock_type;
mod docking;
mod drawing;
mod events;
mod follow_path;
mod inbox;
mod lifecycle;
mod markers;
mod parameters;
mod plans;
mod reporting;
mod reports;
mod run_mission;
mod saver;
mod services;
mod state_file;
mod subscriptions;
mod task_file;
mod tasks;
mod worker;

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Result, anyhow, bail};
use controller_setup::SetupReader;
use docking::DockingClient;
use events::EventLog;
use follow_path::FollowPathClient;
use futures::future::BoxFuture;
use inbox::{Caller, Inbox, Input};
use markers::Markers;
use oasp_core::units::Seconds;
use oasp_io::field::check;
use oasp_io::files::yaml;
use oasp_io::stopwatch;
use oasp_mission::Mission;
use oasp_mission::effect::{Effect, Reply};
use oasp_mission::event::{Command, Configuration, Event, Incident};
use oasp_mission::parameters::Settings;
use oasp_mission::planner::planned::Planned;
use r2r::Node;
use reporting::Reporter;
use run_mission::MissionGoal;
use state_file::StateFile;
use tasks::TaskTopics;
use tokio::sync::{mpsc, oneshot};
use worker::Worker;

use crate::process::{self, Clock};
use crate::remapping;

/// How long shutdown waits for Nav2 to confirm that it has cancelled the goal.
const SHUTDOWN_GRACE: Duration = Duration::from_secs(2);

/// How long it then waits for the state file.
const LAST_SAVE_GRACE: Duration = Duration::from_secs(10);

/// How long it then waits for reports that are not yet written.
const LAST_REPORT_GRACE: Duration = Duration::from_secs(2);

/// A larger field file is not copied into `mission_events`.
const MAX_RECORDED_FIELD_BYTES: usize = 1 << 20;

const UNCONFIRMED_CANCEL: &str =
    "Nav2 did not confirm the cancel, so the robot may still be moving";

/// Runs the node until SIGINT or SIGTERM.
pub fn main() -> ExitCode {
    process::run("oasp_planner", run)
}

fn run(mut node: Node, signalled: BoxFuture<'static, ()>) -> Result<()> {
    let (inbox, mut inputs) = mpsc::channel(64);
    let (settings, mut warnings) = parameters::serve(&mut node, inbox.clone())?;
    let path = &settings.field_file;
    let text = (!path.is_empty()).then(|| yaml::read_text(Path::new(path))).transpose()?;
    let field = text.as_deref().map(|text| oasp_io::field::parse(text, path)).transpose()?;
    let orders = task_file::read(&settings, field.as_ref())?;
    let recorded_field = text.filter(|text| text.len() <= MAX_RECORDED_FIELD_BYTES);
    warnings.extend(field.as_ref().and_then(check::warning));
    let action = remapping::resolve_action(&node, &settings.follow_path_action)?;
    let (mut nav2, mut setup) = (None, None);
    if settings.drive {
        nav2 = Some(FollowPathClient::new(&mut node, &action, &settings, inbox.clone())?);
        setup = Some(SetupReader::start(&mut node, &action, inbox.clone())?);
        collision_monitor::listen(&mut node, inbox.clone());
    }
    services::serve(&mut node, &inbox, setup.as_ref())?;
    compute_plan::serve(&mut node, settings.corners_only, inbox.clone())?;
    let reporter = Reporter::new(&mut node, warnings)?;
    run_mission::serve(&mut node, inbox.clone(), setup, reporter.statuses())?;
    lifecycle::serve(&mut node, settings.autostart, inbox.clone())?;
    // The node's full name keeps the files of several robots apart.
    let robot = node.fully_qualified_name()?.trim_start_matches('/').replace('/', ".");
    let state_file = StateFile::new(&settings, &robot)?;
    let saved = state_file.read();
    let mut planner = Planner {
        clock: Clock::of(&node),
        reporter,
        events: EventLog::new(&mut node)?,
        tasks: TaskTopics::new(&mut node)?,
        markers: Markers::start(&mut node)?,
        plans: plans::start(&mut node, settings.corners_only)?,
        nav2,
        docking: (settings.drive && !settings.dock_id.is_empty())
            .then(|| DockingClient::new(&mut node, &settings, inbox.clone()))
            .transpose()?,
        configuration: Configuration { settings: settings.clone(), field: recorded_field },
        unpublished: None,
        reports: reports::start(&settings, state_file.path(), robot),
        saver: saver::start(state_file, inbox.clone()),
        callers: VecDeque::new(),
        goal: MissionGoal::default(),
        mission: Mission::new(settings.clone(), field)
            .listening_on(remapping::resolve_for(&node, "/tf")?),
        inbox: inbox.clone(),
    };
    let waiting = if settings.drive { "; driving waits for the start service" } else { "" };
    log::info!("planning with {}{waiting}", settings.algorithm);
    let subscriptions = subscriptions::start(node, inbox.clone())?;
    planner.record_configuration(planner.now());
    if let Some(saved) = saved {
        planner.handle(Event::Incident(Incident::Restored(saved)), planner.now());
    }
    planner.handle(Event::Incident(Incident::TaskFile(orders)), planner.now());
    tokio::spawn(async move {
        signalled.await;
        inbox::tell(&inbox, Incident::Shutdown).await;
    });

    let outcome = catch_unwind(AssertUnwindSafe(|| {
        let outcome = planner.serve(&mut inputs);
        planner.wind_down(&mut inputs);
        outcome
    }));
    let outcome = outcome.unwrap_or_else(|_| Err(planner.abandon(&mut inputs)));
    drop(inputs);
    if !planner.saver.finish(LAST_SAVE_GRACE) {
        log::error!("the disk did not save the mission in time; the state file is an older one");
    }
    if !planner.reports.finish(LAST_REPORT_GRACE) {
        log::error!("the mission's report is not saved: the disk is too slow");
    }
    planner.plans.finish(Duration::MAX);
    planner.markers.finish();
    let _ = subscriptions.join();
    outcome
}

struct Planner {
    mission: Mission,
    clock: Clock,
    reporter: Reporter,
    events: EventLog,
    tasks: TaskTopics,
    markers: Markers,
    plans: Worker<Arc<Planned>>,
    nav2: Option<FollowPathClient>,
    docking: Option<DockingClient>,
    configuration: Configuration,
    /// The latest plan, while the node is not active.
    unpublished: Option<Arc<Planned>>,
    saver: Worker<saver::Order>,
    reports: Worker<reports::Report>,
    /// Those who wait for a reply, the earliest first.
    callers: VecDeque<Caller>,
    goal: MissionGoal,
    inbox: Inbox,
}

impl Planner {
    fn serve(&mut self, inputs: &mut mpsc::Receiver<Input>) -> Result<()> {
        while let Some(first) = inputs.blocking_recv() {
            // Read first, so that all that has arrived by this time is among the inputs.
            let time = self.now();
            for input in inbox::with_waiting(first, inputs) {
                // Before the input, which may be the goal that follows a cancelled one.
                if let Some(goal) = self.goal.take_cancelled(&mut self.callers) {
                    self.call(Incident::Command(Command::Pause), Caller::CancelledGoal(goal), time);
                }
                match input {
                    Input::Event(Event::Incident(Incident::Shutdown)) => return Ok(()),
                    Input::Broken(part) => bail!("internal error, please report it: {part} failed"),
                    Input::Event(event) => self.handle(event, time),
                    Input::Unreadable { topic, cause } => self.reporter.refusal(topic, cause),
                    Input::Configure(settings, caller) => {
                        drop(caller.send(self.configure(*settings, time)));
                    }
                    Input::Call(call, caller) => self.call(call, caller, time),
                    Input::WhatIf(question, caller) => {
                        drop(caller.send(self.mission.what_if(*question)));
                    }
                }
            }
            self.reporter.publish_if_due(&self.mission);
            self.goal.review(&self.mission);
            if self.mission.is_active() {
                self.tasks.publish_upcoming(&self.mission);
                self.markers.publish_if_due(&self.mission);
            }
        }
        Ok(())
    }

    fn now(&self) -> Seconds {
        Seconds(self.clock.seconds())
    }

    fn call(&mut self, call: Incident, caller: Caller, time: Seconds) {
        self.callers.push_back(caller);
        self.handle(Event::Incident(call), time);
    }

    fn reply(&mut self, reply: Reply) {
        match self.callers.pop_front() {
            Some(Caller::Service(caller)) => drop(caller.send(reply)),
            Some(Caller::Goal(goal)) => self.goal.take_reply(goal, &reply, &self.mission),
            Some(Caller::CancelledGoal(goal)) => {
                run_mission::end_cancelled(goal, reply, &self.mission);
            }
            Some(Caller::Nobody) | None => {}
        }
    }

    fn publish(&mut self, planned: Arc<Planned>) {
        self.markers.take_plan(planned.clone());
        self.plans.send(planned);
    }

    fn configure(&mut self, new: Settings, time: Seconds) -> Result<()> {
        self.mission.check_change(&new)?;
        let (algorithm, old) =
            (new.algorithm, std::mem::replace(&mut self.configuration.settings, new));
        if algorithm != old.algorithm {
            self.handle(Event::Incident(Incident::Algorithm(algorithm.name().to_owned())), time);
        }
        self.record_configuration(time);
        Ok(())
    }

    fn record_configuration(&mut self, time: Seconds) {
        let configuration = Box::new(self.configuration.clone());
        self.handle(Event::Incident(Incident::Configured(configuration)), time);
    }

    fn may_be_moving(&self) -> bool {
        self.mission.leg_under_way().is_some()
            || self.docking.as_ref().is_some_and(DockingClient::is_busy)
    }

    fn wind_down(&mut self, inputs: &mut mpsc::Receiver<Input>) {
        self.handle(Event::Incident(Incident::Shutdown), self.now());
        self.goal.shut_down(&self.mission);
        let began = Instant::now();
        while self.may_be_moving() && began.elapsed() < SHUTDOWN_GRACE {
            match inputs.try_recv() {
                Ok(Input::Event(
                    event @ (Event::Incident(Incident::Goal { .. }) | Event::Saved),
                )) => {
                    self.handle(event, self.now());
                }
                Ok(_) => {}
                Err(_) => std::thread::sleep(Duration::from_millis(5)),
            }
        }
        if self.may_be_moving() {
            log::error!("{UNCONFIRMED_CANCEL}");
        }
        self.end_goals();
        log::info!("shut down");
    }

    /// After a panic the mission cannot be trusted, but the robot must still stop.
    fn abandon(&mut self, inputs: &mut mpsc::Receiver<Input>) -> anyhow::Error {
        self.docking.iter_mut().for_each(DockingClient::cancel);
        if self.nav2.as_mut().is_some_and(|nav2| !nav2.cancel_and_wait(inputs, SHUTDOWN_GRACE)) {
            log::error!("{UNCONFIRMED_CANCEL}");
        }
        self.end_goals();
        anyhow!("internal error, please report it: the mission failed")
    }

    /// A goal that is dropped is aborted, and its client must hear that before the node has gone.
    fn end_goals(&mut self) {
        self.callers.clear();
        self.goal = MissionGoal::default();
    }

    /// Gives the mission an event and carries out its effects.
    fn handle(&mut self, event: Event, time: Seconds) {
        match &event {
            // A record names no leg, so replay would take late news for that of the next one.
            Event::Incident(Incident::Goal { leg, .. }) if *leg != self.mission.leg_under_way() => {
            }
            Event::Incident(incident) => self.events.record(incident, time),
            _ => {}
        }
        let is_activated = matches!(event, Event::Incident(Incident::Active(true)));
        if let Some(planned) = self.unpublished.take_if(|_| is_activated) {
            self.publish(planned);
        }
        for effect in self.mission.handle(event, time) {
            match effect {
                Effect::Solve(request) => {
                    let solve = || Event::Solved(Box::new(request.solve(&stopwatch::seconds)));
                    let (inbox, solving) = (self.inbox.clone(), tokio::task::spawn_blocking(solve));
                    tokio::spawn(async move {
                        inbox
                            .send(solving.await.map_or(Input::Broken("the solver"), Input::Event))
                            .await
                    });
                }
                Effect::Publish(planned) if self.mission.is_active() => self.publish(planned),
                Effect::Publish(planned) => self.unpublished = Some(planned),
                Effect::Log(level, text) => reporting::log(level, &text),
                Effect::Refuse { topic, cause } => self.reporter.refusal(topic, cause),
                Effect::Reply(reply) => self.reply(reply),
                Effect::SendGoal(leg) => {
                    if let Some((nav2, plugins)) = self.nav2.as_mut().zip(self.mission.plugins()) {
                        nav2.send(&leg, &plugins);
                    }
                }
                Effect::Berth(what) => self.docking.iter_mut().for_each(|it| it.send(what)),
                Effect::CancelBerthing => self.docking.iter_mut().for_each(DockingClient::cancel),
                Effect::CancelGoal => self.nav2.iter().for_each(FollowPathClient::cancel),
                Effect::CancelLeftovers => {
                    self.nav2.iter().for_each(FollowPathClient::cancel_leftovers);
                    self.docking.iter().for_each(DockingClient::cancel_leftovers);
                }
                Effect::Announce(halt) => self.tasks.announce(&halt),
                Effect::Interrupt(halt) => self.tasks.interrupt(&halt),
                Effect::Report(summary) => {
                    let (written, path) = oneshot::channel();
                    self.goal.take_report(&summary, path);
                    self.reports.send(reports::Report {
                        time: SystemTime::now(),
                        summary,
                        written,
                    });
                }
                Effect::Save(snapshot) => self.saver.send(saver::Order::Write(snapshot)),
                Effect::SetStateFileAside => self.saver.send(saver::Order::SetAside),
            }
        }
        self.reporter.publish_if_changed(&self.mission);
    }
}
