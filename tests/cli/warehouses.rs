//! Order lists with bays and location codes.

use crate::{Folder, Run};

const CODES: &str = "--location-column location --location-pattern {row}-{stop}-{level}";

/// On aisles 1 and 2, with three stops each.
fn visit(table: &str, options: &str) -> Run {
    let folder = Folder::new().with("t.csv", table);
    folder
        .run("field new --rows 2 --length 6 --row-spacing 3 --stop-spacing 2 -o f.yaml")
        .succeeds();
    folder.visit_all(&format!("t.csv {options}"))
}

#[test]
fn order_lines_are_counted_at_their_location_codes() {
    let table = "order,location\n1001,A-02-1\n1001,B-01-3\n1002,A-02-4\n";
    visit(table, "").is_refused(&["--location-column location"]);
    visit(table, "--location-column location --count-lines").is_refused(&["--location-pattern"]);
    visit(table, CODES).is_refused(&["--count-lines"]);
    let without_first_number = table.replacen("1001", "", 1);
    assert_eq!(
        visit(&without_first_number, &format!("{CODES} --count-lines")).rewards(),
        "A/2=2 B/1=1"
    );
    assert_eq!(visit(table, &format!("{CODES} --count-lines")).rewards(), "A/2=2 B/1=1");
}

#[test]
fn odd_and_even_bays_face_each_other() {
    let table = "row,stop,pieces\n1,1,3\n1,2,4\n1,6,9\n2,3,5\n";
    visit(table, "--field f.yaml").is_refused(&["t.csv:4", "--facing-bays"]);
    for field in ["", "--field f.yaml"] {
        assert_eq!(visit(table, &format!("{field} --facing-bays")).rewards(), "1/1=7 1/3=9 2/2=5");
    }
    let from_zero = "row,stop,pieces\n1,0,3\n1,1,4\n1,2,9\n";
    assert_eq!(visit(from_zero, "--facing-bays --first-stop 0").rewards(), "1/1=7 1/2=9");
    visit(&format!("{table}1,2,1\n"), "--facing-bays").is_refused(&["line 3 and on line 6"]);
    visit(&format!("{table}1,7,1\n"), "--facing-bays --field f.yaml").is_refused(&["t.csv:6"]);
}

#[test]
fn codes_that_a_spreadsheet_has_made_dates_are_said_to_be_that() {
    for date in [
        "2001-02-05",
        "02/05/2001",
        "5.2.2001",
        "05-Feb",
        "2-May-01",
        "2001-02-05 00:00:00",
        "36927",
    ] {
        let table = format!("location,pieces\n01-03-02,4\n{date},7\n");
        visit(&table, CODES).is_refused(&["t.csv:3", "date", "formatted as text"]);
    }
    visit("row,stop,pieces\n2-Jan,1,4\n", "").is_refused(&["date"]);
    assert_eq!(visit("row,stop,pieces\nMAR-1,1,4\n", "").rewards(), "MAR-1/1=4");
    let long_names = CODES.replace("{row}", "{row:4}");
    assert_eq!(visit("location,pieces\n2001-02-05,7\n", &long_names).rewards(), "2001/2=7");
}
