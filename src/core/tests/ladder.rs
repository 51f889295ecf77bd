//! A small network with two headlands, and short ways to name its places.

use oasp_core::network::{
    Direction, Line, Location, Network, Place, Point, Prices, Road, RoadId, Row, RowId, Rules,
    Stretch, Track, Tracks,
};
use oasp_core::units::Metres;

pub const WEST: Track = Track::Road(RoadId(0));
pub const EAST: Track = Track::Road(RoadId(1));

pub fn row(index: usize) -> Track {
    Track::Row(RowId(index))
}

pub fn at(track: Track, along: f64) -> Place {
    Place { track, along: Metres(along) }
}

pub fn drive(track: Track, from: f64, to: f64) -> Stretch {
    at(track, from).to(Metres(to))
}

pub fn facing_in(track: Track, along: f64) -> Location {
    Location { place: at(track, along), heading: Direction::Forward }
}

/// Three rows of 10 m, 2 m apart, between two roads. Their stops are 1 m apart, and the dock is the
/// first entrance.
pub fn ladder(rules: [Rules; 3]) -> Network {
    let line = |points: &[[f64; 2]]| {
        Line::through(points.iter().map(|&[x, y]| Point::new(x, y, 0.0)).collect())
    };
    let rows = rules.into_iter().zip([0.0, 2.0, 4.0]).map(|(rules, y)| {
        let points: Vec<_> = (0..=10).map(|x| [f64::from(x), y]).collect();
        Row { stop_count: 9, open_to: 9, rules, ..Row::dead_end(format!("at {y}"), line(&points)) }
    });
    let road = |x| Road {
        label: "a road".to_owned(),
        line: line(&[[x, 0.0], [x, 4.0]]),
        rules: Rules::default(),
    };
    let tracks = Tracks {
        station_ways: 0,
        dock_heading: None,
        spur: line(&[[0.0, 0.0]]),
        roads: vec![road(0.0), road(10.0)].into(),
        rows: rows.collect(),
    };
    let mut meetings = vec![[Place::DOCK, at(WEST, 0.0)]];
    for (index, y) in [0.0, 2.0, 4.0].into_iter().enumerate() {
        meetings.extend([[at(row(index), 0.0), at(WEST, y)], [at(row(index), 10.0), at(EAST, y)]]);
    }
    Network::new(tracks, &meetings, Prices::METRES)
}
