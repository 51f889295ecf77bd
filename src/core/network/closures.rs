//! What was found blocked during a mission.

use std::collections::BTreeMap;

use super::ids::{RowId, StopId};
use super::line::SAME_PLACE;
use super::network::Network;
use super::place::{Place, Stretch, Track};
use super::topology::Element;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Closures {
    /// For each row that is closed from some stop on, the last stop still open.
    pub closed_past: BTreeMap<RowId, usize>,
    /// Closed pieces of lanes, each from where the robot stood to a little ahead. Their ends are
    /// open, so no joint is ever closed. A comb has none: nothing there has a far side.
    pub blockages: Vec<Stretch>,
}

impl Closures {
    pub fn close_past(&mut self, row: RowId, last_open: usize) {
        let open_to = self.closed_past.entry(row).or_insert(last_open);
        *open_to = last_open.min(*open_to);
    }

    /// These and some more.
    pub fn with(&self, more: &Self) -> Self {
        let mut all = self.clone();
        more.closed_past.iter().for_each(|(&row, &last_open)| all.close_past(row, last_open));
        all.blockages.extend(&more.blockages);
        all
    }

    /// The last stop of a row that neither the field file nor a blockage has closed.
    pub fn open_to(&self, network: &Network, row: RowId) -> usize {
        let by_file = network.rows()[row].open_to;
        self.closed_past.get(&row).map_or(by_file, |&found| found.min(by_file))
    }

    /// Everything that was found closed, each piece from its near end.
    pub fn pieces<'a>(&'a self, network: &'a Network) -> impl Iterator<Item = Stretch> + 'a {
        let row_ends = self.closed_past.iter().map(|(&row, &last_open)| {
            let line = &network.rows()[row].line;
            Stretch { track: Track::Row(row), from: line.along(last_open), to: line.length() }
        });
        row_ends.chain(self.blockages.iter().copied())
    }

    pub fn is_stop_open(&self, network: &Network, stop: StopId) -> bool {
        stop.number <= self.open_to(network, stop.row)
            && !self.blockages.iter().any(|&piece| is_inside(network.place_of(stop), piece))
    }

    /// Whether no part of a stretch is closed.
    pub fn is_open(&self, network: &Network, stretch: Stretch) -> bool {
        self.is_in_open_part_of_row(network, stretch)
            && !self.blockages.iter().any(|&piece| overlaps(stretch, piece))
    }

    /// Whether a robot that is at the start of a stretch may drive it. One that finds itself in a
    /// closed part of a lane may always drive out of that part.
    pub fn may_leave_by(&self, network: &Network, stretch: Stretch) -> bool {
        let robot = stretch.start();
        let is_in_the_way = |&piece: &Stretch| overlaps(stretch, piece) && !is_inside(robot, piece);
        if self.blockages.iter().any(is_in_the_way) {
            return false;
        }
        let is_shut_in = !self.is_in_open_part_of_row(network, robot.to(robot.along));
        match network.element(robot) {
            Element::Lane(lane) if is_shut_in => {
                let way_out = network.lanes()[lane].driven(stretch.direction());
                way_out.contains(stretch.end())
                    || self.is_in_open_part_of_row(network, way_out.end().to(stretch.to))
            }
            _ => self.is_in_open_part_of_row(network, stretch),
        }
    }

    fn is_in_open_part_of_row(&self, network: &Network, stretch: Stretch) -> bool {
        let Track::Row(id) = stretch.track else { return true };
        let (row, open_to) = (&network.rows()[id], self.open_to(network, id));
        open_to == row.stop_count
            || stretch.from.max(stretch.to) <= row.line.along(open_to) + SAME_PLACE
    }
}

/// Whether a stretch reaches in between the ends of a piece.
fn overlaps(stretch: Stretch, piece: Stretch) -> bool {
    stretch.track == piece.track
        && stretch.from.max(stretch.to) > piece.from.min(piece.to) + SAME_PLACE
        && stretch.from.min(stretch.to) < piece.from.max(piece.to) - SAME_PLACE
}

fn is_inside(place: Place, piece: Stretch) -> bool {
    overlaps(place.to(place.along), piece)
}
