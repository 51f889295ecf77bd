//! The columns that make each record a task of its own: its load, time and side, and the user's labels.

use anyhow::{Context, Result, bail, ensure};
use itertools::Itertools;
use oasp_core::network::StopId;
use oasp_core::quote::quoted;
use oasp_core::site::Site;
use oasp_core::tasks::{Side, TaskEntry, Tasks};
use oasp_core::units::Seconds;

use super::options::Options;
use crate::files::Input;
use crate::files::columns::{Columns, has_word, is_in, words};
use crate::files::sheet::{Record, is_number, is_text};

/// Of a load or a time, as in the field file.
const MAX_AMOUNT: f64 = 1e6;
const LEFT: &str = "left l lh lhs links gauche izquierda sinistra esquerda";
const RIGHT: &str = "right r rh rhs rechts droite derecha destra direita";
const NOT_SECONDS: &str = "min mins minute minutes h hr hrs hour hours ms";

pub struct TaskColumns {
    load: Option<usize>,
    work: Option<usize>,
    side: Option<usize>,
    kept: Vec<usize>,
    kept_names: Vec<String>,
    capacity: f64,
}

/// What those columns say in one record.
#[derive(Clone)]
pub struct Details {
    load: Option<f64>,
    work: Option<Seconds>,
    side: Option<Side>,
    labels: Vec<String>,
}

impl TaskColumns {
    /// `None` if the options name no such column.
    pub fn find(columns: &Columns, site: Option<&Site>, options: &Options) -> Result<Option<Self>> {
        if !options.lists_tasks() {
            return Ok(None);
        }
        let find = |name: &Option<String>, flag| {
            name.as_ref().map(|name| columns.required(name, flag)).transpose()
        };
        let load = find(&options.load_column, "--load-column")?;
        let work = find(&options.work_column, "--work-column")?;
        let side = find(&options.side_column, "--side-column")?;
        let kept = options.keep_column.iter().map(|name| columns.required(name, "--keep-column"));
        let kept = kept.collect::<Result<Vec<_>>>()?.into_iter().unique().collect_vec();
        let kept_names = kept.iter().map(|&column| columns.name(column).to_owned()).collect();

        let input = columns.sheet.input;
        let capacity = site.and_then(|site| site.load.as_ref()).map(|load| load.capacity);
        if load.is_some() && capacity.is_none() {
            input.warn(format!(
                "{input}: no capacity limits the amounts of --load-column, so the robot never refills; give a \
                 --field that has a key such as `load: {{capacity: 200}}`"
            ));
        }
        if let Some(name) = work.map(|it| columns.name(it)).filter(|it| has_word(it, NOT_SECONDS)) {
            input.warn(format!(
                "{input}: --work-column is read as seconds, but its heading is {}; convert the times, or rename the column",
                quoted(name)
            ));
        }
        let capacity = capacity.unwrap_or(f64::INFINITY);
        Ok(Some(Self { load, work, side, kept, kept_names, capacity }))
    }

    pub fn read(&self, columns: &Columns, record: &Record, reward: f64) -> Result<Details> {
        let load = amount(columns, record, self.load, "load")?;
        if let Some(load) = load.filter(|&load| load > self.capacity && reward > 0.0) {
            bail!(
                "the load {load} is more than the field's `capacity` of {}; split the task, or give both in the same unit",
                self.capacity
            );
        }
        let work = amount(columns, record, self.work, "time")?.map(Seconds);
        let side = self.side.map(|column| {
            side(record.cell(column))
                .with_context(|| format!("column {}", quoted(columns.name(column))))
        });
        let labels = self.kept.iter().map(|&column| record.cell(column).to_owned()).collect();
        Ok(Details { load, work, side: side.transpose()?.flatten(), labels })
    }

    pub fn into_tasks(self, site: &Site, entries: Vec<TaskEntry>) -> Result<Tasks> {
        Ok(Tasks::listed(site.rows().iter().map(|row| row.stop_count), entries, self.kept_names)?)
    }
}

impl Details {
    /// `seen` is the side that the geometry shows. The column's comes first.
    pub fn at(self, stop: StopId, reward: f64, seen: Option<Side>) -> TaskEntry {
        let Self { load, work, side, labels } = self;
        TaskEntry { stop, reward, load, work, side: side.or(seen), labels }
    }
}

/// A weight that is missing from a list is seldom meant to be 0.
pub fn warn_of_missing_loads(input: &Input, site: &Site, tasks: &Tasks) {
    let rewarded = || tasks.entries().iter().filter(|entry| entry.reward > 0.0);
    let missing = rewarded().filter(|entry| entry.load.is_none()).count();
    if missing > 0 && site.load.as_ref().is_some_and(|load| load.per_task == 0.0) {
        input.warn(format!(
            "{input}: the load is missing for {missing} of {} tasks, and is planned as 0; fill in --load-column, or \
             give the field's `load` a `per_task`",
            rewarded().count()
        ));
    }
}

fn amount(
    columns: &Columns,
    record: &Record,
    column: Option<usize>,
    what: &str,
) -> Result<Option<f64>> {
    let Some(column) = column else { return Ok(None) };
    let amount = columns.number(record, column)?;
    ensure!(
        amount.is_none_or(|amount| (0.0..=MAX_AMOUNT).contains(&amount)),
        "column {}: the {what} is {}; write a number from 0 to {MAX_AMOUNT}, or leave the cell empty for the field's default",
        quoted(columns.name(column)),
        quoted(record.cell(column))
    );
    Ok(amount)
}

fn side(cell: &str) -> Result<Option<Side>> {
    if !is_text(cell) && !is_number(cell) {
        return Ok(None);
    }
    match &words(cell).filter(|word| !is_in("side hand", word)).collect_vec()[..] {
        [word] if is_in(LEFT, word) => Ok(Some(Side::Left)),
        [word] if is_in(RIGHT, word) => Ok(Some(Side::Right)),
        _ => bail!(
            "{} is no side; write left or right, looking into the row, or leave the cell empty. Work on both sides \
             takes a line for each",
            quoted(cell)
        ),
    }
}
