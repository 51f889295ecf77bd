//! The services of a managed node, and the bond by which Nav2's lifecycle manager knows that it lives.

use std::time::{Duration, SystemTime};

use anyhow::Result;
use futures::StreamExt;
use oasp_mission::event::Incident;
use oasp_mission::lifecycle::{State, TRANSITIONS, Transition};
use r2r::lifecycle_msgs::msg::{self, TransitionDescription, TransitionEvent};
use r2r::lifecycle_msgs::srv::{
    ChangeState, GetAvailableStates, GetAvailableTransitions, GetState,
};
use r2r::{Node, Publisher, QosProfile};
use tokio::sync::watch;

use super::inbox::{Inbox, tell};
use crate::process::{answer, serve_with};

/// Both as Nav2's servers have them.
const HEARTBEAT_PERIOD: Duration = Duration::from_millis(100);
const HEARTBEAT_TIMEOUT_S: f32 = 4.0;

pub fn serve(node: &mut Node, autostart: bool, inbox: Inbox) -> Result<()> {
    let (current, seen) =
        watch::channel(if autostart { State::Active } else { State::Unconfigured });
    let latest = seen.clone();
    serve_with::<GetState::Service>(node, "~/get_state", move |_| GetState::Response {
        current_state: state(*latest.borrow()),
    })?;
    serve_with::<GetAvailableStates::Service>(node, "~/get_available_states", |_| {
        GetAvailableStates::Response {
            available_states: State::ALL.iter().copied().map(state).collect(),
        }
    })?;
    let available = move |_: &_| listing(seen.borrow().transitions());
    serve_with::<GetAvailableTransitions::Service>(node, "~/get_available_transitions", available)?;
    let graph = |_: &_| listing(TRANSITIONS);
    serve_with::<GetAvailableTransitions::Service>(node, "~/get_transition_graph", graph)?;

    let mut calls = node
        .create_service::<ChangeState::Service>("~/change_state", QosProfile::services_default())?;
    let events =
        node.create_publisher::<TransitionEvent>("~/transition_event", QosProfile::default())?;
    let mut bond = Bond {
        publisher: node.create_publisher("bond", QosProfile::default())?,
        id: node.name()?,
        instance: None,
    };
    tokio::spawn(async move {
        loop {
            let Ok(call) = tokio::time::timeout(HEARTBEAT_PERIOD, calls.next()).await else {
                bond.beat(true);
                continue;
            };
            let Some(call) = call else { return };
            let (asked, from) = (&call.message.transition, *current.borrow());
            let found = from.steps(asked.id, &asked.label);
            if let Some([begin, end]) = found {
                current.send_replace(begin.to);
                let _ = events.publish(&event(begin));
                let is_active = end.to == State::Active;
                if is_active != (from == State::Active) {
                    tell(&inbox, Incident::Active(is_active)).await;
                }
                bond.set_active(is_active);
                current.send_replace(end.to);
                log::info!("{}: the node is {}", begin.label, end.to.label());
                let _ = events.publish(&event(end));
            } else {
                let advice = if autostart {
                    "; under a lifecycle manager, set autostart to false"
                } else {
                    ""
                };
                log::warn!(
                    "refused a lifecycle transition, because it is not possible while the node is {}{advice}",
                    from.label()
                );
            }
            answer(call, ChangeState::Response { success: found.is_some() });
        }
    });
    Ok(())
}

/// Our side of it. It is made anew with each activation, and a node that starts by itself has none.
struct Bond {
    publisher: Publisher<r2r::bond::msg::Status>,
    id: String,
    instance: Option<String>,
}

impl Bond {
    fn set_active(&mut self, is_active: bool) {
        self.beat(false);
        let nanoseconds = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        self.instance = is_active.then(|| format!("{}-{nanoseconds}", std::process::id()));
    }

    fn beat(&self, active: bool) {
        let Some(instance_id) = self.instance.clone() else { return };
        let status = r2r::bond::msg::Status {
            id: self.id.clone(),
            instance_id,
            active,
            heartbeat_timeout: HEARTBEAT_TIMEOUT_S,
            heartbeat_period: HEARTBEAT_PERIOD.as_secs_f32(),
            ..Default::default()
        };
        if let Err(error) = self.publisher.publish(&status) {
            log::debug!("cannot publish the bond: {error}");
        }
    }
}

fn state(state: State) -> msg::State {
    msg::State { id: state as u8, label: state.label().to_owned() }
}

fn listing(steps: impl IntoIterator<Item = Transition>) -> GetAvailableTransitions::Response {
    let available_transitions = steps.into_iter().map(describe).collect();
    GetAvailableTransitions::Response { available_transitions }
}

fn event(step: Transition) -> TransitionEvent {
    let TransitionDescription { transition, start_state, goal_state } = describe(step);
    TransitionEvent { transition, start_state, goal_state, ..Default::default() }
}

fn describe(Transition { id, label, from, to }: Transition) -> TransitionDescription {
    TransitionDescription {
        transition: msg::Transition { id, label: label.to_owned() },
        start_state: state(from),
        goal_state: state(to),
    }
}
