//! Plain tables: a line for each row, and a value for each stop.

use std::path::Path;

use anyhow::{Context, Result, ensure};

/// The values of each row.
pub fn read(path: &Path) -> Result<Vec<Vec<f64>>> {
    let text = crate::files::read_text(path, 512 << 20)?;
    ensure!(!text.trim().is_empty(), "{} is empty; write one line of rewards for each row", path.display());
    let lines = text.trim_end().lines().zip(1..).map(|(line, number)| {
        let value = |cell: &str| {
            cell.trim().parse().with_context(|| format!("{}:{number}: {cell:?} is not a number", path.display()))
        };
        line.split(',').map(value).collect()
    });
    lines.collect()
}
