//! Orientations as ROS messages hold them.

/// The rotation by `yaw` radians about the z axis, as x, y, z, w.
pub fn from_yaw(yaw: f64) -> [f64; 4] {
    let (z, w) = (yaw / 2.0).sin_cos();
    [0.0, 0.0, z, w]
}
