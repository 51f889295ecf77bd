//! Tables of numbers alone that may be something other than a matrix of rewards.

use anyhow::{Result, bail, ensure};

use crate::field::Field;
use crate::files::sheet::{Record, Sheet};

pub const AS_LONG_TABLE: &str =
    "for a long table without a header, name its columns, as in --header row,stop,reward";
const IF_NOT: &str = "or --labels none if all are rewards";
/// Shorter lines and columns may rise by chance, unless their steps are all equal.
const LONG: usize = 6;
const WIDEST_LIST: usize = 5;
const LEAST_LINES_OF_A_LIST: usize = 10;

/// Whether the first line can only be a header. Fails if any numbers may be either labels or rewards.
/// `lines` are the first of the table's `count`.
pub fn has_header(
    sheet: &Sheet,
    lines: &[Record],
    count: usize,
    field: Option<&Field>,
) -> Result<bool> {
    let origin = &sheet.origin;
    let stops = |row: usize| field.and_then(|it| it.rows().raw.get(row)).map(|it| it.stop_count);
    let rows = field.map(|field| field.rows().len());
    let fills_field = rows == Some(count)
        && lines.iter().enumerate().all(|(row, line)| stops(row) == Some(line.width()));
    ensure!(
        fills_field || !is_long_table(lines),
        "{origin} may be a matrix of rewards, or have a row, a stop and a reward on each line; {AS_LONG_TABLE}, {IF_NOT}"
    );
    let [first, second, ..] = lines else { return Ok(false) };
    let number = |cell: &str| sheet.number(cell).ok().flatten();
    let line =
        |line: &Record, skipped: usize| line.cells().skip(skipped).take(100).map(number).collect();
    let column = |column: usize, skipped: usize| {
        lines[skipped..].iter().map(|it| number(it.cell(column))).collect()
    };
    // The corner may hold anything. In a field that rises evenly, the next line counts up as well.
    let margin =
        lines.iter().map(|it| it.cells().take_while(|it| it.is_empty()).count()).min().unwrap_or(0);
    let is_top =
        |skipped| counts(line(first, margin + skipped)) && !counts(line(second, margin + skipped));
    let has_top =
        rows != Some(count) && (is_top(0) || (first.width() > margin + LONG && is_top(1)));
    let skipped = usize::from(has_top);
    let has_left = lines.iter().all(|it| it.width() > margin + 1)
        && counts(column(margin, skipped))
        && !counts(column(margin + 1, skipped));
    let is_title =
        second.after_blank && first.width() < second.width().min(3) && rows != Some(count);
    let (what, edges) = match (has_top || is_title, has_left) {
        (false, false) => return Ok(false),
        (true, false) if has_top && rows == Some(count - 1) => return Ok(true),
        (true, false) if !has_top => bail!(
            "{}: this short line may be a title, or the rewards of a row; remove it if it is a title, or give --labels none",
            sheet.place(first.line)
        ),
        (true, false) => ("line may be rewards, or a header that numbers the stops", "top"),
        (false, true) => {
            ("column may be rewards, or labels that number the rows, with no header above", "left")
        }
        (true, true) => {
            ("line and column may be rewards, or a header and labels that number them", "both")
        }
    };
    bail!("{origin}: its first {what}; give --labels {edges} if so, {IF_NOT}")
}

/// Whether numbers run as labels do: 1, 2, 3; or 10, 20, 30, 40; or 9, 8, 7, 5, 4, 2.
fn counts(numbers: Option<Vec<f64>>) -> bool {
    let numbers = numbers.unwrap_or_default();
    let steps: Vec<_> = numbers.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let Some(&first) = steps.first() else { return false };
    let count =
        |size: f64| steps.iter().filter(|step| (step.abs() - size).abs() < 1e-6 * size).count();
    steps.iter().all(|step| step * first > 0.0)
        && match numbers.len() {
            ..3 => false,
            3 => count(1.0) == 2 && first > 0.0 && numbers[0] <= 1.0,
            4..LONG => count(first.abs()) == steps.len(),
            _ => count(first.abs()) == steps.len() || 2 * count(1.0) >= steps.len(),
        }
}

/// Whether two neighbouring columns may name rows and stops: they are in order, or there are few columns and many lines.
fn is_long_table(lines: &[Record]) -> bool {
    let width = lines.iter().map(Record::width).max().unwrap_or(0);
    (0..width.min(3).saturating_sub(1)).filter(|_| width <= WIDEST_LIST).any(|column| {
        let pair = |line: &Record| {
            line.cell(column).parse::<u32>().ok().zip(line.cell(column + 1).parse::<u32>().ok())
        };
        let Some(pairs) = lines.iter().map(pair).collect::<Option<Vec<_>>>() else { return false };
        let is_in_order = |pairs: &[(u32, u32)]| {
            pairs.len() >= 4
                && pairs.is_sorted_by(|a, b| a < b)
                && pairs.windows(2).any(|it| it[0].0 == it[1].0)
        };
        is_in_order(&pairs)
            || is_in_order(&pairs.iter().map(|&(a, b)| (b, a)).collect::<Vec<_>>())
            || (width <= 3 && pairs.len() >= LEAST_LINES_OF_A_LIST)
    })
}
