//! Of the tours of an aisle graph that are as rich as the optimum, the cheapest.

use std::cell::Cell;

use crate::graph::AisleGraph;
use crate::{Algorithm, Solution, SolveError, solve_until};

/// How often all further searches together may ask for the time: some hundredths of a second.
const MAX_CHECKS: usize = 2000;

/// [`Algorithm::Optimal`], and then a bisection for the least budget that earns as much. Ties are
/// rare, so every other try is just below the best cost so far, which mostly ends it.
pub fn solve_cheapest(
    graph: &AisleGraph,
    budget: u64,
    time_is_up: &dyn Fn() -> bool,
) -> Result<Solution, SolveError> {
    let mut best = solve_until(graph, budget, Algorithm::Optimal, time_is_up)?;
    let checks = Cell::new(0);
    let is_over = || checks.replace(checks.get() + 1) >= MAX_CHECKS || time_is_up();
    let (mut least, mut halves) = (graph.least_cost(), false);
    while least < best.tour.cost() && !is_over() {
        let most = best.tour.cost() - 1;
        let budget = if halves { least.midpoint(most) } else { most };
        let tour = solve_until(graph, budget, Algorithm::Optimal, &is_over)?.tour;
        if tour.reward() >= best.tour.reward() {
            best.tour = tour;
        } else {
            least = budget + 1;
        }
        halves = !halves;
    }
    Ok(best)
}
