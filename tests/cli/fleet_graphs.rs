//! What topological maps, Open-RMF graphs and LIF layouts say beside their edges: names, docks,
//! frames, levels, curves and restrictions.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use serde_json::{Value, json};

use crate::{Folder, Run};

/// Rows r1 and r2 of 12 m, 4 m apart and open at both ends, and a drive of 6 m south from r1 to a dock.
const NODES: [(&str, [f64; 2]); 10] = [
    ("r1-c0", [0.0, 0.0]),
    ("r1-c1", [0.0, 4.0]),
    ("r1-c2", [0.0, 8.0]),
    ("r1-c3", [0.0, 12.0]),
    ("r2-c0", [4.0, 0.0]),
    ("r2-c1", [4.0, 4.0]),
    ("r2-c2", [4.0, 8.0]),
    ("r2-c3", [4.0, 12.0]),
    ("gate", [0.0, -3.0]),
    ("dock-0", [0.0, -6.0]),
];
const IN_ROWS: [[usize; 2]; 6] = [[0, 1], [1, 2], [2, 3], [4, 5], [5, 6], [6, 7]];
const FAR_HEADLAND: [usize; 2] = [3, 7];
/// From the dock to the last stop of both rows, and back.
const ROUND_THE_ROWS: f64 = 2.0 * 6.0 + 2.0 * 12.0 + 2.0 * 4.0;
const IN_AND_OUT: f64 = 2.0 * 6.0 + 4.0 * 8.0 + 2.0 * 4.0;

/// Each way that an edge is driven, with the edge.
fn edges() -> impl Iterator<Item = ([usize; 2], [usize; 2])> {
    let all = IN_ROWS.into_iter().chain([[0, 4], FAR_HEADLAND, [0, 8], [8, 9]]);
    all.flat_map(|edge @ [a, b]| [([a, b], edge), ([b, a], edge)])
}

fn topological_map(far_headland: &str) -> Value {
    let node = |(index, (name, [x, y])): (usize, (&str, [f64; 2]))| {
        let edge = |([_, to], edge): ([usize; 2], _)| {
            let action = if IN_ROWS.contains(&edge) { "row_traversal" } else { "move_base" };
            let restriction = if edge == FAR_HEADLAND { far_headland } else { "True" };
            json!({"node": NODES[to].0, "action": action, "restrictions_planning": restriction})
        };
        let edges: Vec<_> = edges().filter(|(way, _)| way[0] == index).map(edge).collect();
        json!({"node": {"name": name, "pose": {"position": {"x": x, "y": y}}, "edges": edges}})
    };
    json!({"nodes": NODES.into_iter().enumerate().map(node).collect::<Vec<_>>()})
}

fn rmf_level() -> Value {
    let vertices =
        NODES.map(|(name, [x, y])| json!([x, y, {"name": name, "is_charger": name == "dock-0"}]));
    json!({"vertices": vertices, "lanes": edges().map(|([a, b], _)| json!([a, b, {}])).collect::<Vec<_>>()})
}

/// `far_headland` gives the vehicles of that edge, from the ends that it is driven between.
fn layout(far_headland: impl Fn([[f64; 2]; 2]) -> Value) -> Value {
    let nodes = NODES.map(|(name, [x, y])| {
        let actions = if name == "dock-0" { json!([{"actionType": "startCharging"}]) } else { json!([]) };
        let vehicles = ["tug", "lift"].map(|id| json!({"vehicleTypeId": id, "actions": actions}));
        json!({"nodeId": name, "mapId": "hall", "nodePosition": {"x": x, "y": y}, "vehicleTypeNodeProperties": vehicles})
    });
    let edge = |(way, edge): ([usize; 2], _)| {
        let both = json!([{"vehicleTypeId": "tug"}, {"vehicleTypeId": "lift"}]);
        let vehicles =
            if edge == FAR_HEADLAND { far_headland(way.map(|it| NODES[it].1)) } else { both };
        json!({"startNodeId": NODES[way[0]].0, "endNodeId": NODES[way[1]].0, "vehicleTypeEdgeProperties": vehicles})
    };
    json!({"layouts": [{"layoutId": "all", "nodes": nodes, "edges": edges().map(edge).collect::<Vec<_>>()}]})
}

fn import(name: &str, graph: &Value, options: &str) -> (Folder, Run) {
    let folder = Folder::new().with(name, graph.to_string());
    let run = folder.run(&format!("field import {name} {options} --output f.yaml"));
    (folder, run)
}

/// The tour to the nodes `r1-c2` and `r2-c2`.
#[track_caller]
fn assert_tour((folder, run): (Folder, Run), expected: f64) {
    run.warns_of_nothing();
    let folder = folder.with("t.csv", "node,reward\nr1-c2,1\nr2-c2,1\n");
    let plan = folder
        .run("plan t.csv --location-column node --field f.yaml --budget 999 --format json")
        .json();
    assert_eq!(plan["reward"], 2);
    assert!((plan["metres"].as_f64().unwrap() - expected).abs() < 0.01, "{}", plan["metres"]);
}

#[test]
fn rows_are_the_edges_that_say_so_and_keep_their_names() {
    let (folder, run) = import("m.yaml", &topological_map("True"), "");
    run.says(&["2 rows, 4 stops", "the dock is the node \"dock-0\""]);
    let folder =
        folder.with("t.csv", "row,stop,reward\nr2,1,5\n").with("n.csv", "node,reward\ngate,1\n");
    assert_eq!(folder.visit_all("t.csv --field f.yaml").tasks(), [["r2", "1", "4", "4", "0", "5"]]);
    folder
        .visit_all("n.csv --field f.yaml --location-column node")
        .is_refused(&["\"gate\" is no stop"]);
}

#[test]
fn each_format_gives_its_dock() {
    assert_tour(import("m.yaml", &topological_map("True"), ""), ROUND_THE_ROWS);
    assert_tour(import("0.yaml", &json!({"levels": {"L1": rmf_level()}}), ""), ROUND_THE_ROWS);
    let open = |_| json!([{"vehicleTypeId": "tug"}, {"vehicleTypeId": "lift"}]);
    assert_tour(import("l.json", &layout(open), ""), ROUND_THE_ROWS);
}

#[test]
fn names_and_the_dock_pass_through_a_nav2_graph() {
    let exported =
        import("m.yaml", &topological_map("True"), "").0.run("field export f.yaml").json();
    assert_tour(import("g.geojson", &exported, ""), ROUND_THE_ROWS);
}

#[test]
fn a_layouts_charging_station_is_its_dock_and_an_edge_for_no_vehicle_is_closed() {
    let layout = layout(|_| json!([])).to_string().replace("startCharging", "wait");
    let mut layout: Value = serde_json::from_str(&layout).unwrap();
    layout["layouts"][0]["stations"] = json!([
        {"stationId": "S1", "stationName": "Charging station", "interactionNodeIds": ["gate"]},
        {"stationId": "Dock 2", "interactionNodeIds": ["dock-0"]},
    ]);
    assert_tour(import("l.json", &layout, ""), IN_AND_OUT - 6.0);
}

#[test]
fn of_several_docks_the_user_chooses_one() {
    let map = topological_map("True").to_string().replace("gate", "charger_1");
    let map = serde_json::from_str(&map).unwrap();
    import("m.yaml", &map, "").1.is_refused(&["\"charger_1\", \"dock-0\"", "--dock"]);
    assert_tour(import("m.yaml", &map, "--dock charger_1"), ROUND_THE_ROWS - 6.0);
    assert_tour(import("m.yaml", &map, "--dock 0,4"), ROUND_THE_ROWS - 12.0);
    import("m.yaml", &map, "--dock barn").1.is_refused(&["no node \"barn\""]);
}

#[test]
fn a_robot_keeps_to_the_edges_of_its_type() {
    let for_tugs = layout(|_| json!([{"vehicleTypeId": "tug"}]));
    for (name, graph) in
        [("m.yaml", topological_map("robot_tug & ~robot_lift")), ("l.json", for_tugs)]
    {
        import(name, &graph, "")
            .1
            .is_refused(&["restrictions", "fits the robot: \"lift\", \"tug\""]);
        import(name, &graph, "--robot-type tugg").1.is_refused(&["\"tugg\""]);
        assert_tour(import(name, &graph, "--robot-type Tug"), ROUND_THE_ROWS);
        assert_tour(import(name, &graph, "--robot-type lift"), IN_AND_OUT);
        assert_tour(import(name, &graph, "--robot-type any"), ROUND_THE_ROWS);
    }
    import("m.yaml", &topological_map("robot_tug"), "").1.is_refused(&["--robot-type"]);
    assert_tour(import("m.yaml", &topological_map("robot_tug"), "--robot-type other"), IN_AND_OUT);
    assert_tour(import("m.yaml", &topological_map("False"), ""), IN_AND_OUT);
    let when_empty = |_| json!([{"vehicleTypeId": "tug", "loadRestriction": {"loaded": false, "unloaded": true}}]);
    assert_tour(import("l.json", &layout(when_empty), "--robot-type tug"), IN_AND_OUT);
    assert_tour(
        import("l.json", &layout(when_empty), "--robot-type tug --robot-type unloaded"),
        ROUND_THE_ROWS,
    );
}

#[test]
fn a_trajectory_is_as_long_as_its_curve() {
    let half_circle = |[[from, y], [to, _]]: [[f64; 2]; 2]| {
        let corners = [[from, y], [from, y + 2.0], [2.0, y + 2.0], [to, y + 2.0], [to, y]];
        let weights = [1.0, FRAC_1_SQRT_2].into_iter().cycle();
        let points: Vec<_> = corners
            .into_iter()
            .zip(weights)
            .map(|([x, y], weight)| json!({"x": x, "y": y, "weight": weight}))
            .collect();
        let trajectory = json!({"degree": 2, "knotVector": [0, 0, 0, 0.5, 0.5, 1, 1, 1], "controlPoints": points});
        json!([{"vehicleTypeId": "tug", "trajectory": trajectory}])
    };
    assert_tour(
        import("l.json", &layout(half_circle), "--robot-type tug"),
        ROUND_THE_ROWS - 4.0 + 2.0 * PI,
    );
}

#[test]
fn a_maps_transformation_takes_its_poses_to_the_parent_frame() {
    let mut map = topological_map("True");
    let quarter_turn = json!({"x": 0, "y": 0, "z": FRAC_1_SQRT_2, "w": FRAC_1_SQRT_2});
    map["transformation"] = json!({"parent": "map", "child": "topo", "rotation": quarter_turn, "translation": {"x": 10, "y": 20, "z": 0}});
    let field = |map: &Value, options| import("m.yaml", map, options).0.text("f.yaml");
    let (moved, as_drawn) = ("frame: map\ndock: [16.0, 20.0]", "dock: [0.0, -6.0]");
    assert!(field(&map, "").contains(moved));
    assert!(field(&map, "--frame topo").contains(as_drawn));
    map["nodes"][0]["node"]["parent_frame"] = json!("map");
    import("m.yaml", &map, "").1.is_refused(&[
        "`transformation`",
        "--pose-frame topo",
        "--pose-frame map",
    ]);
    assert!(field(&map, "--pose-frame topo").contains(moved));
    assert!(field(&map, "--pose-frame map").contains(as_drawn));
}

#[test]
fn a_field_is_one_level_of_a_building() {
    let building = json!({"levels": {"L1": rmf_level(), "L2": rmf_level()}});
    import("0.yaml", &building, "").1.is_refused(&["--sheet one of \"L1\", \"L2\""]);
    assert_tour(import("0.yaml", &building, "--sheet L2"), ROUND_THE_ROWS);
    let in_pixels =
        json!({"levels": {"L1": {"vertices": [[310.5, 88.0, 0, "a"]], "lanes": [[0, 0, {}]]}}});
    import("a.building.yaml", &in_pixels, "").1.is_refused(&["building_map_generator nav"]);
}
