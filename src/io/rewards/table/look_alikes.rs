//! Numbers in a table that may be something other than rewards: labels, stops, a title or sums.

use std::collections::HashSet;

use anyhow::{Result, bail, ensure};
use oasp_core::quote::listed;
use oasp_core::site::Site;

use super::labels::margin;
use crate::files::Input;
use crate::files::row_names::{key, odd_ones};
use crate::files::sheet::{Record, Sheet};

pub const AS_LONG_TABLE: &str =
    "for a long table without a header, name its columns, as in --header row,stop,reward";
const IF_NOT: &str = "or give --labels none if all numbers are rewards";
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
    site: Option<&Site>,
) -> Result<bool> {
    let input = sheet.input;
    let stops = |row: usize| site.and_then(|it| it.rows().raw.get(row)).map(|it| it.stop_count);
    let rows = site.map(|site| site.rows().len());
    let fills_field = rows == Some(count)
        && lines.iter().enumerate().all(|(row, line)| stops(row) == Some(line.width()));
    ensure!(
        fills_field || !is_long_table(lines, site),
        "{input} may be a matrix of rewards, or have a row, a stop and a reward on each line; {AS_LONG_TABLE}, {IF_NOT}"
    );
    let [first, second, ..] = lines else { return Ok(false) };
    let number = |cell: &str| sheet.number(cell).ok().flatten();
    let line =
        |line: &Record, skipped: usize| line.cells().skip(skipped).take(100).map(number).collect();
    let column = |column: usize, skipped: usize| {
        lines[skipped..].iter().map(|it| number(it.cell(column))).collect()
    };
    // The corner may hold anything.
    let margin = margin(lines);
    let is_top =
        |skipped| are_labels(line(first, margin + skipped), line(second, margin + skipped));
    let has_top = rows != Some(count) && (is_top(0) || (first.width() > margin + 4 && is_top(1)));
    let skipped = usize::from(has_top);
    let may_be_chance = fills_field && count <= 3 && first.cell(margin).len() == 1;
    let has_left = lines.iter().all(|it| it.width() > margin + 1)
        && (name_rows(&lines[skipped..], margin, site.filter(|_| !may_be_chance))
            || are_labels(column(margin, skipped), column(margin + 1, skipped)));
    let is_year = number(first.cell(0)).is_some_and(|it| (1900.0..2100.0).contains(&it));
    let is_title = (second.after_blank || (is_year && first.width() == 1))
        && first.width() < second.width().min(3)
        && rows != Some(count);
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
    bail!("{input}: its first {what}; give --labels {edges} if they are labels, {IF_NOT}")
}

/// Whether a column has the name of another row of the field on each line.
fn name_rows(lines: &[Record], column: usize, site: Option<&Site>) -> bool {
    let Some(site) = site.filter(|_| lines.len() > 2) else { return false };
    let mut names: HashSet<_> = site.rows().iter().map(|row| key(&row.name)).collect();
    lines.iter().all(|line| names.remove(&key(line.cell(column))))
}

/// Refuses lines of a name and one or two numbers, unless the field's rows are that short.
pub fn ensure_no_list(lines: &[Vec<f64>], site: Option<&Site>, input: &Input) -> Result<()> {
    let is_short = |length: usize| length <= 2;
    ensure!(
        !lines.iter().all(|line| is_short(line.len()))
            || site.is_some_and(|site| site.rows().iter().all(|row| is_short(row.stop_count))),
        "{input} may be a matrix with the rows' names on the left, or have a place and a reward on each line; \
         {AS_LONG_TABLE}, or --labels left if it is a matrix"
    );
    Ok(())
}

/// Without a field, any name makes a row: also `Mean`, or `Summe`.
pub fn ensure_named_alike(names: &[String], input: &Input) -> Result<()> {
    let odd = odd_ones(names.iter().map(String::as_str));
    ensure!(
        odd.is_empty(),
        "{input}: these names differ from those of the other rows: {}. If they are sums or notes, remove their lines. \
         If they are rows, give a --field that has them",
        listed(odd)
    );
    Ok(())
}

/// Refuses a last row, or a last stop, that is the sum of the others throughout.
pub fn ensure_no_sums(rows: &[Vec<f64>], input: &Input) -> Result<()> {
    let Some((last, others)) = rows.split_last() else { return Ok(()) };
    let are_sums = |pairs: &mut dyn Iterator<Item = (f64, f64)>| {
        let mut count = 0;
        pairs
            .inspect(|&(sum, _)| count += usize::from(sum > 0.0))
            .all(|(sum, last)| (sum - last).abs() <= 1e-9 * sum)
            && count > 2
    };
    let down = |stop: usize| others.iter().filter_map(|row| row.get(stop)).sum();
    let across = |row: &Vec<f64>| {
        row.split_last().map_or((0.0, 0.0), |(&last, others)| (others.iter().sum(), last))
    };
    let is_line = others.len() > 1
        && are_sums(&mut last.iter().enumerate().map(|(stop, &it)| (down(stop), it)));
    let is_column = last.len() > 2 && are_sums(&mut rows.iter().map(across));
    ensure!(
        !is_line && !is_column,
        "{input}: its last {} may be rewards, or the sums of the others; remove the sums, or give a --field if they are rewards",
        if is_line { "row" } else { "column" }
    );
    Ok(())
}

/// Whether the numbers along an edge count, and the next ones do not follow them as they do in a smooth field.
fn are_labels(edge: Option<Vec<f64>>, next: Option<Vec<f64>>) -> bool {
    let (edge, next) = (edge.unwrap_or_default(), next.unwrap_or_default());
    let pairs = || edge.iter().zip(&next);
    let is_parallel = || pairs().all(|(a, b)| ((a - b) - (edge[0] - next[0])).abs() < 1e-9);
    let is_near = || edge[0] >= 10.0 && pairs().all(|(a, b)| (a - b).abs() <= 2.0);
    counts(&edge) && (next.len() < 3 || !(is_parallel() || is_near()))
}

/// Whether numbers run as labels do: 1, 2, 3; or 10, 20, 30, 40; or 9, 8, 7, 5, 4, 2.
fn counts(numbers: &[f64]) -> bool {
    let steps: Vec<_> = numbers.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let Some(&first) = steps.first() else { return false };
    let count =
        |size: f64| steps.iter().filter(|step| (step.abs() - size).abs() < 1e-6 * size).count();
    steps.iter().all(|step| step * first > 0.0)
        && match numbers.len() {
            ..3 => false,
            3 => count(1.0) == 2 && first > 0.0 && numbers[0] <= 1.0,
            4..LONG => {
                let may_have_gap = (numbers[0] - 1.0).abs() < 1e-9 || numbers[0] >= 10.0;
                count(first.abs()) == steps.len() || (may_have_gap && count(1.0) + 1 >= steps.len())
            }
            _ => count(first.abs()) == steps.len() || 2 * count(1.0) >= steps.len(),
        }
}

/// Whether there are few columns for so many lines or stops, or two that run through rows and stops in order.
fn is_long_table(lines: &[Record], site: Option<&Site>) -> bool {
    let width = lines.iter().map(Record::width).max().unwrap_or(0);
    let has_long_rows =
        site.is_some_and(|it| it.rows().iter().all(|row| row.stop_count >= 2 * width));
    let is_in_order = |[major, minor]: [usize; 2]| {
        let pair = |line: &Record| {
            line.cell(major).parse::<u32>().ok().zip(line.cell(minor).parse::<u32>().ok())
        };
        lines.iter().map(pair).collect::<Option<Vec<_>>>().is_some_and(|pairs| {
            pairs.len() >= 4
                && pairs.is_sorted_by(|a, b| a < b)
                && pairs.windows(2).any(|it| it[0].0 == it[1].0)
        })
    };
    ((2..=3).contains(&width) && lines.len() >= LEAST_LINES_OF_A_LIST)
        || (width == 3 && has_long_rows)
        || (width <= WIDEST_LIST && [[0, 1], [1, 0], [1, 2], [2, 1]].into_iter().any(is_in_order))
}
