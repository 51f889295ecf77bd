//! `oasp plan` and `oasp compare`: what they print, and how they end.

use serde_json::{Value, json};

use crate::Folder;

const PUBLISHED: &str = "plan examples/published.csv";
const TWO_ROWS: &str = "version: 1\ndock: [0, 0]\nstop_spacing: 1\nrows:
  - {name: '=SUM(A1)', entrance: [0, 0], end: [2, 0]}
  - {name: '<b>&\"x\",', entrance: [0, 3], end: [2, 3], must_visit: [2]}\n";

fn two_rows() -> Folder {
    Folder::new().with("field.yaml", TWO_ROWS).with("rewards.csv", "5,1\n0,2.5\n")
}

fn column(tours: &Value, key: &str) -> Value {
    tours.as_array().unwrap().iter().map(|tour| tour[key].clone()).collect()
}

#[test]
fn json_has_the_promised_keys_with_the_published_values() {
    let plan = Folder::new()
        .run(&format!("{PUBLISHED} --budget 16 --algorithm OPTSA --format json"))
        .json();
    let expected = json!({"algorithm": "opt_sa", "budget": 16, "cost": 16, "reward": 32, "total_reward": 58,
        "upper_bound": 32, "optimal": true, "depths": [2, 0, 4, 0]});
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&plan[key], value, "{key}");
    }
    assert!(plan["solve_seconds"].as_f64().unwrap() > 0.0 && plan.get("tours").is_none());
}

#[test]
fn a_share_is_of_a_full_visit() {
    let plan =
        |share| Folder::new().run(&format!("{PUBLISHED} --budget {share} --format json")).json();
    assert_eq!((&plan("50%")["budget"], &plan("100%")["reward"]), (&json!(19), &json!(58)));
}

#[test]
fn compare_lists_every_algorithm() {
    let plans =
        Folder::new().run("compare examples/published.csv --budget 16 --format json").json();
    assert_eq!(column(&plans, "reward"), json!([30, 32, 25, 32, 32, 32]));
    let table = Folder::new().run("compare examples/published.csv --budget 16");
    assert!(
        table
            .succeeds()
            .out
            .lines()
            .any(|line| line.starts_with("apx_mre") && line.contains("78.1%"))
    );
}

#[test]
fn with_nothing_in_reach_the_plan_is_to_stay() {
    let run = Folder::new().run(&format!("{PUBLISHED} --budget 1.9 --format json"));
    assert_eq!((&run.json()["cost"], &run.json()["depths"]), (&json!(0), &json!([0, 0, 0, 0])));
    run.says(&["the nearest would cost 2 m"]);
}

#[test]
fn bad_usage_names_the_fix() {
    for (arguments, words) in [
        ("--budget -1", "0 or more"),
        ("--budget nan", "0 or more"),
        ("--budget 5 --algorithm best", "gdy_me, gdy_mc"),
        ("--budget 5 --plot plan.pdf", ".svg or .png"),
        ("--budget 5 --plot nowhere/plan.svg", "folder exists"),
        ("--budget 5 --charges 0", "1 or more"),
        ("--budget 5 --budget 6 --robots 3", "give one for all, or one for each"),
        ("--budget 5 --shift 5", "such as 5h"),
        ("--budget 5 --shift 1h --charges 2", "add `charge_s`"),
        ("--shift 1h --charges 2", "--budget of one charge"),
        ("--shift 1h --algorithm apx_mrc", "apx_mrc cannot plan a load or a shift"),
        ("--budget 5 --charges 99999", "10000 tours"),
    ] {
        Folder::new().run(&format!("{PUBLISHED} {arguments}")).is_refused(&[words]);
    }
}

#[test]
fn must_visit_stops_that_do_not_fit_say_how_much_is_missing() {
    two_rows()
        .run("plan rewards.csv --field field.yaml --budget 7.5")
        .is_refused(&["need 10 m", "2.5 m are missing"]);
}

#[test]
fn waypoints_and_tasks_follow_the_field_and_names_stay_text() {
    let folder = two_rows();
    let csv = |format| {
        folder
            .run(&format!("plan rewards.csv --field field.yaml --budget 12 --format {format}"))
            .out
    };
    let (a, b) = ("'=SUM(A1)", "\"<b>&\"\"x\"\",\"");
    assert_eq!(csv("tasks"), format!("row,stop,x,y,z,reward\n{a},1,1,0,0,5\n{b},2,2,3,0,2.5\n"));
    let places = |text: String| {
        text.lines().skip(1).map(|line| line[..3].to_owned()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(places(csv("csv")), "0,0 1,0 0,0 0,3 1,3 2,3 1,3 0,3 0,0");
    assert_eq!(places(csv("csv --corners")), "0,0 1,0 0,0 0,3 2,3 0,3 0,0");
    assert!(
        csv("csv")
            .starts_with(&format!("x,y,z,yaw,row,stop\n0,0,0,0,{a},0\n1,0,0,3.141592654,{a},1\n"))
    );
}

#[test]
fn pictures_are_drawn_and_names_stay_text() {
    let folder = two_rows();
    for name in ["plan.svg", "plan.PNG"] {
        folder
            .run(&format!("plan rewards.csv --field field.yaml --budget 12 --plot {name}"))
            .succeeds();
    }
    let svg = std::fs::read_to_string(folder.path("plan.svg")).unwrap();
    assert!(svg.contains("&lt;b&gt;&amp;") && !svg.contains("<b>"));
    assert!(
        ["dock", "tour", "must visit", "reward at a stop"].iter().all(|entry| svg.contains(entry))
    );
    let png = image::open(folder.path("plan.PNG")).unwrap().to_rgb8();
    assert!(
        png.pixels().filter(|pixel| pixel.0 == [0xc5, 0x1b, 0x7d]).count() > 100,
        "the tour's colour"
    );
}

#[test]
fn one_charge_is_an_ordinary_plan() {
    let csv = |more| Folder::new().run(&format!("{PUBLISHED} --budget 16 --format csv {more}")).out;
    assert_eq!(csv("--charges 1"), csv(""));
}

#[test]
fn charges_count_each_reward_once_and_all_finds_how_few_will_do() {
    // Each whole row is 8 m and lies 0, 2, 4 or 6 m away there and back: no two fit into 14 m.
    let plan =
        Folder::new().run(&format!("{PUBLISHED} --budget 14 --charges all --format json")).json();
    assert_eq!((&plan["reward"], plan["tours"].as_array().unwrap().len()), (&json!(58), 4));
    assert_eq!(plan["charges_lower_bound"], 4);
    let tasks = Folder::new().run(&format!("{PUBLISHED} --budget 14 --charges 9 --format tasks"));
    assert_eq!((tasks.tasks().len(), tasks.out.starts_with("tour,row,stop")), (16, true));
}

#[test]
fn a_second_charge_in_a_row_pays_no_work_twice() {
    let field =
        "version: 1\ndock: [0, 0]\nstop_spacing: 1\nenergy: {drive_wh_per_m: 1, work_wh: 10}
rows: [{name: A, entrance: [0, 0], end: [4, 0]}]";
    let folder = Folder::new().with("field.yaml", field).with("rewards.csv", "1,1,1,1");
    let tours = &folder
        .run("plan rewards.csv --field field.yaml --budget 28 --charges all --format json")
        .json()["tours"];
    assert_eq!(
        (column(tours, "cost"), column(tours, "watt_hours")),
        (json!([24, 28]), json!([24, 28]))
    );
}

#[test]
fn robots_get_tours_in_the_order_of_their_budgets_and_fields_that_share_no_row() {
    let folder = Folder::new();
    let inputs = "examples/vineyard.csv --format json --field";
    let team = folder
        .run(&format!(
            "plan {inputs} examples/vineyard.yaml --budget 20 --budget 45 --robot-fields robots"
        ))
        .json();
    assert_eq!(column(&team["tours"], "budget"), json!([20, 45]));
    let own = |robot: usize, budget: u32| {
        folder
            .run(&format!(
                "plan {inputs} robots/robot-{robot}.yaml --budget {budget} --algorithm optimal"
            ))
            .json()
    };
    for (robot, budget) in [(1, 20), (2, 45)] {
        assert!(
            own(robot, budget)["reward"].as_f64() >= team["tours"][robot - 1]["reward"].as_f64()
        );
    }
    let (first, second) = (own(1, 9999), own(2, 9999));
    assert!((0..11).all(|row| (first["depths"][row] == 0) != (second["depths"][row] == 0)));
}

#[test]
fn a_budget_in_time_is_priced_by_the_fields_timing() {
    let field =
        "version: 1\ndock: [0, 0]\nstop_spacing: 15\ntiming: {speed_m_per_s: 0.5, work_s: 60}
energy: {drive_wh_per_m: 7}\nrows:\n  - {name: A, entrance: [0, 0], end: [900, 0]}\n";
    let folder = Folder::new().with("f.yaml", field).with("t.csv", ["1"; 60].join(","));
    // Each stop takes a minute of work, and half a minute each way.
    for (budget, stops) in [("45min", 22), ("1h", 30), ("1h30min", 45), ("0.5h", 15), ("240s", 2)] {
        let plan = folder
            .run(&format!("plan t.csv --field f.yaml --budget {budget} --format json"))
            .json();
        assert_eq!(
            (&plan["reward"], &plan["minutes"], &plan["unit"]),
            (&json!(stops), &json!(2 * stops), &json!("min")),
            "{budget}"
        );
        assert_eq!(plan["watt_hours"], 7 * 30 * stops);
    }
    folder.run("plan t.csv --field f.yaml --budget 45m").is_refused(&["45min"]);
    folder
        .run("plan t.csv --field f.yaml --budget 45min --budget 20")
        .is_refused(&["all as times"]);
}

#[test]
fn rows_that_are_listed_out_of_order_are_passed_as_they_lie() {
    let rows = [1, 10, 2, 3]
        .map(|row| format!("  - {{name: '{row}', entrance: [0, {row}], end: [1, {row}]}}\n"));
    let field = "version: 1\ndock: [0, 1]\nstop_spacing: 1\nrows:\n".to_owned() + &rows.concat();
    let folder = Folder::new().with("f.yaml", field).with("t.csv", "0\n1\n0\n5\n");
    let run = folder.run("plan t.csv --field f.yaml --budget 6 --algorithm optimal --format json");
    let plan = run.says(&["lists the rows in another order"]).json();
    assert_eq!(
        (&plan["reward"], &plan["metres"], &plan["depths"]),
        (&json!(5), &json!(6), &json!([0, 0, 0, 1]))
    );
}
