//! The jobs of the manual with a tank and a cart. Their task lists are checked by arithmetic on the
//! input files alone.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::{Folder, Run, checkout};

const SPRAYING: &str = "plan examples/doses.csv --field examples/spraying.yaml --reward-column risk \
    --load-column litres --side-column side --budget 150 --time-limit 0.5";
const PICKING: &str = "plan examples/order_lines.csv --field examples/picking.yaml --count-lines \
    --location-column location --location-pattern {row}-{stop}-{level} --load-column kg \
    --side-column side --keep-column order --keep-column location --time-limit 0.5";
/// Of both jobs.
const CAPACITY: f64 = 60.0;
/// The list rounds its minutes.
const SLACK_S: f64 = 0.02;

type Line = BTreeMap<String, String>;

/// For a table that quotes nothing.
fn lines(table: &str) -> Vec<Line> {
    let mut rows = table.lines().map(|line| line.split(',').map(str::to_owned));
    let header: Vec<_> = rows.next().unwrap().collect();
    rows.map(|cells| header.iter().cloned().zip(cells).collect()).collect()
}

fn list(run: &Run) -> Vec<Line> {
    lines(&run.succeeds().out)
}

fn example(name: &str) -> Vec<Line> {
    lines(&std::fs::read_to_string(checkout("examples").join(name)).unwrap())
}

fn number(line: &Line, column: &str) -> f64 {
    line[column].parse().unwrap()
}

struct Job {
    dock: [f64; 2],
    speed_m_per_s: f64,
    shift_s: f64,
    charge_s: f64,
    refills_at_dock: bool,
    seconds_at: fn(&Line) -> f64,
}

/// Checks the load, the clock and the rows, and gives what each robot carries home.
fn check(list: &[Line], job: &Job) -> Vec<f64> {
    let drive = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]) / job.speed_m_per_s;
    let mut owners = BTreeMap::new();
    let days = list.chunk_by(|a, b| a["robot"] == b["robot"]).map(|day| {
        let (mut at, mut free_s, mut carried, mut tour) = (job.dock, 0.0, 0.0, 1.0);
        for line in day {
            if number(line, "tour") > tour {
                free_s += drive(at, job.dock) + job.charge_s;
                (at, tour) = (job.dock, number(line, "tour"));
                carried = if job.refills_at_dock { 0.0 } else { carried };
            }
            let (next, arrival_s) =
                (["x", "y"].map(|it| number(line, it)), number(line, "minute") * 60.0);
            assert!(arrival_s + SLACK_S >= free_s + drive(at, next), "too early: {line:?}");
            (at, free_s) = (next, arrival_s + (job.seconds_at)(line));
            if line["station"].is_empty() {
                carried += number(line, "load");
                assert!(carried <= CAPACITY, "{line:?}");
                assert_eq!(*owners.entry(&line["row"]).or_insert(&line["robot"]), &line["robot"]);
            } else {
                assert!(line["row"].is_empty() && line["stop"].is_empty(), "{line:?}");
                assert!((number(line, "load") - carried).abs() < 1e-9, "{line:?}");
                carried = 0.0;
            }
        }
        assert!(free_s + drive(at, job.dock) <= job.shift_s + SLACK_S);
        carried
    });
    days.collect()
}

#[test]
fn a_sprayer_keeps_to_its_tank_and_its_shift_and_gives_each_vine_its_dose() {
    let list = list(&Folder::new().run(&format!("{SPRAYING} --shift 1h --format tasks")));
    let seconds_at = |line: &Line| match line["station"].as_str() {
        "" => 4.0 + 6.0 * number(line, "load"),
        "yard" => 180.0,
        _ => 240.0,
    };
    let (dock, charge_s) = ([-6.0, 0.0], 1200.0);
    let job = Job {
        dock,
        speed_m_per_s: 0.8,
        shift_s: 3600.0,
        charge_s,
        refills_at_dock: true,
        seconds_at,
    };
    assert_eq!(check(&list, &job).len(), 1);

    let (mut doses, mut litres) = (example("doses.csv"), 0.0);
    for task in list.iter().filter(|line| line["station"].is_empty()) {
        let pairs = [("row", "row"), ("stop", "stop"), ("risk", "reward"), ("litres", "load")];
        let is_it = |dose: &Line| pairs.iter().all(|&(ours, theirs)| dose[ours] == task[theirs]);
        litres += number(&doses.remove(doses.iter().position(is_it).unwrap()), "litres");
    }
    assert!(litres > 2.0 * CAPACITY && !doses.is_empty(), "{litres} L");
}

#[test]
fn pickers_share_no_aisle_bring_every_line_to_packing_and_keep_its_order_number() {
    let list =
        list(&Folder::new().run(&format!("{PICKING} --robots 3 --shift 14min --format tasks")));
    let seconds_at = |line: &Line| if line["station"].is_empty() { 15.0 } else { 60.0 };
    let dock = [-4.0, 0.0];
    let job = Job {
        dock,
        speed_m_per_s: 1.2,
        shift_s: 840.0,
        charge_s: 0.0,
        refills_at_dock: false,
        seconds_at,
    };
    let left_in_carts = check(&list, &job);
    assert!(left_in_carts.len() > 1 && left_in_carts.iter().all(|&kg| kg == 0.0));

    let mut open = example("order_lines.csv");
    for pick in list.iter().filter(|line| line["station"].is_empty()) {
        assert!(pick["location"].starts_with(&format!("{}-{:0>2}-", pick["row"], pick["stop"])));
        let pairs = [("order", "order"), ("location", "location"), ("kg", "load")];
        let is_it = |line: &Line| pairs.iter().all(|&(ours, theirs)| line[ours] == pick[theirs]);
        open.remove(open.iter().position(is_it).unwrap());
    }
    assert_eq!(open, []);
}

/// So small that the search ends by itself, and gives the same plan each time.
const SMALL: &str = "version: 3
datum: {latitude: 44.9, longitude: -0.15}
dock: [0, 0]
stop_spacing: 1
load: {capacity: 2, unit: kg, kind: cart}
stations: [{name: bin, at: [-3, 0], service_s: 30}]
timing: {speed_m_per_s: 1, work_s: 6}
rows:
  - {name: A, entrance: [0, 0], end: [4, 0]}
  - {name: B, entrance: [0, 3], end: [4, 3]}
";
const SMALL_PLAN: &str = "plan t.csv --field f.yaml --load-column kg --side-column side \
    --keep-column order --robots 2 --shift 2min";

fn small() -> Folder {
    let tasks = "row,stop,reward,kg,side,order\nA,2,5,2,L,007\nA,2,4,1.5,R,-3\nB,4,3,1,R,x\n";
    Folder::new().with("f.yaml", SMALL).with("t.csv", tasks)
}

#[test]
fn the_list_the_json_and_the_geojson_tell_the_same_day() {
    let run = |format| small().run(&format!("{SMALL_PLAN} --format {format}"));
    let (list, plan, map) = (list(&run("tasks")), run("json").json(), run("geojson").json());
    let features = map["features"].as_array().unwrap().iter().map(|it| &it["properties"]);
    let of_kinds = |kinds: &[&str]| -> Vec<_> {
        features.clone().filter(|it| kinds.contains(&it["kind"].as_str().unwrap())).collect()
    };
    let (visits, points) =
        (plan["visits"].as_array().unwrap(), of_kinds(&["stop", "station_visit"]));
    assert_eq!([list.len(), visits.len(), points.len()], [6; 3]);
    let cell = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        number => number.to_string(),
    };
    for ((line, visit), point) in list.iter().zip(visits).zip(points) {
        for key in ["robot", "tour", "row", "stop", "reward", "station", "side", "load", "minute"] {
            assert_eq!((&cell(&visit[key]), &visit[key]), (&line[key], &point[key]), "{key}");
        }
        assert_eq!(visit["trip"], point["trip"]);
        assert_eq!(
            [cell(&visit["labels"]["order"]), cell(&point["kept_order"])],
            [&*line["order"]; 2]
        );
    }
    let limits = json!([2, [], {"kind": "cart", "capacity": 2, "unit": "kg", "used": 4.5}]);
    for it in [&plan, &map] {
        assert_eq!(json!([it["shift_minutes"], it["binding"], it["load"]]), limits);
    }
    let names: Vec<_> = of_kinds(&["station", "road"]).iter().map(|it| cell(&it["name"])).collect();
    assert_eq!(names, ["bin", "way to station bin"]);

    let reference = include_str!("../../docs/reference/outputs.md");
    let objects = [
        &plan,
        &plan["tours"][0],
        &plan["robots"][0],
        &plan["stations"][0],
        &plan["load"],
        &visits[0],
    ];
    for key in objects.into_iter().chain(features).flat_map(|it| it.as_object().unwrap().keys()) {
        assert!(reference.contains(&format!("`{key}`")), "outputs.md lacks {key}");
    }
}

#[test]
fn the_summary_tells_each_trip_and_the_limits_that_bind() {
    let folder = small().with("t.csv", "row,stop,reward,kg\nA,2,5,2\nA,2,4,1.5\nA,2,1,1\n");
    // A trip is 7 m from the dock, or 10 m from the bin, and takes 36 s besides.
    let run = folder.run("plan t.csv --field f.yaml --load-column kg --shift 95s --plot p.svg");
    for line in [
        "Tasks        2 of 3 served",
        "Limit        the cart's capacity and the shift bind",
        "Drive        20 m, about 0.3 min at 1 m/s, and 1.2 min at tasks and at stations",
        "Load         3.5 kg with a cart of 2 kg; 2 unloadings",
        "Home         at 0:01:32, in a shift of 0:01:35",
        "0:00:43  trip 2: 1 task in row A; ",
        "0:00:59  unload ",
    ] {
        assert!(run.succeeds().out.contains(line), "no {line:?} in:\n{}", run.out);
    }
    run.says(&["the shift is the budget"]);
    let picture = folder.text("p.svg");
    assert!(
        ["bin", "trip 2", "task skipped", "end of the shift"].iter().all(|it| picture.contains(it))
    );
    let one_charge =
        folder.run("plan t.csv --field f.yaml --load-column kg --shift 5min --budget 12");
    one_charge.succeeds().says(&["only one charge", "`charge_s`"]);
}

#[test]
fn a_day_ends_without_the_charges_that_it_does_not_need() {
    let folder = small().with("t.csv", "row,stop,reward,kg\nA,2,5,2\n");
    let field = SMALL.replace("work_s: 6", "work_s: 6, charge_s: 600");
    let run = folder
        .with("f.yaml", field)
        .run("plan t.csv --field f.yaml --load-column kg --budget 50 --charges 3");
    assert!(run.succeeds().out.ends_with("0:00:46  home\n"), "{}", run.out);
}

#[test]
fn a_side_is_the_robots_own() {
    let field = "version: 3\ndock: [0, 0]\nstop_spacing: 1\nrows:
  - {name: A, entrance: [0, 0], end: [2, 0], exit: [3, 0], one_way: true}
  - {name: B, entrance: [0, 2], end: [2, 2], exit: [3, 2], through_only: true}";
    let folder = Folder::new()
        .with("f.yaml", field)
        .with("t.csv", "row,stop,reward,side\nA,1,1,L\nB,1,1,L\n");
    let run = folder.visit_all("t.csv --field f.yaml --side-column side");
    assert_eq!(
        run.succeeds().out,
        "row,stop,x,y,z,reward,side\nA,1,1,0,0,1,left\nB,1,1,2,0,1,right\n"
    );
}

#[test]
fn each_robot_counts_its_own_charges() {
    let folder = Folder::new().with("t.csv", "1,1,1\n1,1,1\n1,1,1\n1,1,1\n");
    let run = |more| {
        folder
            .run(&format!("plan t.csv --budget 12 --robots 2 --charges 2 --time-limit 0.5 {more}"))
    };
    for format in ["--format tasks", "--format csv"] {
        let table = list(&run(format));
        let mut tours: Vec<_> =
            table.iter().map(|it| format!("{}/{}", it["robot"], it["tour"])).collect();
        tours.dedup();
        assert!(
            tours.len() > 2 && tours.iter().all(|it| "1/1 1/2 2/1 2/2".contains(it)),
            "{tours:?}"
        );
    }
    assert!(run("--plot p.svg").succeeds().out.contains("\nRobot 2, charge 1 reward"));
    assert!(folder.text("p.svg").contains("robot 2, charge 1"));
}

#[test]
fn a_kept_column_with_one_of_our_names_gets_another() {
    let folder = Folder::new().with("t.csv", "row,stop,reward,Minute,kept_minute\n1,1,5,a,b\n");
    let run =
        folder.visit_all("t.csv --keep-column Minute --keep-column kept_minute --keep-column stop");
    let expected =
        "row,stop,x,y,z,reward,side,kept_kept_Minute,kept_minute,kept_stop\n1,1,1,0,0,5,,a,b,1\n";
    assert_eq!(run.succeeds().out, expected);
}

#[test]
fn the_users_text_stays_text() {
    let labels = ["=1+1", "-3", "007", "-3+A1", "@x", "a\u{1b}[2Jb", "c\u{9b}d"];
    let tasks = labels.map(|label| format!("A,1,1,{label}\n")).concat();
    let field = SMALL
        .replace("name: bin", "name: '=<b>&'")
        .replace("unit: kg", "unit: '<i>', per_task: 0.1");
    let folder = Folder::new()
        .with("f.yaml", field)
        .with("t.csv", format!("row,stop,reward,@note\n{tasks}"));
    let run = |format| {
        let run = folder.run(&format!("plan t.csv --field f.yaml --keep-column @note --budget 99 --plot p.svg --format {format}"));
        let printed = format!("{}{}", run.succeeds().out, run.err);
        assert!(!printed.contains(|it: char| it.is_control() && it != '\n'), "{printed:?}");
        run
    };
    let list = list(&run("tasks"));
    let cells: Vec<_> = list.iter().map(|line| line["'@note"].as_str()).collect();
    assert_eq!(cells, ["'=1+1", "-3", "007", "'-3+A1", "'@x", r"a\u{1b}[2Jb", r"c\u{9b}d", ""]);
    assert_eq!(list[7]["station"], "'=<b>&");
    let plan = run("json").json();
    assert!(labels.iter().enumerate().all(|(at, it)| plan["visits"][at]["labels"]["@note"] == *it));
    assert!(run("geojson").out.contains(r"c\u009bd"));
    assert!(run("text").out.contains(r#"unload 0.7 <i> at "=<b>&""#));
    let picture = folder.text("p.svg");
    assert!(picture.contains("=&lt;b&gt;&amp;") && !picture.contains("<b>"));
}
