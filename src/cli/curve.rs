//! `oasp curve`

use std::io::Write;

use anyhow::Result;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use oasp_core::network::Situation;
use oasp_core::plan::{Job, PricedComb, Problem, Search};
use oasp_core::tasks::Tasks;
use oasp_core::units::{Cost, Seconds, figure};
use oasp_io::stopwatch;
use oasp_report::chart::{self, Chart, Mark, Series};
use oasp_report::image::ImageFile;
use oasp_report::text::share;
use oasp_solver::experiment::curve::{Curve, Sample, Span};
use oasp_solver::{Algorithm, SolveError, solve_until};

use crate::arguments::Inputs;
use crate::must_visits;
use crate::outcome::Outcome;

const DEFAULT_SAMPLES: u32 = 100;
/// Fewer, since each may well take its whole time limit.
const DEFAULT_SAMPLES_ON_NETWORKS: u32 = 20;
/// On a network, budgets are whole millionths of a metre or a watt-hour.
const UNITS_PER_COST: f64 = 1e6;
/// The least budget for a share is sought to the last digit that is printed.
const RESOLUTION: u64 = 1000;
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
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u32).range(1..=10_000), help = format!(
        "Run `optimal` at this many budgets, up to 10000. Without it, one run of `opt_sa` gives every budget, or \
         {DEFAULT_SAMPLES} are sampled where its table is too large, and {DEFAULT_SAMPLES_ON_NETWORKS} on a field \
         that is not single-access"
    ))]
    samples: Option<u32>,
    /// Stop the search for each sample after this long
    #[arg(long, value_name = "SECONDS", default_value = "0.5", value_parser = super::plan::seconds)]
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

fn percent(text: &str) -> Result<f64, &'static str> {
    let number = text.trim().strip_suffix('%').and_then(|number| number.trim().parse::<f64>().ok());
    number
        .filter(|number| (0.0..=100.0).contains(number))
        .map(f64::abs)
        .ok_or("give a share from 0% to 100%, such as 80%")
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Result<Outcome> {
    let (site, rewards) = arguments.inputs.load()?;
    let situation = Situation::default();
    let job = Job { site: &site, tasks: &rewards, situation: &situation };
    let problem = Problem::new(job)?;
    must_visits::ensure_in_reach(&problem, &site)?;
    match problem.priced_comb() {
        Some(priced) => on_comb(arguments, job, priced, out)?,
        None => on_network(arguments, job, &problem, out)?,
    }
    Ok(Outcome::Done)
}

fn on_comb(
    arguments: &Arguments,
    job: Job,
    priced: &PricedComb,
    out: &mut dyn Write,
) -> Result<()> {
    let (graph, span) = (&priced.graph, Span::Graph(&priced.graph));
    let sampler = |budget| {
        let deadline = stopwatch::seconds() + arguments.time_limit;
        let time_is_up = || stopwatch::seconds() >= deadline;
        Ok(Sample::from(solve_until(graph, budget, Algorithm::Optimal, &time_is_up)?))
    };
    let curve = match arguments.samples {
        Some(count) => Curve::sampled(span, count, &sampler)?,
        None => match Curve::exact(graph) {
            Err(SolveError::TableTooLarge { .. }) => {
                log::info!(
                    "note: the field is too large for opt_sa; sampling optimal at {DEFAULT_SAMPLES} budgets"
                );
                Curve::sampled(span, DEFAULT_SAMPLES, &sampler)?
            }
            curve => curve?,
        },
    };
    let report = Report {
        curve,
        cost: &|units| priced.cost(units),
        full: graph.full_cost(),
        total: graph.total_reward(),
        rewards: job.tasks,
        unit: job.site.unit(),
    };
    print(arguments, &report, &report.answers(&arguments.share)?, out)
}

fn on_network(
    arguments: &Arguments,
    job: Job,
    problem: &Problem,
    out: &mut dyn Write,
) -> Result<()> {
    let cost = |units: u64| Cost(units as f64 / UNITS_PER_COST);
    let units = |cost: Cost| (cost.0 * UNITS_PER_COST - 1e-3).ceil() as u64;
    let (least, full) = (units(problem.least_cost()), units(problem.full_cost()));
    let total = job.units_in(job.total_reward());
    let progress = ProgressBar::no_length()
        .with_style(ProgressStyle::with_template("{elapsed} planned {pos} budgets")?)
        .with_finish(ProgressFinish::AndClear);
    let sampler = |budget| {
        let (algorithm, time_limit) = (Algorithm::Optimal, Some(arguments.time_limit));
        let search = Search { algorithm, time_limit, clock: &stopwatch::seconds };
        let plan = problem.plan(cost(budget), search)?;
        progress.inc(1);
        Ok(match plan.shortfall {
            // A tour without all must-visit stops is no point of the curve.
            Some(_) => Sample { cost: budget, reward: 0, upper_bound: total },
            None => Sample {
                cost: units(plan.cost).min(budget),
                reward: job.units_of(plan.walk.visits()),
                upper_bound: job.units_in(plan.upper_bound),
            },
        })
    };
    let span = Span::Between { least, full, resolution: RESOLUTION };
    let count = arguments.samples.unwrap_or(DEFAULT_SAMPLES_ON_NETWORKS);
    let (curve, unit) = (Curve::sampled(span, count, &sampler)?, job.site.unit());
    let report = Report { curve, cost: &cost, full, total, rewards: job.tasks, unit };
    let answers = report.answers(&arguments.share)?;
    progress.finish_and_clear();
    print(arguments, &report, &answers, out)
}

fn print(
    arguments: &Arguments,
    report: &Report,
    answers: &[Answer],
    out: &mut dyn Write,
) -> Result<()> {
    let points = report.curve.points().iter();
    let unproven = points.filter(|point| point.reward < point.upper_bound).count();
    if unproven > 0 {
        log::info!(
            "note: {unproven} samples are not proven best; see their upper_bound, or raise --time-limit"
        );
    }
    if let Some(file) = &arguments.plot {
        file.save(&chart::svg(&[report.chart(answers)], 1)?)?;
    }
    match arguments.format {
        Format::Text => {
            report.table(out)?;
            answers.iter().try_for_each(|answer| writeln!(out, "{}", answer.sentence))?;
        }
        Format::Csv => {
            for answer in answers {
                log::info!("{}", answer.sentence);
            }
            report.csv(out)?;
        }
    }
    Ok(())
}

/// A curve in the field's own units.
struct Report<'a> {
    curve: Curve<'a>,
    /// What a number of the curve's units of budget stands for.
    cost: &'a dyn Fn(u64) -> Cost,
    /// The cost of a full visit.
    full: u64,
    /// All reward.
    total: u64,
    rewards: &'a Tasks,
    unit: &'a str,
}

struct Answer {
    sentence: String,
    /// Lines from the axes to the curve.
    pointer: Option<Series>,
}

impl Report<'_> {
    /// Rounded up, so that `oasp plan` earns as much with the figure that a person reads.
    fn readable(&self, budget: u64) -> f64 {
        let exact = (self.cost)(budget).0;
        if exact < 1.0 { exact } else { (exact * 1e3 - 1e-6).ceil() / 1e3 }
    }

    fn answers(&self, percents: &[f64]) -> Result<Vec<Answer>> {
        percents.iter().map(|&percent| self.answer(percent)).collect()
    }

    fn answer(&self, percent: f64) -> Result<Answer> {
        let (total, full) = (self.total, self.full);
        // In integers, so that 70% of 10 is 7 and not a hair more.
        let wanted =
            (u128::from(total) * (percent * 1e9).round() as u128).div_ceil(100_000_000_000) as u64;
        let Some(price) = self.curve.price_of(wanted)? else {
            let most =
                share(self.curve.within(full).map_or(0, |point| point.reward) as f64, total as f64);
            let sentence = format!(
                "No budget buys {percent}% of the reward: the open stops hold {most} of it."
            );
            return Ok(Answer { sentence, pointer: None });
        };
        let hedge = if price.proven { "" } else { "at most " };
        let budget = format!("{hedge}{} {}", self.readable(price.budget), self.unit);
        let of_full = share(price.budget as f64, full as f64);
        let x = 100.0 * fraction(price.budget, full);
        let points = [(0.0, percent), (x, percent), (x, 0.0)]
            .map(|(x, y)| Mark { x, y, margin: 0.0 })
            .into();
        Ok(Answer {
            sentence: format!(
                "{percent}% of the reward takes a budget of {budget}, {of_full} of a full visit."
            ),
            pointer: Some(Series { name: format!("{percent}% for {budget}"), points }),
        })
    }

    fn table(&self, out: &mut dyn Write) -> std::io::Result<()> {
        let (total, full) = (self.total, self.full);
        writeln!(
            out,
            "{:>14} {:>14} {:>14} {:>8}",
            format!("Budget ({})", self.unit),
            "Of full visit",
            "Reward",
            "Of all"
        )?;
        let tenths =
            (1..=10).filter_map(|tenth| self.curve.within((u128::from(full) * tenth / 10) as u64));
        let mut points: Vec<_> = tenths.collect();
        points.dedup();
        for point in points {
            let (budget, of_full) =
                (self.readable(point.budget), share(point.budget as f64, full as f64));
            let (reward, of_all) = (
                figure(self.rewards.value(point.reward)),
                share(point.reward as f64, total as f64),
            );
            writeln!(out, "{budget:>14} {of_full:>14} {reward:>14} {of_all:>8}")?;
        }
        writeln!(out)
    }

    fn csv(&self, out: &mut dyn Write) -> std::io::Result<()> {
        let (total, full) = (self.total, self.full);
        writeln!(out, "budget,budget_share,reward,reward_share,upper_bound")?;
        for point in self.curve.points() {
            let (budget, of_full) = ((self.cost)(point.budget).0, fraction(point.budget, full));
            let [reward, bound] =
                [point.reward, point.upper_bound].map(|units| self.rewards.value(units));
            writeln!(
                out,
                "{budget},{of_full:.6},{reward},{:.6},{bound}",
                fraction(point.reward, total)
            )?;
        }
        Ok(())
    }

    fn chart(&self, answers: &[Answer]) -> Chart {
        let (total, full) = (self.total, self.full);
        let points = self.curve.points();
        let mut marks: Vec<Mark> = Vec::new();
        for point in
            points.iter().step_by(points.len().div_ceil(MOST_POINTS_DRAWN)).chain(points.last())
        {
            let (x, y) =
                (100.0 * fraction(point.budget, full), 100.0 * fraction(point.reward, total));
            if !self.curve.is_sampled() {
                // Up to the next point, more budget buys nothing.
                marks.extend(marks.last().map(|&last| Mark { x, ..last }));
            }
            marks.push(Mark { x, y, margin: 0.0 });
        }
        let mut series = vec![Series { name: "best reward".to_owned(), points: marks }];
        series.extend(answers.iter().filter_map(|answer| answer.pointer.clone()));
        Chart {
            title: "What each budget buys".to_owned(),
            x_label: format!("budget, % of a full visit ({} {})", (self.cost)(full), self.unit),
            y_label: format!("reward, % of all ({})", figure(self.rewards.value(total))),
            x_range: 0.0..100.0,
            y_range: 0.0..100.0,
            series,
        }
    }
}

/// Where there is nothing, nothing is all of it.
fn fraction(part: u64, whole: u64) -> f64 {
    if whole == 0 { 1.0 } else { part as f64 / whole as f64 }
}
