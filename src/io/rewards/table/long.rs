//! Long tables: a header, and a line for each stop or task.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use oasp_core::network::RowId;
use oasp_core::quote::{as_argument, listed, quoted};
use oasp_core::site::{MAX_ROWS, MAX_STOPS, Site};
use oasp_core::tasks::{TaskEntry, Tasks, Values};

use super::addresses::Addresses;
use super::look_alikes::ensure_named_alike;
use super::site_of;
use crate::files::Input;
use crate::files::columns::Columns;
use crate::files::row_names::{gaps, key, natural_order};
use crate::rewards::location::refuse_date;
use crate::rewards::no_data::NoData;
use crate::rewards::options::Options;
use crate::rewards::task_columns::{Details, TaskColumns};
use crate::rewards::value_column::ValueColumn;

#[derive(Clone, Copy)]
struct Entry {
    row: u32,
    /// From 0. It is the stop, unless bays face each other.
    bay: u32,
    line: u32,
    reward: f64,
}

enum Rows<'a> {
    OfField(Addresses<'a>),
    New(NewRows),
}

/// The rows met so far.
#[derive(Default)]
struct NewRows {
    names: Vec<String>,
    stops: Vec<usize>,
    by_spelling: HashMap<String, usize>,
    by_key: HashMap<String, usize>,
    total_stops: usize,
}

/// Without a field, the table's rows make one, in natural order.
pub fn read(columns: &Columns, field: Option<Site>, options: &Options) -> Result<(Site, Tasks)> {
    let site = field.as_ref();
    let task_columns = TaskColumns::find(columns, site, options)?;
    let (places, value_column) = choose(columns, options)?;
    let (stop_column, input) = (places[places.len() - 1], columns.sheet.input);
    let by_node = options.location_column.is_some() && options.location_pattern.is_none();
    let nodes = site.filter(|site| by_node && !site.nodes.is_empty());
    ensure!(
        nodes.is_some() == by_node,
        "--location-column needs a --location-pattern, or a --field that was imported from a graph"
    );
    let heading = if by_node { "stop" } else { columns.name(stop_column) };
    let addresses = site.map(|site| Addresses::for_heading(site, heading, options));
    let addresses = addresses.transpose().context(input.to_string())?;
    let mut rows = addresses.map_or_else(|| Rows::New(NewRows::default()), Rows::OfField);
    let (first, sides) = (options.first_stop.unwrap_or(1), sides(options));
    let (mut entries, mut no_data, mut empty) = (Vec::new(), NoData::new(options, false), 0);
    let mut lines = Vec::new();
    let kept = columns.for_each(&options.selection.filters, |record| {
        ensure!(
            entries.len() < MAX_STOPS,
            "there are more lines than the limit of {MAX_STOPS}; split the table"
        );
        let (row, number) = if let Some(site) = nodes {
            let stop = site.nodes.stop(record.cell(stop_column), &site.network)?;
            (stop.row.0, first + (stop.number - 1) * sides)
        } else {
            let [row, stop] = match &options.location_pattern {
                Some(pattern) => pattern.split(record.cell(places[0]))?,
                None => [record.cell(places[0]), record.cell(stop_column)],
            };
            let number = stop_number(columns, stop, stop_column)?;
            (rows.index(row)?, number)
        };
        let value =
            no_data.screen(value_column.read(columns, record)?).filter(|value| !value.is_nan());
        empty += usize::from(value.is_none());
        let bay = number.saturating_sub(first);
        match rows.place(row, number - bay + bay / sides, first) {
            // A dead plant is often listed without a value, and was not surveyed.
            Err(_) if value.is_none_or(|it| it == 0.0) && rows.has_own_numbers(row) => {}
            place => {
                let bay = (place? * sides + bay % sides) as u32;
                let reward = options.reward(value)?;
                let entry = Entry { row: row as u32, bay, line: record.line as u32, reward };
                if let Some(task_columns) = task_columns.as_ref().filter(|_| value.is_some()) {
                    lines.push((entry, task_columns.read(columns, record, reward)?));
                }
                entries.push(entry);
            }
        }
        Ok(())
    })?;
    value_column.ensure_any(columns, kept - empty)?;
    no_data.judge(input)?;
    let values = add_up(&entries, &rows, columns, options)?;

    let (from, values_from) =
        (listed(places.iter().map(|&it| columns.name(it))), value_column.describe(columns));
    let numbers =
        if (0..values.len()).any(|row| rows.has_own_numbers(row)) { "plants" } else { "stops" };
    input.read_as(format!(
        "a long table of {kept} lines (rows and {numbers} from {from}; {values_from})"
    ));
    input.leave_out(empty, "lines without a value");
    let (names, values, tasks) = match rows {
        Rows::OfField(addresses) => {
            (Vec::new(), addresses.gather(values), tasks_in_field(lines, &addresses, options))
        }
        Rows::New(rows) => {
            ensure_named_alike(&rows.names, input)?;
            let (names, values) = in_natural_order(&rows.names, values, input);
            let tasks = tasks_in_new_rows(lines, &rows.names, &names, options);
            (names, values, tasks)
        }
    };
    let site = field.unwrap_or_else(|| site_of(names, &values));
    let tasks = match task_columns {
        Some(task_columns) => task_columns.into_tasks(&site, tasks)?,
        None => Tasks::new(values)?,
    };
    Ok((site, tasks))
}

fn tasks_in_field(
    lines: Vec<(Entry, Details)>,
    addresses: &Addresses,
    options: &Options,
) -> Vec<TaskEntry> {
    let mut known = HashMap::new();
    let task = |(Entry { row, bay, reward, .. }, details): (Entry, Details)| {
        let index = row as usize;
        let (stops, side) =
            known.entry(row).or_insert_with(|| (addresses.stops(index), addresses.side(index)));
        details.at(
            stops[bay as usize / sides(options)],
            reward,
            side.filter(|_| !options.facing_bays),
        )
    };
    lines.into_iter().map(task).collect()
}

/// The rows were `met` in one order, and the site has them `ordered` in another.
fn tasks_in_new_rows(
    lines: Vec<(Entry, Details)>,
    met: &[String],
    ordered: &[String],
    options: &Options,
) -> Vec<TaskEntry> {
    let ids: HashMap<_, _> = ordered.iter().zip((0..).map(RowId)).collect();
    let task = |(Entry { row, bay, reward, .. }, details): (Entry, Details)| {
        details.at(ids[&met[row as usize]].stop(bay as usize / sides(options) + 1), reward, None)
    };
    lines.into_iter().map(task).collect()
}

/// How many bays a stop has.
fn sides(options: &Options) -> usize {
    if options.facing_bays { 2 } else { 1 }
}

fn stop_number(columns: &Columns, stop: &str, column: usize) -> Result<usize> {
    let number = columns.sheet.number(stop).or_else(|error| refuse_date(stop).and(Err(error)));
    let number = number.with_context(|| format!("column {}", quoted(columns.name(column))))?;
    let number = number.filter(|number| *number >= 0.0 && number.fract() == 0.0).with_context(|| {
        format!("the stop is {}; number the stops from 1, at the entrance, and remove totals and notes", quoted(stop))
    })?;
    Ok(number as usize)
}

pub fn in_natural_order(
    names: &[String],
    mut values: Values,
    input: &Input,
) -> (Vec<String>, Values) {
    let order = natural_order(&names.iter().map(|name| key(name)).collect::<Vec<_>>());
    let names: Vec<_> = order.iter().map(|&row| names[row].clone()).collect();
    if let gaps @ [[a, b], ..] = &gaps(&names)[..] {
        input.warn(format!(
            "{input}: there is a gap in the row names between {a:?} and {b:?} (gaps in all: {}), so these rows are \
             planned as neighbours; list a stop of each missing row, or give --field",
            gaps.len()
        ));
    }
    (names, order.iter().map(|&row| std::mem::take(&mut values[row])).collect())
}

/// The columns of row and stop, or the one of both; and that of the values.
fn choose(columns: &Columns, options: &Options) -> Result<(Vec<usize>, ValueColumn)> {
    let [row, stop, _] = options.column_names();
    let places = match &options.location_column {
        Some(name) => vec![columns.required(name, "--location-column")?],
        None => vec![
            columns.required(row, &format!("--row-column{}", other_kinds(columns)))?,
            columns.required(stop, &format!("--stop-column{}", other_kinds(columns)))?,
        ],
    };
    let others: Vec<_> = columns.named().filter(|column| !places.contains(column)).collect();
    let values = ValueColumn::choose(columns, &others, options)?;
    ensure!(
        places.first() != places.get(1)
            && !matches!(values, ValueColumn::Column(it) if places.contains(&it)),
        "{}: one column is used twice; give --row-column, --stop-column and --reward-column a column each",
        columns.sheet.input
    );
    Ok((places, values))
}

/// What else the table may be, as the end of a sentence.
fn other_kinds(columns: &Columns) -> String {
    let first = columns.top().next();
    let is_code = |cell: &str| {
        cell.starts_with(char::is_alphabetic)
            && cell.split(['-', '.', '/', '_']).skip(1).any(|it| it.parse::<u16>().is_ok())
    };
    match first.and_then(|record| columns.named().find(|&column| is_code(record.cell(column)))) {
        Some(column) => format!(
            ", or read location codes, as with --location-column {} --location-pattern '{{row}}-{{stop}}-{{level}}'",
            as_argument(columns.name(column))
        ),
        None => ", or give --labels top or both, and --rows-are, if it is a matrix".to_owned(),
    }
}

fn add_up(entries: &[Entry], rows: &Rows, columns: &Columns, options: &Options) -> Result<Values> {
    let lengths = match rows {
        Rows::OfField(addresses) => addresses.lengths(),
        Rows::New(rows) => rows.stops.clone(),
    };
    let mut values: Values = lengths.iter().map(|&stops| vec![0.0; stops]).collect();
    let sides = sides(options);
    let mut lines: Vec<Vec<u32>> = lengths.iter().map(|&stops| vec![0; stops * sides]).collect();
    for entry in entries {
        let (row, bay) = (entry.row as usize, entry.bay as usize);
        let first = std::mem::replace(&mut lines[row][bay], entry.line);
        ensure!(
            first == 0 || options.sum_repeats || options.count_lines || options.lists_tasks(),
            "{}: row {:?}, stop {} is on line {first} and on line {}; add repeats up with --sum-repeats, or choose \
             among them with --where COLUMN=VALUE",
            columns.sheet.place(entry.line as usize),
            rows.name(row),
            bay + 1,
            entry.line
        );
        values[row][bay / sides] += entry.reward;
    }
    Ok(values)
}

impl Rows<'_> {
    fn index(&mut self, name: &str) -> Result<usize> {
        let known = match self {
            Self::OfField(addresses) => addresses.find(name),
            Self::New(rows) => rows.by_spelling.get(name).copied(),
        };
        if let Some(row) = known {
            return Ok(row);
        }
        ensure!(
            !name.is_empty()
                && !name.eq_ignore_ascii_case("na")
                && !name.chars().any(char::is_control),
            "the row is {}; name it on every line, in plain text and without merged cells",
            quoted(name)
        );
        refuse_date(name)?;
        match self {
            Self::OfField(addresses) => addresses.index(name),
            Self::New(rows) => rows.add(name),
        }
    }

    fn place(&mut self, row: usize, number: usize, first: usize) -> Result<usize> {
        ensure!(
            number >= first || self.has_own_numbers(row),
            "the stop is {number}, but stops count from {first}; give --first-stop {number} if that is the first"
        );
        match self {
            Self::OfField(addresses) => addresses.place(row, number, first),
            Self::New(rows) => rows.place(row, number - first),
        }
    }

    fn has_own_numbers(&self, row: usize) -> bool {
        matches!(self, Self::OfField(addresses) if addresses.has_own_numbers(row))
    }

    fn name(&self, row: usize) -> &str {
        match self {
            Self::OfField(addresses) => addresses.name(row),
            Self::New(rows) => &rows.names[row],
        }
    }
}

impl NewRows {
    fn add(&mut self, name: &str) -> Result<usize> {
        let row = *self.by_key.entry(key(name)).or_insert(self.names.len());
        if row == self.names.len() {
            ensure!(
                row < MAX_ROWS,
                "there are more rows than the limit of {MAX_ROWS}; split the field"
            );
            self.names.push(name.to_owned());
            self.stops.push(0);
        }
        self.by_spelling.insert(name.to_owned(), row);
        Ok(row)
    }

    /// Makes a row long enough for a stop, on paper: nothing is allocated until all are known to fit.
    fn place(&mut self, row: usize, place: usize) -> Result<usize> {
        let stop = place.saturating_add(1);
        if stop > self.stops[row] {
            self.total_stops = self.total_stops.saturating_add(stop - self.stops[row]);
            ensure!(
                self.total_stops <= MAX_STOPS,
                "stop {stop} takes the field past the limit of {MAX_STOPS} stops; number each row's stops from 1"
            );
            self.stops[row] = stop;
        }
        Ok(place)
    }
}
