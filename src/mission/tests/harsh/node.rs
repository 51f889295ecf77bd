//! The node around the mission: turns the world into events, and carries out the effects.

use std::collections::VecDeque;

use oasp_core::network::Point;
use oasp_core::units::Seconds;
use rand::RngExt;

use super::judge::Fault;
use super::tool::Done;
use super::world::{Inputs, World};
use crate::Mission;
use crate::effect::Effect;
use crate::error_code::ErrorCode;
use crate::event::{Call, Command, Event, Incident};
use crate::overview::Revision;
use crate::planner::request::Solved;
use crate::status::Activity;
use crate::tests::world::ends;
use crate::work::assignment::{Answer, Halt, Outcome, TaskId};
use crate::work::book::TaskState;

/// One process, from its start until it ends.
pub struct Node {
    mission: Mission,
    /// With the time at which the answer arrives.
    solving: Option<(f64, Box<Solved>)>,
    /// Those who have no reply yet, oldest first.
    callers: VecDeque<Caller>,
    published: Option<Revision>,
    has_lost_sensor: bool,
    pub solves: usize,
}

enum Caller {
    Operator(Command),
    Tool(Done),
    Dispatcher(Call),
}

impl Node {
    pub fn launch(world: &mut World) -> Self {
        let scenario = world.scenario;
        let mut node = Self {
            mission: Mission::new(scenario.settings.clone(), Some(scenario.field.clone())),
            solving: None,
            callers: VecDeque::new(),
            published: None,
            has_lost_sensor: false,
            solves: 0,
        };
        if let Some(file) = world.disk.read() {
            node.tell(Incident::Restored(file), world);
        }
        let task_file = scenario.job.as_ref().map(|job| job.task_file.clone());
        node.tell(Incident::TaskFile(task_file.unwrap_or_default()), world);
        if scenario.has_grid() {
            node.handle(Event::Grid(world.grids.latest.clone()), world);
        }
        if let Some(budget) = world.supply.latched() {
            node.handle(budget, world);
        }
        node
    }

    /// As on `mission_status`.
    pub fn state(&self) -> &'static str {
        self.mission.mode().name()
    }

    pub fn is_refilling(&self) -> bool {
        self.state() == "working" && self.mission.status().activity == Activity::Refilling
    }

    pub fn call(&mut self, command: Command, world: &mut World) {
        world.trace(format_args!("call: {command:?}"));
        // A person who sends the robot off vouches for its pose.
        world.is_misled |= command != Command::Pause && world.localiser.jump.norm() > 0.0;
        self.callers.push_back(Caller::Operator(command));
        let shift_s = world.scenario.job.as_ref().and_then(|job| job.shift_s);
        let run =
            |shift_s| Incident::Call(Call::RunMission { fresh: false, shift: Seconds(shift_s) });
        let with_shift = shift_s.filter(|_| command == Command::Start).map(run);
        self.tell(with_shift.unwrap_or(Incident::Command(command)), world);
    }

    pub fn is_answering(&self) -> bool {
        self.callers.iter().any(|caller| !matches!(caller, Caller::Dispatcher(_)))
    }

    /// Hands the mission all that has arrived since the last step, and then a tick.
    pub fn spin(&mut self, world: &mut World, inputs: Inputs) {
        let now_s = world.now_s;
        if let Some(transforms) = world.localiser.transforms(&world.robot, now_s, world.clock_s()) {
            self.handle(Event::Transforms { transforms, is_static: false }, world);
        }
        if let Some(event) = inputs.supply {
            self.handle(event, world);
        }
        if inputs.has_new_grid && world.scenario.has_grid() {
            self.handle(Event::Grid(world.grids.latest.clone()), world);
        }
        // The monitor looks at its sensors only when it gets a command.
        let is_lost = now_s < world.controller.held_until_s;
        if world.controller.leg().is_some()
            && std::mem::replace(&mut self.has_lost_sensor, is_lost) != is_lost
        {
            self.tell(Incident::SensorLost(is_lost), world);
        }
        while let Some((leg, news)) = world.controller.take_news(now_s) {
            world.trace(format_args!("goal {}: {news:?}", leg.0));
            self.tell(Incident::Goal { leg: Some(leg), news }, world);
        }
        if let Some(news) = inputs.docking {
            world.trace(format_args!("docking server: {news:?}"));
            self.tell(Incident::Berthing(news), world);
        }
        if let Some(level) = inputs.load_level {
            self.handle(Event::LoadLevel(level), world);
        }
        inputs.answers.into_iter().for_each(|done| self.answer(done, world));
        for call in inputs.calls {
            world.trace(format_args!("{call:?}"));
            self.callers.push_back(Caller::Dispatcher(call.clone()));
            self.tell(Incident::Call(call), world);
        }
        if let Some((_, solved)) = self.solving.take_if(|(due_s, _)| *due_s <= now_s) {
            self.handle(Event::Solved(solved), world);
        }
        while let Some(written) = world.disk.poll(&mut world.rng, now_s) {
            if written.began_to_fail {
                let cause = "the mission is not being saved: the disk is full".to_owned();
                self.tell(Incident::SaveFailed(cause), world);
            }
            if written.recovered {
                self.tell(Incident::SaveRecovered, world);
            }
            (0..written.saves).for_each(|_| self.handle(Event::Saved, world));
        }
        self.handle(Event::Tick, world);
        let revision = Some(self.mission.revision());
        if let Some(tool) = &mut world.on_the_move
            && std::mem::replace(&mut self.published, revision) != revision
        {
            tool.upcoming = self.mission.upcoming();
            let tasks = tool.upcoming.iter().filter(|halt| halt.station.is_empty());
            tasks.for_each(|halt| world.judge.asked_for(halt.id));
        }
    }

    /// A tool that works on the move has nothing to say with `done`, but for a refill.
    fn answer(&mut self, done: Done, world: &mut World) {
        world.trace(format_args!("{done:?}, carrying {:.1}", world.load.carried));
        let outcome = match done.outcome {
            Outcome::Done => 0,
            Outcome::Failed => 1,
            _ => 2,
        };
        let incident = if world.scenario.job.as_ref().is_some_and(|job| job.reports) {
            Incident::Call(Call::ReportTask(Answer { id: done.id, outcome, load: done.amount }))
        } else if world.scenario.settings.halt_at_stops || done.amount.is_none() {
            Incident::Command(Command::Done)
        } else {
            return;
        };
        self.callers.push_back(Caller::Tool(done));
        self.tell(incident, world);
    }

    pub fn tell(&mut self, incident: Incident, world: &mut World) {
        self.handle(Event::Incident(incident), world);
    }

    fn handle(&mut self, event: Event, world: &mut World) {
        let is_plan = matches!(event, Event::Solved(_));
        let (mut cancels, mut publishes) = (false, false);
        for effect in self.mission.handle(event, Seconds(world.clock_s())) {
            cancels |= matches!(effect, Effect::CancelGoal);
            publishes |= matches!(effect, Effect::Publish(_));
            self.carry_out(effect, world);
        }
        if cancels || publishes {
            let is_for_plan = is_plan && cancels && publishes && self.state() != "stopped";
            world
                .judge
                .plan_cancelled_goal(world.controller.leg().filter(|_| is_for_plan).cloned());
        }
    }

    fn carry_out(&mut self, effect: Effect, world: &mut World) {
        if matches!(effect, Effect::SendGoal(_) | Effect::Berth(_)) {
            world.judge.ensure(world.operator.paused_until_s.is_none(), Fault::MovedWhilePaused);
            world.judge.ensure(!world.tool.is_out(), Fault::LeftTheTool);
        }
        match effect {
            Effect::Solve(request) => {
                assert!(self.solving.is_none(), "two solves at once");
                let late_s = world.scenario.conditions.longest_solve_s * world.rng.random::<f64>();
                let solved = Box::new(request.solve(&|| Seconds::ZERO));
                self.solving = Some((world.now_s + late_s, solved));
                self.solves += 1;
            }
            Effect::Publish(planned) => {
                world.judge.plan_cancelled_goal(None);
                world.judge.plan_published(&planned);
            }
            Effect::Log(level, text) => {
                world.trace(format_args!("{level:?}: {text}"));
                world.was_told_of_charger |= text.contains("not charging");
                world.judge.ensure(!text.contains("no plan:"), Fault::NoPlan);
            }
            Effect::Refuse { topic, cause } => panic!("refused {topic}: {cause}"),
            Effect::Reply(reply) => match self.callers.pop_front().unwrap() {
                Caller::Operator(command) => world.operator.take_reply(command, reply.is_success()),
                Caller::Tool(done) => {
                    // A tool that was told to stow, and finished all the same, has itself to blame for a repeat.
                    let is_plain = !done.was_interrupted && done.outcome != Outcome::Interrupted;
                    if reply.is_success() && is_plain && done.amount.is_some() {
                        world.judge.acknowledge(done.id, done.outcome);
                    }
                    world
                        .tool
                        .unanswered
                        .take_if(|it| *it == done && reply.code != ErrorCode::StateFile);
                }
                Caller::Dispatcher(call) => {
                    world.dispatcher.take_reply(&call, &reply, world.now_s);
                    world.judge.orders.extend(reply.ids);
                }
            },
            Effect::SendGoal(leg) => {
                let [from, to] = ends(&leg).map(|point| point.xy());
                world
                    .trace(format_args!("goal {}: {from:.2} to {to:.2}, {:?}", leg.id.0, leg.gear));
                let another_runs = world.controller.destination().is_some();
                world.judge.goal_sent(&leg, another_runs, &world.scenario.site);
                world.controller.send(&mut world.rng, leg, world.now_s);
            }
            Effect::CancelGoal => {
                world.trace(format_args!("cancel"));
                world.controller.cancel();
            }
            Effect::CancelLeftovers => world.controller.cancel_all(&mut world.robot),
            Effect::Berth(what) => {
                world.docking.as_mut().unwrap().send(&mut world.rng, what, &world.robot);
            }
            Effect::CancelBerthing => world.docking.as_mut().unwrap().cancel(),
            Effect::Announce(halt) => announce(&halt, world),
            Effect::Interrupt(_) => {
                world.trace(format_args!("stow"));
                world.tool.interrupt(&mut world.rng);
            }
            Effect::Report(_) => {}
            Effect::Save(snapshot) => {
                let (halts, book) = (world.scenario.settings.halt_at_stops, &snapshot.book);
                let is_true = |(stop, entry)| {
                    if halts {
                        world.tool.worked.contains_key(&TaskId::of(stop, entry))
                    } else {
                        world.judge.passed.contains(&stop)
                    }
                };
                let done = book
                    .tasks()
                    .map(|it| it.key())
                    .filter(|&it| book.state(it) == Some(TaskState::Done));
                let is_true = snapshot
                    .situation
                    .served
                    .iter()
                    .map(|stop| (stop, None))
                    .chain(done)
                    .all(is_true);
                world.judge.ensure(is_true, Fault::RecordedUnserved);
                let has_all =
                    world.judge.orders.iter().all(|id| book.listed.contains_key(&(id.0 as u32)));
                world.judge.ensure(has_all, Fault::OrderLost);
                world.disk.save(*snapshot);
            }
            Effect::SetStateFileAside => panic!("nobody called reset"),
        }
    }
}

fn announce(halt @ Halt { id, row, stop, point, station, load, .. }: &Halt, world: &mut World) {
    world.trace(format_args!("halt {} at {station}{row} {stop} for {load:.1}", id.0));
    let station = world.scenario.field.stations().iter().find(|it| it.name == *station);
    let robot = world.robot.position;
    let distance = |robot: &Point| (robot - point).xy().norm();
    let nearer = [robot, world.seeming_position()]
        .into_iter()
        .min_by(|a, b| distance(a).total_cmp(&distance(b)));
    // A station at the dock serves a robot that is on its charger.
    let is_at_dock = world.is_home() && (point - world.scenario.field.dock()).norm() < 1e-6;
    world.judge.announced(*id, *point, if is_at_dock { *point } else { nearer.unwrap() });
    let service_s = station.map(|station| station.service.0);
    let was_free = world.tool.begin(&mut world.rng, halt, service_s, robot, &world.load);
    // A dead tool is busy with nothing, and no node can tell it from one that stows in silence.
    let is_dead = world.now_s >= world.scenario.conditions.tool.dies_at_s;
    world.judge.ensure(was_free || is_dead, Fault::HaltOverHalt);
}
