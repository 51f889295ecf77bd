//! Loads and stations in field files.

use oasp_core::network::{Closures, Element, Place, Router};
use oasp_core::site::{LoadKind, Site};

use super::check;
use super::file::FieldFile;
use super::tests::read;

const FIELD: &str = "version: 3
dock: [-4, 0]
stop_spacing: 1
rows:
  - {name: A, entrance: [0, 0], end: [9, 0], exit: [10, 0]}
  - {name: B, entrance: [0, 6], end: [9, 6], exit: [10, 6]}
";
const TANK: &str = "load: {capacity: 200}\n";

fn with_stations(stations: &str) -> Result<Site, String> {
    read(&format!("{FIELD}{TANK}stations: [{stations}]\n"))
}

#[track_caller]
fn assert_refused(read: Result<Site, String>, part: &str) {
    let error = read.map(|_| ()).unwrap_err();
    assert!(error.contains(part), "{part:?} is not in: {error}");
}

#[test]
fn without_stations_the_dock_refills_a_tank_at_once() {
    let site = read(&format!("{FIELD}{TANK}")).unwrap();
    let load = site.load.as_ref().unwrap();
    assert_eq!((load.capacity, load.kind, load.per_task), (200.0, LoadKind::Tank, 0.0));
    let stations = load.stations.iter().map(|it| (it.name.as_str(), it.place, it.service.0));
    assert_eq!(stations.collect::<Vec<_>>(), [("dock", Place::DOCK, 0.0)]);
}

#[test]
fn each_station_is_a_joint_as_far_from_the_dock_as_the_roads_lead() {
    let site = with_stations(
        "{name: off, at: [13, 2]}, {name: on, at: [0, 4]}, {name: yard, at: [-4, 0.01]}, \
         {name: corner, at: [10, 6]}, {name: beside, at: [-1, 6]}",
    )
    .unwrap();
    let router = Router::new(site.network.clone(), Closures::default());
    let distances = site.stations().iter().map(|it| router.distance_from_dock(it.place).0.round());
    let expected = [4 + 10 + 2 + 3, 4 + 4, 0, 4 + 6 + 10, 4 + 6 + 1].map(f64::from);
    assert_eq!(distances.collect::<Vec<_>>(), expected);
    for station in site.stations() {
        assert!(matches!(site.network.element(station.place), Element::Joint(_)), "{station:?}");
    }
    assert_eq!((site.station_at_dock(), site.network.tracks().station_ways), (Some(2), 2));
    assert!(check::conflicts(&site).is_empty());
}

#[test]
fn stations_are_no_part_of_the_layout() {
    let dead_ends = FIELD.replace(", exit: [10, 0]", "").replace(", exit: [10, 6]", "");
    for field in [FIELD, &dead_ends] {
        let stations = "stations: [{name: a, at: [-3, 2]}, {name: b, at: [0, 5]}]";
        let [bare, with] = [field, &format!("{field}{TANK}{stations}")].map(|it| read(it).unwrap());
        assert_eq!(bare.layout_digest(), with.layout_digest());
        assert_eq!(bare.has_roads_to_tell(), with.has_roads_to_tell());
    }
}

#[test]
fn every_key_of_a_load_is_written_back_and_needs_version_3() {
    let keys = [
        ("plant_side: both", "plant_side: both"),
        ("load", "load: {capacity: 20, unit: kg, kind: cart, per_task: 0.25}"),
        ("stations", "stations: [{name: '007', at: [12, 3], service_s: 60}]"),
        ("charge_s", "timing: {charge_s: 3600}"),
        ("work_s_per_load", "timing: {work_s_per_load: 4}"),
        ("work_wh_per_load", "energy: {drive_wh_per_m: 1, work_wh_per_load: 0.5, standby_w: 900}"),
    ];
    for (key, line) in keys {
        let old = format!("{}{line}", FIELD.replace("version: 3", "version: 2"));
        assert_refused(read(&old), &format!("f.yaml:7: `{key}` is not a key of version 2"));
    }
    let lines = keys.map(|it| it.1).join("\n").replace("3600}\ntiming: {", "3600, ");
    let text = format!("{FIELD}{lines}");
    let site = read(&text).unwrap();
    // 900 W for 4 s are 1 Wh.
    assert_eq!(site.energy.map(|it| it.work_wh_per_load), Some(1.5));
    assert_eq!((site.stations()[0].service.0, site.timing.charge_s), (60.0, Some(3600.0)));
    let written = FieldFile::parse(&text, "f.yaml").unwrap().to_yaml().unwrap();
    assert_eq!(read(&written).unwrap(), site);
}

#[test]
fn a_bad_load_is_refused() {
    for (keys, cause) in [
        ("load: {unit: L}", "capacity"),
        ("load: {capacity: 0}", "`capacity` is 0"),
        ("load: {capacity: 5, per_task: -1}", "`per_task` is -1"),
        ("load: {capacity: 5, per_task: 6}", "the `capacity` is only 5"),
        ("load: {capacity: 5, unit: \"\\e[0m\"}", "`unit` is blank or holds control"),
        ("stations: [{name: a, at: [0, 0]}]", "without a `load`"),
        ("timing: {charge_s: -1}", "`charge_s` is -1"),
        ("timing: {work_s_per_load: -1}", "`work_s_per_load` is -1"),
        ("energy: {drive_wh_per_m: 1, work_wh_per_load: -1}", "`work_wh_per_load` is -1"),
    ] {
        assert_refused(read(&format!("{FIELD}{keys}")), cause);
    }
}

#[test]
fn a_bad_station_is_refused_with_its_line() {
    for (stations, cause) in [
        ("", "`stations` is empty"),
        ("{name: a, at: [0, 1]}, {name: 'a ', at: [0, 2]}", "repeats the name of station number 1"),
        ("{name: \"a\\tb\", at: [0, 1]}", "control characters"),
        (
            "{name: a, at: [0, 1, 2]}",
            "f.yaml:8: station \"a\" and the dock differ in having heights",
        ),
        ("{name: a, at: [0, 1], service_s: -2}", "`service_s` is -2"),
        ("{name: a, at: [30010, 0]}", "f.yaml:8: station \"a\" is 30 km from the nearest road"),
        (&"{name: a, at: [0, 1]}, ".repeat(101), "more than 100 stations"),
    ] {
        assert_refused(with_stations(stations), cause);
    }
}

#[test]
fn a_station_must_be_reached_from_the_dock_and_lead_back() {
    for (road, cause) in [
        ("points: [[0, 20], [0, 30]]", "cannot be reached"),
        ("points: [[0, 30], [0, 6]], one_way: true", "cannot be reached"),
        ("points: [[0, 6], [0, 30]], one_way: true", "cannot be left"),
    ] {
        let text = format!(
            "{FIELD}{TANK}stations: [{{name: far, at: [1, 25]}}]\nroads: [{{name: w, points: [[0, 0], [0, 6]]}}, \
             {{name: e, points: [[10, 0], [10, 6]]}}, {{name: n, {road}}}]"
        );
        assert_refused(read(&text), &format!("f.yaml:8: station \"far\" {cause}"));
    }
}

#[test]
fn the_way_to_a_station_may_not_run_along_a_row() {
    let conflicts = check::conflicts(&with_stations("{name: tap, at: [3, 6]}").unwrap());
    let texts: Vec<_> = conflicts.iter().map(|it| (it.row.0, it.text.as_str())).collect();
    let text = "runs along the way to station tap; move the station, or lead a road to it";
    assert_eq!(texts, [(1, text)]);
}
