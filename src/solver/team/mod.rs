//! Several charges, or several robots, planned together.
//!
//! Two plans are made: one optimal tour after another, and one that sets every row's depth by a
//! price and packs the rows into tours from the far end inwards. The better one is improved by
//! replanning pairs of tours. The same prices give the bound.

mod bound;
mod ground;
mod improve;
mod packing;
mod plan;
mod prices;
#[cfg(test)]
mod tests;

use std::cell::Cell;
use std::cmp::Reverse;
use std::fmt;

use bound::Bound;
use ground::Ground;
use plan::{Plan, Planner};
use prices::Priced;

use crate::graph::{AisleGraph, Tour, TourFault};

/// Each tour lists a depth for every row, so their number needs a limit.
const MOST_TOURS: usize = 10_000;

/// Who drives. Every tour starts and ends at the dock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Team<'a> {
    /// One robot, several times. A later tour may enter a row again to go deeper; it drives past the
    /// stops already served, and pays none of their [work](crate::graph::Row::with_work).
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

/// Why there are no tours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TeamError {
    /// The graph's robot is out in the field, or a budget does not cover its way home.
    NotAtDock,
    /// No way was found to serve all must-visit stops. With few of them, there is none.
    MustVisitsDoNotFit,
    /// More than 10,000 tours were asked for, or would be needed.
    TooManyTours,
    /// The tours failed the check: a bug in this library.
    Unsound(TourFault),
}

impl fmt::Display for TeamError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotAtDock => {
                write!(f, "several tours are planned from the dock only; bring the robot home first")
            }
            Self::MustVisitsDoNotFit => {
                write!(f, "found no way to fit the must-visit stops into these tours; raise a budget or add a tour")
            }
            Self::TooManyTours => write!(f, "that takes more than {MOST_TOURS} tours; use fewer, with larger budgets"),
            Self::Unsound(fault) => write!(f, "internal error, please report it: {fault}"),
        }
    }
}

impl std::error::Error for TeamError {}

/// Plans the tours of a team. They earn at least as much as one optimal tour after another, and
/// the same input gives the same tours, unless `time_is_up` cuts the search short.
///
/// ```
/// use oasp_planner::graph::AisleGraph;
/// use oasp_planner::solver::{Team, solve_team};
///
/// let graph = AisleGraph::unit(&[[3, 1, 4, 1], [1, 1, 9, 6], [3, 7, 9, 9], [1, 1, 1, 1]])?;
/// let solution = solve_team(&graph, Team::Robots(&[10, 12]), &|| false)?;
/// assert_eq!(solution.tours[0].depths(), [0, 4, 0, 0]);
/// assert_eq!(solution.tours[1].depths(), [0, 0, 4, 0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn solve_team(graph: &AisleGraph, team: Team, time_is_up: &dyn Fn() -> bool) -> Result<TeamSolution, TeamError> {
    let mut budgets = match team {
        Team::Charges { budget, count } => vec![budget; count.min(MOST_TOURS + 1)],
        Team::AllCharges { budget } => vec![budget],
        Team::Robots(budgets) => budgets.to_vec(),
    };
    let (start, rows_are_shared) = (graph.start(), !matches!(team, Team::Robots(_)));
    if budgets.len() > MOST_TOURS {
        return Err(TeamError::TooManyTours);
    }
    if start.junction != 0 || start.row.is_some() || budgets.iter().any(|&budget| budget < start.way_home) {
        return Err(TeamError::NotAtDock);
    }
    let ground = Ground::new(graph, budgets.iter().copied().max(), rows_are_shared)?;
    let time_limited = Cell::new(false);
    let time_is_up = || {
        time_limited.set(time_limited.get() || time_is_up());
        time_limited.get()
    };
    let planner = Planner::new(&ground, &time_is_up);

    let capacities: Vec<u64> = budgets.iter().filter_map(|&budget| ground.capacity(budget)).collect();
    let (plan, upper_bound, least_charges) = if let Team::AllCharges { budget } = team {
        let (plan, least) = fewest_charges(&planner, capacities.first().copied().unwrap_or(0))?;
        budgets = vec![budget; plan.depths.len()];
        (plan, ground.total_reward(), Some(least))
    } else {
        let (plan, upper_bound) = most_reward(&planner, &capacities)?;
        (plan, upper_bound, None)
    };

    let mut of_those_that_leave = plan.depths.into_iter();
    let depths = budgets.iter().map(|&budget| {
        ground.capacity(budget).and_then(|_| of_those_that_leave.next()).unwrap_or_else(|| vec![0; graph.row_count()])
    });
    let mut tours = graph.tours(depths.collect());
    if rows_are_shared && graph.check_team(&tours, &budgets, false).is_ok() {
        // No tour builds on another, so the richest can go first, in case the last are never driven.
        tours.sort_by_key(|tour| Reverse(tour.reward()));
    }
    graph.check_team(&tours, &budgets, rows_are_shared).map_err(TeamError::Unsound)?;
    let upper_bound = upper_bound * ground.step.reward;
    Ok(TeamSolution { tours, upper_bound, least_charges, time_limited: time_limited.get() })
}

/// A plan for these capacities, and a bound.
fn most_reward(planner: &Planner, capacities: &[u64]) -> Result<(Plan, u64), TeamError> {
    let ground = planner.ground;
    let mut in_turn = packing::must_visits(ground, capacities).ok_or(TeamError::MustVisitsDoNotFit)?;
    let Priced { plan, tolls } = prices::priced_plan(ground, capacities);
    let mut packed = plan.unwrap_or_else(|| in_turn.clone());
    if packed.reward(ground) == ground.total_reward() {
        return Ok((packed, ground.total_reward()));
    }
    planner.polish(&mut packed);
    let (bound, to_beat) = (Bound::new(ground, capacities, &tolls), packed.reward(ground));
    for tour in 0..capacities.len() {
        if tour > 0 && bound.after(&in_turn, tour) <= to_beat {
            break;
        }
        planner.optimise(&mut in_turn, tour);
    }
    let plan = if to_beat > in_turn.reward(ground) { packed } else { in_turn };
    let is_proven = capacities.len() <= 1 && !(planner.time_is_up)();
    let upper_bound = if is_proven { plan.reward(ground) } else { bound.after(&plan, 0) };
    Ok((improve::improve(planner, plan, upper_bound), upper_bound))
}

/// A plan that serves everything, and a lower bound on its number of tours.
fn fewest_charges(planner: &Planner, capacity: u64) -> Result<(Plan, usize), TeamError> {
    let ground = planner.ground;
    let least = bound::least_charges(ground, capacity);
    let mut best = packing::pack(ground, &ground.whole_rows(), &vec![capacity; MOST_TOURS], 0..MOST_TOURS)
        .ok_or(TeamError::TooManyTours)?;
    while best.depths.len() > least && !(planner.time_is_up)() {
        let capacities = vec![capacity; best.depths.len() - 1];
        let searched = || most_reward(planner, &capacities).ok().map(|(plan, _)| plan);
        let fewer = packing::exhaustively(ground, &ground.whole_rows(), &capacities).or_else(searched);
        let Some(fewer) = fewer.filter(|plan| plan.reward(ground) == ground.total_reward()) else { break };
        best = fewer.without_empty_tours();
    }
    Ok((best, least))
}
