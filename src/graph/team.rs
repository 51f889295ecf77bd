//! Several tours from the dock on one graph. None of them has to serve a must-visit stop by itself,
//! so they see each row whole, as it was described.

use std::ops::RangeInclusive;

use super::{AisleGraph, Start, Stop, Tour};

/// What is left of a row for one tour.
pub(crate) struct Part<'a> {
    pub junction: i64,
    /// Cumulative, from depth 0 to the last open one.
    pub costs: &'a [u64],
    pub rewards: &'a [u64],
    /// Comes off each cost and reward, as far as they go.
    pub less: Stop,
    pub least_depth: usize,
}

impl AisleGraph {
    pub(crate) fn start(&self) -> Start {
        self.start
    }

    pub(crate) fn junction(&self, row: usize) -> i64 {
        self.rows[row].junction
    }

    /// From the deepest must-visit stop to the last open one.
    pub(crate) fn depth_limits(&self, row: usize) -> RangeInclusive<usize> {
        let least = self.rows[row].least_depth;
        least..=least + self.choices(row).costs.len() - 1
    }

    /// What entering `row` to an open depth costs and earns, in the caller's units.
    #[inline]
    pub(crate) fn stop(&self, row: usize, depth: usize) -> Stop {
        let (stored, choices) = (&self.rows[row], self.choices(row));
        match depth.checked_sub(stored.least_depth) {
            Some(choice) => Stop {
                cost: stored.at_least_depth.cost + choices.costs[choice] * self.step.cost,
                reward: stored.at_least_depth.reward + choices.rewards[choice] * self.step.reward,
            },
            None => depth.checked_sub(1).map_or_else(Stop::default, |index| self.details[row].demanded[index]),
        }
    }

    /// The part of that cost which is paid only once.
    pub(crate) fn work(&self, row: usize, depth: usize) -> u64 {
        depth.checked_sub(1).and_then(|index| self.details[row].work.get(index)).copied().unwrap_or(0)
    }

    /// The tours that enter rows to these depths, one after another.
    pub(crate) fn tours(&self, depths: Vec<Vec<usize>>) -> Vec<Tour> {
        let mut served = vec![0; self.row_count()];
        let tour = |depths: Vec<usize>| {
            let order = self.driving_order(&depths);
            let ends = || order.iter().map(|&row| self.junction(row)).chain([0]);
            let mut cost = self.start.way_home + ends().max().unwrap_or(0).abs_diff(ends().min().unwrap_or(0));
            let mut reward = 0;
            for &row in &order {
                let (before, stop) = (std::mem::replace(&mut served[row], depths[row]), self.stop(row, depths[row]));
                cost += stop.cost - self.work(row, before);
                reward += stop.reward - self.stop(row, before).reward;
            }
            cost += if order.is_empty() { 0 } else { self.start.departure };
            Tour { depths, order, cost, reward }
        };
        depths.into_iter().map(tour).collect()
    }
}
