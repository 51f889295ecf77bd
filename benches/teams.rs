//! Measures the reward and the time of several charges and several robots.
//!
//! `cargo bench --bench teams` runs both parts; `-- small` or `-- vineyard` runs one. The small
//! fields need `highspy` in the Python that `OASP_BENCH_PYTHON` names, or else in `python3`.

use std::error::Error;
use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

use oasp_planner::graph::{AisleGraph, Row, Start, Stop};
use oasp_planner::solver::{Algorithm, Team, TeamSolution, solve, solve_team};
use oasp_solver::experiment::generate::{self, Draws, Kind};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const KINDS: [(&str, Kind); 7] = [
    ("zipf 0", Kind::Zipf { theta: 0.0, draws: Draws::Independent }),
    ("zipf 0.9", Kind::Zipf { theta: 0.9, draws: Draws::Independent }),
    ("zipf 2.7", Kind::Zipf { theta: 2.7, draws: Draws::Independent }),
    ("smooth", Kind::Smooth),
    ("sparse", Kind::Sparse { draws: Draws::Independent }),
    ("zones", Kind::Zones),
    ("equal", Kind::Equal),
];
const SMALL_FIELDS: u64 = 84;
const WORK_MM: u64 = 4000;

/// A field and who drives on it.
struct Job {
    junctions: Vec<i64>,
    /// To each stop and back.
    drives: Vec<Vec<u64>>,
    rewards: Vec<Vec<u64>>,
    /// At each rewarded stop.
    work: u64,
    budgets: Vec<u64>,
    are_charges: bool,
}

impl Job {
    /// Unit costs from the first row; or millimetres, work at the stops, and a dock a third of the way along.
    fn new(rewards: Vec<Vec<u64>>, is_uneven: bool, seed: u64) -> Self {
        let (rows, stops) = (rewards.len(), rewards[0].len());
        let (junctions, drives) = if is_uneven {
            let rows: Vec<_> = generate::uneven_rows(rows, stops, seed).collect();
            let dock = rows[rows.len() / 3].entrance_mm as i64;
            rows.iter()
                .map(|row| {
                    (
                        2 * (row.entrance_mm as i64 - dock),
                        row.stops_mm.iter().map(|at| 2 * at).collect(),
                    )
                })
                .unzip()
        } else {
            (0..rows as i64)
                .map(|row| (2 * row, (1..=stops as u64).map(|stop| 2 * stop).collect()))
                .unzip()
        };
        let work = if is_uneven { WORK_MM } else { 0 };
        Self { junctions, drives, rewards, work, budgets: Vec::new(), are_charges: true }
    }

    /// Equal charges, or robots whose budgets range from 0.7 to 1.3 times the mean.
    fn with_team(mut self, tours: u64, percent_in_all: u64, are_charges: bool) -> Result<Self> {
        let mean = self.graph(&[])?.full_cost() * percent_in_all / 100 / tours;
        let budget = |tour: u64| {
            if are_charges { mean } else { mean * (70 + 60 * tour / (tours - 1)) / 100 }
        };
        (self.budgets, self.are_charges) = ((0..tours).map(budget).collect(), are_charges);
        Ok(self)
    }

    /// What is left once each row has been served to some depth.
    fn graph(&self, served: &[usize]) -> Result<AisleGraph> {
        let rows = self.junctions.iter().enumerate().map(|(row, &junction)| {
            let served = served.get(row).copied().unwrap_or(0);
            let open = if served > 0 && !self.are_charges { 0 } else { self.rewards[row].len() };
            let (mut stops, mut work, mut sum) = (Vec::new(), Vec::new(), Stop::default());
            for stop in 0..open {
                let reward = if stop < served { 0 } else { self.rewards[row][stop] };
                sum = Stop {
                    cost: sum.cost + if reward > 0 { self.work } else { 0 },
                    reward: sum.reward + reward,
                };
                stops.push(Stop { cost: self.drives[row][stop] + sum.cost, ..sum });
                work.push(sum.cost);
            }
            Row::new(junction, stops).with_work(work)
        });
        Ok(AisleGraph::new(rows, Start::default())?)
    }

    fn together(&self, graph: &AisleGraph) -> Result<TeamSolution> {
        let charges = Team::Charges { budget: self.budgets[0], count: self.budgets.len() };
        Ok(solve_team(
            graph,
            if self.are_charges { charges } else { Team::Robots(&self.budgets) },
            &|| false,
        )?)
    }

    fn one_after_another(&self) -> Result<u64> {
        let (mut served, mut reward) = (vec![0; self.junctions.len()], 0);
        for &budget in &self.budgets {
            let tour = solve(&self.graph(&served)?, budget, Algorithm::Optimal)?.tour;
            reward += tour.reward();
            for (served, &depth) in served.iter_mut().zip(tour.depths()) {
                *served = depth.max(*served);
            }
        }
        Ok(reward)
    }

    fn json(&self) -> String {
        let Self { junctions, drives, rewards, work, budgets, are_charges } = self;
        format!(
            r#"{{"junctions": {junctions:?}, "drives": {drives:?}, "rewards": {rewards:?}, "work": {work}, "budgets": {budgets:?}, "are_charges": {are_charges}}}"#
        )
    }
}

fn main() -> Result<()> {
    let asked: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let wants = |part: &str| asked.is_empty() || asked.iter().any(|word| word == part);
    if wants("vineyard") {
        vineyard()?;
    }
    if wants("small") {
        small()?;
    }
    Ok(())
}

fn vineyard() -> Result<()> {
    println!(
        "274 x 213, 10 tours\nfield     costs   team     budgets  below bound  above in turn       ms  x optimal"
    );
    let (mut gaps, mut gains, mut ratios) = (Vec::new(), Vec::new(), Vec::new());
    for (name, kind) in KINDS {
        for (is_uneven, are_charges) in [(false, true), (false, false), (true, true), (true, false)]
        {
            for percent in [20, 50, 80] {
                let job = Job::new(generate::rewards(kind, 274, 213, percent), is_uneven, percent);
                let job = job.with_team(10, percent, are_charges)?;
                let graph = job.graph(&[])?;
                let (seconds, solution) = fastest(2, || job.together(&graph))?;
                let (single, _) =
                    fastest(5, || Ok(solve(&graph, job.budgets[5], Algorithm::Optimal)?))?;
                let gap = percent_below(solution.reward(), solution.upper_bound);
                let gain = percent_below(job.one_after_another()?, solution.reward());
                let (costs, team) = (
                    if is_uneven { "uneven" } else { "unit" },
                    if are_charges { "charges" } else { "robots" },
                );
                let (ms, ratio) = (seconds * 1e3, seconds / single);
                println!(
                    "{name:9} {costs:7} {team:8} {percent:6}% {gap:11.2}% {gain:13.2}% {ms:8.1} {ratio:10.0}"
                );
                gaps.push(gap);
                gains.push(gain);
                ratios.push(ratio);
            }
        }
    }
    summarise("% above one optimal tour after another", gains);
    summarise("% below the bound", gaps);
    summarise("times one optimal plan for one of the budgets", ratios);
    Ok(())
}

fn small() -> Result<()> {
    let job = |seed: u64| {
        let (rows, stops) = [(8, 10), (12, 6), (10, 8)][seed as usize / 28 % 3];
        // Smooth maps vary over tens of stops, so a small field takes every fifth.
        let large = generate::rewards(KINDS[seed as usize % 7].1, 5 * rows, 5 * stops, seed);
        let rewards =
            large.iter().step_by(5).map(|row| row.iter().copied().step_by(5).collect()).collect();
        Job::new(rewards, seed % 2 == 1, seed).with_team(
            2 + seed % 3,
            40 + 15 * (seed % 5),
            seed % 4 < 2,
        )
    };
    let jobs = (0..SMALL_FIELDS).map(job).collect::<Result<Vec<Job>>>()?;
    let (mut gaps, mut gains, mut unproven) = (Vec::new(), Vec::new(), Vec::new());
    for (job, (found, bound)) in jobs.iter().zip(highs(&jobs)?) {
        let solution = job.together(&job.graph(&[])?)?;
        if solution.reward() > bound || solution.upper_bound < found {
            return Err(format!(
                "HiGHS, with {found} to {bound}, contradicts {solution:?} on {}",
                job.json()
            )
            .into());
        }
        if found == bound {
            gaps.push(percent_below(solution.reward(), found));
        } else {
            unproven
                .push([found, bound].map(|reference| percent_below(solution.reward(), reference)));
        }
        gains.push(percent_below(job.one_after_another()?, solution.reward()));
    }
    println!(
        "{SMALL_FIELDS} small fields, 2 to 4 tours; HiGHS proved the optimum of {}",
        gaps.len()
    );
    summarise("% above one optimal tour after another", gains);
    summarise("% below the optimum", gaps);
    summarise("% below HiGHS's best on the others", unproven.iter().map(|gaps| gaps[0]).collect());
    summarise("% below HiGHS's bound on the others", unproven.iter().map(|gaps| gaps[1]).collect());
    Ok(())
}

/// The reward that `HiGHS` finds for each job, and its bound.
fn highs(jobs: &[Job]) -> Result<Vec<(u64, u64)>> {
    let mut child =
        Command::new(std::env::var_os("OASP_BENCH_PYTHON").unwrap_or_else(|| "python3".into()))
            .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/teams.py"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
    let lines: Vec<String> = jobs.iter().map(Job::json).collect();
    let sent = child
        .stdin
        .take()
        .ok_or("Python has no standard input")?
        .write_all(lines.join("\n").as_bytes());
    let answer = String::from_utf8(child.wait_with_output()?.stdout)?;
    let figures =
        answer.split_whitespace().map(str::parse).collect::<std::result::Result<Vec<u64>, _>>()?;
    if sent.is_err() || figures.len() != 2 * jobs.len() {
        return Err("teams.py failed; set OASP_BENCH_PYTHON to a Python that has highspy".into());
    }
    Ok(figures.chunks(2).map(|pair| (pair[0], pair[1])).collect())
}

fn fastest<T>(runs: usize, run: impl Fn() -> Result<T>) -> Result<(f64, T)> {
    let timed = |_| {
        let start = Instant::now();
        run().map(|result| (start.elapsed().as_secs_f64(), result))
    };
    let runs = (0..runs).map(timed).collect::<Result<Vec<_>>>()?;
    Ok(runs.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).ok_or("nothing was run")?)
}

fn percent_below(value: u64, reference: u64) -> f64 {
    100.0 * (reference as f64 - value as f64) / reference.max(1) as f64
}

fn summarise(what: &str, mut values: Vec<f64>) {
    if values.is_empty() {
        return;
    }
    values.sort_by(f64::total_cmp);
    let (mean, median) =
        (values.iter().sum::<f64>() / values.len() as f64, values[values.len() / 2]);
    println!(
        "{what}: least {:.2}, median {median:.2}, mean {mean:.2}, most {:.2}",
        values[0],
        values[values.len() - 1]
    );
}
