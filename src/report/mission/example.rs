//! Missions for the tests of reports.

use std::sync::Arc;

use oasp_core::network::{Closures, Place, Point, RoadId, RowId, StopSet, Track};
use oasp_core::site::Site;
use oasp_core::units::{Cost, Metres, Seconds};
use oasp_io::field::file::FieldFile;
use oasp_io::field::validate;
use oasp_mission::error_code::ErrorCode;
use oasp_mission::history::journal::{FaultRecord, Journal, TripRecord};
use oasp_mission::history::leftovers::{Leftover, Leftovers, Why};
use oasp_mission::history::summary::MissionSummary;
use oasp_mission::notices::Level;

/// Stop `k` lies at x = 2k.
const TWO_HEADLANDS: &str = "
version: 2
dock: [-4, 0]
stop_spacing: 2
energy: {drive_wh_per_m: 0.25}
rows:
  - {name: A, entrance: [0, 0], end: [12, 0], exit: [14, 0], must_visit: [2]}
  - {name: B, entrance: [0, 3], end: [12, 3], exit: [14, 3], must_visit: [4]}
  - {name: C, entrance: [0, 6], end: [12, 6], exit: [14, 6]}
roads:
  - {name: west, points: [[0, 0], [0, 6]]}
  - {name: east, points: [[14, 0], [14, 6]]}
";

/// Takes each run as its row, first stop and last stop.
pub fn stops(runs: impl IntoIterator<Item = [usize; 3]>) -> StopSet {
    let mut set = StopSet::default();
    for [row, first, last] in runs {
        for number in first..=last {
            set.insert(RowId(row).stop(number));
        }
    }
    set
}

fn just_begun(site: Site) -> MissionSummary {
    MissionSummary {
        code: ErrorCode::None,
        site: Arc::new(site),
        journal: Journal::default(),
        ended: Seconds::ZERO,
        is_finished: false,
        served: StopSet::default(),
        reward: 0.0,
        left: Leftovers::default(),
        closures: Closures::default(),
        full_charge: Cost::ZERO,
        drain_factor: 1.0,
    }
}

/// Nothing has happened yet. Rows and stops are a metre apart.
pub fn with_one_headland(rows: usize, stops: usize) -> MissionSummary {
    let rows = (0..rows).map(|row| (row.to_string(), stops));
    just_begun(Site::regular("map", Point::origin(), 0.0, Metres(1.0), rows))
}

/// The mission of `tests/formats/report-v1.json`.
pub fn two_trips() -> MissionSummary {
    let file = FieldFile::parse(TWO_HEADLANDS, "field.yaml").unwrap();
    let in_row_b = Place { track: Track::Row(RowId(1)), along: Metres(7.0) };
    let on_east_road = Place { track: Track::Road(RoadId(1)), along: Metres(4.5) };
    let trip = |[began, ended]: [f64; 2], planned, modelled, charge| TripRecord {
        began: Seconds(began),
        ended: Some(Seconds(ended)),
        planned: Some(Cost(planned)),
        modelled: Cost(modelled),
        charge: Some(charge),
    };
    let fault = |time, place, level, text: &str, count| FaultRecord {
        time: Seconds(time),
        place,
        level,
        text: text.to_owned(),
        count,
    };
    let journal = Journal {
        began: Seconds(100.0),
        served_before: stops([[2, 1, 1]]),
        trips: vec![
            trip([100.0, 400.0], 14.0, 16.0, [1.0, 0.75]),
            trip([700.0, 850.0], 9.0, 8.0, [0.875, 0.75]),
        ],
        faults: vec![
            fault(190.5, in_row_b, Level::Warn, "row B is blocked", 1),
            fault(765.0, on_east_road, Level::Error, "the pose is stale", 3),
        ],
        ..Journal::default()
    };
    let blocked = Leftover {
        listed: Vec::new(),
        stops: stops([[1, 4, 4]]),
        reward: 15.0,
        must_visit: vec![RowId(1).stop(4)],
    };
    let too_far = Leftover {
        listed: Vec::new(),
        stops: stops([[2, 3, 6]]),
        reward: 25.0,
        must_visit: Vec::new(),
    };
    MissionSummary {
        code: ErrorCode::None,
        journal,
        ended: Seconds(850.0),
        is_finished: true,
        served: stops([[0, 1, 6], [1, 1, 3], [1, 5, 6]]),
        reward: 120.0,
        left: Leftovers([(Why::Blocked, blocked), (Why::OutOfReach, too_far)].into()),
        closures: Closures::from_iter([in_row_b.to(Metres(9.0))]),
        full_charge: Cost(80.0),
        drain_factor: 1.25,
        ..just_begun(validate(&file, "field.yaml").unwrap())
    }
}
