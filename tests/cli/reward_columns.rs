//! Which numbers are rewards, and which only look like them.

use std::fmt::Write;

use crate::{Folder, Run};

/// One row, with a line for each of the `cells`.
fn visit(headings: &str, cells: &str, options: &str) -> Run {
    let mut table = format!("row,stop,{headings}\n");
    for (cell, stop) in cells.split(' ').zip(1..) {
        writeln!(table, "A,{stop},{cell}").unwrap();
    }
    Folder::new().with("t.csv", table).visit_all(&format!("t.csv {options}"))
}

fn total(run: &Run) -> f64 {
    run.tasks().iter().map(|task| task[5].parse::<f64>().unwrap()).sum()
}

#[test]
fn the_only_column_that_can_be_the_rewards_needs_no_option() {
    for heading in ["Ertrag", "yield_t_ha", "kg per vine", "water level", "Brix index"] {
        assert_eq!(visit(heading, "7 3", "").rewards(), "A/1=7 A/2=3", "{heading}");
    }
    assert_eq!(
        visit("id,block,kg,notes,picker", "1,4,7,,Ann 2,4,3,,Bo", "").rewards(),
        "A/1=7 A/2=3"
    );
}

#[test]
fn ids_codes_and_sizes_are_no_rewards() {
    for heading in ["ID", "zone", "Zone number", "class", "variety code", "Shape_Area", "area (m2)"]
    {
        visit(heading, "7 3", "").is_refused(&["--reward-column", "--count-lines"]);
    }
    for numbers in [
        "3 1 2 4",
        "4006381333931 4000417025005",
        "70114 70120 70121 70187 70190 70203 70240 70251",
    ] {
        visit("Auftrag", numbers, "").is_refused(&["running number", "--reward-column Auftrag"]);
        visit("Auftrag", numbers, "--reward-column Auftrag").warns_of_nothing();
    }
}

#[test]
fn a_column_is_judged_by_all_its_lines() {
    let late = "5, ".repeat(60) + "5,9";
    visit("height,yield", &late, "").is_refused(&["each of \"height\", \"yield\""]);
}

#[test]
fn a_reward_column_that_is_empty_throughout_is_an_error() {
    visit("reward", " NA", "").is_refused(&["\"reward\" is empty throughout"]);
    visit("yield,height", ",2 ,3", "").is_refused(&["--reward-column"]);
    visit("yield,height", ",2 ,3", "--reward-column yield").is_refused(&["empty throughout"]);
    assert_eq!(visit("reward", "0 0", "").rewards(), "");
}

#[test]
fn only_a_rate_is_a_zones_reward_unless_the_user_names_another() {
    let visit = |headings: &str, cells: &str, options: &str| {
        let zone = format!("wkt,{headings}\n\"POLYGON((0 -1,3 -1,3 1,0 1,0 -1))\",{cells}\n");
        let folder = Folder::new().with("z.csv", zone);
        folder
            .run("field new --rows 1 --length 4 --row-spacing 3 --stop-spacing 2 -o f.yaml")
            .succeeds();
        folder.visit_all(&format!("z.csv --points zones --field f.yaml {options}"))
    };
    assert_eq!(visit("zone,Tgt_Rate,rate_unit,Flaeche", "1,40,kg,6", "").rewards(), "1/1=40");
    visit("Flaeche", "6", "").is_refused(&["--reward-column"]);
    assert_eq!(visit("N", "6", "--reward-column N").rewards(), "1/1=6");
    visit("rate", "", "").is_refused(&["empty throughout"]);
}

#[test]
fn a_usual_marker_far_from_all_other_values_stops_the_plan_until_the_user_says_what_it_is() {
    let others = "25 33 28 31 27 29 30 26 32 24";
    let cases = [
        ("9999", ""),
        ("65535", ""),
        ("255", ""),
        ("3.4e38", ""),
        ("-9999", "--target 30"),
        ("0", "--target 30"),
    ];
    for (marker, target) in cases {
        let cells = format!("{others} {marker} {marker}");
        visit("wet", &cells, target).is_refused(&[&format!("--no-data {marker}"), "--no-data nan"]);
        let without = total(&visit("wet", &cells, &format!("{target} --no-data {marker}")));
        assert!((without - if target.is_empty() { 285.0 } else { 27.0 }).abs() < 1e-9, "{marker}");
        assert!(total(&visit("wet", &cells, &format!("{target} --no-data nan"))) > without);
    }
    visit("wet", &format!("{others} 9999 -999"), "--target 30 --no-data -999")
        .is_refused(&["9999"]);
    for cells in ["3 450 999", "0 0 3 7", "1 2 99"] {
        visit("wet", cells, "").warns_of_nothing();
    }
}
