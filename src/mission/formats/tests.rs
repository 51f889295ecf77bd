//! The kept samples open, and lose nothing when they are written again.

use oasp_core::network::{Direction, RowId, Situation};
use oasp_core::units::Cost;

use super::{mission_events, mission_state, situation};
use crate::event::Incident;
use crate::planner::inputs::Inputs;
use crate::tests::ladder::{EAST, WEST, at, drive, ladder, row};

const STATE_V1: &str = include_str!("../../../tests/formats/mission-v1.json");
const STATE_V2: &str = include_str!("../../../tests/formats/mission-v2.json");
const DRIVING_V2: &str = include_str!("../../../tests/formats/mission-v2-driving.json");
const STATE_V3: &str = include_str!("../../../tests/formats/mission-v3.json");
const EVENTS_V3: &str = include_str!("../../../tests/formats/events-v3.jsonl");
const WORK_V3: &str = include_str!("../../../tests/formats/mission-v3-work.json");
const ORDERS_V3: &str = include_str!("../../../tests/formats/events-v3-work.jsonl");
const CALLS_V2: &str = include_str!("../../../tests/formats/events-v2-calls.jsonl");
const EVENTS_V1: &str = include_str!("../../../tests/formats/events-v1.jsonl");
const EVENTS_V2: &str = include_str!("../../../tests/formats/events-v2.jsonl");
const SITUATION_V2: &str = include_str!("../../../tests/formats/situation-v2.json");

fn in_version_3(event: &str) -> String {
    format!(r#"{{"version":3{}"#, &event[r#"{"version":1"#.len()..])
}

#[test]
fn each_state_is_written_as_version_3_and_loses_nothing() {
    for sample in [STATE_V1, STATE_V2, DRIVING_V2, STATE_V3, WORK_V3] {
        let snapshot = mission_state::parse(sample.as_bytes()).unwrap().snapshot;
        let again = mission_state::to_json(&snapshot);
        assert!(again.starts_with(br#"{"version":3,"#));
        assert_eq!(mission_state::parse(&again).unwrap().snapshot, snapshot);
    }
}

#[test]
fn a_state_with_orders_a_load_and_a_shift_is_written_as_it_was_read() {
    let snapshot = mission_state::parse(WORK_V3.as_bytes()).unwrap().snapshot;
    assert_eq!((snapshot.book.listed.len(), snapshot.load.carried), (3, 6.75));
    let again = mission_state::to_json(&snapshot);
    assert_eq!(str::from_utf8(&again).unwrap().trim_end(), WORK_V3.trim_end());
}

#[test]
fn every_number_of_a_driven_state_of_version_2_is_kept() {
    let numbers = |text: &str| -> Vec<f64> {
        let words = text.split(|it: char| !(it.is_ascii_digit() || ".-e".contains(it)));
        words.filter_map(|word| word.parse().ok()).collect()
    };
    let again =
        mission_state::to_json(&mission_state::parse(DRIVING_V2.as_bytes()).unwrap().snapshot);
    let kept = numbers(str::from_utf8(&again).unwrap());
    for number in numbers(DRIVING_V2) {
        assert!(kept.contains(&number), "{number}");
    }
}

#[test]
fn a_state_of_version_2_holds_a_place_on_any_road_and_blockages() {
    let Situation { robot, served, closures, .. } =
        mission_state::parse(STATE_V2.as_bytes()).unwrap().snapshot.situation;
    assert_eq!((robot.place, served.len()), (at(EAST, 0.5), 3));
    assert_eq!(closures.pieces(), [drive(WEST, 3.5, 2.0), drive(row(1), 3.5, 5.5)]);
}

#[test]
fn each_event_is_written_as_version_3_and_loses_nothing() {
    let samples = [EVENTS_V1, EVENTS_V2, CALLS_V2, EVENTS_V3, ORDERS_V3];
    for line in samples.into_iter().flat_map(str::lines) {
        let record = mission_events::parse(line).unwrap();
        let again = mission_events::to_json(&record.incident, record.time);
        assert!(again == in_version_3(line) || matches!(record.incident, Incident::Restored(_)));
        assert_eq!(mission_events::parse(&again).unwrap(), record);
    }
    let state = Box::new(mission_state::parse(STATE_V2.as_bytes()).unwrap());
    assert_eq!(mission_events::parse(EVENTS_V2).unwrap().incident, Incident::Restored(Ok(state)));
}

#[test]
fn a_summarys_situation_is_written_as_version_3_and_loses_nothing() {
    let network = ladder(Default::default());
    let read = situation::parse(SITUATION_V2, &network).unwrap();
    let walk = [drive(row(1), 3.5, 0.0), drive(WEST, 2.0, 0.0)];
    assert_eq!(read.inputs.situation.robot.heading, Direction::Backward);
    assert_eq!((read.walk.as_deref(), read.inputs.work_cost), (Some(&walk[..]), Cost::ZERO));

    let inputs = Inputs { work_cost: Cost(0.25), drives_past: true, ..read.inputs.clone() };
    let text = situation::to_json(&inputs, &walk);
    let again = situation::parse(&text, &network).unwrap();
    assert!(text.starts_with(r#"{"version":3,"#) && !read.inputs.drives_past);
    assert_eq!((again.inputs, again.walk), (inputs, read.walk));
    let newer = situation::parse(&text.replace(r#""version":3"#, r#""version":4"#), &network);
    assert!(newer.is_err_and(|error| error.to_string().contains("version 4")));
}

#[test]
fn a_row_that_version_1_closed_past_a_stop_is_closed_from_there_to_its_end() {
    let network = ladder(Default::default());
    let text = r#"{"place":{"track":"junction","along":1.0},"leaving":false,"served":{},"closed_past":{"1":2}}"#;
    let read = situation::parse(text, &network).unwrap().inputs.situation;
    let last_open = network.place_of(RowId(1).stop(2));
    assert_eq!(read.robot.place, at(WEST, 1.0));
    assert_eq!(read.closures.pieces(), [drive(row(1), last_open.along.0, 10.0)]);
    assert!(situation::parse(&text.replace(r#""1":2"#, r#""3":2"#), &network).is_err());
}

#[test]
fn a_blockage_off_the_fields_tracks_is_not_taken_in() {
    let belongs = |text: &str| {
        let situation = mission_state::parse(text.as_bytes()).unwrap().snapshot.situation;
        situation.belongs_to(&ladder(Default::default()))
    };
    assert!(belongs(STATE_V2));
    assert!(!belongs(&STATE_V2.replace(r#"{"road":0}"#, r#"{"road":2}"#)));
    assert!(!belongs(&STATE_V2.replace(r#""to":5.5"#, r#""to":10.5"#)));
}

#[test]
fn recorded_parameters_open_and_those_that_came_later_take_their_defaults() {
    let mut lines = include_str!("../../../tests/formats/events-v2-nav2.jsonl").lines();
    let first = mission_events::parse(lines.next().unwrap()).unwrap();
    let again = mission_events::to_json(&first.incident, first.time);
    assert_eq!(mission_events::parse(&again).unwrap(), first);
    let Incident::Configured(configuration) = first.incident else { panic!("{first:?}") };
    let settings = configuration.settings;
    assert_eq!(
        (settings.drive, settings.dock_id.as_str(), settings.leg_retries),
        (true, "home", 2)
    );
    assert_eq!(configuration.field.as_deref(), Some("version: 1\n"));
    for line in lines {
        let record = mission_events::parse(line).unwrap();
        assert_eq!(mission_events::to_json(&record.incident, record.time), in_version_3(line));
    }
}
