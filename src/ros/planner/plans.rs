//! Publishes plans on a thread of its own, since a full path can be megabytes.

use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;

use anyhow::Result;
use r2r::Node;
use r2r::oasp_planner::msg::PlanSummary;
use r2r::std_msgs::msg::Header;

use super::markers::markers;
use super::path_bytes;
use crate::mission::effect::Planned;
use crate::mission::settings::Settings;
use crate::mission::summary::Summary;
use crate::ros::process::{Clock, LATCHED};

pub struct PlanPublisher {
    plans: mpsc::Sender<Arc<Planned>>,
    thread: JoinHandle<()>,
}

impl PlanPublisher {
    pub fn new(node: &mut Node, settings: &Settings) -> Result<Self> {
        let paths = node.create_publisher_untyped("planned_path", "nav_msgs/msg/Path", LATCHED)?;
        let summaries = node.create_publisher("plan_summary", LATCHED)?;
        let marker_arrays = node.create_publisher("plan_markers", LATCHED)?;
        let (clock, corners_only) = (Clock::of(node), settings.corners_only);
        let (plans, waiting) = mpsc::channel::<Arc<Planned>>();
        let thread = std::thread::spawn(move || {
            let mut path = Vec::new();
            while let Ok(planned) = waiting.recv() {
                let planned = waiting.try_iter().last().unwrap_or(planned);
                let header = Header { stamp: clock.stamp(), frame_id: planned.scene.field.frame.clone() };
                path_bytes::write(&mut path, &header, &planned.waypoints(corners_only));
                let results = [
                    paths.publish_raw(&path),
                    summaries.publish(&summary(&header, &planned)),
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

fn summary(header: &Header, planned: &Planned) -> PlanSummary {
    let summary = Summary::from(planned);
    PlanSummary {
        header: header.clone(),
        plan_number: summary.plan_number,
        reason: summary.reason,
        note: summary.note,
        algorithm: summary.algorithm,
        unit: summary.unit,
        budget: summary.budget,
        cost: summary.cost,
        reward: summary.reward,
        total_reward: summary.total_reward,
        upper_bound: summary.upper_bound,
        optimal: summary.optimal,
        time_limited: summary.time_limited,
        depths: summary.depths,
        rows_entered: summary.rows_entered,
        solve_seconds: summary.solve_seconds,
        metres: summary.metres,
        watt_hours: summary.watt_hours,
        minutes: summary.minutes,
        shortfall: summary.shortfall,
        grid_digest: summary.grid_digest,
        situation: summary.situation,
        adjusted: summary.adjusted,
    }
}
