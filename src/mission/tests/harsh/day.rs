//! One mission, from the operator's `start` to the end of the day.

use std::collections::BTreeSet;

use oasp_core::path::Leg;
use oasp_core::tasks::grid::{Grid, GridMessage};
use oasp_core::units::Cost;

use super::battery::Truth;
use super::docking::DockingServer;
use super::grids::GridStream;
use super::judge::{Fault, NEAR_M};
use super::node::Node;
use super::oracle;
use super::post_mortem::{self, Doom, Moment};
use super::scenario::Scenario;
use super::tool::Done;
use super::troubles::{Schedule, Trouble};
use super::world::World;
use crate::event::{Call, Command, Incident};
use crate::work::assignment::TaskId;

/// Within `pose_timeout_s`.
const STEP_S: f64 = 0.4;
/// While the robot charges or its tool works.
const STANDING_STEP_S: f64 = 1.0;
/// Twice the longest trip there can be: 900 s of driving, with 20 s of work every 4 m.
const DEADLINE_PER_CHARGE_S: f64 = 7000.0;
/// Several times what any trouble lasts.
const LONGEST_STANDSTILL_S: f64 = 1500.0;
/// A coarse gauge is given half an hour to rise.
const LONGEST_STAY_AT_DOCK_S: f64 = 3000.0;
/// Troubles go on for this long after the mission has finished.
const EVENING_S: f64 = 20.0;
/// An operator whose `start` is refused for this long gives up.
const PATIENCE_S: f64 = 600.0;

#[derive(Default)]
pub struct Outcome {
    pub faults: BTreeSet<Fault>,
    /// Of a robot that was stranded, and could not have been saved.
    pub doom: Option<Doom>,
    /// Stops that count as served by a wrong pose that no node could see to be wrong.
    pub stops_misplaced: usize,
    /// The lowest true charge of the day.
    pub least_charge: f64,
    pub stops_served: usize,
    pub trips: usize,
    pub troubles: Vec<Trouble>,
    pub solves: usize,
    pub seconds: f64,
    /// Only under a steady grid, with a tool that lives, and if there is anything to earn.
    pub comparison: Option<Comparison>,
    pub work: Work,
}

#[derive(Default)]
pub struct Work {
    pub refills: usize,
    pub closures: usize,
    pub orders: usize,
    pub orders_served: usize,
    pub most_load: f64,
    /// With a shift.
    pub was_late: Option<bool>,
}

#[derive(Clone, Copy, Debug)]
pub struct Comparison {
    pub earned: f64,
    /// It knows the lasting obstacles, is held up as long, and keeps the same reserve.
    pub hindsight: f64,
    /// The same on a day with no obstacle and no trouble.
    pub undisturbed: f64,
}

struct Day<'a> {
    world: World<'a>,
    /// `None` between a kill and the restart.
    node: Option<Node>,
    restart_s: f64,
    /// The calls of the tool that wait for the node.
    waiting_calls: Vec<Done>,
    moved_s: f64,
    finished_s: Option<f64>,
    schedule: Schedule,
    is_out: bool,
    trip: Vec<Moment>,
    /// In full charges: what standing took while the robot was held up.
    held_up: f64,
    was_driven_astray: bool,
    outcome: Outcome,
}

pub fn run(scenario: &Scenario, is_traced: bool) -> Outcome {
    let mut world = World::new(scenario, is_traced);
    let first_grid = world.grids.latest.clone();
    let mut day = Day {
        schedule: Schedule::new(&mut world.rng, scenario.conditions.rates),
        world,
        node: None,
        restart_s: 0.0,
        waiting_calls: Vec::new(),
        moved_s: 0.0,
        finished_s: None,
        is_out: false,
        trip: Vec::new(),
        held_up: 0.0,
        was_driven_astray: false,
        outcome: Outcome { least_charge: 1.0, ..Outcome::default() },
    };
    while !day.is_over() {
        day.step();
    }
    day.conclude(first_grid)
}

impl Day<'_> {
    fn state(&self) -> &'static str {
        self.node.as_ref().map_or("dead", Node::state)
    }

    fn step(&mut self) {
        let is_standing = self.world.controller.destination().is_none()
            && !self.world.docking.as_ref().is_some_and(DockingServer::is_busy)
            && (self.state() == "charging" || self.world.tool.seconds_left() >= STANDING_STEP_S);
        let seconds = if is_standing { STANDING_STEP_S } else { STEP_S };
        let mut inputs = self.world.step(seconds, self.node.is_some());
        self.keep_record(seconds);
        let world = &mut self.world;
        if self.node.is_none() && world.now_s >= self.restart_s {
            world.trace(format_args!("the node is launched"));
            self.node = Some(Node::launch(world));
        }
        if let Some(node) = &mut self.node {
            inputs.answers.splice(..0, self.waiting_calls.drain(..));
            let closes =
                |call: &&Call| matches!(call, Call::SetLanes { close, .. } if !close.is_empty());
            self.outcome.work.closures += inputs.calls.iter().filter(closes).count();
            node.spin(world, inputs);
            if !node.is_answering()
                && let Some(command) = world.operator.call(node.state(), world.now_s)
            {
                node.call(command, world);
            }
        } else if world.scenario.conditions.tool.waits_for_node {
            self.waiting_calls.extend(inputs.answers);
        }
        self.make_trouble();
    }

    fn keep_record(&mut self, seconds: f64) {
        let is_homebound = matches!(self.state(), "going_home" | "dead");
        let World { robot, battery, scenario, supply, .. } = &self.world;
        let is_moving = robot.velocity.linear != 0.0;
        self.outcome.least_charge = self.outcome.least_charge.min(battery.charge);
        if battery.modelled == 0.0 {
            self.trip.clear();
        } else if self.world.is_held_up() {
            self.held_up += scenario.conditions.truth.cost_of_waiting(seconds);
        }
        self.trip.push(Moment {
            position: robot.position,
            yaw: robot.yaw,
            charge: battery.charge,
            modelled: battery.modelled,
            reading: supply.gauge.as_ref().and_then(|gauge| gauge.last_percentage),
            is_forced: self.world.is_held_up() || (is_moving && is_homebound),
        });
        let shift_s = scenario.job.as_ref().and_then(|job| job.shift_s);
        if let Some((shift_s, started_s)) = shift_s.zip(self.world.operator.started_s) {
            let is_late = self.world.now_s > started_s + shift_s && !self.world.is_home();
            *self.outcome.work.was_late.get_or_insert(false) |= is_late;
        }
        let moment = self.trip[self.trip.len() - 1];
        let Truth { capacity, drain, .. } = scenario.conditions.truth;
        let range = Cost(moment.charge * capacity / drain);
        let is_shut_in = !is_moving
            && self.state() == "stopped"
            && self.world.dispatcher.shuts_in(|it| post_mortem::locate(it, &moment), range);
        if is_moving {
            self.moved_s = self.world.now_s;
            let is_astray = self.was_driven_astray || self.world.is_misled;
            let is_off = |offset_m: f64| offset_m > scenario.settings.max_offset_m;
            let leg = self.world.controller.leg();
            let is_on_leg = |leg: &Leg| {
                leg.poses.iter().any(|it| !is_off((it.point - robot.position).xy().norm()))
            };
            self.was_driven_astray = is_astray
                && (self.world.localiser.jump.norm() > 0.0 || !leg.is_some_and(is_on_leg));
        }
        if is_shut_in {
            self.world.hold_up();
        }
        if self.world.is_misled {
            let before = self.world.judge.passed.len();
            self.world.judge.watch_stops(self.world.seeming_position(), NEAR_M);
            self.outcome.stops_misplaced += self.world.judge.passed.len() - before;
        }
    }

    fn make_trouble(&mut self) {
        let is_under_way = self.world.operator.has_started
            && !matches!(self.state(), "finished" | "dead" | "ready" | "planning");
        let world = &mut self.world;
        let Some((trouble, seconds)) = self.schedule.next(&mut world.rng, world.now_s) else {
            return;
        };
        let is_operators = matches!(trouble, Trouble::Pause | Trouble::CtrlC);
        if is_operators && !is_under_way {
            return;
        }
        world.trace(format_args!("TROUBLE: {trouble:?} for {seconds:.1} s"));
        if let Some(node) = self.node.as_mut().filter(|_| is_operators) {
            if trouble == Trouble::Pause {
                node.call(Command::Pause, world);
            } else {
                node.tell(Incident::Shutdown, world);
            }
            // They wait for the answer, or for the process to end.
            world.disk.flush(world.now_s);
            world.operator.paused_until_s = Some(world.now_s + seconds);
        }
        if matches!(trouble, Trouble::Kill | Trouble::Reboot | Trouble::CtrlC) {
            self.outcome.solves += self.node.take().map_or(0, |node| node.solves);
            let down_s = if trouble == Trouble::CtrlC { seconds / 2.0 } else { seconds };
            self.restart_s = self.restart_s.max(world.now_s + down_s);
        }
        world.suffer(trouble, seconds);
        self.outcome.troubles.push(trouble);
    }

    /// Counts the trips on the way. A robot that only passes the dock, is held up there or docks
    /// anew is not back.
    fn is_over(&mut self) -> bool {
        let (state, is_home, now_s) = (self.state(), self.world.is_home(), self.world.now_s);
        let (charges, dock) =
            (self.world.scenario.conditions.charges, self.world.scenario.site.dock);
        self.is_out |= (self.world.robot.position.xy() - dock).norm() > 2.0;
        let has_started = self.world.operator.has_started;
        let has_finished =
            state == "finished" || (state == "ready" && (self.outcome.trips > 0 || self.is_out));
        let is_refilling = self.node.as_ref().is_some_and(Node::is_refilling);
        let is_charging = state == "charging"
            || (is_refilling
                && charges > 1
                && self.world.battery.modelled == 0.0
                && self.world.battery.is_topped_out());
        if self.is_out && is_home && (has_finished || is_charging) {
            self.is_out = false;
            self.outcome.trips += 1;
        }
        if has_finished {
            self.finished_s.get_or_insert(now_s);
        }
        let is_evening = self.finished_s.is_some_and(|finished_s| now_s >= finished_s + EVENING_S);
        let is_done = is_home
            && (is_evening
                || (is_charging && self.outcome.trips == charges)
                || (!has_started && now_s > PATIENCE_S));
        let standstill_s = if is_home { LONGEST_STAY_AT_DOCK_S } else { LONGEST_STANDSTILL_S };
        let deadline_s = (DEADLINE_PER_CHARGE_S * charges as f64).min(self.moved_s + standstill_s);
        let is_late = !is_done && now_s > deadline_s;
        // A gauge that sticks at the dock looks like a dead charger, and all a node can do is say so.
        let is_excused = is_late
            && is_home
            && self.world.supply.is_stuck(now_s)
            && self.world.was_told_of_charger;
        let judge = &mut self.world.judge;
        let fault = if is_home { Fault::IdleAtTheDock } else { Fault::NotHomeInTime };
        judge.ensure(!is_late || is_excused, fault);
        is_done
            || is_late
            || [Fault::RanEmpty, Fault::FlatAtTheDock].iter().any(|it| judge.faults.contains(it))
    }

    fn conclude(self, first_grid: GridMessage) -> Outcome {
        let Self { world, node, outcome, trip, held_up, was_driven_astray, moved_s, .. } = self;
        let World { scenario, mut judge, tool, load, robot, operator, now_s, .. } = world;
        let (conditions, halts) = (&scenario.conditions, scenario.settings.halt_at_stops);
        let is_worked = |id: &TaskId| tool.worked.contains_key(id);
        let worked = scenario.field.network.stops().filter(|&it| is_worked(&TaskId::of(it, None)));
        let served = if halts { worked.collect() } else { std::mem::take(&mut judge.passed) };
        let work = Work {
            refills: tool.worked.values().filter(|amount| amount.is_none()).count(),
            orders: judge.orders.len(),
            orders_served: judge.orders.iter().filter(|id| is_worked(id)).count(),
            most_load: load.most,
            ..outcome.work
        };
        let strandings = [Fault::RanEmpty, Fault::NotHomeInTime];
        let is_stranded = strandings.iter().any(|fault| judge.faults.contains(fault));
        let doom = is_stranded
            .then(|| post_mortem::doom(scenario, &robot, &trip, was_driven_astray))
            .flatten();
        judge.faults.retain(|fault| doom.is_none() || !strandings.contains(fault));

        let (rewards, _) = Grid::try_from(first_grid).unwrap().rewards_on(&scenario.field).unwrap();
        let oracle = |obstacles, unspent| oracle::reward(scenario, &rewards, obstacles, unspent);
        let reserve = scenario.settings.battery_reserve;
        let is_comparable = scenario.job.is_none()
            && conditions.grids == GridStream::Steady
            && !(halts && conditions.tool.dies_at_s < now_s);
        let is_untroubled = outcome.troubles.is_empty() && conditions.obstacles.is_empty();
        let was_free = is_untroubled && work.closures == 0 && conditions.tool.dies_at_s > now_s;
        judge.ensure(!(was_free && work.was_late == Some(true)), Fault::Late);
        if is_untroubled && is_comparable {
            judge.ensure(!operator.has_started || moved_s > 0.0, Fault::StartedForNothing);
            let unseen = conditions.supply.gauge().map_or(0.0, |gauge| gauge.largest_error());
            judge.ensure(
                !served.is_empty() || oracle(&[], reserve + unseen) == 0.0,
                Fault::NothingServed,
            );
        }
        let unspent = reserve + held_up / conditions.charges as f64;
        let hindsight = is_comparable.then(|| oracle(&conditions.obstacles, unspent));
        let comparison = hindsight.filter(|&best| best > 0.0).map(|hindsight| Comparison {
            earned: served.iter().map(|&stop| rewards.reward_at(stop)).sum(),
            hindsight,
            undisturbed: oracle(&[], reserve),
        });
        Outcome {
            faults: judge.faults,
            doom,
            stops_served: if scenario.job.is_some() {
                tool.worked.len() - work.refills
            } else {
                served.len()
            },
            work,
            solves: outcome.solves + node.map_or(0, |node| node.solves),
            seconds: now_s,
            comparison,
            ..outcome
        }
    }
}
