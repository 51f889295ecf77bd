//! Tasks as `StopTask` messages, and the topics that tell the tool of them.

use anyhow::Result;
use oasp_core::tasks::Side;
use oasp_mission::Mission;
use oasp_mission::overview::Revision;
use oasp_mission::work::assignment::Halt;
use oasp_mission::work::order::Order;
use r2r::builtin_interfaces::msg::Time;
use r2r::diagnostic_msgs::msg::KeyValue;
use r2r::oasp_planner::msg::{StopTask, StopTasks};
use r2r::std_msgs::msg::Header;
use r2r::{Node, Publisher, QosProfile};

use crate::convert;
use crate::process::{Clock, LATCHED, publish};

pub struct TaskTopics {
    clock: Clock,
    current: Publisher<StopTask>,
    interrupted: Publisher<StopTask>,
    upcoming: Publisher<StopTasks>,
    revision: Option<Revision>,
    published: Option<Vec<Halt>>,
}

impl TaskTopics {
    pub fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            clock: Clock::of(node),
            // Not latched: a tool that starts late must not work at a stop that the robot has left.
            current: node.create_publisher("current_stop", QosProfile::default())?,
            interrupted: node.create_publisher("interrupted_stop", QosProfile::default())?,
            upcoming: node.create_publisher("upcoming_stops", LATCHED)?,
            revision: None,
            published: None,
        })
    }

    pub fn announce(&self, halt: &Halt) {
        publish(&self.current, &message(halt, self.clock.stamp()));
    }

    pub fn interrupt(&self, halt: &Halt) {
        publish(&self.interrupted, &message(halt, self.clock.stamp()));
    }

    /// Only a list that has changed.
    pub fn publish_upcoming(&mut self, mission: &Mission) {
        let revision = Some(mission.revision());
        if std::mem::replace(&mut self.revision, revision) == revision {
            return;
        }
        let halts = mission.upcoming();
        if self.published.as_ref() != Some(&halts) {
            let stamp = self.clock.stamp();
            let tasks = halts.iter().map(|halt| message(halt, stamp.clone())).collect();
            let frame_id = halts.first().map(|halt| halt.frame.clone()).unwrap_or_default();
            publish(&self.upcoming, &StopTasks { header: Header { stamp, frame_id }, tasks });
            self.published = Some(halts);
        }
    }
}

fn message(halt: &Halt, stamp: Time) -> StopTask {
    let label = |(key, value): (String, String)| KeyValue { key, value };
    StopTask {
        header: Header { stamp, frame_id: halt.frame.clone() },
        row: halt.row.clone(),
        stop: halt.stop as u32,
        position: convert::point(halt.point),
        reward: halt.reward,
        id: halt.id.0,
        side: halt.side.map_or("", Side::name).to_owned(),
        load: halt.load,
        station: halt.station.clone(),
        labels: halt.labels.iter().cloned().map(label).collect(),
    }
}

/// A task of `add_tasks`.
pub fn order(StopTask { row, stop, reward, side, load, station, labels, .. }: StopTask) -> Order {
    Order {
        row,
        stop: stop as usize,
        reward,
        side,
        // A caller that gives no load sends 0.
        load: Some(load).filter(|&load| load != 0.0 && !load.is_nan()),
        work: None,
        station,
        labels: labels.into_iter().map(|KeyValue { key, value }| (key, value)).collect(),
    }
}
