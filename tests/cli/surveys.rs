//! Fields from surveys. These lie at the equator, where a degree is the same length everywhere.

use std::fmt::Write;

use crate::{Folder, Run};

const METRES_PER_DEGREE_NORTH: f64 = 110_574.28;
const METRES_PER_DEGREE_EAST: f64 = 111_319.49;
const SITE: &str = "--datum 0,0 --open-side south --headland 4 --robot-width 1";

/// Plants by name, at metres east and north.
fn survey(plants: impl IntoIterator<Item = (String, f64, f64)>) -> Folder {
    let mut text = "name,lat,lon\n".to_owned();
    for (name, east, north) in plants {
        writeln!(
            text,
            "{name},{:.10},{:.10}",
            north / METRES_PER_DEGREE_NORTH,
            east / METRES_PER_DEGREE_EAST
        )
        .unwrap();
    }
    Folder::new().with("s.csv", text)
}

/// Three lines 3 m apart that run north, with plants at 10, 12 and 14 m, listed far end first.
fn block() -> Folder {
    let plant = |line: u8, plant: u8| {
        (format!("R{line}V{plant}"), 3.0 * f64::from(line), 8.0 + 2.0 * f64::from(plant))
    };
    survey((1..=3).flat_map(|line| (1..=3).rev().map(move |number| plant(line, number))))
}

fn import(folder: &Folder, options: &str) -> Run {
    folder.run(&format!("field import s.csv {options} --output f.yaml"))
}

fn field(folder: &Folder, options: &str) -> String {
    import(folder, options).succeeds();
    std::fs::read_to_string(folder.path("f.yaml")).unwrap()
}

#[test]
fn lanes_lie_where_the_user_says() {
    let cases = [
        (
            "between",
            "{name: R1-R2, entrance: [4.5, 8.0], stops: [[4.5, 10.0], [4.5, 12.0], [4.5, 14.0]]}",
        ),
        (
            "left --offset 1",
            "{name: R1, entrance: [2.0, 8.0], stops: [[2.0, 10.0], [2.0, 12.0], [2.0, 14.0]]}",
        ),
        (
            "right --offset 1 --stop-spacing 3",
            "{name: R3, entrance: [10.0, 8.0], stops: [[10.0, 10.0], [10.0, 13.0]]}",
        ),
        (
            "as-given",
            "{name: R2, entrance: [6.0, 8.0], stops: [[6.0, 10.0], [6.0, 12.0], [6.0, 14.0]]}",
        ),
    ];
    for (lanes, row) in cases {
        let text = field(&block(), &format!("{SITE} --lanes {lanes}"));
        assert!(text.contains(row), "{lanes}: {text}");
    }
    let text =
        field(&block(), &format!("{} --lanes left --offset 1", SITE.replace("south", "north")));
    assert!(text.contains("{name: R1, entrance: [4.0, 16.0], stops: [[4.0, 14.0],"), "{text}");
}

#[test]
fn each_plant_goes_to_one_stop_of_the_lane_that_serves_its_line() {
    let visit = |lanes: &str| {
        let folder = block();
        field(&folder, &format!("{SITE} --lanes {lanes}"));
        folder.visit_all("s.csv --field f.yaml --points plants").rewards()
    };
    assert_eq!(visit("between"), "R1-R2/1=1 R1-R2/2=1 R1-R2/3=1 R2-R3/1=2 R2-R3/2=2 R2-R3/3=2");
    for side in ["left", "right"] {
        let rewards = visit(&format!("{side} --offset 1.8"));
        assert_eq!(rewards, "R1/1=1 R1/2=1 R1/3=1 R2/1=1 R2/2=1 R2/3=1 R3/1=1 R3/2=1 R3/3=1");
    }
}

#[test]
fn a_lane_or_road_too_near_the_plants_is_refused() {
    let folder = block();
    import(&folder, &format!("{SITE} --lanes left --offset 0.4")).is_refused(&[
        "lane \"R1\"",
        "0.400 m",
        "half",
    ]);
    import(&folder, &format!("{SITE} --lanes right --offset 2.7"))
        .is_refused(&["lane \"R1\"", "line \"R2\""]);
    import(&folder, &format!("{} --lanes between", SITE.replace('4', "0.8")))
        .is_refused(&["road through the entrances", "--headland"]);
    import(&folder, &format!("{SITE} --lanes between --dock 0.0002,0.0000539"))
        .is_refused(&["dock", "line \"R2\""]);
    assert!(!folder.path("f.yaml").exists());
    import(&folder, &format!("{SITE} --lanes left --offset 0.5")).succeeds();
}

#[test]
fn bent_and_ragged_lines_get_lanes_that_follow_them() {
    let bend = |north: f64| 0.01 * (north - 20.0).powi(2);
    let spans = [(1, 0..=20), (2, 4..=16), (3, 0..=20), (4, 8..=20)];
    let folder = survey(spans.into_iter().flat_map(|(line, plants)| {
        plants.map(move |plant: u8| {
            let north = 2.0 * f64::from(plant);
            (format!("R{line}V{plant}"), 3.0 * f64::from(line) + bend(north), north)
        })
    }));
    field(&folder, &format!("{SITE} --lanes between"));
    folder.run("field check f.yaml").succeeds();
    let (run, mut plants) = (folder.visit_all("s.csv --field f.yaml --points plants"), 0);
    for task in run.tasks() {
        let [line, east, north] =
            [&task[0][1..2], task[2], task[3]].map(|cell| cell.parse::<f64>().unwrap());
        assert!((east - 3.0 * line - 1.5 - bend(north)).abs() < 0.1, "{task:?}");
        plants += task[5].parse::<u32>().unwrap();
    }
    assert_eq!(plants, 21 + 13 + 21 + 13);
}

#[test]
fn what_is_unclear_about_a_survey_is_named() {
    let between = format!("{SITE} --lanes between");
    import(&block(), &between.replace("south", "east")).is_refused(&["north or south"]);
    import(&block(), &between.replace("0,0", "40,3")).is_refused(&["too far from the datum"]);
    import(&block(), &between.replace("--robot-width 1", "")).is_refused(&["--robot-width"]);
    import(&block(), &format!("{SITE} --lanes left")).is_refused(&["--offset"]);
    let of = |text: &str| Folder::new().with("s.csv", text);
    import(&of("lat,lon\n0,0\n"), &between).is_refused(&["--row-column"]);
    let swapped = of("row,lat,lon\n1,7,45\n1,7.0001,45\n");
    import(&swapped, &between.replace("0,0", "45,7")).is_refused(&["swapped"]);
    let lines = Folder::new().run(
        "field import examples/vine_rows.geojson --lanes as-given --open-side south --headland 2",
    );
    lines.is_refused(&["--stop-spacing"]);
}

#[test]
fn with_both_ends_open_each_lane_has_an_exit_past_the_plants_beside_it() {
    let both = format!("{} --lanes between", SITE.replace("south", "both"));
    let text = field(&block(), &both);
    assert!(text.starts_with("version: 3\n"), "{text}");
    assert!(
        text.contains("entrance: [4.5, 8.0]") && text.contains("[4.5, 14.0]], exit: [4.5, 16.0]}")
    );
    import(&block(), &format!("{both} --dock 0.0002,0.0000539")).succeeds();

    // The road keeps clear of the staggered south ends, and not of the square north ones.
    let folder = survey((1..=3).flat_map(|line: u8| {
        let ends = [(1, 10.0 * f64::from(line)), (2, 40.0)];
        ends.map(|(plant, north)| (format!("R{line}V{plant}"), 3.0 * f64::from(line), north))
    }));
    let narrow = both.replace('4', "0.8") + " --keep-all";
    import(&folder, &narrow.replace("both", "south")).succeeds();
    import(&folder, &narrow).is_refused(&["the road through the exits", "--headland"]);
}
