//! The rows that a sheet hides, which `calamine` does not tell.

use std::io::{Cursor, Read};
use std::ops::Range;

use anyhow::{Context, Result};
use quick_xml::events::BytesStart;

use super::xml::{attribute, for_each_tag, repeats};

// The records of an XLS file.
const SHEET_POSITION: u16 = 0x85;
const FILTER_MODE: u16 = 0x9b;
const ROW: u16 = 0x208;
const END_OF_SHEET: u16 = 0x0a;
/// The byte of a row's record, and the bit in it, that say that it has no height.
const NO_HEIGHT: (usize, u8) = (12, 0x20);

#[derive(Default)]
pub struct Hidden {
    /// Rising, and counted from 0.
    rows: Vec<Range<u32>>,
    /// Whether a filter is at work on the sheet.
    pub by_filter: bool,
}

impl Hidden {
    pub fn contains(&self, row: u32) -> bool {
        let next = self.rows.partition_point(|it| it.end <= row);
        self.rows.get(next).is_some_and(|it| it.start <= row)
    }

    pub fn of_xlsx(bytes: &[u8], sheet: &str) -> Result<Self> {
        let (mut id, mut hidden, mut row) = (None, Self::default(), 0_u32);
        for_each_tag(bytes, "xl/workbook.xml", |tag| {
            let is_sheet = tag.local_name().as_ref() == "sheet";
            if is_sheet && attribute(tag, "name").as_deref() == Some(sheet) {
                id = attribute(tag, "id");
            }
            Ok(())
        })?;
        let parts = linked(bytes, "xl/workbook.xml", |tag| attribute(tag, "Id") == id)?;
        let part = parts.first().context("the sheet is missing")?;
        let tables = linked(bytes, part, |tag| {
            attribute(tag, "Type").is_some_and(|it| it.ends_with("/table"))
        });
        // The filter of a range that is formatted as a table is in the table's own part.
        for part in tables.unwrap_or_default().iter().chain([part]) {
            for_each_tag(bytes, part, |tag| {
                let is_set = |name| matches!(attribute(tag, name).as_deref(), Some("1" | "true"));
                match tag.local_name().as_ref() {
                    "row" => {
                        let number = attribute(tag, "r").and_then(|it| it.parse().ok());
                        row = number.unwrap_or(row.saturating_add(1));
                        hidden.rows.extend(is_set("hidden").then(|| row.saturating_sub(1)..row));
                    }
                    "sheetPr" => hidden.by_filter |= is_set("filterMode"),
                    "filters" | "customFilters" | "top10" | "dynamicFilter" | "colorFilter" => {
                        hidden.by_filter = true;
                    }
                    _ => {}
                }
                Ok(())
            })?;
        }
        Ok(hidden)
    }

    pub fn of_ods(bytes: &[u8], sheet: &str) -> Result<Self> {
        let (mut hidden, mut is_sheet, mut row) =
            (Self { rows: Vec::new(), by_filter: true }, false, 0_u32);
        for_each_tag(bytes, "content.xml", |tag| {
            match tag.name().as_ref() {
                "table:table" => is_sheet = attribute(tag, "name").as_deref() == Some(sheet),
                "table:table-row" if is_sheet => {
                    let (first, visibility) = (row, attribute(tag, "visibility"));
                    row = row.saturating_add(repeats(tag, "number-rows-repeated"));
                    hidden.by_filter &= visibility.as_deref() != Some("collapse");
                    hidden.rows.extend(visibility.filter(|it| it != "visible").map(|_| first..row));
                }
                _ => {}
            }
            Ok(())
        })?;
        Ok(hidden)
    }

    /// `sheet` counts from 0.
    pub fn of_xls(bytes: &[u8], sheet: usize) -> Result<Self> {
        let (mut file, mut stream) = (cfb::CompoundFile::open(Cursor::new(bytes))?, Vec::new());
        let name = if file.exists("Workbook") { "Workbook" } else { "Book" };
        file.open_stream(name)?.take(bytes.len() as u64).read_to_end(&mut stream)?;
        let mut positions = records(&stream).filter(|(kind, _)| *kind == SHEET_POSITION);
        let start = positions.nth(sheet).and_then(|(_, body)| body.first_chunk().copied());
        let start = start.and_then(|at| stream.get(u32::from_le_bytes(at) as usize..));
        let mut hidden = Self::default();
        for (kind, body) in records(start.context("the sheet is missing")?) {
            hidden.by_filter |= kind == FILTER_MODE;
            if kind == ROW && body.get(NO_HEIGHT.0).is_some_and(|flags| flags & NO_HEIGHT.1 != 0) {
                let row = u32::from(u16::from_le_bytes([body[0], body[1]]));
                hidden.rows.push(row..row + 1);
            }
        }
        Ok(hidden)
    }
}

/// The kind and the body of each record, up to the end of this part of the stream.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let (&[a, b, c, d], rest) = stream.split_first_chunk()?;
        let (body, rest) = rest.split_at_checked(u16::from_le_bytes([c, d]).into())?;
        stream = rest;
        Some((u16::from_le_bytes([a, b]), body)).filter(|(kind, _)| *kind != END_OF_SHEET)
    })
}

/// The parts that one part of an XLSX file leads to.
fn linked(
    bytes: &[u8],
    part: &str,
    is_wanted: impl Fn(&BytesStart) -> bool,
) -> Result<Vec<String>> {
    let (folder, name) = part.rsplit_once('/').unwrap_or_default();
    let mut parts = Vec::new();
    for_each_tag(bytes, &format!("{folder}/_rels/{name}.rels"), |tag| {
        parts.extend(attribute(tag, "Target").filter(|_| is_wanted(tag)).map(|target| {
            match (target.strip_prefix('/'), target.strip_prefix("../")) {
                (Some(from_top), _) => from_top.to_owned(),
                (_, Some(beside)) => format!("xl/{beside}"),
                _ => format!("{folder}/{target}"),
            }
        }));
        Ok(())
    })?;
    Ok(parts)
}
