//! A single-access site: rows that are open at one end and hang on one road, the junction line.
//!
//! It is a tree, so there is one way between two places, and no search is needed.

use typed_index_collections::TiVec;

use super::ids::{RoadId, RowId};
use super::line::Line;
use super::place::{Place, Stretch, Track};
use crate::units::Metres;

#[derive(Clone, Debug, PartialEq)]
pub struct Comb {
    /// Vertex `i` is the entrance of row `order[i]`.
    pub junction: Line,
    pub order: Vec<RowId>,
    /// Where each row comes in that order.
    pub ranks: TiVec<RowId, usize>,
    /// How far along the junction line the spur meets it.
    pub spur_joins_at: Metres,
    pub spur_length: Metres,
}

impl Comb {
    pub const JUNCTION: Track = Track::Road(RoadId(0));

    /// How far along the junction line a row hangs.
    pub fn entrance(&self, row: RowId) -> Metres {
        self.junction.along(self.ranks[row])
    }

    /// How far along the junction line a place is, or its track hangs.
    pub fn junction_position(&self, place: Place) -> Metres {
        match place.track {
            Track::Spur => self.spur_joins_at,
            Track::Road(_) => place.along,
            Track::Row(row) => self.entrance(row),
        }
    }

    /// The stretches that lead from one place to another, leaving out those of no length.
    pub fn way(&self, from: Place, to: Place) -> Vec<Stretch> {
        let mut way = if from.track == to.track {
            vec![from.to(to.along)]
        } else {
            let [start, end] = [from, to].map(|place| self.junction_position(place));
            let across = Stretch { track: Self::JUNCTION, from: start, to: end };
            vec![from.to(self.mouth(from).along), across, self.mouth(to).to(to.along)]
        };
        way.retain(|stretch| stretch.has_length());
        way
    }

    /// Where a place's track meets the junction line.
    pub fn mouth(&self, place: Place) -> Place {
        match place.track {
            Track::Spur => Place { along: self.spur_length, ..place },
            Track::Road(_) => place,
            Track::Row(_) => Place { along: Metres::ZERO, ..place },
        }
    }
}
