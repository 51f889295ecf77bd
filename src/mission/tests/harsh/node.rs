//! The node around the mission: turns the world into events, and carries out the effects.

use std::collections::VecDeque;

use oasp_core::network::{Point, StopId};
use oasp_core::units::Seconds;
use rand::RngExt;

use super::judge::Fault;
use super::tool::Done;
use super::world::{Inputs, World};
use crate::Mission;
use crate::effect::Effect;
use crate::event::{Command, Event, Incident};
use crate::planner::request::Solved;
use crate::tests::world::ends;
use crate::work::assignment::Halt;

/// One process, from its start until it ends.
pub struct Node {
    mission: Mission,
    /// With the time at which the answer arrives.
    solving: Option<(f64, Box<Solved>)>,
    /// The calls that have no reply yet, oldest first, each with the stop whose work it reports.
    calls: VecDeque<(Command, Option<StopId>)>,
    has_lost_sensor: bool,
    pub solves: usize,
}

impl Node {
    pub fn launch(world: &mut World) -> Self {
        let scenario = world.scenario;
        let mut node = Self {
            mission: Mission::new(scenario.settings.clone(), Some(scenario.field.clone())),
            solving: None,
            calls: VecDeque::new(),
            has_lost_sensor: false,
            solves: 0,
        };
        if let Some(file) = world.disk.read() {
            node.tell(Incident::Restored(file), world);
        }
        node.handle(Event::Grid(world.grids.latest.clone()), world);
        if let Some(budget) = world.supply.latched() {
            node.handle(budget, world);
        }
        node
    }

    /// As on `mission_status`.
    pub fn state(&self) -> &'static str {
        self.mission.mode().name()
    }

    pub fn call(&mut self, command: Command, world: &mut World) {
        world.trace(format_args!("call: {command:?}"));
        // A person who sends the robot off vouches for its pose.
        world.is_misled |= command != Command::Pause && world.localiser.jump.norm() > 0.0;
        self.calls.push_back((command, None));
        self.tell(Incident::Command(command), world);
    }

    pub fn is_answering(&self) -> bool {
        !self.calls.is_empty()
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
        if inputs.has_new_grid {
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
        if let Some((done, was_interrupted)) = inputs.done {
            world.trace(format_args!("done: {done:?}"));
            // A tool that was told to stow, and finished all the same, has itself to blame for a repeat.
            let stop = if let Done::Worked(stop) = done { Some(stop) } else { None };
            self.calls.push_back((Command::Done, stop.filter(|_| !was_interrupted)));
            self.tell(Incident::Command(Command::Done), world);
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
            Effect::Reply(reply) => match self.calls.pop_front().unwrap() {
                (_, Some(stop)) if reply.is_success() => world.judge.acknowledge(stop),
                (command, _) => world.operator.take_reply(command, reply.is_success()),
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
                let halts = world.scenario.settings.halt_at_stops;
                let truly = if halts { &world.tool.worked } else { &world.judge.passed };
                let is_true = snapshot.situation.served.iter().all(|stop| truly.contains(&stop));
                world.judge.ensure(is_true, Fault::RecordedUnserved);
                world.disk.save(*snapshot);
            }
            Effect::SetStateFileAside => panic!("nobody called reset"),
        }
    }
}

fn announce(Halt { row, stop, point, .. }: &Halt, world: &mut World) {
    world.trace(format_args!("halt at {row} {stop}"));
    let stop = world.scenario.field.rows().position(|it| it.name == *row).unwrap().stop(*stop);
    let robot = world.robot.position;
    let distance = |robot: &Point| (robot - point).xy().norm();
    let nearer = [robot, world.seeming_position()]
        .into_iter()
        .min_by(|a, b| distance(a).total_cmp(&distance(b)));
    world.judge.announced(stop, *point, nearer.unwrap());
    let was_free = world.tool.begin(&mut world.rng, stop, robot);
    // A dead tool is busy with nothing, and no node can tell it from one that stows in silence.
    let is_dead = world.now_s >= world.scenario.conditions.tool.dies_at_s;
    world.judge.ensure(was_free || is_dead, Fault::HaltOverHalt);
}
