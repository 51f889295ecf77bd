//! Hidden rows and further sheets, in each format of workbook. The Python tests use `openpyxl`.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

use crate::{Folder, Run};

/// A matrix of one column. The second line is hidden.
const REWARDS: [f64; 3] = [7.0, 9.0, 4.0];

fn visit(book: Vec<u8>, options: &str) -> Run {
    Folder::new().with("book", book).visit_all(&format!("book {options}"))
}

fn zipped(parts: &[(&str, String)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, text) in parts {
        zip.start_file(*name, stored).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn ods(is_filtered: bool) -> Vec<u8> {
    let row = |(value, visibility)| {
        format!(
            r#"<table:table-row table:visibility="{visibility}"><table:table-cell office:value-type="float" office:value="{value}"/></table:table-row>"#
        )
    };
    let visibilities = ["visible", if is_filtered { "filter" } else { "collapse" }, "visible"];
    let rows: String = REWARDS.into_iter().zip(visibilities).map(row).collect();
    let notes = r#"<table:table table:name="Read me"><table:table-row table:visibility="collapse"><table:table-cell office:value-type="string" office:string-value="Of 2024"/></table:table-row></table:table>"#;
    zipped(&[
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet".to_owned()),
        ("META-INF/manifest.xml", "<manifest:manifest/>".to_owned()),
        (
            "content.xml",
            format!(r#"<all>{notes}<table:table table:name="Work">{rows}</table:table></all>"#),
        ),
    ])
}

fn xls(is_filtered: bool) -> Vec<u8> {
    let record = |kind: u16, body: &[u8]| {
        [&kind.to_le_bytes(), &(body.len() as u16).to_le_bytes(), body].concat()
    };
    let begin = |kind: u8| record(0x809, &[[0, 6, kind, 0], [0; 4], [0; 4], [0; 4]].concat());
    // The sheet starts after the 20, 16 and 4 bytes of these records.
    let mut stream =
        [begin(5), record(0x85, b"\x28\0\0\0\0\0\x04\0Work"), record(0x0a, &[])].concat();
    stream.extend(begin(16));
    stream.extend(is_filtered.then(|| record(0x9b, &[])).into_iter().flatten());
    stream.extend(record(0x208, &[1, 0, 0, 0, 1, 0, 255, 0, 0, 0, 0, 0, 0x20, 1, 15, 0]));
    for (value, row) in REWARDS.into_iter().zip(0_u8..) {
        stream.extend(record(0x203, &[&[row, 0, 0, 0, 0, 0][..], &value.to_le_bytes()].concat()));
    }
    stream.extend(record(0x0a, &[]));
    stream.resize(4096, 0);
    let mut file =
        cfb::CompoundFile::create_with_version(cfb::Version::V3, Cursor::new(Vec::new())).unwrap();
    file.create_stream("Workbook").unwrap().write_all(&stream).unwrap();
    file.into_inner().into_inner()
}

#[test]
fn rows_that_a_filter_hides_are_left_out() {
    for book in [ods, xls] {
        assert_eq!(visit(book(true), "").says(&["hidden rows (1)"]).rewards(), "1/1=7 2/1=4");
        assert_eq!(visit(book(true), "--hidden-rows read").rewards(), "1/1=7 2/1=9 3/1=4");
    }
}

#[test]
fn rows_that_are_hidden_by_hand_need_the_users_word() {
    for book in [ods, xls] {
        visit(book(false), "").is_refused(&[
            "from row 2",
            "--hidden-rows read",
            "--hidden-rows skip",
        ]);
        assert_eq!(visit(book(false), "--hidden-rows skip").rewards(), "1/1=7 2/1=4");
    }
}
