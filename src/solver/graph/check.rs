//! The check that every tour passes before anyone sees it. It shares no arithmetic with the
//! solvers: it follows the tour and adds up what it drives, in O(m).

use super::aisle_graph::AisleGraph;
use super::tour::Tour;

/// Why a tour failed [`AisleGraph::check`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the tour {0}")]
pub struct TourFault(&'static str);

fn ensure(holds: bool, fault: &'static str) -> Result<(), TourFault> {
    if holds { Ok(()) } else { Err(TourFault(fault)) }
}

impl AisleGraph {
    /// Walks from the robot through the tour's rows to the dock. Confirms that the walk keeps to
    /// open stops, serves the must-visit ones, costs and earns what the tour says, and fits
    /// `budget`.
    pub fn check(&self, tour: &Tour, budget: u64) -> Result<(), TourFault> {
        let mut served = vec![0; self.row_count()];
        let totals = self.follow(tour, &mut served, false)?;
        self.ensure_must_visits(&served)?;
        confirm(tour, totals, budget)
    }

    /// [`Self::check`] for tours from the dock that are driven in turn, each with its budget.
    /// Together they serve the must-visit stops, and each stop's reward and work count once.
    pub(crate) fn check_team(
        &self,
        tours: &[Tour],
        budgets: &[u64],
        rows_are_shared: bool,
    ) -> Result<(), TourFault> {
        ensure(tours.len() == budgets.len(), "has no budget of its own")?;
        let mut served = vec![0; self.row_count()];
        for (tour, &budget) in tours.iter().zip(budgets) {
            confirm(tour, self.follow(tour, &mut served, rows_are_shared)?, budget)?;
        }
        self.ensure_must_visits(&served)
    }

    /// What a tour costs and earns after earlier ones have `served` the rows so deep.
    fn follow(
        &self,
        tour: &Tour,
        served: &mut [usize],
        rows_are_shared: bool,
    ) -> Result<(u128, u64), TourFault> {
        ensure(tour.depths.len() == self.row_count(), "belongs to another graph")?;
        let (start, mut waiting) = (self.start, tour.depths.clone());
        // In differences of junction positions, which price a stretch there and back.
        let (mut at, mut along_junction_line) = (start.junction, 0);
        let (mut in_rows, mut reward) = (0, 0);
        for (turn, &row) in tour.order.iter().enumerate() {
            let depth = waiting.get_mut(row).map_or(0, std::mem::take);
            ensure(depth > 0 && depth > served[row], "enters a row twice or for nothing")?;
            ensure(turn == 0 || Some(row) != start.row, "leaves the robot's row unfinished")?;
            ensure(rows_are_shared || served[row] == 0, "enters another robot's row")?;
            ensure(depth <= *self.depth_limits(row).end(), "passes a row's last open stop")?;
            let stop = self.stop(row, depth);
            in_rows += stop.cost - self.work(row, served[row]);
            reward += stop.reward - self.stop(row, served[row]).reward;
            along_junction_line += u128::from(at.abs_diff(self.junction(row)));
            (at, served[row]) = (self.junction(row), depth);
        }
        ensure(waiting.iter().all(|&depth| depth == 0), "never drives to one of its rows")?;

        let to_dock = along_junction_line + u128::from(at.unsigned_abs());
        // The way home is paid for apart.
        let detour = (to_dock - u128::from(start.junction.unsigned_abs())) / 2;
        let departure = if tour.order.is_empty() { 0 } else { start.departure };
        Ok((u128::from(start.way_home + departure + in_rows) + detour, reward))
    }

    fn ensure_must_visits(&self, served: &[usize]) -> Result<(), TourFault> {
        let are_served = self.rows.iter().zip(served).all(|(row, &depth)| depth >= row.least_depth);
        ensure(are_served, "misses a must-visit stop")
    }
}

/// Holds what a tour really costs and earns against what it says, and against the budget.
fn confirm(tour: &Tour, (cost, reward): (u128, u64), budget: u64) -> Result<(), TourFault> {
    ensure(cost == u128::from(tour.cost), "costs something else than it says")?;
    ensure(reward == tour.reward, "earns something else than it says")?;
    ensure(tour.cost <= budget, "costs more than the budget")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::{Row, Start, Stop};

    #[test]
    fn each_kind_of_broken_tour_is_caught() {
        let stops = || vec![Stop { cost: 2, reward: 1 }, Stop { cost: 4, reward: 3 }];
        let rows = [
            Row::new(-2, stops()).with_depths(0..=1),
            Row::new(4, stops()),
            Row::new(10, stops()).with_depths(1..=2),
        ];
        let graph =
            AisleGraph::new(rows, Start { junction: 4, row: Some(1), way_home: 3, departure: 0 })
                .unwrap();
        // By hand: 3 home, 6 on to the last row and back, 2 past the dock and back, and 2 + 4 + 4
        // in rows.
        let good = Tour { depths: vec![1, 2, 2], order: vec![1, 2, 0], cost: 21, reward: 7 };
        assert_eq!(graph.tour(&[1, 2, 1]), good);
        assert_eq!(graph.check(&good, 21), Ok(()));

        let fault = |change: fn(&mut Tour)| {
            let mut tour = good.clone();
            change(&mut tour);
            graph.check(&tour, 99).unwrap_err().0
        };
        assert_eq!(graph.check(&good, 20).unwrap_err().0, "costs more than the budget");
        assert_eq!(fault(|tour| tour.depths.push(0)), "belongs to another graph");
        assert_eq!(fault(|tour| tour.order.push(0)), "enters a row twice or for nothing");
        assert_eq!(fault(|tour| tour.order.swap(0, 1)), "leaves the robot's row unfinished");
        assert_eq!(fault(|tour| tour.depths[0] = 2), "passes a row's last open stop");
        assert_eq!(fault(|tour| tour.order.truncate(2)), "never drives to one of its rows");
        assert_eq!(
            fault(|tour| (tour.depths[2], tour.order) = (0, vec![1, 0])),
            "misses a must-visit stop"
        );
        assert_eq!(fault(|tour| tour.order.swap(1, 2)), "costs something else than it says");
        assert_eq!(fault(|tour| tour.reward += 1), "earns something else than it says");
    }

    #[test]
    fn each_kind_of_broken_team_is_caught() {
        let stops = vec![Stop { cost: 5, reward: 1 }, Stop { cost: 10, reward: 3 }];
        let rows = [Row::new(4, stops).with_depths(2..=2).with_work(vec![3, 6])];
        let graph = AisleGraph::new(rows, Start { departure: 1, ..Start::default() }).unwrap();
        // By hand: 1 to depart and 4 to the row; then 5, or 10 less the 3 of work that is done.
        let first = || Tour { depths: vec![1], order: vec![0], cost: 10, reward: 1 };
        let second = |cost, reward| Tour { depths: vec![2], order: vec![0], cost, reward };
        assert_eq!(graph.tours(vec![vec![1], vec![2]]), [first(), second(12, 2)]);
        assert_eq!(graph.check_team(&[first(), second(12, 2)], &[10, 12], true), Ok(()));

        let fault = |tours: &[Tour], budgets: &[u64], shared| {
            graph.check_team(tours, budgets, shared).unwrap_err().0
        };
        assert_eq!(
            fault(&[first(), second(12, 2)], &[10, 12], false),
            "enters another robot's row"
        );
        assert_eq!(fault(&[first(), second(12, 2)], &[12, 10], true), "costs more than the budget");
        assert_eq!(
            fault(&[first(), second(15, 2)], &[99, 99], true),
            "costs something else than it says"
        );
        assert_eq!(
            fault(&[first(), second(12, 3)], &[99, 99], true),
            "earns something else than it says"
        );
        assert_eq!(
            fault(&[second(15, 3), first()], &[99, 99], true),
            "enters a row twice or for nothing"
        );
        assert_eq!(fault(&[first()], &[99], true), "misses a must-visit stop");
    }
}
