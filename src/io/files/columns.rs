//! A sheet with a header: columns by name, and the records below that pass a filter.

use anyhow::{Context, Result, bail, ensure};
use oasp_core::quote::{listed, quoted};

use super::Filter;
use super::sheet::{Record, Sheet, is_number, is_text};

/// What a spreadsheet's line of sums starts with.
const TOTALS: [&str; 7] = ["total", "totals", "grand total", "subtotal", "sum", "mean", "average"];

pub struct Columns<'a> {
    pub sheet: &'a Sheet<'a>,
    header: Record,
}

impl<'a> Columns<'a> {
    /// Takes for the header the first record at the top with the most of `names`, and else the first of the widest.
    pub fn find(sheet: &'a Sheet, names: &[&str]) -> Self {
        if let Some(header) = sheet.header.clone() {
            return Self { sheet, header };
        } else if sheet.is_of_features {
            let header = sheet.top.first().filter(|record| record.line == 1).cloned();
            return Self { sheet, header: header.unwrap_or_else(|| Record::new(1, [""])) };
        }
        let score = |record: &&Record| {
            let hits =
                names.iter().filter(|name| record.cells().any(|cell| is_named(cell, name))).count();
            (hits, if hits > 0 { 0 } else { record.cells().filter(|cell| is_text(cell)).count() })
        };
        let header = sheet.top.iter().rev().max_by_key(score).cloned().unwrap_or_default();
        Self { sheet, header: sheet.over_row_names(header) }
    }

    /// For a sheet without a header: the columns are named 1, 2, 3.
    pub fn numbered(sheet: &'a Sheet) -> Self {
        let width = sheet.top.iter().map(Record::width).max().unwrap_or(0);
        Self { sheet, header: Record::new(0, (1..=width).map(|number| number.to_string())) }
    }

    pub fn name(&self, column: usize) -> &str {
        self.header.cell(column)
    }

    /// The columns that have a name.
    pub fn named(&self) -> impl Iterator<Item = usize> {
        (0..self.header.width()).filter(|&column| !self.name(column).is_empty())
    }

    /// The column with the first of these names that occurs.
    pub fn optional(&self, names: &[&str]) -> Result<Option<usize>> {
        for name in names {
            let mut found: Vec<_> =
                self.named().filter(|&column| is_named(self.name(column), name)).collect();
            if found.iter().any(|&column| self.name(column) == *name) {
                found.retain(|&column| self.name(column) == *name);
            }
            if let [a, b, ..] = found[..] {
                let (place, a, b) = (self.place(), a + 1, b + 1);
                bail!("{place}: columns {a} and {b} are both named {name:?}; rename one");
            } else if let [column] = found[..] {
                return Ok(Some(column));
            }
        }
        Ok(None)
    }

    /// The column with this name; `flag` is the option that chooses another.
    pub fn required(&self, name: &str, flag: &str) -> Result<usize> {
        self.optional(&[name])?.with_context(|| {
            format!("{}; name one with {flag}", self.lacks(&format!("column {name:?}")))
        })
    }

    /// The start of a message on something that the header lacks.
    pub fn lacks(&self, what: &str) -> String {
        let names = listed(self.named().map(|column| self.name(column)));
        let has_numbers = self.header.line > 0 && self.header.cells().any(is_number);
        let doubt = if has_numbers {
            " (if the table has no header, give one with --header NAME,NAME,...)"
        } else {
            ""
        };
        format!("{}: there is no {what} among {names}{doubt}", self.place())
    }

    /// Whether a record stands below the header.
    pub fn is_data(&self, record: &Record) -> bool {
        record.line > self.header.line
    }

    /// The first few records below the header.
    pub fn top(&self) -> impl Iterator<Item = &Record> {
        self.sheet.top.iter().filter(|record| self.is_data(record))
    }

    /// The number in a record's cell.
    pub fn number(&self, record: &Record, column: usize) -> Result<Option<f64>> {
        self.sheet
            .number(record.cell(column))
            .with_context(|| format!("column {}", quoted(self.name(column))))
    }

    /// Visits each record below the header that passes the filters, and puts its place before any
    /// error. Several values for one column are alternatives. Says how many records it visited.
    pub fn for_each(
        &self,
        filters: &[Filter],
        mut visit: impl FnMut(&Record) -> Result<()>,
    ) -> Result<usize> {
        let tests = filters.iter().map(|it| Ok((self.required(&it.column, "--where")?, it)));
        let tests: Vec<(usize, &Filter)> = tests.collect::<Result<_>>()?;
        let (mut records, width) =
            (self.sheet.records().with_progress(), self.header.width().max(1));
        let (input, mut seen, mut kept, mut unmet) = (self.sheet.input, 0, 0, tests.clone());
        while let Some(record) = records.read()? {
            if !self.is_data(record) {
                continue;
            }
            let place = || self.sheet.place(record.line);
            if seen == 0 && self.is_of_units(record) {
                input.warn(format!(
                    "{}: this line is skipped: it holds no number, so it seems to be part of the header",
                    place()
                ));
                continue;
            }
            if record.cells().find(|cell| !cell.is_empty()).is_some_and(is_total) {
                input.warn(format!("{}: this line is skipped, because it holds totals", place()));
                continue;
            }
            ensure!(
                record.width() <= width,
                "{}: the line has {} cells, but the header has {width}; name every column, and quote cells that hold the separator",
                place(),
                record.width()
            );
            seen += 1;
            unmet.retain(|(column, filter)| !filter.matches(record.cell(*column)));
            let passes = |&(column, filter): &(usize, &Filter)| {
                let cell = record.cell(column);
                let keeps = |&(other, it): &(usize, &Filter)| {
                    other == column && !it.drops && it.matches(cell)
                };
                if filter.drops { !filter.matches(cell) } else { tests.iter().any(keeps) }
            };
            if tests.iter().all(passes) {
                kept += 1;
                visit(record).with_context(place)?;
            }
        }
        ensure!(
            seen > 0,
            "{}: there is no data below the header; check that the file was saved whole",
            self.place()
        );
        ensure!(
            kept > 0,
            "{input}: none of the {seen} records passes --where; check the value's spelling"
        );
        for (_, Filter { column, value, .. }) in unmet {
            input.warn(format!(
                "{input}: no record has {column} {value:?}; check the spelling of --where"
            ));
        }
        let what = if self.sheet.is_of_features { "features" } else { "lines" };
        input.leave_out(seen - kept, &format!("{what} by --where"));
        Ok(kept)
    }

    /// Whether a record has no digit, but for that of `m2` or `m3`, while the next one has numbers.
    fn is_of_units(&self, record: &Record) -> bool {
        let has_digit = |cell: &str| {
            cell.replace("m2", "").replace("m3", "").contains(|c: char| c.is_ascii_digit())
        };
        let next = self.top().find(|next| next.line > record.line);
        !self.sheet.is_of_features
            && !record.cells().any(has_digit)
            && next.is_some_and(|next| next.cells().any(is_number))
    }

    fn place(&self) -> String {
        self.sheet.place(self.header.line.max(1))
    }
}

/// Letter case does not count, nor a unit in brackets, nor the `#` that starts `NumPy`'s header.
pub fn is_named(cell: &str, name: &str) -> bool {
    let (cell, name) =
        (cell.trim_start_matches(['#', ' ']).to_lowercase(), name.trim().to_lowercase());
    cell.strip_prefix(&name)
        .is_some_and(|rest| rest.is_empty() || rest.trim_start().starts_with(['(', '[']))
}

/// Whether a line or a column with this label holds a spreadsheet's sums.
pub fn is_total(label: &str) -> bool {
    TOTALS.iter().any(|word| label.trim_end_matches(':').eq_ignore_ascii_case(word))
}

/// The runs of letters in a name, in lower case: `GPS_Lat (deg)` has `gps`, `lat` and `deg`.
pub fn words(name: &str) -> impl DoubleEndedIterator<Item = String> {
    name.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).map(str::to_lowercase)
}

/// Whether a word is among those that spaces separate in `list`.
pub fn is_in(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|known| known == word)
}

/// Whether a name has one of those words.
pub fn has_word(name: &str, list: &str) -> bool {
    words(name).any(|word| is_in(list, &word))
}

/// Whether a column with this name numbers plants, like `Vine no.` or `tree`.
pub fn names_plants(column: &str) -> bool {
    const PLANTS: &str = "plant plants vine vines tree trees bush palm";
    let fits = |word: String| is_in(PLANTS, &word) || is_in("number no nr num id index", &word);
    has_word(column, PLANTS) && words(column).all(fits)
}
