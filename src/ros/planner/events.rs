//! `mission_events`: every incident as JSON, so that a bag holds all that a replay needs.

use anyhow::Result;
use oasp_core::units::Seconds;
use oasp_mission::event::Incident;
use oasp_mission::formats::mission_events;
use r2r::std_msgs::msg::String as Text;
use r2r::{Node, Publisher};

use crate::process::{LATCHED, publish};

/// A recorder gets so many of the events from before it had found the node.
const EVENTS_KEPT: usize = 100;

pub struct EventLog {
    publisher: Publisher<Text>,
    /// The records of the parameters and of the task file. A replay can do nothing without them, so
    /// they are published again, unchanged, before they drop out of those that are kept.
    lasting: [Option<Text>; 2],
    /// How many events have been published since the older of those two.
    age: usize,
}

impl EventLog {
    pub fn new(node: &mut Node) -> Result<Self> {
        let publisher = node.create_publisher("mission_events", LATCHED.keep_last(EVENTS_KEPT))?;
        Ok(Self { publisher, lasting: [None, None], age: 0 })
    }

    pub fn record(&mut self, incident: &Incident, time: Seconds) {
        let text = Text { data: mission_events::to_json(incident, time) };
        publish(&self.publisher, &text);
        match incident {
            Incident::Configured(_) => self.lasting[0] = Some(text),
            Incident::TaskFile(orders) if !orders.is_empty() => self.lasting[1] = Some(text),
            _ => {}
        }
        self.age += 1;
        if self.age + self.lasting.len() >= EVENTS_KEPT {
            self.lasting.iter().flatten().for_each(|text| publish(&self.publisher, text));
            self.age = self.lasting.len();
        }
    }
}
