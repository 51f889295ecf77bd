//! The graph, which stores all choices in two flat arrays, and the translation between its units
//! and the solvers'.

use std::ops::{Range, RangeInclusive};

use super::choices::{Choices, Side};
use super::description::{Start, Stop};
use super::tour::Tour;

/// Rows on a junction line, with the robot's start.
///
/// Everything that each tour pays or earns in any case is taken out when the graph is built: the
/// way home, the must-visit stops, and the span of the junction line between dock, robot and
/// must-visit rows. What remains is divided by its common divisor. A solver therefore sees only
///
/// ```text
/// reach(left) + reach(right) + sum of the chosen costs <= capacity
/// ```
#[derive(Clone, Debug)]
pub struct AisleGraph {
    pub(super) rows: Vec<StoredRow>,
    /// Empty in a graph that serves to choose one tour only.
    pub(super) team_data: Vec<TeamData>,
    /// Each row's choices, one after another, in steps above the row's least depth. A row whose
    /// costs begin like those stored last shares them, as all rows of a grid do.
    pub(super) costs: Vec<u64>,
    pub(super) rewards: Vec<u64>,
    /// What one step of cost and one of reward are in the caller's units.
    pub(super) step: Stop,
    /// The rows whose entrances every tour passes; may be empty. Reach never falls away from it.
    pub(crate) span: Range<usize>,
    pub(crate) start: Start,
    /// What every tour that enters a row pays and earns.
    pub(super) base: Stop,
    pub(super) total_reward: u64,
    pub(super) full_cost: u64,
}

#[derive(Clone, Debug)]
pub(super) struct StoredRow {
    pub junction: i64,
    pub least_depth: usize,
    pub at_least_depth: Stop,
    pub reach: u64,
    pub choices: Range<usize>,
    pub first_cost: usize,
}

/// No tour of a team has to serve a must-visit stop by itself, so a team sees each row whole.
#[derive(Clone, Debug)]
pub(super) struct TeamData {
    /// The stops up to the least depth.
    pub demanded: Box<[Stop]>,
    pub work: Box<[u64]>,
}

impl AisleGraph {
    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// The reward of all stops, closed ones included.
    pub fn total_reward(&self) -> u64 {
        self.total_reward
    }

    /// The cost of the cheapest tour: the way home, by way of the must-visit stops.
    pub fn least_cost(&self) -> u64 {
        let must_enter_a_row = self.rows.iter().any(|row| row.least_depth > 0);
        if must_enter_a_row { self.base.cost } else { self.start.way_home }
    }

    /// The cost of entering every row as deep as it is open.
    pub fn full_cost(&self) -> u64 {
        self.full_cost
    }
}

/// For the solvers of one tour, which count in choices and steps.
impl AisleGraph {
    #[inline]
    pub(crate) fn choices(&self, row: usize) -> Choices<'_> {
        let stored = &self.rows[row];
        Choices {
            costs: &self.costs[stored.first_cost..][..stored.choices.len()],
            rewards: &self.rewards[stored.choices.clone()],
            reach: stored.reach,
            side: if row < self.span.start { Side::Left } else { Side::Right },
        }
    }

    /// [`Choices::reach`] alone.
    pub(crate) fn reach(&self, row: usize) -> u64 {
        self.rows[row].reach
    }

    /// The steps that a solver may spend, or `None` if the budget does not cover the base.
    pub(crate) fn capacity(&self, budget: u64) -> Option<u64> {
        Some(budget.min(self.full_cost).checked_sub(self.base.cost)? / self.step.cost)
    }

    /// What a choice in each row earns, in steps.
    pub(crate) fn reward_steps(&self, choices: &[usize]) -> u64 {
        choices.iter().enumerate().map(|(row, &choice)| self.choices(row).rewards[choice]).sum()
    }

    /// The whole cost of a tour that enters a row, and whose choices cost `steps`.
    pub(crate) fn cost_of(&self, steps: u64) -> u64 {
        self.base.cost + steps * self.step.cost
    }

    /// The whole reward of a tour whose choices earn `steps`.
    pub(crate) fn reward_of(&self, steps: u64) -> u64 {
        self.base.reward + steps * self.step.reward
    }

    /// The tour that takes one of its [`choices`](Self::choices) in each row.
    pub(crate) fn tour(&self, choices: &[usize]) -> Tour {
        let (mut cost, mut reward, mut reach) = (0, 0, [0_u64; 2]);
        for (row, &choice) in choices.iter().enumerate().filter(|(_, choice)| **choice > 0) {
            let row = self.choices(row);
            cost += row.costs[choice];
            reward += row.rewards[choice];
            reach[row.side] = row.reach.max(reach[row.side]);
        }
        let depth = |(row, choice): (usize, &usize)| self.rows[row].least_depth + choice;
        let depths: Vec<usize> = choices.iter().enumerate().map(depth).collect();
        let order = self.driving_order(&depths);
        let cost = if order.is_empty() {
            self.start.way_home
        } else {
            self.cost_of(cost + reach[Side::Left] + reach[Side::Right])
        };
        Tour { depths, order, cost, reward: self.reward_of(reward) }
    }

    /// The robot's own row, then the rows that lie away from the dock, then the rest, each when it
    /// is first passed. From the dock, the side with the lower rows comes first.
    fn driving_order(&self, depths: &[usize]) -> Vec<usize> {
        let robot = self.start.junction;
        let away = if robot > 0 { 1 } else { -1 };
        let mut order: Vec<usize> = (0..depths.len()).filter(|&row| depths[row] > 0).collect();
        order.sort_by_key(|&row| {
            let ahead = (self.junction(row) - robot) * away;
            (Some(row) != self.start.row, ahead < 0, ahead.abs())
        });
        order
    }
}

/// For teams, which see each row whole, in depths and in the caller's units.
impl AisleGraph {
    pub(crate) fn junction(&self, row: usize) -> i64 {
        self.rows[row].junction
    }

    /// From the deepest must-visit stop to the last open one.
    pub(crate) fn depth_limits(&self, row: usize) -> RangeInclusive<usize> {
        let stored = &self.rows[row];
        stored.least_depth..=stored.least_depth + stored.choices.len() - 1
    }

    /// What entering `row` to an open depth costs and earns.
    #[inline]
    pub(crate) fn stop(&self, row: usize, depth: usize) -> Stop {
        let (stored, choices) = (&self.rows[row], self.choices(row));
        match depth.checked_sub(stored.least_depth) {
            Some(choice) => Stop {
                cost: stored.at_least_depth.cost + choices.costs[choice] * self.step.cost,
                reward: stored.at_least_depth.reward + choices.rewards[choice] * self.step.reward,
            },
            None if depth == 0 => Stop::default(),
            None => self.team_data[row].demanded[depth - 1],
        }
    }

    /// The part of that cost which is paid only once.
    pub(crate) fn work(&self, row: usize, depth: usize) -> u64 {
        let work = depth.checked_sub(1).and_then(|index| self.team_data[row].work.get(index));
        work.copied().unwrap_or(0)
    }

    /// The tours from the dock that enter rows to these depths, one after another.
    pub(crate) fn tours(&self, depths: Vec<Vec<usize>>) -> Vec<Tour> {
        let mut served = vec![0; self.row_count()];
        let tour = |depths: Vec<usize>| {
            let order = self.driving_order(&depths);
            let passed = || order.iter().map(|&row| self.junction(row)).chain([0]);
            let (low, high) = (passed().min().unwrap_or(0), passed().max().unwrap_or(0));
            let departure = if order.is_empty() { 0 } else { self.start.departure };
            let (mut cost, mut reward) = (self.start.way_home + departure + high.abs_diff(low), 0);
            for &row in &order {
                let before = std::mem::replace(&mut served[row], depths[row]);
                let stop = self.stop(row, depths[row]);
                cost += stop.cost - self.work(row, before);
                reward += stop.reward - self.stop(row, before).reward;
            }
            Tour { depths, order, cost, reward }
        };
        depths.into_iter().map(tour).collect()
    }
}
