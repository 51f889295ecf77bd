//! Exact arithmetic on costs, rewards and the rate between them.

use std::cmp::Ordering;
use std::ops::{Add, Sub};

use crate::graph::Choices;

/// A cost and the reward that it buys.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Point {
    pub cost: u64,
    pub reward: u64,
}

impl Point {
    pub fn of(row: &Choices, choice: usize) -> Self {
        Self { cost: row.costs[choice], reward: row.rewards[choice] }
    }
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { cost: self.cost + other.cost, reward: self.reward + other.reward }
    }
}

impl Sub for Point {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { cost: self.cost - other.cost, reward: self.reward - other.reward }
    }
}

/// The price λ of a step of cost, as the fraction `reward / cost`.
#[derive(Clone, Copy, Debug)]
pub struct Price {
    pub reward: u64,
    pub cost: u64,
}

impl Price {
    pub const FREE: Self = Self { reward: 0, cost: 1 };
    pub const INFINITE: Self = Self { reward: 1, cost: 0 };

    /// The price at which two points are equally good.
    pub fn between(cheap: Point, dear: Point) -> Self {
        Self { reward: dear.reward - cheap.reward, cost: dear.cost - cheap.cost }
    }

    /// `reward - λ·cost`, times the price's denominator.
    pub fn surplus(self, point: Point) -> i128 {
        (u128::from(point.reward) * u128::from(self.cost)) as i128
            - (u128::from(point.cost) * u128::from(self.reward)) as i128
    }

    /// By how much the bound at this price exceeds `target`, on the scale of [`Self::surplus`].
    /// `best` has the highest surplus of all selections, so a negative gap rules the target out.
    pub fn gap(self, best: Point, capacity: u64, target: u64) -> i128 {
        self.surplus(best) - self.surplus(Point { cost: capacity, reward: target })
    }

    /// What `cost` buys at this price, rounded down.
    pub fn worth(self, cost: u64) -> u64 {
        (u128::from(self.reward) * u128::from(cost) / u128::from(self.cost)) as u64
    }

    /// A loss or gap that is not negative, in steps of reward.
    pub fn in_reward(self, surplus: i128) -> f64 {
        // Converting all 128 bits is a slow library call.
        i64::try_from(surplus).map_or_else(|_| surplus as f64, |small| small as f64) / self.cost as f64
    }

    pub fn slightly_lower(self) -> Self {
        let scale = if self.reward | self.cost < 1 << 12 { 128 } else { 1 };
        Self { reward: self.reward * scale - self.reward * scale / 128, cost: self.cost * scale }
    }

    pub fn compare(self, other: Self) -> Ordering {
        0.cmp(&self.surplus(Point { cost: other.cost, reward: other.reward }))
    }
}
