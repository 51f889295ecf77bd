//! The must-visit stops that closures have put out of reach.

use crate::network::StopId;
use crate::quote::{listed, quoted};
use crate::site::Site;

const MAX_NAMED: usize = 5;

/// How many there are, and the first few.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CutOff {
    first: [Option<StopId>; MAX_NAMED],
    count: usize,
}

impl CutOff {
    pub fn of(stops: &[StopId]) -> Self {
        Self { first: std::array::from_fn(|index| stops.get(index).copied()), count: stops.len() }
    }

    /// The cause and the fix, for stops that the field file's own closures cut off.
    pub fn advice(site: &Site) -> String {
        let closed = site.rows().iter().filter(|row| row.open_to < row.stop_count);
        format!(
            "every way there and back to the dock leads through a closed row ({}); open one, or \
             change `must_visit`",
            listed(closed.map(|row| row.name.as_str()))
        )
    }

    /// `the must-visit stop 12 of row "B"`; `None` for no stop.
    pub fn names(&self, site: &Site) -> Option<String> {
        let name = |stop: &StopId| {
            format!("{} of row {}", stop.number, quoted(&site.rows()[stop.row].name))
        };
        let names = self.first.iter().flatten().map(name).collect::<Vec<_>>().join(", ");
        match self.count {
            0 => None,
            1 => Some(format!("the must-visit stop {names}")),
            2..=MAX_NAMED => Some(format!("the must-visit stops {names}")),
            count => Some(format!("the must-visit stops {names} and {} more", count - MAX_NAMED)),
        }
    }
}
