//! The thread that spins the node and turns messages into events.
//!
//! Messages arrive as bytes and are decoded as those of a bag are, so that a replay sees the same.

use std::iter;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread::JoinHandle;
use std::time::Duration;

use anyhow::Result;
use futures::StreamExt;
use futures::stream::BoxStream;
use oasp_mission::event::{Event, TICK_S};
use oasp_replay::messages::Role;
use oasp_replay::messages::decode::{Decoded, decode};
use r2r::{Node, QosProfile};

use super::inbox::{Inbox, Input};
use crate::listener::Listener;
use crate::process::{Clock, LATCHED, Pacer, try_next};
use crate::remapping;

const SPIN: Duration = Duration::from_millis(10);

struct Topics {
    transforms: [(Role, BoxStream<'static, Vec<u8>>); 2],
    listeners: [Listener; 5],
}

/// The thread runs until the inbox is closed. When it ends, the node has left the ROS graph.
pub fn start(mut node: Node, inbox: Inbox) -> Result<JoinHandle<()>> {
    let mut topics = Topics::new(&mut node)?;
    Ok(std::thread::spawn(move || {
        if catch_unwind(AssertUnwindSafe(|| topics.spin(&mut node, &inbox))).is_err() {
            let _ = inbox.blocking_send(Input::Broken("receiving"));
        }
    }))
}

impl Topics {
    fn new(node: &mut Node) -> Result<Self> {
        let updates = remapping::resolve_for(node, Role::Grid.name())? + "_updates";
        let mut tf = |role: Role, qos: QosProfile| -> Result<_> {
            let topic = format!("/{}", role.name());
            Ok((role, node.subscribe_raw(&topic, role.type_name(), qos.keep_last(100))?.boxed()))
        };
        Ok(Self {
            transforms: [tf(Role::Tf, QosProfile::sensor_data())?, tf(Role::TfStatic, LATCHED)?],
            listeners: [
                Listener::new(node, Role::Budget, Role::Budget.name())?,
                Listener::new(node, Role::Battery, Role::Battery.name())?,
                Listener::new(node, Role::LoadLevel, Role::LoadLevel.name())?,
                Listener::new(node, Role::Grid, Role::Grid.name())?,
                Listener::new(node, Role::GridUpdate, &updates)?,
            ],
        })
    }

    fn spin(&mut self, node: &mut Node, inbox: &Inbox) {
        let mut last_tick = Pacer::new(&Clock::of(node));
        loop {
            node.spin_once(SPIN);
            let since_tick = last_tick.elapsed().as_secs_f64();
            let mut inputs = self.take(node);
            // A tick lets waiting messages go first, but not for ever.
            if since_tick >= TICK_S * if inputs.is_empty() { 1.0 } else { 2.0 } {
                last_tick.restart();
                inputs.push(Input::Event(Event::Tick));
            }
            if inputs.into_iter().any(|input| inbox.blocking_send(input).is_err()) {
                return;
            }
        }
    }

    fn take(&mut self, node: &mut Node) -> Vec<Input> {
        let mut inputs = Vec::new();
        for (role, messages) in &mut self.transforms {
            inputs.extend(iter::from_fn(|| try_next(messages)).map(|cdr| input(*role, &cdr)));
        }
        for listener in &mut self.listeners {
            inputs.extend(listener.take(node).into_iter().map(|cdr| input(listener.role, &cdr)));
        }
        inputs
    }
}

fn input(role: Role, cdr: &[u8]) -> Input {
    match decode(role, cdr) {
        Ok(Decoded::Event(event)) => Input::Event(event),
        Ok(_) => unreachable!("the node subscribes only to topics whose messages are events"),
        Err(cause) => Input::Unreadable { topic: role.name(), cause: format!("{cause:#}") },
    }
}
