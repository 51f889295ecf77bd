//! The options that say how to read a file of rewards.

use anyhow::{Result, ensure};

use super::location::LocationPattern;
use crate::files::columns::is_in;
use crate::files::{Input, refuse_options};
use crate::gis::Selection;

/// Larger values count as not finite. Sums of their squares still are.
pub(super) const MAX_VALUE: f64 = 1e100;

/// The options that make each record a task of its own.
pub(super) const OF_TASKS: &str = "--load-column --work-column --side-column --keep-column";

/// How to read a file of rewards.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "clap", derive(clap::Args), group(skip))]
#[allow(clippy::struct_excessive_bools, reason = "each is a flag of the command")]
pub struct Options {
    /// The column of a long table that names the row; without a header, its number [default: row]
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME"))]
    pub row_column: Option<String>,
    /// The column that numbers the stop, from the row's entrance [default: stop]
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME"))]
    pub stop_column: Option<String>,
    /// The column that holds the reward or the measured value [default: reward]
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME"))]
    pub reward_column: Option<String>,
    /// The column that holds what a task takes from the tank or puts into the cart. With this or the next three options, each line, point or zone's plant is a task of its own
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME"))]
    pub load_column: Option<String>,
    /// The column that holds a task's seconds, in place of the field's time for each task
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME"))]
    pub work_column: Option<String>,
    /// The column that says left or right, looking into the row from its entrance
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME"))]
    pub side_column: Option<String>,
    /// A column to carry to each task's output, such as an order number. May be repeated
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME"))]
    pub keep_column: Vec<String>,
    /// The column that holds both row and stop, in codes such as A-12-3. Without --location-pattern, it holds the names of a graph's nodes
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME", conflicts_with_all = ["row_column", "stop_column"]))]
    pub location_column: Option<String>,
    /// How those codes are made, such as '{row}-{stop}-{level}', or '{row:2}{stop:3}' for fixed widths
    #[cfg_attr(feature = "clap", arg(long, value_name = "PATTERN", requires = "location_column"))]
    pub location_pattern: Option<LocationPattern>,
    /// The number of each row's first stop in a long table [default: 1]
    #[cfg_attr(feature = "clap", arg(long, value_name = "N"))]
    pub first_stop: Option<usize>,
    /// Odd and even bays face each other across the aisle: bays 1 and 2 are at stop 1
    #[cfg_attr(feature = "clap", arg(long))]
    pub facing_bays: bool,
    /// Whether a table counts stops from the entrance, or has the survey's numbers of plants [default: what its heading says]
    #[cfg_attr(feature = "clap", arg(long, ignore_case = true, value_name = "KIND"))]
    pub numbers_are: Option<NumbersAre>,
    /// Add up the lines of a long table that name the same stop, as in an order list
    #[cfg_attr(feature = "clap", arg(long))]
    pub sum_repeats: bool,
    /// Each line is worth 1, and repeats add up
    #[cfg_attr(feature = "clap", arg(long, conflicts_with_all = ["reward_column", "target", "no_data"]))]
    pub count_lines: bool,
    /// Which edges of a matrix hold labels, and not values [default: what the cells show]
    #[cfg_attr(feature = "clap", arg(long, ignore_case = true, value_name = "EDGES"))]
    pub labels: Option<Labels>,
    /// Whether each row of the field is a line or a column of the matrix [default: what the labels show, or else lines]
    #[cfg_attr(feature = "clap", arg(long, ignore_case = true, value_name = "KIND"))]
    pub rows_are: Option<RowsAre>,
    #[cfg_attr(feature = "clap", command(flatten))]
    pub selection: Selection,
    /// The file has positions, and no rows and stops. This says what its values are
    #[cfg_attr(feature = "clap", arg(long, ignore_case = true, value_name = "KIND"))]
    pub points: Option<PointKind>,
    /// The band of a raster, from 1
    #[cfg_attr(feature = "clap", arg(long, value_name = "N"))]
    pub band: Option<usize>,
    /// Treat a map's occupied cells as work that is worth 100 each, and not as walls
    #[cfg_attr(feature = "clap", arg(long))]
    pub reward_occupied: bool,
    /// A value that means "not measured", such as -9999. May be repeated. Give nan if the file has no such value
    #[cfg_attr(feature = "clap", arg(long, value_name = "VALUE", allow_hyphen_values = true))]
    pub no_data: Vec<f64>,
    /// The values are measurements, and the reward is their distance from T
    #[cfg_attr(feature = "clap", arg(long, value_name = "T", allow_hyphen_values = true))]
    pub target: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
pub enum PointKind {
    /// Measurements, as from probes or a yield log: every stop gets a value by kriging
    Samples,
    /// Single plants or picks: each adds its reward to the nearest stop
    Plants,
    /// Polygons, as in a prescription map: each stop inside one earns its value
    Zones,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
pub enum Labels {
    None,
    /// The first line
    Top,
    /// The first column
    Left,
    Both,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
pub enum RowsAre {
    Lines,
    Columns,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
pub enum NumbersAre {
    Stops,
    Plants,
}

impl Options {
    /// The names of the row, stop and reward columns.
    pub(super) fn column_names(&self) -> [&str; 3] {
        [(&self.row_column, "row"), (&self.stop_column, "stop"), (&self.reward_column, "reward")]
            .map(|(given, usual)| given.as_deref().unwrap_or(usual))
    }

    /// Whether each record is a task of its own, and not a part of its stop's sum.
    pub fn lists_tasks(&self) -> bool {
        self.task_column_names().next().is_some()
    }

    pub(super) fn task_column_names(&self) -> impl Iterator<Item = &String> {
        let single = [&self.load_column, &self.work_column, &self.side_column];
        single.into_iter().flatten().chain(&self.keep_column)
    }

    pub(super) fn worth(&self, value: f64) -> f64 {
        self.target.map_or(value, |target| (target - value).abs())
    }

    /// What a value in a table is worth, unless it is no fit reward.
    pub(super) fn reward(&self, value: Option<f64>) -> Result<f64> {
        let Some(value) = value.filter(|value| !value.is_nan()) else { return Ok(0.0) };
        ensure!(
            value.abs() <= MAX_VALUE,
            "the reward {value:e} is not finite or too large; write a number, or NA for none"
        );
        let reward = self.worth(value);
        ensure!(
            reward >= 0.0,
            "the reward {value} is negative; give --no-data {value} if it marks a missing value, or --target if it is a measurement"
        );
        Ok(reward)
    }

    /// Refuses all other options. Spaces separate those `allowed`.
    pub(super) fn allow_only(&self, allowed: &str, input: &Input, kind: &str) -> Result<()> {
        let [header, decimal_mark, hidden_rows] = self.selection.table.flags();
        let given = [
            ("--row-column", self.row_column.is_some()),
            ("--stop-column", self.stop_column.is_some()),
            ("--reward-column", self.reward_column.is_some()),
            ("--load-column", self.load_column.is_some()),
            ("--work-column", self.work_column.is_some()),
            ("--side-column", self.side_column.is_some()),
            ("--keep-column", !self.keep_column.is_empty()),
            ("--location-column", self.location_column.is_some()),
            ("--first-stop", self.first_stop.is_some()),
            ("--count-lines", self.count_lines),
            ("--labels", self.labels.is_some()),
            ("--rows-are", self.rows_are.is_some()),
            ("--where", !self.selection.filters.is_empty()),
            ("--sheet", self.selection.table.sheet.is_some()),
            header,
            decimal_mark,
            hidden_rows,
            ("--facing-bays", self.facing_bays),
            ("--numbers-are", self.numbers_are.is_some()),
            ("--reward-occupied", self.reward_occupied),
            ("--crs", self.selection.crs.is_some()),
            ("--band", self.band.is_some()),
            ("--no-data", !self.no_data.is_empty()),
            ("--sum-repeats", self.sum_repeats),
            ("--points", self.points.is_some()),
            ("--target", self.target.is_some()),
        ];
        let unused = given.map(|(flag, is_given)| (flag, is_given && !is_in(allowed, flag)));
        refuse_options(&unused, &format!("{input} is {kind}"))
    }
}
