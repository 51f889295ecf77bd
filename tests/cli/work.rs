//! Driving past, loads, shifts and teams, on sites small enough to plan by hand.

use serde_json::{Value, json};

use crate::Folder;

/// Two rows of four stops, 1 m apart, at 1 m/s.
fn site(more: &str) -> Folder {
    let field = format!(
        "version: 3\ndock: [0, 0]\nstop_spacing: 1\n{more}\nrows:
  - {{name: A, entrance: [0, 0], end: [4, 0]}}
  - {{name: B, entrance: [0, 1], end: [4, 1]}}"
    );
    Folder::new().with("f.yaml", field).with("r.csv", "1,1,1,9\n2,2,2,2")
}

fn plan(folder: &Folder, options: &str) -> Value {
    folder.run(&format!("plan r.csv --field f.yaml --format json {options}")).json()
}

#[test]
fn optimal_drives_past_what_does_not_pay_and_the_published_algorithms_serve_it() {
    let folder = site("timing: {speed_m_per_s: 1, work_s: 40}");
    // 8 s of driving and one task; or the first task of B, for 4 s of driving.
    let (best, published) =
        (plan(&folder, "--budget 50s"), plan(&folder, "--budget 50s --algorithm opt_sa"));
    assert_eq!((&best["reward"], &best["optimal"]), (&json!(9), &json!(true)));
    assert_eq!((&published["reward"], &published["upper_bound"]), (&json!(2), &json!(9)));
}

#[test]
fn a_tank_is_refilled_as_often_as_the_shift_allows() {
    let folder = site(
        "timing: {speed_m_per_s: 1}\nload: {capacity: 2, per_task: 1}\n\
         stations: [{name: yard, at: [0, 0], service_s: 10}]",
    );
    // 9 and 1 take 8 s, and 9 and 2 take 12. After 8 s and a refill, each 2 more take 4 s and 2 s.
    for (shift, reward) in [(8, 10), (12, 11), (23, 12), (24, 14)] {
        let plan = plan(&folder, &format!("--shift {shift}s"));
        assert_eq!((&plan["reward"], &plan["optimal"]), (&json!(reward), &json!(true)), "{shift}");
    }
}

#[test]
fn a_cart_is_emptied_within_the_shift() {
    let folder = site(
        "timing: {speed_m_per_s: 1}\nload: {capacity: 9, per_task: 1, kind: cart}\n\
         stations: [{name: packing, at: [0, 0], service_s: 10}]",
    );
    assert_eq!(
        [11, 18].map(|it| plan(&folder, &format!("--shift {it}s"))["reward"].clone()),
        [0, 12]
    );
}

#[test]
fn a_shift_takes_as_many_charges_as_pay() {
    let folder = site("timing: {speed_m_per_s: 1, charge_s: 60}");
    // A takes 8 m and B 10 m.
    let reward = |options| plan(&folder, &format!("--budget 10 {options}"))["reward"].clone();
    assert_eq!(["--shift 78s", "--shift 77s", "--shift 1h --charges 1"].map(reward), [20, 18, 12]);
}

#[test]
fn robots_that_have_time_to_spare_share_the_work() {
    for more in ["", "timing: {work_s: 5}", "load: {capacity: 9, per_task: 1}"] {
        for limit in ["--budget 100", "--shift 1h"] {
            let plan = plan(&site(more), &format!("--robots 2 {limit}"));
            let mut rewards = [0, 1].map(|robot| plan["tours"][robot]["reward"].as_u64());
            rewards.sort();
            assert_eq!(rewards, [Some(8), Some(12)], "{more} {limit}");
        }
    }
}

#[test]
fn more_time_never_earns_a_team_less() {
    let picks = "examples/order_lines.csv --field examples/picking.yaml --location-column location \
                 --location-pattern {row}-{stop}-{level} --count-lines --load-column kg --robots 3";
    let reward = |minutes| {
        let line = format!("plan {picks} --shift {minutes}min --time-limit inf --format json");
        Folder::new().run(&line).json()["reward"].as_u64().unwrap()
    };
    let rewards = [3, 4, 5, 6].map(reward);
    assert!(rewards.is_sorted() && rewards[0] > 0, "{rewards:?}");
}

#[test]
fn a_shift_too_short_for_the_must_visit_stops_says_what_they_take() {
    let folder = site("timing: {speed_m_per_s: 1, work_s: 52}");
    let field = folder.text("f.yaml").replace("[4, 0]}", "[4, 0], must_visit: [4]}");
    folder.with("f.yaml", field).run("plan r.csv --field f.yaml --shift 30s").is_refused(&[
        "take 1.0 min",
        "has 0.5",
        "raise --shift",
    ]);
}

#[test]
fn what_knows_no_load_says_so() {
    let folder = site("load: {capacity: 2, per_task: 1}");
    folder.run("curve r.csv --field f.yaml").is_refused(&["knows no stations"]);
    let comparison = folder.run("compare r.csv --field f.yaml --budget 8");
    comparison.succeeds().says(&["left out: they cannot plan a load"]);
}
