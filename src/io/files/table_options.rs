//! What the user says of a table or a workbook, where the file itself does not tell.

use std::str::FromStr;

use anyhow::{Context, Result, ensure};
use oasp_core::quote::listed;

/// How to read the cells of a table.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "clap", derive(clap::Args), group(skip))]
pub struct TableOptions {
    /// The sheet of a workbook, the layer of a GIS file or an archive, or the level of a graph
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME"))]
    pub sheet: Option<String>,
    /// The names of the columns, for a table without a header, such as row,stop,reward
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAMES"))]
    pub header: Option<String>,
    /// The mark between whole numbers and decimals [default: what the numbers show]
    #[cfg_attr(feature = "clap", arg(long, ignore_case = true, value_name = "MARK"))]
    pub decimal_mark: Option<DecimalMark>,
    /// What to do with the hidden rows of a workbook [default: skip those that a filter hides]
    #[cfg_attr(feature = "clap", arg(long, ignore_case = true, value_name = "ACTION"))]
    pub hidden_rows: Option<HiddenRows>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
pub enum DecimalMark {
    Point,
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
pub enum HiddenRows {
    Read,
    Skip,
}

impl TableOptions {
    /// Each option that only applies to tables, and whether it is given.
    pub fn flags(&self) -> [(&'static str, bool); 3] {
        [
            ("--header", self.header.is_some()),
            ("--decimal-mark", self.decimal_mark.is_some()),
            ("--hidden-rows", self.hidden_rows.is_some()),
        ]
    }
}

/// An option that would do nothing is a misunderstanding, so it is refused. Each of `options` comes
/// with whether it is given.
pub fn refuse_options(options: &[(&str, bool)], reason: &str) -> Result<()> {
    for (flag, is_given) in options {
        ensure!(!is_given, "{reason}, so {flag} does not apply; leave it out");
    }
    Ok(())
}

/// The layer or level that `--sheet` names, or else the only one. `what` is the word for it.
pub fn choose_part<T>(
    mut parts: Vec<(String, T)>,
    wanted: Option<&str>,
    what: &str,
) -> Result<(String, T)> {
    let chosen = match wanted {
        Some(wanted) => parts.iter().position(|(name, _)| name.eq_ignore_ascii_case(wanted)),
        None => (parts.len() == 1).then_some(0),
    };
    let names = || listed(parts.iter().map(|(name, _)| name.as_str()));
    let chosen =
        chosen.with_context(|| format!("choose its {what}: give --sheet one of {}", names()))?;
    Ok(parts.swap_remove(chosen))
}

/// `COLUMN=VALUE` keeps the records that hold this value, and `COLUMN!=VALUE` drops them. A `*` at
/// both ends of the value stands for any text.
#[derive(Clone, Debug)]
pub struct Filter {
    pub column: String,
    pub(super) value: String,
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
