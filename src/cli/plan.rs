//! `oasp plan`

use std::io::Write;

use anyhow::{Result, bail};

use super::Outcome;
use super::budget::Budget;
use super::inputs::Inputs;
use crate::field::Field;
use crate::plan::{Job, Plan, Priced, Search, Situation};
use crate::report::image::ImageFile;
use crate::report::picture::Picture;
use crate::report::{geojson, json, tables, text};
use crate::route::Detail;
use crate::solver::Algorithm;
use crate::stopwatch;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    inputs: Inputs,
    /// What the robot may spend, in metres (Wh if the field prices energy), or a share of a full visit: 20%
    #[arg(long, allow_hyphen_values = true)]
    budget: Budget,
    #[arg(long, value_name = "NAME", default_value_t, help = algorithm_help())]
    algorithm: Algorithm,
    /// Stop the search of `optimal` after this long, with its best tour so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<f64>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// With --format csv: waypoints at corners only, not at every vertex
    #[arg(long)]
    corners: bool,
    /// Draw the plan, as .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<ImageFile>,
}

const EXAMPLES: &str = "\
Examples:
  oasp plan examples/orchard.csv --budget 30% --plot plan.png
  oasp plan examples/published.csv --budget 16 --algorithm opt_sa --format json
  oasp plan examples/vineyard.csv --field examples/vineyard.yaml --budget 60 --format tasks";

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    /// A summary to read
    #[default]
    Text,
    /// The figures and each row's depth
    Json,
    /// The waypoints
    Csv,
    /// The stops to serve, as CSV
    Tasks,
    /// The tour and its stops for a GIS; needs a field with a datum
    Geojson,
}

pub fn algorithm_help() -> String {
    format!("One of {}", Algorithm::ALL.iter().map(|algorithm| algorithm.name()).collect::<Vec<_>>().join(", "))
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|seconds: &f64| *seconds >= 0.0).ok_or("give a number of seconds, such as 0.5")
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Result<Outcome> {
    let (field, rewards) = arguments.inputs.load()?;
    let job = Job { field: &field, rewards: &rewards, situation: &Situation::default() };
    let priced = job.priced()?;
    let budget = arguments.budget.amount(&priced);
    ensure_demands_fit(&priced, budget, &field)?;
    let search =
        Search { algorithm: arguments.algorithm, time_limit_s: arguments.time_limit, clock: &stopwatch::seconds };
    let plan = job.plan_on(&priced, budget, search)?;
    if let Some(note) = plan.note(&field) {
        log::info!("note: {note}");
    }
    if let Some(file) = &arguments.plot {
        let tours = vec![("tour".to_owned(), &plan.route)];
        file.save(
            &Picture { title: text::headline(&plan, &field), field: &field, rewards: Some(&rewards), tours }.svg(),
        )?;
    }
    print(arguments, &plan, &field, out)?;
    Ok(Outcome::Done)
}

/// A person at the command can raise the budget, so they are told and get no plan that breaks their word.
pub fn ensure_demands_fit(priced: &Priced, budget: f64, field: &Field) -> Result<()> {
    if priced.budget_units(budget) < priced.graph.least_cost() {
        let (needed, unit) = (priced.cost(priced.graph.least_cost()), field.unit());
        bail!(
            "the must-visit stops need {needed} {unit}, so {} {unit} are missing; raise --budget or drop some from `must_visit`",
            text::figure(needed - budget)
        );
    }
    Ok(())
}

fn print(arguments: &Arguments, plan: &Plan, field: &Field, out: &mut dyn Write) -> std::io::Result<()> {
    let detail = if arguments.corners { Detail::Corners } else { Detail::EveryVertex };
    match arguments.format {
        Format::Text => text::plan(out, plan, field),
        Format::Json => writeln!(out, "{}", serde_json::Value::from(json::plan(plan, field))),
        Format::Csv => tables::waypoints(out, &[&plan.route], field, detail),
        Format::Geojson => geojson::tours(out, &[&plan.route], field),
        Format::Tasks => tables::tasks(out, &[&plan.route], field),
    }
}
