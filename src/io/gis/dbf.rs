//! A dBASE table: the attributes of a shapefile's shapes, or of a raster's classes.

use std::io::Cursor;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use encoding_rs::{Encoding, X_USER_DEFINED};
use oasp_core::quote::quoted;
use oem_cp::code_table::DECODING_TABLE_CP_MAP;
use shapefile::dbase::encoding::EncodingRs;
use shapefile::dbase::{FieldValue, ReaderBuilder};

use super::beside::beside;
use crate::files::{read_bytes, read_text, text_of};

const DAMAGED: &str = "its .dbf file is damaged; export it again";
const LANGUAGE_DRIVER_AT: usize = 29;
const NAME_BYTES: usize = 10;
const DELETED: u8 = b'*';

pub struct Dbf {
    pub names: Vec<String>,
    /// `None` for a record that is marked as deleted. Numbers have decimal points.
    pub records: Vec<Option<Vec<String>>>,
}

impl Dbf {
    pub fn read(path: &Path, max_bytes: u64) -> Result<Self> {
        let bytes = read_bytes(path, max_bytes)?;
        // This encoding gives each byte a character of its own, so the text can be decoded later.
        let builder = ReaderBuilder::new().with_encoding(EncodingRs::from(X_USER_DEFINED));
        let mut reader = builder.build(Cursor::new(&bytes)).context(DAMAGED)?;
        let (header, fields) = (*reader.header(), reader.fields().to_vec());
        let [first, size] = [header.offset_to_first_record, header.size_of_record].map(usize::from);
        let mut kept = reader.iter_records();
        let records = (0..header.num_records as usize).map(|index| {
            if *bytes.get(first + index * size).context(DAMAGED)? == DELETED {
                return Ok(None);
            }
            let record = kept.next().context(DAMAGED)?.context(DAMAGED)?;
            let cells = fields.iter().map(|field| record.get(field.name()).and_then(text));
            Ok(Some(cells.map(Option::unwrap_or_default).collect()))
        });
        let mut table = Self {
            names: fields.iter().map(|field| field.name().to_owned()).collect(),
            records: records.collect::<Result<_>>()?,
        };
        let widths = || fields.iter().map(|field| usize::from(field.length()));
        let names = table.names.iter_mut().map(|name| (name, NAME_BYTES));
        let cells = table.records.iter_mut().flatten().flat_map(|it| it.iter_mut().zip(widths()));
        let coded = names.chain(cells).filter(|(text, _)| !text.is_ascii());
        decode(coded.collect(), path, bytes[LANGUAGE_DRIVER_AT])?;
        Ok(table)
    }
}

/// Decodes all cells as one text, since they have one encoding. Each comes with its width in bytes.
fn decode(cells: Vec<(&mut String, usize)>, path: &Path, language_driver: u8) -> Result<()> {
    if cells.is_empty() {
        return Ok(());
    }
    let lines: String = cells.iter().map(|it| it.0.replace(['\n', '\r'], " ") + "\n").collect();
    let text = decode_text(&X_USER_DEFINED.encode(&lines).0, path, language_driver)?;
    ensure!(text.lines().count() == cells.len(), "its text cannot be read; {FIX}");
    for ((cell, width), line) in cells.into_iter().zip(text.lines()) {
        // Text that fills its field may have been cut inside a character.
        let is_full = cell.chars().count() >= width;
        let line = if is_full { line.trim_end_matches(char::REPLACEMENT_CHARACTER) } else { line };
        ensure!(
            !line.contains(char::REPLACEMENT_CHARACTER),
            "the text {} is not in the code page that the file names; {FIX}",
            quoted(line)
        );
        line.clone_into(cell);
    }
    Ok(())
}

fn text(value: &FieldValue) -> Option<String> {
    match value {
        FieldValue::Character(text) => text.clone(),
        FieldValue::Memo(text) => Some(text.clone()),
        FieldValue::Numeric(number) => number.map(|it| it.to_string()),
        FieldValue::Float(number) => number.map(|it| it.to_string()),
        FieldValue::Integer(number) => Some(number.to_string()),
        FieldValue::Currency(number) | FieldValue::Double(number) => Some(number.to_string()),
        FieldValue::Logical(flag) => flag.map(|it| it.to_string()),
        FieldValue::Date(date) => {
            date.map(|it| format!("{}-{:02}-{:02}", it.year(), it.month(), it.day()))
        }
        FieldValue::DateTime(_) => None,
    }
}

const FIX: &str = "write the right code page, such as UTF-8 or 1252, in a .cpg file of the same name, or export it again in UTF-8";

/// Each code page with the language driver bytes that stand for it.
const LANGUAGE_DRIVERS: [(u16, &[u8]); 28] = [
    (437, &[1, 9, 11, 13, 15, 17, 21, 24, 25, 27]),
    (620, &[105]),
    (737, &[106, 134]),
    (850, &[2, 10, 14, 16, 18, 20, 22, 26, 29, 37, 55]),
    (852, &[31, 34, 35, 64, 100, 135]),
    (857, &[107, 136]),
    (860, &[36]),
    (861, &[103]),
    (863, &[28, 108]),
    (865, &[8, 23, 102]),
    (866, &[38, 101]),
    (874, &[80, 124]),
    (895, &[104]),
    (932, &[19, 123]),
    (936, &[77, 122]),
    (949, &[78, 121]),
    (950, &[79, 120]),
    (1250, &[200]),
    (1251, &[201]),
    (1252, &[3, 87, 88, 89]),
    (1253, &[203]),
    (1254, &[202]),
    (1255, &[125]),
    (1256, &[126]),
    (1257, &[204]),
    (10000, &[4]),
    (10007, &[150]),
    (10029, &[151]),
];

/// Text from the `.dbf` file at `path`: by its `.cpg` file, or else by the byte in its header.
fn decode_text(bytes: &[u8], path: &Path, language_driver: u8) -> Result<String> {
    let named = beside(path, "cpg").map(|cpg| read_text(&cpg, 1 << 20)).transpose()?;
    let named = named.unwrap_or_default().trim().to_lowercase();
    let of_driver = LANGUAGE_DRIVERS.iter().find(|it| it.1.contains(&language_driver));
    let name = match (named.as_str(), of_driver) {
        // Many programs write UTF-8 under a header that they never change.
        ("" | "system" | "ansi", Some((page, _))) if str::from_utf8(bytes).is_err() => {
            page.to_string()
        }
        // "system" and "ansi" are whatever the writer's computer used.
        ("" | "system" | "ansi", _) => return text_of(bytes, "its table"),
        _ => named,
    };
    in_code_page(bytes, &name)
        .with_context(|| format!("its code page {} is unknown; {FIX}", quoted(&name)))
}

/// `name` is a label such as `utf-8` or `big5`, or holds a number: `ansi 1252`, `oem 850`, `88591`.
fn in_code_page(bytes: &[u8], name: &str) -> Option<String> {
    let digits: String = name.chars().filter(char::is_ascii_digit).collect();
    let (label, number) = match digits.strip_prefix("8859") {
        Some(part) => (format!("iso-8859-{part}"), None),
        None => (name.replace(' ', ""), digits.parse().ok()),
    };
    let encoding = Encoding::for_label(label.as_bytes()).or_else(|| codepage::to_encoding(number?));
    match encoding.filter(|it| it.is_ascii_compatible()) {
        Some(encoding) => Some(encoding.decode_without_bom_handling(bytes).0.into_owned()),
        None => Some(DECODING_TABLE_CP_MAP.get(&number?)?.decode_string_lossy(bytes)),
    }
}
