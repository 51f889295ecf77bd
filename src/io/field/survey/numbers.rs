//! Finds the column with the plants' own numbers, whatever its heading.

use std::collections::HashSet;

use anyhow::{Result, bail};
use oasp_core::quote::{listed, quoted};

use crate::files::columns::{Columns, names_plants};
use crate::files::sheet::{Record, is_number};

pub(super) const NONE: &str = "--plant-column none to count the plants from the entrance";

/// The columns that may number the plants.
pub(super) struct Numbers(Vec<Candidate>);

pub(super) struct Candidate {
    pub column: usize,
    /// Whether the user or its heading says that it does.
    is_named: bool,
    /// One for each plant, in the order of the file.
    pub numbers: Vec<Option<u32>>,
}

impl Numbers {
    /// `given` is the value of `--plant-column`.
    pub fn new(columns: &Columns, properties: &[usize], given: Option<&str>) -> Result<Self> {
        let candidate = |column: usize| {
            let is_named = given.is_some() || names_plants(columns.name(column));
            Candidate { column, is_named, numbers: Vec::new() }
        };
        let among = match given {
            None => properties.to_vec(),
            Some(name) if name.eq_ignore_ascii_case("none") => Vec::new(),
            Some(name) => vec![columns.required(name, "--plant-column")?],
        };
        Ok(Self(among.into_iter().map(candidate).collect()))
    }

    pub fn add(&mut self, record: &Record) {
        for Candidate { column, numbers, .. } in &mut self.0 {
            numbers.push(number_in(record.cell(*column)));
        }
    }

    /// The column whose heading says so, or else the one whose numbers run along each row and start
    /// anew in the next. `rows` has the plants of each row in their order along it.
    pub fn choose(mut self, rows: &[Vec<usize>], columns: &Columns) -> Result<Option<Candidate>> {
        let plants = || rows.iter().flatten().copied();
        self.0.retain(|it| plants().any(|plant| it.numbers[plant].is_some()));
        let any_is_named = self.0.iter().any(|it| it.is_named);
        self.0.retain(|it| if any_is_named { it.is_named } else { it.runs_along(rows) });
        let differ =
            |pair: &[Candidate]| plants().any(|it| pair[0].numbers[it] != pair[1].numbers[it]);
        if self.0.windows(2).any(differ) {
            bail!(
                "{}: each of {} may hold the plants' numbers; give --plant-column one of them, or {NONE}",
                columns.sheet.input,
                listed(self.0.iter().map(|it| columns.name(it.column)))
            );
        }
        Ok(self.0.into_iter().next())
    }
}

impl Candidate {
    /// Most steps have to fit, and not all: a slip in a survey must not hide its numbers.
    fn runs_along(&self, rows: &[Vec<usize>]) -> bool {
        let (mut steps, mut fitting, mut distinct, mut in_rows) = (0, 0, HashSet::new(), 0);
        for row in rows {
            let numbers: Vec<_> = row.iter().filter_map(|&plant| self.numbers[plant]).collect();
            let count = |fits: fn(&[u32]) -> bool| numbers.windows(2).filter(|it| fits(it)).count();
            fitting += count(|pair| pair[0] < pair[1]).max(count(|pair| pair[0] > pair[1]));
            steps += row.len() - 1;
            in_rows += numbers.iter().collect::<HashSet<_>>().len();
            distinct.extend(numbers);
        }
        let starts_anew = rows.len() == 1 || 4 * distinct.len() <= 3 * in_rows;
        steps >= 2 * rows.len() && 5 * fitting >= 4 * steps && starts_anew
    }

    /// The number of the plant on a line of the file.
    pub fn of(&self, plant: usize, line: usize, columns: &Columns) -> Result<usize> {
        let Some(number) = self.numbers[plant] else {
            bail!(
                "{}: the plant has no number under {}; give it one, or leave the line out with --where if it is no plant, or give {NONE}",
                columns.sheet.place(line),
                quoted(columns.name(self.column))
            );
        };
        Ok(number as usize)
    }
}

/// A whole number, or the number that a name ends in.
fn number_in(cell: &str) -> Option<u32> {
    let cell = cell.strip_suffix(".0").or(cell.strip_suffix(",0")).unwrap_or(cell);
    let stem = cell.trim_end_matches(|c: char| c.is_ascii_digit());
    // Neither a measurement nor a time of day.
    let is_name = !is_number(cell) && !stem.contains(':');
    cell[stem.len()..].parse().ok().filter(|_| stem.is_empty() || is_name)
}
