//! Why the pose cannot be driven by.

use oasp_core::units::{Metres, Seconds};

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum PoseError {
    #[error("there is no pose: TF does not lead from {frame} to {robot}")]
    Missing { frame: String, robot: String },
    #[error("the pose is stale: TF from {frame} to {robot} is {:.1} s old", .age.0)]
    Stale { frame: String, robot: String, age: Seconds },
    #[error("the pose jumped by {0} m; check the localisation")]
    Jump(Metres),
    #[error("the pose has jumped; check the localisation")]
    EarlierJump,
    #[error(
        "the robot is not on a row or a road: the nearest one is {0} m away; drive it to the dock \
         or onto a row"
    )]
    OffNetwork(Metres),
    #[error("the robot has strayed {distance} m from {track}")]
    Strayed { distance: Metres, track: String },
    /// With the place where the robot seems to be, if it is on a line.
    #[error("{cause}; bring it back there or to a road, or {}", other_way(.seen.as_deref()))]
    NotWhereLeft { cause: Box<Self>, seen: Option<String> },
}

fn other_way(seen: Option<&str>) -> String {
    seen.map_or("reset the mission".to_owned(), |it| format!("call relocate if it really is {it}"))
}
