//! Our geometry as ROS messages.

use oasp_core::network::Point;
use oasp_core::quaternion;
use r2r::geometry_msgs::msg as geometry;

pub fn point(point: Point) -> geometry::Point {
    geometry::Point { x: point.x, y: point.y, z: point.z }
}

pub fn pose(position: Point, yaw: f64) -> geometry::Pose {
    let [x, y, z, w] = quaternion::from_yaw(yaw);
    geometry::Pose { position: point(position), orientation: geometry::Quaternion { x, y, z, w } }
}

/// Without NUL, on which r2r panics.
pub fn text(text: &str) -> String {
    text.replace('\0', "")
}
