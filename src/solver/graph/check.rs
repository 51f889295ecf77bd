//! The check that every tour passes before anyone sees it. It shares no arithmetic with the
//! solvers: it follows the tour and adds up what it drives, in O(m).

use super::description::Start;
use super::row_table::RowTable;
use super::tour::Tour;

/// Why a tour failed [`AisleGraph::check`](super::AisleGraph::check).
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the tour {0}")]
pub struct TourFault(&'static str);

fn ensure(holds: bool, fault: &'static str) -> Result<(), TourFault> {
    if holds { Ok(()) } else { Err(TourFault(fault)) }
}

/// Checks one tour from the robot to the dock.
pub(super) fn tour(
    rows: &RowTable,
    start: Start,
    tour: &Tour,
    budget: u64,
) -> Result<(), TourFault> {
    ensure(tour.depths.len() == rows.len(), "belongs to another graph")?;
    let mut waiting = tour.depths.clone();
    let mut odometer = Odometer::new(start);
    for (turn, &row) in tour.order.iter().enumerate() {
        let depth = waiting.get_mut(row).map_or(0, std::mem::take);
        ensure(depth > 0, "enters a row twice or for nothing")?;
        ensure(turn == 0 || Some(row) != start.row, "leaves the robot's row unfinished")?;
        let (least, most) = rows.depth_limits(row).into_inner();
        ensure(depth <= most, "passes a row's last open stop")?;
        let stop = rows.stop(row, depth.max(least));
        odometer.enter_row(rows.junction(row), stop.cost, stop.reward);
    }
    ensure(waiting.iter().all(|&depth| depth == 0), "never drives to one of its rows")?;
    ensure_must_visits(rows, &tour.depths)?;
    odometer.confirm(tour, budget)
}

/// Checks tours from the dock that are driven in turn.
pub(super) fn team(
    rows: &RowTable,
    start: Start,
    tours: &[Tour],
    budgets: &[u64],
    rows_are_shared: bool,
) -> Result<(), TourFault> {
    ensure(tours.len() == budgets.len(), "has no budget of its own")?;
    let mut served = vec![0; rows.len()];
    for (tour, &budget) in tours.iter().zip(budgets) {
        ensure(tour.depths.len() == rows.len(), "belongs to another graph")?;
        let mut waiting = tour.depths.clone();
        let mut odometer = Odometer::new(Start { junction: 0, ..start });
        for &row in &tour.order {
            let depth = waiting.get_mut(row).map_or(0, std::mem::take);
            ensure(depth > 0 && depth > served[row], "enters a row twice or for nothing")?;
            ensure(rows_are_shared || served[row] == 0, "enters another robot's row")?;
            ensure(depth <= *rows.depth_limits(row).end(), "passes a row's last open stop")?;
            let stop = rows.stop(row, depth);
            let cost = stop.cost - rows.work(row, served[row]);
            let reward = stop.reward - rows.stop(row, served[row]).reward;
            odometer.enter_row(rows.junction(row), cost, reward);
            served[row] = depth;
        }
        ensure(waiting.iter().all(|&depth| depth == 0), "never drives to one of its rows")?;
        odometer.confirm(tour, budget)?;
    }
    ensure_must_visits(rows, &served)
}

fn ensure_must_visits(rows: &RowTable, depths: &[usize]) -> Result<(), TourFault> {
    let is_deep_enough = |(row, &depth): (usize, &usize)| depth >= rows.least_depth(row);
    ensure(depths.iter().enumerate().all(is_deep_enough), "misses a must-visit stop")
}

/// What a tour has driven and earned so far.
struct Odometer {
    start: Start,
    junction: i64,
    /// In differences of junction positions, which price a stretch there and back.
    along_junction_line: u128,
    in_rows: u64,
    reward: u64,
}

impl Odometer {
    fn new(start: Start) -> Self {
        Self { start, junction: start.junction, along_junction_line: 0, in_rows: 0, reward: 0 }
    }

    fn enter_row(&mut self, junction: i64, cost: u64, reward: u64) {
        self.along_junction_line += u128::from(self.junction.abs_diff(junction));
        self.junction = junction;
        self.in_rows += cost;
        self.reward += reward;
    }

    /// Drives home, and holds the totals against what the tour says and against the budget.
    fn confirm(self, tour: &Tour, budget: u64) -> Result<(), TourFault> {
        let to_dock = self.along_junction_line + u128::from(self.junction.unsigned_abs());
        // The way home is paid for apart.
        let detour = (to_dock - u128::from(self.start.junction.unsigned_abs())) / 2;
        let departure = if tour.order.is_empty() { 0 } else { self.start.departure };
        let cost = u128::from(self.start.way_home + departure + self.in_rows) + detour;
        ensure(cost == u128::from(tour.cost), "costs something else than it says")?;
        ensure(self.reward == tour.reward, "earns something else than it says")?;
        ensure(tour.cost <= budget, "costs more than the budget")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::{AisleGraph, Row, Stop};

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
