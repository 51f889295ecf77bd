//! The value of `--where`.

use std::fmt;
use std::str::FromStr;

use anyhow::{Context, Result};

/// `COLUMN=VALUE` keeps the records that hold this value, and `COLUMN!=VALUE` drops them. A `*` at
/// both ends of the value stands for any text.
#[derive(Clone, Debug)]
pub struct Filter {
    pub column: String,
    value: String,
    pub(super) drops: bool,
}

impl FromStr for Filter {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let (column, value) =
            text.split_once('=').context("write COLUMN=VALUE, such as year=2024")?;
        let (column, drops) = column.strip_suffix('!').map_or((column, false), |it| (it, true));
        Ok(Self { column: column.trim().to_owned(), value: value.trim().to_owned(), drops })
    }
}

impl fmt::Display for Filter {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} {:?}", self.column, self.value)
    }
}

impl Filter {
    /// Whether it says which values of this column to keep.
    pub fn keeps_only(&self, column: &str) -> bool {
        !self.drops && self.column.to_lowercase() == column.to_lowercase()
    }

    pub(super) fn matches(&self, cell: &str) -> bool {
        let number = |text: &str| text.replace(',', ".").parse::<f64>().ok();
        let (lower, value) = (cell.to_lowercase(), self.value.to_lowercase());
        let part = value.strip_prefix('*').and_then(|rest| rest.strip_suffix('*'));
        lower == value
            || part.is_some_and(|part| !part.trim_matches('*').is_empty() && lower.contains(part))
            || (cell.contains(['.', ','])
                && number(cell).is_some_and(|it| Some(it) == number(&self.value)))
    }
}
