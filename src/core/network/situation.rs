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
    /// At stops that still have other tasks: the [entries](crate::tasks::Task::entry) that are served.
    pub served_entries: BTreeSet<u32>,
    pub closures: Closures,
}

impl Situation {
    /// Whether a situation that was read from outside names only places and stops of `network`.
    pub fn belongs_to(&self, network: &Network) -> bool {
        let exists = |place| network.contains(place);
        exists(self.robot.place)
            && self
                .closures
                .pieces()
                .iter()
                .all(|piece| exists(piece.start()) && exists(piece.end()))
            && self.served.belongs_to(network)
    }
}
