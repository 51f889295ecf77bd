//! `oasp experiment`

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::ValueEnum;
use indicatif::{ProgressBar, ProgressStyle};
use oasp_io::files::write_atomically;
use oasp_report::chart::{self, Chart, Mark, Series};
use oasp_report::image::ImageFile;
use oasp_solver::Algorithm;
use oasp_solver::experiment::generate::{Draws, Kind};
use oasp_solver::experiment::statistics::Estimate;
use oasp_solver::experiment::study::{ALGORITHMS, Level, Study, Trial};

const THETAS: [f64; 4] = [0.0, 0.9, 1.8, 2.7];
/// The publication's A(m, n) counts the junction, so it has n - 1 stops in a row.
const SYNTHETIC_SIZES: [Size; 2] = [(100, 49), (50, 99)];
const VINEYARD_SIZES: [Size; 2] = [(274, 213), (214, 273)];
/// Up to here, `opt_sa` takes seconds for a field.
const MAX_SIDE: usize = 500;

/// Rows, and stops in each.
type Size = (usize, usize);

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The folder for runs.csv, summary.csv and the plots; files of those names are replaced
    #[arg(long, short, value_name = "FOLDER")]
    output: PathBuf,
    /// Which fields to run; separate several with commas [default: all]
    #[arg(long, value_enum, value_delimiter = ',')]
    fields: Vec<Family>,
    /// Rows and stops in place of the published sizes, each up to 500: 40x30
    #[arg(long, value_name = "ROWSxSTOPS", value_parser = size)]
    size: Option<Size>,
    /// Random fields behind each mean, from 2 to 1000
    #[arg(long, value_name = "COUNT", default_value_t = 30, value_parser = clap::value_parser!(u64).range(2..=1000))]
    instances: u64,
    /// The seed of the first field, as for `oasp generate`; the others count up from it
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The plots' file format
    #[arg(long, value_name = "FORMAT", default_value = "png", value_parser = ["png", "svg"])]
    plots: String,
}

const EXAMPLES: &str = "\
Examples:
  oasp experiment --output results
  oasp experiment --output quick --fields clustered --size 40x30 --instances 5";

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Family {
    /// Zipf rewards, a draw for each stop, on 100 x 49 and 50 x 99
    Independent,
    /// The same with a draw for each block of 5 x 5 stops
    Clustered,
    /// Moisture maps in place of the published vineyard, on 274 x 213 and 214 x 273
    Smooth,
}

fn size(text: &str) -> Result<Size, String> {
    let count =
        |text: &str| text.trim().parse().ok().filter(|count| (1..=MAX_SIDE).contains(count));
    let size = text.split_once(['x', 'X']).and_then(|(rows, stops)| count(rows).zip(count(stops)));
    size.ok_or(format!("give rows and stops from 1 to {MAX_SIDE}, such as 40x30"))
}

/// A study, and its results once it has run.
struct Finding {
    family: &'static str,
    study: Study,
    levels: Vec<Level>,
}

impl Arguments {
    fn studies(&self) -> Vec<Finding> {
        let zipf = |draws| THETAS.map(|theta| Kind::Zipf { theta, draws }).to_vec();
        let mut findings = Vec::new();
        let is_wanted = |family: &&Family| self.fields.is_empty() || self.fields.contains(family);
        for family in Family::value_variants().iter().filter(is_wanted) {
            let (family, kinds, sizes) = match family {
                Family::Independent => ("independent", zipf(Draws::Independent), SYNTHETIC_SIZES),
                Family::Clustered => ("clustered", zipf(Draws::Clustered), SYNTHETIC_SIZES),
                Family::Smooth => ("smooth", vec![Kind::Smooth], VINEYARD_SIZES),
            };
            for (rows, stops) in self.size.map_or(sizes.to_vec(), |size| vec![size]) {
                let studies = kinds.iter().map(|&kind| Study { kind, rows, stops });
                findings.extend(studies.map(|study| Finding { family, study, levels: Vec::new() }));
            }
        }
        findings
    }
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Result<()> {
    let folder = &arguments.output;
    // Before the long part, so that a wrong folder wastes no time.
    std::fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder)).with_context(
        || format!("cannot write in {}; give --output a writable folder", folder.display()),
    )?;
    let name =
        folder.to_str().context("the name of --output is not valid Unicode; rename the folder")?;

    let mut findings = arguments.studies();
    let stops = |finding: &Finding| (finding.study.rows * finding.study.stops) as u64;
    let bar = ProgressBar::new(findings.iter().map(stops).sum::<u64>() * arguments.instances)
        .with_style(ProgressStyle::with_template("{bar:30} {percent:>3}%, {eta} left: {msg}")?);
    for finding in &mut findings {
        bar.set_message(finding.title());
        if bar.is_hidden() {
            log::info!("running {}", finding.title());
        }
        let seeds = (0..arguments.instances).map(|instance| arguments.seed.wrapping_add(instance));
        finding.levels = finding.study.run(seeds, || bar.inc(stops(finding)))?;
    }
    bar.finish_and_clear();

    write_atomically(&folder.join("runs.csv"), &runs_csv(&findings)?)?;
    write_atomically(&folder.join("summary.csv"), &summary_csv(&findings)?)?;
    for page in findings.chunk_by(|a, b| a.page() == b.page()) {
        let charts: Vec<_> = page.iter().flat_map(Finding::charts).collect();
        let file: ImageFile = format!("{name}/{}.{}", page[0].page(), arguments.plots).parse()?;
        file.save(&chart::svg(&charts, 2)?)?;
    }
    log::info!("wrote runs.csv, summary.csv and the plots to {name}");
    Ok(overview(out, &findings)?)
}

impl Finding {
    fn theta(&self) -> Option<f64> {
        if let Kind::Zipf { theta, .. } = self.study.kind { Some(theta) } else { None }
    }

    fn title(&self) -> String {
        let theta = self.theta().map(|theta| format!(", θ = {theta}")).unwrap_or_default();
        format!("{}, {} x {}{theta}", self.family, self.study.rows, self.study.stops)
    }

    /// The name of the picture that it shares with the other values of θ.
    fn page(&self) -> String {
        format!("{}-{}x{}", self.family, self.study.rows, self.study.stops)
    }

    fn csv_key(&self) -> String {
        let theta = self.theta().map(|theta| theta.to_string()).unwrap_or_default();
        format!("{},{theta},{},{}", self.family, self.study.rows, self.study.stops)
    }

    /// The publication's pair: the share of all reward, and ρ.
    fn charts(&self) -> [Chart; 2] {
        let chart = |y_label: &str, top: f64, estimate: fn(&Level, Algorithm) -> Estimate| {
            let series = ALGORITHMS.map(|algorithm| {
                let mark = |level: &Level| {
                    let Estimate { mean, margin } = estimate(level, algorithm);
                    Mark { x: level.budget_percent, y: top * mean, margin: top * margin }
                };
                let points = self.levels.iter().map(mark).collect();
                Series { name: algorithm.to_string(), points }
            });
            let marks = series.iter().flat_map(|series| &series.points);
            let lows = marks.map(|mark| (mark.y - mark.margin) / top);
            let bottom = (lows.fold(0.9, f64::min).max(0.0) * 10.0).floor() / 10.0;
            Chart {
                title: self.title(),
                x_label: "budget, % of a full visit".to_owned(),
                y_label: y_label.to_owned(),
                x_range: 0.0..100.0,
                y_range: top * bottom..top,
                series: series.into(),
            }
        };
        [
            chart("reward, % of all", 100.0, Level::share),
            chart("ρ = reward / optimum", 1.0, Level::rho),
        ]
    }
}

fn runs_csv(findings: &[Finding]) -> io::Result<Vec<u8>> {
    let (mut csv, algorithms) = (Vec::new(), ALGORITHMS.map(Algorithm::name).join(","));
    writeln!(csv, "field,theta,rows,stops,budget,seed,total_reward,{algorithms}")?;
    for finding in findings {
        let key = finding.csv_key();
        for Level { budget, trials, .. } in &finding.levels {
            for Trial { seed, total_reward, rewards } in trials {
                let rewards = rewards.map(|reward| reward.to_string()).join(",");
                writeln!(csv, "{key},{budget},{seed},{total_reward},{rewards}")?;
            }
        }
    }
    Ok(csv)
}

fn summary_csv(findings: &[Finding]) -> io::Result<Vec<u8>> {
    let mut csv = Vec::new();
    writeln!(
        csv,
        "field,theta,rows,stops,budget,budget_share,algorithm,reward_share,reward_share_ci95,rho,rho_ci95"
    )?;
    let cells = |Estimate { mean, margin }| format!("{mean:.6},{margin:.6}");
    for finding in findings {
        for level in &finding.levels {
            let key = format!("{},{}", finding.csv_key(), level.budget);
            let budget_share = level.budget_percent / 100.0;
            for algorithm in ALGORITHMS {
                let (share, rho) = (cells(level.share(algorithm)), cells(level.rho(algorithm)));
                writeln!(csv, "{key},{budget_share:.6},{algorithm},{share},{rho}")?;
            }
        }
    }
    Ok(csv)
}

/// The figures that the publication's claims are about.
fn overview(out: &mut dyn Write, findings: &[Finding]) -> io::Result<()> {
    let heuristics = &ALGORITHMS[1..];
    write!(out, "{:<34}{:>8}", "Fields", "20% buys")?;
    heuristics.iter().try_for_each(|algorithm| write!(out, "{algorithm:>9}"))?;
    writeln!(out, "  apx_mre wins")?;
    for finding in findings {
        let fifth = finding.levels.iter().rfind(|level| level.budget_percent <= 20.0);
        let buys = fifth.map(|level| format!("{:.1}%", 100.0 * level.share(Algorithm::OptSa).mean));
        write!(out, "{:<34}{:>8}", finding.title(), buys.as_deref().unwrap_or("-"))?;
        for &algorithm in heuristics {
            let means = finding.levels.iter().map(|level| level.rho(algorithm).mean);
            write!(out, "{:>9.3}", means.fold(1.0, f64::min))?;
        }
        let trials = finding.levels.iter().flat_map(|level| &level.trials);
        let wins = trials
            .clone()
            .filter(|trial| trial.reward(Algorithm::ApxMre) > trial.reward(Algorithm::ApxMrc));
        writeln!(out, "{:>14}", format!("{} of {}", wins.count(), trials.count()))?;
    }
    writeln!(
        out,
        "\nEach algorithm's column shows its lowest mean ρ (reward / optimum) at any budget.\n\
         The last column counts the runs in which apx_mre earned more than apx_mrc."
    )
}
