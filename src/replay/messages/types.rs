//! Message definitions, field for field. CDR has no names, so only order and types count.

use serde::{Deserialize, Deserializer, Serialize};

use crate::messages::summary::Summary;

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

/// `geometry_msgs/Pose`, and `geometry_msgs/Transform`, which has the same layout.
#[derive(Serialize, Deserialize)]
pub struct Pose {
    pub position: [f64; 3],
    pub orientation: [f64; 4],
}

/// `geometry_msgs/PoseStamped`
#[derive(Serialize)]
pub struct PoseStamped<'a> {
    pub header: Header<&'a str>,
    pub pose: Pose,
}

/// `geometry_msgs/TransformStamped`
#[derive(Deserialize)]
pub struct TransformStamped {
    pub header: Header,
    pub child_frame_id: Text,
    pub transform: Pose,
}

/// `nav_msgs/OccupancyGrid` up to its cells, which are copied in one piece.
#[derive(Deserialize)]
pub struct OccupancyGridStart {
    pub header: Header,
    _map_load_time: Time,
    pub resolution: f32,
    pub width: u32,
    pub height: u32,
    pub origin: Pose,
    pub cell_count: u32,
}

/// `map_msgs/OccupancyGridUpdate`
#[derive(Deserialize)]
pub struct OccupancyGridUpdate {
    _header: Header,
    pub x: i32,
    pub y: i32,
    pub width: u32,
    pub height: u32,
    pub data: Vec<i8>,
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

/// `msg/PlanSummary.msg`
#[derive(Serialize, Deserialize)]
pub struct PlanSummary<Frame = Text> {
    pub header: Header<Frame>,
    #[serde(with = "SummaryFields")]
    pub summary: Summary,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Summary")]
struct SummaryFields {
    plan_number: u32,
    #[serde(deserialize_with = "text")]
    reason: String,
    #[serde(deserialize_with = "text")]
    note: String,
    #[serde(deserialize_with = "text")]
    algorithm: String,
    #[serde(deserialize_with = "text")]
    unit: String,
    budget: f64,
    cost: f64,
    reward: f64,
    total_reward: f64,
    upper_bound: f64,
    #[serde(deserialize_with = "flag")]
    optimal: bool,
    #[serde(deserialize_with = "flag")]
    time_limited: bool,
    depths: Vec<u32>,
    #[serde(deserialize_with = "texts")]
    rows_entered: Vec<String>,
    solve_seconds: f64,
    metres: f64,
    watt_hours: f64,
    minutes: f64,
    shortfall: f64,
    #[serde(deserialize_with = "text")]
    grid_digest: String,
    #[serde(deserialize_with = "text")]
    situation: String,
    #[serde(deserialize_with = "flag")]
    adjusted: bool,
}

/// A ROS `string`. A C++ publisher may put any bytes in one, which must not cost the message.
#[derive(Deserialize)]
pub struct Text(#[serde(deserialize_with = "text")] pub String);

fn text<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    let bytes = <&[u8]>::deserialize(deserializer)?;
    Ok(String::from_utf8_lossy(bytes.strip_suffix(&[0]).unwrap_or(bytes)).into_owned())
}

fn texts<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    let texts = Vec::<Text>::deserialize(deserializer)?;
    Ok(texts.into_iter().map(|text| text.0).collect())
}

fn flag<'de, D: Deserializer<'de>>(deserializer: D) -> Result<bool, D::Error> {
    Ok(u8::deserialize(deserializer)? != 0)
}
