//! Measures one part of the benchmark and prints its CSV. `scripts/bench` runs the parts and prints
//! their tables.

mod baselines;
mod fields;
mod memory;
mod peers;
mod timing;

use std::error::Error;
use std::time::{Duration, Instant};

use oasp_planner::graph;
use oasp_planner::solver::{Algorithm, SolveError, solve_until};

use crate::fields::{Costs, Field};
use crate::timing::{Measurement, Status};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const EVERY_BUDGET: &[u64] = &[5, 20, 50, 80];
const HALF_BUDGET: u64 = 50;
const BOTH_COSTS: &[Costs] = &[Costs::Unit, Costs::Unequal];
const VINEYARD: &[(usize, usize)] = &[(274, 213)];
/// The node's default.
const NODE_LIMIT: Duration = Duration::from_millis(500);

/// Both sides of every target's ratio lie in one part, so that parts can be run on their own.
struct Part {
    sizes: &'static [(usize, usize)],
    orchard: bool,
    costs: &'static [Costs],
    budget_percents: &'static [u64],
    optimal_limit: Duration,
    /// Peers run at half budget, and only in parts that give them time.
    peer_limit: Option<Duration>,
}

impl Part {
    fn named(name: &str) -> Option<Self> {
        let vineyard = Self {
            sizes: VINEYARD,
            orchard: false,
            costs: BOTH_COSTS,
            budget_percents: EVERY_BUDGET,
            optimal_limit: NODE_LIMIT,
            peer_limit: None,
        };
        let peers = Self {
            budget_percents: &[HALF_BUDGET],
            peer_limit: Some(Duration::from_secs(10)),
            ..vineyard
        };
        Some(match name {
            "small" => Self {
                sizes: &[(100, 49)],
                orchard: true,
                peer_limit: Some(Duration::from_secs(2)),
                ..vineyard
            },
            "vineyard" => vineyard,
            "peers" => Self { costs: &[Costs::Unit], ..peers },
            "peers-unequal" => Self { costs: &[Costs::Unequal], ..peers },
            "knapsack" => Self { sizes: &[], costs: &[Costs::Correlated], ..vineyard },
            "large" => Self {
                sizes: &[(1000, 500), (10_000, 500)],
                optimal_limit: 4 * NODE_LIMIT,
                ..vineyard
            },
            _ => return None,
        })
    }
}

fn main() -> Result<()> {
    // Cargo adds flags of its own, and `cargo test --benches` names no part.
    let Some(name) = std::env::args().skip(1).find(|argument| !argument.starts_with('-')) else {
        eprintln!("run this benchmark through scripts/bench");
        return Ok(());
    };
    let part =
        Part::named(&name).ok_or(format!("there is no part {name:?}; see scripts/bench --help"))?;
    println!(
        "part,field,rows,stops,costs,budget_percent,solver,status,seconds,reward,upper_bound,peak_bytes"
    );
    for &costs in part.costs {
        let orchard = if part.orchard { Field::orchard(costs)? } else { None };
        let knapsack = (costs == Costs::Correlated).then(Field::knapsack);
        for field in orchard.into_iter().chain(knapsack).chain(Field::generated(part.sizes, costs))
        {
            let (rows, stops) = (field.rewards.len(), field.rewards[0].len());
            eprintln!("{name}: {}, {rows} x {stops}, {costs} costs", field.name);
            for &percent in part.budget_percents {
                for (solver, measurement) in side_by_side(&part, &field, percent)? {
                    println!(
                        "{name},{},{rows},{stops},{costs},{percent},{solver},{measurement}",
                        field.name
                    );
                }
            }
        }
    }
    Ok(())
}

fn side_by_side(
    part: &Part,
    field: &Field,
    percent: u64,
) -> Result<Vec<(&'static str, Measurement)>> {
    let budget = field.graph.full_cost() * percent / 100;
    let mut results = vec![
        ("floor", baselines::floor(field)),
        ("scalar_dp", baselines::scalar_dp(field, budget)),
    ];
    for &algorithm in Algorithm::ALL {
        results.push((algorithm.name(), ours(field, budget, algorithm, part.optimal_limit)?));
    }
    if let Some(limit) = part.peer_limit.filter(|_| percent == HALF_BUDGET) {
        for peer in peers::NAMES {
            results.push((peer, peers::run(peer, field, budget, limit)?));
        }
    }
    // A proven reward is its own bound, so this also holds all proofs against each other.
    let best = results.iter().filter_map(|(_, result)| result.reward).max();
    match results
        .iter()
        .find(|(_, result)| result.upper_bound.is_some() && result.upper_bound < best)
    {
        Some((solver, _)) => {
            Err(format!("{} at {percent}%: a tour beats the bound of {solver}", field.name).into())
        }
        None => Ok(results),
    }
}

/// From the graph in memory to a checked tour and its bound.
fn ours(field: &Field, budget: u64, algorithm: Algorithm, limit: Duration) -> Result<Measurement> {
    let run = || {
        let deadline = Instant::now() + limit;
        solve_until(&field.graph, budget, algorithm, &|| Instant::now() >= deadline)
    };
    let ((result, bytes), seconds) = timing::median(|| memory::peak(run));
    let solution = match result {
        Err(SolveError::TableTooLarge { .. }) => return Ok(Measurement::absent(Status::Refused)),
        other => other?,
    };
    let status = match (solution.is_optimal(), solution.time_limited) {
        (true, _) => Status::Proven,
        (false, true) => Status::TimeLimit,
        (false, false) => Status::Done,
    };
    Ok(Measurement {
        status,
        seconds: Some(seconds),
        reward: Some(solution.tour.reward()),
        upper_bound: Some(solution.upper_bound),
        peak_bytes: Some(field.graph_bytes + bytes),
    })
}
