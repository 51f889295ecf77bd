//! One mission, wired to the simulated robot and to a disk, with ways to make each link fail.

use std::collections::VecDeque;
use std::sync::Arc;

use oasp_core::network::Point;
use oasp_core::path::{Gear, Leg};
use oasp_core::quaternion;
use oasp_core::site::Site;
use oasp_core::tasks::grid::GridMessage;
use oasp_core::units::{Cost, Seconds};

use crate::Mission;
use crate::effect::{Berthing, Effect, Reply};
use crate::event::{BatteryMessage, Call, Command, Event, GoalNews, Incident, Transform};
use crate::formats::mission_state;
use crate::history::summary::MissionSummary;
use crate::notices::Level;
use crate::parameters::Settings;
use crate::planner::planned::Planned;
use crate::planner::request::Solved;
use crate::sim::follower::{Follower, Tuning};
use crate::sim::settings::{Dock, Obstacle};
use crate::sim::{self, Robot, Velocity};
use crate::storage::snapshot::{Snapshot, Unsaved};
use crate::tests::field_from;
use crate::work::assignment::{Halt, TaskId};

pub const STEP_S: f64 = 0.1;
/// A step takes the robot a tenth of a metre or through any turn, so tests can name round places.
const TUNING: Tuning = Tuning {
    speed_m_per_s: 1.0,
    turn_rad_per_s: 40.0,
    goal_tolerance_m: 1e-3,
    progress_timeout_s: 2.0,
};
const OBSTACLE_RADIUS_M: f64 = 0.35;

#[derive(Clone, Copy, PartialEq)]
pub enum Server {
    Good,
    /// Ends every goal like this without moving.
    Always(GoalNews),
    /// Says nothing at all.
    Mute,
    /// Accepts, and then says nothing.
    Hung,
}

#[allow(clippy::struct_excessive_bools, reason = "each is a fact of its own")]
pub struct World {
    pub mission: Mission,
    pub settings: Settings,
    pub field: Option<Site>,
    pub time: f64,
    /// What the robot's clock reads beyond that.
    pub clock_offset_s: f64,

    pub robot: Robot,
    pub sends_pose: bool,
    pub sends_battery: bool,
    /// The steps in which the battery reports its share.
    pub battery_resolution: f64,
    pub server: Server,
    pub tuning: Tuning,
    pub goal: Option<Follower>,
    last_direction: Option<nalgebra::Vector3<f64>>,
    news: Vec<GoalNews>,
    pub solver_delay_s: f64,
    solving: Option<(f64, Solved)>,
    /// How long the tool takes to call `done`. Without it, the test does.
    pub tool_time_s: Option<f64>,
    tool_done_at: Option<f64>,
    pub disk: Option<Vec<u8>>,
    is_disk_full: bool,
    unsaved: Option<Unsaved>,
    pub write_time_s: f64,
    /// Each with when it ends.
    writes: VecDeque<(f64, Box<Snapshot>)>,
    /// False between a kill and the restart.
    pub is_alive: bool,

    pub plans: Vec<Arc<Planned>>,
    pub legs: Vec<Leg>,
    /// What the docking server was asked; `None` is a cancel.
    pub berthings: Vec<Option<Berthing>>,
    pub halts: Vec<Halt>,
    pub interruptions: Vec<Halt>,
    pub reports: Vec<Arc<MissionSummary>>,
    pub log: Vec<(Level, String)>,
    pub solves: usize,
    pub files_set_aside: Vec<Vec<u8>>,
    callers: VecDeque<Caller>,
    pub replies: Vec<Result<String, String>>,
    pub tools_replies: Vec<Result<String, String>>,
    /// The ids of the orders that were accepted.
    pub added: Vec<TaskId>,
}

#[derive(PartialEq)]
enum Caller {
    Test,
    Tool,
}

/// For tests whose budget is exactly what they need.
pub fn without_reserve() -> Settings {
    Settings { battery_reserve: 0.0, ..Settings::default() }
}

/// A robot that stands after any fault, and gives up at once before an obstacle.
pub fn attended() -> Settings {
    Settings { resume_within_s: 0.0, blocked_wait_s: 0.0, reopen_after_s: 0.0, ..without_reserve() }
}

/// Three rows of six stops, 1 m apart, at y = 0, 2 and 4, with the dock at the first entrance.
pub fn three_rows() -> Site {
    field_from(
        "version: 1\ndock: [0, 0]\nstop_spacing: 1\nrows:
  - {name: A, entrance: [0, 0], end: [6, 0]}
  - {name: B, entrance: [0, 2], end: [6, 2]}
  - {name: C, entrance: [0, 4], end: [6, 4]}",
    )
}

/// A grid that gives the stops of [`three_rows`] these rewards.
pub fn grid_for(rows: [[i8; 6]; 3]) -> Event {
    let data = [rows[0], [0; 6], rows[1], [0; 6], rows[2]].concat();
    Event::Grid(GridMessage {
        frame: "map".into(),
        width: 6,
        height: 5,
        resolution: 1.0,
        origin: [0.5, -0.5, 0.0],
        data,
        ..GridMessage::default()
    })
}

/// A grid that gives 1 to every stop within 50 m of the origin.
pub fn uniform_grid() -> Event {
    Event::Grid(GridMessage {
        frame: "map".into(),
        width: 1,
        height: 1,
        resolution: 100.0,
        origin: [-50.0, -50.0, 0.0],
        data: vec![1],
        ..GridMessage::default()
    })
}

/// A robot that is as the planner takes it to be. Its dock has no power, and where the planner
/// knows of no battery, it has one that never runs down.
fn robot_for(settings: &Settings, field: Option<&Site>) -> Robot {
    let dock = field.map_or(Point::origin(), Site::dock);
    let energy = field.and_then(|field| field.energy);
    let range_m = energy.map_or(settings.battery_range_m, |energy| {
        settings.battery_capacity_wh / energy.drive_wh_per_m
    });
    let mut robot = Robot::new(sim::settings::Settings {
        dock: Dock { position: dock.xy(), yaw: 0.0 },
        battery_range_m: if range_m > 0.0 { range_m } else { f64::INFINITY },
        charge_time_s: f64::INFINITY,
        ..sim::settings::Settings::default()
    });
    (robot.position, robot.energy) = (dock, energy.unwrap_or(robot.energy));
    robot
}

/// Where a leg starts and ends.
pub fn ends(leg: &Leg) -> [Point; 2] {
    [leg.poses[0].point, leg.poses[leg.poses.len() - 1].point]
}

impl World {
    pub fn new(settings: Settings, field: Option<Site>) -> Self {
        Self {
            mission: Mission::new(settings.clone(), field.clone()),
            robot: robot_for(&settings, field.as_ref()),
            sends_pose: settings.drive,
            settings,
            field,
            time: 100.0,
            clock_offset_s: 0.0,
            tool_time_s: None,
            tool_done_at: None,
            is_disk_full: false,
            unsaved: None,
            sends_battery: false,
            battery_resolution: 1e-6,
            server: Server::Good,
            tuning: TUNING,
            goal: None,
            last_direction: None,
            news: Vec::new(),
            solver_delay_s: 0.0,
            solving: None,
            disk: None,
            write_time_s: 0.0,
            writes: VecDeque::new(),
            interruptions: Vec::new(),
            reports: Vec::new(),
            is_alive: true,
            plans: Vec::new(),
            legs: Vec::new(),
            berthings: Vec::new(),
            halts: Vec::new(),
            log: Vec::new(),
            solves: 0,
            files_set_aside: Vec::new(),
            callers: VecDeque::new(),
            replies: Vec::new(),
            tools_replies: Vec::new(),
            added: Vec::new(),
        }
    }

    /// A driving mission on [`three_rows`], with its inputs, not yet started.
    pub fn ready(settings: Settings, rewards: [[i8; 6]; 3], budget: f64) -> Self {
        let mut world = Self::new(Settings { drive: true, ..settings }, Some(three_rows()));
        world.send(grid_for(rewards));
        world.send(Event::Budget(Cost(budget)));
        world.step();
        world
    }

    pub fn started(settings: Settings, rewards: [[i8; 6]; 3], budget: f64) -> Self {
        let mut world = Self::ready(settings, rewards, budget);
        world.call(Command::Start).unwrap();
        world
    }

    pub fn send(&mut self, event: Event) {
        if !self.is_alive {
            return;
        }
        for effect in self.mission.handle(event, Seconds(self.time + self.clock_offset_s)) {
            self.carry_out(effect);
        }
        if self.writes.front().is_some_and(|(due, _)| *due <= self.time) {
            let (_, saved) = self.writes.pop_front().unwrap();
            self.unsaved = self.is_disk_full.then(|| saved.unsaved());
            if !self.is_disk_full {
                self.disk = Some(mission_state::to_json(&saved));
            }
            self.send(Event::Saved);
        }
        if let Some((_, solved)) = self.solving.take_if(|(due, _)| *due <= self.time) {
            self.send(Event::Solved(Box::new(solved)));
        }
    }

    fn carry_out(&mut self, effect: Effect) {
        match effect {
            Effect::Solve(request) => {
                assert!(self.solving.is_none(), "two solves at once");
                self.solves += 1;
                self.solving =
                    Some((self.time + self.solver_delay_s, request.solve(&|| Seconds::ZERO)));
            }
            Effect::Publish(planned) => self.plans.push(planned),
            Effect::Log(level, text) => self.log.push((level, text)),
            Effect::Refuse { topic, cause } => {
                self.log.push((Level::Error, format!("refused {topic}: {cause}")));
            }
            Effect::Reply(reply) => {
                let (success, Reply { message, ids, .. }) = (reply.is_success(), reply);
                self.added.extend(ids);
                let is_tools = self.callers.pop_front() == Some(Caller::Tool);
                let replies = if is_tools { &mut self.tools_replies } else { &mut self.replies };
                replies.push(if success { Ok(message) } else { Err(message) });
            }
            Effect::SendGoal(leg) => {
                assert!(self.goal.is_none(), "a goal was sent over a running one");
                self.legs.push(leg.clone());
                match self.server {
                    Server::Good => self.accept(&leg),
                    Server::Always(end @ (GoalNews::NotSent | GoalNews::Rejected)) => {
                        self.news.push(end);
                    }
                    Server::Always(end) => self.news.extend([GoalNews::Accepted, end]),
                    Server::Hung => self.news.push(GoalNews::Accepted),
                    Server::Mute => {}
                }
            }
            Effect::CancelGoal => {
                let canceled = self.stop_robot().map(|_| GoalNews::Canceled);
                self.news.extend(canceled);
            }
            Effect::CancelLeftovers => drop(self.stop_robot()),
            Effect::Berth(what) => self.berthings.push(Some(what)),
            Effect::CancelBerthing => self.berthings.push(None),
            Effect::Announce(halt) => {
                self.robot.consume(self.robot.energy.work_wh);
                self.halts.push(halt);
                self.tool_done_at = self.tool_time_s.map(|seconds| self.time + seconds);
            }
            Effect::Interrupt(halt) => self.interruptions.push(halt),
            Effect::Report(summary) => self.reports.push(summary),
            Effect::Save(saved) => self.writes.push_back((self.time + self.write_time_s, saved)),
            Effect::SetStateFileAside => self.files_set_aside.extend(self.disk.take()),
        }
    }

    fn accept(&mut self, leg: &Leg) {
        self.news.push(GoalNews::Accepted);
        self.pay_for_manoeuvre(leg);
        let controller = if leg.gear == Gear::Reverse {
            &self.settings.reverse_controller_id
        } else {
            &self.settings.controller_id
        };
        match Follower::new(
            &self.robot,
            self.tuning,
            controller,
            &leg.frame,
            leg.poses.iter().map(|pose| pose.point).collect(),
        ) {
            Ok(follower) => self.goal = Some(follower),
            Err(failure) => self.news.push(GoalNews::Aborted(failure as u16)),
        }
    }

    /// The robot cannot tell rows from the headland, but here all rows run along x. Entering
    /// one is paid for at a right angle, and turning at a reversal.
    fn pay_for_manoeuvre(&mut self, leg: &Leg) {
        let [from, to] = ends(leg);
        let direction = (to - from).normalize();
        let cosine = self.last_direction.replace(direction).map(|last| last.dot(&direction));
        match cosine.filter(|_| direction.x.abs() > 0.7) {
            Some(..-0.8) => self.robot.consume(self.robot.energy.turn_wh),
            Some(..0.6) => self.robot.consume(self.robot.energy.enter_row_wh),
            _ => {}
        }
    }

    /// Returns the goal that was running.
    fn stop_robot(&mut self) -> Option<Follower> {
        self.robot.command(Velocity::default());
        self.goal.take()
    }

    pub fn put_obstacle(&mut self, centre: Point) {
        self.robot
            .settings
            .obstacles
            .push(Obstacle { centre: centre.xy(), radius: OBSTACLE_RADIUS_M });
    }

    pub fn call(&mut self, command: Command) -> Result<String, String> {
        self.await_reply(Incident::Command(command))
    }

    pub fn ask(&mut self, call: Call) -> Result<String, String> {
        self.await_reply(Incident::Call(call))
    }

    /// Without waiting for the reply.
    pub fn send_call(&mut self, call: Call) {
        self.callers.push_back(Caller::Test);
        self.send(Event::Incident(Incident::Call(call)));
    }

    fn await_reply(&mut self, incident: Incident) -> Result<String, String> {
        self.callers.push_back(Caller::Test);
        self.send(Event::Incident(incident));
        self.until(|world| !world.replies.is_empty());
        self.replies.remove(0)
    }

    pub fn step(&mut self) {
        self.time += STEP_S;
        self.move_robot();
        if self.sends_pose {
            let link = Transform {
                stamp: self.time + self.clock_offset_s,
                parent: "map".into(),
                child: "base_link".into(),
                translation: self.robot.position.into(),
                rotation: quaternion::from_yaw(self.robot.yaw),
            };
            self.send(Event::Transforms { transforms: vec![link], is_static: false });
        }
        if self.sends_battery {
            let percentage = ((self.robot.charge / self.battery_resolution).round()
                * self.battery_resolution) as f32;
            self.send(Event::Battery(BatteryMessage {
                voltage: 24.0,
                percentage,
                ..BatteryMessage::default()
            }));
        }
        for news in std::mem::take(&mut self.news) {
            self.send(Event::Incident(Incident::Goal {
                leg: self.legs.last().map(|leg| leg.id),
                news,
            }));
        }
        if self.tool_done_at.take_if(|due| *due <= self.time).is_some() && self.is_alive {
            self.callers.push_back(Caller::Tool);
            self.send(Event::Incident(Incident::Command(Command::Done)));
        }
        self.send(Event::Tick);
    }

    fn move_robot(&mut self) {
        if let Some(end) =
            self.goal.as_mut().and_then(|follower| follower.steer(&mut self.robot, STEP_S))
        {
            self.goal = None;
            self.news.push(end.map_or_else(
                |failure| GoalNews::Aborted(failure as u16),
                |()| GoalNews::Succeeded,
            ));
        }
        self.robot.step(STEP_S);
    }

    pub fn wait(&mut self, seconds: f64) {
        for _ in 0..(seconds / STEP_S).round() as usize {
            self.step();
        }
    }

    #[track_caller]
    pub fn until(&mut self, holds: impl Fn(&Self) -> bool) {
        let deadline = self.time + 1800.0;
        while !holds(self) {
            assert!(
                self.time < deadline,
                "still {} at {}: {:#?}",
                self.mission.mode().name(),
                self.robot.position,
                self.log
            );
            self.step();
        }
    }

    #[track_caller]
    pub fn until_state(&mut self, state: &str) {
        self.until(|world| world.mission.mode().name() == state);
    }

    /// Until the robot is at least `x` deep in the row at `y`.
    #[track_caller]
    pub fn until_at(&mut self, x: f64, y: f64) {
        self.until(|world| {
            world.robot.position.x >= x - 1e-6 && (world.robot.position.y - y).abs() < 0.1
        });
    }

    /// As by SIGKILL: the goal runs on, and only the disk remembers.
    pub fn kill(&mut self) {
        (self.is_alive, self.solving) = (false, None);
        self.writes.clear();
    }

    pub fn set_disk_full(&mut self, is_full: bool) {
        self.is_disk_full = is_full;
        let failure = Incident::SaveFailed("the mission is not being saved: no space".to_owned());
        self.send(Event::Incident(if is_full { failure } else { Incident::SaveRecovered }));
    }

    pub fn restart(&mut self) {
        self.mission = Mission::new(self.settings.clone(), self.field.clone());
        self.callers.clear();
        (self.is_alive, self.solving, self.news) = (true, None, Vec::new());
        if let Some(bytes) = &self.disk {
            let marked = |mut saved: mission_state::SavedState| {
                saved.snapshot =
                    self.unsaved.into_iter().fold(saved.snapshot, Snapshot::followed_by);
                Box::new(saved)
            };
            let saved =
                mission_state::parse(bytes).map(marked).map_err(|error| format!("{error:#}"));
            self.send(Event::Incident(Incident::Restored(saved)));
        }
        if self.is_disk_full {
            self.set_disk_full(true);
        }
    }

    /// The new process hears the rewards and the budget again.
    pub fn kill_and_restart(&mut self, rewards: Event, budget: f64) {
        self.kill();
        self.restart();
        self.send(rewards);
        self.send(Event::Budget(Cost(budget)));
    }

    pub fn plan(&self) -> &Planned {
        self.plans.last().unwrap()
    }

    pub fn depths(&self) -> Vec<usize> {
        self.plan().plan.tour.depths(&self.plan().map.site)
    }

    pub fn reasons(&self) -> Vec<&'static str> {
        self.plans.iter().map(|planned| planned.reason.name()).collect()
    }

    pub fn said(&self, level: Level, words: &str) -> bool {
        self.log.iter().any(|(said_level, text)| *said_level == level && text.contains(words))
    }

    /// What `mission_status` gives as `detail`.
    pub fn detail(&self) -> String {
        self.mission.notices().first().map(|(_, _, text)| (*text).to_owned()).unwrap_or_default()
    }

    /// `B1 B2`
    pub fn halt_names(&self) -> String {
        let names = self.halts.iter().map(|halt| format!("{}{}", halt.row, halt.stop));
        names.collect::<Vec<_>>().join(" ")
    }

    #[track_caller]
    pub fn assert_finishes(&mut self, stops: usize) {
        self.until_state("finished");
        assert!(self.is_home());
        assert_eq!(self.mission.status().stops_served, stops, "{:#?}", self.log);
    }

    /// Where each leg was to end.
    pub fn leg_ends(&self) -> Vec<[f64; 2]> {
        self.legs.iter().map(|leg| ends(leg)[1].xy().into()).collect()
    }

    pub fn is_home(&self) -> bool {
        (self.robot.position - self.field.as_ref().unwrap().dock()).norm() < 0.3
    }
}
