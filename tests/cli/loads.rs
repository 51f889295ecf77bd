//! Fields with a load and stations, lists of tasks, and lanes that serve both their sides.

use std::fmt::Write;

use crate::Folder;

const FIELD: &str = "version: 3
dock: [0, 0]
stop_spacing: 1
load: {capacity: 200, unit: L}
stations:
  - {name: yard, at: [0, 0]}
  - {name: bowser, at: [-5, 2], service_s: 600}
rows:
  - {name: A, entrance: [0, 0], end: [4, 0]}
  - {name: B, entrance: [0, 3], end: [4, 3]}
";

fn folder() -> Folder {
    Folder::new().with("f.yaml", FIELD).with("t.csv", "1,1,1,1\n1,1,1,1\n")
}

#[test]
fn the_check_names_the_load_and_the_stations_and_counts_no_way_to_one_as_a_road() {
    let run = folder().run("field check f.yaml --plot f.svg");
    let expected = r#"1 road, budget in m, a tank of 200 L that is refilled at "yard", "bowser""#;
    assert!(run.warns_of_nothing().out.contains(expected), "{}", run.out);
}

#[test]
fn an_exported_graph_has_a_node_at_each_station() {
    let graph = folder().run("field export f.yaml").json();
    let stations = graph["features"].as_array().unwrap().iter().filter_map(|feature| {
        let name = feature["properties"]["metadata"]["station"].as_str()?;
        Some(format!("{name} {}", feature["geometry"]["coordinates"]))
    });
    assert_eq!(stations.collect::<Vec<_>>(), ["yard [0.0,0.0]", "bowser [-5.0,2.0]"]);
}

#[test]
fn each_robot_gets_the_load_and_the_stations_in_its_field() {
    let folder = folder();
    folder.run("plan t.csv --field f.yaml --budget 14 --budget 14 --robot-fields own").succeeds();
    let run = folder.run("field check own/robot-2.yaml");
    assert!(run.succeeds().out.contains(r#"200 L that is refilled at "yard", "bowser""#));
}

#[test]
fn a_task_above_the_capacity_is_refused_with_its_line() {
    let folder = folder().with("t.csv", "row,stop,litres\nA,1,150\nA,1,250\n");
    let run = folder.visit_all("t.csv --field f.yaml --load-column litres --reward-column litres");
    run.is_refused(&["t.csv:3: the load 250 is more than the field's `capacity` of 200"]);
}

/// Lines 3 m apart with two plants each. A plant of line `n` is worth 2 to the power of `n - 1`.
fn alternate_lanes(lines: u32, open_side: &str) -> Folder {
    let mut plants = "row,vine,x,y,reward\n".to_owned();
    for (line, vine) in (0..lines).flat_map(|line| [(line, 1), (line, 2)]) {
        writeln!(plants, "R{},{vine},{},{},{}", line + 1, 3 * line, 2 * vine, 1 << line).unwrap();
    }
    let folder = Folder::new().with("s.csv", plants);
    let layout = format!("--lanes alternate --open-side {open_side} --headland 4 --robot-width 1");
    folder.run(&format!("field import s.csv --crs local {layout} --output f.yaml")).succeeds();
    folder
}

#[test]
fn alternate_lanes_serve_every_plant_once_also_of_an_odd_line() {
    let even = "R1-R2/1=3 R1-R2/2=3 R3-R4/1=12 R3-R4/2=12";
    let odd = format!("{even} R4-R5/1=16 R4-R5/2=16");
    for (lines, open_side, expected) in [(4, "south", even), (5, "south", &odd), (5, "north", &odd)]
    {
        let folder = alternate_lanes(lines, open_side);
        assert!(folder.text("f.yaml").contains("plant_side: both"));
        for reading in ["--points plants --crs local", "--stop-column vine"] {
            let run = folder.visit_all(&format!("s.csv --field f.yaml {reading}"));
            assert_eq!(run.rewards(), expected, "{lines} lines from the {open_side}, {reading}");
        }
    }
}
