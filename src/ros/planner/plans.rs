//! Publishes plans on a thread of its own, since a full path can be megabytes.
//!
//! Path and summary are encoded here, as for a bag. Through r2r's types each pose's frame would be
//! allocated, copied and freed, which for a large field takes longer than planning it.

use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;

use anyhow::Result;
use oasp_mission::parameters::Settings;
use oasp_mission::planner::planned::Planned;
use oasp_replay::messages::encode;
use oasp_replay::messages::summary::Summary;
use r2r::Node;
use r2r::std_msgs::msg::Header;

use super::markers::markers;
use crate::process::{Clock, LATCHED};

pub struct PlanPublisher {
    plans: mpsc::Sender<Arc<Planned>>,
    thread: JoinHandle<()>,
}

impl PlanPublisher {
    pub fn new(node: &mut Node, settings: &Settings) -> Result<Self> {
        let paths = node.create_publisher_untyped("planned_path", "nav_msgs/msg/Path", LATCHED)?;
        let summaries =
            node.create_publisher_untyped("plan_summary", "oasp_planner/msg/PlanSummary", LATCHED)?;
        let marker_arrays = node.create_publisher("plan_markers", LATCHED)?;
        let (clock, corners_only) = (Clock::of(node), settings.corners_only);
        let (plans, waiting) = mpsc::channel::<Arc<Planned>>();
        let thread = std::thread::spawn(move || {
            while let Ok(planned) = waiting.recv() {
                let planned = waiting.try_iter().last().unwrap_or(planned);
                let (now, frame) = (clock.now(), &planned.map.site.frame);
                let encoded = encode::Header { time_ns: now.as_nanos() as u64, frame };
                let header =
                    Header { stamp: r2r::Clock::to_builtin_time(&now), frame_id: frame.clone() };
                let results = [
                    paths.publish_raw(&encode::path(encoded, &planned.waypoints(corners_only))),
                    summaries.publish_raw(&encode::summary(encoded, &Summary::from(&*planned))),
                    marker_arrays.publish(&markers(&header, &planned)),
                ];
                if let Some(error) = results.into_iter().find_map(Result::err) {
                    log::error!("cannot publish plan {}: {error}", planned.number);
                }
            }
        });
        Ok(Self { plans, thread })
    }

    pub fn publish(&self, planned: Arc<Planned>) {
        let _ = self.plans.send(planned);
    }

    pub fn finish(self) {
        drop(self.plans);
        let _ = self.thread.join();
    }
}
