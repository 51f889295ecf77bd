//! `oasp replay`

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use oasp_core::units::Cost;
use oasp_mission::parameters::{Parameters, Settings};
use oasp_replay::bag::Bag;
use oasp_replay::bag::topics::Remap;
use oasp_replay::bag::writer::BagWriter;
use oasp_replay::baseline::{Checker, Saver};
use oasp_replay::chart::History;
use oasp_replay::configuration::{self, Overrides};
use oasp_replay::messages::Role;
use oasp_replay::reports::{self, Reports};
use oasp_replay::timeline::Timeline;
use oasp_replay::{Replayed, Setup, parameters, recorded, replay};
use oasp_report::image::ImageFile;
use oasp_solver::AlgorithmChoice;
use serde_json::Value;

use crate::arguments::read_field;
use crate::arguments::values::number_in;
use crate::console::Console;
use crate::outcome::{CheckFailed, excuse_gone_reader};

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A rosbag2 folder, or one .mcap or .db3 file
    bag: PathBuf,
    /// A parameter file, on top of the parameters that the bag holds
    #[arg(long, value_name = "FILE")]
    params: Option<PathBuf>,
    /// One parameter, on top of both; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = parameter)]
    set: Vec<(String, Value)>,
    /// Plan with this budget in metres or Wh, in place of the recorded budgets and battery
    #[arg(long, value_parser = budget)]
    budget: Option<Cost>,
    /// The field file, in place of the one that the parameters name
    #[arg(long, value_name = "FIELD.yaml")]
    field: Option<PathBuf>,
    /// Read the bag's topic FROM as the node's topic TO; may be repeated
    #[arg(long, value_name = "FROM:=TO")]
    remap: Vec<Remap>,
    /// Plan with this algorithm, whatever the parameters and the bag say
    #[arg(long, value_name = "NAME", conflicts_with = "check_recorded")]
    algorithm: Option<AlgorithmChoice>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Keep the plans and refusals for --check
    #[arg(long, value_name = "FILE", conflicts_with = "check")]
    save_baseline: Option<PathBuf>,
    /// Exit with 1 if the plans or refusals differ from this baseline
    #[arg(long, value_name = "FILE")]
    check: Option<PathBuf>,
    /// Solve each plan recorded in the bag again, and exit with 1 if one differs
    #[arg(long)]
    check_recorded: bool,
    /// Write the inputs and plans as an MCAP bag: a new folder, or one file if OUT ends in .mcap
    #[arg(long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Draw the plans over time, as .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<ImageFile>,
    /// Write the report of the driven mission, as .json, .svg or .png; may be repeated
    #[arg(long, value_name = "FILE", value_parser = reports::file_name)]
    report: Vec<PathBuf>,
}

const EXAMPLES: &str = "\
Examples:
  oasp replay tests/bags/orchard --params tests/bags/orchard.yaml --plot plans.png
  oasp replay tests/bags/driven --params tests/bags/driven.yaml --report mission.png
  oasp replay field_day --params planner.yaml --save-baseline field_day.jsonl
  oasp replay field_day --params planner.yaml --check field_day.jsonl
  oasp replay field_day --remap /robot/battery:=battery_state --algorithm optimal";

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum Format {
    /// A timeline to read
    #[default]
    Text,
    /// One object a line, for each plan and each refused message
    Json,
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Result<()> {
    let bag = Bag::open(&arguments.bag)?;
    let setup = setup(arguments, &bag)?;
    let files = [arguments.save_baseline.as_deref(), arguments.output.as_deref()];
    let mut targets: Vec<_> =
        files.into_iter().flatten().chain(arguments.plot.as_ref().map(ImageFile::path)).collect();
    targets.extend(arguments.report.iter().map(PathBuf::as_path));
    targets.iter().try_for_each(|target| bag.ensure_outside(target))?;
    let mut checker = arguments.check.as_deref().map(Checker::open).transpose()?;
    let mut saver = arguments.save_baseline.as_deref().map(Saver::create).transpose()?;
    let mut output = arguments.output.as_deref().map(BagWriter::create).transpose()?;
    let mut history = arguments.plot.as_ref().map(|_| History::default());
    let mut reports = Reports::new(&arguments.report, &Console);

    // A reader that leaves early, as `head` does, must not stop a check or the writing of a file.
    let must_finish = checker.is_some() || arguments.check_recorded || !targets.is_empty();
    let excuse = |error| if must_finish { excuse_gone_reader(error) } else { Err(error) };
    let mut timeline = Timeline::new(out, (arguments.format == Format::Json).then_some(&Console));
    let replayed = replay(&bag, &setup, output.as_mut(), &mut |entry| {
        timeline.add(entry).or_else(excuse)?;
        if let Some(history) = &mut history {
            history.add(entry);
        }
        reports.add(entry)?;
        saver.iter_mut().try_for_each(|saver| saver.add(entry))?;
        checker.iter_mut().try_for_each(|checker| checker.add(entry))
    });
    timeline.finish().or_else(excuse)?;
    let Replayed { contents, planning, has_listed_tasks } = replayed?;
    log::debug!("planning took {} s", planning.0);
    for warning in &contents.warnings {
        log::warn!("{warning}");
    }
    let name = || arguments.bag.display().to_string();
    if !has_listed_tasks {
        contents.topics.ensure_one_of(&[Role::Grid]).with_context(name)?;
    }
    if setup.budget.is_none() {
        let heard = contents.topics.ensure_one_of(&[Role::Budget, Role::Battery]);
        heard
            .map_err(|error| anyhow::anyhow!("{error}\nOr give a budget with --budget"))
            .with_context(name)?;
    }
    log::info!(
        "messages: {}, plans: {}, refused: {}",
        contents.topics.message_count(),
        timeline.plans,
        timeline.refused
    );
    // A baseline without a plan would pass for ever. Against a baseline, no plan is a difference.
    ensure!(
        timeline.plans > 0 || checker.is_some() || arguments.check_recorded,
        "{} gives no plan. The timeline says why; if the node's parameters are missing, add --params",
        name()
    );

    reports.finish().with_context(name)?;
    saver.map(Saver::finish).transpose()?;
    output.map(BagWriter::finish).transpose()?;
    if let Some((file, history)) = arguments.plot.as_ref().zip(history) {
        file.save(&history.svg()?)?;
    }
    let mut passed = true;
    if let Some((checker, path)) = checker.zip(arguments.check.as_deref()) {
        passed &= check_baseline(checker, path)?;
    }
    if arguments.check_recorded {
        passed &= check_recorded(&bag, &setup).with_context(name)?;
    }
    ensure!(passed, CheckFailed);
    Ok(())
}

fn parameter(text: &str) -> Result<(String, Value), String> {
    let (name, value) = text.split_once('=').ok_or("give NAME=VALUE, such as drive=true")?;
    let name = name.trim_end_matches(':');
    let takes_text = Settings::default().values().get(name).is_some_and(Value::is_string);
    let value: Value =
        serde_json::from_str(value).ok().filter(|_| !takes_text).unwrap_or_else(|| value.into());
    Settings::default().with(name, value.clone()).map_err(|error| format!("{error:#}"))?;
    Ok((name.to_owned(), value))
}

fn budget(text: &str) -> Result<Cost> {
    number_in(text, 0.0..=f64::MAX).map(Cost).context("give a number of 0 or more")
}

fn setup(arguments: &Arguments, bag: &Bag) -> Result<Setup> {
    let (of_file, warnings) =
        arguments.params.as_deref().map(parameters::read).transpose()?.unwrap_or_default();
    for warning in warnings {
        log::warn!("{warning}");
    }
    let recorded = configuration::first_in(bag, &arguments.remap);
    let overrides = Overrides::new(of_file, &arguments.set, recorded.is_some());
    let (recorded, field_text) =
        recorded.map_or_else(|| (configuration::unrecorded(), None), |it| (it.settings, it.field));
    let settings = overrides.on_top_of(&recorded)?;
    let field_file =
        if overrides.names_field_file() { &settings.field_file } else { &recorded.field_file };
    let site = match (&arguments.field, field_text) {
        (Some(path), _) => Some(read_field(path)?),
        (None, Some(text)) if !overrides.names_field_file() => {
            let origin = "the bag's field";
            Some(oasp_io::field::parse(&text, origin)?)
        }
        _ if field_file.is_empty() => None,
        _ => Some(
            read_field(Path::new(field_file))
                .context("the parameter field_file (--field overrides it)")?,
        ),
    };
    let (budget, algorithm) = (arguments.budget, arguments.algorithm);
    Ok(Setup { settings, overrides, budget, site, remaps: arguments.remap.clone(), algorithm })
}

fn check_baseline(checker: Checker, path: &Path) -> Result<bool> {
    let difference = checker.finish()?;
    match &difference {
        Some(difference) => log::error!("the replay differs from {}: {difference}", path.display()),
        None => log::info!("the replay matches {}", path.display()),
    }
    Ok(difference.is_none())
}

fn check_recorded(bag: &Bag, setup: &Setup) -> Result<bool> {
    let tally = recorded::check(bag, setup)?;
    for (count, why) in [
        (
            tally.adjusted,
            "the node adjusted them, to keep its course, to shorten them or to go home",
        ),
        (tally.time_limited, "the time limit cut their search short"),
        (tally.without_grid, "their grid is not in the bag"),
    ] {
        if count > 0 {
            log::warn!("{count} of the recorded plans cannot be solved again: {why}");
        }
    }
    log::info!(
        "recorded plans solved again: {} the same, {} different",
        tally.same,
        tally.different
    );
    if let Some(difference) = &tally.first_difference {
        log::error!("{difference}");
    }
    Ok(tally.different == 0)
}
