//! `oasp plan`

use std::io::Write;

use anyhow::Result;
use oasp_core::network::{Situation, Timing};
use oasp_core::path::Detail;
use oasp_core::plan::{Budget, Charges, Problem, Vehicle};
use oasp_core::site::Site;
use oasp_core::tasks::Tasks;
use oasp_report::image::ImageFile;
use oasp_report::picture::Picture;
use oasp_report::schedule::Schedule;
use oasp_report::{geojson, json, tables, text};
use oasp_solver::AlgorithmChoice;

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
    /// The tasks and the visits to stations, in order, as CSV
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
    let problem = Problem::new(&site, &tasks, vehicles.clone(), Situation::default())?;
    note_pricing(problem.site(), &tasks);
    note_shift(&site, vehicles[0], !arguments.budget.is_empty());
    let plan = Watch::new().solve(&problem, arguments.algorithm, &arguments.time_limit)?;
    arguments.team.write_robot_fields(arguments.inputs.field_path(), &site, &plan)?;
    report(arguments, &Schedule::new(&plan, problem.site(), &tasks, &vehicles), out)
}

pub fn note_pricing(site: &Site, tasks: &Tasks) {
    if !site.in_minutes {
        return;
    }
    let Timing { speed_m_per_s, work_s, work_s_per_load, .. } = site.timing;
    let is_by_stop = tasks.entries().is_empty() && site.load.is_none();
    let has_own_times = tasks.entries().iter().any(|entry| entry.work.is_some());
    let each = match (is_by_stop, has_own_times) {
        (true, _) => "stop",
        (false, false) => "task",
        (false, true) => "task that has no time of its own",
    };
    let for_load = if work_s_per_load > 0.0 && !is_by_stop {
        format!(", plus {work_s_per_load} s for each unit of load")
    } else {
        String::new()
    };
    log::info!(
        "note: time is priced by the field's `timing`, at {speed_m_per_s} m/s and {work_s} s a \
         {each}{for_load}, and the battery is not counted"
    );
}

/// Says why a shift has no charging in it.
fn note_shift(site: &Site, vehicle: Vehicle, has_budget: bool) {
    if !has_budget {
        log::info!(
            "note: without --budget, the shift is the budget, and no robot charges; to count the \
             battery, give the --budget of one charge"
        );
    } else if vehicle.shift.is_some()
        && vehicle.charges == Charges::AsNeeded
        && site.timing.charge_s.is_none()
    {
        log::info!(
            "note: each robot has only one charge in this shift, because the time that charging \
             takes is not known; to plan more, add `charge_s` to the field's `timing`"
        );
    }
}

fn report(arguments: &Arguments, schedule: &Schedule, out: &mut dyn Write) -> Result<()> {
    for warning in &schedule.plan.warnings {
        log::warn!("{warning}");
    }
    if let Some(note) = schedule.plan.note(schedule.site) {
        log::info!("note: {note}");
    }
    if let Some(file) = &arguments.plot {
        file.save(&Picture::of_plan(schedule).svg())?;
    }
    let detail = if arguments.corners { Detail::Corners } else { Detail::EveryVertex };
    match arguments.format {
        Format::Text => text::plan(out, schedule)?,
        Format::Json => json::write(out, &json::scheduled(schedule).into())?,
        Format::Csv => tables::waypoints(out, schedule, detail)?,
        Format::Tasks => tables::tasks(out, schedule)?,
        Format::Geojson => out.write_all(geojson::tours(schedule, &Console)?.as_bytes())?,
    }
    Ok(())
}
