//! The node's topics and their message types.

/// What a topic is to the node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Grid,
    GridUpdate,
    Budget,
    Battery,
    LoadLevel,
    Tf,
    TfStatic,
    Clock,
    Events,
    Summary,
    Path,
}

impl Role {
    /// All but the path, which replay only writes.
    pub const READ: [Self; 10] = [
        Self::Grid,
        Self::GridUpdate,
        Self::Budget,
        Self::Battery,
        Self::LoadLevel,
        Self::Tf,
        Self::TfStatic,
        Self::Clock,
        Self::Events,
        Self::Summary,
    ];

    pub fn name(self) -> &'static str {
        self.name_and_type().0
    }

    pub fn type_name(self) -> &'static str {
        self.name_and_type().1
    }

    fn name_and_type(self) -> (&'static str, &'static str) {
        match self {
            Self::Grid => ("reward_grid", "nav_msgs/msg/OccupancyGrid"),
            Self::GridUpdate => ("reward_grid_updates", "map_msgs/msg/OccupancyGridUpdate"),
            Self::Budget => ("battery_budget", "std_msgs/msg/Float64"),
            Self::Battery => ("battery_state", "sensor_msgs/msg/BatteryState"),
            Self::LoadLevel => ("load_level", "std_msgs/msg/Float64"),
            Self::Tf => ("tf", "tf2_msgs/msg/TFMessage"),
            Self::TfStatic => ("tf_static", "tf2_msgs/msg/TFMessage"),
            Self::Clock => ("clock", "rosgraph_msgs/msg/Clock"),
            Self::Events => ("mission_events", "std_msgs/msg/String"),
            Self::Summary => ("plan_summary", "oasp_planner/msg/PlanSummary"),
            Self::Path => ("planned_path", "nav_msgs/msg/Path"),
        }
    }
}
