//! The text of a message on `mission_events`.

use anyhow::{Context, Result, bail};
use oasp_core::units::Seconds;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::mission_state::StateV3;
use super::mission_state_v2::{StateV1, StateV2};
use crate::event::{Command, Configuration, GoalNews, Incident};
use crate::executor::legs::controller::ControllerSetup;
use crate::parameters::{Parameters, Settings};

const UNKNOWN: &str = "this is not a mission event of this release";

/// An incident, and when it happened on the node's clock.
#[derive(Debug, PartialEq)]
pub struct Record {
    pub time: Seconds,
    pub incident: Incident,
}

#[derive(Serialize, Deserialize)]
struct Envelope<E> {
    version: u32,
    time: f64,
    event: E,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum EventV1 {
    Command(CommandV1),
    Algorithm(String),
    /// Always of the latest leg.
    Goal(GoalNewsV1),
    #[serde(skip_serializing)]
    Restored(Result<Box<StateV1>, String>),
    SaveFailed(String),
    Shutdown,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum CommandV1 {
    Start,
    Pause,
    Resume,
    GoHome,
    Done,
    Reset,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum GoalNewsV1 {
    NotSent,
    Rejected,
    Accepted,
    Succeeded,
    Aborted(u16),
    Canceled,
    Lost,
}

/// Only for the events that version 1 cannot say.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum EventV2 {
    Command(CommandV2),
    #[serde(skip_serializing)]
    Restored(Result<Box<StateV2>, String>),
    SaveRecovered,
    Configured {
        parameters: Map<String, Value>,
        field: Option<String>,
    },
    Controller(Map<String, Value>),
    Docking(GoalNewsV1),
    Active(bool),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum CommandV2 {
    Reopen,
    Relocate,
}

/// Only for the events that versions 1 and 2 cannot say.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum EventV3 {
    Restored(Result<Box<StateV3>, String>),
    SensorLost(bool),
}

enum AnyEvent {
    V1(EventV1),
    V2(EventV2),
    V3(EventV3),
}

#[derive(Deserialize)]
struct Versioned {
    version: u32,
}

pub fn to_json(incident: &Incident, Seconds(time): Seconds) -> String {
    let text = match incident.into() {
        AnyEvent::V1(event) => serde_json::to_string(&Envelope { version: 1, time, event }),
        AnyEvent::V2(event) => serde_json::to_string(&Envelope { version: 2, time, event }),
        AnyEvent::V3(event) => serde_json::to_string(&Envelope { version: 3, time, event }),
    };
    text.unwrap_or_default()
}

pub fn parse(text: &str) -> Result<Record> {
    let (time, incident) = match serde_json::from_str::<Versioned>(text).context(UNKNOWN)?.version {
        1 => open::<EventV1>(text).map(|(time, event)| (time, event.into()))?,
        2 => open::<EventV2>(text).and_then(|(time, event)| Ok((time, event.try_into()?)))?,
        3 => open::<EventV3>(text).map(|(time, event)| (time, event.into()))?,
        version => bail!("mission event version {version} needs a newer release"),
    };
    Ok(Record { time: Seconds(time), incident })
}

fn open<E: DeserializeOwned>(text: &str) -> Result<(f64, E)> {
    let Envelope { time, event, .. } = serde_json::from_str(text).context(UNKNOWN)?;
    Ok((time, event))
}

/// In the oldest version that can say it.
impl From<&Incident> for AnyEvent {
    fn from(incident: &Incident) -> Self {
        Self::V1(match incident {
            Incident::Command(command) => EventV1::Command(match command {
                Command::Start => CommandV1::Start,
                Command::Pause => CommandV1::Pause,
                Command::Resume => CommandV1::Resume,
                Command::GoHome => CommandV1::GoHome,
                Command::Done => CommandV1::Done,
                Command::Reset => CommandV1::Reset,
                Command::Reopen => return Self::V2(EventV2::Command(CommandV2::Reopen)),
                Command::Relocate => return Self::V2(EventV2::Command(CommandV2::Relocate)),
            }),
            Incident::Algorithm(name) => EventV1::Algorithm(name.clone()),
            Incident::Goal { news, .. } => EventV1::Goal((*news).into()),
            Incident::Restored(state) => {
                let state = state.as_deref().map(|it| Box::new(it.into())).map_err(String::clone);
                return Self::V3(EventV3::Restored(state));
            }
            Incident::SaveFailed(cause) => EventV1::SaveFailed(cause.clone()),
            Incident::SaveRecovered => return Self::V2(EventV2::SaveRecovered),
            Incident::Configured(it) => {
                let (parameters, field) = (it.settings.values(), it.field.clone());
                return Self::V2(EventV2::Configured { parameters, field });
            }
            Incident::Controller(setup) => {
                return Self::V2(EventV2::Controller(setup.0.clone().into_iter().collect()));
            }
            Incident::Berthing(news) => return Self::V2(EventV2::Docking((*news).into())),
            Incident::Active(is_active) => return Self::V2(EventV2::Active(*is_active)),
            Incident::SensorLost(is_lost) => return Self::V3(EventV3::SensorLost(*is_lost)),
            Incident::Shutdown => EventV1::Shutdown,
        })
    }
}

impl From<EventV3> for Incident {
    fn from(event: EventV3) -> Self {
        match event {
            EventV3::Restored(state) => {
                Self::Restored(state.map(|state| Box::new((*state).into())))
            }
            EventV3::SensorLost(is_lost) => Self::SensorLost(is_lost),
        }
    }
}

impl TryFrom<EventV2> for Incident {
    type Error = anyhow::Error;

    fn try_from(event: EventV2) -> Result<Self> {
        Ok(match event {
            EventV2::Command(CommandV2::Reopen) => Self::Command(Command::Reopen),
            EventV2::Command(CommandV2::Relocate) => Self::Command(Command::Relocate),
            EventV2::Restored(state) => {
                Self::Restored(state.map(|state| Box::new((*state).into())))
            }
            EventV2::SaveRecovered => Self::SaveRecovered,
            EventV2::Configured { parameters, field } => {
                let (settings, _of_later_releases) = Settings::from_given(parameters)?;
                Self::Configured(Box::new(Configuration { settings, field }))
            }
            EventV2::Controller(values) => {
                Self::Controller(ControllerSetup(values.into_iter().collect()))
            }
            EventV2::Docking(news) => Self::Berthing(news.into()),
            EventV2::Active(is_active) => Self::Active(is_active),
        })
    }
}

impl From<EventV1> for Incident {
    fn from(event: EventV1) -> Self {
        match event {
            EventV1::Command(command) => Self::Command(match command {
                CommandV1::Start => Command::Start,
                CommandV1::Pause => Command::Pause,
                CommandV1::Resume => Command::Resume,
                CommandV1::GoHome => Command::GoHome,
                CommandV1::Done => Command::Done,
                CommandV1::Reset => Command::Reset,
            }),
            EventV1::Algorithm(name) => Self::Algorithm(name),
            EventV1::Goal(news) => Self::Goal { leg: None, news: news.into() },
            EventV1::Restored(state) => {
                Self::Restored(state.map(|state| Box::new((*state).into())))
            }
            EventV1::SaveFailed(cause) => Self::SaveFailed(cause),
            EventV1::Shutdown => Self::Shutdown,
        }
    }
}

impl From<GoalNews> for GoalNewsV1 {
    fn from(news: GoalNews) -> Self {
        match news {
            GoalNews::NotSent => Self::NotSent,
            GoalNews::Rejected => Self::Rejected,
            GoalNews::Accepted => Self::Accepted,
            GoalNews::Succeeded => Self::Succeeded,
            GoalNews::Aborted(code) => Self::Aborted(code),
            GoalNews::Canceled => Self::Canceled,
            GoalNews::Lost => Self::Lost,
        }
    }
}

impl From<GoalNewsV1> for GoalNews {
    fn from(news: GoalNewsV1) -> Self {
        match news {
            GoalNewsV1::NotSent => Self::NotSent,
            GoalNewsV1::Rejected => Self::Rejected,
            GoalNewsV1::Accepted => Self::Accepted,
            GoalNewsV1::Succeeded => Self::Succeeded,
            GoalNewsV1::Aborted(code) => Self::Aborted(code),
            GoalNewsV1::Canceled => Self::Canceled,
            GoalNewsV1::Lost => Self::Lost,
        }
    }
}
