//! Plain and long tables.

use crate::{Folder, Run};

const FIELD: &str = "version: 1\ndock: [0, 0]\nstop_spacing: 2\nrows:
  - {name: North, entrance: [0, 0], end: [6, 0]}
  - {name: A7, entrance: [0, 3], end: [4, 3]}\n";

fn visit(table: impl AsRef<[u8]>, options: &str) -> Run {
    Folder::new().with("t.csv", table).with("f.yaml", FIELD).visit_all(&format!("t.csv {options}"))
}

#[test]
fn a_plain_table_reads_the_same_however_it_was_saved() {
    let saved = [
        "1.5,0,1200\n4\n",
        "1.5,0,1200\r\n4,,\r\n,,\r\n\r\n",
        "1.5,0,1200\r4",
        "\u{feff}1,5;;1.200\n4;;\n",
        "1,5\tNA\t1200\n4\n",
        "\"1,5\",\"0\",\"1 200\"\n\"4\"\n",
        "1.5, \"0\", 1.2E+03 \n 4.0\n",
        "1.5,\t0,\t1200\n4\n",
        "1.5,0,\"1,200\"\n4\n",
        "  1.5   0  1200\n  4\n",
        "sep=|\n1.5|0|1200\n4\n",
        "Block 3; north side\n\n1.5,0,1200\n4\n",
        "Rows,2\n\n1.5,0,1200\n4\n",
        ",1.5,0,1200\n,4\n",
        "1.5,0,1200\n\n4\n",
        "1.5,0,1200\n,,\n4\n",
    ];
    for text in saved {
        assert_eq!(visit(text, "").rewards(), "1/1=1.5 1/3=1200 2/1=4", "{text:?}");
    }
}

#[test]
fn a_long_table_reads_the_same_however_it_was_saved() {
    let clean = "row,stop,reward\nÉ1,1,1.5\nÉ1,3,1200\nÉ2,1,4\n";
    let mut saved: Vec<Vec<u8>> = [
        clean,
        "Yield, 2024\nExported,today\n\nREWARD (kg) ;Stop;Row;note\n1,5;1;É1;\"a;\nb\"\n\n1.200,0;3,0;é01;\n;;;\n4;1;É2\n",
        "\"row\" \"stop\" \"reward\"\nÉ2 1 4\nÉ1 3 1200\nÉ1 2 NA\nÉ1 1 1.5\n",
        "row,stop,reward\nÉ1,1,1.5\nÉ1,3,1200\nÉ2,1,4\nTotal,5,1205.5\n",
        "where,,what\nrow,stop,reward\n,,kg\nÉ1,1,1.5\nÉ1,3,1200\nÉ2,1,4\n",
    ]
    .map(Vec::from)
    .to_vec();
    saved.push(clean.chars().map(|c| c as u8).collect());
    saved.push(format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_be_bytes).collect());
    for bytes in saved {
        assert_eq!(
            visit(&bytes, "").rewards(),
            "É1/1=1.5 É1/3=1200 É2/1=4",
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

#[test]
fn short_names_keep_their_accents_in_the_encoding_of_a_western_spreadsheet() {
    for name in ["É1", "Süd", "Côte", "N°1", "Peña", "Øst", "m³", "São", "Weiß", "à"] {
        let table = format!("row,stop,reward\n{name},1,5\n");
        let bytes: Vec<u8> = table.chars().map(|c| c as u8).collect();
        assert_eq!(visit(bytes, "").rewards(), format!("{name}/1=5"));
    }
}

#[test]
fn a_mark_that_may_be_for_thousands_stops_the_plan_unless_another_number_tells() {
    for table in ["840;1.240\n", "840\t1.240\n", "2.400;1.240\n", "840;1,240\n"] {
        visit(table, "").is_refused(&["ambiguous", "--decimal-mark point", "--decimal-mark comma"]);
    }
    assert_eq!(visit("840;1.240\n", "--decimal-mark comma").rewards(), "1/1=840 1/2=1240");
    assert_eq!(visit("840;1.240\n", "--decimal-mark point").rewards(), "1/1=840 1/2=1.24");
    for (table, second) in
        [("2,5;1.240", 1240.0), ("2.5;1.240", 1.24), ("2;1,240", 1.24), ("840,1.240", 1.24)]
    {
        assert!(visit(table, "").warns_of_nothing().rewards().ends_with(&format!("1/2={second}")));
    }
}

#[test]
fn a_task_list_reads_back_whatever_its_rows_are_named() {
    for name in ["-2", "+A", "=B1", "@C", "'-D", "'E"] {
        let field = FIELD.replace("North", &format!("\"{name}\""));
        let folder = Folder::new().with("f.yaml", field).with("t.csv", "0,3,5\n7\n");
        let written = folder.visit_all("t.csv --field f.yaml");
        assert!(!written.succeeds().out.lines().any(|line| line.starts_with(['-', '+', '=', '@'])));
        let read = folder.with("t.csv", &written.out).visit_all("t.csv --field f.yaml");
        assert_eq!(read.succeeds().out, written.out, "{name}");
    }
}

#[test]
fn commas_separate_the_values_of_a_file_of_numbers() {
    assert_eq!(visit("1,5\n2,500\n", "").rewards(), "1/1=1 1/2=5 2/1=2 2/2=500");
}

#[test]
fn what_is_wrong_or_ambiguous_is_refused_with_its_line() {
    let cases: [(&str, &[&str]); 18] = [
        ("", &["t.csv is empty"]),
        ("1\0,\x002\0", &["UTF-8"]),
        ("NA,NA\n", &["no values"]),
        ("1,2\n3,-4\n", &["t.csv:2", "value 2", "negative"]),
        ("1,-inf\n", &["t.csv:1", "not finite"]),
        ("1,2\ninf,1\n", &["t.csv:2", "not finite"]),
        ("about 3,1,4\n1,5,9\n", &["t.csv:1", "\"about 3\" is not a number"]),
        ("1,234\t5\n", &["t.csv:1", "ambiguous"]),
        ("a,b,c\n1,2,3\n", &["t.csv:1", "--row-column"]),
        ("row,col,yield\n1,1,3\n", &["t.csv:1", "--stop-column", "\"col\""]),
        ("row,stop,reward\n", &["no data"]),
        ("row,stop,reward\nA,0,1\n", &["t.csv:2", "from 1"]),
        ("row,stop,reward\nA,1,1\n\nChecked,,1\n", &["t.csv:4", "totals"]),
        ("row,stop,reward\nA,1,1,5\n", &["t.csv:2", "4 cells"]),
        ("row,stop,reward\nA,1,#DIV/0!\n", &["t.csv:2", "\"reward\"", "#DIV/0!"]),
        ("row,stop,reward,note\nA,1,1,\"oh\nA,2,1,\n", &["t.csv:2", "never closed"]),
        ("row,stop,reward\nA,20000000,1\nB,20000000,1\n", &["t.csv:3", "limit"]),
        ("PK\x03\x04", &["workbook"]),
    ];
    for (text, parts) in cases {
        visit(text, "").is_refused(parts);
    }
}

#[test]
fn rows_go_in_natural_order_and_missing_stops_are_driven_past() {
    let folder = Folder::new().with("t.csv", "row,stop,reward\nA10,3,1\nA2,1,1\nA1,2,1\n");
    let run = folder.run("plan t.csv --budget 100% --format json");
    assert_eq!(
        run.says(&["gap", "\"A2\" and \"A10\""]).json()["depths"],
        serde_json::json!([2, 1, 3])
    );
    assert_eq!(run.json()["cost"], 2 * (2 + 1 + 3) + 2 * 2);
}

#[test]
fn repeats_add_up_only_when_asked_to() {
    let orders = "day,aisle,bay,pieces\n1,A,2,3\n1,B,1,1\n2,A,2,4\n3,A,2,10\n";
    let columns = "--row-column Aisle --stop-column bay --reward-column pieces";
    visit(orders, columns).is_refused(&["line 2 and on line 4", "--sum-repeats"]);
    assert_eq!(visit(orders, &format!("{columns} --sum-repeats")).rewards(), "A/2=17 B/1=1");
    assert_eq!(visit(orders, &format!("{columns} --where day=2")).rewards(), "A/2=4");
    assert_eq!(
        visit(orders, &format!("{columns} --sum-repeats --where day=2 --where day=3")).rewards(),
        "A/2=14"
    );
    visit(orders, &format!("{columns} --where day=9")).is_refused(&["none of the 4 records"]);
}

#[test]
fn with_a_field_long_tables_match_by_name_and_plain_ones_by_line() {
    let field = "--field f.yaml";
    assert_eq!(visit("row,stop,reward\na07,2,5\nnorth,3,1\n", field).rewards(), "A7/2=5 North/3=1");
    visit("row,stop,reward\nSouth,1,5\n", field).is_refused(&[
        "t.csv:2",
        "no row \"South\"",
        "\"North\"",
    ]);
    visit("row,stop,reward\nA7,3,5\n", field).is_refused(&["t.csv:2", "1 to 2"]);
    assert_eq!(
        visit("1,2\n0,5\n", field).says(&["t.csv:1", "3 stops"]).rewards(),
        "A7/2=5 North/1=1 North/2=2"
    );
    visit("1,2,3,4\n0\n", field).is_refused(&["t.csv:1", "4 values"]);
    visit("1,2,3\n", field).is_refused(&["1 lines", "2 rows"]);
}

#[test]
fn a_target_rewards_the_distance_from_it_and_a_missing_value_earns_nothing() {
    assert_eq!(visit("-30,NA,-18,-20\n", "--target -20").rewards(), "1/1=10 1/3=2");
}

#[test]
fn an_option_that_would_do_nothing_is_refused() {
    visit("1,2\n", "--sum-repeats").is_refused(&["plain table", "--sum-repeats"]);
}
