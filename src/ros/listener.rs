//! Hears a topic's publishers whatever their quality of service, each message once and in order.
//!
//! No single subscription can: a latched message reaches only a transient-local one, a large one
//! arrives safely only on a reliable one, and a best-effort publisher reaches only a best-effort
//! one. So there is a subscription for each kind of publisher present, and copies are dropped.

use std::collections::VecDeque;
use std::pin::Pin;
use std::time::{Duration, Instant};

use anyhow::Result;
use futures::stream::{BoxStream, Peekable};
use futures::{FutureExt, StreamExt};
use oasp_replay::messages::Role;
use r2r::qos::{DurabilityPolicy, ReliabilityPolicy};
use r2r::{Node, QosProfile};
use twox_hash::XxHash64;

use crate::process::{LATCHED, try_next};

const DEPTH: usize = 20;
/// How long a message's copies may trail it, and a subscription outlives its last publisher.
const LINGER: Duration = Duration::from_secs(5);
/// How often to look for publishers that no subscription hears yet.
const LOOK_PERIOD: Duration = Duration::from_millis(50);
const MAX_REMEMBERED: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
struct QosClass {
    reliable: bool,
    latched: bool,
}

pub struct Listener {
    pub role: Role,
    topic: String,
    resolved: String,
    /// The first is always there, so that its kind of publisher is heard from its first message.
    subscriptions: Vec<Subscription>,
    received: VecDeque<Received>,
    count: u64,
    /// The publishers that the last look found.
    publishers: Vec<Vec<u8>>,
    looked_at: Instant,
}

struct Subscription {
    kind: QosClass,
    messages: Peekable<BoxStream<'static, Vec<u8>>>,
    /// The number of the last message that it delivered, first or as a copy.
    reached: u64,
    needed_at: Instant,
}

impl Subscription {
    fn has_message(&mut self) -> bool {
        Pin::new(&mut self.messages).peek().now_or_never().flatten().is_some()
    }
}

struct Received {
    number: u64,
    /// Tells the message's copies from other messages.
    fingerprint: u64,
    at: Instant,
}

impl Listener {
    pub fn new(node: &mut Node, role: Role, topic: &str) -> Result<Self> {
        let mut listener = Self {
            role,
            topic: topic.to_owned(),
            resolved: super::remapping::resolve_for(node, topic)?,
            subscriptions: Vec::new(),
            received: VecDeque::new(),
            count: 0,
            publishers: Vec::new(),
            looked_at: Instant::now(),
        };
        // The usual kind of publisher: ROS's default, or for the battery that of a sensor.
        listener.subscribe(node, QosClass { reliable: role != Role::Battery, latched: false })?;
        Ok(listener)
    }

    /// What has arrived, as CDR. Call it after every spin: r2r drops the newest once ten are waiting.
    pub fn take(&mut self, node: &mut Node) -> Vec<Vec<u8>> {
        // No message is taken without a look just before it. So a publisher that a later look
        // finds has sent none of those taken so far, however soon after them it came.
        if (self.subscriptions.iter_mut().any(Subscription::has_message)
            || self.looked_at.elapsed() >= LOOK_PERIOD)
            && let Err(error) = self.match_publishers(node)
        {
            log::warn!("cannot look up the publishers of {}: {error:#}", self.topic);
        }
        let mut fresh = Vec::new();
        for subscription in &mut self.subscriptions {
            while let Some(message) = try_next(&mut subscription.messages) {
                while self.received.len() >= MAX_REMEMBERED
                    || self.received.front().is_some_and(|heard| heard.at.elapsed() > LINGER)
                {
                    self.received.pop_front();
                }
                // A copy is one that another subscription delivered since this one last did. So a
                // publisher's A, B, A stay three messages.
                let fingerprint = XxHash64::oneshot(0, &message);
                let seen = self.received.partition_point(|it| it.number <= subscription.reached);
                let mut missed = self.received.range(seen..);
                if let Some(original) = missed.find(|heard| heard.fingerprint == fingerprint) {
                    subscription.reached = original.number;
                } else {
                    self.count += 1;
                    subscription.reached = self.count;
                    let heard = Received { number: self.count, fingerprint, at: Instant::now() };
                    self.received.push_back(heard);
                    fresh.push(message);
                }
            }
        }
        fresh
    }

    fn match_publishers(&mut self, node: &mut Node) -> Result<()> {
        self.looked_at = Instant::now();
        let publishers = node.get_publishers_info_by_topic(&self.resolved, false)?;
        for publisher in &publishers {
            let kind = QosClass {
                reliable: publisher.qos_profile.reliability == ReliabilityPolicy::Reliable,
                latched: publisher.qos_profile.durability == DurabilityPolicy::TransientLocal,
            };
            let Some(subscription) =
                self.subscriptions.iter_mut().find(|subscription| subscription.kind == kind)
            else {
                self.subscribe(node, kind)?;
                continue;
            };
            subscription.needed_at = Instant::now();
            // What a newcomer says is no copy of what was heard before it came, even if it is the same.
            if !self.publishers.iter().any(|known| *known == publisher.endpoint_gid) {
                subscription.reached = self.count;
            }
        }
        self.publishers =
            publishers.iter().map(|publisher| publisher.endpoint_gid.to_vec()).collect();
        self.subscriptions[0].needed_at = Instant::now();
        self.subscriptions.retain(|subscription| subscription.needed_at.elapsed() < LINGER);
        Ok(())
    }

    fn subscribe(&mut self, node: &mut Node, kind: QosClass) -> Result<()> {
        // Of a publisher's history, only the last message counts.
        let qos = if kind.latched { LATCHED } else { QosProfile::default().keep_last(DEPTH) };
        let qos = if kind.reliable { qos } else { qos.best_effort() };
        let messages = node.subscribe_raw(&self.topic, self.role.type_name(), qos)?;
        self.subscriptions.push(Subscription {
            kind,
            messages: messages.boxed().peekable(),
            reached: self.count,
            needed_at: Instant::now(),
        });
        Ok(())
    }
}
