//! Everything outside the node.

use std::f64::consts::TAU;
use std::fmt::Arguments;
use std::sync::LazyLock;

use nalgebra::{Point2, Vector2};
use oasp_core::network::Point;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::battery::Battery;
use super::controller::Controller;
use super::disk::Disk;
use super::dispatcher::Dispatcher;
use super::docking::DockingServer;
use super::gauge::Flow;
use super::grids::Grids;
use super::job::{CAPACITY, Job};
use super::judge::{Fault, Judge, NEAR_M};
use super::load::Load;
use super::localiser::Localiser;
use super::obstacles::{RADIUS_M, is_at_obstacle};
use super::on_the_move::OnTheMove;
use super::operator::Operator;
use super::scenario::Scenario;
use super::stride::{Odometer, Stride};
use super::supply::Supply;
use super::tool::{Done, Tool};
use super::troubles::Trouble;
use crate::event::{Call, Event, GoalNews};
use crate::sim::Robot;
use crate::sim::settings::{Dock, Obstacle, Settings};

/// The ROS time at which the day begins.
const EPOCH_S: f64 = 1_000_000.0;
/// What any node may take, after a trouble has ended, to notice that and to be sure of it.
const RECOVERY_S: f64 = 15.0;
/// No node can tell a lasting obstacle from a person, so it may wait twice as long as one stays.
const LONGEST_WAIT_S: f64 = 300.0;
/// How long the controller takes to bring the robot back to its line after a wrong pose.
const REJOINING_M: f64 = 2.0;
/// Twice `max_jump_m`, and a step of the robot that may hide as much more.
const LARGEST_CORRECTION_M: f64 = 1.25;
/// A car's controller runs this often in a step.
const CAR_CYCLES: u32 = 4;
static NO_JOB: LazyLock<Job> = LazyLock::new(Job::default);

#[allow(clippy::struct_excessive_bools, reason = "each is a fact of its own")]
pub struct World<'a> {
    pub scenario: &'a Scenario,
    pub rng: ChaCha8Rng,
    pub now_s: f64,
    clock_offset_s: f64,
    pub robot: Robot,
    pub battery: Battery,
    pub supply: Supply,
    pub localiser: Localiser,
    pub controller: Controller,
    pub docking: Option<DockingServer>,
    pub tool: Tool<'a>,
    /// Where a tool needs the list.
    pub on_the_move: Option<OnTheMove>,
    pub load: Load<'a>,
    pub dispatcher: Dispatcher<'a>,
    pub disk: Disk,
    pub grids: Grids,
    pub operator: Operator,
    pub judge: Judge,
    /// The node has said that the battery is not charging.
    pub was_told_of_charger: bool,
    /// The pose is wrong in a way that no node can see.
    pub is_misled: bool,
    /// How far the robot may still drive before it must be back on its line.
    rejoining_m: f64,
    held_up_until_s: f64,
    at_obstacle_s: f64,
    /// It is lost until the robot docks anew.
    has_contact: bool,
    odometer: Odometer,
    /// There is one person at a time: the last of the robot's obstacles.
    person_leaves_s: Option<f64>,
    is_traced: bool,
}

/// What is sent to the node in a step, whether it lives or not.
pub struct Inputs {
    pub supply: Option<Event>,
    pub has_new_grid: bool,
    pub docking: Option<GoalNews>,
    pub answers: Vec<Done>,
    pub load_level: Option<f64>,
    pub calls: Vec<Call>,
}

impl<'a> World<'a> {
    pub fn new(scenario: &'a Scenario, is_traced: bool) -> Self {
        let (conditions, base) = (&scenario.conditions, scenario.conditions.base);
        let mut rng = ChaCha8Rng::seed_from_u64(scenario.seed);
        rng.set_stream(1);
        let mut robot = Robot::new(Settings {
            dock: Dock { position: scenario.site.dock, yaw: rng.random_range(0.0..TAU) },
            // The true battery takes the place of the robot's own.
            battery_range_m: f64::INFINITY,
            acceleration_m_per_s2: base.acceleration_m_per_s2,
            braking_m_per_s2: base.braking_m_per_s2,
            turn_acceleration_rad_per_s2: base.turn_acceleration_rad_per_s2,
            latency_s: base.latency_s,
            turning_radius_m: base.turning_radius_m,
            obstacles: conditions.obstacles.clone(),
            ..Settings::default()
        });
        robot.position = scenario.field.dock();
        let job = scenario.job.as_ref().unwrap_or(&NO_JOB);
        let docks = !scenario.settings.dock_id.is_empty();
        Self {
            scenario,
            now_s: 0.0,
            clock_offset_s: EPOCH_S,
            battery: Battery::new(conditions.truth),
            supply: Supply::new(conditions.supply, conditions.truth),
            localiser: Localiser::new(
                conditions.pose_noise_m,
                conditions.pose_drift_m,
                conditions.has_odom_frame,
            ),
            controller: Controller::new(
                base.goal_tolerance_m,
                conditions.lateness_s,
                conditions.plugin,
            ),
            docking: docks.then(|| DockingServer::new(&mut robot)),
            tool: Tool::new(conditions.tool, job),
            on_the_move: (scenario.job.is_some() && !scenario.settings.halt_at_stops)
                .then(OnTheMove::default),
            load: Load::new(job, &scenario.field),
            dispatcher: Dispatcher::new(job, &scenario.field),
            disk: Disk::new(conditions.longest_write_s),
            grids: Grids::new(&mut rng, conditions.grids, &scenario.site),
            operator: Operator::default(),
            judge: Judge::new(&scenario.field, is_traced),
            was_told_of_charger: false,
            is_misled: false,
            rejoining_m: 0.0,
            held_up_until_s: 0.0,
            at_obstacle_s: 0.0,
            has_contact: true,
            odometer: Odometer::new(robot.position),
            person_leaves_s: None,
            is_traced,
            robot,
            rng,
        }
    }

    /// What every clock on the robot reads.
    pub fn clock_s(&self) -> f64 {
        self.clock_offset_s + self.now_s
    }

    /// Lets time pass. `is_watched` says that a node runs.
    pub fn step(&mut self, seconds: f64, is_watched: bool) -> Inputs {
        let cycles = if self.is_car() { CAR_CYCLES } else { 1 };
        for cycle_s in (0..cycles).map(|_| seconds / f64::from(cycles)) {
            self.controller.steer(
                &mut self.rng,
                &mut self.robot,
                self.localiser.error,
                self.now_s,
                cycle_s,
            );
            self.robot.step(cycle_s);
            self.now_s += cycle_s;
        }
        let docking = self.docking.as_mut().and_then(|it| it.step(&mut self.robot, seconds));
        let stride = self.odometer.stride_to(self.robot.position, &self.scenario.site);
        if let Some(stride) = &stride {
            self.watch(stride);
        }
        self.localise(is_watched);
        let flow = self.draw_power(stride.as_ref(), seconds);
        let (robot, rng, tool, load) =
            (self.robot.position, &mut self.rng, &mut self.tool, &mut self.load);
        let mut answers =
            Vec::from_iter(tool.step(&mut self.battery, load, robot, self.now_s, seconds));
        if let Some(on_the_move) = &mut self.on_the_move {
            answers.extend(on_the_move.step(rng, tool, load, robot));
        }
        self.judge.ensure(self.load.most <= CAPACITY * (1.0 + 1e-6), Fault::Overloaded);
        let goal = self.controller.destination().unwrap_or(robot);
        if self.battery.charge <= 0.0 && !self.is_home() {
            self.judge.faults.insert(Fault::RanEmpty);
        }
        if self.person_leaves_s.is_some_and(|leaves_s| leaves_s <= self.now_s) {
            self.dismiss_person();
        }
        self.at_obstacle_s =
            if is_at_obstacle(&self.robot) { self.at_obstacle_s + seconds } else { 0.0 };
        if self.at_obstacle_s > 0.0
            && (self.person_leaves_s.is_some() || self.at_obstacle_s < LONGEST_WAIT_S)
        {
            self.hold_up();
        }
        Inputs {
            supply: self.supply.send(&mut self.rng, self.battery.charge, flow, self.now_s, seconds),
            has_new_grid: self.grids.update(&mut self.rng, self.now_s),
            docking,
            answers,
            load_level: self.load.level(&mut self.rng, self.now_s),
            calls: self.dispatcher.calls(&mut self.rng, goal, self.now_s, seconds),
        }
    }

    /// No node can see a pose go wrong while it is down, nor tell a small jump from a correction.
    fn localise(&mut self, is_watched: bool) {
        let before = self.localiser.jump;
        self.localiser.step(&mut self.rng, self.now_s);
        let jump = self.localiser.jump.norm();
        let is_slight = jump.min((self.localiser.jump - before).norm()) <= LARGEST_CORRECTION_M;
        if jump == 0.0 {
            self.is_misled = false;
        } else if !is_watched || self.localiser.jump != before {
            self.is_misled |= !is_watched || is_slight;
        }
        if jump > 0.0 {
            self.rejoining_m = REJOINING_M + 2.0 * jump;
        }
    }

    fn watch(&mut self, stride: &Stride) {
        // One that a wrong pose has led aside passes its stops within `max_offset_m`, by a noisy pose.
        self.judge.watch_stops(stride.to, if self.rejoining_m > 0.0 { 0.65 } else { NEAR_M });
        let is_docking = self.docking.as_ref().is_some_and(|it| it.is_near(&self.robot));
        // A car leaves the roads to turn, and must keep to the lines only between the plants.
        let is_turning = self.is_car() && !self.scenario.site.is_among_plants(stride.to.xy());
        let is_astray = self.rejoining_m > 0.0;
        self.rejoining_m -= stride.moved.norm();
        let trespasses = self.dispatcher.is_trespassing(stride.to, self.is_car(), self.now_s);
        self.judge.ensure(!trespasses || is_astray, Fault::EnteredClosedLane);
        if !(is_docking || is_turning || is_astray) {
            self.judge.watch_lanes(stride, self.robot.velocity.linear < 0.0);
        }
    }

    /// Where the robot is, for all that a node can know.
    pub fn seeming_position(&self) -> Point {
        self.robot.position + self.localiser.jump.push(0.0) * f64::from(self.is_misled)
    }

    fn draw_power(&mut self, stride: Option<&Stride>, seconds: f64) -> Flow {
        let is_docked = match &self.docking {
            Some(server) => server.is_on_charger(&self.robot),
            None => self.robot.is_plugged_in(),
        };
        let has_left = self.docking.as_ref().map_or(!self.is_home(), |_| !is_docked);
        self.has_contact |= has_left;
        let is_morning = self.battery.modelled == 0.0 && self.battery.is_topped_out();
        if is_docked && self.has_contact {
            // On a day of one charge, the dock only keeps the battery level.
            if self.scenario.conditions.charges == 1 && !is_morning {
                return Flow::Resting;
            }
            self.battery.recharge(seconds);
            return if self.battery.is_topped_out() { Flow::ToppedOut } else { Flow::Charging };
        }
        self.battery.drive_or_stand(stride, seconds);
        self.judge.ensure(self.battery.charge > 0.0 || self.has_contact, Fault::FlatAtTheDock);
        if self.robot.velocity.linear == 0.0 { Flow::Resting } else { Flow::Driving }
    }

    /// What it does to the node is the day's affair.
    pub fn suffer(&mut self, trouble: Trouble, seconds: f64) {
        let until_s = self.now_s + seconds;
        if trouble.holds_up() {
            self.held_up_until_s = self.held_up_until_s.max(until_s + RECOVERY_S);
        }
        match trouble {
            Trouble::Person => {
                self.dismiss_person();
                let centre = self.place_for_person();
                self.trace(format_args!("a person stands at {centre:.2}"));
                self.robot.settings.obstacles.push(Obstacle { centre, radius: RADIUS_M });
                self.person_leaves_s = Some(until_s);
            }
            Trouble::PoseGap => self.localiser.silent_until_s = until_s,
            Trouble::PoseJump | Trouble::WrongPose => {
                let (sin, cos) = self.rng.random_range(0.0..TAU).sin_cos();
                let jump = Vector2::new(cos, sin) * self.rng.random_range(0.3..5.0);
                self.trace(format_args!("the pose is off by ({:.2}, {:.2})", jump.x, jump.y));
                self.localiser.jumps.push((jump, until_s));
            }
            Trouble::SilentBattery => {
                self.supply.gauge.iter_mut().for_each(|gauge| gauge.silent_until_s = until_s);
            }
            Trouble::DeadController => self.controller.die(self.now_s, seconds),
            Trouble::FailingController => {
                let code = [100, 104, 105, 106, 107][self.rng.random_range(0..5)];
                self.controller.failing = (code, until_s);
            }
            Trouble::LostSensor => self.controller.held_until_s = until_s,
            Trouble::FullDisk => self.disk.full_until_s = until_s,
            Trouble::Kill | Trouble::CtrlC => self.lose_node(),
            Trouble::Reboot => {
                self.lose_node();
                self.controller.die(self.now_s, seconds);
                self.localiser.odom_origin = self.robot.position.xy().coords;
                self.clock_offset_s -= 600.0 * f64::from(self.rng.random_bool(0.5));
                if let Some(server) = &mut self.docking {
                    server.cancel();
                    server.knows_it_is_docked = false;
                }
            }
            Trouble::ClockStep => {
                self.clock_offset_s += if self.rng.random_bool(0.5) { seconds } else { -seconds };
            }
            Trouble::LateTool => self.tool.hangs_for_s = Some(seconds),
            Trouble::LostContact => {
                self.has_contact &= self.scenario.conditions.charges == 1
                    || self.battery.is_topped_out()
                    || self.battery.modelled > 0.0;
            }
            Trouble::Pause => {}
        }
    }

    fn lose_node(&mut self) {
        self.controller.lose_client();
        self.docking.iter_mut().for_each(|server| server.is_orphan = true);
        self.disk.lose_writes();
        self.judge.plan_cancelled_goal(None);
    }

    /// Mostly a little way ahead of the robot, since people elsewhere seldom matter.
    fn place_for_person(&mut self) -> Point2<f64> {
        let robot = self.robot.position.xy();
        let ahead = self.controller.destination().map(|end| end.xy() - robot);
        match ahead.filter(|way| way.norm() > RADIUS_M && self.rng.random_bool(0.85)) {
            Some(_) if self.is_car() => {
                let (sin, cos) = self.robot.yaw.sin_cos();
                robot
                    + Vector2::new(cos, sin)
                        * self.rng.random_range(0.8..2.0)
                        * self.robot.velocity.linear.signum()
            }
            Some(way) => robot + way.cap_magnitude(self.rng.random_range(0.8..5.0)),
            None => self.scenario.site.random_point(&mut self.rng),
        }
    }

    fn dismiss_person(&mut self) {
        if self.person_leaves_s.take().is_some() {
            self.robot.settings.obstacles.pop();
            self.trace(format_args!("the person leaves"));
        }
    }

    pub fn is_car(&self) -> bool {
        self.robot.settings.turning_radius_m > 0.0
    }

    pub fn hold_up(&mut self) {
        self.held_up_until_s = self.held_up_until_s.max(self.now_s + RECOVERY_S);
    }

    pub fn is_held_up(&self) -> bool {
        self.robot.velocity.linear == 0.0 && self.now_s < self.held_up_until_s
    }

    pub fn is_home(&self) -> bool {
        (self.robot.position.xy() - self.scenario.site.dock).norm() <= NEAR_M
            || self.docking.as_ref().is_some_and(|server| server.is_near(&self.robot))
    }

    pub fn trace(&self, text: Arguments) {
        if self.is_traced {
            let (at, percent) = (self.robot.position, 100.0 * self.battery.charge);
            println!("{:7.1} s ({:6.2}, {:6.2}) {percent:5.1}%  {text}", self.now_s, at.x, at.y);
        }
    }
}
