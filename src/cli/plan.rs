//! `oasp plan`

use std::cell::Cell;
use std::io::Write;

use anyhow::{Result, anyhow};
use oasp_core::network::Situation;
use oasp_core::path::Detail;
use oasp_core::plan::{Job, Plan, Problem, Search, TeamPlan};
use oasp_core::site::Site;
use oasp_core::units::{Cost, Seconds};
use oasp_io::stopwatch;
use oasp_report::image::ImageFile;
use oasp_report::picture::Picture;
use oasp_report::{geojson, json, tables, text};
use oasp_solver::{Algorithm, AlgorithmChoice};
use serde_json::Value;

use crate::arguments::{Budget, Inputs};
use crate::console::Console;
use crate::must_visits;
use crate::outcome::Outcome;
use crate::plan_team::TeamArguments;
use crate::watch::{self, Watch};

const LONG_SEARCH: Seconds = Seconds(5.0);

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    inputs: Inputs,
    /// What the robot may spend, in metres (Wh if the field prices energy), a share of a full visit (20%),
    /// or a time (45min). Give it once for each robot to plan for several
    #[arg(long, required = true, allow_hyphen_values = true)]
    budget: Vec<Budget>,
    #[arg(long, value_name = "NAME", default_value_t, help = algorithm_help())]
    algorithm: AlgorithmChoice,
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help = watch::time_limit_help())]
    time_limit: Option<Seconds>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// With --format csv: waypoints at corners only, not at every vertex
    #[arg(long)]
    corners: bool,
    /// Draw the plan, as .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<ImageFile>,
    #[command(flatten)]
    team: TeamArguments,
}

const EXAMPLES: &str = "\
Examples:
  oasp plan examples/orchard.csv --budget 30% --plot plan.png
  oasp plan examples/published.csv --budget 16 --algorithm opt_sa --format json
  oasp plan examples/vineyard.csv --field examples/vineyard.yaml --budget 60 --format tasks
  oasp plan examples/orchard.csv --budget 200 --charges all
  oasp plan examples/vineyard.csv --field examples/vineyard.yaml --budget 60 --budget 40 --robot-fields robots";

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    /// A summary to read
    #[default]
    Text,
    /// The figures, each row's depth, and the walk
    Json,
    /// The waypoints
    Csv,
    /// The stops to serve, as CSV
    Tasks,
    /// The tour and its stops for a GIS; needs a field with a datum
    Geojson,
}

fn algorithm_help() -> String {
    let [on_combs, on_others] = [true, false].map(|is_comb| AlgorithmChoice::Auto.resolve(is_comb));
    format!(
        "One of {}; auto is {on_combs} on a single-access field, and {on_others} on any other",
        AlgorithmChoice::all_names()
    )
}

pub fn seconds(text: &str) -> Result<Seconds, &'static str> {
    text.parse()
        .ok()
        .filter(|seconds: &f64| *seconds >= 0.0)
        .map(Seconds)
        .ok_or("give a number of seconds, such as 0.5")
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Result<Outcome> {
    let is_team = arguments.team.is_wanted(arguments.budget.len())?;
    let (site, rewards) = arguments.inputs.load()?;
    let site = Budget::price(&arguments.budget, site)?;
    let job = Job { site: &site, tasks: &rewards, situation: &Situation::default() };
    let (watch, began) = (Watch::new(&site), stopwatch::seconds());
    let problem = if is_team { Problem::for_team(job)? } else { Problem::new(job)? };
    must_visits::ensure_in_reach(&problem, &site)?;
    let budgets: Vec<Cost> =
        arguments.budget.iter().map(|budget| budget.amount(&problem)).collect();
    let problem = problem.prepared_in(stopwatch::seconds() - began).observed_by(&watch);
    let algorithm = job.algorithm(arguments.algorithm);
    let time_limit = watch::time_limit(arguments.time_limit, &site);
    let clock = hinting_clock(time_limit);
    let search = search(algorithm, time_limit, &clock);
    if is_team {
        if arguments.algorithm != AlgorithmChoice::Auto && algorithm != Algorithm::Optimal {
            log::warn!(
                "--algorithm {algorithm} has no effect: several tours are always planned on `optimal`"
            );
        }
        let member = if budgets.len() > 1 { "Robot" } else { "Charge" };
        let team = watch.during(|| problem.plan_team(&arguments.team.crew(budgets), search))?;
        arguments.team.write_robot_fields(arguments.inputs.field_path(), &site, &team)?;
        report(arguments, job, &team.whole, Some((&team, member)), out)?;
    } else {
        let plan = plan_in_full(&problem, budgets[0], search, &watch, &site)?;
        if let Some(restriction) = problem.restriction(algorithm) {
            log::warn!("{restriction}");
        }
        report(arguments, job, &plan, None, out)?;
    }
    Ok(Outcome::Done)
}

/// Without a limit the search still reads the clock, so that [`hinting_clock`] can speak up.
pub fn search(
    algorithm: Algorithm,
    time_limit: Option<Seconds>,
    clock: &dyn Fn() -> Seconds,
) -> Search<'_> {
    Search { algorithm, time_limit: time_limit.or(Some(Seconds::INFINITY)), clock }
}

/// The real clock. If a search without a limit goes on for long, it says so once.
pub fn hinting_clock(time_limit: Option<Seconds>) -> impl Fn() -> Seconds {
    let hint_at =
        Cell::new(time_limit.map_or(stopwatch::seconds() + LONG_SEARCH, |_| Seconds::INFINITY));
    move || {
        let now = stopwatch::seconds();
        if now > hint_at.get() {
            hint_at.set(Seconds::INFINITY);
            log::info!(
                "note: this search is a long one; with --time-limit SECONDS, `optimal` settles for its best tour so far"
            );
        }
        now
    }
}

/// A plan with every must-visit stop. A person at the command can raise the budget, so they are
/// told and get no plan that breaks their word.
pub fn plan_in_full(
    problem: &Problem,
    budget: Cost,
    search: Search,
    watch: &Watch,
    site: &Site,
) -> Result<Plan> {
    let refusal = |needed: Cost| {
        if needed == Cost::INFINITY {
            return anyhow!(
                "found no tour that serves all must-visit stops; raise --budget or drop some from \
                 `must_visit`"
            );
        }
        let (missing, Cost(needed), unit) = (needed - budget, needed, site.unit());
        anyhow!(
            "the must-visit stops need {needed} {unit}, so {missing} {unit} are missing; raise \
             --budget or drop some from `must_visit`"
        )
    };
    if let Some(needed) = problem.must_visit_cost_above(budget) {
        return Err(refusal(needed));
    }
    let plan = match search.algorithm {
        Algorithm::Optimal => watch.during(|| problem.plan(budget, search))?,
        // These run to their end, so Ctrl-C has to end the process.
        _ => problem.plan(budget, search)?,
    };
    if plan.shortfall.is_some() { Err(refusal((budget + plan.missing()).tidy())) } else { Ok(plan) }
}

/// With a team, `plan` is the whole of it, and the text is what each tour belongs to.
fn report(
    arguments: &Arguments,
    job: Job,
    plan: &Plan,
    team: Option<(&TeamPlan, &str)>,
    out: &mut dyn Write,
) -> Result<()> {
    let site = job.site;
    if let Some(note) = plan.note(site) {
        log::info!("note: {note}");
    }
    let walks = team
        .map_or(vec![&plan.walk], |(team, _)| team.tours.iter().map(|tour| &tour.walk).collect());
    if let Some(file) = &arguments.plot {
        let label = |number: usize| {
            team.map_or("tour".to_owned(), |(_, member)| {
                format!("{} {number}", member.to_lowercase())
            })
        };
        let tours = (1..).map(label).zip(walks.iter().copied()).collect();
        file.save(
            &Picture { title: plan.headline(site), site, tasks: Some(job.tasks), tours }.svg(),
        )?;
    }
    let detail = if arguments.corners { Detail::Corners } else { Detail::EveryVertex };
    match (arguments.format, team) {
        (Format::Text, None) => text::plan(out, plan, site)?,
        (Format::Text, Some((team, member))) => text::team(out, team, member, site)?,
        (Format::Json, None) => writeln!(out, "{}", Value::from(json::plan(plan, site)))?,
        (Format::Json, Some((team, _))) => {
            writeln!(out, "{}", Value::from(json::team(team, site)))?;
        }
        (Format::Csv, _) => tables::waypoints(out, &walks, site, detail)?,
        (Format::Tasks, _) => tables::tasks(out, &walks, site)?,
        (Format::Geojson, _) => geojson::tours(out, &walks, site, &Console)?,
    }
    Ok(())
}
