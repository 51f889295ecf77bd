//! A plan as the messages that the node publishes.

use oasp_core::path::Waypoint;
use oasp_core::quaternion;
use serde::{Serialize, Serializer};

use super::cdr;
use super::summary::Summary;
use super::types::{self, PlanSummary, Pose, PoseStamped, Time};

/// When a message is sent, and the frame of its poses.
#[derive(Clone, Copy)]
pub struct Header<'a> {
    pub time_ns: u64,
    pub frame: &'a str,
}

impl<'a> From<Header<'a>> for types::Header<&'a str> {
    fn from(Header { time_ns, frame }: Header<'a>) -> Self {
        let sec = i32::try_from(time_ns / 1_000_000_000).unwrap_or(i32::MAX);
        let nanosec = (time_ns % 1_000_000_000) as u32;
        Self { stamp: Time { sec, nanosec }, frame_id: frame }
    }
}

/// A `nav_msgs/Path`.
pub fn path(header: Header, waypoints: &[Waypoint]) -> Vec<u8> {
    let header = header.into();
    cdr::write(&(header, Poses { header, waypoints }))
}

/// An `oasp_planner/PlanSummary`.
pub fn summary(header: Header, summary: &Summary) -> Vec<u8> {
    cdr::write(&PlanSummary { header: header.into(), summary: summary.clone() })
}

/// Makes each pose as it is written, since a list of them would be megabytes.
struct Poses<'a> {
    header: types::Header<&'a str>,
    waypoints: &'a [Waypoint],
}

impl Serialize for Poses<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.waypoints.iter().map(|Waypoint { point, yaw, .. }| {
            let pose = Pose {
                position: [point.x, point.y, point.z],
                orientation: quaternion::from_yaw(*yaw),
            };
            PoseStamped { header: self.header, pose }
        }))
    }
}
