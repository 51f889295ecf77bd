//! Tells what kind of file holds the rewards, and hands it to its reader.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::map::Map;
use super::sampling::{Sampled, sample};
use super::{Rewards, long_table, plain_table, points, raster, samples};
use crate::field::{Field, Point};
use crate::files::columns::{Columns, Filter, is_named};
use crate::files::has_extension;
use crate::files::sheet::{Record, Sheet, is_text};
use crate::geo::positions::{self, PositionColumns};

/// A value for each stop of each row.
pub type Values = Vec<Vec<f64>>;

/// Larger values count as not finite. Sums of their squares still are.
pub(super) const MAX_VALUE: f64 = 1e100;

/// How to read a file of rewards.
#[derive(Clone, Debug, Default, clap::Args)]
#[group(skip)]
pub struct Options {
    /// The column of a long table that names the row [default: row]
    #[arg(long, value_name = "NAME")]
    pub row_column: Option<String>,
    /// The column that numbers the stop, from 1 at the junction [default: stop]
    #[arg(long, value_name = "NAME")]
    pub stop_column: Option<String>,
    /// The column that holds the reward or the measured value [default: reward]
    #[arg(long, value_name = "NAME")]
    pub reward_column: Option<String>,
    /// Read only the lines with this value, such as year=2024; may be repeated
    #[arg(long = "where", value_name = "COLUMN=VALUE")]
    pub filters: Vec<Filter>,
    /// Add up the lines of a long table that name the same stop, as in an order list
    #[arg(long)]
    pub sum_repeats: bool,
    /// What the values at positions (lat and lon, or x and y) stand for
    #[arg(long, value_enum, ignore_case = true, value_name = "KIND")]
    pub points: Option<PointKind>,
    /// The values are measurements, and the reward is their distance from T
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub target: Option<f64>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum PointKind {
    /// Measurements, as from probes or a yield log: every stop gets a value by kriging
    Samples,
    /// Single plants or picks: each adds its reward to the nearest stop
    Plants,
}

impl Options {
    /// The names of the row, stop and reward columns.
    pub(super) fn column_names(&self) -> [&str; 3] {
        [(&self.row_column, "row"), (&self.stop_column, "stop"), (&self.reward_column, "reward")]
            .map(|(given, usual)| given.as_deref().unwrap_or(usual))
    }

    pub(super) fn worth(&self, value: f64) -> f64 {
        self.target.map_or(value, |target| (target - value).abs())
    }

    /// What a value in a table is worth, unless it is no fit reward.
    pub(super) fn reward(&self, value: Option<f64>) -> Result<f64> {
        let Some(value) = value else { return Ok(0.0) };
        ensure!(
            value.abs() <= MAX_VALUE,
            "the reward {value:e} is not finite or too large; write a number, or NA for none"
        );
        let reward = self.worth(value);
        ensure!(
            reward >= 0.0,
            "the reward {value} is negative; write 0 or NA, or give --target if it is a measurement"
        );
        Ok(reward)
    }

    /// An option that would do nothing is a misunderstanding, so it is refused.
    fn allow_only(&self, allowed: &[&str], path: &Path, kind: &str) -> Result<()> {
        let given = [
            ("--row-column", self.row_column.is_some()),
            ("--stop-column", self.stop_column.is_some()),
            ("--reward-column", self.reward_column.is_some()),
            ("--where", !self.filters.is_empty()),
            ("--sum-repeats", self.sum_repeats),
            ("--points", self.points.is_some()),
            ("--target", self.target.is_some()),
        ];
        for (flag, given) in given {
            ensure!(
                !given || allowed.contains(&flag),
                "{} is {kind}, so {flag} does not apply; leave it out",
                path.display()
            );
        }
        Ok(())
    }
}

/// The rewards of a field's stops. Without a field, the file's own rows make one.
pub fn load(path: &Path, field: Option<Field>, options: &Options) -> Result<(Field, Rewards)> {
    ensure!(options.target.is_none_or(|target| target.abs() <= MAX_VALUE), "--target is not a finite number; give one");
    ensure!(
        !has_extension(path, &["pgm", "png", "bmp"]),
        "{} is an image; give the map's YAML file, which says where it lies",
        path.display()
    );
    let (field, values) = if has_extension(path, &["yaml", "yml"]) {
        options.allow_only(&[], path, "a map")?;
        let map = Map::read(path)?;
        let Some(field) = field else { return map.into_field().with_context(|| path.display().to_string()) };
        let values = with_warnings(sample(&field, &map), path);
        (field, values)
    } else if has_extension(path, &["tif", "tiff"]) {
        options.allow_only(&["--target"], path, "a raster")?;
        let (field, sampled) = raster::read(path, field, options)?;
        (field, with_warnings(sampled, path))
    } else if let Some(kind) = options.points {
        options.allow_only(&["--points", "--reward-column", "--where", "--target"], path, "read as points")?;
        at_points(&positions::read_sheet(path)?, field, kind, options)?
    } else {
        table(&positions::read_sheet(path)?, path, field, options)?
    };
    Ok((field, Rewards::new(values)?))
}

fn with_warnings(sampled: Sampled, path: &Path) -> Values {
    for warning in sampled.warnings() {
        log::warn!("{}: {warning}", path.display());
    }
    sampled.values
}

fn at_points(sheet: &Sheet, field: Option<Field>, kind: PointKind, options: &Options) -> Result<(Field, Values)> {
    let columns = Columns::find(sheet, &sheet.top()?, &positions::NAMES);
    let (field, points) = points::read(&columns, field, kind, options)?;
    let values = match kind {
        PointKind::Samples => samples::krige(points, &field, &sheet.origin, options)?,
        PointKind::Plants => points::to_nearest_stops(&points, &field, &sheet.origin)?,
    };
    Ok((field, values))
}

fn table(sheet: &Sheet, path: &Path, field: Option<Field>, options: &Options) -> Result<(Field, Values)> {
    let (top, names) = (sheet.top()?, options.column_names());
    let known = [&names[..], &positions::NAMES].concat();
    let is_header = |record: &Record| {
        // Lines of numbers may be very long, and no header is.
        let words: Vec<_> = record.cells().take(1000).filter(|cell| is_text(cell)).collect();
        known.iter().filter(|name| words.iter().any(|word| is_named(word, name))).count() > 1
    };
    let (names, values) = match plain_table::start(&top) {
        Some(start) if !top.iter().any(is_header) => {
            options.allow_only(&["--target"], path, "a plain table, with no header")?;
            let values = plain_table::read(sheet, start, field.as_ref(), options)?;
            ((1..=values.len()).map(|line| line.to_string()).collect(), values)
        }
        _ => {
            let columns = Columns::find(sheet, &top, &known);
            ensure!(
                options.stop_column.is_some()
                    || columns.optional(&[names[1]])?.is_some()
                    || PositionColumns::find(&columns)?.is_none(),
                "{} has positions and no stop numbers; give --points samples to krige measurements, or --points \
                 plants to add each value to its nearest stop, or else --row-column and --stop-column",
                sheet.origin
            );
            long_table::read(&columns, field.as_ref(), options)?
        }
    };
    let rows = names.into_iter().zip(values.iter().map(Vec::len));
    Ok((field.unwrap_or_else(|| Field::regular("map", Point::origin(), 0.0, 1.0, rows)), values))
}
