//! `oasp compare`

use std::io::Write;

use anyhow::Result;
use oasp_core::network::Situation;
use oasp_core::plan::{Budget, Problem, SolveError, Vehicle, budgets};
use oasp_report::schedule::Schedule;
use oasp_report::{json, text};
use oasp_solver::Algorithm;
use oasp_solver::SolveError::TableTooLarge;

use crate::arguments::Inputs;
use crate::plan::note_pricing;
use crate::watch::{TimeLimit, Watch};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  oasp compare examples/orchard.csv --budget 30%")]
pub struct Arguments {
    #[command(flatten)]
    inputs: Inputs,
    /// What the robot may spend, in metres (Wh if the field prices energy), a share of a full visit (20%), or a time (45min)
    #[arg(long, allow_hyphen_values = true)]
    budget: Budget,
    #[command(flatten)]
    time_limit: TimeLimit,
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

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Result<()> {
    let (site, tasks) = arguments.inputs.load()?;
    let problem =
        |site, budget| Problem::new(site, &tasks, vec![Vehicle::new(budget)], Situation::default());
    let asked = problem(&site, arguments.budget)?;
    // A share is worked out once for all.
    let (site, budget) = (asked.site(), budgets(&asked)?[0]);
    let (problem, watch) = (problem(site, Budget::Amount(budget))?, Watch::new());
    note_pricing(site, &tasks);

    let (mut plans, mut no_tour) = (Vec::new(), None);
    for &algorithm in Algorithm::ALL {
        match watch.solve(&problem, algorithm.into(), &arguments.time_limit) {
            Ok(plan) => plans.push(plan),
            Err(error) => match error.downcast()? {
                SolveError::Solver(cause @ TableTooLarge { .. }) => log::warn!("left out: {cause}"),
                SolveError::NoPublishedTour(_, cause) => no_tour = Some(cause.to_string()),
                SolveError::NotPublished(_, what) => {
                    no_tour = Some(format!("they cannot plan {what}"));
                }
                other => return Err(other.into()),
            },
        }
    }
    if let Some(cause) = no_tour {
        log::warn!("the published algorithms are left out: {cause}");
    } else if plans.iter().any(|plan| !plan.warnings.is_empty()) {
        log::warn!(
            "the published algorithms plan only the rows on the dock's headland; `optimal` plans all rows"
        );
    }
    match arguments.format {
        Format::Text => {
            writeln!(out, "Budget {budget} {}\n", site.unit())?;
            text::comparison(out, &plans, site)?;
        }
        Format::Json => {
            let vehicles = [Vehicle::new(arguments.budget)];
            let keys = |plan| json::scheduled(&Schedule::new(plan, site, &tasks, &vehicles));
            json::write(out, &plans.iter().map(keys).collect())?;
        }
    }
    Ok(())
}
