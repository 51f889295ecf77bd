//! Finds the columns that name a survey's rows and blocks.

use std::collections::HashSet;

use anyhow::{Context, Result};
use itertools::Itertools;

use crate::files::columns::{Columns, is_in, words};
use crate::files::sheet::is_text;

pub(super) const ROW_COLUMNS: [&str; 5] = ["row", "row_number", "row_id", "row_name", "line"];
const BLOCK_WORDS: &str = "block parcel parcelle parcela parzelle plot lot field paddock section zone area terrace vineyard orchard site farm";

/// The columns that may name a line, the likeliest first.
pub(super) fn of_lines(columns: &Columns) -> Result<Vec<usize>> {
    let names = ROW_COLUMNS.iter().chain(&["name", "id"]);
    names.filter_map(|name| columns.optional(&[name]).transpose()).collect()
}

pub(super) fn of_blocks(columns: &Columns) -> Option<usize> {
    let is_block = |word: String| is_in(BLOCK_WORDS, &word);
    let is_label = |word: String| ["name", "id", "no", "number", "code"].contains(&word.as_str());
    columns.named().find(|&column| {
        let mut words = words(columns.name(column));
        words.next().is_some_and(is_block) && words.all(is_label)
    })
}

/// The one column with names like `ROW01VINE07`.
pub(super) fn of_plants(columns: &Columns) -> Result<usize> {
    let names_plants = |&column: &usize| {
        let cells = columns.top().map(|record| record.cell(column));
        let names: HashSet<_> =
            cells.filter(|cell| is_text(cell) && row_in(cell).is_some()).collect();
        // A date or a time also ends in two numbers, but has no letter before them.
        names.len() > 1 && names.iter().all(|name| name.starts_with(char::is_alphabetic))
    };
    columns.named().filter(names_plants).exactly_one().ok().with_context(|| {
        let lacks = columns.lacks("column \"row\"");
        format!("{lacks}; give --row-column the one that names each plant's row")
    })
}

/// All up to the last number but one: `ROW01` in `ROW01VINE07`.
pub(super) fn row_in(plant: &str) -> Option<&str> {
    let is_digit = |c: char| c.is_ascii_digit();
    let row =
        plant.strip_suffix(is_digit)?.trim_end_matches(is_digit).trim_end_matches(|c| !is_digit(c));
    (!row.is_empty()).then_some(row)
}
