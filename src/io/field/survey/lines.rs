//! Reads a survey as named lines: drawn ones, or plants grouped by their row.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};
use itertools::Itertools;
use oasp_core::quote::{as_argument, listed, quoted};
use oasp_core::site::MAX_ROWS;

use super::kinds::{self, Kinds};
use super::names::{self, ROW_COLUMNS, row_in};
use super::numbers::{Candidate, Numbers};
use super::plant_line::Surveyed;
use crate::files::columns::Columns;
use crate::files::sheet::Record;
use crate::files::{Input, row_names};
use crate::gis::{Coordinates, Geometry, Layer, Selection, Xy, is_origin};
use crate::plane;

/// More plants, with their stops, would not fit in a field file.
const MAX_POINTS: usize = 5_000_000;

/// The columns that the user names.
#[derive(Clone, Copy, Default)]
pub struct Naming<'a> {
    pub row: Option<&'a str>,
    /// Its values go before the rows' names.
    pub block: Option<&'a str>,
    pub plant: Option<&'a str>,
}

pub struct Survey<'a> {
    /// One or more.
    pub(super) lines: Vec<Surveyed<Xy>>,
    /// Whether each point is a plant, in no order, and not just a bend of its line.
    pub(super) marks_plants: bool,
    /// Whether those points are all said to be posts, or the like.
    pub(super) has_only_posts: bool,
    /// The heading of the plants' numbers.
    pub(super) numbered_by: Option<String>,
    pub(super) coordinates: Coordinates,
    /// What to do about a name that several blocks use, if any does.
    pub(super) shared_names: Option<String>,
    /// The columns in which each drawn line has a value of its own.
    pub(super) distinct_columns: Vec<String>,
    pub(super) input: &'a Input<'a>,
}

/// The records of a layer, sorted by their geometry.
#[derive(Default)]
struct Contents {
    plants: Vec<Plant>,
    lines: Vec<(Record, Vec<Vec<Xy>>)>,
    /// The lines of the file that have no position, or 0, 0, and whether each is a point with a name.
    without_fix: Vec<(usize, bool)>,
    areas: usize,
    points: usize,
}

struct Plant {
    at: Xy,
    name: Box<str>,
    block: Box<str>,
    /// Among all points of the file.
    index: usize,
    line: usize,
}

/// Gathers what has one name.
#[derive(Default)]
struct Rows {
    prefixes_blocks: bool,
    lines: BTreeMap<String, (Surveyed<Xy>, String)>,
    /// A row's name, and two blocks that have it.
    shared: Option<[String; 3]>,
}

impl<'a> Survey<'a> {
    pub fn read(
        input: &'a Input,
        selection: &Selection,
        naming: Naming,
        keeps_all: bool,
    ) -> Result<Self> {
        let layer = Layer::read(input, selection, |it| !matches!(it, Geometry::Area(_)))?;
        let columns = layer.columns();
        let required =
            |name: Option<&str>, flag| name.map(|name| columns.required(name, flag)).transpose();
        let given = required(naming.row, "--row-column")?;
        let block = required(naming.block, "--block-column")?.or(names::of_blocks(&columns));
        let row =
            given.map_or_else(|| columns.optional(&ROW_COLUMNS), |column| Ok(Some(column)))?;
        let plant_name = row.map_or_else(|| names::of_plants(&columns), Ok);
        let named = plant_name.as_ref().ok().copied();
        let properties = layer.properties(&columns)?;
        let new_kinds =
            |name| Kinds::new(&columns, &properties, &[name, block], &selection.filters);
        let (mut kinds, mut contents) = (new_kinds(named), Contents::default());
        let mut numbers = Numbers::new(&columns, &properties, naming.plant)?;
        let (coordinates, _) = layer.for_each(&columns, &mut |record, parts| {
            for _ in parts.iter().filter(|part| matches!(part, Geometry::Point(_))) {
                kinds.add(record);
                numbers.add(record);
            }
            contents.add(record, parts, [named, block])
        })?;
        ensure!(
            !matches!(coordinates, Coordinates::Unstated),
            "{input} does not say what its coordinates are; give --crs EPSG:N, or --crs local for metres in the \
             robot's map frame"
        );
        if matches!(coordinates, Coordinates::Earth(_)) {
            contents.drop_null_island();
        }
        let marks_plants = contents.marks_plants(named);
        let choices = given.map_or_else(|| names::of_lines(&columns), |column| Ok(vec![column]))?;
        let name_column =
            if marks_plants { Some(plant_name?) } else { contents.names_most_lines(&choices) };
        let by = name_column.map_or("numbered as listed".to_owned(), |it| {
            format!("named by {}", quoted(columns.name(it)))
        });
        let what = if marks_plants { "plants" } else { "lines" };
        input.read_as(format!("{what} {}, with rows {by}", layer.describe(&columns, &coordinates)));
        input.leave_out(contents.areas, "polygons");
        let mut rows = Rows { prefixes_blocks: naming.block.is_some(), ..Rows::default() };
        let mut plants = Vec::new();
        if marks_plants {
            input.leave_out(contents.lines.len(), "lines");
            plants = contents.group_plants(&columns, row.is_some(), &mut rows)?;
        } else {
            row.map_or(Ok(()), |_| contents.ensure_lines_cover_points(input))?;
            input.leave_out(contents.plants.len(), "points");
            kinds = new_kinds(name_column);
            contents.group_lines(&columns, [name_column, block], &mut rows, &mut kinds);
        }
        ensure!(
            !rows.lines.is_empty(),
            "{input} has no plants or lines with a position; export the layer that has them"
        );
        let in_order: Vec<_> = plants.iter().map(|row| from_end_to_end(row)).collect();
        if !keeps_all {
            kinds.ensure_one(&columns, &in_order, rows.lines.len())?;
            let all = rows.lines.values().map(|(line, _)| line.name.as_str());
            kinds::ensure_named_alike(all, name_column.map_or("", |it| columns.name(it)), input)?;
        }
        let has_only_posts = marks_plants && kinds.are_all_posts();
        let numbered_by = if has_only_posts {
            None
        } else {
            rows.number(&plants, numbers.choose(&in_order, &columns)?, &columns)?
        };
        ensure!(
            numbered_by.is_some() || naming.plant.is_none_or(|it| it.eq_ignore_ascii_case("none")),
            "{input}: no plant has a number in the --plant-column; name another, or leave the option out"
        );
        let are_counted = marks_plants && !has_only_posts && numbered_by.is_none();
        contents.report_without_fix(&columns, are_counted)?;
        Ok(Self {
            shared_names: block.and_then(|it| rows.advice_on_shared_names(columns.name(it))),
            distinct_columns: contents.distinct_columns(&properties, &columns),
            lines: rows.lines.into_values().map(|(line, _)| line).collect(),
            marks_plants,
            has_only_posts,
            numbered_by,
            coordinates,
            input,
        })
    }
}

/// The plants' indices, along the axis in which their row is longer.
fn from_end_to_end(row: &[&Plant]) -> Vec<usize> {
    let [low, high] = plane::bounds(row.iter().map(|plant| plant.at));
    let (mut row, axis) = (row.to_vec(), usize::from(high.y - low.y > high.x - low.x));
    row.sort_by(|a, b| a.at[axis].total_cmp(&b.at[axis]));
    row.iter().map(|plant| plant.index).collect()
}

fn cell(record: &Record, column: Option<usize>) -> &str {
    column.map_or("", |column| record.cell(column))
}

impl Contents {
    fn add(
        &mut self,
        record: &Record,
        parts: &[Geometry],
        [name, block]: [Option<usize>; 2],
    ) -> Result<()> {
        let mut pieces = Vec::new();
        for part in parts {
            match part {
                Geometry::Point(at) => self.plants.push(Plant {
                    at: *at,
                    name: cell(record, name).into(),
                    block: cell(record, block).into(),
                    index: self.plants.len(),
                    line: record.line,
                }),
                Geometry::Line(points) => pieces.push(points.clone()),
                Geometry::Area(_) => self.areas += 1,
            }
            self.points += part.positions().count();
        }
        if parts.is_empty() {
            self.without_fix.push((record.line, !cell(record, name).is_empty()));
        } else if !pieces.is_empty() {
            self.lines.push((record.clone(), pieces));
        }
        ensure!(
            self.points <= MAX_POINTS && self.lines.len() <= MAX_ROWS,
            "the survey has more than {MAX_POINTS} points or {MAX_ROWS} lines; import a part with --where"
        );
        Ok(())
    }

    /// Lines count before points, unless they are a few without a row among plants that have one.
    fn marks_plants(&self, named: Option<usize>) -> bool {
        let has_row = |(record, _): &(Record, _)| !cell(record, named).is_empty();
        let plants = self.plants.iter().filter(|plant| !plant.name.is_empty()).count();
        self.lines.is_empty() || (plants > 4 * self.lines.len() && !self.lines.iter().any(has_row))
    }

    fn ensure_lines_cover_points(&self, input: &Input) -> Result<()> {
        let rows = self.plants.iter().map(|plant| &plant.name).unique().count();
        ensure!(
            rows <= self.lines.len() + 1,
            "{input}: its points name {rows} rows, but it has fewer lines, so it is unclear which to import; choose \
             the points or the lines with --where"
        );
        Ok(())
    }

    /// The first column that has a name for half the lines, or else for any.
    fn names_most_lines(&self, choices: &[usize]) -> Option<usize> {
        let count = |column: usize| {
            self.lines.iter().filter(|line| !line.0.cell(column).is_empty()).count()
        };
        let with = |least: usize| choices.iter().copied().find(|&column| count(column) >= least);
        with(self.lines.len().div_ceil(2).max(1)).or_else(|| with(2))
    }

    fn drop_null_island(&mut self) {
        let lost = self.plants.extract_if(.., |plant| is_origin(plant.at));
        self.without_fix.extend(lost.map(|plant| (plant.line, true)));
        for (record, pieces) in &mut self.lines {
            let lost = pieces.iter_mut().flat_map(|it| it.extract_if(.., |at| is_origin(*at)));
            self.without_fix.extend(lost.map(|_| (record.line, false)));
        }
    }

    /// Where plants `are_counted` from the entrance, one that is left out shifts all after it.
    fn report_without_fix(&self, columns: &Columns, are_counted: bool) -> Result<()> {
        let place = |&(line, _): &(usize, bool)| columns.sheet.place(line);
        if let Some(plant) = self.without_fix.iter().filter(|it| are_counted && it.1).min() {
            bail!(
                "{}: this point has no fix. If it is a plant, give it its position, or the plants after it get wrong \
                 numbers. If it was surveyed again, remove the line or leave it out with --where",
                place(plant)
            );
        } else if let Some(first) = self.without_fix.iter().min() {
            let count = self.without_fix.len();
            columns.sheet.input.warn(format!(
                "{}: this point has no fix, so it is left out ({count} in all); survey it again if it is a plant",
                place(first)
            ));
            columns.sheet.input.leave_out(count, "points without a fix");
        }
        Ok(())
    }

    /// Gives the plants of each row, in the order of `rows`. `names_rows` is whether the column of the
    /// names is headed as one of rows.
    fn group_plants(
        &self,
        columns: &Columns,
        names_rows: bool,
        rows: &mut Rows,
    ) -> Result<Vec<Vec<&Plant>>> {
        let (plants, mut groups) = (&self.plants, BTreeMap::<_, Vec<_>>::new());
        // A row has two plants or more, so where most names are a single plant's, they are not rows' names.
        let distinct = plants.iter().map(|plant| (&plant.block, &plant.name)).unique().count();
        let names_plants = !names_rows || 2 * distinct > plants.len();
        for plant in plants {
            let place = || columns.sheet.place(plant.line);
            ensure!(
                !plant.name.is_empty(),
                "{}: the row's name is empty; name every plant's row, or leave such lines out with --where",
                place()
            );
            let row = if names_plants { row_in(&plant.name) } else { Some(&*plant.name) };
            let row = row.with_context(|| {
                let name = quoted(&plant.name);
                format!("{}: {name} names no row; give --row-column a column that does", place())
            })?;
            let (key, line) = rows.named(row, &plant.block);
            line.pieces.resize_with(1, Vec::new);
            line.pieces[0].push(plant.at);
            groups.entry(key).or_default().push(plant);
        }
        if let Some(first) = plants.first().filter(|_| names_plants) {
            let row = row_in(&first.name).context("the first plant names no row")?;
            columns.sheet.input.note(format!(
                "rows are taken from the plants' names, such as {row:?} from {:?}",
                first.name
            ));
        }
        Ok(groups.into_values().collect())
    }

    fn group_lines(
        &self,
        columns: &Columns,
        [name, block]: [Option<usize>; 2],
        rows: &mut Rows,
        kinds: &mut Kinds,
    ) {
        let mut unnamed = Vec::new();
        for ((record, pieces), number) in self.lines.iter().zip(1_usize..) {
            match name.map_or_else(|| number.to_string(), |column| record.cell(column).to_owned()) {
                name if name.is_empty() => unnamed.push(record),
                name => {
                    kinds.add(record);
                    rows.named(&name, cell(record, block)).1.pieces.extend_from_slice(pieces);
                }
            }
        }
        if let Some((first, name)) = unnamed.first().zip(name) {
            let cells = columns.named().map(|column| first.cell(column));
            columns.sheet.input.leave_out(unnamed.len(), "lines without a row's name");
            columns.sheet.input.warn(format!(
                "{}: the line ({}) has no {}, so it is left out ({} in all); name it if it is a row",
                columns.sheet.place(first.line),
                listed(cells.filter(|cell| !cell.is_empty())),
quoted(columns.name(name)),
                unnamed.len()
            ));
        }
    }

    fn distinct_columns(&self, properties: &[usize], columns: &Columns) -> Vec<String> {
        let is_distinct = |&&column: &&usize| {
            let values = self.lines.iter().map(|(record, _)| record.cell(column)).unique().count();
            // Some rows may be in pieces.
            values > 1 && 4 * values >= 3 * self.lines.len()
        };
        properties.iter().filter(is_distinct).map(|&it| columns.name(it).to_owned()).collect()
    }
}

impl Rows {
    /// `column` names the blocks.
    fn advice_on_shared_names(&self, column: &str) -> Option<String> {
        let [row, first, second] = self.shared.as_ref()?;
        Some(format!(
            "{column} {first:?} and {second:?} each have a row {row:?}; choose one with --where {}, or take all with \
             --block-column {}",
            as_argument(&format!("{column}={first}")),
            as_argument(column)
        ))
    }

    /// Gives each plant its own number, if a column has them, and says which.
    fn number(
        &mut self,
        plants: &[Vec<&Plant>],
        chosen: Option<Candidate>,
        columns: &Columns,
    ) -> Result<Option<String>> {
        let Some(chosen) = chosen else { return Ok(None) };
        for ((line, _), plants) in self.lines.values_mut().zip(plants) {
            let numbers = plants.iter().map(|it| chosen.of(it.index, it.line, columns));
            line.numbers = numbers.try_collect()?;
        }
        let heading = columns.name(chosen.column);
        columns.sheet.input.note(format!("the plants' numbers are taken from {}", quoted(heading)));
        Ok(Some(heading.to_owned()))
    }

    /// With the key that it is filed under.
    fn named(&mut self, row: &str, block: &str) -> (String, &mut Surveyed<Xy>) {
        let name = if self.prefixes_blocks && !block.is_empty() {
            format!("{block} {row}")
        } else {
            row.to_owned()
        };
        let key = row_names::key(&name);
        let empty =
            || (Surveyed { name, pieces: Vec::new(), numbers: Vec::new() }, block.to_owned());
        let (line, first) = self.lines.entry(key.clone()).or_insert_with(empty);
        if first != block && self.shared.is_none() && !self.prefixes_blocks {
            self.shared = Some([row, first, block].map(str::to_owned));
        }
        (key, line)
    }
}
