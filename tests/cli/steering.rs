//! Fields for a robot that steers like a car.

use std::f64::consts::PI;

use crate::Folder;

/// Two rows of 10 m, 5 m apart, with the dock at the first entrance.
fn folder(more: &str) -> Folder {
    let field = format!(
        "version: 2\ndock: [0, 0]\nstop_spacing: 5\nturning_radius: 2\nthrough_only: true\n{more}\nrows:
  - {{name: A, entrance: [0, 0], end: [5, 0], exit: [10, 0]}}
  - {{name: B, entrance: [0, 5], end: [5, 5], exit: [10, 5]}}"
    );
    Folder::new().with("f.yaml", field).with("r.csv", "row,stop,reward\nA,1,1\nB,1,1\n")
}

#[test]
fn a_plan_costs_its_curves_and_fits_the_budget_with_them() {
    let plan = |budget: f64| {
        let plan = folder("")
            .run(&format!("plan r.csv --field f.yaml --budget {budget} --format json"))
            .json();
        (plan["reward"].as_f64().unwrap(), plan["cost"].as_f64().unwrap())
    };
    // Along the roads the tour takes 30 m. Each of its two turns is at most half a circle of 2.2 m
    // and 0.6 m straight; the far one is just that.
    let turn = PI * 2.2 + 0.6;
    let (reward, cost) = plan(40.0);
    assert!(reward > 1.5 && (25.0 + turn..=20.0 + 2.0 * turn + 0.001).contains(&cost), "{cost}");
    let (reward, cost) = plan(31.0);
    assert!(reward < 1.5 && cost <= 31.0);
}

#[test]
fn a_turn_that_does_not_fit_the_headland_is_named_and_not_planned() {
    let check = folder("").run("field check f.yaml --plot f.svg");
    assert!(check.succeeds().out.contains("turns take the robot's centre up to"));

    let narrow = folder("headland_width: 1");
    let check = narrow.run("field check f.yaml");
    assert_eq!(check.code, Some(1));
    assert!(
        check.out.contains(r#"row "A" has a turn into row "B" that does not fit"#),
        "{}",
        check.out
    );
    narrow.run("plan r.csv --field f.yaml --budget 100").is_refused(&["no turn fits at"]);
}

#[test]
fn a_turn_into_an_obstacle_of_the_map_is_named() {
    // One occupied cell, whose centre is at the far turn's apex.
    let map = "image: m.pgm\nresolution: 1\norigin: [11.7, 2, 0]\nnegate: 0\noccupied_thresh: 0.9\nfree_thresh: 0.1\n";
    let folder = folder("").with("m.yaml", map).with("m.pgm", "P2\n1 1\n255\n0\n");
    let check = folder.run("field check f.yaml --map m.yaml");
    assert!(check.code == Some(1) && check.out.contains("runs into an obstacle"), "{}", check.out);
}

#[test]
fn a_team_of_cars_pays_for_its_turns() {
    let plan = |options: &str| {
        folder("").run(&format!("plan r.csv --field f.yaml --format json {options}")).json()
    };
    let (alone, twice) = (plan("--budget 40"), plan("--budget 40 --charges 2"));
    assert_eq!((&twice["reward"], &twice["metres"]), (&alone["reward"], &alone["metres"]));
    // The lanes alone would fit, but not the turn from one row into the other.
    let budget = alone["cost"].as_f64().unwrap() - 0.5;
    let short = plan(&format!("--budget {budget} --charges 2"));
    let tours = short["tours"].as_array().unwrap();
    assert!(tours.iter().all(|it| it["metres"].as_f64().unwrap() <= budget), "{short}");
    assert!(tours.iter().all(|it| it["reward"].as_f64().unwrap() < 2.0), "{short}");
}

#[test]
fn a_radius_needs_version_2() {
    let field = "version: 1\nturning_radius: 2\ndock: [0, 0]\nrows: [{name: A, entrance: [0, 0], stops: [[1, 0]]}]";
    Folder::new()
        .with("f.yaml", field)
        .run("field check f.yaml")
        .is_refused(&["write `version: 2`"]);
}

#[test]
fn a_plan_pays_for_leaving_the_dock_with_its_heading_and_for_arriving_with_it() {
    // The dock is on the headland, halfway round the turn from one row to the other.
    let cost = |heading: i32| {
        let field = format!(
            "version: 3\ndock: [0, 0]\ndock_heading_deg: {heading}\nturning_radius: 2\nrows:
  - {{name: A, entrance: [2.2, 3.2], stops: [[5, 3.2]], exit: [12.2, 3.2], one_way: true}}
  - {{name: B, entrance: [12.2, -3.2], stops: [[5, -3.2]], exit: [2.2, -3.2], one_way: true}}
roads:
  - {{name: west, points: [[2.2, -3.2], [0, 0], [2.2, 3.2]]}}
  - {{name: east, points: [[12.2, 3.2], [12.2, -3.2]]}}"
        );
        let folder = Folder::new().with("f.yaml", field).with("r.csv", "1\n1\n");
        let plan = folder.run("plan r.csv --field f.yaml --budget 200 --format json").json();
        plan["cost"].as_f64().unwrap()
    };
    // Two rows, a whole circle, and 2 m straight in each turn. Facing the other way, both quarter circles at the dock are lost.
    assert!((cost(90) - 24.0 - 2.0 * PI * 2.2).abs() < 0.01, "{}", cost(90));
    assert!(cost(-90) > cost(90) + 2.0 * 2.2, "{}", cost(-90));
}

#[test]
fn a_dock_heading_that_no_turn_reaches_is_named() {
    // The robot would have to come out of the plants.
    let field = folder("dock_heading_deg: 180").text("f.yaml");
    let field = field.replace("version: 2", "version: 3").replace("dock: [0, 0]", "dock: [0, 2.5]");
    let run = folder("").with("f.yaml", field).run("plan r.csv --field f.yaml --budget 100");
    run.is_refused(&["no turn fits", "`dock_heading_deg`"]);
}
