//! A plan as the messages that the node publishes.

use oasp_core::path::Waypoint;
use oasp_core::quaternion;
use oasp_mission::planner::planned::Planned;
use serde::{Serialize, Serializer};

use super::cdr;
use super::summary::Summary;
use super::types::{Header, Pose};

/// A `nav_msgs/Path`.
pub fn path(planned: &Planned, time_ns: u64, corners_only: bool) -> Vec<u8> {
    let header = Header::new(time_ns, &planned.map.site.frame);
    cdr::write(&(header, Poses { header, waypoints: &planned.waypoints(corners_only) }))
}

/// An `oasp_planner/PlanSummary`.
pub fn summary(planned: &Planned, time_ns: u64) -> Vec<u8> {
    cdr::write(&(Header::new(time_ns, &planned.map.site.frame), Summary::from(planned)))
}

/// Makes each `geometry_msgs/PoseStamped` as it is written, since a list of them would be megabytes.
struct Poses<'a> {
    header: Header<&'a str>,
    waypoints: &'a [Waypoint],
}

impl Serialize for Poses<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.waypoints.iter().map(|Waypoint { point, yaw, .. }| {
            let orientation = quaternion::from_yaw(*yaw);
            (self.header, Pose { position: (*point).into(), orientation })
        }))
    }
}
