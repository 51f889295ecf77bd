//! Matrices: a line or a column for each row, and a value for each stop. A plain table is one without labels.

use std::collections::HashSet;

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use oasp_core::quote::quoted;
use oasp_core::site::{MAX_ROWS, MAX_STOPS, Site};
use oasp_core::tasks::Values;

use super::addresses::Addresses;
use super::labels::Layout;
use super::long::in_natural_order;
use super::look_alikes::{self, AS_LONG_TABLE};
use super::series::{Series, Subject, subject};
use crate::files::Input;
use crate::files::columns::is_total;
use crate::files::row_names::{key, tell_order};
use crate::files::sheet::Sheet;
use crate::rewards::no_data::NoData;
use crate::rewards::options::{Options, RowsAre};

/// The rewards, a row at a time.
struct Matrix {
    rows: Values,
    /// Where each row stands in the file.
    places: Vec<usize>,
    row_labels: Option<Vec<String>>,
    stop_labels: Option<Vec<String>>,
}

/// The numbers that labels give to the values of a row.
struct Numbering {
    numbers: Vec<usize>,
    first: usize,
}

/// Each row's name and values; with a field, its rows' values and no names.
pub fn read(
    sheet: &Sheet,
    layout: &Layout,
    site: Option<&Site>,
    options: &Options,
) -> Result<(Vec<String>, Values)> {
    let input = sheet.input;
    let (mut matrix, [missing, blanks]) = Matrix::read(sheet, layout, site, options)?;
    let mut has_header = layout.header.is_some();
    let body = &sheet.top[sheet.top.partition_point(|record| record.line < layout.start)..];
    if options.labels.is_none() && !has_header && layout.has_left {
        look_alikes::ensure_no_list(&matrix.rows, site, input)?;
    } else if options.labels.is_none() && !has_header {
        let shape = site.filter(|_| layout.rows_are == RowsAre::Lines);
        has_header = look_alikes::has_header(sheet, body, matrix.rows.len(), shape)?;
        if has_header {
            matrix.rows.remove(0);
            matrix.places.remove(0);
        }
    }
    if layout.rows_are == RowsAre::Columns {
        matrix = matrix.transposed(layout).context(input.to_string())?;
    }
    for value in matrix.rows.iter_mut().flatten().filter(|value| value.is_nan()) {
        *value = 0.0;
    }
    ensure!(
        matrix.rows.len() <= MAX_ROWS,
        "{input} has more rows than the limit of {MAX_ROWS}; split the field"
    );
    matrix.check_names(sheet)?;

    // What the stops are called: in their labels, or in the corner above them.
    let corner = Some(&layout.corner).filter(|_| layout.rows_are == RowsAre::Columns);
    let first_label = matrix.stop_labels.iter().flatten().take(1);
    let called = first_label.chain(corner).find(|it| subject(it) == Some(Subject::Stops));
    let numbering = matrix.numbering(called.is_some(), options).context(input.to_string())?;
    let (names, values) = if let Some(site) = site {
        // Numbers from 0 are the default of a program, and say nothing.
        let is_numbered = numbering.as_ref().is_some_and(|it| it.first == 1);
        let heading = called.map_or(if is_numbered { "" } else { "stop" }, String::as_str);
        let addresses =
            Addresses::for_heading(site, heading, options).context(input.to_string())?;
        (Vec::new(), matrix.onto(site, &addresses, numbering.as_ref(), sheet)?)
    } else {
        look_alikes::ensure_named_alike(matrix.row_labels.as_deref().unwrap_or_default(), input)?;
        look_alikes::ensure_no_sums(&matrix.rows, input)?;
        matrix.alone(numbering.as_ref(), input)?
    };
    let labels = match (has_header, layout.has_left) {
        (false, false) => "no labels",
        (true, false) => "labels at the top",
        (false, true) => "labels on the left",
        (true, true) => "labels at the top and on the left",
    };
    let each = if layout.rows_are == RowsAre::Lines { "line" } else { "column" };
    input.read_as(format!("a matrix with a {each} for each row, and {labels}"));
    input.leave_out(blanks, "blank lines between rows");
    input.leave_out(missing, "cells without a value");
    Ok((names, values))
}

impl Matrix {
    /// Line by line, with NaN for an empty cell; and how many values are missing, and gaps between lines.
    fn read(
        sheet: &Sheet,
        layout: &Layout,
        site: Option<&Site>,
        options: &Options,
    ) -> Result<(Self, [usize; 2])> {
        let (input, first) = (sheet.input, layout.first_column);
        ensure!(
            sheet.cell_count(layout.start, first) <= MAX_STOPS,
            "{input} has more cells than the limit of {MAX_STOPS}; split the field"
        );
        let (mut records, mut no_data) =
            (sheet.records().with_progress(), NoData::new(options, false));
        let (mut rows, mut places, mut labels) = (Values::new(), Vec::new(), Vec::new());
        let (mut margin, [mut missing, mut blanks], mut above) = (usize::MAX, [0; 2], Vec::new());
        while let Some(record) = records.read()? {
            let place = || sheet.place(record.line);
            if record.line < layout.start {
                above.push(place());
                continue;
            } else if is_total(record.cell(first.saturating_sub(1))) {
                input.warn(format!("{}: this line is skipped, because it holds totals", place()));
                continue;
            }
            blanks += usize::from(record.after_blank && !rows.is_empty());
            ensure!(
                rows.len() < MAX_ROWS,
                "{}: there are more lines than the limit of {MAX_ROWS}; split the field",
                place()
            );
            let width = layout.header.as_ref().map_or(usize::MAX, Vec::len);
            ensure!(
                record.width().saturating_sub(first)
                    <= width.saturating_add(layout.skipped_columns),
                "{}: the line has more cells than the header; label every column, and quote cells that hold the separator",
                place()
            );
            let mut row = Vec::with_capacity(record.width());
            for (cell, number) in record.cells().skip(first).take(width).zip(1_usize..) {
                let value = sheet.number(cell).map(|value| no_data.screen(value));
                missing += usize::from(value.as_ref().is_ok_and(|it| it.is_none_or(f64::is_nan)));
                let reward = value.and_then(|value| options.reward(value));
                let reward = reward.with_context(|| format!("{}: value {number}", place()))?;
                row.push(if cell.is_empty() { f64::NAN } else { reward });
            }
            margin = margin.min(row.iter().take_while(|value| value.is_nan()).count());
            labels.extend(layout.has_left.then(|| record.cell(first - 1).to_owned()));
            rows.push(row);
            places.push(record.line);
        }
        ensure!(
            rows.iter().map(Vec::len).sum::<usize>() > missing,
            "{input} has no values; check that it was saved whole"
        );
        no_data.judge(input)?;
        for place in &above[..above.len() - usize::from(layout.header.is_some())] {
            input.warn(format!("{place}: this line is skipped, because it seems to be a title"));
        }
        // Where the field has just so many stops, the empty columns are some of them.
        let longest = site.and_then(|site| site.rows().iter().map(|row| row.stop_count).max());
        let is_margin = margin > 0 && longest != rows.iter().map(Vec::len).max();
        if is_margin && first == 0 && layout.header.is_none() {
            input.warn(format!(
                "{input}: the first {margin} columns are empty and skipped as a margin; write 0 if they are stops"
            ));
            missing -= margin * rows.len();
            for row in &mut rows {
                row.drain(..margin);
            }
        }
        let (row_labels, stop_labels) = (layout.has_left.then_some(labels), layout.header.clone());
        Ok((Self { rows, places, row_labels, stop_labels }, [missing, blanks]))
    }

    fn transposed(self, layout: &Layout) -> Result<Self> {
        let longest = self.rows.iter().map(Vec::len).max().unwrap_or(0);
        let width = self.stop_labels.as_ref().map_or(longest, Vec::len);
        ensure!(
            width * self.rows.len() <= MAX_STOPS,
            "it has more cells than the limit of {MAX_STOPS}; split the field"
        );
        let column = |column: usize| {
            let cell = |line: &Vec<f64>| line.get(column).copied().unwrap_or(f64::NAN);
            let length =
                self.rows.iter().rposition(|line| !cell(line).is_nan()).map_or(1, |last| last + 1);
            self.rows[..length].iter().map(cell).collect()
        };
        let (rows, places) = ((0..width).map(column).collect(), vec![layout.start; width]);
        Ok(Self { rows, places, row_labels: self.stop_labels, stop_labels: self.row_labels })
    }

    fn check_names(&self, sheet: &Sheet) -> Result<()> {
        let mut seen = HashSet::new();
        for (label, &line) in self.row_labels.iter().flatten().zip(&self.places) {
            let place = sheet.place(line);
            ensure!(
                !label.is_empty() && !label.contains(char::is_control),
                "{place}: a row is labelled {}; name each in plain text, and remove sums and notes",
                quoted(label)
            );
            ensure!(
                seen.insert(key(label)),
                "{place}: row {} comes twice; {AS_LONG_TABLE}",
                quoted(label)
            );
        }
        Ok(())
    }

    /// `None` where values count from the entrance in the order in which they stand.
    fn numbering(&self, are_called_stops: bool, options: &Options) -> Result<Option<Numbering>> {
        let Some(labels) = &self.stop_labels else { return Ok(None) };
        let is_numbering =
            |it: &Series| it.counts() || (are_called_stops && it.numbers.iter().all_unique());
        let series = Series::of(labels).filter(is_numbering);
        ensure!(
            series.is_some()
                || options.labels.is_some()
                || labels.len() == 1
                || !labels.iter().any(|it| it.contains(|c: char| c.is_ascii_digit())),
            "its labels from {} on do not number stops from 0 or 1; give --labels {} to use the values in their order anyway",
            quoted(&labels[0]),
            if self.row_labels.is_some() { "both" } else { "top or left" }
        );
        Ok(series.map(|Series { numbers, .. }| Numbering {
            first: usize::from(!numbers.contains(&0)),
            numbers,
        }))
    }

    /// The rows' names, unless their labels only count them.
    fn names(&self) -> Option<&[String]> {
        let is_index = |labels| Series::of(labels).is_some_and(|it| it.is_index());
        self.row_labels.as_deref().filter(|&labels| !is_index(labels))
    }

    fn alone(
        mut self,
        numbering: Option<&Numbering>,
        input: &Input,
    ) -> Result<(Vec<String>, Values)> {
        if let Some(Numbering { numbers, first }) = numbering {
            let longest = numbers.iter().max().map_or(0, |last| last - first);
            ensure!(
                longest.saturating_mul(self.rows.len()) < MAX_STOPS,
                "{input}: its labels take the field past the limit of {MAX_STOPS} stops; number the stops from 1"
            );
            for row in &mut self.rows {
                let length = numbers[..row.len()].iter().max().map_or(0, |last| last - first + 1);
                for (number, value) in numbers.iter().zip(std::mem::replace(row, vec![0.0; length]))
                {
                    row[number - first] = value;
                }
            }
        }
        for row in self.rows.iter_mut().filter(|row| row.is_empty()) {
            row.push(0.0);
        }
        Ok(match self.names().map(<[String]>::to_vec) {
            Some(names) if tell_order(&names.iter().map(|name| key(name)).collect::<Vec<_>>()) => {
                in_natural_order(&names, self.rows, input)
            }
            Some(names) => (names, self.rows),
            None => ((1..=self.rows.len()).map(|line| line.to_string()).collect(), self.rows),
        })
    }

    fn onto(
        self,
        site: &Site,
        addresses: &Addresses,
        numbering: Option<&Numbering>,
        sheet: &Sheet,
    ) -> Result<Values> {
        let (indices, lengths) = (self.addresses(addresses, site, sheet)?, addresses.lengths());
        let longest = lengths.iter().copied().max().unwrap_or(0);
        let (mut values, mut short) = (vec![Vec::new(); lengths.len()], Vec::new());
        for ((mut row, index), line) in self.rows.into_iter().zip(indices).zip(self.places) {
            let (given, stops) = (row.len(), lengths[index]);
            if let Some(Numbering { numbers, first }) = numbering {
                let cells = std::mem::replace(&mut row, vec![0.0; stops]);
                for (&number, value) in numbers.iter().zip(cells).filter(|(_, value)| *value > 0.0)
                {
                    let place = addresses.place(index, number, *first);
                    row[place.with_context(|| sheet.place(line))?] = value;
                }
            } else {
                let mismatch = || {
                    let (place, name) = (sheet.place(line), addresses.name(index));
                    format!(
                        "{place}: there are {given} values for the {stops} stops of row {name:?}"
                    )
                };
                // A matrix pads the rows that are shorter than the longest.
                ensure!(
                    given <= longest && row.iter().skip(stops).all(|&value| value == 0.0),
                    "{}; give one for each stop, or --labels left if the first is a label",
                    mismatch()
                );
                short.extend((given < stops && row[..] != [0.0]).then(mismatch));
            }
            values[index] = row;
        }
        if let Some(first) = short.first() {
            sheet.input.warn(format!(
                "{first}; the remaining stops earn nothing (short lines in all: {})",
                short.len()
            ));
        }
        for (row, length) in values.iter_mut().zip(lengths) {
            row.resize(length, 0.0);
        }
        Ok(addresses.gather(values))
    }

    /// By name where the labels are the field's, and otherwise in order.
    fn addresses(&self, addresses: &Addresses, site: &Site, sheet: &Sheet) -> Result<Vec<usize>> {
        let by_name = self.row_labels.as_ref().map(|labels| {
            let index = |(label, &line): (&String, _)| {
                addresses.index(label).with_context(|| sheet.place(line))
            };
            labels.iter().zip(&self.places).map(index).collect::<Result<Vec<_>>>()
        });
        match by_name {
            Some(indices) if indices.is_ok() || self.names().is_some() => indices,
            _ => addresses.in_order(self.rows.len()).with_context(|| {
                format!(
                    "{} has {} lines of values, but the field has {} rows; write one line for each row, and 0 for an \
                     empty one, or give --rows-are columns, or --labels top if the first is a header; {AS_LONG_TABLE}",
                    sheet.input,
                    self.rows.len(),
                    site.rows().len()
                )
            }),
        }
    }
}
