//! Tasks that are listed one by one, and lanes that serve both their sides.

use std::cell::RefCell;

use itertools::Itertools;
use oasp_core::network::{Point, RowId};
use oasp_core::tasks::Tasks;
use oasp_core::tasks::cells::CellLayout;
use oasp_core::tasks::grid::{Grid, GridMessage};

use super::options::PointKind;
use super::{Options, load, to_grid};
use crate::files::Input;
use crate::gis::CrsName;

/// Lane A runs between the lines L and R, of which R is shorter. Lane B serves only the line M.
const FIELD: &str = "version: 3
dock: [0, 0]
stop_spacing: 2
plant_side: both
load: {capacity: 10}
rows:
  - {name: A, entrance: [0, 0], end: [6, 0]}
  - {name: B, entrance: [0, 2], end: [6, 2]}
plants:
  - {name: R, row: A, points: [[2, -1], [4, -1]], numbers: [7, 9]}
  - {name: L, row: A, line: [[2, 1], [6, 1]]}
  - {name: M, row: B, points: [[2, 3], [4, 3], [6, 3]]}
";

/// The tasks or the error, and all notes and warnings.
fn read(table: &str, field: Option<&str>, options: &Options) -> (Result<Tasks, String>, String) {
    let (folder, heard) = (tempfile::tempdir().unwrap(), RefCell::new(Vec::new()));
    let path = folder.path().join("t.csv");
    std::fs::write(&path, table).unwrap();
    let site = field.map(|text| crate::field::parse(text, "f.yaml").unwrap());
    let read = load(&Input::new(&path, &heard), site, options);
    (read.map(|(_, tasks)| tasks).map_err(|it| format!("{it:#}")), heard.into_inner().join("\n"))
}

fn tasks(table: &str, options: &Options) -> Tasks {
    read(table, Some(FIELD), options).0.unwrap()
}

/// Each as `row/stop=reward`, with the row's index and the first letter of the side.
fn places(tasks: &Tasks) -> String {
    let mut places = tasks.entries().iter().map(|it| {
        let side = it.side.map_or("", |side| &side.name()[..1]);
        format!("{}/{}{side}={}", it.stop.row.0, it.stop.number, it.reward)
    });
    places.join(" ")
}

fn sums(tasks: &Tasks) -> [[f64; 3]; 2] {
    [0, 1].map(|row| [1, 2, 3].map(|stop| tasks.reward_at(RowId(row).stop(stop))))
}

fn keeping(column: &str) -> Options {
    Options { keep_column: vec![column.to_owned()], ..Options::default() }
}

fn with_all_columns() -> Options {
    let [load_column, work_column, side_column] = ["kg", "s", "side"].map(|it| Some(it.to_owned()));
    Options { load_column, work_column, side_column, ..keeping("order") }
}

fn by_position(kind: PointKind, mut options: Options) -> Options {
    (options.points, options.selection.crs) = (Some(kind), Some(CrsName::Local));
    options
}

#[test]
fn each_line_is_a_task_with_its_own_load_time_side_and_labels() {
    let table = "row;stop;value;kg;s;Side;Order\nA;2;5;1,5;30;L;007\nA;2;3;;;Right side;x\nA;1;4;2;NA;;\nA;3;;9;;;";
    let tasks = tasks(table, &with_all_columns());
    assert_eq!(places(&tasks), "0/1=4 0/2l=5 0/2r=3");
    let details =
        tasks.entries().iter().map(|it| (it.load, it.work.map(|it| it.0), it.labels.join("")));
    let expected = [(Some(2.0), None, ""), (Some(1.5), Some(30.0), "007"), (None, None, "x")];
    assert_eq!(
        details.collect_vec(),
        expected.map(|(load, work, label)| (load, work, label.into()))
    );
    assert_eq!((sums(&tasks)[0], tasks.kept_columns()), ([4.0, 8.0, 0.0], &["Order".into()][..]));
}

#[test]
fn a_missing_load_is_named_unless_the_field_has_one_for_it() {
    let table = "row,stop,reward,kg,s,side,order\nA,1,1,0,,,\nA,2,1,,,,\nA,3,0,,,,\n";
    let heard = |field: &str| read(table, Some(field), &with_all_columns()).1;
    assert!(heard(FIELD).contains("the load is missing for 1 of 2 tasks"), "{}", heard(FIELD));
    assert!(!heard(&FIELD.replace("10}", "10, per_task: 2}")).contains("missing"));
}

#[test]
fn without_a_field_tasks_follow_their_rows_into_natural_order_and_no_capacity_limits_them() {
    let options = Options {
        location_column: Some("at".into()),
        location_pattern: Some("{row}-{stop}".parse().unwrap()),
        load_column: Some("kg".into()),
        count_lines: true,
        facing_bays: true,
        ..Options::default()
    };
    let (tasks, heard) = read("at,kg\nB-3,500\nA-2,1\nB-4,2\n", None, &options);
    assert_eq!(places(&tasks.unwrap()), "0/1=1 1/2=1 1/2=1");
    assert!(heard.contains("no capacity limits"), "{heard}");
}

#[test]
fn a_line_of_plants_gives_its_side_unless_a_column_does() {
    let table = "row,vine,reward,side\nR,9,1,\nL,2,2,\nM,3,3,\nM,1,4,r\nA,3,5,\nB,2,6,\n";
    let options = Options {
        stop_column: Some("vine".into()),
        side_column: Some("side".into()),
        ..Options::default()
    };
    assert_eq!(places(&tasks(table, &options)), "0/2r=1 0/2l=2 0/3=5 1/1r=4 1/2l=6 1/3l=3");
}

#[test]
fn a_bad_cell_is_refused_with_its_line() {
    for (cells, cause) in [
        ("1,-1,,", "t.csv:3: column \"kg\": the load is \"-1\""),
        ("1,inf,,", "t.csv:3: column \"kg\": the load is \"inf\""),
        ("1,1,-3,", "t.csv:3: column \"s\": the time is \"-3\""),
        ("1,1,1,both", "t.csv:3: column \"side\": \"both\" is no side"),
        ("1,10.5,,", "t.csv:3: the load 10.5 is more than the field's `capacity` of 10"),
    ] {
        // The line above is too heavy too, but nobody will serve it.
        let table = format!("row,stop,reward,kg,s,side,order\nA,1,0,11,,\nA,2,{cells}\n");
        let error = read(&table, Some(FIELD), &with_all_columns()).0.unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
    let error = read("row,stop,reward\nA,1,1\n", None, &keeping("order")).0.unwrap_err();
    assert!(error.contains("t.csv:1: there is no column \"order\""), "{error}");
}

#[test]
fn the_load_is_the_reward_only_if_the_user_says_so() {
    let options = Options { load_column: Some("rate".into()), ..Options::default() };
    let zone = "wkt,rate\n\"POLYGON((1 2.5,3 2.5,3 4,1 4,1 2.5))\",2.5\n";
    for (table, options) in [
        ("row,stop,rate\nB,1,2.5\n", options.clone()),
        (zone, by_position(PointKind::Zones, options)),
    ] {
        let error = read(table, Some(FIELD), &options).0.unwrap_err();
        assert!(error.contains("--reward-column"), "{error}");
        let tasks = tasks(table, &Options { reward_column: Some("rate".into()), ..options });
        assert_eq!((places(&tasks).as_str(), tasks.entries()[0].load), ("1/1l=2.5", Some(2.5)));
    }
}

#[test]
fn a_matrix_and_samples_have_no_columns_of_tasks() {
    let samples = by_position(PointKind::Samples, keeping("id"));
    for (table, options) in [("1,2,3\n4,5,6\n", keeping("id")), ("x,y,reward,id\n1,1,1,a", samples)]
    {
        let error = read(table, Some(FIELD), &options).0.unwrap_err();
        assert!(error.contains("--keep-column does not apply"), "{error}");
    }
}

#[test]
fn a_point_goes_to_the_lane_that_serves_its_side() {
    // The second is nearer to lane B, but stands in the line L. The first is another site's.
    let table = "x,y,reward,id\n9000,0,9,far\n4,1.1,1,a\n4,-1,2,b\n6,3,3,c\n2,0,4,d\n";
    let listed = tasks(table, &by_position(PointKind::Plants, keeping("id")));
    assert_eq!(places(&listed), "0/1=4 0/2l=1 0/2r=2 1/3l=3");
    assert_eq!(listed.entries().iter().map(|it| &it.labels[0]).join(""), "dabc");
    let summed = tasks(table, &by_position(PointKind::Plants, Options::default()));
    assert_eq!(sums(&summed), [[4.0, 3.0, 0.0], [0.0, 0.0, 3.0]]);
}

#[test]
fn a_zone_counts_once_for_each_line_of_plants_beside_a_stop() {
    let table = "wkt,rate,id\n\"POLYGON((0 -2,9 -2,9 0,0 0,0 -2))\",5,a\n\"POLYGON((0 0,9 0,9 2,0 2,0 0))\",2,b\n";
    let listed = tasks(table, &by_position(PointKind::Zones, keeping("id")));
    assert_eq!(places(&listed), "0/1r=5 0/1l=2 0/2r=5 0/2l=2 0/3l=2");
    assert_eq!(listed.entries().iter().map(|it| &it.labels[0]).join(""), "ababb");
    let summed = tasks(table, &by_position(PointKind::Zones, Options::default()));
    assert_eq!([sums(&summed), sums(&listed)], [[[7.0, 7.0, 2.0], [0.0; 3]]; 2]);
}

#[test]
fn a_stop_adds_the_means_of_its_two_lines_and_a_grid_carries_that_sum() {
    let site =
        crate::field::parse(&format!("{FIELD}sampling: plants\nreach: 0.3"), "f.yaml").unwrap();
    // Cells of 1 m, whose centres lie from y = -1 to y = 3.
    let corner = Point::new(-0.5, -1.5, 0.0);
    let layout = CellLayout { width: 8, height: 5, resolution: 1.0, corner, yaw: 0.0 };
    let cells = [70, 9, 30, 9, 20].map(|value| [value; 8]).concat();
    let sample = |message| Grid::try_from(message).unwrap().rewards_on(&site).unwrap().0;
    let tasks = sample(GridMessage::new("map".into(), layout, cells));
    assert_eq!(sums(&tasks), [[100.0, 100.0, 30.0], [20.0; 3]]);
    let published = to_grid::over_field(&site, &tasks, &RefCell::new(Vec::new())).unwrap();
    assert_eq!(sums(&sample(published)), sums(&tasks));
}
