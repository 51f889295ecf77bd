//! Places on tracks, and drives between them.

use super::ids::{RoadId, RowId};
use super::line::SAME_PLACE;
use crate::units::Metres;

/// One of the lines that the robot may drive on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Track {
    /// From the dock to the nearest road; of no length where the dock lies on that.
    #[default]
    Spur,
    Road(RoadId),
    Row(RowId),
}

/// A way of driving along a track.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Direction {
    /// Away from the track's first point; in a row, away from the entrance.
    #[default]
    Forward,
    Backward,
}

/// A position on a track. The default is the dock.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Place {
    pub track: Track,
    pub along: Metres,
}

/// A place, and how the robot came there. The default is the dock.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Location {
    pub place: Place,
    /// Matters only inside a row, where turning round has a price or is forbidden.
    pub heading: Direction,
}

/// A drive along one track in one direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stretch {
    pub track: Track,
    pub from: Metres,
    pub to: Metres,
}

impl Direction {
    pub const BOTH: [Self; 2] = [Self::Forward, Self::Backward];

    pub fn opposite(self) -> Self {
        if self == Self::Forward { Self::Backward } else { Self::Forward }
    }

    /// Turns a difference of positions into progress in this direction.
    pub fn sign(self) -> f64 {
        match self {
            Self::Forward => 1.0,
            Self::Backward => -1.0,
        }
    }
}

impl Place {
    pub const DOCK: Self = Self { track: Track::Spur, along: Metres::ZERO };

    /// The drive from here to another position on the same track.
    pub fn to(self, along: Metres) -> Stretch {
        Stretch { track: self.track, from: self.along, to: along }
    }
}

impl Location {
    /// Where a robot is after driving `way` from here.
    pub fn after(self, way: &[Stretch]) -> Self {
        way.last().map_or(self, |last| Self { place: last.end(), heading: last.direction() })
    }
}

impl Stretch {
    pub fn length(self) -> Metres {
        (self.to - self.from).abs()
    }

    pub fn has_length(self) -> bool {
        self.length() > SAME_PLACE
    }

    pub fn start(self) -> Place {
        Place { track: self.track, along: self.from }
    }

    pub fn end(self) -> Place {
        Place { track: self.track, along: self.to }
    }

    pub fn reversed(self) -> Self {
        self.end().to(self.from)
    }

    pub fn direction(self) -> Direction {
        if self.to < self.from { Direction::Backward } else { Direction::Forward }
    }

    /// Whether the place lies on this stretch, ends included.
    pub fn contains(self, place: Place) -> bool {
        let (low, high) = (self.from.min(self.to), self.from.max(self.to));
        place.track == self.track
            && low - SAME_PLACE <= place.along
            && place.along <= high + SAME_PLACE
    }

    /// Whether this drive ends at the end of `other`, or further on in its direction.
    pub fn covers_end_of(self, other: Self) -> bool {
        let beyond = (self.to - other.to) * other.direction().sign();
        self.track == other.track && beyond + SAME_PLACE >= Metres::ZERO
    }
}

/// Adds stretches to a way. One that only goes on becomes part of the one before, and those of no
/// length are left out.
pub fn join_stretches(way: &mut Vec<Stretch>, more: impl IntoIterator<Item = Stretch>) {
    for next in more.into_iter().filter(|next| next.has_length()) {
        // A ring road's two ends are one joint, but not one position.
        let goes_on = |last: &Stretch| {
            let is_joined =
                last.track == next.track && (next.from - last.to).abs() <= SAME_PLACE * 3.0;
            is_joined && last.direction() == next.direction()
        };
        match way.last_mut() {
            Some(last) if goes_on(last) => last.to = next.to,
            _ => way.push(next),
        }
    }
}
