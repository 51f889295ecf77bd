//! The best reward at every budget, and the least budget that buys a share of it.

use oasp_solver::experiment::curve::{Curve, Sample, Span};
use oasp_solver::{Algorithm, solve_until};

use super::error::SolveError;
use super::problem::Problem;
use super::search::Search;
use super::solvers::Goal;
use super::timer::{Observer, Timer};
use super::turns;
use crate::units::{Cost, Seconds};

/// For an aisle graph whose table is too large for `opt_sa`.
const SAMPLES_OF_TREES: u32 = 100;
/// Fewer, since each may well take its whole time limit.
const SAMPLES_OF_OTHERS: u32 = 20;
/// Without an aisle graph, budgets are whole millionths of a metre or a watt-hour.
const UNITS_PER_COST: f64 = 1e6;
/// The least budget for a share is sought to the last digit that is printed.
const RESOLUTION: u64 = 1000;

pub struct RewardCurve {
    /// By rising budget, from the cheapest tour to a full visit.
    pub points: Vec<CurvePoint>,
    /// Otherwise every budget at which the reward rises has its point.
    pub is_sampled: bool,
    pub full_cost: Cost,
    pub total_reward: f64,
    /// For each share that was asked for; `None` if no budget buys it.
    pub prices: Vec<Option<SharePrice>>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct CurvePoint {
    pub budget: Cost,
    pub reward: f64,
    pub upper_bound: f64,
}

#[derive(Clone, Copy)]
pub struct SharePrice {
    pub budget: Cost,
    /// Whether no smaller budget does.
    pub proven: bool,
}

/// The problem's own budget is ignored. With `samples`, `optimal` runs at so many budgets, each
/// within `time_limit`. Without, the curve is exact where one run of `opt_sa` can give it.
pub fn reward_curve(
    problem: &Problem,
    percents: &[f64],
    samples: Option<u32>,
    time_limit: Seconds,
    observer: &dyn Observer,
) -> Result<RewardCurve, SolveError> {
    if problem.is_day_of_work() {
        return Err(SolveError::NoCurveForLoads);
    }
    let (job, search) = (problem.job(), Search::new(problem.job(), Goal::Reward)?);
    search.ensure_none_is_cut_off()?;
    // An aisle graph knows nothing of turns.
    let tree = search.solver.tree().filter(|_| job.network().steering().is_none());
    let cost = |units| tree.map_or(Cost(units as f64 / UNITS_PER_COST), |tree| tree.cost(units));
    let units = |cost: Cost| (cost.0 * UNITS_PER_COST - 1e-3).ceil() as u64;
    let total = job.total_units();

    let sampler = |budget| {
        let timer = Timer::new(Some(time_limit), observer);
        if let Some(tree) = tree {
            let solution = solve_until(&tree.graph, budget, Algorithm::Optimal, &|| timer.is_up());
            return Ok::<_, SolveError>(solution?.into());
        }
        let plan = turns::plan(&search, cost(budget), Algorithm::Optimal, &timer)?;
        Ok(match plan.shortfall {
            // A tour without all must-visit stops is no point of the curve.
            Some(_) => Sample { cost: budget, reward: 0, upper_bound: total },
            None => Sample {
                cost: units(plan.tour.cost).min(budget),
                reward: job.units_of(plan.tour.walk.tasks()),
                upper_bound: job.units_in(plan.upper_bound),
            },
        })
    };
    let (span, default_samples) = if let Some(tree) = tree {
        (Span::Graph(&tree.graph), SAMPLES_OF_TREES)
    } else {
        let [least, full] = [search.solver.least_cost(), turns::full_cost(&search)].map(units);
        (Span::Between { least, full, resolution: RESOLUTION }, SAMPLES_OF_OTHERS)
    };
    let curve = match tree.filter(|_| samples.is_none()).map(|tree| Curve::exact(&tree.graph)) {
        None | Some(Err(oasp_solver::SolveError::TableTooLarge { .. })) => {
            Curve::sampled(span, samples.unwrap_or(default_samples), &sampler)?
        }
        Some(exact) => exact?,
    };

    let price = |&percent: &f64| {
        // In integers, so that 70% of 10 is 7 and not a hair more.
        let wanted =
            (u128::from(total) * (percent * 1e9).round() as u128).div_ceil(100_000_000_000);
        let price = curve.price_of(wanted as u64, &sampler)?;
        Ok(price.map(|it| SharePrice { budget: cost(it.budget), proven: it.proven }))
    };
    let points = curve.points().iter().map(|point| CurvePoint {
        budget: cost(point.budget),
        reward: job.tasks.value(point.reward),
        upper_bound: job.tasks.value(point.upper_bound),
    });
    Ok(RewardCurve {
        points: points.collect(),
        is_sampled: curve.is_sampled(),
        full_cost: cost(span.ends().1),
        total_reward: job.tasks.value(total),
        prices: percents.iter().map(price).collect::<Result<_, SolveError>>()?,
    })
}
