//! Missions for the tests of reports.

use std::sync::Arc;

use oasp_core::network::{Closures, Place, Point, RoadId, RowId, StopSet, Track};
use oasp_core::site::Site;
use oasp_core::tasks::{Side, Task};
use oasp_core::units::{Cost, Metres, Seconds};
use oasp_io::field::file::FieldFile;
use oasp_io::field::validate;
use oasp_mission::error_code::ErrorCode;
use oasp_mission::history::journal::{FaultRecord, Journal, TripRecord};
use oasp_mission::history::leftovers::{Leftover, Leftovers, Why};
use oasp_mission::history::summary::MissionSummary;
use oasp_mission::history::visit::Visit;
use oasp_mission::notices::Level;
use oasp_mission::work::assignment::{Assignment, Outcome, TaskId};
use oasp_mission::work::order::{Labels, ListedTask, Origin};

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

const WITH_A_TANK: &str = "
version: 3
dock: [-4, 0]
stop_spacing: 2
load: {capacity: 10, unit: L, per_task: 4}
stations: [{name: yard, at: [-4, 0], service_s: 30}]
rows:
  - {name: A, entrance: [0, 0], end: [12, 0]}
  - {name: B, entrance: [0, 3], end: [12, 3]}
  - {name: C, entrance: [0, 6], end: [12, 6]}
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

/// The mission of `tests/formats/report-v1-work.json` and `visits-v1.csv`. Its datum is on the equator.
pub fn spraying(has_datum: bool) -> MissionSummary {
    let datum = if has_datum { "datum: {latitude: 0, longitude: 30}" } else { "" };
    let file = FieldFile::parse(&format!("{WITH_A_TANK}{datum}"), "field.yaml").unwrap();
    let site = validate(&file, "field.yaml").unwrap();
    let task = |row, stop, entry| {
        Assignment::Task(Task { stop: RowId(row).stop(stop), reward: 10.0, entry })
    };
    let visit = |assignment: Assignment, amount, after, duration, labels: &[(&str, &str)]| Visit {
        assignment,
        outcome: Outcome::Done,
        is_reported: duration > 0.0,
        amount: Some(amount),
        began: Seconds(1.5e9 + after),
        duration: Seconds(duration),
        point: assignment.point(&site),
        side: None,
        labels: labels.iter().map(|&(name, text)| (name.to_owned(), text.to_owned())).collect(),
    };
    let awkward = [("ID", "007"), ("order", "=1+1"), ("order", "-3"), ("@note", "a, \"b\"")];
    let mut visits = vec![
        visit(task(0, 2, Some(1)), 3.5, 10.25, 2.0, &[("order", "PO-1")]),
        visit(task(1, 4, Some(2)), 1.0, 40.0, 2.0, &awkward),
        visit(Assignment::Refill { station: 0, number: 0 }, 4.5, 70.0, 30.0, &[]),
        visit(task(0, 5, None), 4.0, 120.0, 0.0, &[]),
    ];
    (visits[0].side, visits[1].outcome) = (Some(Side::Left), Outcome::Failed);
    let left = [(Why::Failed, 2, 1, 4), (Why::LaneClosed, 3, 2, 1), (Why::SentHome, 4, 1, 6)];
    let left = left.map(|(why, id, row, stop)| {
        let (stop, labels, origin) = (RowId(row).stop(stop), Labels::default(), Origin::Order);
        let task =
            ListedTask { stop, reward: 10.0, side: None, load: None, work: None, labels, origin };
        let listed = vec![(TaskId(id), Arc::new(task))];
        (why, Leftover { listed, reward: 10.0, ..Leftover::default() })
    });
    let mut closures = Closures::default();
    closures.close_track(Track::Row(RowId(2)));
    MissionSummary {
        code: ErrorCode::SentHome,
        journal: Journal { began: Seconds(1.5e9), visits, ..Journal::default() },
        ended: Seconds(1.5e9 + 180.0),
        is_finished: true,
        served: stops([[0, 5, 5]]),
        reward: 20.0,
        left: Leftovers(left.into()),
        closures,
        ..just_begun(site)
    }
}
