//! `oasp curve`

use std::io::Write;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressFinish};
use oasp_core::network::Situation;
use oasp_core::plan::{
    Budget, CurvePoint, Problem, RewardCurve, SharePrice, Vehicle, reward_curve,
};
use oasp_core::units::{Cost, Seconds, figure};
use oasp_io::stopwatch;
use oasp_report::chart::{self, Chart, Mark, Series};
use oasp_report::image::ImageFile;
use oasp_report::text::share;

use crate::arguments::Inputs;
use crate::arguments::values::{number_in, seconds};

/// More than a picture has pixels across.
const MOST_POINTS_DRAWN: usize = 1000;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    inputs: Inputs,
    /// Find the least budget that buys this share of all reward; separate several with commas
    #[arg(long, value_name = "SHARE", default_value = "80%", value_delimiter = ',', value_parser = percent)]
    #[arg(allow_hyphen_values = true)]
    share: Vec<f64>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Draw the curve, as .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<ImageFile>,
    /// Run `optimal` at this many budgets, up to 10000. Without it, a field with one headland gets every
    /// budget from one run of `opt_sa`, or 100 if it is too large for that, and any other field gets 20
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u32).range(1..=10_000))]
    samples: Option<u32>,
    /// Stop the search for each sample after this long
    #[arg(long, value_name = "SECONDS", default_value = "0.5", value_parser = seconds)]
    time_limit: Seconds,
}

const EXAMPLES: &str = "\
Examples:
  oasp curve examples/orchard.csv --plot curve.png
  oasp curve examples/vineyard.csv --field examples/vineyard.yaml --share 50%,80%,95%
  oasp curve examples/published.csv --format csv";

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    /// Ten budgets and the shares asked for, to read
    #[default]
    Text,
    /// Each budget at which the best reward rises, or each sample; the shares asked for go to standard error
    Csv,
}

fn percent(text: &str) -> Result<f64> {
    let number = text.trim().strip_suffix('%').and_then(|number| number_in(number, 0.0..=100.0));
    number.map(f64::abs).context("give a share from 0% to 100%, such as 80%")
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Result<()> {
    let Arguments { share: percents, samples, time_limit, .. } = arguments;
    let (site, tasks) = arguments.inputs.load()?;
    let vehicles = vec![Vehicle::new(Budget::Percent(100.0))];
    let problem = Problem::new(&site, &tasks, vehicles, Situation::default())?;
    let spinner =
        ProgressBar::new_spinner().with_message("planning").with_finish(ProgressFinish::AndClear);
    spinner.enable_steady_tick(std::time::Duration::from_millis(100));
    let curve = &reward_curve(&problem, percents, *samples, *time_limit, &stopwatch::seconds)?;
    drop(spinner);

    if curve.is_sampled && samples.is_none() {
        log::info!(
            "note: the curve is sampled at {} budgets; --samples sets how many",
            curve.points.len() - 1
        );
    }
    let unproven = curve.points.iter().filter(|point| point.reward < point.upper_bound).count();
    if unproven > 0 {
        log::info!(
            "note: {unproven} samples are not proven best; see their upper_bound, or raise --time-limit"
        );
    }
    let answer = |(&percent, &price)| answer(curve, percent, price, site.unit());
    let (sentences, pointers): (Vec<_>, Vec<_>) =
        percents.iter().zip(&curve.prices).map(answer).unzip();
    if let Some(file) = &arguments.plot {
        file.save(&chart::svg(&[chart(curve, pointers.into_iter().flatten(), site.unit())], 1)?)?;
    }
    match arguments.format {
        Format::Text => {
            table(curve, site.unit(), out)?;
            sentences.iter().try_for_each(|sentence| writeln!(out, "{sentence}"))?;
        }
        Format::Csv => {
            for sentence in sentences {
                log::info!("{sentence}");
            }
            csv(curve, out)?;
        }
    }
    Ok(())
}

/// Rounded up, so that `oasp plan` earns as much with the figure that a person reads.
fn readable(Cost(budget): Cost) -> f64 {
    if budget < 1.0 { budget } else { (budget * 1e3 - 1e-6).ceil() / 1e3 }
}

/// A sentence, and lines from the axes to the curve.
fn answer(
    curve: &RewardCurve,
    percent: f64,
    price: Option<SharePrice>,
    unit: &str,
) -> (String, Option<Series>) {
    let Some(price) = price else {
        let most = share(curve.points.last().map_or(0.0, |point| point.reward), curve.total_reward);
        return (
            format!("No budget buys {percent}% of the reward: the open stops hold {most} of it."),
            None,
        );
    };
    let hedge = if price.proven { "" } else { "at most " };
    let budget = format!("{hedge}{} {unit}", readable(price.budget));
    let of_full = share(price.budget.0, curve.full_cost.0);
    let x = 100.0 * fraction(price.budget.0, curve.full_cost.0);
    let points = [(0.0, percent), (x, percent), (x, 0.0)].map(|(x, y)| Mark { x, y, margin: 0.0 });
    (
        format!("{percent}% of the reward takes a budget of {budget}, {of_full} of a full visit."),
        Some(Series { name: format!("{percent}% for {budget}"), points: points.into() }),
    )
}

fn table(curve: &RewardCurve, unit: &str, out: &mut dyn Write) -> std::io::Result<()> {
    let heading = format!("Budget ({unit})");
    writeln!(out, "{heading:>14} {:>14} {:>14} {:>8}", "Of full visit", "Reward", "Of all")?;
    let within = |tenths: u8| {
        let budget = curve.full_cost * f64::from(tenths) / 10.0;
        curve.points[..curve.points.partition_point(|point| point.budget.fits(budget))].last()
    };
    let mut points: Vec<_> = (1..=10).filter_map(within).collect();
    points.dedup();
    for &CurvePoint { budget, reward, .. } in points {
        let (of_full, of_all) =
            (share(budget.0, curve.full_cost.0), share(reward, curve.total_reward));
        writeln!(out, "{:>14} {of_full:>14} {:>14} {of_all:>8}", readable(budget), figure(reward))?;
    }
    writeln!(out)
}

fn csv(curve: &RewardCurve, out: &mut dyn Write) -> std::io::Result<()> {
    writeln!(out, "budget,budget_share,reward,reward_share,upper_bound")?;
    for &CurvePoint { budget: Cost(budget), reward, upper_bound } in &curve.points {
        let (of_full, of_all) =
            (fraction(budget, curve.full_cost.0), fraction(reward, curve.total_reward));
        writeln!(out, "{budget},{of_full:.6},{reward},{of_all:.6},{upper_bound}")?;
    }
    Ok(())
}

fn chart(curve: &RewardCurve, pointers: impl Iterator<Item = Series>, unit: &str) -> Chart {
    let RewardCurve { points, is_sampled, full_cost, total_reward, .. } = curve;
    let mut marks: Vec<Mark> = Vec::new();
    for point in
        points.iter().step_by(points.len().div_ceil(MOST_POINTS_DRAWN)).chain(points.last())
    {
        let x = 100.0 * fraction(point.budget.0, full_cost.0);
        if !is_sampled {
            // Up to the next point, more budget buys nothing.
            marks.extend(marks.last().map(|&last| Mark { x, ..last }));
        }
        marks.push(Mark { x, y: 100.0 * fraction(point.reward, *total_reward), margin: 0.0 });
    }
    let best = Series { name: "best reward".to_owned(), points: marks };
    Chart {
        title: "What each budget buys".to_owned(),
        x_label: format!("budget, % of a full visit ({full_cost} {unit})"),
        y_label: format!("reward, % of all ({})", figure(*total_reward)),
        x_range: 0.0..100.0,
        y_range: 0.0..100.0,
        series: [best].into_iter().chain(pointers).collect(),
    }
}

/// Where there is nothing, nothing is all of it.
fn fraction(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 1.0 }
}
