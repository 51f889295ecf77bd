//! The log, `/diagnostics`, and `mission_status`.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use anyhow::Result;
use oasp_mission::Mission;
use oasp_mission::notices::Level;
use r2r::diagnostic_msgs::msg::{DiagnosticArray, DiagnosticStatus, KeyValue};
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::oasp_planner::msg::MissionStatus;
use r2r::std_msgs::msg::Header;
use r2r::{Node, Publisher, QosProfile};
use tokio::sync::watch;

use crate::convert;
use crate::process::{Clock, LATCHED, Pacer, publish};

const STATUS_PERIOD: Duration = Duration::from_millis(200);
const DIAGNOSTICS_PERIOD: Duration = Duration::from_secs(1);
/// A driver may send the same bad message many times a second.
const REFUSAL_PERIOD: Duration = Duration::from_secs(10);

/// A level, a subject and a sentence.
type Notice = (Level, &'static str, String);

pub struct Reporter {
    name: String,
    clock: Clock,
    diagnostics: Publisher<DiagnosticArray>,
    status: Publisher<MissionStatus>,
    /// Each status, for the feedback of `run_mission`.
    latest: watch::Sender<MissionStatus>,
    /// About the set-up; they hold for as long as the node runs.
    warnings: Vec<String>,
    refusals: HashMap<&'static str, (String, Instant)>,
    reported: (&'static str, Vec<Notice>),
    status_at: Pacer,
    diagnostics_at: Pacer,
}

pub fn log(level: Level, text: &str) {
    match level {
        Level::Info => log::info!("{text}"),
        Level::Warn => log::warn!("{text}"),
        Level::Error => log::error!("{text}"),
    }
}

impl Reporter {
    pub fn new(node: &mut Node, warnings: Vec<String>) -> Result<Self> {
        for warning in &warnings {
            log::warn!("{warning}");
        }
        Ok(Self {
            name: node.fully_qualified_name()?.trim_start_matches('/').to_owned(),
            clock: Clock::of(node),
            diagnostics: node.create_publisher("/diagnostics", QosProfile::default())?,
            status: node.create_publisher("mission_status", LATCHED.keep_last(10))?,
            latest: watch::Sender::default(),
            warnings,
            refusals: HashMap::new(),
            reported: ("", Vec::new()),
            status_at: Pacer::new(&Clock::of(node)),
            diagnostics_at: Pacer::new(&Clock::of(node)),
        })
    }

    pub fn statuses(&self) -> watch::Receiver<MissionStatus> {
        self.latest.subscribe()
    }

    pub fn refusal(&mut self, topic: &'static str, cause: String) {
        let last = self.refusals.get(topic).filter(|(_, at)| at.elapsed() < REFUSAL_PERIOD);
        if last.is_none_or(|(last, _)| *last != cause) {
            log::error!("refused {topic}: {cause}");
            self.refusals.insert(topic, (cause, Instant::now()));
        }
    }

    pub fn publish_if_changed(&mut self, mission: &Mission) {
        let notices = mission
            .notices()
            .into_iter()
            .map(|(subject, level, text)| (level, subject.name(), convert::text(text)));
        let of_set_up =
            self.warnings.iter().map(|warning| (Level::Warn, "set_up", warning.clone()));
        let current = (mission.mode().name(), notices.chain(of_set_up).collect());
        if current != self.reported {
            self.reported = current;
            self.publish_status(mission);
            self.publish_diagnostics();
        }
    }

    pub fn publish_if_due(&mut self, mission: &Mission) {
        if self.status_at.elapsed() >= STATUS_PERIOD {
            self.publish_status(mission);
        }
        if self.diagnostics_at.elapsed() >= DIAGNOSTICS_PERIOD {
            self.publish_diagnostics();
        }
    }

    fn publish_status(&mut self, mission: &Mission) {
        self.status_at.restart();
        let message = self.status_message(mission);
        publish(&self.status, &message);
        self.latest.send_replace(message);
    }

    fn publish_diagnostics(&mut self) {
        self.diagnostics_at.restart();
        publish(&self.diagnostics, &self.diagnostics_message());
    }

    fn status_message(&self, mission: &Mission) -> MissionStatus {
        let status = mission.status();
        MissionStatus {
            header: self.header(String::new()),
            state: status.mode.name().to_owned(),
            detail: self.reported.1.first().map(|(_, _, text)| text.clone()).unwrap_or_default(),
            stops_served: status.stops_served as u32,
            stops_planned: status.stops_planned as u32,
            progress: status.progress(),
            reward_collected: status.reward_collected,
            reward_planned: status.reward_planned,
            unit: status.unit.to_owned(),
            budget: status.budget.map_or(f64::NAN, |budget| budget.0),
            margin: status.margin.map_or(f64::NAN, |margin| margin.0),
            drain_factor: status.drain_factor,
            fault_code: status.fault as u16,
            will_retry: status.will_retry,
            activity: status.activity.name().to_owned(),
            load: status.load.unwrap_or(f64::NAN),
            shift_left_s: status.shift_left.map_or(f64::NAN, |left| left.0),
            pose: status.pose.map_or_else(PoseStamped::default, |(point, yaw)| PoseStamped {
                header: self.header(status.frame),
                pose: convert::pose(point, yaw),
            }),
            row: status.row,
        }
    }

    fn diagnostics_message(&self) -> DiagnosticArray {
        let (state, notices) = &self.reported;
        let level = match notices.iter().map(|(level, ..)| level).max() {
            Some(Level::Error) => DiagnosticStatus::ERROR as u8,
            Some(Level::Warn) => DiagnosticStatus::WARN as u8,
            _ => DiagnosticStatus::OK as u8,
        };
        let texts: Vec<&str> = notices.iter().map(|(_, _, text)| text.as_str()).collect();
        let pairs = [("state", *state)]
            .into_iter()
            .chain(notices.iter().map(|(_, subject, text)| (*subject, text.as_str())));
        let status = DiagnosticStatus {
            level,
            name: format!("{}: mission", self.name),
            message: if texts.is_empty() { (*state).to_owned() } else { texts.join(" | ") },
            hardware_id: "none".to_owned(),
            values: pairs
                .map(|(key, value)| KeyValue { key: key.to_owned(), value: value.to_owned() })
                .collect(),
        };
        DiagnosticArray { header: self.header(String::new()), status: vec![status] }
    }

    fn header(&self, frame_id: String) -> Header {
        Header { stamp: self.clock.stamp(), frame_id }
    }
}
