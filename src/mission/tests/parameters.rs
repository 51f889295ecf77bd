//! Parameters, and the two places that explain them.

use serde_json::{Value, json};

use crate::mission::settings::Settings;
use crate::solver::Algorithm;

fn given(values: Value) -> anyhow::Result<(Settings, Vec<String>)> {
    let Value::Object(values) = values else { unreachable!() };
    Settings::from_given(values)
}

#[test]
fn whole_numbers_and_floats_stand_for_each_other() {
    let (settings, warnings) = given(json!({"battery_range_m": 5, "leg_retries": 5.0, "algorithm": "optSA"})).unwrap();
    assert_eq!((settings.battery_range_m, settings.leg_retries, settings.algorithm), (5.0, 5, Algorithm::OptSa));
    assert!(warnings.is_empty());
}

#[test]
fn a_misspelt_name_is_named_with_the_likely_one() {
    let (settings, warnings) = given(json!({"batery_reserve": 0.3})).unwrap();
    assert_eq!(warnings, ["unknown parameter batery_reserve is ignored; did you mean battery_reserve?"]);
    assert_eq!(settings, Settings::default());
}

#[test]
fn a_bad_value_is_refused_by_name() {
    for (name, value) in [
        ("battery_reserve", json!(15)),
        ("pose_timeout_s", json!(0)),
        ("leg_retries", json!(1.5)),
        ("algorithm", json!("fastest")),
        ("leave_row", json!("fly")),
        ("drive", json!("yes")),
        ("max_offset_m", Value::Null),
        ("robot_frame", json!("a\0b")),
    ] {
        assert!(given(json!({name: value})).unwrap_err().to_string().contains(name), "{name}");
    }
}

#[test]
fn the_shipped_file_holds_every_parameter_at_its_default() {
    let file: Value = crate::files::yaml::parse(include_str!("../../../config/planner.yaml"), "planner.yaml").unwrap();
    assert_eq!(file["/**"]["ros__parameters"], Value::Object(Settings::default().values()));
}

#[test]
fn the_reference_lists_every_parameter_with_its_default() {
    let section =
        include_str!("../../../docs/node.md").split("## Parameters").nth(1).unwrap().split("\n## ").next().unwrap();
    let listed = section.lines().filter(|line| line.starts_with("| `")).map(|line| {
        let cells: Vec<_> = line.split('|').map(|cell| cell.trim().trim_matches('`')).collect();
        (cells[1].to_owned(), serde_json::from_str(cells[2]).unwrap_or_else(|_| json!(cells[2])))
    });
    assert_eq!(listed.collect::<serde_json::Map<_, _>>(), Settings::default().values());
}
