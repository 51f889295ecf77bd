//! The text of a message on `mission_events`.

use oasp_core::units::Seconds;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::mission_state::{SavedState, StateV3};
use super::mission_state_v2::{StateV1, StateV2};
use super::work::{OrderV3, finite};
use super::{FormatError, version_of};
use crate::event::{Call, Command, Configuration, GoalNews, Incident};
use crate::executor::legs::controller::ControllerSetup;
use crate::parameters::{Parameters, Settings};
use crate::work::assignment::{Answer, TaskId};

/// An incident, and when it happened on the node's clock.
#[derive(Debug, PartialEq)]
pub struct Record {
    pub time: Seconds,
    pub incident: Incident,
}

/// Each version has only added events, and has its own version of the state.
#[derive(Serialize, Deserialize)]
struct Envelope<State> {
    version: u32,
    time: Seconds,
    event: Event<State>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Event<State> {
    Command(#[serde(with = "CommandV2")] Command),
    Algorithm(String),
    /// Always of the latest leg.
    Goal(#[serde(with = "GoalNewsV1")] GoalNews),
    Restored(Result<Box<State>, String>),
    SaveFailed(String),
    Shutdown,
    SaveRecovered,
    Configured {
        parameters: Map<String, Value>,
        field: Option<String>,
    },
    Controller(Map<String, Value>),
    Docking(#[serde(with = "GoalNewsV1")] GoalNews),
    Active(bool),
    SensorLost(bool),
    TaskFile(Vec<OrderV3>),
    ReportTask {
        id: u64,
        outcome: u8,
        load: Option<f64>,
    },
    AddTasks {
        tasks: Vec<OrderV3>,
        urgent: bool,
    },
    SetLanes {
        close: Vec<String>,
        open: Vec<String>,
    },
    RunMission {
        fresh: bool,
        shift_s: f64,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Command", rename_all = "snake_case")]
enum CommandV2 {
    Start,
    Pause,
    Resume,
    GoHome,
    Done,
    Reset,
    Reopen,
    Relocate,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "GoalNews", rename_all = "snake_case")]
enum GoalNewsV1 {
    NotSent,
    Rejected,
    Accepted,
    Succeeded,
    Aborted(u16),
    Canceled,
    Lost,
}

pub fn to_json(incident: &Incident, time: Seconds) -> String {
    let event = match incident.clone() {
        Incident::Command(command) => Event::Command(command),
        Incident::Algorithm(name) => Event::Algorithm(name),
        Incident::Goal { news, .. } => Event::Goal(news),
        Incident::Restored(state) => Event::Restored(state.map(|it| Box::new(StateV3::from(&*it)))),
        Incident::SaveFailed(cause) => Event::SaveFailed(cause),
        Incident::SaveRecovered => Event::SaveRecovered,
        Incident::Configured(it) => {
            Event::Configured { parameters: it.settings.values(), field: it.field }
        }
        Incident::Controller(setup) => Event::Controller(setup.0.into_iter().collect()),
        Incident::Berthing(news) => Event::Docking(news),
        Incident::Active(is_active) => Event::Active(is_active),
        Incident::SensorLost(is_lost) => Event::SensorLost(is_lost),
        Incident::Shutdown => Event::Shutdown,
        Incident::TaskFile(orders) => Event::TaskFile(converted(orders)),
        Incident::Call(Call::ReportTask(Answer { id, outcome, load })) => {
            Event::ReportTask { id: id.0, outcome, load: load.map(finite) }
        }
        Incident::Call(Call::AddTasks { orders, urgent }) => {
            Event::AddTasks { tasks: converted(orders), urgent }
        }
        Incident::Call(Call::SetLanes { close, open }) => Event::SetLanes { close, open },
        Incident::Call(Call::RunMission { fresh, shift }) => {
            Event::RunMission { fresh, shift_s: finite(shift.0) }
        }
    };
    serde_json::to_string(&Envelope { version: 3, time, event }).unwrap_or_default()
}

pub fn parse(text: &str) -> Result<Record, FormatError> {
    match version_of(text.as_bytes())?.ok_or(FormatError::NoVersion)? {
        1 => open::<StateV1>(text),
        2 => open::<StateV2>(text),
        3 => open::<StateV3>(text),
        version => Err(FormatError::Version(version)),
    }
}

fn open<State: DeserializeOwned + Into<SavedState>>(text: &str) -> Result<Record, FormatError> {
    let Envelope::<State> { time, event, .. } = serde_json::from_str(text)?;
    let incident = match event {
        Event::Command(command) => Incident::Command(command),
        Event::Algorithm(name) => Incident::Algorithm(name),
        Event::Goal(news) => Incident::Goal { leg: None, news },
        Event::Restored(state) => Incident::Restored(state.map(|it| Box::new((*it).into()))),
        Event::SaveFailed(cause) => Incident::SaveFailed(cause),
        Event::Shutdown => Incident::Shutdown,
        Event::SaveRecovered => Incident::SaveRecovered,
        Event::Configured { parameters, field } => {
            let (settings, _of_later_releases) = Settings::from_given(parameters)?;
            Incident::Configured(Box::new(Configuration { settings, field }))
        }
        Event::Controller(values) => {
            Incident::Controller(ControllerSetup(values.into_iter().collect()))
        }
        Event::Docking(news) => Incident::Berthing(news),
        Event::Active(is_active) => Incident::Active(is_active),
        Event::SensorLost(is_lost) => Incident::SensorLost(is_lost),
        Event::TaskFile(tasks) => Incident::TaskFile(converted(tasks)),
        Event::ReportTask { id, outcome, load } => {
            Incident::Call(Call::ReportTask(Answer { id: TaskId(id), outcome, load }))
        }
        Event::AddTasks { tasks, urgent } => {
            Incident::Call(Call::AddTasks { orders: converted(tasks), urgent })
        }
        Event::SetLanes { close, open } => Incident::Call(Call::SetLanes { close, open }),
        Event::RunMission { fresh, shift_s } => {
            Incident::Call(Call::RunMission { fresh, shift: Seconds(shift_s) })
        }
    };
    Ok(Record { time, incident })
}

fn converted<A: Into<B>, B>(items: Vec<A>) -> Vec<B> {
    items.into_iter().map(Into::into).collect()
}
