//! The Lagrange multiplier λ of a budget constraint, in exact arithmetic.
//!
//! λ is a fraction, and Lagrangian profits are *scaled* by its denominator, so they are integers.
//! Nothing overflows while costs and rewards stay below 2^62. Scaled values compare only under the
//! same multiplier.

use std::cmp::Ordering;
use std::ops::{Add, Sub};

/// A cost and the reward that it buys.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Point {
    pub cost: u64,
    pub reward: u64,
}

impl Point {
    /// Travel that earns nothing.
    pub fn travel(cost: u64) -> Self {
        Self { cost, reward: 0 }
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

/// λ, the reward that a step of cost is charged, as the fraction `reward / cost`. The ratio of a
/// greedy step is one too: the λ at which that step breaks even.
#[derive(Clone, Copy, Debug, Eq)]
pub(crate) struct Multiplier {
    pub reward: u64,
    pub cost: u64,
}

impl Multiplier {
    pub const ZERO: Self = Self { reward: 0, cost: 1 };
    pub const INFINITE: Self = Self { reward: 1, cost: 0 };

    /// The slope of the chord between two points: the λ at which both have the same profit.
    pub fn between(cheap: Point, dear: Point) -> Self {
        Self { reward: dear.reward - cheap.reward, cost: dear.cost - cheap.cost }
    }

    /// The Lagrangian profit `reward - λ·cost`, scaled.
    pub fn profit(self, point: Point) -> i128 {
        (u128::from(point.reward) * u128::from(self.cost)) as i128
            - (u128::from(point.cost) * u128::from(self.reward)) as i128
    }

    /// The Lagrangian bound `reward + λ·(capacity - cost)`, rounded down. `optimum` solves the
    /// subproblem at this λ, and fits.
    pub fn bound(self, optimum: Point, capacity: u64) -> u64 {
        optimum.reward + self.times(capacity - optimum.cost)
    }

    /// By how much the Lagrangian bound exceeds `target`, scaled. `optimum` solves the subproblem
    /// at this λ, so a negative gap rules the target out.
    pub fn gap(self, optimum: Point, capacity: u64, target: u64) -> i128 {
        self.profit(optimum) - self.profit(Point { cost: capacity, reward: target })
    }

    /// `λ·cost`, rounded down.
    pub fn times(self, cost: u64) -> u64 {
        (u128::from(self.reward) * u128::from(cost) / u128::from(self.cost)) as u64
    }

    /// A scaled value in steps of reward, approximately.
    pub fn unscale(self, scaled: i128) -> f64 {
        // Converting all 128 bits is a slow library call.
        let scaled = i64::try_from(scaled).map_or_else(|_| scaled as f64, |small| small as f64);
        scaled / self.cost as f64
    }

    /// About 1% lower.
    pub fn slightly_lower(self) -> Self {
        let scale = if self.reward | self.cost < 1 << 12 { 128 } else { 1 };
        Self { reward: self.reward * scale - self.reward * scale / 128, cost: self.cost * scale }
    }

    /// This fraction, times both denominators.
    pub fn cross(self, other: Self) -> u128 {
        u128::from(self.reward) * u128::from(other.cost)
    }
}

/// By value: equal multipliers may be different fractions.
impl Ord for Multiplier {
    fn cmp(&self, other: &Self) -> Ordering {
        self.cross(*other).cmp(&other.cross(*self))
    }
}

impl PartialOrd for Multiplier {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Multiplier {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}
