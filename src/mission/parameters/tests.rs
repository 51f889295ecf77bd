//! Parameters and their files.

use oasp_io::files::yaml;
use oasp_io::parameter_file as file;
use oasp_solver::Algorithm;
use serde_json::{Map, Value, json};

use super::table::Table;
use super::{Parameters, Settings};
use crate::sim::settings::Settings as SimSettings;

fn given(values: Value) -> super::validation::Result<(Settings, Vec<String>)> {
    let Value::Object(values) = values else { unreachable!() };
    Settings::from_user(values)
}

#[test]
fn whole_numbers_and_floats_stand_for_each_other() {
    let (settings, warnings) =
        given(json!({"battery_range_m": 5, "leg_retries": 5.0, "algorithm": "optSA"})).unwrap();
    assert_eq!(
        (settings.battery_range_m, settings.leg_retries, settings.algorithm),
        (5.0, 5, Algorithm::OptSa.into())
    );
    assert!(warnings.is_empty());
}

#[test]
fn a_near_miss_is_refused_with_the_right_name() {
    for (wrong, right) in [
        ("batery_reserve", "battery_reserve"),
        ("battery_resrv", "battery_reserve"),
        ("Drive", "drive"),
        ("DRIVE", "drive"),
        ("dirve", "drive"),
        ("auto_start", "autostart"),
        ("poseTimeout", "pose_timeout_s"),
        ("max-offset-m", "max_offset_m"),
        ("battery_range", "battery_range_m"),
        ("batery_range_km", "battery_range_m"),
        ("pose_timeout", "pose_timeout_s"),
        ("pose_timeout_sec", "pose_timeout_s"),
        ("battery_capacity_ah", "battery_capacity_wh"),
        ("battery_reserve_percent", "battery_reserve"),
        ("timeout_stall_s", "stall_timeout_s"),
        ("halt_at_stop", "halt_at_stops"),
    ] {
        let refusal = given(json!({wrong: 1})).unwrap_err().to_string();
        assert!(refusal.contains(&format!("{wrong}; did you mean {right}?")), "{refusal}");
    }
}

#[test]
fn every_name_is_refused_with_a_letter_missing_or_two_swapped() {
    fn check<P: Parameters>() {
        for name in P::DESCRIPTORS.iter().map(|descriptor| descriptor.name) {
            for at in 1..name.len() {
                let (mut shorter, mut swapped) = (name.to_owned(), name.as_bytes().to_vec());
                shorter.remove(at);
                swapped.swap(at - 1, at);
                let wrongs = [shorter, String::from_utf8(swapped).unwrap()];
                for wrong in wrongs.into_iter().filter(|wrong| wrong != name) {
                    let refusal = P::from_user(Map::from_iter([(wrong.clone(), json!(1))])).err();
                    assert!(refusal.is_some_and(|it| it.to_string().contains(name)), "{wrong}");
                }
            }
        }
    }
    check::<Settings>();
    check::<SimSettings>();
}

#[test]
fn the_names_of_other_nodes_and_of_earlier_releases_end_no_start() {
    let others = "robot_base_frame robot_name robot_radius robot_description base_frame \
        controller_frequency controller_plugins goal_checker_plugins transform_tolerance \
        docks dock_plugins dock_database dock_backwards dock.type driver device state_topic \
        default_server_timeout bond_timeout source_timeout max_accel minimum_turning_radius \
        budget_per_trip";
    let ours = Settings::DESCRIPTORS.iter().chain(SimSettings::DESCRIPTORS).map(|it| it.name);
    for name in others.split(' ').chain(ours) {
        let one = Map::from_iter([(name.to_owned(), json!(1))]);
        assert!(
            Settings::descriptor(name).is_ok() || Settings::from_user(one.clone()).is_ok(),
            "{name}"
        );
        assert!(
            SimSettings::descriptor(name).is_ok() || SimSettings::from_user(one).is_ok(),
            "{name}"
        );
    }
}

#[test]
fn a_record_opens_whatever_names_it_holds() {
    let (settings, _) = Settings::from_given([("battery_range".to_owned(), json!(5))]).unwrap();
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
        ("time_limit_s", json!([1, 2])),
        ("max_offset_m", Value::Null),
        ("robot_frame", json!("a\0b")),
    ] {
        assert!(given(json!({name: value})).unwrap_err().to_string().contains(name), "{name}");
    }
}

#[test]
fn only_some_parameters_change_while_the_node_runs() {
    let set = |name, value| Settings::default().with_at_run_time(name, value);
    assert_eq!(set("algorithm", json!("opt_sa")).unwrap().algorithm, Algorithm::OptSa.into());
    assert!(
        set("drive", json!(true)).unwrap_err().to_string().contains("fixed while the node runs")
    );
    assert!(set("drive", json!(false)).is_ok(), "loading a whole file sets unchanged values too");
}

#[test]
fn every_number_has_a_range_that_holds_its_default() {
    for (name, default) in Settings::default().values() {
        let range = &Settings::descriptor(&name).unwrap().range;
        assert_eq!(range.is_some(), default.is_number(), "{name}");
        assert_eq!(Settings::default().with(&name, default).unwrap(), Settings::default());
    }
}

fn sections(text: &str) -> Vec<file::Section> {
    file::sections(&yaml::parse(text, "parameters.yaml").unwrap()).unwrap()
}

#[test]
fn nested_keys_spell_the_names_of_nodes_and_of_parameters() {
    let [section] = &sections("robot1: {planner: {ros__parameters: {a: {b: 1}, c: 2}}}")[..] else {
        panic!()
    };
    assert_eq!(
        (section.heading(), section.node()),
        ("robot1/planner".into(), "/robot1/planner".into())
    );
    assert_eq!(Value::Object(section.parameters.clone()), json!({"a.b": 1, "c": 2}));
}

#[test]
fn one_star_stands_for_one_token_and_two_for_any_number() {
    for (heading, applies) in
        [("/**", true), ("/**/n", true), ("/*/*/n", true), ("/*/n", false), ("/a/**/m", false)]
    {
        let section = &sections(&format!("{heading}: {{ros__parameters: {{}}}}"))[0];
        assert_eq!(section.applies_to("/a/b/n"), applies, "{heading}");
    }
}

#[test]
fn the_shipped_file_holds_every_parameter_at_its_default() {
    let [section] = &sections(include_str!("../../../config/planner.yaml"))[..] else { panic!() };
    assert_eq!(
        (section.node().as_str(), &section.parameters),
        ("/**", &Settings::default().values())
    );
}
