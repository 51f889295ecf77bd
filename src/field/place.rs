//! Places on the field's lines, and the one way between two of them.

use serde::{Deserialize, Serialize};

use super::{Field, Line, Point, SAME_PLACE_M, Usage};

/// One of the lines that the robot may drive on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Track {
    /// From the dock to the junction line.
    #[default]
    Spur,
    Junction,
    Row(usize),
}

/// A position on a track. The default is the dock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Place {
    pub track: Track,
    pub along: f64,
}

/// A drive along one track in one direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stretch {
    pub track: Track,
    pub from: f64,
    pub to: f64,
}

impl Place {
    pub const DOCK: Self = Self { track: Track::Spur, along: 0.0 };

    /// The row that the place is inside of; an entrance is inside none.
    pub fn row(self) -> Option<usize> {
        match self.track {
            Track::Row(row) if self.along > SAME_PLACE_M => Some(row),
            _ => None,
        }
    }
}

impl Stretch {
    pub fn length(self) -> f64 {
        (self.to - self.from).abs()
    }

    pub fn end(self) -> Place {
        Place { track: self.track, along: self.to }
    }

    pub fn leaves_a_row(self) -> bool {
        matches!(self.track, Track::Row(_)) && self.to < self.from
    }
}

impl Field {
    pub fn line(&self, track: Track) -> &Line {
        match track {
            Track::Spur => &self.spur,
            Track::Junction => &self.junction,
            Track::Row(row) => &self.rows[row].lane,
        }
    }

    pub fn point(&self, place: Place) -> Point {
        self.line(place.track).point(place.along)
    }

    pub fn place_of_stop(&self, row: usize, stop: usize) -> Place {
        Place { track: Track::Row(row), along: self.rows[row].lane.along(stop) }
    }

    /// How far along the junction line a place is, or its track hangs.
    pub fn junction_position(&self, place: Place) -> f64 {
        match place.track {
            Track::Spur => self.spur_joins_at,
            Track::Junction => place.along,
            Track::Row(row) => self.junction.along(row),
        }
    }

    /// The stretches that lead from one place to another, leaving out those of no length.
    pub fn way(&self, from: Place, to: Place) -> impl Iterator<Item = Stretch> + use<> {
        let mouth = |place: Place| match place.track {
            Track::Spur => self.spur.length(),
            Track::Junction => place.along,
            Track::Row(_) => 0.0,
        };
        let stretches = if from.track == to.track {
            [Some(Stretch { track: from.track, from: from.along, to: to.along }), None, None]
        } else {
            [
                Stretch { track: from.track, from: from.along, to: mouth(from) },
                Stretch { track: Track::Junction, from: self.junction_position(from), to: self.junction_position(to) },
                Stretch { track: to.track, from: mouth(to), to: to.along },
            ]
            .map(Some)
        };
        stretches.into_iter().flatten().filter(|stretch| stretch.length() > SAME_PLACE_M)
    }

    /// What driving one stretch after another takes. `leaving` says that the robot starts inside a
    /// row and has turned round already.
    pub fn usage(&self, stretches: impl IntoIterator<Item = Stretch>, mut leaving: bool) -> Usage {
        let mut usage = Usage::default();
        for stretch in stretches {
            usage.metres += stretch.length();
            usage.climbed += self.line(stretch.track).climb(stretch.from, stretch.to);
            if let Track::Row(_) = stretch.track {
                if stretch.from <= SAME_PLACE_M {
                    usage.entries += 1;
                } else if stretch.leaves_a_row() != leaving {
                    usage.turns += 1;
                }
                leaving = stretch.leaves_a_row();
            }
        }
        usage
    }

    /// The place nearest to a point, and its distance. Of places equally near, the dock's spur and
    /// the junction line win.
    pub fn nearest_place(&self, point: Point) -> (Place, f64) {
        let mut best = (Place::DOCK, f64::INFINITY);
        for track in [Track::Spur, Track::Junction].into_iter().chain((0..self.rows.len()).map(Track::Row)) {
            let (along, distance) = self.line(track).nearest(point, 0.0, f64::INFINITY);
            if distance < best.1 - SAME_PLACE_M {
                best = (Place { track, along }, distance);
            }
        }
        best
    }
}
