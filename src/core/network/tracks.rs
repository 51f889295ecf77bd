//! Rows, roads and the dock's spur, as a site draws them.

use typed_index_collections::TiVec;

use super::ids::{RoadId, RowId};
use super::line::{Line, SAME_PLACE};
use super::place::{Direction, Place, Track};
use crate::units::Metres;

/// How a track may be driven. The default is both ways, turning anywhere.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rules {
    /// Only [forward](Direction::Forward).
    pub one_way: bool,
    /// The robot changes direction only at a joint.
    pub through_only: bool,
}

/// A track with stops.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub name: String,
    /// Vertex 0 is the entrance, and vertex `k` is stop `k`. An exit is one more vertex, unless it
    /// lies on the last stop.
    pub line: Line,
    pub stop_count: usize,
    /// Stop numbers, rising.
    pub must_visit: Vec<usize>,
    /// The last stop that may be driven to; 0 for a closed row.
    pub open_to: usize,
    pub rules: Rules,
}

/// A track without stops.
#[derive(Clone, Debug, PartialEq)]
pub struct Road {
    /// As it stands in a sentence: "road west".
    pub label: String,
    pub line: Line,
    pub rules: Rules,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Tracks {
    /// The yaw that the robot must arrive at the dock with.
    pub dock_heading: Option<f64>,
    pub spur: Line,
    pub roads: TiVec<RoadId, Road>,
    /// So many of the roads, the last ones, only lead from a station to the nearest road.
    pub station_ways: usize,
    pub rows: TiVec<RowId, Row>,
}

impl Rules {
    pub fn allows(self, direction: Direction) -> bool {
        !self.one_way || direction == Direction::Forward
    }

    /// Whether the robot may turn round between two joints.
    pub fn allows_turning(self) -> bool {
        !self.one_way && !self.through_only
    }
}

impl Row {
    /// An open row that ends at its last stop.
    pub fn dead_end(name: String, line: Line) -> Self {
        let stop_count = line.last_vertex();
        Self {
            name,
            line,
            stop_count,
            must_visit: Vec::new(),
            open_to: stop_count,
            rules: Rules::default(),
        }
    }

    /// How far from the entrance the field file leaves it open.
    pub fn open_length(&self) -> Metres {
        if self.open_to == self.stop_count {
            self.line.length()
        } else {
            self.line.along(self.open_to)
        }
    }
}

impl Tracks {
    /// The spur, the roads, and then the rows.
    pub fn all(&self) -> impl Iterator<Item = Track> + use<> {
        let roads = (0..self.roads.len()).map(|road| Track::Road(RoadId(road)));
        let rows = (0..self.rows.len()).map(|row| Track::Row(RowId(row)));
        [Track::Spur].into_iter().chain(roads).chain(rows)
    }

    /// The roads that the site lists or that its rows imply, without the ways to stations.
    pub fn own_roads(&self) -> &[Road] {
        &self.roads.raw[..self.roads.len() - self.station_ways]
    }

    pub fn leads_to_station(&self, road: RoadId) -> bool {
        road.0 >= self.own_roads().len()
    }

    /// Whether a place is the dock. One that lies on a road is a place of other tracks too.
    pub fn is_dock(&self, Place { track, along }: Place) -> bool {
        (self.line(track).point(along) - self.spur.vertex(0)).norm() <= SAME_PLACE.0
    }

    /// The dock's heading, if a drive that ends at this place must have it.
    pub fn heading_on_arrival(&self, place: Place) -> Option<f64> {
        self.dock_heading.filter(|_| self.is_dock(place))
    }

    /// Where a track comes in [`all`](Self::all).
    pub fn index(&self, track: Track) -> usize {
        match track {
            Track::Spur => 0,
            Track::Road(road) => 1 + road.0,
            Track::Row(row) => 1 + self.roads.len() + row.0,
        }
    }

    pub fn contains(&self, track: Track) -> bool {
        match track {
            Track::Spur => true,
            Track::Road(road) => road.0 < self.roads.len(),
            Track::Row(row) => row.0 < self.rows.len(),
        }
    }

    pub fn line(&self, track: Track) -> &Line {
        match track {
            Track::Spur => &self.spur,
            Track::Road(road) => &self.roads[road].line,
            Track::Row(row) => &self.rows[row].line,
        }
    }

    pub fn rules(&self, track: Track) -> Rules {
        match track {
            Track::Spur => Rules::default(),
            Track::Road(road) => self.roads[road].rules,
            Track::Row(row) => self.rows[row].rules,
        }
    }

    /// A track as it stands in a sentence.
    pub fn label(&self, track: Track) -> String {
        match track {
            Track::Spur => "the way from the dock".to_owned(),
            Track::Road(road) => self.roads[road].label.clone(),
            Track::Row(row) => format!("row {}", self.rows[row].name),
        }
    }
}
