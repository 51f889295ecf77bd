//! `oasp plan`

use std::io::Write;

use anyhow::Result;
use oasp_core::network::{Situation, Timing};
use oasp_core::path::Detail;
use oasp_core::plan::{Budget, Plan, Problem};
use oasp_core::site::Site;
use oasp_core::tasks::Tasks;
use oasp_report::image::ImageFile;
use oasp_report::picture::Picture;
use oasp_report::{geojson, json, tables, text};
use oasp_solver::AlgorithmChoice;
use serde_json::Value;

use crate::arguments::Inputs;
use crate::console::Console;
use crate::plan_team::TeamArguments;
use crate::watch::{TimeLimit, Watch};

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    inputs: Inputs,
    /// What the robot may spend, in metres (Wh if the field prices energy), a share of a full visit (20%),
    /// or a time (45min), on each charge. Give it once for each robot to plan for several
    #[arg(long, required_unless_present = "shift", allow_hyphen_values = true)]
    budget: Vec<Budget>,
    #[arg(long, value_name = "NAME", default_value_t, help = algorithm_help())]
    algorithm: AlgorithmChoice,
    #[command(flatten)]
    time_limit: TimeLimit,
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
    let [without, with] = [false, true].map(|has_file| AlgorithmChoice::Auto.resolve(has_file));
    format!(
        "One of {}; auto is {with} with --field, and {without} without",
        AlgorithmChoice::all_names()
    )
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Result<()> {
    let vehicles = arguments.team.vehicles(&arguments.budget)?;
    let (site, tasks) = arguments.inputs.load()?;
    let problem = Problem::new(&site, &tasks, vehicles, Situation::default())?;
    note_pricing(problem.site());
    let plan = Watch::new().solve(&problem, arguments.algorithm, &arguments.time_limit)?;
    arguments.team.write_robot_fields(arguments.inputs.field_path(), &site, &plan)?;
    report(arguments, problem.site(), &tasks, &plan, out)
}

pub fn note_pricing(site: &Site) {
    if site.in_minutes {
        let Timing { speed_m_per_s, work_s, .. } = site.timing;
        log::info!(
            "note: time is priced by the field's `timing`, at {speed_m_per_s} m/s and {work_s} s a \
             stop, and the battery is not counted"
        );
    }
}

fn report(
    arguments: &Arguments,
    site: &Site,
    tasks: &Tasks,
    plan: &Plan,
    out: &mut dyn Write,
) -> Result<()> {
    for warning in &plan.warnings {
        log::warn!("{warning}");
    }
    if let Some(note) = plan.note(site) {
        log::info!("note: {note}");
    }
    let walks: Vec<_> = plan.tours().iter().map(|tour| &tour.walk).collect();
    let member = if plan.days().count() > 1 { "Robot" } else { "Charge" };
    if let Some(file) = &arguments.plot {
        let label = |number: usize| match plan.parts {
            Some(_) => format!("{} {number}", member.to_lowercase()),
            None => "tour".to_owned(),
        };
        let tours = (1..).map(label).zip(walks.iter().copied()).collect();
        let field = Picture::new(plan.headline(site), site);
        file.save(&Picture { tasks: Some(tasks), tours, ..field }.svg())?;
    }
    let detail = if arguments.corners { Detail::Corners } else { Detail::EveryVertex };
    match arguments.format {
        Format::Text => text::plan(out, plan, member, site)?,
        Format::Json => writeln!(out, "{}", Value::from(json::plan(plan, site)))?,
        Format::Csv => tables::waypoints(out, &walks, site, detail)?,
        Format::Tasks => tables::tasks(out, &walks, site)?,
        Format::Geojson => out.write_all(geojson::tours(&walks, site, &Console)?.as_bytes())?,
    }
    Ok(())
}
