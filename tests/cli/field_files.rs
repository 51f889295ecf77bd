//! Field files: making and checking them, and what is refused.

use std::fmt::Write;
use std::process::Command;

use crate::{Folder, Run};

const START: &str = "version: 1\ndock: [0, 0]\nstop_spacing: 1\n";
const ROWS: &str = "rows:\n  - {name: A, entrance: [0, 0], end: [3, 0]}\n";

fn check(text: &str) -> Run {
    Folder::new().with("f.yaml", text).run("field check f.yaml")
}

#[test]
fn a_failed_check_stays_failed_when_nobody_reads_a_long_list_of_problems() {
    let mut text = format!("{START}{ROWS}");
    for row in 1..300 {
        writeln!(text, "  - {{name: R{row}, entrance: [0, {row}], end: [0.1, {row}]}}").unwrap();
    }
    let folder = Folder::new().with("f.yaml", text);
    assert!(folder.run("field check f.yaml").out.len() > 8192, "it must not fit in the buffer");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = Command::new(env!("CARGO_BIN_EXE_oasp"));
    command.args(["field", "check"]).arg(folder.path("f.yaml")).stdout(writer);
    assert_eq!(command.status().unwrap().code(), Some(1));
}

#[test]
fn an_unknown_key_is_an_error_with_its_line() {
    check(&format!("{START}stop_spaceing: 2\n{ROWS}")).is_refused(&["f.yaml:4", "stop_spaceing"]);
    check(&format!("{START}{ROWS}  - name: B\n    entrance: [0, 2]\n    ende: [3, 2]\n"))
        .is_refused(&["f.yaml:8", "ende"]);
    check(&format!("{START}energy:\n  drive_wh_per_m: 1\n  turn: 2\n{ROWS}"))
        .is_refused(&["f.yaml:6", "`turn`"]);
}

#[test]
fn bad_values_are_refused_with_their_cause() {
    check(&format!("{}{ROWS}", START.replace("version: 1", "version: 4")))
        .is_refused(&["f.yaml", "version 4"]);
    check(&format!("{START}{}", ROWS.replace("[3, 0]", "[.nan, 0]"))).is_refused(&["f.yaml:5"]);
    check(&format!("{START}{}", ROWS.replace("[3, 0]", "[3]"))).is_refused(&["f.yaml:5", "[x, y]"]);
    check(&format!("{START}dock: [1, 1]\n{ROWS}")).is_refused(&["f.yaml:4", "dock"]);
    check(&format!("{START}sampling: sum\n{ROWS}")).is_refused(&["`reach`"]);
    check(&format!("{START}energy: {{drive_wh_per_m: -1}}\n{ROWS}"))
        .is_refused(&["`drive_wh_per_m` is -1"]);
    check("").is_refused(&["f.yaml is empty"]);
}

#[test]
fn yaml_that_is_too_large_too_deep_or_multiplies_itself_is_refused() {
    let folder = Folder::new();
    std::fs::File::create(folder.path("f.yaml")).unwrap().set_len(1 << 30).unwrap();
    folder.run("field check f.yaml").is_refused(&["f.yaml", "limit of 256 MiB"]);

    let nested = format!("{}{}", "{<<: ".repeat(100_000), "}".repeat(100_000));
    check(&format!("{START}timing: {nested}\n{ROWS}")).is_refused(&["f.yaml:4", "16 levels"]);
    check(&format!("{START}rows: {}", "[".repeat(100_000))).is_refused(&["f.yaml:4"]);

    let stops = (1..=5000).map(|stop| format!("[{stop}, 0]")).collect::<Vec<_>>().join(", ");
    let mut bomb =
        format!("{START}rows:\n  - {{name: A, entrance: [0, 0], stops: &many [{stops}]}}\n");
    for row in 0..50_000 {
        writeln!(bomb, "  - {{name: R{row}, entrance: [0, 0], stops: *many}}").unwrap();
    }
    check(&bomb).is_refused(&["f.yaml:", "aliases"]);

    check(&format!("{START}{}", ROWS.replace("[3, 0]", "[9e7, 0]")))
        .is_refused(&["90000000 stops", "limit"]);
}

#[test]
fn the_check_names_rows_that_cross_repeat_or_have_no_stop() {
    let run = check(&format!(
        "{START}{ROWS}  - {{name: Twin, entrance: [0, 0], end: [2, 0]}}
  - {{name: B, entrance: [0, 2], end: [5, 5]}}
  - {{name: C, entrance: [0, 4], end: [5, 3]}}
  - {{name: Stub, entrance: [0, 6], end: [0.5, 6]}}
  - {{name: B, entrance: [0, 8], end: [5, 8]}}\n"
    ));
    assert_eq!(run.code, Some(1));
    let expected = [
        "f.yaml:6: row \"Twin\" repeats row \"A\"",
        "f.yaml:8: row \"C\" crosses row \"B\"",
        "f.yaml:9: row \"Stub\" has no stop",
        "f.yaml:10: row \"B\" repeats the name",
        "problems found: 4",
    ];
    for part in expected {
        assert!(run.out.contains(part), "{part:?} is not in: {}", run.out);
    }
}

#[test]
fn the_example_fields_pass_the_check() {
    for name in ["vineyard", "warehouse", "two_headlands", "cross_aisles"] {
        assert!(
            Folder::new()
                .run(&format!("field check examples/{name}.yaml"))
                .succeeds()
                .out
                .contains("found: 0")
        );
    }
}

#[test]
fn a_new_field_lies_where_its_numbers_say() {
    let folder = Folder::new().with("t.csv", "row,stop,reward\nA2,2,1\nB1,3,1\n");
    let numbers =
        "--rows 2 --length 4.6 --row-spacing 3 --stop-spacing 1.5 --origin 10,-5 --heading 90";
    folder.run(&format!("field new {numbers} --both-sides --output f.yaml")).succeeds();
    assert!(folder.run("field check f.yaml").succeeds().out.contains("4 rows, 12 stops"));
    let run = folder.visit_all("t.csv --field f.yaml");
    let mut places: Vec<_> = run.tasks().iter().map(|task| task[..4].join(",")).collect();
    places.sort();
    assert_eq!(places, ["A2,2,7,-2", "B1,3,10,-9.5"]);
}

#[test]
fn a_new_field_without_stops_is_not_written() {
    let folder = Folder::new();
    folder
        .run("field new --rows 2 --length 1 --row-spacing 3 --stop-spacing 2 -o f.yaml")
        .is_refused(&["no stop"]);
    assert!(!folder.path("f.yaml").exists());
}

#[test]
fn closed_from_is_the_first_closed_stop_and_a_must_visit_stop_is_work() {
    let rows =
        "rows:\n  - {name: A, entrance: [0, 0], end: [4, 0], closed_from: 3, must_visit: [1]}\n";
    let field = format!("{START}energy: {{drive_wh_per_m: 1, work_wh: 10}}\n{rows}");
    let folder = Folder::new().with("f.yaml", field).with("t.csv", "0,1,1,1\n");
    let plan = folder.run("plan t.csv --field f.yaml --budget 1000 --format json").json();
    assert_eq!((plan["depths"][0].as_u64(), plan["cost"].as_u64()), (Some(2), Some(4 + 2 * 10)));
}

const NETWORK: &str = "version: 2
datum: {latitude: 45, longitude: 7}
dock: [-1, 0]
stop_spacing: 2
rows:
  - {name: A, entrance: [0, 0], end: [4, 0], exit: [5, 0], one_way: true}
  - {name: B, entrance: [5, 3], end: [1, 3], exit: [0, 3], one_way: true}
roads:
  - {name: west, points: [[0, 0], [0, 3]]}
  - {name: cross, points: [[3, 0], [3, 3]]}
  - {name: east, points: [[5, 0], [5, 1], [5, 3]]}
";

#[test]
fn the_check_lists_and_marks_every_row_that_is_off_the_roads_or_a_trap() {
    check(NETWORK).succeeds();
    let more = "  - {name: Loose, entrance: [0, 6], end: [4, 6], exit: [5, 6]}
  - {name: Trap, entrance: [0, 2], end: [2, 2], through_only: true}
  - {name: Along, entrance: [5, 1], end: [5, 3]}
roads:";
    let folder = Folder::new().with("f.yaml", NETWORK.replace("roads:", more));
    let run = folder.run("field check f.yaml --plot f.svg");
    assert_eq!(run.code, Some(1));
    for part in [
        "f.yaml:8: row \"Loose\" has its entrance at (0, 6) on no road",
        "f.yaml:8: row \"Loose\" has its exit at (5, 6) on no road",
        "f.yaml:9: row \"Trap\" cannot be left",
        "f.yaml:10: row \"Along\" runs along road \"east\"",
        "problems found: 4",
    ] {
        assert!(run.out.contains(part), "{part:?} is not in: {}", run.out);
    }
    let rings = std::fs::read_to_string(folder.path("f.svg")).unwrap().matches("r=\"8\"").count();
    assert_eq!(rings, 4 + 1, "one for each problem, and one in the legend");
}

#[test]
fn a_row_that_only_a_closure_cuts_off_is_found_by_the_check() {
    let run = check(&NETWORK.replace("name: B,", "name: B, closed: true,"));
    assert_eq!(run.code, Some(1));
    assert!(run.out.contains("row \"A\" cannot be left") && run.out.contains("open a closed row"));
}

#[test]
fn new_fields_of_every_kind_pass_the_check() {
    let numbers = "--rows 4 --length 12 --row-spacing 3 --stop-spacing 1.5 --heading 33";
    for (flags, summary) in [
        ("", "4 rows, 32 stops, 48 m of rows, 1 road, budget"),
        ("--two-headlands", "4 rows, 28 stops, 48 m of rows, 2 roads"),
        ("--through-only --dock 9,-3", "2 roads"),
        ("--cross-aisles 2 --one-way", "4 roads"),
        ("--two-headlands --both-sides", "8 rows, 56 stops, 96 m of rows, 3 roads"),
        ("--cross-aisles 1 --one-way --both-sides", "5 roads"),
    ] {
        let new = Folder::new().run(&format!("field new {numbers} {flags}"));
        assert!(new.succeeds().out.starts_with("version: 3\n"), "{flags}");
        assert!(new.out.lines().all(|line| line.matches("name:").count() <= 1), "{}", new.out);
        let run = check(&new.out);
        assert!(run.out.contains(summary) && run.out.contains("found: 0"), "{flags}: {}", run.out);
    }
}

#[test]
fn waypoints_name_the_stops_entrances_exits_and_crossings_passed() {
    let folder = Folder::new().with("f.yaml", NETWORK).with("t.csv", "0,1\n0,1\n");
    let plan =
        |format| folder.run(&format!("plan t.csv --field f.yaml --budget 18 --format {format}"));
    let run = plan("csv");
    let points =
        run.tasks().into_iter().map(|cell| [0, 1, 4, 5].map(|index| cell[index]).join(","));
    assert_eq!(
        points.collect::<Vec<_>>().join(" "),
        "-1,0,, 0,0,A,0 2,0,A,1 3,0,A, 4,0,A,2 5,0,A, 5,1,, 5,3,B,0 3,3,B,1 1,3,B,2 0,3,B, 0,0,A,0 -1,0,,"
    );
    let map = plan("geojson").json();
    let properties =
        map["features"].as_array().unwrap().iter().map(|feature| &feature["properties"]);
    let roads: Vec<_> =
        properties.filter(|of| of["kind"] == "road").map(|of| &of["name"]).collect();
    assert_eq!(roads, ["west", "cross", "east"]);
}

#[test]
fn a_dock_in_other_coordinates_than_the_rows_is_refused() {
    for robot in ["", "turning_radius: 1.5\n"] {
        let field = format!(
            "version: 2\ndock: [0, 0]\nstop_spacing: 2\n{robot}rows:
  - {{name: A, entrance: [500000, 5000000], end: [500000, 5000020]}}"
        );
        let folder = Folder::new().with("f.yaml", field).with("t.csv", "1\n");
        folder.visit_all("t.csv --field f.yaml").is_refused(&["`dock` at (0, 0)", "5025 km"]);
    }
}
