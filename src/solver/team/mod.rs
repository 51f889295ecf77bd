//! Several charges, or several robots, planned together.
//!
//! Two plans are made: one optimal tour after another, and one that sets every row's depth by a
//! Lagrange multiplier and packs the rows into tours from the far end inwards. Local search
//! improves the better one. The same multipliers give the bound.
//!
//! Sharing out must-visit stops is bin packing. With few of them the search is exhaustive; with
//! many, a refusal means only that no way was found. Teams do not look for the cheapest of equally
//! rich plans.

mod bound;
mod error;
mod instance;
mod local_search;
mod multiplier_search;
mod packing;
mod plan;
mod replanner;
#[cfg(test)]
mod tests;

use std::cell::Cell;
use std::cmp::Reverse;

use bound::LagrangianBound;
pub use error::{MOST_TOURS, TeamError};
use instance::Instance;
use multiplier_search::Packing;
use plan::Plan;
use replanner::Replanner;

use crate::graph::{AisleGraph, Tour};

/// Who drives. Every tour starts and ends at the dock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Team<'a> {
    /// One robot, several times. A later tour may enter a row again to go deeper; it drives past
    /// the stops already served, and pays none of their [work](crate::graph::Row::with_work).
    Charges {
        /// For each tour.
        budget: u64,
        /// The number of tours.
        count: usize,
    },
    /// One robot, as few times as it takes to serve every stop that it can reach.
    AllCharges {
        /// For each tour.
        budget: u64,
    },
    /// A robot for each budget. No row is given to two.
    Robots(&'a [u64]),
}

/// Checked tours, and how good they are together.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TeamSolution {
    /// Charges in driving order, robots in the order of their budgets. A tour may be empty. Its
    /// reward and cost leave out what earlier tours have served.
    pub tours: Vec<Tour>,
    /// No such tours earn more together.
    pub upper_bound: u64,
    /// For [`Team::AllCharges`]: fewer charges than this cannot serve every reachable stop.
    pub least_charges: Option<usize>,
    /// Whether the search was cut short by a time limit.
    pub time_limited: bool,
}

impl TeamSolution {
    /// What the tours earn together.
    pub fn reward(&self) -> u64 {
        self.tours.iter().map(Tour::reward).sum()
    }
}

/// Plans the tours of a team. They earn at least as much as one optimal tour after another, and
/// the same input gives the same tours, unless `time_is_up` cuts the search short.
///
/// ```
/// use oasp_solver::graph::AisleGraph;
/// use oasp_solver::{Team, solve_team};
///
/// let graph = AisleGraph::unit(&[[3, 1, 4, 1], [1, 1, 9, 6], [3, 7, 9, 9], [1, 1, 1, 1]])?;
/// let solution = solve_team(&graph, Team::Robots(&[10, 12]), &|| false)?;
/// assert_eq!(solution.tours[0].depths(), [0, 4, 0, 0]);
/// assert_eq!(solution.tours[1].depths(), [0, 0, 4, 0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn solve_team(
    graph: &AisleGraph,
    team: Team,
    time_is_up: &dyn Fn() -> bool,
) -> Result<TeamSolution, TeamError> {
    let mut budgets = match team {
        Team::Charges { budget, count } => vec![budget; count.min(MOST_TOURS + 1)],
        Team::AllCharges { budget } => vec![budget],
        Team::Robots(budgets) => budgets.to_vec(),
    };
    let (start, rows_are_shared) = (graph.start, !matches!(team, Team::Robots(_)));
    if budgets.len() > MOST_TOURS {
        return Err(TeamError::TooManyTours);
    }
    let is_out = start.junction != 0 || start.row.is_some();
    if is_out || budgets.iter().any(|&budget| budget < start.way_home) {
        return Err(TeamError::NotAtDock);
    }
    let instance = Instance::new(graph, budgets.iter().copied().max(), rows_are_shared)?;
    let time_limited = Cell::new(false);
    let time_is_up = || {
        time_limited.set(time_limited.get() || time_is_up());
        time_limited.get()
    };
    let replanner = Replanner::new(&instance, &time_is_up);

    let capacities: Vec<u64> =
        budgets.iter().filter_map(|&budget| instance.capacity(budget)).collect();
    let (plan, upper_bound, least_charges) = if let Team::AllCharges { budget } = team {
        let (plan, least) = fewest_charges(&replanner, capacities.first().copied().unwrap_or(0))?;
        budgets = vec![budget; plan.depths.len()];
        (plan, instance.total_reward(), Some(least))
    } else {
        let (plan, upper_bound) = most_reward(&replanner, &capacities)?;
        (plan, upper_bound, None)
    };

    let tours = checked_tours(graph, &instance, plan, &budgets)?;
    let upper_bound = upper_bound * instance.step.reward;
    Ok(TeamSolution { tours, upper_bound, least_charges, time_limited: time_limited.get() })
}

/// A tour for each budget. The plan has none for a budget too small to leave the dock.
fn checked_tours(
    graph: &AisleGraph,
    instance: &Instance,
    plan: Plan,
    budgets: &[u64],
) -> Result<Vec<Tour>, TeamError> {
    let mut planned = plan.depths.into_iter();
    let depths = budgets.iter().map(|&budget| {
        let depths = instance.capacity(budget).and_then(|_| planned.next());
        depths.unwrap_or_else(|| vec![0; graph.row_count()])
    });
    let mut tours = graph.tours(depths.collect());
    if instance.rows_are_shared && graph.check_team(&tours, budgets, false).is_ok() {
        // No tour builds on another, so the richest goes first, in case the last are never driven.
        tours.sort_by_key(|tour| Reverse(tour.reward()));
    }
    graph.check_team(&tours, budgets, instance.rows_are_shared).map_err(TeamError::Unsound)?;
    Ok(tours)
}

/// A plan for these capacities, and a bound.
fn most_reward(replanner: &Replanner, capacities: &[u64]) -> Result<(Plan, u64), TeamError> {
    let instance = replanner.instance;
    let mut sequential =
        packing::must_visits(instance, capacities).ok_or(TeamError::MustVisitsDoNotFit)?;
    let Packing { plan, row_multipliers } = multiplier_search::packed_plan(instance, capacities);
    let mut packed = plan.unwrap_or_else(|| sequential.clone());
    if packed.reward(instance) == instance.total_reward() {
        return Ok((packed, instance.total_reward()));
    }
    replanner.polish(&mut packed);
    let bound = LagrangianBound::new(instance, capacities, &row_multipliers);
    let to_beat = packed.reward(instance);
    for tour in 0..capacities.len() {
        if tour > 0 && bound.after(&sequential, tour) <= to_beat {
            break;
        }
        replanner.optimise(&mut sequential, tour);
    }
    let plan = if to_beat > sequential.reward(instance) { packed } else { sequential };
    let is_proven = capacities.len() <= 1 && !(replanner.time_is_up)();
    let upper_bound = if is_proven { plan.reward(instance) } else { bound.after(&plan, 0) };
    Ok((local_search::improve(replanner, plan, upper_bound), upper_bound))
}

/// A plan that serves everything, and a lower bound on its number of tours.
fn fewest_charges(replanner: &Replanner, capacity: u64) -> Result<(Plan, usize), TeamError> {
    let instance = replanner.instance;
    let least = bound::least_charges(instance, capacity);
    let whole_rows = instance.whole_rows();
    let mut best = packing::pack(instance, &whole_rows, &vec![capacity; MOST_TOURS], 0..MOST_TOURS)
        .ok_or(TeamError::TooManyTours)?;
    while best.depths.len() > least && !(replanner.time_is_up)() {
        let capacities = vec![capacity; best.depths.len() - 1];
        let searched = || most_reward(replanner, &capacities).ok().map(|(plan, _)| plan);
        let fewer = packing::exhaustively(instance, &whole_rows, &capacities).or_else(searched);
        let Some(fewer) = fewer.filter(|plan| plan.reward(instance) == instance.total_reward())
        else {
            break;
        };
        best = fewer.without_empty_tours();
    }
    Ok((best, least))
}
