//! Which column holds the values. A number is one only if the user says so, or it can be nothing else.

use anyhow::{Result, bail, ensure};
use itertools::Itertools;
use oasp_core::quote::{as_argument, listed, quoted};

use super::options::Options;
use crate::files::columns::{Columns, has_word, is_in, is_named, words};
use crate::files::sheet::{Record, is_number, is_text};

/// A heading that ends in one of these says which thing its line is of, and not what that is worth.
const IDENTIFIERS: &str = "id fid oid gid objectid idx unnamed no nr seq sequence line order sku item code class \
    ean barcode category type year date timestamp";
/// These say so only on their own: a water level and kilograms per vine are values.
const LABELS: &str = "index level number time gridcode zone block plot row aisle stop bay plant vine tree tag variety \
    clone hdop pdop month week day x y z lat latitude lon longitude easting northing elevation altitude note notes comment comments \
    remark remarks";
/// A heading with one of these may be the size of a zone, or a measurement such as a leaf area.
const SIZES: &str = "area acres hectares perimeter shape";
/// What a prescription calls its values.
const RATES: &str = "rate dose";
/// Fewer numbers may count up by chance.
const LEAST_COUNT: usize = 4;
const LEAST_CODE: u64 = 100_000;

pub enum ValueColumn {
    Column(usize),
    /// Each line is worth 1.
    Count,
}

/// What a column holds.
#[derive(Default)]
struct Contents {
    numbers: usize,
    has_text: bool,
    /// Its whole numbers, until one comes twice in a row or another kind comes.
    whole: Vec<u64>,
}

impl ValueColumn {
    /// The column that the options name, or `reward`, or else the only one of `others` that can be it.
    pub fn choose(columns: &Columns, others: &[usize], options: &Options) -> Result<Self> {
        const FIX: &str = "--reward-column, or give --count-lines if each line is worth 1";
        let [.., name] = options.column_names();
        if options.count_lines {
            return Ok(Self::Count);
        } else if is_given(columns, options)? {
            return columns.required(name, "--reward-column").map(Self::Column);
        }
        let is_free = |name| !is_label(name) && !is_of_tasks(name, options);
        let others: Vec<_> =
            others.iter().copied().filter(|&it| is_free(columns.name(it))).collect();
        let contents = contents(columns, &others)?;
        let candidates: Vec<_> =
            others.iter().zip(contents).filter(|it| it.1.may_be_numbers()).collect();
        let names = listed(candidates.iter().map(|it| columns.name(*it.0)));
        match &candidates[..] {
            [] => bail!("{}; name one with {FIX}", columns.lacks("column \"reward\"")),
            [(only, contents)] => {
                let is_size = has_word(columns.name(**only), SIZES);
                let other = if is_size { "a size" } else { "a running number or a code" };
                ensure!(
                    !is_size && !contents.numbers_the_lines(),
                    "{}: {names} may be the rewards, or {other}; give --reward-column {} if they are the \
                     rewards, or --count-lines if each line is worth 1",
                    columns.sheet.input,
                    as_argument(columns.name(**only))
                );
                Ok(Self::Column(**only))
            }
            _ => bail!(
                "{}: each of {names} may be the rewards; name one with {FIX}",
                columns.sheet.input
            ),
        }
    }

    /// The same for zones, to which a GIS adds areas and numbers under headings of any language.
    pub fn choose_rate(columns: &Columns, others: &[usize], options: &Options) -> Result<Self> {
        let is_rate = |name: &str| has_word(name, RATES) && !has_word(name, "id class");
        let is_told = options.count_lines || is_given(columns, options)?;
        let rates: Vec<_> =
            others.iter().copied().filter(|&it| is_rate(columns.name(it))).collect();
        let are_numbers =
            rates.iter().zip(contents(columns, &rates)?).filter(|(_, it)| it.may_be_numbers());
        let plain = columns.optional(&["rate"])?.map(|column| vec![column]);
        match plain.unwrap_or_else(|| are_numbers.map(|it| *it.0).collect())[..] {
            [only] if !is_told && !is_of_tasks(columns.name(only), options) => {
                Ok(Self::Column(only))
            }
            _ => Self::choose(columns, &[], options),
        }
    }

    /// The same for plants, where a lone number is as likely to be the row's or the plant's as a value.
    pub fn choose_for_plants(
        columns: &Columns,
        others: &[usize],
        options: &Options,
    ) -> Result<Self> {
        let wants_values = options.target.is_some() || is_given(columns, options)?;
        if !wants_values && contents(columns, others)?.iter().all(|it| it.numbers == 0) {
            return Ok(Self::Count);
        }
        Self::choose(columns, &[], options)
    }

    pub fn read(&self, columns: &Columns, record: &Record) -> Result<Option<f64>> {
        match *self {
            Self::Column(column) => columns.number(record, column),
            Self::Count => Ok(Some(1.0)),
        }
    }

    /// `found` is how many records have a value.
    pub fn ensure_any(&self, columns: &Columns, found: usize) -> Result<()> {
        let Self::Column(column) = *self else { return Ok(()) };
        ensure!(
            found > 0,
            "{}: the column {} is empty throughout; fill it in, or name another with --reward-column, or give \
             --count-lines if each line is worth 1",
            columns.sheet.input,
            quoted(columns.name(column))
        );
        Ok(())
    }

    pub fn describe(&self, columns: &Columns) -> String {
        match *self {
            Self::Column(column) => format!("values from {}", quoted(columns.name(column))),
            Self::Count => "each worth 1".to_owned(),
        }
    }
}

/// Whether the user names the column, or one is headed `reward`.
fn is_given(columns: &Columns, options: &Options) -> Result<bool> {
    Ok(options.reward_column.is_some() || columns.optional(&["reward"])?.is_some())
}

/// Whether the user has given a column another use. It may hold the rewards too, but only if they say so.
fn is_of_tasks(heading: &str, options: &Options) -> bool {
    options.task_column_names().any(|name| is_named(heading, name))
}

fn is_label(heading: &str) -> bool {
    // A unit in brackets does not count.
    match &words(heading.split(['(', '[']).next().unwrap_or_default()).collect::<Vec<_>>()[..] {
        [] => heading.parse::<f64>().is_err(),
        [only] => [IDENTIFIERS, LABELS, SIZES].iter().any(|list| is_in(list, only)),
        [.., before, last] => {
            is_in(IDENTIFIERS, last)
                || (is_in(LABELS, before) && ["number", "num", "index"].contains(&last.as_str()))
        }
    }
}

fn contents(columns: &Columns, wanted: &[usize]) -> Result<Vec<Contents>> {
    let mut all: Vec<_> = wanted.iter().map(|_| Contents::default()).collect();
    let mut records = columns.sheet.records();
    // Once each has shown that it holds values, the rest cannot change that.
    while all.iter().any(|it| it.whole.len() == it.numbers)
        && let Some(record) = records.read()?
    {
        for (contents, &column) in all.iter_mut().zip(wanted).filter(|_| columns.is_data(record)) {
            let cell = record.cell(column);
            let is_new = |number: &u64| {
                contents.whole.len() == contents.numbers && contents.whole.last() != Some(number)
            };
            contents.whole.extend(cell.parse().ok().filter(is_new));
            contents.numbers += usize::from(is_number(cell));
            contents.has_text |= is_text(cell);
        }
    }
    Ok(all)
}

impl Contents {
    /// An empty column may be the rewards, with their values missing.
    fn may_be_numbers(&self) -> bool {
        self.numbers > 0 || !self.has_text
    }

    /// Whether each line has a whole number of its own, and they have no gaps, or rise from line to line,
    /// or are all equally long codes.
    fn numbers_the_lines(&self) -> bool {
        let sorted = self.whole.iter().copied().sorted_unstable().dedup().collect_vec();
        let [first, .., last] = sorted[..] else { return false };
        let has_no_gaps = last - first == sorted.len() as u64 - 1;
        let are_codes = first >= LEAST_CODE
            && first.ilog10() == last.ilog10()
            && self.whole.len() == self.numbers;
        are_codes
            || sorted.len() == self.numbers
                && ((has_no_gaps && sorted.len() >= LEAST_COUNT)
                    || (sorted == self.whole && sorted.len() >= 2 * LEAST_COUNT))
    }
}
