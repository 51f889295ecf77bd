//! Nav2's route graphs, in and out. The Python tests hold the routes against `SciPy`'s.

use std::fmt::Write;

use serde_json::json;

use crate::Folder;

/// Two aisles of 12 m, 4 m apart, with a node half way, and a bay 3 m to the east of the second.
const NODES: [[f64; 2]; 7] =
    [[0.0, 0.0], [0.0, 6.0], [0.0, 12.0], [4.0, 0.0], [4.0, 6.0], [4.0, 12.0], [7.0, 6.0]];
/// The first aisle runs north and the second south; all else runs both ways.
const EDGES: [[usize; 2]; 10] =
    [[0, 1], [1, 2], [5, 4], [4, 3], [0, 3], [3, 0], [2, 5], [5, 2], [4, 6], [6, 4]];

/// Its edges have no coordinates, as in some of Nav2's own.
fn graph(nodes: &[[f64; 2]], edges: &[[usize; 2]]) -> String {
    let node = |(id, at)| json!({"type": "Feature", "properties": {"id": id}, "geometry": {"type": "Point", "coordinates": at}});
    let edge = |&[from, to]: &[usize; 2]| json!({"type": "Feature", "properties": {"id": 99, "startid": from, "endid": to}, "geometry": {"type": "MultiLineString"}});
    let features: Vec<_> =
        nodes.iter().enumerate().map(node).chain(edges.iter().map(edge)).collect();
    let crs = json!({"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}});
    json!({"type": "FeatureCollection", "crs": crs, "features": features}).to_string()
}

fn topological_map() -> String {
    let mut text = "nodes:\n".to_owned();
    for (id, [x, y]) in NODES.iter().enumerate() {
        let edges = EDGES
            .iter()
            .filter(|edge| edge[0] == id)
            .map(|edge| format!("{{node: N{}, action: move_base}}", edge[1]));
        let (edges, pose) = (
            edges.collect::<Vec<_>>().join(", "),
            format!("{{position: {{x: {x}, y: {y}, z: 0}}}}"),
        );
        writeln!(
            text,
            "- node: {{name: N{id}, parent_frame: map, pose: {pose}, edges: [{edges}]}}"
        )
        .unwrap();
    }
    text
}

/// The shortest tour that serves a pick.
fn metres_to(folder: Folder, [x, y]: [f64; 2]) -> (Folder, f64) {
    let folder = folder.with("p.csv", format!("x,y,reward\n{x},{y},1\n"));
    let plan =
        folder.run("plan p.csv --points plants --field f.yaml --budget 999 --format json").json();
    assert_eq!(plan["reward"], 1);
    (folder, plan["metres"].as_f64().unwrap())
}

#[test]
fn one_way_edges_and_bays_are_kept() {
    for (name, text) in [("g.geojson", graph(&NODES, &EDGES)), ("g.tmap2.yaml", topological_map())]
    {
        let folder = Folder::new().with(name, text);
        folder
            .run(&format!("field import {name} --stop-spacing 2 --output f.yaml"))
            .warns_of_nothing()
            .says(&["3 rows, 13 stops"]);
        // Two metres into the first aisle, and the only way on is round.
        let (folder, metres) = metres_to(folder, [0.0, 2.0]);
        assert!((metres - 32.0).abs() < 0.01, "{metres}");
        let (_, metres) = metres_to(folder, [6.0, 6.0]);
        assert!((metres - 32.0 - 2.0 * 2.0).abs() < 0.01, "{metres}");
    }
}

#[test]
fn what_the_robot_could_not_return_from_is_left_out() {
    let folder = Folder::new().with("g.geojson", graph(&NODES, &EDGES[..9]));
    let run = folder.run("field import g.geojson --stop-spacing 2");
    run.succeeds().says(&["warning", "from \"4\" to \"6\"", "2 rows"]);
}

#[test]
fn aisles_that_nothing_joins_get_a_road_only_if_they_are_said_to_be_the_lanes() {
    let folder = Folder::new().with("g.geojson", graph(&NODES, &[[0, 2], [3, 5]]));
    folder.run("field import g.geojson").is_refused(&["no way back", "--lanes as-given"]);
    folder
        .run("field import g.geojson --lanes as-given --stop-spacing 3 --output f.yaml")
        .succeeds();
    assert!((metres_to(folder, [4.0, 9.0]).1 - 26.0).abs() < 0.01);
}

#[test]
fn edges_join_only_at_the_nodes_that_they_share() {
    // A ring round a dead-end aisle at x = 2, whose tip it crosses, and a twin of that tip on the ring.
    let ring = [[0.0, 0.0], [2.0, 0.0], [4.0, 0.0], [4.0, 8.0], [2.0, 8.0], [0.0, 8.0]];
    let nodes = [&ring[..], &[[2.0, 8.0], [2.0, 9.0]]].concat();
    let ways = [[0, 1], [1, 2], [2, 3], [3, 4], [4, 5], [5, 0], [1, 6], [6, 7]];
    let edges: Vec<_> = ways.into_iter().flat_map(|[a, b]| [[a, b], [b, a]]).collect();
    let folder = Folder::new().with("g.geojson", graph(&nodes, &edges));
    folder.run("field import g.geojson --dock 4 --output f.yaml").warns_of_nothing();
    assert!(folder.run("field check f.yaml").succeeds().out.contains("problems found: 0"));
    // Half way round the ring, up the aisle, and back.
    assert!((metres_to(folder, [2.0, 9.0]).1 - 2.0 * (12.0 + 9.0)).abs() < 0.01);
}

#[test]
fn a_node_that_was_moved_off_its_lane_is_named() {
    let folder = Folder::new().with("g.geojson", graph(&NODES, &EDGES));
    let field = folder.run("field import g.geojson").succeeds().out.clone();
    let folder =
        folder.with("f.yaml", field.replace("entrance: [0.0, 0.0]", "entrance: [-1.0, 0.0]"));
    folder.run("field check f.yaml").is_refused(&["row 1 has the node \"0\""]);
    let folder = folder.with("f.yaml", field.replace("version: 3", "version: 2"));
    folder.run("field check f.yaml").is_refused(&["`nodes`", "version: 3"]);
}

#[test]
fn a_faulty_graph_and_options_for_surveys_are_refused() {
    let folder = Folder::new().with("g.geojson", graph(&NODES, &[[0, 1], [1, 17]]));
    folder.run("field import g.geojson").is_refused(&["\"17\"", "not there"]);
    folder.run("field import g.geojson --lanes between").is_refused(&["--lanes does not apply"]);
    folder.run("field import examples/vineyard.yaml").is_refused(&["topological map"]);
}

#[test]
fn a_field_is_written_as_a_graph_that_reads_back_alike() {
    let folder = Folder::new().with("t.csv", "row,stop,reward\n1,1,1\n3,5,1\n");
    let site = "--rows 3 --length 12 --row-spacing 4 --stop-spacing 2 --one-way --dock=-3,0";
    folder.run(&format!("field new {site} --output before.yaml")).succeeds();
    let graph = folder.run("field export before.yaml").json();
    let features = graph["features"].as_array().unwrap();
    let ids: Vec<_> = features.iter().map(|it| it["properties"]["id"].as_u64().unwrap()).collect();
    // The dock, and five stops and two ends a row. Six edges a row, and five of road that run both ways.
    assert_eq!(ids, (0..22 + 28).collect::<Vec<_>>());
    assert_eq!(features[0]["geometry"]["coordinates"], json!([-3.0, 0.0]));

    let folder = folder.with("g.geojson", graph.to_string());
    folder.run("field import g.geojson --output after.yaml").warns_of_nothing();
    for field in ["before", "after"] {
        let plan = folder
            .run(&format!("plan t.csv --field {field}.yaml --budget 999 --format json"))
            .json();
        // Up row 1, down row 2, up row 3 and down row 2 again, with four steps between rows.
        assert_eq!(
            (&plan["reward"], &plan["metres"]),
            (&json!(2), &json!(6 + 4 * 12 + 4 * 4)),
            "{field}"
        );
    }
}
