//! Tells what kind of file holds the rewards, and hands it to its reader.

use std::path::Path;

use anyhow::{Result, ensure};

use super::{Rewards, long_table, plain_table};
use crate::field::{Field, Point};
use crate::files::columns::{Columns, Filter, is_named};
use crate::files::sheet::{Record, Sheet, is_text};

/// A value for each stop of each row.
pub type Values = Vec<Vec<f64>>;

/// How to read a file of rewards.
#[derive(Clone, Debug, Default, clap::Args)]
#[group(skip)]
pub struct Options {
    /// The column of a long table that names the row [default: row]
    #[arg(long, value_name = "NAME")]
    pub row_column: Option<String>,
    /// The column that numbers the stop, from 1 at the junction [default: stop]
    #[arg(long, value_name = "NAME")]
    pub stop_column: Option<String>,
    /// The column that holds the reward or the measured value [default: reward]
    #[arg(long, value_name = "NAME")]
    pub reward_column: Option<String>,
    /// Read only the lines with this value, such as year=2024; may be repeated
    #[arg(long = "where", value_name = "COLUMN=VALUE")]
    pub filters: Vec<Filter>,
    /// Add up the lines of a long table that name the same stop, as in an order list
    #[arg(long)]
    pub sum_repeats: bool,
    /// The values are measurements, and the reward is their distance from T
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub target: Option<f64>,
}

impl Options {
    /// The names of the row, stop and reward columns.
    pub(super) fn column_names(&self) -> [&str; 3] {
        [(&self.row_column, "row"), (&self.stop_column, "stop"), (&self.reward_column, "reward")]
            .map(|(given, usual)| given.as_deref().unwrap_or(usual))
    }

    /// What a value in a table is worth.
    pub(super) fn reward(&self, value: Option<f64>) -> Result<f64> {
        let Some(value) = value else { return Ok(0.0) };
        ensure!(
            value.abs() <= 1e150,
            "the reward {value:e} is not finite or too large; write a number, or NA for none"
        );
        let reward = self.target.map_or(value, |target| (target - value).abs());
        ensure!(
            reward >= 0.0,
            "the reward {value} is negative; write 0 or NA, or give --target if it is a measurement"
        );
        Ok(reward)
    }

    /// An option that would do nothing is a misunderstanding, so it is refused.
    fn allow_only(&self, allowed: &[&str], path: &Path, kind: &str) -> Result<()> {
        let given = [
            ("--row-column", self.row_column.is_some()),
            ("--stop-column", self.stop_column.is_some()),
            ("--reward-column", self.reward_column.is_some()),
            ("--where", !self.filters.is_empty()),
            ("--sum-repeats", self.sum_repeats),
            ("--target", self.target.is_some()),
        ];
        for (flag, given) in given {
            ensure!(
                !given || allowed.contains(&flag),
                "{} is {kind}, so {flag} does not apply; leave it out",
                path.display()
            );
        }
        Ok(())
    }
}

/// The rewards of a field's stops. Without a field, the file's own rows make one.
pub fn load(path: &Path, field: Option<Field>, options: &Options) -> Result<(Field, Rewards)> {
    ensure!(options.target.is_none_or(|target| target.abs() <= 1e150), "--target is not a finite number; give one");
    let (field, values) = table(path, field, options)?;
    Ok((field, Rewards::new(values)?))
}

fn table(path: &Path, field: Option<Field>, options: &Options) -> Result<(Field, Values)> {
    let sheet = Sheet::read(path)?;
    let (top, names) = (sheet.top()?, options.column_names());
    let is_header = |record: &Record| {
        names.iter().filter(|name| record.cells().any(|cell| is_text(cell) && is_named(cell, name))).count() > 1
    };
    let (names, values) = match plain_table::start(&top) {
        Some(start) if !top.iter().any(is_header) => {
            options.allow_only(&["--target"], path, "a plain table, with no header")?;
            let values = plain_table::read(&sheet, start, field.as_ref(), options)?;
            ((1..=values.len()).map(|line| line.to_string()).collect(), values)
        }
        _ => long_table::read(&Columns::find(&sheet, &top, &names), field.as_ref(), options)?,
    };
    let rows = names.into_iter().zip(values.iter().map(Vec::len));
    Ok((field.unwrap_or_else(|| Field::regular("map", Point::origin(), 0.0, 1.0, rows)), values))
}
