//! A mission on a simulated robot, which records what the live node would.

use std::sync::Arc;

use oasp_core::quaternion;
use oasp_core::site::Site;
use oasp_core::units::Seconds;
use oasp_mission::Mission;
use oasp_mission::effect::Effect;
use oasp_mission::event::{Call, Configuration, Event, GoalNews, Incident, TICK_S};
use oasp_mission::formats::{mission_events, mission_state};
use oasp_mission::history::summary::MissionSummary;
use oasp_mission::parameters::Settings;
use oasp_mission::planner::planned::Planned;
use oasp_mission::sim::follower::{Follower, Tuning};
use oasp_mission::sim::{self, Robot, Velocity};
use oasp_mission::work::assignment::{Answer, Halt};
use oasp_mission::work::order::Order;

use crate::bag::Bag;
use crate::bag::writer::BagWriter;
use crate::configuration::Overrides;
use crate::messages::decode::{Decoded, decode};
use crate::messages::{Role, cdr, encode};
use crate::recorded::{self, Tally};
use crate::{EntryKind, Setup, replay};

const FIELD: &str = "
version: 3
dock: [0, 0]
stop_spacing: 1
load: {capacity: 10, unit: L, per_task: 4}
stations: [{name: yard, at: [0, 0], service_s: 2}]
timing: {speed_m_per_s: 0.5, work_s: 1}
rows:
  - {name: A, entrance: [0, 2], end: [5, 2]}
  - {name: B, entrance: [0, 4], end: [5, 4]}
  - {name: C, entrance: [0, 6], end: [5, 6]}
";
const START_NS: u64 = 1_750_000_000_000_000_000;
const STEP_NS: u64 = (TICK_S * 1e9) as u64;
const WORK_STEPS: u64 = 20;

pub struct Node {
    pub mission: Mission,
    settings: Settings,
    robot: Robot,
    goal: Option<Follower>,
    news: Vec<GoalNews>,
    time_ns: u64,
    /// With when the tool has finished.
    halt: Option<(Halt, u64)>,
    pub tool: fn(&Halt) -> Answer,
    pub state_file: Option<Vec<u8>>,
    pub messages: Vec<(Role, u64, Vec<u8>)>,
    pub plans: Vec<Arc<Planned>>,
    pub reports: Vec<Arc<MissionSummary>>,
}

/// What a replay of the node's messages gave.
pub struct Outcome {
    pub plans: Vec<Arc<Planned>>,
    pub reports: Vec<Arc<MissionSummary>>,
    pub warnings: Vec<String>,
    pub tally: Tally,
}

fn site() -> Site {
    oasp_io::field::parse(FIELD, "field.yaml").unwrap()
}

impl Node {
    pub fn new(settings: Settings, task_file: &[Order]) -> Self {
        let settings = Settings { drive: true, time_limit_s: 0.0, ..settings };
        let mut node = Self {
            mission: Mission::new(settings.clone(), Some(site())),
            settings,
            robot: Robot::new(sim::settings::Settings::default()),
            goal: None,
            news: Vec::new(),
            time_ns: START_NS,
            halt: None,
            tool: |halt| Answer { id: halt.id, outcome: 0, load: None },
            state_file: None,
            messages: Vec::new(),
            plans: Vec::new(),
            reports: Vec::new(),
        };
        node.start_up(task_file);
        node.hear(Role::Budget, cdr::write(&500.0));
        node.step();
        node
    }

    fn start_up(&mut self, task_file: &[Order]) {
        let configuration = Configuration { settings: self.settings.clone(), field: None };
        self.record(Incident::Configured(Box::new(configuration)));
        if let Some(bytes) = &self.state_file {
            self.record(Incident::Restored(Ok(Box::new(mission_state::parse(bytes).unwrap()))));
        }
        self.record(Incident::TaskFile(task_file.to_vec()));
    }

    /// The new process is handed the latched budget, which the recorder has already.
    pub fn kill_and_restart(&mut self, task_file: &[Order]) {
        self.time_ns += STEP_NS;
        (self.mission, self.halt) = (Mission::new(self.settings.clone(), Some(site())), None);
        self.start_up(task_file);
        self.handle(Event::Budget(oasp_core::units::Cost(500.0)));
        self.step();
    }

    pub fn call(&mut self, call: Call) {
        self.record(Incident::Call(call));
    }

    pub fn record(&mut self, incident: Incident) {
        let text = mission_events::to_json(&incident, self.now());
        self.messages.push((Role::Events, self.time_ns, cdr::write(&text)));
        self.handle(Event::Incident(incident));
    }

    pub fn hear(&mut self, role: Role, message: Vec<u8>) {
        let Ok(Decoded::Event(event)) = decode(role, &message) else { panic!("no input") };
        self.messages.push((role, self.time_ns, message));
        self.handle(event);
    }

    /// Sends an earlier message again, to the recorder alone.
    pub fn repeat(&mut self, words: &str) {
        let has_words = |it: &&(_, _, Vec<u8>)| String::from_utf8_lossy(&it.2).contains(words);
        let (role, _, message) = self.messages.iter().find(has_words).unwrap().clone();
        self.messages.push((role, self.time_ns, message));
    }

    /// Changes the recorded calls, as if the node had taken others.
    pub fn edit_calls(&mut self, mut edit: impl FnMut(&mut Call)) {
        for (role, _, message) in &mut self.messages {
            if let Ok(Decoded::Incident(mut record)) = decode(*role, message)
                && let Incident::Call(call) = &mut record.incident
            {
                edit(call);
                *message = cdr::write(&mission_events::to_json(&record.incident, record.time));
            }
        }
    }

    fn now(&self) -> Seconds {
        Seconds(std::time::Duration::from_nanos(self.time_ns).as_secs_f64())
    }

    fn handle(&mut self, event: Event) {
        let mut answers = Vec::new();
        for effect in self.mission.handle(event, self.now()) {
            match effect {
                Effect::Solve(request) => {
                    answers.push(Event::Solved(Box::new(request.solve(&|| Seconds::ZERO))));
                }
                Effect::Save(snapshot) => {
                    self.state_file = Some(mission_state::to_json(&snapshot));
                    answers.insert(0, Event::Saved);
                }
                Effect::Publish(planned) => {
                    let summary = encode::summary(&planned, self.time_ns);
                    self.messages.push((Role::Summary, self.time_ns, summary));
                    self.plans.push(planned);
                }
                Effect::SendGoal(leg) => {
                    let (tuning, path) = (Tuning::default(), leg.poses.iter().map(|it| it.point));
                    let goal =
                        Follower::new(&self.robot, tuning, "FollowPath", "map", path.collect());
                    self.goal = Some(goal.unwrap());
                    self.news.push(GoalNews::Accepted);
                }
                Effect::CancelGoal => {
                    self.news.extend(self.goal.take().map(|_| GoalNews::Canceled));
                }
                Effect::CancelLeftovers => self.goal = None,
                Effect::Announce(halt) => {
                    self.halt = Some((halt, self.time_ns + WORK_STEPS * STEP_NS));
                }
                Effect::Report(summary) => self.reports.push(summary),
                _ => {}
            }
        }
        for answer in answers {
            self.handle(answer);
        }
    }

    fn step(&mut self) {
        self.handle(Event::Tick);
        self.time_ns += STEP_NS;
        match self.goal.as_mut().map(|goal| goal.steer(&mut self.robot, TICK_S)) {
            Some(Some(end)) => {
                end.unwrap();
                self.goal = None;
                self.news.push(GoalNews::Succeeded);
            }
            Some(None) => {}
            None => self.robot.command(Velocity::default()),
        }
        self.robot.step(TICK_S);
        let stamp = ((self.time_ns / 1_000_000_000) as i32, (self.time_ns % 1_000_000_000) as u32);
        let pose = (<[f64; 3]>::from(self.robot.position), quaternion::from_yaw(self.robot.yaw));
        self.hear(Role::Tf, cdr::write(&vec![(stamp, "map", "base_link", pose)]));
        for news in std::mem::take(&mut self.news) {
            self.record(Incident::Goal { leg: None, news });
        }
        if let Some((halt, _)) = self.halt.take_if(|(_, due)| *due <= self.time_ns) {
            self.call(Call::ReportTask((self.tool)(&halt)));
        }
    }

    pub fn wait(&mut self, seconds: f64) {
        (0..(seconds / TICK_S) as usize).for_each(|_| self.step());
    }

    #[track_caller]
    pub fn until(&mut self, holds: impl Fn(&Self) -> bool) {
        let deadline = self.now() + Seconds(900.0);
        while !holds(self) {
            assert!(self.now() < deadline, "{:?}", self.mission.notices());
            self.step();
        }
    }

    pub fn finish(&mut self) {
        self.until(|node| !node.reports.is_empty());
        self.wait(1.0);
    }

    pub fn replay(&self) -> Outcome {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("day.mcap");
        let mut writer = BagWriter::create(&path).unwrap();
        for (role, time_ns, message) in &self.messages {
            writer.message(*role, *time_ns, message).unwrap();
        }
        writer.finish().unwrap();
        let setup = Setup {
            settings: self.settings.clone(),
            overrides: Overrides::default(),
            budget: None,
            site: Some(site()),
            remaps: Vec::new(),
            algorithm: None,
        };
        let (bag, mut plans, mut reports) = (Bag::open(&path).unwrap(), Vec::new(), Vec::new());
        let replayed = replay(&bag, &setup, None, &mut |entry| {
            match &entry.kind {
                EntryKind::Plan(planned) => plans.push(planned.clone()),
                EntryKind::Report(summary) => reports.push(summary.clone()),
                _ => {}
            }
            Ok(())
        });
        let warnings = replayed.unwrap().contents.warnings;
        Outcome { plans, reports, warnings, tally: recorded::check(&bag, &setup).unwrap() }
    }
}
