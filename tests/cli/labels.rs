//! Tables whose labels are no rewards.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::{Folder, Run};

fn visit(text: &str, options: &str) -> Run {
    Folder::new().with("t.csv", text).visit_all(&format!("t.csv {options}"))
}

/// The rewards alone, in driving order.
fn values(run: &Run) -> String {
    run.tasks().iter().map(|task| task[5]).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_labels_of_a_matrix_are_not_rewards() {
    let tables = [
        ",0,1,2\n0,7,8,9\n1,4,5,6\n",
        "Row,1,2,3\n1,7,8,9\n2,4,5,6\n",
        "Row;Vine 1;Vine 2;Vine 3\nA;7;8;9\nB;4;5;6\n",
        "A,7,8,9\nB,4,5,6\n",
        "Reihe;1;2;3\n1;7;8;9\n2;4;5;6\n",
        "\"V1\" \"V2\" \"V3\"\n\"1\" 7 8 9\n\"2\" 4 5 6\n",
        "Row,Vine 1,Vine 2,Vine 3\n\nA,7,8,9\n\nB,4,5,6\n",
        "Vine,Row 1,Row 2\n1,7,4\n2,8,5\n3,9,6\n",
    ];
    for table in tables {
        assert_eq!(values(visit(table, "").warns_of_nothing()), "7 8 9 4 5 6", "{table}");
    }
}

#[test]
fn numbers_that_may_be_labels_stop_the_plan_with_advice_that_works() {
    let header = "--header row,stop,reward";
    let cases = [
        ("0,1,2\n7,9,8\n4,6,5\n", "--labels top", "7 9 8 4 6 5"),
        ("1,2,3,4\n10,20,30,40\n", "--labels top", "10 20 30 40"),
        ("2,4,6,8\n7,9,8,1\n", "--labels top", "7 9 8 1"),
        ("1,7,9\n2,8,4\n3,6,5\n", "--labels left", "7 9 8 4 6 5"),
        ("101,7\n102,9\n104,8\n105,4\n106,6\n109,5\n", "--labels left", "7 9 8 4 6 5"),
        ("101,7\n102,9\n104,8\n105,4\n", "--labels left", "7 9 8 4"),
        ("0,1,2\n1,7,9\n2,8,4\n3,6,5\n", "--labels both", "7 9 8 4 6 5"),
        ("1,1,7\n1,2,9\n1,3,8\n2,1,4\n2,2,6\n2,3,5\n", header, "7 9 8 4 6 5"),
        ("1,1,7\n2,1,4\n1,2,9\n2,2,6\n1,3,8\n2,3,5\n", header, "7 9 8 4 6 5"),
    ];
    for (table, advice, expected) in cases {
        visit(table, "").is_refused(&[advice, "--labels none"]);
        assert_eq!(values(visit(table, advice).succeeds()), expected, "{table}");
        visit(table, "--labels none").warns_of_nothing();
    }
    assert_eq!(
        values(&visit(cases[7].0, "--row-column 1 --stop-column 2 --reward-column 3")),
        cases[7].2
    );
    assert_eq!(values(&visit("7,4\n8,5\n9,6\n", "--rows-are columns")), "7 8 9 4 5 6");
    visit("2024\n7,9,8\n4,6,5\n", "").is_refused(&["t.csv:1", "title"]);
    visit("3\n\n7,9,8\n4,6,5\n", "").is_refused(&["t.csv:1", "title"]);
    visit("A-01-03,5\nB-04-02,7\n", "").is_refused(&["--header", "--labels left"]);
}

#[test]
fn a_field_that_rises_smoothly_needs_no_option() {
    for table in ["1,2,3\n4,5,6\n", "76,75,74,73\n75,75,74,73\n75,75,74,72\n"] {
        visit(table, "").warns_of_nothing();
    }
}

#[test]
fn a_first_column_with_the_names_of_the_fields_rows_stops_the_plan() {
    let folder = Folder::new().with("t.csv", "3,7,9,8\n1,4,6,5\n2,2,0,0\n");
    folder
        .run("field new --rows 3 --length 10 --row-spacing 3 --stop-spacing 2 -o f.yaml")
        .succeeds();
    folder.visit_all("t.csv --field f.yaml").is_refused(&["--labels left"]);
    assert_eq!(values(&folder.visit_all("t.csv --field f.yaml --labels left")), "4 6 5 2 7 9 8");
}

#[test]
fn sums_in_any_language_or_without_a_label_are_no_row() {
    visit("A,7,9,8\nB,4,6,5\nSumme,11,15,13\n", "").is_refused(&["\"Summe\"", "--field"]);
    visit("row,stop,kg\n1,1,7\n2,1,4\nGesamt,2,11\n", "").is_refused(&["\"Gesamt\""]);
    visit("7,9,8\n4,6,5\n11,15,13\n", "").is_refused(&["last row", "sums"]);
    visit("7,9,16\n4,6,10\n8,1,9\n", "").is_refused(&["last column", "sums"]);
    assert_eq!(values(&visit("A,7,9,8\nB,4,6,5\nMean,5.5,7.5,6.5\n", "")), "7 9 8 4 6 5");
}

#[test]
fn a_header_in_unknown_words_does_not_say_how_the_rows_lie() {
    let table = ",Reihe 1,Reihe 2\n1,7,4\n2,9,6\n";
    visit(table, "").is_refused(&["\"Reihe 1\"", "--rows-are lines", "--rows-are columns"]);
    assert_eq!(values(&visit(table, "--rows-are columns")), "7 9 4 6");
}

#[test]
fn only_remarks_and_sums_may_follow_the_stops_of_a_matrix() {
    assert_eq!(values(&visit("Row,Vine 1,Vine 2,Row total\nA,7,9,16\nB,4,6,10\n", "")), "7 9 4 6");
    visit("Vine 1,Vine 2,Row\n7,9,B\n4,6,A\n", "").is_refused(&["t.csv:1", "\"Row\""]);
    visit("Row,Vine 1,Vine 2,Note,Vine 3\nA,7,9,,8\n", "").is_refused(&["\"Vine 3\""]);
}

#[test]
fn stops_may_count_from_zero() {
    let table = "row,stop,reward\nA,0,5\nA,1,6\n";
    visit(table, "").is_refused(&["--first-stop 0"]);
    assert_eq!(visit(table, "--first-stop 0").rewards(), "A/1=5 A/2=6");
}

#[test]
fn rows_named_like_a_spreadsheets_columns_keep_their_order() {
    let folder = Folder::new().with("t.csv", "row,stop,reward\nAA,1,1\nZ,2,1\nAB,3,1\n");
    let plan = folder.run("plan t.csv --budget 100% --format json").json();
    assert_eq!(plan["depths"], serde_json::json!([2, 1, 3]));
}

#[test]
fn a_dash_reads_a_table_from_standard_input() {
    let mut child = Command::new(env!("CARGO_BIN_EXE_oasp"))
        .args(["plan", "-", "--budget", "4", "--format", "json"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(b"3,4,100\n").unwrap();
    let plan: serde_json::Value =
        serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!(plan["reward"], 7);
}
