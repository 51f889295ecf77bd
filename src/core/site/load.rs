//! What the robot carries, and where it is refilled or emptied.

use crate::network::Place;
use crate::units::Seconds;

/// A tank or a cart.
#[derive(Clone, Debug, PartialEq)]
pub struct Load {
    pub capacity: f64,
    /// For people, such as `L`. It may be empty.
    pub unit: String,
    pub kind: LoadKind,
    /// The amount of a task that gives none.
    pub per_task: f64,
    /// One or more.
    pub stations: Vec<Station>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LoadKind {
    /// Leaves the dock full, and may come home with some left.
    #[default]
    Tank,
    /// Leaves the dock empty, and is emptied before the day ends.
    Cart,
}

/// Where the whole load is refilled or emptied.
#[derive(Clone, Debug, PartialEq)]
pub struct Station {
    pub name: String,
    /// A joint of the network.
    pub place: Place,
    pub service: Seconds,
}
