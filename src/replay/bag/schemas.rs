//! Message definitions in MCAP's `ros2msg` form, with which a viewer needs no ROS packages.

/// The fields of each type; a semicolon stands for a line break.
const STANDARD: [(&str, &str); 18] = [
    ("builtin_interfaces/Time", "int32 sec;uint32 nanosec"),
    ("std_msgs/Header", "builtin_interfaces/Time stamp;string frame_id"),
    ("std_msgs/Float64", "float64 data"),
    ("std_msgs/String", "string data"),
    ("rosgraph_msgs/Clock", "builtin_interfaces/Time clock"),
    ("geometry_msgs/Point", "float64 x;float64 y;float64 z"),
    ("geometry_msgs/Vector3", "float64 x;float64 y;float64 z"),
    ("geometry_msgs/Quaternion", "float64 x;float64 y;float64 z;float64 w"),
    ("geometry_msgs/Pose", "geometry_msgs/Point position;geometry_msgs/Quaternion orientation"),
    ("geometry_msgs/PoseStamped", "std_msgs/Header header;geometry_msgs/Pose pose"),
    (
        "geometry_msgs/Transform",
        "geometry_msgs/Vector3 translation;geometry_msgs/Quaternion rotation",
    ),
    (
        "geometry_msgs/TransformStamped",
        "std_msgs/Header header;string child_frame_id;geometry_msgs/Transform transform",
    ),
    ("tf2_msgs/TFMessage", "geometry_msgs/TransformStamped[] transforms"),
    ("nav_msgs/Path", "std_msgs/Header header;geometry_msgs/PoseStamped[] poses"),
    (
        "nav_msgs/MapMetaData",
        "builtin_interfaces/Time map_load_time;float32 resolution;uint32 width;uint32 height;geometry_msgs/Pose origin",
    ),
    ("nav_msgs/OccupancyGrid", "std_msgs/Header header;nav_msgs/MapMetaData info;int8[] data"),
    (
        "map_msgs/OccupancyGridUpdate",
        "std_msgs/Header header;int32 x;int32 y;uint32 width;uint32 height;int8[] data",
    ),
    (
        "sensor_msgs/BatteryState",
        "std_msgs/Header header;float32 voltage;float32 temperature;float32 current;float32 charge;float32 capacity;\
         float32 design_capacity;float32 percentage;uint8 power_supply_status;uint8 power_supply_health;\
         uint8 power_supply_technology;bool present;float32[] cell_voltage;float32[] cell_temperature;\
         string location;string serial_number",
    ),
];

fn fields(name: &str) -> Option<String> {
    if name == "oasp_planner/PlanSummary" {
        return Some(include_str!("../../../msg/PlanSummary.msg").to_owned());
    }
    STANDARD
        .iter()
        .find(|(known, _)| *known == name)
        .map(|(_, fields)| fields.replace(';', "\n") + "\n")
}

/// A type's own fields, and then those of each type that it uses.
pub fn definition(type_name: &str) -> String {
    let (mut names, mut parts) = (vec![type_name.replace("/msg/", "/")], Vec::new());
    while let Some(name) = names.get(parts.len()).cloned() {
        let text = fields(&name).unwrap_or_default();
        for used in text.lines().filter_map(|line| line.split([' ', '[']).next()) {
            if fields(used).is_some() && !names.iter().any(|name| name == used) {
                names.push(used.to_owned());
            }
        }
        parts.push(if parts.is_empty() {
            text
        } else {
            format!("{}\nMSG: {name}\n{text}", "=".repeat(80))
        });
    }
    parts.concat()
}
