//! Where a robot may drive, and what that costs.
//!
//! A site is drawn as *tracks*: rows, roads, and the spur from the dock. Tracks meet at *joints*,
//! which cut them into *lanes*. Places and stretches are given on tracks, so that a drive along a
//! headland is one stretch however many rows it passes; searches run on joints and lanes.

mod closures;

mod ids;
mod line;
mod network;
mod place;
mod prices;
mod router;
mod situation;
pub mod steering;
mod stop_set;
mod topology;
mod tracks;

pub use closures::Closures;
pub use ids::{JointId, LaneId, RoadId, RowId, StopId};
pub use line::{Line, Point, SAME_PLACE, project};
pub use network::Network;
pub use place::{Direction, Location, Place, Stretch, Track, join_stretches};
pub use prices::{Energy, Prices, Timing, Usage};
pub use router::Router;
pub use situation::Situation;
pub use stop_set::StopSet;
pub use topology::Element;
pub use tracks::{Road, Row, Rules, Tracks};
