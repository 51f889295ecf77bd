//! Prescription maps in ISOXML.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::{Folder, Run};

/// Stops at x = 2, 4 and 6, in row A at y = 0 and in row B at y = 4.
const FIELD: &str =
    "version: 1\ndatum: {latitude: 45, longitude: 7}\ndock: [0, 0]\nstop_spacing: 2\nrows:
  - {name: A, entrance: [0, 0], end: [6, 0]}
  - {name: B, entrance: [0, 4], end: [6, 4]}\n";
/// Metres to a degree east and north, at 45 degrees on WGS 84.
const DEGREE: [f64; 2] = [78_846.8, 111_131.8];
const PLAN: &str = "TASKDATA.XML --points zones --field f.yaml";

/// West, south, east and north, in metres.
type Sides = [f64; 4];
const ROW_A: Sides = [1.0, -1.0, 7.0, 1.0];
const ROW_B: Sides = [1.0, 3.0, 7.0, 5.0];

fn ring(kind: u8, [west, south, east, north]: Sides) -> String {
    let corners = [[west, south], [east, south], [east, north], [west, north], [west, south]];
    let points = corners.map(|[x, y]| {
        format!(r#"<PNT A="2" C="{:.9}" D="{:.9}"/>"#, 45.0 + y / DEGREE[1], 7.0 + x / DEGREE[0])
    });
    format!(r#"<LSG A="{kind}">{}</LSG>"#, points.concat())
}

fn polygon(sides: Sides) -> String {
    format!(r#"<PLN A="2">{}</PLN>"#, ring(1, sides))
}

fn zone(code: u8, rate: i32, polygons: &str) -> String {
    format!(r#"<TZN A="{code}">{polygons}<PDV A="0006" B="{rate}"/></TZN>"#)
}

fn field(sides: Sides) -> String {
    format!(r#"<PFD A="PFD1" C="Home" D="0"><PLN A="1">{}</PLN></PFD>"#, ring(1, sides))
}

/// Cells of 2 by 4 m, one around each stop.
fn grid(attributes: &str) -> String {
    let (south, west) = (45.0 - 2.0 / DEGREE[1], 7.0 + 1.0 / DEGREE[0]);
    let (high, wide) = (4.0 / DEGREE[1], 2.0 / DEGREE[0]);
    format!(r#"<GRD A="{south}" B="{west}" C="{high:E}" D="{wide}" G="GRD00001" {attributes}/>"#)
}

fn task(attributes: &str, content: &[String]) -> String {
    format!(r#"<TSK A="TSK1" G="1" {attributes}>{}</TSK>"#, content.concat())
}

fn task_data(content: &str) -> String {
    format!(r#"<ISO11783_TaskData VersionMajor="4" VersionMinor="2">{content}</ISO11783_TaskData>"#)
}

fn folder(content: &str) -> Folder {
    Folder::new().with("f.yaml", FIELD).with("TASKDATA.XML", task_data(content))
}

fn visit(content: &str, options: &str) -> Run {
    folder(content).visit_all(&format!("{PLAN} {options}"))
}

fn integers(values: &[i32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_stop_earns_its_zones_rate_and_nothing_in_a_hole_or_from_the_boundary() {
    let holed = format!(r#"<PLN A="2">{}{}</PLN>"#, ring(1, ROW_A), ring(2, [3.0, -0.5, 5.0, 0.5]));
    let two = polygon([1.0, 3.0, 3.0, 5.0]) + &polygon([5.0, 3.0, 7.0, 5.0]);
    let zones = task(r#"E="PFD1""#, &[zone(7, 40, &holed), zone(8, 120, &two)]);
    let run = visit(&(field([0.0, -2.0, 8.0, 6.0]) + &zones), "");
    assert_eq!(run.says(&["values from \"rate\""]).rewards(), "A/1=40 A/3=40 B/1=120 B/3=120");
}

#[test]
fn the_default_rate_holds_in_the_rest_of_the_field_and_no_rate_outside_it() {
    let holed = format!(r#"<PLN A="2">{}{}</PLN>"#, ring(1, ROW_A), ring(2, [3.0, -0.5, 5.0, 0.5]));
    let zones = [zone(0, 5, ""), zone(1, 6, ""), zone(2, 7, ""), zone(3, 40, &holed)];
    let task = task(r#"E="PFD1" H="0" I="1" J="2""#, &zones);
    let run = visit(&(field([0.0, -2.0, 5.0, 6.0]) + &task), "");
    assert_eq!(run.rewards(), "A/1=40 A/2=5 A/3=40 B/1=5 B/2=5");
    assert!(!run.says(&["default rate", "1 of 6 stops lie in no zone"]).err.contains("overlap"));

    let without_boundary = visit(&task, "");
    assert_eq!(
        without_boundary.warns_of_nothing().rewards(),
        "A/1=40 A/2=5 A/3=40 B/1=5 B/2=5 B/3=5"
    );
}

#[test]
fn one_presentation_scales_a_variable_in_every_zone() {
    let presented = zone(1, 14815, &polygon(ROW_A)).replace("<PDV", r#"<PDV E="VPN1""#);
    let task = task("", &[presented, zone(2, 185, &polygon(ROW_B))]);
    let run = visit(&format!(r#"{task}<VPN A="VPN1" B="15" C="0.01" D="0" E="kg/ha"/>"#), "");
    assert_eq!(run.rewards(), "A/1=148.3 A/2=148.3 A/3=148.3 B/1=2 B/2=2 B/3=2");
    visit(&task, "").is_refused(&["\"VPN1\" is missing"]);
}

#[test]
fn several_products_are_told_apart_by_name_in_any_order() {
    let [urea, potash] =
        ["PDT1", "PDT2"].map(|id| move |rate| format!(r#"<PDV A="0006" B="{rate}" C="{id}"/>"#));
    let zones = [
        format!(r#"<TZN A="1">{}{}{}</TZN>"#, polygon(ROW_A), urea(1), potash(2)),
        format!(r#"<TZN A="2">{}{}{}</TZN>"#, polygon(ROW_B), potash(4), urea(3)),
    ];
    let content = task("", &zones) + r#"<PDT A="PDT1" B="Urea 46%"/><PDT A="PDT2" B="Potash"/>"#;
    visit(&content, "").is_refused(&["rate_Urea_46", "rate_Potash", "--reward-column"]);
    assert_eq!(
        visit(&content, "--reward-column rate_potash").rewards(),
        "A/1=2 A/2=2 A/3=2 B/1=4 B/2=4 B/3=4"
    );
}

#[test]
fn one_of_several_tasks_with_a_map_must_be_chosen() {
    let spring = task(r#"B="Spring""#, &[zone(1, 3, &polygon(ROW_A))]);
    let autumn = task(r#"B="Autumn""#, &[zone(1, 8, &polygon(ROW_B))]).replace("TSK1", "TSK2");
    let uniform = task(r#"H="1""#, &[zone(1, 9, "")]).replace("TSK1", "TSK3");
    assert_eq!(visit(&format!("{uniform}{spring}"), "").rewards(), "A/1=3 A/2=3 A/3=3");
    visit(&uniform, "").is_refused(&["ISOXML", "no task has treatment zones"]);

    let both = spring + &autumn;
    for options in ["", "--sheet winter"] {
        visit(&both, options).is_refused(&["--sheet", "TSK1: Spring", "TSK2: Autumn"]);
    }
    for options in ["--sheet autumn", "--sheet TSK2"] {
        assert_eq!(visit(&both, options).rewards(), "B/1=8 B/2=8 B/3=8");
    }
    visit(&both.replace("Spring", "Autumn"), "--sheet autumn").is_refused(&["TSK1", "TSK2"]);
}

#[test]
fn a_grid_of_codes_runs_east_and_then_north() {
    let content = [zone(1, 70, ""), zone(2, 30, ""), grid(r#"E="3" F="2" I="1""#)];
    let visit =
        |cells: [u8; 6]| folder(&task("", &content)).with("grd00001.bin", cells).visit_all(PLAN);
    assert_eq!(visit([1, 1, 2, 0, 2, 1]).rewards(), "A/1=70 A/2=70 A/3=30 B/2=30 B/3=70");
    visit([1, 1, 2, 9, 2, 1]).is_refused(&["treatment zone 9"]);
}

#[test]
fn a_grid_of_values_has_a_layer_for_each_variable() {
    let layers = r#"<TZN A="1"><PDV A="0006" B="99"/><PDV A="0001" B="99"/></TZN>"#.to_owned();
    let cells = integers(&[1, 70_000, 1, 20, 1, 20, 4, 40, 5, 0, 6, 60]);
    let folder = folder(&task("", &[layers, grid(r#"E="3" F="2" I="2" J="1""#)]))
        .with("GRD00001.BIN", cells);
    let visit = |column| folder.visit_all(&format!("{PLAN} --reward-column {column}")).rewards();
    assert_eq!(visit("rate_DDI0006"), "A/1=1 A/2=1 A/3=1 B/1=4 B/2=5 B/3=6");
    assert_eq!(visit("rate_DDI0001"), "A/1=70000 A/2=20 A/3=20 B/1=40 B/3=60");
}

#[test]
fn a_task_with_a_grid_and_polygons_is_two_maps() {
    let content = [zone(1, 70, &polygon(ROW_B)), grid(r#"E="1" F="1" I="1""#)];
    let folder = folder(&task("", &content)).with("GRD00001.BIN", [1]);
    folder.visit_all(PLAN).is_refused(&["TSK1-grid", "TSK1-polygons"]);
    assert_eq!(folder.visit_all(&format!("{PLAN} --sheet TSK1-grid")).rewards(), "A/1=70");
}

#[test]
fn a_terminals_archive_is_read_with_its_external_files() {
    let main = task_data(r#"<XFR A="TSK00001" B="1"/>"#);
    let tasks =
        format!("<XFC>{}</XFC>", task("", &[zone(1, 0, ""), grid(r#"E="2" F="1" I="2" J="1""#)]));
    let files = [
        ("usb/TaskData/Taskdata.xml", main.as_bytes()),
        ("usb/TaskData/tsk00001.Xml", tasks.as_bytes()),
        ("usb/TaskData/GRD00001.bin", &integers(&[11, 12])),
    ];
    let visit = |files: &[_]| {
        folder("")
            .with("t.zip", zipped(files))
            .visit_all("t.zip --points zones --field f.yaml --sheet TSK1")
    };
    assert_eq!(visit(&files).rewards(), "A/1=11 A/2=12");
    visit(&files[..2]).is_refused(&["GRD00001.BIN", "missing"]);
    visit(&files[..1]).is_refused(&["TSK00001.XML", "missing"]);
    folder("").with("TASKDATA.XML", tasks).visit_all(PLAN).is_refused(&["only a part"]);

    let twice = zipped(&[("a/TASKDATA.XML", main.as_bytes()), ("b/TASKDATA.XML", main.as_bytes())]);
    let run = folder("")
        .with("t.zip", twice)
        .visit_all("t.zip --points zones --field f.yaml --sheet TASKDATA");
    run.is_refused(&["several of its layers have that name"]);
}

#[test]
fn damaged_or_oversized_task_data_is_refused_with_its_cause() {
    let with_grid = |attributes: &str, cells: Vec<u8>| {
        let task = task("", &[zone(0, 1, ""), zone(1, 2, ""), grid(attributes)]);
        folder(&task).with("GRD00001.BIN", cells).visit_all(PLAN)
    };
    with_grid(r#"E="3" F="2" I="2" J="1""#, vec![1; 6]).is_refused(&["6 bytes", "take 24"]);
    with_grid(r#"E="4000000000" F="4000000000" I="1""#, vec![1]).is_refused(&["limit"]);
    with_grid(r#"E="1" F="1" I="3""#, vec![1]).is_refused(&["type 3"]);
    with_grid(r#"E="1002" F="1000" I="1""#, [0, 1].repeat(501_000)).is_refused(&["limit", "runs"]);

    let sound = task("", &[zone(1, 40, &polygon(ROW_A))]);
    for (old, new, cause) in [
        (r#"B="40""#, r#"B="4,5""#, "line 1: PDV has \"4,5\""),
        (r#"C="44."#, r#"C="144."#, "line 1"),
        (r#"LSG A="1""#, r#"LSG A="2""#, "no exterior"),
        (r#"<PNT A="2""#, r#"<PNT A="2" J="PNT00001""#, "binary file"),
        (r#"<PDV A="0006" B="40"/>"#, "", "no values"),
    ] {
        visit(&sound.replace(old, new), "").is_refused(&["TSK1", cause]);
    }
}
