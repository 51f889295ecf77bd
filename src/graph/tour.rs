//! A tour: a depth for each row, and the order in which the robot drives them.

use super::AisleGraph;

/// A way from the robot through some rows to the dock.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tour {
    pub(super) depths: Vec<usize>,
    pub(super) order: Vec<usize>,
    pub(super) cost: u64,
    pub(super) reward: u64,
}

impl Tour {
    /// The stops entered in each row.
    pub fn depths(&self) -> &[usize] {
        &self.depths
    }

    /// The rows entered, in driving order.
    pub fn order(&self) -> &[usize] {
        &self.order
    }

    /// What the whole tour costs.
    pub fn cost(&self) -> u64 {
        self.cost
    }

    /// What the whole tour earns.
    pub fn reward(&self) -> u64 {
        self.reward
    }
}

impl AisleGraph {
    /// The tour that takes one of its [`choices`](Self::choices) in each row.
    pub(crate) fn tour(&self, choices: &[usize]) -> Tour {
        let (mut cost, mut reward, mut reach) = (0, 0, [0, 0]);
        for (row, &choice) in choices.iter().enumerate().filter(|(_, choice)| **choice > 0) {
            let row = self.choices(row);
            cost += row.costs[choice];
            reward += row.rewards[choice];
            reach[row.side as usize] = row.reach.max(reach[row.side as usize]);
        }
        let depths: Vec<usize> = self.rows.iter().zip(choices).map(|(row, choice)| row.least_depth + choice).collect();
        let order = self.driving_order(&depths);
        let cost = if order.is_empty() {
            self.start.way_home
        } else {
            self.base.cost + (cost + reach[0] + reach[1]) * self.step.cost
        };
        Tour { depths, order, cost, reward: self.reward_of(reward) }
    }

    /// The robot's own row, then the rows that lie away from the dock, then the rest, each when it
    /// is first passed. From the dock, the side with the lower rows comes first.
    pub(super) fn driving_order(&self, depths: &[usize]) -> Vec<usize> {
        let robot = self.start.junction;
        let away = if robot > 0 { 1 } else { -1 };
        let mut order: Vec<usize> = (0..depths.len()).filter(|&row| depths[row] > 0).collect();
        order.sort_by_key(|&row| {
            let ahead = (self.rows[row].junction - robot) * away;
            (Some(row) != self.start.row, ahead < 0, ahead.abs())
        });
        order
    }
}
