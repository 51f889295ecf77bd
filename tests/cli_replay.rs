//! `oasp replay` on the bags in `tests/bags`, and on real ones where they are at hand.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

const ORCHARD: &str = "tests/bags/orchard --params tests/bags/orchard.yaml";
const DRIVEN: &str = "tests/bags/driven --params tests/bags/driven.yaml";
const BASELINE: &str = "tests/bags/orchard.jsonl";
const REAL_BAGS: &str = "../shared/data/bags";

fn command(line: &str, path: Option<&Path>) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_oasp"));
    command.arg("replay").args(line.split(' ')).args(path);
    command
}

/// Standard output and error of a run that must end with `status`. `path` is its last argument.
fn replay(line: &str, path: Option<&Path>, status: i32) -> (String, String) {
    let output = command(line, path).output().unwrap();
    let [out, errors] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{line}: {errors}");
    (out, errors)
}

/// Standard error of a run whose last argument is a file with this text.
fn with_file(line: &str, text: &str, status: i32) -> String {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("file");
    fs::write(&path, text).unwrap();
    replay(line, Some(&path), status).1
}

fn check_edited(edit: impl Fn(&mut Vec<String>), status: i32) -> String {
    let mut lines = fs::read_to_string(BASELINE).unwrap().lines().map(str::to_owned).collect();
    edit(&mut lines);
    with_file(&format!("{ORCHARD} --check"), &lines.join("\n"), status)
}

#[test]
fn the_orchard_bag_matches_its_baseline() {
    let (timeline, verdict) = replay(&format!("{ORCHARD} --check {BASELINE}"), None, 0);
    assert!(verdict.contains("the replay matches"), "{verdict}");
    assert!(
        timeline.contains("250.100  refused battery_state: the percentage is 42"),
        "{timeline}"
    );
}

/// The live node made this bag's plans, and `sim_robot` drove them into a blocked row.
#[test]
fn a_driven_mission_replays_to_its_end_and_its_recorded_plans_check() {
    let (timeline, verdict) = replay(&format!("{DRIVEN} --check-recorded"), None, 0);
    assert!(timeline.contains("finished at the dock: 4 stops served, reward 80"), "{timeline}");
    assert!(verdict.contains("5 the same, 0 different"), "{verdict}");
}

#[test]
fn a_saved_baseline_is_the_committed_one_with_the_walks_added() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("baseline");
    replay(&format!("{ORCHARD} --save-baseline"), Some(&path), 0);
    let [saved, kept] =
        [path.as_path(), BASELINE.as_ref()].map(|it| fs::read_to_string(it).unwrap());
    assert!(
        saved.starts_with("{\"oasp_baseline\":2}\n")
            && saved.lines().count() == kept.lines().count()
    );
    for (saved, kept) in saved.lines().zip(kept.lines()).skip(1) {
        let before_walk = saved.split_once(",\"walk\":").map(|(start, _)| start.to_owned() + "}}");
        assert_eq!(before_walk.as_deref().unwrap_or(saved), kept);
    }
    replay(&format!("{ORCHARD} --check"), Some(&path), 0);
}

#[test]
fn a_baseline_may_begin_with_a_byte_order_mark() {
    let marked = format!("\u{feff}{}", fs::read_to_string(BASELINE).unwrap());
    let utf16 = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let file = tempfile::NamedTempFile::new().unwrap();
    for bytes in [marked.into_bytes(), utf16] {
        fs::write(file.path(), bytes).unwrap();
        replay(&format!("{ORCHARD} --check"), Some(file.path()), 0);
    }
}

#[test]
fn the_first_difference_from_a_baseline_is_told_in_plain_words() {
    let told = |edit: &dyn Fn(&mut Vec<String>), words: &str| {
        let message = check_edited(edit, 1);
        assert!(message.contains(words), "{message}");
    };
    let replace = |old: &'static str, new: &'static str| {
        move |lines: &mut Vec<String>| lines[1] = lines[1].replace(old, new)
    };
    told(
        &replace(r#""budget":160.0"#, r#""budget":150"#),
        "in plan 1 at 0.5 s, the budget is 160 but was 150",
    );
    told(&replace(r#""depths":["#, r#""depths":[7"#), "row 0 is entered for");
    told(
        &replace(r#""time":0.5"#, r#""time":0.4"#),
        "where the baseline has a plan (first_plan) at 0.4 s",
    );
    told(
        &|lines| lines.retain(|line| !line.contains("refused")),
        "has a refused message on battery_state at 250.1 s",
    );
    told(&|lines| lines.truncate(2), "after the baseline has ended");
    told(
        &|lines| lines.push(lines[1].clone()),
        "the replay ends, but the baseline has a plan (first_plan)",
    );
}

#[test]
fn a_failed_check_stays_failed_when_nobody_reads_the_timeline() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let line = format!("{ORCHARD} --check {BASELINE} --algorithm gdy_me --format json");
    assert_eq!(
        command(&line, None).stdout(writer).stderr(Stdio::null()).status().unwrap().code(),
        Some(1)
    );
}

#[test]
fn a_baseline_that_is_damaged_or_newer_is_bad_input_and_no_difference() {
    assert!(
        check_edited(|lines| lines[0] = r#"{"oasp_baseline":3}"#.to_owned(), 2)
            .contains("version 3")
    );
    assert!(check_edited(|lines| drop(lines.remove(0)), 2).contains("is not a baseline"));
    assert!(check_edited(|lines| lines[3] = "<<<<<<< HEAD".to_owned(), 2).contains("line 4"));
    assert!(
        check_edited(|lines| lines[3] = r#"{"time":1}"#.to_owned(), 2)
            .contains("neither a plan nor a refusal")
    );
}

#[test]
fn the_planners_own_section_of_a_parameter_file_beats_an_earlier_general_one() {
    let text = "
/**: {ros__parameters: {battery_range_m: 1, budget_threshold: 0.1}}
/robot: {oasp_planner: {ros__parameters: {battery_range_m: 400, wheel_base: 0.5}}}
sim_robot: {ros__parameters: {battery_range_m: 7}}";
    let warnings = with_file(&format!("tests/bags/orchard --check {BASELINE} --params"), text, 0);
    assert!(warnings.contains("wheel_base"), "{warnings}");
    assert!(warnings.contains("battery_range_m under /sim_robot is ignored"), "{warnings}");
}

#[test]
fn a_parameter_file_that_is_not_plainly_for_one_planner_is_refused() {
    for (text, words) in [
        ("battery_range_m: 400", "is not below a node's `ros__parameters`"),
        ("planner: {ros__parameters: {drive: true}}", "it is for /planner"),
        (
            "/a/oasp_planner: {ros__parameters: {}}\n/b/oasp_planner: {ros__parameters: {}}",
            "several planners",
        ),
        ("/**: {ros__parameters: {battery_reserve: 15}}", "battery_reserve is 15"),
        ("/**: {ros__parameters: {battery_reserv: 0.5}}", "did you mean battery_reserve?"),
    ] {
        let message = with_file("tests/bags/orchard --params", text, 2);
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn nothing_is_written_into_the_bag_or_over_another() {
    let folder = TempDir::new().unwrap();
    fs::copy("tests/bags/orchard/orchard.mcap", folder.path().join("orchard.mcap")).unwrap();
    for flag in ["--output", "--save-baseline", "--plot"] {
        let output = command(flag, Some(&folder.path().join("new.svg")))
            .arg(folder.path())
            .output()
            .unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains("lies in the bag"), "{output:?}");
    }
    assert!(
        replay(&format!("{ORCHARD} --output"), Some(folder.path()), 2).1.contains("exists already")
    );
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn the_plot_has_a_step_for_each_plan_in_each_of_its_four_lines() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("plans.svg");
    replay(&format!("{ORCHARD} --plot"), Some(&path), 0);
    let plans = fs::read_to_string(BASELINE).unwrap().matches(r#""plan""#).count();
    let svg = fs::read_to_string(path).unwrap();
    let lines = svg
        .lines()
        .filter(|line| line.starts_with("<polyline") && line.matches(',').count() == 2 * plans);
    assert_eq!(lines.count(), 4);
}

/// The counts are those of `SOURCES.md` beside the bags.
#[test]
#[ignore = "needs the public data in ../shared/data"]
fn real_bags_open_with_their_published_counts_and_say_what_they_lack() {
    for (bag, counts) in [
        ("rosbag2_test", "/battery 1565, /imu 1565, /parameter_events 0, /pose 1565, /rosout 0"),
        ("wbag_sqlite3", "AAA 804, BBB 742, CCC 742, DDD 753, EEE 804, FFF 772, GGG 731, HHH 726"),
        ("db3_zstd", "/events/write_split 0, /rosout 6"),
        (
            "bag_with_topics_and_service_events",
            "/events/write_split 0, /test_service1/_service_event 4, /test_service2/_service_event 4, \
             /test_topic1 1, /test_topic2 1",
        ),
        ("cm_moving_obstacle", "/clock 231, /cmd_vel_smoothed 231, /local_costmap/costmap 231"),
    ] {
        let folder = format!("{REAL_BAGS}/{bag}");
        let files = fs::read_dir(&folder).unwrap().count();
        let (_, message) = replay(&folder, None, 2);
        let listed = message.lines().filter(|line| line.starts_with("  "));
        let listed: Vec<_> = listed
            .map(|line| line.split_whitespace().take(2).collect::<Vec<_>>().join(" "))
            .collect();
        assert_eq!(listed.join(", "), counts);
        assert!(
            message.contains("no messages on reward_grid") && message.contains("--remap"),
            "{message}"
        );
        assert!(!message.contains("warning"), "{message}");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), files);
    }
}

#[test]
#[ignore = "needs the public data in ../shared/data"]
fn a_real_battery_that_says_eight_is_refused_each_time() {
    let bag = format!("{REAL_BAGS}/rosbag2_test");
    assert!(replay(&bag, None, 2).1.contains("Try --remap /battery:=battery_state"));
    let line = format!("{bag} --remap /battery:=battery_state --params tests/bags/orchard.yaml");
    let (timeline, _) = replay(&line, None, 2);
    assert!(
        timeline.contains("the percentage is 8,") && timeline.contains("battery_percentage_scale"),
        "{timeline}"
    );
    assert!(timeline.contains("refused 1564 more on battery_state"), "{timeline}");
}

/// The rewards and the obstacle are those of `tests/ros/test_bag_play_driven.py`.
#[test]
fn the_report_of_a_driven_bag_says_what_was_served_and_what_was_blocked() {
    let folder = TempDir::new().unwrap();
    let [data, drawing, pixels] = ["r.json", "r.svg", "r.png"].map(|name| folder.path().join(name));
    let mut run = command(DRIVEN, None);
    for path in [&data, &drawing, &pixels] {
        run.arg("--report").arg(path);
    }
    assert!(run.output().unwrap().status.success());

    let report: Value = serde_json::from_slice(&fs::read(data).unwrap()).unwrap();
    assert_eq!(report["finished"], true);
    let rows = json!([
        {"row": "0", "stops": [[1, 1], [3, 3]]},
        {"row": "1", "stops": [[1, 1]]},
        {"row": "2", "stops": [[2, 2]]},
    ]);
    assert_eq!(report["served"], json!({"count": 4, "reward": 80.0, "rows": rows, "tasks": []}));
    let rows = json!([{"row": "1", "stops": [[3, 3]]}]);
    let left = json!([{"reason": "blocked", "count": 1, "reward": 30.0, "rows": rows, "tasks": [], "must_visit": []}]);
    assert_eq!(report["left"], left);
    assert_eq!(
        report["closed"],
        json!([{"kind": "row", "name": "1", "from": 2.3, "to": 3.0, "whole": false}])
    );

    let assert_near = |value: &Value, expected: f64| {
        assert!((value.as_f64().unwrap() - expected).abs() < 0.2, "{value} is not {expected}");
    };
    // First two rows of 3 m. Then 3 m, 2.3 m and 2 m into three rows, and 2 m of the headland.
    let energy = &report["energy"]["total"];
    assert_near(&energy["planned"], 14.0);
    assert_near(&energy["used_by_model"], 18.6);
    assert_near(&energy["used_by_battery"], 18.6);
    let [fault] = &report["faults"].as_array().unwrap()[..] else { panic!("{}", report["faults"]) };
    assert!(fault["text"].as_str().unwrap().contains("row 1 is blocked"), "{fault}");
    assert_near(&fault["place"]["x"], 2.3);
    assert_near(&fault["place"]["y"], 1.0);

    let visits = fs::read_to_string(folder.path().join("r.visits.csv")).unwrap();
    assert_eq!(visits.matches(",done,").count(), 4, "{visits}");
    assert!(!folder.path().join("r.visits.geojson").exists());
    assert!(fs::read_to_string(drawing).unwrap().contains("Served 4 of 5 stops"));
    assert!(fs::read(pixels).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn a_report_needs_a_driven_mission_a_known_ending_and_a_place_outside_the_bag() {
    let folder = TempDir::new().unwrap();
    for (bag, path, words) in [
        (ORCHARD, folder.path().join("r.json"), "there is no driven mission to report"),
        (DRIVEN, folder.path().join("r.pdf"), "must end in .json, .svg or .png"),
        (DRIVEN, "tests/bags/driven/r.json".into(), "lies in the bag"),
    ] {
        let (_, errors) = replay(&format!("{bag} --report"), Some(&path), 2);
        assert!(errors.contains(words), "{errors}");
        assert!(!path.exists());
    }
}
