//! Where the robot is, and what has happened on the site so far.

use std::collections::BTreeSet;

use super::closures::Closures;
use super::network::Network;
use super::place::Location;
use super::stop_set::StopSet;

/// The default is a robot at the dock of an untouched site.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Situation {
    pub robot: Location,
    pub served: StopSet,
    /// Beside whole stops: the [entries](crate::tasks::Task::entry) that are served.
    pub served_entries: BTreeSet<u32>,
    pub closures: Closures,
    /// What has left the tank, or gone into the cart, since the last visit to a station.
    pub carried: f64,
    /// The indices of the stations that are out of order.
    pub closed_stations: BTreeSet<usize>,
}

impl Situation {
    /// Whether a situation that was read from outside names only places and stops of `network`.
    pub fn belongs_to(&self, network: &Network) -> bool {
        let exists = |place| network.contains(place);
        exists(self.robot.place)
            && self.closures.pieces().iter().all(|piece| {
                exists(piece.start()) && (Closures::is_whole(piece) || exists(piece.end()))
            })
            && self.served.belongs_to(network)
    }
}
