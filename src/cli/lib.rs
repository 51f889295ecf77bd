//! The `oasp` command. Each subcommand reads its files, calls the library and prints.

pub mod arguments;
mod compare;
pub mod console;
mod curve;
mod experiment;
mod field;
mod field_check;
mod field_import;
mod field_new;
mod field_output;
mod generate;
mod must_visits;
mod outcome;
mod plan;
mod plan_team;
#[cfg(test)]
mod reference;
mod replay;
mod watch;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use oasp_io::files::printable_lines;
use outcome::{CheckFailed, excuse_gone_reader, is_reader_gone};

/// Chooses which rows a robot enters, and how deep, to earn the most on one battery charge.
#[derive(Parser)]
#[command(name = "oasp", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  oasp plan examples/orchard.csv --budget 30% --plot plan.png
  oasp compare examples/orchard.csv --budget 30%
  oasp field new --rows 12 --length 60 --row-spacing 3 --stop-spacing 1.5 --output field.yaml

Exit status: 0 on success, 1 when a check fails, 2 for bad input or usage.";

#[derive(Subcommand)]
enum Command {
    /// Plan a tour, or the tours of several charges or robots
    Plan(plan::Arguments),
    /// Run every algorithm on one field, side by side
    Compare(compare::Arguments),
    /// Show the best reward at every budget, and what a share of it costs
    Curve(curve::Arguments),
    /// Make a seeded field of rewards
    Generate(generate::Arguments),
    /// Rerun the published experiments
    Experiment(experiment::Arguments),
    /// Make, import, check, draw or export a field file
    #[command(subcommand)]
    Field(field::Command),
    /// Run a rosbag through the planner, or check it against a baseline
    Replay(replay::Arguments),
}

/// Runs the command on the process's arguments.
pub fn main() -> ExitCode {
    let command = Arguments::parse().command;
    env_logger::Builder::from_env(env_logger::Env::new().filter_or("OASP_LOG", "error,oasp=info"))
        .format(|out, record| {
            let text = printable_lines(&record.args().to_string());
            match record.level() {
                log::Level::Warn => writeln!(out, "warning: {text}"),
                log::Level::Error => writeln!(out, "error: {text}"),
                _ => writeln!(out, "{text}"),
            }
        })
        .init();
    let out = &mut BufWriter::new(io::stdout().lock());
    let outcome = match command {
        Command::Plan(arguments) => plan::run(&arguments, out),
        Command::Compare(arguments) => compare::run(&arguments, out),
        Command::Curve(arguments) => curve::run(&arguments, out),
        Command::Generate(arguments) => generate::run(&arguments, out),
        Command::Experiment(arguments) => experiment::run(&arguments, out),
        Command::Field(command) => field::run(&command, out),
        Command::Replay(arguments) => replay::run(&arguments, out),
    };
    let flushed = out.flush().or_else(excuse_gone_reader);
    match outcome.and_then(|()| Ok(flushed?)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if error.is::<CheckFailed>() => ExitCode::from(1),
        Err(error) if error.downcast_ref().is_some_and(is_reader_gone) => ExitCode::SUCCESS,
        Err(error) => {
            log::error!("{error:#}");
            ExitCode::from(2)
        }
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn no_subcommand_has_options_that_clash() {
        super::Arguments::command().debug_assert();
    }
}
