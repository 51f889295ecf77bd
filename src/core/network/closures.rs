//! What was closed or found blocked during a mission, on top of what the field file closes.

use super::ids::{RowId, StopId};
use super::line::SAME_PLACE;
use super::network::Network;
use super::place::{Place, Stretch, Track};
use super::topology::Element;
use crate::units::Metres;

/// Closed pieces of tracks, whose ends are open. An obstacle's is from where the robot stood to a
/// little ahead.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Closures {
    /// Sorted by track.
    pieces: Vec<Stretch>,
}

impl Closures {
    pub fn close(&mut self, piece: Stretch) {
        self.pieces.insert(self.pieces.partition_point(|it| it.track <= piece.track), piece);
    }

    /// Of a row, also the stops that lie on a road.
    pub fn close_track(&mut self, track: Track) {
        self.close(Stretch { track, from: Metres::ZERO, to: Metres::INFINITY });
    }

    /// Whether a piece is [a whole track](Self::close_track).
    pub fn is_whole(piece: &Stretch) -> bool {
        piece.to == Metres::INFINITY
    }

    pub fn closes_track(&self, track: Track) -> bool {
        self.on(track).any(|piece| Self::is_whole(&piece))
    }

    /// These and some more.
    pub fn with(&self, more: &Self) -> Self {
        self.pieces.iter().chain(&more.pieces).copied().collect()
    }

    pub fn pieces(&self) -> &[Stretch] {
        &self.pieces
    }

    pub fn on(&self, track: Track) -> impl Iterator<Item = Stretch> {
        let first = self.pieces.partition_point(|piece| piece.track < track);
        self.pieces[first..].iter().copied().take_while(move |piece| piece.track == track)
    }

    /// The last stop that can be driven to from a row's entrance.
    pub fn open_to(&self, network: &Network, id: RowId) -> usize {
        let row = &network.rows()[id];
        let before = self.on(Track::Row(id)).map(|it| row.line.vertex_up_to(it.from.min(it.to)));
        before.fold(row.open_to, usize::min)
    }

    pub fn is_stop_open(&self, network: &Network, stop: StopId) -> bool {
        stop.number <= network.rows()[stop.row].open_to
            && !self.on(Track::Row(stop.row)).any(|piece| is_inside(network.place_of(stop), piece))
    }

    /// Whether no part of a stretch is closed.
    pub fn is_open(&self, network: &Network, stretch: Stretch) -> bool {
        is_open_by_file(network, stretch)
            && !self.on(stretch.track).any(|piece| overlaps(stretch, piece))
    }

    /// Whether a robot that is at the start of a stretch may drive it. One that finds itself in a
    /// closed part of a lane may always drive out of that part.
    pub fn may_leave_by(&self, network: &Network, stretch: Stretch) -> bool {
        let robot = stretch.start();
        if self.on(stretch.track).any(|it| overlaps(stretch, it) && !is_inside(robot, it)) {
            return false;
        }
        match network.element(robot) {
            Element::Lane(lane) if !is_open_by_file(network, robot.to(robot.along)) => {
                let way_out = network.lanes()[lane].driven(stretch.direction());
                way_out.contains(stretch.end())
                    || is_open_by_file(network, way_out.end().to(stretch.to))
            }
            _ => is_open_by_file(network, stretch),
        }
    }
}

impl FromIterator<Stretch> for Closures {
    fn from_iter<I: IntoIterator<Item = Stretch>>(pieces: I) -> Self {
        let mut closures = Self::default();
        pieces.into_iter().for_each(|piece| closures.close(piece));
        closures
    }
}

fn is_open_by_file(network: &Network, stretch: Stretch) -> bool {
    let Track::Row(id) = stretch.track else { return true };
    let row = &network.rows()[id];
    row.open_to == row.stop_count || stretch.from.max(stretch.to) <= row.open_length() + SAME_PLACE
}

/// Whether a stretch reaches in between the ends of a piece on its track.
fn overlaps(stretch: Stretch, piece: Stretch) -> bool {
    stretch.from.max(stretch.to) > piece.from.min(piece.to) + SAME_PLACE
        && stretch.from.min(stretch.to) < piece.from.max(piece.to) - SAME_PLACE
}

fn is_inside(place: Place, piece: Stretch) -> bool {
    overlaps(place.to(place.along), piece)
}
