//! Publishes plans on a thread of its own, since a full path can be megabytes.
//!
//! Path and summary are encoded here, as for a bag. Through r2r's types each pose's frame would be
//! allocated, copied and freed, which for a large field takes longer than planning it.

use std::sync::Arc;

use anyhow::Result;
use oasp_mission::planner::planned::Planned;
use oasp_replay::messages::{Role, encode};
use r2r::Node;

use super::worker::Worker;
use crate::process::{Clock, LATCHED};

pub fn start(node: &mut Node, corners_only: bool) -> Result<Worker<Arc<Planned>>> {
    let mut raw =
        |role: Role| node.create_publisher_untyped(role.name(), role.type_name(), LATCHED);
    let (paths, summaries) = (raw(Role::Path)?, raw(Role::Summary)?);
    let clock = Clock::of(node);
    Ok(Worker::<Arc<Planned>>::start("publishing plans", move |waiting| {
        while let Ok(planned) = waiting.recv() {
            let planned = waiting.try_iter().last().unwrap_or(planned);
            let now = clock.now();
            let results = [
                paths.publish_raw(&encode::path(&planned, now.as_nanos() as u64, corners_only)),
                summaries.publish_raw(&encode::summary(&planned, now.as_nanos() as u64)),
            ];
            if let Some(error) = results.into_iter().find_map(Result::err) {
                log::error!("cannot publish plan {}: {error}", planned.number);
            }
        }
    }))
}
