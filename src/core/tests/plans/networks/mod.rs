//! `optimal` on seeded small networks of every kind, against a brute force.

mod brute_force;
mod cases;
mod kinds;
mod shifts;
mod sites;

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::panic::catch_unwind;

use anyhow::{Context, Result, anyhow, ensure};
use oasp_core::path::{Detail, waypoints};
use oasp_core::plan::{Budget, CutOff, Options, Plan, Problem, Shortfall, Vehicle, solve};
use oasp_core::site::Site;
use oasp_core::tasks::Tasks;
use oasp_core::units::{Cost, Seconds};
use oasp_solver::Algorithm;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use self::brute_force::members;
use self::cases::Case;
use super::full_cost;
use crate::field_from;

/// What sums of floats may differ by.
const NOISE: f64 = 1e-7;
/// On an irregular site, what rounding up to integer costs may add to a walk.
const ROUNDING: f64 = 0.01;

/// A plan that has been driven on the brute force's own graph.
struct Driven {
    /// The tasks served, as bits.
    tasks: usize,
    /// How often the step that is driven most is driven.
    most_passes: usize,
    /// Whether it passes a task that it does not serve.
    drives_past: bool,
}

/// The best walk, with a true bound above it. A few sites are too wide for the exact method.
#[derive(Debug, thiserror::Error)]
#[error("it is not proven")]
struct Unproven;

/// How the search ended.
#[derive(Clone, Copy, PartialEq)]
enum Effort {
    Complete,
    CutShort,
}

/// The budgets between which the planner may see a budget, since it rounds costs up.
fn as_seen(case: &Case, budget: f64) -> [f64; 2] {
    [if case.site.is_regular { budget + NOISE } else { budget - ROUNDING }, budget + NOISE]
}

fn is_priced_as(case: &Case, stated: Cost, cost: f64) -> bool {
    (-NOISE..if case.site.is_regular { NOISE } else { ROUNDING }).contains(&(stated.0 - cost))
}

/// One budget anywhere, one in the range where plans differ, one that a walk just fits, and one
/// with plenty to spare.
fn budgets(case: &Case, rng: &mut ChaCha8Rng) -> [f64; 4] {
    let costs: Vec<_> = case.walks().map(|(_, cost)| cost).collect();
    let (least, most) = (case.least_cost(0), costs.iter().copied().fold(0.0, f64::max));
    let margin = if case.site.is_regular { 0.0 } else { 2.0 * ROUNDING };
    [
        rng.random_range(0.0..1.2) * most,
        least + rng.random_range(0.2..1.0) * (most - least),
        (costs.choose(rng).unwrap() * 1e6).round() / 1e6 + margin,
        2.0 * most + 1.0,
    ]
}

/// Confirms that the plan keeps the rules, serves all that it passes if that is free or it must, and costs and earns what it says.
fn drive(case: &Case, field: &Site, plan: &Plan) -> Result<Driven> {
    let path = waypoints(&plan.tour.walk, &field.network, Detail::EveryVertex);
    let points: Vec<_> = path.iter().map(|waypoint| waypoint.point).collect();
    let drive = case.graph.follow(case.robot(), &points).map_err(|fault| anyhow!(fault))?;

    let (mut tasks, mut times) = (0, Vec::new());
    for visit in plan.tour.walk.tasks() {
        let bit = case.tasks.iter().position(|task| task.stop == visit.stop);
        let bit = bit.with_context(|| format!("there is no work at {:?}", visit.stop))?;
        let time = drive.vertices.iter().position(|&vertex| vertex == case.tasks[bit].vertex);
        times.push(time.with_context(|| format!("it does not pass {:?}", visit.stop))?);
        ensure!(tasks >> bit & 1 == 0, "it serves {:?} twice", visit.stop);
        tasks |= 1 << bit;
    }
    ensure!(times.is_sorted(), "it does not serve each stop when it first passes it");
    let on_the_way = case.tasks.iter().filter(|task| drive.vertices.contains(&task.vertex)).count();
    let is_free = (case.site.prices().work == 0.0 || !case.drives_past)
        && !matches!(plan.shortfall, Some(Shortfall::WayHome(_)));
    let is_free = is_free && case.least_cost(0) <= as_seen(case, plan.tour.budget.0)[0];
    ensure!(on_the_way == times.len() || !is_free, "it passes a stop without serving it");

    let cost = drive.cost + case.site.prices().work * times.len() as f64;
    ensure!(is_priced_as(case, plan.tour.cost, cost), "its waypoints cost {cost}");
    ensure!(
        (plan.tour.reward - case.reward(tasks)).abs() < NOISE,
        "it earns {}",
        case.reward(tasks)
    );
    let is_excused = matches!(plan.shortfall, Some(Shortfall::WayHome(_)));
    ensure!(cost <= plan.tour.budget.0 + NOISE || is_excused, "its waypoints cost {cost}");

    let mut passes = BTreeMap::<_, usize>::new();
    for step in drive.vertices.windows(2) {
        *passes.entry((step[0].min(step[1]), step[0].max(step[1]))).or_default() += 1;
    }
    Ok(Driven {
        tasks,
        most_passes: passes.into_values().max().unwrap_or(0),
        drives_past: on_the_way > times.len(),
    })
}

/// Holds a plan against the brute force.
fn judge(case: &Case, plan: &Plan, served: usize, effort: Effort) -> Result<()> {
    let (budget, required) = (plan.tour.budget.0, case.must_visits());
    let [low, high] = as_seen(case, budget);
    let is_complete = effort == Effort::Complete;
    let least_cost = case.least_cost(required);
    let cut_off = case.cut_off();
    ensure!(plan.cut_off == CutOff::of(&cut_off), "{cut_off:?} are cut off");
    ensure!(cut_off.is_empty() || plan.missing() > Cost::ZERO, "it is silent about {cut_off:?}");
    let is_only_cut_off = !cut_off.is_empty() && served & required == required;
    let shortfall = plan.shortfall.filter(|_| !is_only_cut_off || plan.missing() < Cost::INFINITY);
    match shortfall {
        Some(Shortfall::WayHome(missing)) => {
            let way_home = case.way_home();
            ensure!(way_home > low, "the way home fits: it costs {way_home}");
            ensure!(served == 0, "it works on a way home that it cannot pay for");
            ensure!(is_priced_as(case, plan.tour.cost, way_home), "the way home costs {way_home}");
            ensure!(is_priced_as(case, missing, way_home - budget), "it needs {way_home}");
            return Ok(());
        }
        // The robot gets home, but not if it must serve every stop on the way.
        _ if case.least_cost(0) > low => return Ok(()),
        Some(Shortfall::MustVisit(missing)) if is_complete => {
            ensure!(least_cost > low, "the must-visit stops fit: they cost {least_cost}");
            ensure!(is_priced_as(case, missing, least_cost - budget), "they cost {least_cost}");
            let most = case.most_must_visits(low);
            ensure!((served & required).count_ones() >= most, "{most} must-visit stops fit");
        }
        Some(Shortfall::MustVisit(_)) => {
            ensure!(served & required != required, "it serves every must-visit stop");
            return Ok(());
        }
        None => {
            let left_out: Vec<_> =
                members(required & !served).map(|bit| case.tasks[bit].stop).collect();
            ensure!(left_out.is_empty(), "it leaves out the must-visit stops {left_out:?}");
        }
    }

    // With a shortfall, the reward is the most that goes with the must-visit stops it chose.
    let needed = served & required;
    let (surely, at_most) = (case.optimum(needed, low), case.optimum(needed, high));
    let optimum = surely.unwrap_or(0.0);
    ensure!(Some(plan.tour.reward) <= at_most, "no walk earns more than {at_most:?}");
    ensure!(
        plan.upper_bound >= optimum.max(plan.tour.reward),
        "its bound is false: {optimum} fits"
    );
    ensure!(plan.tour.reward >= optimum || !(is_complete || plan.optimal), "{optimum} fits");
    ensure!(!plan.optimal || plan.upper_bound <= plan.tour.reward, "it is proven below its bound");
    let is_proven = plan.optimal && !plan.time_limited;
    ensure!(is_proven || !is_complete || shortfall.is_some(), Unproven);
    let cheapest = case.least_cost_of_earning(needed, plan.tour.reward);
    ensure!(!is_proven || is_priced_as(case, plan.tour.cost, cheapest), "{cheapest} earns as much");
    Ok(())
}

/// With `looks`, its time is over once the search has looked at the clock so many times.
fn plan(problem: &Problem, looks: Option<u32>) -> Result<Plan> {
    let readings = Cell::new(0);
    let clock = || Seconds(f64::from(readings.replace(readings.get() + 1)));
    let time_limit = looks.map(|looks| Seconds(f64::from(looks) + 0.5));
    let options = Options { algorithm: Algorithm::Optimal.into(), time_limit, best_effort: true };
    Ok(solve(problem, &options, &clock)?)
}

/// Checks every plan of one case, and says of what kinds the case and its plans were.
fn check(case: &Case, rng: &mut ChaCha8Rng, most_tasks: usize) -> Result<BTreeSet<&'static str>> {
    let (field, rewards) = (field_from(&case.site.yaml()), Tasks::new(case.rewards.clone())?);
    let situation = case.situation(&field.network);

    let problem = |budget| {
        let vehicle = Vehicle::new(Budget::Amount(Cost(budget)));
        let vehicles = vec![Vehicle { drives_past: case.drives_past, ..vehicle }];
        Problem::new(&field, &rewards, vehicles, situation.clone())
    };
    let checked = |plan: &Plan, effort| {
        let driven = drive(case, &field, plan);
        let judged = driven.and_then(|it| judge(case, plan, it.tasks, effort).map(|()| it));
        judged.with_context(|| format!("{plan:?}"))
    };

    let mut kinds: BTreeSet<_> = kinds::of_case(case).collect();
    let budgets = budgets(case, rng);

    for budget in budgets {
        let plan = plan(&problem(budget)?, None)?;
        let driven = checked(&plan, Effort::Complete)?;
        kinds.extend(kinds::of_plan(case, &plan, &driven));
    }
    for looks in [0, rng.random_range(1..8)] {
        let budget = *budgets.choose(rng).unwrap();
        plan(&problem(budget)?, Some(looks))
            .and_then(|plan| checked(&plan, Effort::CutShort))
            .with_context(|| format!("at a budget of {budget}, with {looks} looks at the clock"))?;
    }
    if let Some(cost) = case.full_cost(most_tasks) {
        let stated = full_cost(&field, &rewards, &situation);
        ensure!(is_priced_as(case, stated, cost), "a full visit costs {cost}, not {stated}");
        kinds.insert(kinds::FULL_VISIT);
    }
    Ok(kinds)
}

/// Fails with the shortest of the cases that disagree, or if some kind is rare.
fn equals_brute_force(seeds: Range<u64>, most_tasks: usize) {
    let (mut counts, mut failures, mut unproven) =
        (BTreeMap::<_, u64>::new(), Vec::new(), Vec::new());
    for seed in seeds.clone() {
        let case = Case::seeded(seed, most_tasks);
        let check = || check(&case, &mut ChaCha8Rng::seed_from_u64(!seed), most_tasks);
        match catch_unwind(check).unwrap_or_else(|_| Err(anyhow!("it panics"))) {
            Ok(kinds) => kinds.into_iter().for_each(|kind| *counts.entry(kind).or_default() += 1),
            Err(error) if error.is::<Unproven>() => unproven.push(seed),
            Err(error) => failures.push((seed, format!("{case}\n{error:#}"))),
        }
    }
    if let Some((_, shortest)) = failures.iter().min_by_key(|(_, text)| text.len()) {
        let seeds: Vec<_> = failures.iter().map(|&(seed, _)| seed).take(20).collect();
        panic!(
            "{} cases disagree, among them {seeds:?}. The shortest is {shortest}",
            failures.len()
        );
    }
    println!("{counts:#?}\nnot proven: {unproven:?}");
    assert!(unproven.len() * 2000 <= seeds.clone().count(), "over one case in 2,000 has no proof");
    let is_rare = |kind: &&str| counts.get(kind).unwrap_or(&0) * 100 < seeds.end - seeds.start;
    let rare: Vec<_> = kinds::names().filter(is_rare).collect();
    assert!(rare.is_empty(), "fewer than one case in 100 has {rare:?}");
}

#[test]
fn optimal_equals_brute_force_on_small_networks_of_every_kind() {
    equals_brute_force(0..1000, 8);
}

/// A test of its own, so that it runs beside the first.
#[test]
fn optimal_equals_brute_force_on_a_thousand_more() {
    equals_brute_force(1000..2000, 8);
}

#[test]
#[ignore = "takes minutes"]
fn optimal_equals_brute_force_on_thirty_thousand_larger_networks() {
    equals_brute_force(2000..32_000, 11);
}
