//! `oasp generate`

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use oasp_core::site::{MAX_ROWS, MAX_STOPS};
use oasp_io::field::file::{FieldFile, Position, RowEntry};
use oasp_io::files::write_atomically;
use oasp_solver::experiment::generate::{self, Draws, Kind};

use crate::arguments::values::number_in;
use crate::console::save_or_print;

const DEFAULT_THETA: f64 = 0.9;
/// A field file lists each uneven stop, and must stay small enough to be read again.
const MAX_UNEVEN_STOPS: usize = 5_000_000;

#[derive(clap::Args)]
#[command(after_help = format!(
    "{EXAMPLES}\n\nA field has at most {MAX_ROWS} rows and {MAX_STOPS} stops, or {MAX_UNEVEN_STOPS} with --uneven-field."
))]
pub struct Arguments {
    #[arg(value_enum)]
    kind: KindName,
    /// The number of rows
    #[arg(long, default_value_t = 100)]
    rows: usize,
    /// The number of stops in each row
    #[arg(long, default_value_t = 49)]
    stops: usize,
    /// The same seed gives the same field on any machine
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[arg(long, value_parser = theta, allow_hyphen_values = true, help = format!(
        "For zipf: 0 makes all rewards equally likely, and more makes large ones rarer [default: {DEFAULT_THETA}]"
    ))]
    theta: Option<f64>,
    /// For zipf and sparse: one draw for each block of 5 x 5 stops
    #[arg(long)]
    clustered: bool,
    /// Write the table of rewards here, not to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also write a field file with unequal costs: stops 1 to 2 m apart, and rows 2.5 to 3.5 m
    #[arg(long, value_name = "FIELD.yaml")]
    uneven_field: Option<PathBuf>,
}

const EXAMPLES: &str = "\
Examples:
  oasp generate zipf --theta 1.8 --clustered --seed 7 --output rewards.csv
  oasp generate zones --rows 274 --stops 213 --output zones.csv --uneven-field field.yaml";

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum KindName {
    /// Rewards from 0 to 99, small ones most often, as in the publication
    Zipf,
    /// The distance of a smooth moisture map from its target
    Smooth,
    /// Picks at one stop in fifty
    Sparse,
    /// Four flat zones
    Zones,
    /// Every stop is worth 1
    Equal,
}

fn theta(text: &str) -> Result<f64> {
    number_in(text, 0.0..=20.0).context("give a number from 0 to 20, such as 0.9")
}

impl Arguments {
    fn kind(&self) -> Result<Kind> {
        ensure!(
            self.theta.is_none() || self.kind == KindName::Zipf,
            "--theta applies only to zipf fields; leave it out"
        );
        ensure!(
            !self.clustered || matches!(self.kind, KindName::Zipf | KindName::Sparse),
            "--clustered applies only to zipf and sparse fields; leave it out"
        );
        let draws = if self.clustered { Draws::Clustered } else { Draws::Independent };
        Ok(match self.kind {
            KindName::Zipf => Kind::Zipf { theta: self.theta.unwrap_or(DEFAULT_THETA), draws },
            KindName::Smooth => Kind::Smooth,
            KindName::Sparse => Kind::Sparse { draws },
            KindName::Zones => Kind::Zones,
            KindName::Equal => Kind::Equal,
        })
    }

    fn uneven_field(&self) -> FieldFile {
        let at = |x_mm: u64, y_mm: u64| Position::flat(x_mm as f64 / 1e3, y_mm as f64 / 1e3);
        let rows = generate::uneven_rows(self.rows, self.stops, self.seed).zip(1_usize..).map(
            |(row, number)| RowEntry {
                name: number.to_string(),
                entrance: at(0, row.entrance_mm),
                stops: Some(
                    row.stops_mm.iter().map(|&stop_mm| at(stop_mm, row.entrance_mm)).collect(),
                ),
                ..RowEntry::default()
            },
        );
        FieldFile {
            frame: "map".to_owned(),
            dock: at(0, 0),
            rows: rows.collect(),
            ..FieldFile::default()
        }
    }
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Result<()> {
    let &Arguments { rows, stops, seed, .. } = arguments;
    let most = if arguments.uneven_field.is_some() { MAX_UNEVEN_STOPS } else { MAX_STOPS };
    ensure!((1..=MAX_ROWS).contains(&rows), "--rows is {rows}; give 1 to {MAX_ROWS}");
    ensure!(
        (1..=most / rows).contains(&stops),
        "--stops is {stops}; give 1 to {}, since {rows} rows may hold {most} stops in all",
        most / rows
    );
    ensure!(
        arguments.output.is_none() || arguments.output != arguments.uneven_field,
        "--output and --uneven-field name the same file; give each its own"
    );
    let line = |row: &Vec<u64>| row.iter().map(u64::to_string).collect::<Vec<_>>().join(",") + "\n";
    let table: String =
        generate::rewards(arguments.kind()?, rows, stops, seed).iter().map(line).collect();
    if let Some(path) = &arguments.uneven_field {
        write_atomically(path, arguments.uneven_field().to_yaml()?.as_bytes())?;
    }
    save_or_print(arguments.output.as_deref(), &table, out)
}
