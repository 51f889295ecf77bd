//! A survey's own numbers for its plants, and the tables that use them.

use std::fmt::Write;

use crate::{Folder, Run};

const SITE: &str =
    "--crs local --lanes right --offset 1 --open-side south --headland 4 --robot-width 1";
/// Plant 3 is dead.
const NUMBERS: [u32; 5] = [1, 2, 4, 5, 6];

/// Two rows of five plants. `cells` gives the other cells from a plant's row and place, each from 0.
fn import(headings: &str, cells: impl Fn(usize, usize) -> String, options: &str) -> (Folder, Run) {
    let mut text = format!("row,x,y,{headings}\n");
    for (row, place) in (0..10).map(|index| (index % 2, index * 3 % 5)) {
        writeln!(text, "R{},{},{},{}", row + 1, 3 * row, 2 * NUMBERS[place], cells(row, place))
            .unwrap();
    }
    let folder = Folder::new().with("s.csv", text);
    let run = folder.run(&format!("field import s.csv {SITE} {options} --output f.yaml"));
    (folder, run)
}

/// Plans a score of 7 for number 4 of row R2.
fn score(folder: &Folder, heading: &str, options: &str) -> Run {
    std::fs::write(folder.path("t.csv"), format!("row,{heading},score\nR2,4,7\n")).unwrap();
    folder.visit_all(&format!("t.csv --field f.yaml --stop-column {heading} {options}"))
}

#[test]
fn the_numbers_are_found_under_any_heading() {
    for heading in ["ID", "Stock", "cep", "vine"] {
        let cells = |row, place| format!("{},{},52.{}", 5 * row + place, NUMBERS[place], place + 1);
        let (folder, run) = import(&format!("fid,{heading},height"), cells, "");
        run.succeeds().says(&[&format!("numbers are taken from {heading:?}")]);
        assert_eq!(score(&folder, "Vine", "").rewards(), "R2/3=7", "{heading}");
        assert_eq!(score(&folder, heading, "").rewards(), "R2/3=7", "{heading}");
        assert_eq!(score(&folder, "stop", "").rewards(), "R2/4=7", "{heading}");
    }
}

#[test]
fn numbers_may_run_from_the_far_end() {
    let (folder, _) = import("ID", |_, place| (5 - place).to_string(), "");
    assert_eq!(score(&folder, "tree", "").rewards(), "R2/2=7");
}

#[test]
fn a_heading_that_says_neither_plants_nor_stops_needs_the_users_word_where_they_differ() {
    let (folder, _) = import("ID", |_, place| NUMBERS[place].to_string(), "");
    score(&folder, "Pos", "").is_refused(&["--numbers-are stops", "--numbers-are plants"]);
    assert_eq!(score(&folder, "Pos", "--numbers-are plants").rewards(), "R2/3=7");
    assert_eq!(score(&folder, "Pos", "--numbers-are stops").rewards(), "R2/4=7");
    let (folder, _) = import("stop", |_, place| NUMBERS[place].to_string(), "");
    score(&folder, "stop", "").is_refused(&["--numbers-are"]);
    let (folder, _) = import("ID", |_, place| (place + 1).to_string(), "");
    assert_eq!(score(&folder, "Pos", "").rewards(), "R2/4=7");
}

#[test]
fn two_columns_that_may_number_the_plants_stop_the_import() {
    let cells = |_, place: usize| format!("{},{}", NUMBERS[place], place + 1);
    import("ID,seq", cells, "").1.is_refused(&["\"ID\", \"seq\"", "--plant-column"]);
    let (folder, _) = import("ID,seq", cells, "--plant-column id");
    assert_eq!(score(&folder, "vine", "").rewards(), "R2/3=7");
}

#[test]
fn a_slip_in_the_numbers_stops_the_import() {
    for (slip, cause) in [("5", "two plants with the number 5"), ("", "no number")] {
        let cells = |row, place: usize| match (row, place) {
            (1, 4) => slip.to_owned(),
            _ => NUMBERS[place].to_string(),
        };
        import("ID", cells, "").1.is_refused(&[cause, "--plant-column none"]);
        let (folder, _) = import("ID", cells, "--plant-column none");
        assert_eq!(score(&folder, "vine", "").rewards(), "R2/4=7");
    }
}
