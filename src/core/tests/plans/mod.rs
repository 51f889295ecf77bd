//! Plans on real layouts, against arithmetic by hand and brute force on the geometry itself.

mod by_hand;
mod networks;
mod problems;
mod properties;
mod sites;
mod spellings;

use oasp_core::network::Situation;
use oasp_core::plan::{Budget, Options, Plan, Problem, SolveError, Vehicle, budgets, solve};
use oasp_core::site::Site;
use oasp_core::tasks::Tasks;
use oasp_core::units::{Cost, Seconds};
use oasp_solver::Algorithm;

fn problem<'a>(
    site: &'a Site,
    tasks: &'a Tasks,
    situation: &Situation,
    budget: Budget,
) -> Problem<'a> {
    Problem::new(site, tasks, vec![Vehicle::new(budget)], situation.clone()).unwrap()
}

/// As the node plans, but without a time limit.
pub fn plan(
    site: &Site,
    tasks: &Tasks,
    situation: &Situation,
    budget: f64,
    algorithm: Algorithm,
) -> Plan {
    let problem = problem(site, tasks, situation, Budget::Amount(Cost(budget)));
    let options = Options { algorithm: algorithm.into(), time_limit: None, best_effort: true };
    solve(&problem, &options, &|| Seconds::ZERO).unwrap()
}

/// As the command plans, but without a time limit.
fn plan_strictly(problem: &Problem, algorithm: Algorithm) -> Result<Plan, SolveError> {
    solve(problem, &Options { algorithm: algorithm.into(), ..Options::default() }, &|| {
        Seconds::ZERO
    })
}

fn full_cost(site: &Site, tasks: &Tasks, situation: &Situation) -> Cost {
    budgets(&problem(site, tasks, situation, Budget::Percent(100.0))).unwrap()[0]
}
