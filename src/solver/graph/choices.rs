//! One row as a solver sees it: a class of a multiple-choice knapsack.

use std::ops::{Index, IndexMut};

use crate::multiplier::Point;

/// Choice `k` enters `k` stops more than the row demands, so choice 0 costs and earns nothing.
/// Neither slice ever falls.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Choices<'a> {
    pub costs: &'a [u64],
    pub rewards: &'a [u64],
    /// The junction line beyond the span, to this row and back; 0 within the span.
    pub reach: u64,
    /// Which reach the row belongs to. Rows within the span count as right.
    pub side: Side,
}

impl Choices<'_> {
    /// What a choice costs and earns, reach aside.
    pub fn at(&self, choice: usize) -> Point {
        Point { cost: self.costs[choice], reward: self.rewards[choice] }
    }

    /// The deepest choice that costs at most `allowance`, reach aside, and ends on a rewarded stop.
    /// O(log n).
    pub fn deepest_within(&self, allowance: u64) -> usize {
        // Most calls are for all of a row or none of it, and a search is a chain of cache misses.
        let last = self.costs.len() - 1;
        if last == 0 || self.costs[1] > allowance {
            return 0;
        }
        let deepest = if self.costs[last] <= allowance {
            last
        } else {
            self.costs.partition_point(|&cost| cost <= allowance) - 1
        };
        if self.own_reward(deepest) > 0 {
            return deepest;
        }
        self.rewards[..deepest].partition_point(|&reward| reward < self.rewards[deepest])
    }

    /// The reward of the last stop of a choice other than 0.
    pub fn own_reward(&self, choice: usize) -> u64 {
        self.rewards[choice] - self.rewards[choice - 1]
    }
}

/// The two ways out of the span. Left is towards row 0. A side indexes a `[left, right]` pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Left,
    Right,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];
}

impl<T> Index<Side> for [T; 2] {
    type Output = T;

    fn index(&self, side: Side) -> &T {
        &self[side as usize]
    }
}

impl<T> IndexMut<Side> for [T; 2] {
    fn index_mut(&mut self, side: Side) -> &mut T {
        &mut self[side as usize]
    }
}
