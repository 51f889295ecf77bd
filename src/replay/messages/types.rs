//! Message definitions, field for field. CDR has no names, so only order and types count.

use std::ffi::CStr;

use serde::{Deserialize, Deserializer, Serialize};

/// `builtin_interfaces/Time`
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Time {
    pub sec: i32,
    pub nanosec: u32,
}

/// `std_msgs/Header`, with a borrowed frame to write and a [`Text`] to read.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Header<Frame = Text> {
    pub stamp: Time,
    pub frame_id: Frame,
}

impl<'a> Header<&'a str> {
    pub fn new(time_ns: u64, frame_id: &'a str) -> Self {
        let sec = i32::try_from(time_ns / 1_000_000_000).unwrap_or(i32::MAX);
        Self { stamp: Time { sec, nanosec: (time_ns % 1_000_000_000) as u32 }, frame_id }
    }
}

/// `geometry_msgs/Pose`, and `geometry_msgs/Transform`, which has the same layout.
#[derive(Serialize, Deserialize)]
pub struct Pose {
    pub position: [f64; 3],
    pub orientation: [f64; 4],
}

/// `geometry_msgs/TransformStamped`
#[derive(Deserialize)]
pub struct TransformStamped {
    pub header: Header,
    pub child_frame_id: Text,
    pub transform: Pose,
}

/// `nav_msgs/OccupancyGrid` up to its cells.
#[derive(Deserialize)]
pub struct OccupancyGridStart {
    pub header: Header,
    _map_load_time: Time,
    pub resolution: f32,
    pub width: u32,
    pub height: u32,
    pub origin: Pose,
}

/// `map_msgs/OccupancyGridUpdate` up to its cells.
#[derive(Deserialize)]
pub struct OccupancyGridUpdateStart {
    _header: Header,
    pub x: i32,
    pub y: i32,
    pub width: u32,
    pub height: u32,
}

/// `sensor_msgs/BatteryState`. It is read to its end to notice an older layout, whose percentage
/// lies elsewhere.
#[derive(Deserialize)]
pub struct BatteryState {
    _header: Header,
    pub voltage: f32,
    _temperature: f32,
    pub current: f32,
    pub charge: f32,
    pub capacity: f32,
    pub design_capacity: f32,
    pub percentage: f32,
    pub power_supply_status: u8,
    _health_and_technology: [u8; 2],
    #[serde(deserialize_with = "flag")]
    pub present: bool,
    _cell_voltage: Vec<f32>,
    _cell_temperature: Vec<f32>,
    _location: Text,
    _serial_number: Text,
}

/// A ROS `string`. A C++ publisher may put any bytes in one, which must not cost the message.
#[derive(Deserialize)]
pub struct Text(#[serde(deserialize_with = "text")] pub String);

pub fn text<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    let bytes = <&[u8]>::deserialize(deserializer)?;
    // It ends at its first NUL, as in C. r2r would panic on publishing one.
    let bytes = CStr::from_bytes_until_nul(bytes).map_or(bytes, CStr::to_bytes);
    Ok(String::from_utf8_lossy(bytes).into_owned())
}

pub fn texts<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    let texts = Vec::<Text>::deserialize(deserializer)?;
    Ok(texts.into_iter().map(|text| text.0).collect())
}

pub fn flag<'de, D: Deserializer<'de>>(deserializer: D) -> Result<bool, D::Error> {
    Ok(u8::deserialize(deserializer)? != 0)
}

#[cfg(test)]
mod tests {
    use super::Text;
    use crate::messages::cdr;

    #[test]
    fn a_string_ends_at_its_first_nul() {
        assert_eq!(cdr::read::<Text>(&cdr::write(&"map\0rest")).unwrap().0, "map");
    }
}
