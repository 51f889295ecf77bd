//! A `nav_msgs/Path` as it goes on the wire (little-endian CDR).
//!
//! Through r2r's types, each pose's frame is allocated, copied and freed on the way, and for a
//! large field that takes longer than planning it.

use r2r::geometry_msgs::msg::Pose;
use r2r::std_msgs::msg::Header;

use crate::ros::convert;
use crate::route::Waypoint;

/// Names the encoding. Alignment counts from its end.
const ENCAPSULATION: [u8; 4] = [0, 1, 0, 0];

/// Writes over `bytes`. Every pose gets the path's header.
pub fn write(bytes: &mut Vec<u8>, header: &Header, waypoints: &[Waypoint]) {
    let frame = header.frame_id.as_bytes();
    let frame_length = (frame.len() as u32 + 1).to_le_bytes();
    let (seconds, nanoseconds) = (header.stamp.sec.to_le_bytes(), header.stamp.nanosec.to_le_bytes());
    let header = [&seconds[..], &nanoseconds, &frame_length, frame, &[0]].concat();
    bytes.clear();
    bytes.extend(ENCAPSULATION);
    bytes.extend(&header);
    align(bytes, 4);
    bytes.extend((waypoints.len() as u32).to_le_bytes());
    for waypoint in waypoints {
        let Pose { position: at, orientation: turn } = convert::pose(waypoint.point, waypoint.yaw);
        bytes.extend(&header);
        align(bytes, 8);
        bytes.extend([at.x, at.y, at.z, turn.x, turn.y, turn.z, turn.w].map(f64::to_le_bytes).as_flattened());
    }
}

fn align(bytes: &mut Vec<u8>, size: usize) {
    bytes.resize(ENCAPSULATION.len() + (bytes.len() - ENCAPSULATION.len()).next_multiple_of(size), 0);
}
