//! Networks from field files, against joints counted by hand.

use std::f64::consts::PI;

use oasp_core::network::{Place, RowId, Track};
use oasp_core::site::Site;
use oasp_core::units::Metres;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::file::{FieldFile, Position, RoadEntry, RowEntry};
use super::{check, validate};

const START: &str = "version: 2\ndock: [-4, 0]\nstop_spacing: 1.5\n";
const LADDER: &str = "rows:
  - {name: A, entrance: [0, 0], end: [9, 0], exit: [10, 0]}
  - {name: B, entrance: [0, 3], end: [9, 3], exit: [10, 3]}
";
const HEADLANDS: &str = "roads:
  - {name: west, points: [[0, 0], [0, 3]]}
  - {name: east, points: [[10, 0], [10, 3]]}
";

pub(super) fn read(text: &str) -> Result<Site, String> {
    build(&FieldFile::parse(text, "f.yaml").map_err(|error| format!("{error:#}"))?)
}

/// Confirms on the way that all tracks agree on each joint, and that roads have a vertex there.
fn build(file: &FieldFile) -> Result<Site, String> {
    let field = validate(file, "f.yaml").map_err(|error| format!("{error:#}"))?;
    for joint in field.network.joints() {
        let first = field.network.point(joint.places[0]);
        for &place in &joint.places {
            assert!((field.network.point(place) - first).norm() < 1e-6, "{joint:?}");
            let is_vertex = field.network.line(place.track).vertex_at(place.along).is_some();
            assert!(is_vertex || matches!(place.track, Track::Row(_)), "{joint:?}");
        }
    }
    Ok(field)
}

fn site(text: &str) -> Site {
    read(&format!("{START}{text}")).unwrap()
}

fn refusal(text: &str) -> String {
    read(&format!("{START}{text}")).unwrap_err()
}

/// How far along a row its joints are, to the millimetre.
fn joints(field: &Site, row: usize) -> Vec<f64> {
    let entrance = Place { track: Track::Row(RowId(row)), along: Metres::ZERO };
    let joints = field.network.joints_on(entrance.to(Metres::INFINITY));
    joints.iter().map(|(along, _)| (along.0 * 1e3).round() / 1e3).collect()
}

fn joints_and_lanes(field: &Site) -> (usize, usize) {
    (field.network.joints().len(), field.network.lanes().len())
}

#[test]
fn the_kept_sample_of_version_2_opens_whole() {
    let text = include_str!("../../../tests/formats/field-v2.yaml");
    let field = read(text).unwrap();
    let rows = field.rows().iter().map(|row| {
        (
            row.stop_count,
            row.open_to,
            row.must_visit.len(),
            row.rules.one_way,
            row.rules.through_only,
        )
    });
    let expected = [(38, 38, 1, false, true), (2, 2, 0, true, true), (13, 10, 0, false, false)];
    assert_eq!(rows.collect::<Vec<_>>(), expected);
    assert_eq!(field.road_names, ["west", "cross", "east"]);
    let one_way = field.network.tracks().roads.iter().map(|road| road.rules.one_way);
    assert_eq!(one_way.collect::<Vec<_>>(), [false, false, true]);
    assert_eq!((joints_and_lanes(&field), field.unit()), ((9, 10), "Wh"));
    assert_eq!(field.layout_digest(), "f8cd020e416cf646");
    let written = FieldFile::parse(text, "f.yaml").unwrap().to_yaml().unwrap();
    assert_eq!(read(&written).unwrap(), field);
}

#[test]
fn the_kept_sample_of_version_3_opens_whole_and_its_heading_is_no_part_of_the_layout() {
    let text = include_str!("../../../tests/formats/field-v3.yaml");
    let field = read(text).unwrap();
    assert_eq!(field.network.tracks().dock_heading, Some(PI));
    let written = FieldFile::parse(text, "f.yaml").unwrap().to_yaml().unwrap();
    assert_eq!(read(&written).unwrap(), field);

    let without = text.replace("dock_heading_deg: 180\n", "");
    let old = read(&without.replace("version: 3", "version: 2")).unwrap();
    assert_eq!(
        (old.network.tracks().dock_heading, old.layout_digest()),
        (None, field.layout_digest())
    );
    assert_eq!(read(&without).unwrap(), old);
}

#[test]
fn a_dock_heading_needs_version_3_and_lies_within_one_turn() {
    let text = include_str!("../../../tests/formats/field-v3.yaml");
    for old in [1, 2] {
        assert_eq!(
            read(&text.replace("version: 3", &format!("version: {old}"))).unwrap_err(),
            format!(
                "f.yaml:5: `dock_heading_deg` is not a key of version {old}; write `version: 3`"
            )
        );
    }
    assert_eq!(
        read(&text.replace("180", "270")).unwrap().network.tracks().dock_heading,
        Some(-PI / 2.0)
    );
    for bad in ["361", ".nan", "west"] {
        assert!(read(&text.replace("180", bad)).is_err(), "{bad}");
    }
}

#[test]
fn a_version_2_file_without_new_keys_is_the_same_site_and_is_written_as_version_3() {
    let old = include_str!("../../../tests/formats/field-v1.yaml");
    let new = old.replace("version: 1", "version: 2\nthrough_only: false");
    assert_eq!(read(&new).unwrap(), read(old).unwrap());
    let written = FieldFile::parse(&new, "f.yaml").unwrap().to_yaml().unwrap();
    assert!(written.starts_with("version: 3\n"));
    assert_eq!(read(&written).unwrap(), read(old).unwrap());
}

#[test]
fn new_keys_need_version_2_and_newer_versions_are_refused() {
    let error = read(&format!("{START}{LADDER}").replace("version: 2", "version: 1")).unwrap_err();
    assert_eq!(error, "f.yaml:5: `exit` is not a key of version 1; write `version: 2`");
    let error = read(&format!("wings: 2\n{START}{LADDER}").replace("version: 2", "version: 4"));
    assert!(error.unwrap_err().starts_with("f.yaml:2: field file version 4 is unknown"));
    assert!(refusal(&format!("wheel_base: 1\n{LADDER}")).contains("wheel_base"));
}

#[test]
fn the_first_key_that_is_too_new_is_named_with_its_own_line() {
    let text = "# exit: none\nversion: 1\ndock: [0, 0]\nrows:
  - {name: A, entrance: [0, 0], stops: [[1, 0]], \"exit\": [2, 0]}\ndock_heading_deg: 90";
    let error = read(text).unwrap_err();
    assert_eq!(error, "f.yaml:5: `exit` is not a key of version 1; write `version: 2`");
}

#[test]
fn standby_is_in_the_price_of_whatever_takes_time_and_needs_version_2() {
    let keys = "energy: {drive_wh_per_m: 1, work_wh: 2, standby_w: 360}\n\
                timing: {speed_m_per_s: 0.5, work_s: 10}\n";
    let text = format!("{START}{keys}rows: [{{name: A, entrance: [0, 0], end: [6, 0]}}]");
    let energy = read(&text).unwrap().energy.unwrap();
    // 360 W are 0.1 Wh a second.
    assert_eq!((energy.drive_wh_per_m, energy.work_wh), (1.2, 3.0));
    assert!(FieldFile::parse(&text, "f.yaml").unwrap().to_yaml().unwrap().contains("standby_w"));
    assert!(read(&text.replace("version: 2", "version: 1")).unwrap_err().contains("version: 2"));
    assert!(read(&text.replace("360", "-1")).unwrap_err().contains("standby_w"));
}

#[test]
fn without_roads_there_is_one_through_the_entrances_and_one_through_the_exits() {
    let (implied, listed) = (site(LADDER), site(&format!("{LADDER}{HEADLANDS}")));
    assert_eq!(joints_and_lanes(&implied), (5, 5));
    assert_eq!(implied.network.lanes(), listed.network.lanes());
    assert_eq!(implied.layout_digest(), listed.layout_digest());
}

#[test]
fn a_crossing_near_a_stop_lies_on_it_and_an_exit_may_be_the_last_stop() {
    let cross = "  - {name: cross, points: [[4.515, -1], [4.515, 0], [5, 2.99]]}\n";
    let field = site(&format!("{LADDER}{HEADLANDS}{cross}"));
    assert_eq!([joints(&field, 0), joints(&field, 1)], [[0.0, 4.5, 10.0], [0.0, 5.0, 10.0]]);
    let flush =
        format!("{LADDER}{}", HEADLANDS.replace("[10,", "[9.03,")).replace("[10,", "[9.015,");
    let field = site(&flush);
    assert_eq!((joints(&field, 0), field.rows()[RowId(0)].line.last_vertex()), (vec![0.0, 9.0], 6));
}

#[test]
fn an_exit_off_the_axis_bends_the_row() {
    let field = site(&LADDER.replace("exit: [10, 0]", "exit: [12, -4]"));
    let line = &field.rows()[RowId(0)].line;
    let parts: Vec<_> =
        line.straight_parts(Metres(1e-3)).map(|part| part.map(|end| end.0)).collect();
    assert_eq!(parts, [[0.0, 9.0], [9.0, 14.0]]);
    assert_eq!(line.nearest(line.point(Metres(11.5))), (Metres(11.5), Metres::ZERO));
    assert_eq!(line.vertices_between(Metres(8.0), Metres(15.0)), 6..8);
}

#[test]
fn rings_overlaps_and_shared_entrances_join() {
    let ring = "roads: [{name: ring, one_way: true, points: [[0, -1], [0, 4], [10, 4], [10, -1], [0, -1]]}]";
    assert_eq!(joints_and_lanes(&site(&format!("{LADDER}{ring}"))), (6, 8));
    let overlap = "roads:
  - {name: a, points: [[0, 0], [0, 2]]}
  - {name: b, points: [[0, 1], [0, 3], [2, 3]]}
  - {name: east, points: [[10, 0], [10, 3]]}";
    let field = site(&format!("{LADDER}{overlap}"));
    assert_eq!((joints_and_lanes(&field), joints(&field, 1)), ((8, 10), vec![0.0, 2.0, 10.0]));
    let shared = "  - {name: C, entrance: [0, 3], end: [-3, 3]}\n";
    assert_eq!(joints_and_lanes(&site(&format!("{LADDER}{shared}"))), (6, 6));
}

#[test]
fn rows_that_cannot_be_reached_or_left_are_named_unless_closed() {
    let one_way = LADDER.replace("]}", "], one_way: true}");
    let error = refusal(&one_way);
    assert!(error.contains(":5: row \"A\" cannot be left") && error.contains(":6: row \"B\""));
    let short = HEADLANDS.replace("[10, 3]", "[10, 2.9]");
    assert!(
        refusal(&format!("{LADDER}{short}")).contains("\"B\" has its exit at (10, 3) on no road")
    );
    let against = HEADLANDS.replace("[0, 3]]}", "[0, 3]], one_way: true}");
    site(&format!("{LADDER}{against}"));
    let dead_end = "  - {name: C, entrance: [0, 6], end: [9, 6]}\n";
    let error = refusal(&format!("through_only: true\n{LADDER}{dead_end}"));
    assert!(error.contains("\"C\" cannot be left: it is through-only and a dead end"));
    site(&format!("through_only: true\n{LADDER}{}", dead_end.replace('}', ", closed: true}")));
    let island = "  - {name: island, points: [[0, 5], [0, 7]]}\n";
    let error = refusal(&format!("{LADDER}{dead_end}{HEADLANDS}{island}"));
    assert!(error.contains("\"C\" cannot be reached") && !error.contains("\"B\""));
}

#[test]
fn bad_roads_and_exits_are_named() {
    for (road, cause) in [
        ("{name: x, points: [[0, 0]]}", "f.yaml:10: road \"x\" has fewer than two `points`"),
        ("{name: x, points: [[1, 1], [1, 1.01]]}", "has no length"),
        ("{name: west, points: [[1, 0], [1, 3]]}", "repeats the name of road number 1"),
        ("{name: x, points: [[1, 0, 0], [1, 3, 0]]}", "differ in having heights"),
    ] {
        assert!(refusal(&format!("{LADDER}{HEADLANDS}  - {road}")).contains(cause), "{road}");
    }
    assert!(refusal(&format!("{LADDER}roads: []")).contains("`roads` is empty"));
    assert!(refusal(&LADDER.replace("[10, 0]", "[8, 0]")).contains("exit before its last stop"));
}

#[test]
fn the_digest_covers_exits_and_the_order_of_roads_but_not_rules_or_the_dock() {
    let text = format!("{START}{LADDER}{HEADLANDS}");
    let digest = |from, to| read(&text.replace(from, to)).unwrap().layout_digest();
    let same = read(&text).unwrap().layout_digest();
    assert_eq!(digest("rows:", "through_only: true\nrows:"), same);
    assert_eq!(digest("[-4, 0]", "[-4, 1]"), same);
    assert_ne!(digest("[10,", "[11,"), same);
    assert_ne!(digest("[[10, 0], [10, 3]]", "[[10, 3], [10, 0]]"), same);
}

/// Rows of 213 m over uneven ground, crossed by straight roads that know only their ends' heights.
/// It is turned, and typed to the centimetre.
fn grid(rows: usize, roads: usize, rng: &mut ChaCha8Rng) -> FieldFile {
    let (sin, cos) = rng.random_range(0.0..7.0_f64).sin_cos();
    let mut at = |along: f64, across: f64| {
        let [x, y] = [along * cos - across * sin, along * sin + across * cos];
        let [x, y] = [x, y].map(|metres| (metres * 100.0).round() / 100.0);
        Position { x, y, height: Some(rng.random_range(0.0..1.0)) }
    };
    let row = |index: usize| {
        let [entrance, end, exit] = [0.0, 212.5, 213.0].map(|along| at(along, 2.0 * index as f64));
        let (end, exit) = (Some(end), Some(exit));
        RowEntry { name: index.to_string(), entrance, end, exit, ..RowEntry::default() }
    };
    let rows: Vec<_> = (0..rows).map(row).collect();
    let road = |index: usize| {
        let along = 213.0 * index as f64 / (roads - 1) as f64;
        let points = vec![at(along, 0.0), at(along, 2.0 * (rows.len() - 1) as f64)];
        RoadEntry { name: index.to_string(), points, ..RoadEntry::default() }
    };
    let (roads, dock) = (Some((0..roads).map(road).collect()), rows[0].entrance);
    let (frame, stop_spacing) = ("map".to_owned(), Some(1.0));
    FieldFile { frame, dock, stop_spacing, rows, roads, ..FieldFile::default() }
}

#[test]
fn a_slanted_grid_typed_to_the_centimetre_has_one_joint_at_each_crossing() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let small = (0..300).map(|index| (2 + index % 7, 2 + index % 5));
    for (rows, roads) in small.chain([(100, 10), (2740, 2)]) {
        let file = grid(rows, roads, rng);
        let field = build(&file).unwrap();
        let lanes = rows * (roads - 1) + roads * (rows - 1);
        assert_eq!(joints_and_lanes(&field), (rows * roads, lanes), "{rows} x {roads}");
        assert!(check::warning(&field).is_none(), "{:?}", check::warning(&field));
    }
}

#[test]
fn a_road_takes_its_height_from_the_earlier_road_that_it_meets() {
    let field = read(
        "version: 2
dock: [4, 1, 9]
rows:
  - {name: A, entrance: [0, 0, 1], stops: [[-1, 0, 1]]}
  - {name: B, entrance: [0, 4, 3], stops: [[-1, 4, 3]]}
roads:
  - {name: first, points: [[0, 0, 0], [0, 4, 0]]}
  - {name: second, points: [[0, 1, 9], [4, 1, 9]]}",
    );
    let field = field.unwrap();
    let heights = field
        .network
        .tracks()
        .roads
        .iter()
        .map(|road| road.line.vertices().map(|at| at.z).collect::<Vec<_>>());
    assert_eq!(heights.collect::<Vec<_>>(), [vec![1.0, 1.5, 3.0], vec![1.5, 9.0]]);
}

#[test]
fn a_tangle_of_roads_is_refused() {
    let mut file = FieldFile::parse(&format!("{START}{LADDER}{HEADLANDS}"), "f.yaml").unwrap();
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let point = |_| Position::flat(rng.random_range(0.0..1e3), rng.random_range(0.0..1e3));
    file.roads.as_mut().unwrap()[0].points = (0..5000).map(point).collect();
    assert!(build(&file).unwrap_err().contains("at most 1000000 times"));
}
