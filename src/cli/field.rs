//! `oasp field`

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::{Outcome, field_new};
use crate::field::file::FieldFile;
use crate::field::{Field, check};
use crate::files::write_atomically;
use crate::report::image::ImageFile;
use crate::report::picture::Picture;
use crate::report::text::figure;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make a field of straight, equal rows from a few numbers
    New(field_new::Arguments),
    /// Name rows that cross, repeat or have no stop, and draw the field
    Check(CheckArguments),
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  oasp field check examples/vineyard.yaml --plot field.png")]
pub struct CheckArguments {
    #[arg(value_name = "FIELD.yaml")]
    file: PathBuf,
    /// Draw the field, as .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<ImageFile>,
}

/// Where a new field goes.
#[derive(clap::Args)]
pub struct Destination {
    /// Write the field file here, not to standard output
    #[arg(long, short, value_name = "FIELD.yaml")]
    output: Option<PathBuf>,
    /// Draw the field, as .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<ImageFile>,
}

pub fn run(command: &Command, out: &mut dyn Write) -> Result<Outcome> {
    match command {
        Command::New(arguments) => field_new::run(arguments, out),
        Command::Check(arguments) => check(arguments, out),
    }
}

/// Reads a field for planning. Rows that cross can still be planned, so they get a warning.
pub fn read_and_warn(path: &Path) -> Result<Field> {
    let field = Field::read(path)?;
    if let Some(warning) = check::warning(&field) {
        log::warn!("{}: {warning}", path.display());
    }
    Ok(field)
}

impl Destination {
    pub fn deliver(&self, file: &FieldFile, out: &mut dyn Write) -> Result<Outcome> {
        let field = file.validate("the new field")?;
        draw(self.plot.as_ref(), &field)?;
        match &self.output {
            Some(path) => write_atomically(path, file.to_yaml()?.as_bytes())?,
            None => out.write_all(file.to_yaml()?.as_bytes())?,
        }
        Ok(Outcome::Done)
    }
}

fn check(arguments: &CheckArguments, out: &mut dyn Write) -> Result<Outcome> {
    let (file, origin) = (FieldFile::read(&arguments.file)?, arguments.file.display().to_string());
    let (field, mut problems) = file.validate_leniently(&origin)?;
    let conflicts = check::conflicts(&field).into_iter();
    problems.extend(conflicts.map(|(row, conflict)| format!("{} {conflict}", file.rows[row].label(&origin))));
    draw(arguments.plot.as_ref(), &field)?;
    for problem in &problems {
        writeln!(out, "{problem}")?;
    }
    writeln!(out, "{origin}: {}; problems found: {}", description(&field), problems.len())?;
    Ok(if problems.is_empty() { Outcome::Done } else { Outcome::CheckFailed })
}

fn draw(file: Option<&ImageFile>, field: &Field) -> Result<()> {
    let picture = Picture { title: description(field), field, rewards: None, tours: Vec::new() };
    file.map_or(Ok(()), |file| file.save(&picture.svg()))
}

fn description(field: &Field) -> String {
    let lanes: f64 = field.rows.iter().map(|row| row.lane.length()).sum();
    format!(
        "{} rows, {} stops, {} m of lanes, budget in {}",
        field.rows.len(),
        field.stop_count(),
        figure(lanes),
        field.unit()
    )
}
