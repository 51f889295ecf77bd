//! Signs that a survey lists more than its plants or rows: posts, drains, tracks. They only ever
//! stop the import, since the user alone knows which records count.

use std::collections::BTreeMap;

use anyhow::{Result, bail, ensure};

use crate::files::columns::{Columns, words};
use crate::files::sheet::{Record, is_number};
use crate::files::{Filter, as_argument, listed};

pub(super) const KEEP_ALL: &str = "or give --keep-all if all of them count";
/// The last words of headings that say what a record is.
const KINDS: &str = "type typ tipo kind class category feature object code desc description layer";
const POSTS: &str = "post posts endpost pole poles anchor strainer stake";
/// A column with more values holds names, and not kinds.
const MAX_KINDS: usize = 5;

/// What each column says of the records so far.
pub(super) struct Kinds {
    columns: Vec<Column>,
    records: usize,
}

struct Column {
    index: usize,
    /// Whether its heading says that it tells kinds apart.
    names_kinds: bool,
    /// The first few values, by their letters, as each was first written.
    values: BTreeMap<String, String>,
    /// How many records it calls a post, and by which word.
    posts: (usize, String),
    /// Whether the user has chosen among its values.
    is_chosen: bool,
}

impl Kinds {
    /// `naming` are the columns of the rows' and blocks' names.
    pub fn new(
        columns: &Columns,
        properties: &[usize],
        naming: &[Option<usize>],
        filters: &[Filter],
    ) -> Self {
        let column = |&index: &usize| Column {
            index,
            names_kinds: !naming.contains(&Some(index))
                && words(columns.name(index)).next_back().is_some_and(|word| is_in(KINDS, &word)),
            values: BTreeMap::new(),
            posts: (0, String::new()),
            is_chosen: filters.iter().any(|filter| filter.keeps_only(columns.name(index))),
        };
        Self { columns: properties.iter().map(column).collect(), records: 0 }
    }

    pub fn add(&mut self, record: &Record) {
        self.records += 1;
        for column in &mut self.columns {
            let cell = record.cell(column.index);
            if column.names_kinds && column.values.len() <= MAX_KINDS {
                let kind = if is_number(cell) { cell.to_owned() } else { words(cell).collect() };
                column.values.entry(kind).or_insert_with(|| cell.to_owned());
            }
            // `Post 3 vine 2` is a vine.
            if let Some(word) = words(cell).next_back().filter(|word| is_in(POSTS, word)) {
                column.posts = (column.posts.0 + 1, word);
            }
        }
    }

    pub fn are_all_posts(&self) -> bool {
        self.columns.iter().any(|column| column.posts.0 == self.records)
    }

    /// `rows` is how many the survey has. A column with a value for each of them names them.
    pub fn ensure_one(&self, columns: &Columns, rows: usize) -> Result<()> {
        for Column { index, values, posts: (posts, word), .. } in
            self.columns.iter().filter(|it| !it.is_chosen)
        {
            let (name, origin) = (columns.name(*index), &columns.sheet.origin);
            if (1..self.records).contains(posts) {
                let filter = as_argument(&format!("{name}!=*{word}*"));
                bail!(
                    "{origin}: {posts} of its records may be posts, as {name:?} says; leave them out with --where {filter}, {KEEP_ALL}"
                );
            }
            ensure!(
                !(2..=MAX_KINDS).contains(&values.len())
                    || (values.len() == rows && rows == self.records),
                "{origin}: its records have the {name} {}, so some may be no plants or rows; give --where {} for each value \
                 that is one, {KEEP_ALL}",
                listed(values.values().map(String::as_str)),
                as_argument(&format!("{name}=VALUE"))
            );
        }
        Ok(())
    }
}

/// Among numbered rows, a long name without a number may be that of something else.
pub(super) fn ensure_named_alike<'a>(
    names: impl Iterator<Item = &'a str>,
    column: &str,
    origin: &str,
) -> Result<()> {
    let (numbered, others): (Vec<&str>, Vec<&str>) =
        names.partition(|name| name.contains(|c: char| c.is_ascii_digit()));
    ensure!(
        others.iter().all(|name| name.len() <= 2) || numbered.len() <= 2 * others.len(),
        "{origin}: these are not named like the others, and may be rows or something else: {}; leave each out as with --where {}, {KEEP_ALL}",
        listed(others.iter().copied()),
        as_argument(&format!("{column}!={}", others[0]))
    );
    Ok(())
}

fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}
