//! Signs that a survey lists more than its plants or rows: posts, drains, tracks. They only ever
//! stop the import, since the user alone knows which records count.

use anyhow::{Result, bail, ensure};
use oasp_core::quote::{as_argument, listed, quoted};

use crate::files::columns::{Columns, is_in, words};
use crate::files::row_names::odd_ones;
use crate::files::sheet::{Record, is_number};
use crate::files::{Filter, Input};

pub(super) const KEEP_ALL: &str = "or give --keep-all to use all of them";
/// A heading that ends in one of these says what a record is, unless it speaks of something else, as `fix type` does.
const KINDS: &str = "type typ tipo kind class category feature object code desc description layer";
const SUBJECTS: &str = "point pt item record plant feature object";
const POSTS: &str = "post posts endpost pole poles anchor strainer stake";
/// A column with more values holds names, and not kinds.
const MAX_KINDS: usize = 5;

/// What each column says of the records so far.
pub(super) struct Kinds {
    columns: Vec<Column>,
    records: usize,
}

#[derive(Default)]
struct Column {
    index: usize,
    /// Whether its heading says that it tells kinds apart.
    names_kinds: bool,
    /// The first few values: their letters, and how each was first written.
    values: Vec<(String, String)>,
    /// Which of those each record has, for as long as they are few.
    of_records: Vec<u8>,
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
            names_kinds: !naming.contains(&Some(index)) && names_kinds(columns.name(index)),

            is_chosen: filters.iter().any(|filter| filter.keeps_only(columns.name(index))),
            ..Column::default()
        };
        Self { columns: properties.iter().map(column).collect(), records: 0 }
    }

    pub fn add(&mut self, record: &Record) {
        self.records += 1;
        for column in &mut self.columns {
            let cell = record.cell(column.index);
            if column.values.len() <= MAX_KINDS {
                let is_code = column.names_kinds && is_number(cell);
                let kind = if is_code { cell.to_owned() } else { words(cell).collect() };
                let known = column.values.iter().position(|it| it.0 == kind);
                column.of_records.push(known.unwrap_or(column.values.len()) as u8);
                column.values.extend(known.is_none().then(|| (kind, cell.to_owned())));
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

    /// `plants` has the records of each row in their order along it. `rows` is how many there are, of plants or lines.
    pub fn ensure_one(&self, columns: &Columns, plants: &[Vec<usize>], rows: usize) -> Result<()> {
        for column in self.columns.iter().filter(|it| !it.is_chosen) {
            let Column { index, values, posts: (posts, word), .. } = column;
            let (name, input) = (columns.name(*index), columns.sheet.input);
            if (1..self.records).contains(posts) {
                let filter = as_argument(&format!("{name}!=*{word}*"));
                bail!(
                    "{input}: {posts} of its records may be posts, as {name:?} says; leave them out with --where {filter}, {KEEP_ALL}"
                );
            } else if let Some(value) = column.at_ends(plants) {
                bail!(
                    "{input}: the rows end in points like {}, under {name:?}, which may be posts or plants; leave them out \
                     with --where, {KEEP_ALL}",
                    quoted(value)
                );
            }
            // A column with a value for each line names the lines.
            let names_lines = values.len() == rows && rows == self.records;
            ensure!(
                !column.names_kinds || names_lines || !(2..=MAX_KINDS).contains(&values.len()),
                "{input}: its records have the {name} {}, so some of them may not be plants or rows; give --where {} \
                 for each value to keep, {KEEP_ALL}",
                listed(values.iter().map(|it| it.1.as_str())),
                as_argument(&format!("{name}=VALUE"))
            );
        }
        Ok(())
    }
}

/// Among numbered rows, a word may be the name of something else.
pub(super) fn ensure_named_alike<'a>(
    names: impl Iterator<Item = &'a str>,
    column: &str,
    input: &Input,
) -> Result<()> {
    let others = odd_ones(names);
    ensure!(
        others.is_empty(),
        "{input}: these names differ from the others, so they may not be rows: {}; leave each out, for example with \
         --where {}, {KEEP_ALL}",
        listed(others.iter().copied()),
        as_argument(&format!("{column}!={}", others[0]))
    );
    Ok(())
}

fn names_kinds(heading: &str) -> bool {
    let mut words = words(heading);
    words.next_back().is_some_and(|word| is_in(KINDS, &word))
        && words.all(|word| is_in(SUBJECTS, &word))
}

impl Column {
    /// The value that both ends of most rows have, and most other points do not.
    fn at_ends(&self, rows: &[Vec<usize>]) -> Option<&str> {
        let is_at_ends = |&kind: &u8| {
            let has = |point: &&usize| self.of_records[**point] == kind;
            let ends = rows
                .iter()
                .filter(|row| row.len() > 3 && [row.first(), row.last()].iter().flatten().all(has));
            let inner = || rows.iter().flat_map(|row| row.iter().skip(1).rev().skip(1));
            5 * ends.count() >= 4 * rows.len().max(2)
                && 2 * inner().filter(has).count() < inner().count()
        };
        let kind = (0..self.values.len() as u8)
            .filter(|_| self.values.len() <= MAX_KINDS)
            .find(is_at_ends)?;
        Some(&self.values[usize::from(kind)].1)
    }
}
