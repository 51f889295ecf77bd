//! `oasp field`

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use oasp_io::field::route_graph;

use crate::arguments::read_field;
use crate::console::save_or_print;
use crate::field_output::description;
use crate::{field_check, field_import, field_new};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make a field of straight, equal rows from a few numbers
    New(field_new::Arguments),
    /// Make a field from a survey of plants or row lines, or from a graph of nodes and edges
    Import(Box<field_import::Arguments>),
    /// Draw a field, and list the rows that cross, repeat, have no stop, cannot be reached or left, or run into an obstacle
    Check(field_check::Arguments),
    /// Write a field as a Nav2 route graph
    Export(ExportArguments),
}

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  oasp field export examples/vineyard.yaml --output graph.geojson"
)]
pub struct ExportArguments {
    #[arg(value_name = "FIELD.yaml")]
    file: PathBuf,
    /// Write the graph here, not to standard output
    #[arg(long, short, value_name = "GRAPH.geojson")]
    output: Option<PathBuf>,
}

pub fn run(command: &Command, out: &mut dyn Write) -> Result<()> {
    match command {
        Command::New(arguments) => field_new::run(arguments, out),
        Command::Import(arguments) => field_import::run(arguments, out),
        Command::Check(arguments) => field_check::run(arguments, out),
        Command::Export(arguments) => export(arguments, out),
    }
}

fn export(arguments: &ExportArguments, out: &mut dyn Write) -> Result<()> {
    let field = read_field(&arguments.file)?;
    let graph = route_graph::export(&field)?;
    log::info!("note: read {}: {}", arguments.file.display(), description(&field));
    if field.rows().iter().any(|row| row.rules.through_only) || field.network.steering().is_some() {
        log::warn!(
            "a route graph cannot say where the robot may not turn, so `through_only` and `turning_radius` are left out"
        );
    }
    save_or_print(arguments.output.as_deref(), &graph, out)
}
