//! `oasp compare`

use std::io::Write;

use anyhow::Result;
use oasp_core::network::Situation;
use oasp_core::plan::{Job, NoSingleAccessTour, Problem};
use oasp_core::units::Seconds;
use oasp_io::stopwatch;
use oasp_report::{json, text};
use oasp_solver::{Algorithm, SolveError};
use serde_json::Value;

use crate::arguments::{Budget, Inputs};
use crate::must_visits;
use crate::outcome::Outcome;
use crate::plan::{hinting_clock, plan_in_full, search, seconds};
use crate::watch::{self, Watch};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  oasp compare examples/orchard.csv --budget 30%")]
pub struct Arguments {
    #[command(flatten)]
    inputs: Inputs,
    /// What the robot may spend, in metres (Wh if the field prices energy), a share of a full visit (20%), or a time (45min)
    #[arg(long, allow_hyphen_values = true)]
    budget: Budget,
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help = watch::time_limit_help())]
    time_limit: Option<Seconds>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    /// A table to read
    #[default]
    Text,
    /// A list of plans, each as `oasp plan` prints it
    Json,
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Result<Outcome> {
    let (field, rewards) = arguments.inputs.load()?;
    let field = Budget::price(&[arguments.budget], field)?;
    let job = Job { site: &field, tasks: &rewards, situation: &Situation::default() };
    let (watch, began) = (Watch::new(&field), stopwatch::seconds());
    let problem = Problem::new(job)?;
    must_visits::ensure_in_reach(&problem, &field)?;
    let budget = arguments.budget.amount(&problem);
    let problem = problem.prepared_in(stopwatch::seconds() - began).observed_by(&watch);
    let time_limit = watch::time_limit(arguments.time_limit, &field);
    let (mut plans, clock) = (Vec::new(), hinting_clock(time_limit));
    let mut no_tour = None;
    for &algorithm in Algorithm::ALL {
        match plan_in_full(&problem, budget, search(algorithm, time_limit, &clock), &watch, &field)
        {
            Err(error)
                if matches!(error.downcast_ref(), Some(SolveError::TableTooLarge { .. })) =>
            {
                log::warn!("left out: {error}");
            }
            Err(error) => no_tour = Some(error.downcast::<NoSingleAccessTour>()?),
            Ok(plan) => plans.push(plan),
        }
    }
    if let Some(cause) = no_tour {
        log::warn!("the published algorithms are left out: {cause}");
    } else if problem.priced_comb().is_none() {
        log::warn!("all but optimal plan only the single-access part of this field");
    }
    match arguments.format {
        Format::Text => {
            writeln!(out, "Budget {} {}\n", budget, field.unit())?;
            text::comparison(out, &plans, &field)?;
        }
        Format::Json => writeln!(
            out,
            "{}",
            plans.iter().map(|plan| json::plan(plan, &field)).collect::<Value>()
        )?,
    }
    Ok(Outcome::Done)
}
