//! The queue from every callback and task to the mission's thread.

use std::iter;

use anyhow::{Context, Result};
use oasp_mission::effect::Reply;
use oasp_mission::event::{Event, Incident};
use oasp_mission::parameters::Settings;
use oasp_mission::planner::what_if::{Question, WhatIf};
use oasp_mission::refusal::Refusal;
use tokio::sync::{mpsc, oneshot};

use super::run_mission::Goal;

/// What reaches the mission's thread.
pub enum Input {
    Event(Event),
    /// A message that could not be decoded.
    Unreadable {
        topic: &'static str,
        cause: String,
    },
    /// A command or a call, with the way to answer it.
    Call(Incident, Caller),
    /// A call of `compute_plan`.
    WhatIf(Box<Question>, oneshot::Sender<Result<WhatIf, Refusal>>),
    /// Parameters that are to be set, if they may be now.
    Configure(Box<Settings>, oneshot::Sender<Result<()>>),
    /// A thread that the node cannot do without has died.
    Broken(&'static str),
}

/// Who waits for a reply of the mission.
pub enum Caller {
    Service(oneshot::Sender<Reply>),
    /// A goal of `run_mission` that asks to run.
    Goal(Goal),
    /// One that was cancelled, and asks for the pause.
    CancelledGoal(Goal),
    /// Keeps the place of a goal that was cancelled before its reply.
    Nobody,
}

pub const SHUTTING_DOWN: &str = "the node is shutting down";

pub type Inbox = mpsc::Sender<Input>;

/// Sends the input that `question` makes, and waits for the mission's answer.
pub async fn ask<T>(inbox: Inbox, question: impl FnOnce(oneshot::Sender<T>) -> Input) -> Result<T> {
    let (caller, answer) = oneshot::channel();
    let _ = inbox.send(question(caller)).await;
    answer.await.ok().context(SHUTTING_DOWN)
}

/// Nobody listens once the node is shutting down, and that is no error.
pub async fn tell(inbox: &Inbox, incident: Incident) {
    let _ = inbox.send(Input::Event(Event::Incident(incident))).await;
}

/// `first`, and the inputs that wait behind it now. Their ticks become one, which comes last: a
/// thread that has fallen behind must not call a pose stale while a newer one waits.
pub fn with_waiting(
    first: Input,
    inputs: &mut mpsc::Receiver<Input>,
) -> impl Iterator<Item = Input> {
    let count = inputs.len();
    let mut all = iter::once(first).chain(iter::from_fn(|| inputs.try_recv().ok()).take(count));
    let mut tick = None;
    iter::from_fn(move || {
        loop {
            match all.next() {
                Some(input @ Input::Event(Event::Tick)) => tick = Some(input),
                other => return other.or_else(|| tick.take()),
            }
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const TICK: Input = Input::Event(Event::Tick);

    fn names(inputs: impl Iterator<Item = Input>) -> Vec<&'static str> {
        inputs.map(|input| if let Input::Broken(name) = input { name } else { "tick" }).collect()
    }

    #[test]
    fn ticks_wait_for_all_that_has_arrived_but_not_for_what_comes_later() {
        let (inbox, mut inputs) = mpsc::channel(8);
        for input in [Input::Broken("a"), TICK, Input::Broken("b")] {
            assert!(inbox.try_send(input).is_ok());
        }
        let waiting = with_waiting(TICK, &mut inputs);
        assert!(inbox.try_send(Input::Broken("later")).is_ok());
        assert_eq!(names(waiting), ["a", "b", "tick"]);

        let later = with_waiting(inputs.try_recv().unwrap(), &mut inputs);
        assert_eq!(names(later), ["later"]);
    }
}
