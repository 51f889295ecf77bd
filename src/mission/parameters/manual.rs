//! For tests: the tables of parameters in the manual.

use serde_json::Value;

/// The cells of each line of the first table on a page whose first column is "Parameter".
pub fn rows(page: &str) -> Vec<Vec<&str>> {
    let table = page.lines().skip_while(|line| !line.starts_with("| Parameter | Default |"));
    let lines = table.skip(2).take_while(|line| line.starts_with('|'));
    lines.map(|line| line.trim_matches('|').split('|').map(str::trim).collect()).collect()
}

/// The value in a cell, in which text needs no quotes.
pub fn value(cell: &str) -> Value {
    let text = cell.trim_matches('`');
    serde_json::from_str(text).unwrap_or_else(|_| Value::from(text))
}
