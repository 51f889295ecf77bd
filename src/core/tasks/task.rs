//! The work at one stop.

use crate::network::{Network, StopId};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Task {
    pub stop: StopId,
    pub reward: f64,
}

impl Task {
    pub fn is_required(&self, network: &Network) -> bool {
        network.rows()[self.stop.row].must_visit.binary_search(&self.stop.number).is_ok()
    }
}
