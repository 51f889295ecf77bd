//! Planning on fields with two headlands, against values worked out by hand.

use std::fmt::Write;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::Folder;

/// Three rows of 10 m, 2 m apart, with stops at 2, 4, 6 and 8 m. The dock lies 1 m before A.
///
/// A loop through A and B is 26 m, and one through C and another row 30 m. All reward takes 34 m:
/// through A and C, and 2 m into B from its exit. A full visit, of every stop, takes 46 m.
const LADDER: &str = "version: 2\ndock: [-1, 0]\nstop_spacing: 2\nrows:
  - {name: A, entrance: [0, 0], end: [8, 0], exit: [10, 0]}
  - {name: B, entrance: [0, 2], end: [8, 2], exit: [10, 2]}
  - {name: C, entrance: [0, 4], end: [8, 4], exit: [10, 4]}\n";
const REWARDS: &str = "1,1,1,1\n0,0,0,9\n2,2,2,2\n";
const INPUTS: &str = "rewards.csv --field field.yaml";

fn site(field: &str) -> Folder {
    Folder::new().with("field.yaml", field).with("rewards.csv", REWARDS)
}

/// The ladder with one more key in a row.
fn ladder_with(row: &str, key: &str) -> String {
    LADDER.replace(&format!("name: {row},"), &format!("name: {row}, {key},"))
}

/// The ladder with a cross aisle, and prices for entering and turning.
fn crossed_at(x: u32, prices: &str) -> String {
    let mut field = format!("{LADDER}energy: {{drive_wh_per_m: 1, {prices}}}\nroads:\n");
    for (name, x) in [("west", 0), ("cross", x), ("east", 10)] {
        writeln!(field, "  - {{name: {name}, points: [[{x}, 0], [{x}, 4]]}}").unwrap();
    }
    field
}

fn plan(folder: &Folder, options: &str) -> Value {
    folder.run(&format!("plan {INPUTS} {options} --format json")).json()
}

fn pick(plan: &Value, keys: &[&str]) -> Value {
    keys.iter().map(|&key| plan[key].clone()).collect()
}

fn column(list: &Value, key: &str) -> Value {
    list.as_array().unwrap().iter().map(|entry| entry[key].clone()).collect()
}

#[test]
fn auto_is_optimal_on_a_network_and_apx_mrc_on_a_single_access_field() {
    let keys = ["algorithm", "reward", "cost", "upper_bound", "optimal", "time_limited"];
    for options in ["", "--algorithm AUTO", "--time-limit inf"] {
        let plan = plan(&site(LADDER), &format!("--budget 26 {options}"));
        assert_eq!(pick(&plan, &keys), json!(["optimal", 13, 26, 13, true, false]));
    }
    let line = "plan examples/published.csv --budget 16 --algorithm auto --format json";
    assert_eq!(Folder::new().run(line).json()["algorithm"], "apx_mrc");
}

#[test]
fn a_share_is_of_the_cheapest_full_visit() {
    let plan = plan(&site(LADDER), "--budget 100%");
    assert_eq!(pick(&plan, &["budget", "reward"]), json!([46, 21]));
}

#[test]
fn json_and_text_give_the_whole_walk() {
    let folder = site(&ladder_with("A", "one_way: true"));
    let stretch = |kind, name: Option<&str>, from, to, stops: &[u32]| {
        let serves =
            if stops.is_empty() { json!([]) } else { json!([{"row": name, "stops": stops}]) };
        json!({"kind": kind, "name": name, "from": from, "to": to, "serves": serves})
    };
    let expected = json!([
        stretch("dock", None, 0, 1, &[]),
        stretch("row", Some("A"), 0, 10, &[1, 2, 3, 4]),
        stretch("road", Some("exits"), 0, 2, &[]),
        stretch("row", Some("B"), 10, 8, &[4]),
        stretch("row", Some("B"), 8, 10, &[]),
        stretch("road", Some("exits"), 2, 4, &[]),
        stretch("row", Some("C"), 10, 0, &[4, 3, 2, 1]),
        stretch("road", Some("entrances"), 4, 0, &[]),
        stretch("dock", None, 1, 0, &[]),
    ]);
    let plan = plan(&folder, "--budget 34");
    assert_eq!(pick(&plan, &["walk", "depths"]), json!([expected, [4, 0, 4]]));

    let text = folder.run(&format!("plan {INPUTS} --budget 34"));
    let lines = "Serves       9 stops in 3 of 3 rows
  row A through, from its entrance to its exit
  row B from its exit to stop 4 of 4
  row C through, from its exit to its entrance\n";
    assert!(text.succeeds().out.ends_with(lines), "{}", text.out);
}

#[test]
fn a_published_algorithm_plans_the_single_access_part_under_the_whole_fields_bound() {
    // To the end of B and back is 22 m, and the first stop of A takes the other 4.
    let run =
        site(LADDER).run(&format!("plan {INPUTS} --budget 26 --algorithm opt_sa --format json"));
    let plan = run.says(&["warning: opt_sa plans only the rows on the dock's headland"]).json();
    let keys = ["algorithm", "reward", "depths", "optimal"];
    assert_eq!(pick(&plan, &keys), json!(["opt_sa", 10, [1, 4, 0], false]));
    assert!(plan["upper_bound"].as_f64().unwrap() >= 13.0);
}

#[test]
fn the_single_access_part_pays_for_crossings_and_may_turn_at_one() {
    let earns = |field: &str, rewards: &str, budget: f64| {
        let folder = site(field).with("rewards.csv", format!("{rewards}\n0,0,0,0\n0,0,0,0\n"));
        plan(&folder, &format!("--budget {budget} --algorithm opt_sa"))["reward"].clone()
    };
    // 18 m, a turn, and three entries: from the headland, and over the cross aisle both ways.
    let field = crossed_at(5, "enter_row_wh: 1, turn_wh: 3");
    assert_eq!([24.0, 23.9].map(|budget| earns(&field, "0,0,0,5", budget)), [5, 0]);
    // Turning at stop 1 takes 6 + 1 + 7; at the cross aisle, 10 + 2.
    let field = crossed_at(4, "enter_row_wh: 1, turn_wh: 7");
    assert_eq!([12.0, 11.9].map(|budget| earns(&field, "5,0,0,0", budget)), [5, 0]);
}

#[test]
fn a_published_algorithm_without_a_tour_names_optimal() {
    let refusal = |field: &str, budget: u32, cause: &str| {
        let run = site(field).run(&format!("plan {INPUTS} --budget {budget} --algorithm apx_mrc"));
        run.is_refused(&["use the algorithm optimal", cause]);
    };
    refusal(&format!("{LADDER}through_only: true"), 40, "no open row of this field allows turning");
    refusal(&ladder_with("B", "one_way: true, must_visit: [1]"), 40, "must-visit stop of row B");
    refusal(&ladder_with("C", "must_visit: [4]"), 25, "the budget does not cover");
}

#[test]
fn must_visit_stops_that_do_not_fit_are_refused_with_what_is_missing() {
    let run = site(&ladder_with("C", "must_visit: [4]")).run(&format!("plan {INPUTS} --budget 25"));
    run.is_refused(&["need 26 m, so 1 m are missing"]);
}

#[test]
fn compare_sets_the_single_access_part_against_the_whole_field() {
    let line = format!("compare {INPUTS} --budget 26 --format json");
    let run = site(LADDER).run(&line);
    let plans = run.says(&["only the rows on the dock's headland"]).json();
    assert_eq!([4, 5].map(|index| plans[index]["reward"].clone()), [10, 13]);
    let run = site(&format!("{LADDER}through_only: true")).run(&line);
    assert_eq!(column(&run.says(&["left out"]).json(), "algorithm"), json!(["optimal"]));
}

#[test]
fn the_curve_prices_a_share_by_both_headlands() {
    // 80% of 21 takes 17: the loop through B and C.
    let run =
        site(LADDER).run(&format!("curve {INPUTS} --share 80%,100% --samples 23 --format csv"));
    run.succeeds().says(&["80% of the reward takes a budget of 30 m", "a budget of 34 m, 73.9%"]);
    let at = |budget: &str| run.out.lines().find(|line| line.starts_with(budget));
    assert_eq!(at("26,"), Some("26,0.565217,13,0.619048,13"));
}

#[test]
fn charges_count_each_reward_once() {
    // Only to the end of C and back, 26 m, reaches its last stop.
    let two = plan(&site(LADDER), "--budget 26 --charges 2");
    assert_eq!(pick(&two, &["reward", "upper_bound", "optimal"]), json!([21, 21, true]));
    assert_eq!(column(&two["tours"], "reward"), json!([13, 8]));
    assert_eq!(
        column(&two["tours"][1]["walk"], "name"),
        json!([null, "entrances", "C", "C", "entrances", null])
    );
    let all = plan(&site(LADDER), "--budget 26 --charges all");
    assert_eq!(pick(&all, &["reward", "charges_lower_bound", "optimal"]), json!([21, 2, true]));
}

#[test]
fn charges_that_serve_all_in_reach_are_proven_best_however_many_are_idle() {
    // 22 m reach all of A and B, and three stops of C.
    let many = plan(&site(LADDER), "--budget 22 --charges 500");
    assert_eq!(pick(&many, &["reward", "upper_bound", "optimal"]), json!([19, 19, true]));
}

#[test]
fn a_must_visit_stop_goes_to_the_tour_that_reaches_it() {
    let folder = site(&ladder_with("C", "must_visit: [4]"));
    let team = plan(&folder, "--budget 22 --budget 26");
    assert_eq!(column(&team["tours"], "rows_entered"), json!([["B"], ["C"]]));
    folder.run(&format!("plan {INPUTS} --budget 25 --charges 3")).is_refused(&["must-visit"]);
}

#[test]
fn robots_do_better_together_than_one_after_the_other() {
    // Alone, the first would take B and C for 17, and leave the second no way back from A.
    let team = plan(&site(&ladder_with("A", "one_way: true")), "--budget 30 --budget 26");
    assert_eq!(team["reward"], 21);
}

#[test]
fn each_robots_file_is_valid_and_gives_it_its_tour() {
    // D has no reward and lies beside C, but only the robot that has a through row can leave it.
    let row_d = "  - {name: D, entrance: [0, 6], end: [8, 6], exit: [10, 6], one_way: true}\n";
    let field = ladder_with("C", "closed_from: 4") + row_d;
    let folder = site(&field).with("rewards.csv", format!("{REWARDS}0,0,0,0\n"));
    let team = plan(&folder, "--budget 26 --budget 22 --robot-fields robots");
    assert_eq!(column(&team["tours"], "reward"), json!([13, 6]));
    for (robot, budget, reward) in [(1, 26, 13), (2, 22, 6)] {
        let file = format!("robots/robot-{robot}.yaml");
        assert_eq!(folder.run(&format!("field check {file}")).succeeds().err, "");
        let line = format!("plan rewards.csv --field {file} --budget {budget} --format json");
        assert_eq!(folder.run(&line).json()["reward"], reward);
    }
}

/// A warehouse with too many cross aisles for a proof.
fn wide_site() -> Folder {
    let (mut field, mut rewards) =
        ("version: 2\ndock: [0, 0]\nstop_spacing: 1\nrows:\n".to_owned(), String::new());
    for row in 0..60_u64 {
        let (y, one_way) = (3 * row, row % 2 == 1);
        let points = format!("entrance: [0, {y}], end: [99, {y}], exit: [100, {y}]");
        writeln!(field, "  - {{name: R{row}, {points}, one_way: {one_way}}}").unwrap();
        let value = |stop: u64| ((row * 99 + stop).pow(3) % 1009 % 50).to_string();
        writeln!(rewards, "{}", (0..99).map(value).collect::<Vec<_>>().join(",")).unwrap();
    }
    field += "roads:\n";
    for x in [0.0, 10.5, 20.5, 30.5, 40.5, 50.5, 60.5, 70.5, 80.5, 90.5, 100.0] {
        writeln!(field, "  - {{name: X{x}, points: [[{x}, 0], [{x}, 177]]}}").unwrap();
    }
    site(&field).with("rewards.csv", rewards)
}

#[test]
fn the_time_limit_gives_a_tour_and_an_honest_gap() {
    for team in ["", "--charges 2", "--budget 1000"] {
        let plan = plan(&wide_site(), &format!("--budget 2000 --time-limit 0.05 {team}"));
        let [reward, bound, seconds] =
            ["reward", "upper_bound", "solve_seconds"].map(|key| plan[key].as_f64().unwrap());
        assert!(0.0 < reward && reward < bound && plan["time_limited"] == true, "{team}");
        assert!(seconds > 0.04, "{team}: {seconds}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn ctrl_c_prints_the_best_plan_so_far() {
    interrupt("--budget 2000");
    interrupt("--shift 1h --robots 2");
}

#[cfg(target_os = "linux")]
fn interrupt(limits: &str) {
    let folder = wide_site();
    let child = Command::new(env!("CARGO_BIN_EXE_oasp"))
        .args(format!("plan {INPUTS} {limits} --time-limit inf --format json").split(' '))
        .current_dir(folder.path(""))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let catches_sigint = || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(mask.trim(), 16).unwrap() & 0b10 != 0
    };
    let began = Instant::now();
    while !catches_sigint() && began.elapsed() < Duration::from_secs(60) {
        std::thread::sleep(Duration::from_millis(10));
    }
    std::thread::sleep(Duration::from_millis(50));
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("interrupted"), "{output:?}");
    let plan: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(output.status.success() && plan["time_limited"] == true && plan["reward"] != 0);
}

#[test]
fn every_command_names_a_must_visit_stop_that_a_closure_cuts_off() {
    // The one-way row is entered, and cannot be left past its closure.
    let field = "version: 2\ndock: [0, 0]\nstop_spacing: 2\nrows:
  - {name: Up, entrance: [0, 0], end: [6, 0], exit: [8, 0], one_way: true, must_visit: [1], closed_from: 3}
  - {name: Down, entrance: [0, 2], end: [6, 2], exit: [8, 2]}";
    let folder = Folder::new().with("f.yaml", field).with("r.csv", "1,1,1\n1,1,1\n");
    let parts = [r#"must-visit stop 1 of row "Up""#, r#"closed row ("Up")"#, "`must_visit`"];
    for command in [
        "plan --budget 99",
        "plan --budget 99 --charges 2",
        "plan --budget 99 --budget 50",
        "compare --budget 50%",
        "curve",
    ] {
        folder.run(&format!("{command} r.csv --field f.yaml")).is_refused(&parts);
    }
    let check = folder.run("field check f.yaml");
    assert_eq!(check.code, Some(1));
    assert!(parts.iter().all(|part| check.out.contains(part)), "{}", check.out);
}
