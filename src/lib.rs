//! Route planning for a robot that cannot reach every plant or shelf on one charge.
//!
//! Build an [`AisleGraph`](graph::AisleGraph) and [`solve`](solver::solve) it for a budget. These two
//! modules are the library's interface. Field files, readers and missions are reached through the
//! `oasp` command and the ROS node.

/// The aisle graph of a site with one headland, in integers, and its tours.
pub mod graph {
    pub use oasp_solver::graph::{AisleGraph, GraphError, Row, Start, Stop, Tour, TourFault};
}

/// The algorithms that choose a tour of an aisle graph.
///
/// ```
/// use oasp_planner::graph::AisleGraph;
/// use oasp_planner::solver::{Algorithm, solve};
///
/// let graph = AisleGraph::unit(&[[3, 1, 4, 1], [1, 1, 9, 6], [3, 7, 9, 9], [1, 1, 1, 1]])?;
/// let solution = solve(&graph, 16, Algorithm::ApxMrc)?;
/// assert_eq!(solution.tour.depths(), [2, 0, 4, 0]);
/// assert_eq!(solution.tour.reward(), 32);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub mod solver {
    pub use oasp_solver::{
        Algorithm, Solution, SolveError, Team, TeamError, TeamSolution, UnknownAlgorithm, solve,
        solve_team, solve_until,
    };
}
