//! The queue from every callback and task to the mission's thread.

use anyhow::{Context, Result};
use oasp_mission::event::{Command, Event, Incident};
use oasp_mission::parameters::Settings;
use tokio::sync::{mpsc, oneshot};

/// What reaches the mission's thread.
pub enum Input {
    Event(Event),
    /// A message that could not be decoded.
    Unreadable {
        topic: &'static str,
        cause: String,
    },
    /// With the way to answer it.
    Call(Command, oneshot::Sender<(bool, String)>),
    /// Parameters that are to be set, if they may be now.
    Configure(Box<Settings>, oneshot::Sender<Result<()>>),
    /// A thread that the node cannot do without has died.
    Broken(&'static str),
}

pub type Inbox = mpsc::Sender<Input>;

/// Sends the input that `question` makes, and waits for the mission's answer.
pub async fn ask<T>(inbox: Inbox, question: impl FnOnce(oneshot::Sender<T>) -> Input) -> Result<T> {
    let (caller, answer) = oneshot::channel();
    let _ = inbox.send(question(caller)).await;
    answer.await.ok().context("the node is shutting down")
}

/// Nobody listens once the node is shutting down, and that is no error.
pub async fn tell(inbox: &Inbox, incident: Incident) {
    let _ = inbox.send(Input::Event(Event::Incident(incident))).await;
}
