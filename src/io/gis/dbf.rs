//! A dBASE table: the attributes of a shapefile's shapes, or of a raster's classes.

use std::io::Cursor;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use encoding_rs::X_USER_DEFINED;
use oasp_core::quote::quoted;
use shapefile::dbase::encoding::EncodingRs;
use shapefile::dbase::{FieldValue, ReaderBuilder};

use super::code_page;
use crate::files::read_bytes;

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
    let text = code_page::decode(&X_USER_DEFINED.encode(&lines).0, path, language_driver)?;
    ensure!(text.lines().count() == cells.len(), "its text cannot be read; {}", code_page::FIX);
    for ((cell, width), line) in cells.into_iter().zip(text.lines()) {
        // Text that fills its field may have been cut inside a character.
        let is_full = cell.chars().count() >= width;
        let line = if is_full { line.trim_end_matches(char::REPLACEMENT_CHARACTER) } else { line };
        ensure!(
            !line.contains(char::REPLACEMENT_CHARACTER),
            "the text {} is not in the code page that the file names; {}",
            quoted(line),
            code_page::FIX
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
