//! The tour that a greedy algorithm extends step by step.

use std::cmp::Reverse;

use crate::graph::AisleGraph;

/// A choice in a row, and what a rule values it at.
pub(crate) struct Candidate {
    pub value: u64,
    pub row: usize,
    pub choice: usize,
}

/// A choice that does not fit now never will: whatever lowers its extra cost is paid for out of
/// what is left.
#[derive(Clone)]
pub(crate) struct PartialTour<'a> {
    pub graph: &'a AisleGraph,
    pub choices: Vec<usize>,
    pub reward: u64,
    /// The reach so far, by side.
    pub reached: [u64; 2],
    /// The capacity that is left.
    pub residual: u64,
}

impl<'a> PartialTour<'a> {
    pub fn new(graph: &'a AisleGraph, capacity: u64) -> Self {
        Self {
            graph,
            choices: vec![0; graph.row_count()],
            reward: 0,
            reached: [0, 0],
            residual: capacity,
        }
    }

    /// The junction travel that entering `row` would add.
    pub fn extra_reach(&self, row: usize) -> u64 {
        let row = self.graph.choices(row);
        row.reach.saturating_sub(self.reached[row.side])
    }

    /// The deepest choice in `row` that fits; the present one if no deeper one does.
    pub fn deepest_fitting(&self, row: usize) -> usize {
        let (choices, present) = (self.graph.choices(row), self.choices[row]);
        let spare = self.residual.checked_sub(self.extra_reach(row));
        spare.map_or(present, |spare| choices.deepest_within(choices.costs[present] + spare))
    }

    /// Takes a choice if it goes deeper and fits, and says whether it did.
    pub fn try_take(&mut self, row: usize, choice: usize) -> bool {
        let (choices, present) = (self.graph.choices(row), self.choices[row]);
        if choice <= present {
            return false;
        }
        let extra_reach = self.extra_reach(row);
        let extra_cost = choices.costs[choice] - choices.costs[present] + extra_reach;
        let Some(residual) = self.residual.checked_sub(extra_cost) else {
            return false;
        };
        self.residual = residual;
        self.reached[choices.side] += extra_reach;
        self.reward += choices.rewards[choice] - choices.rewards[present];
        self.choices[row] = choice;
        true
    }

    /// These choices, unless taking only the first of the most valuable `singles` into the tour
    /// `empty` earns more.
    pub fn or_best_single(
        self,
        singles: impl Iterator<Item = Candidate>,
        mut empty: Self,
    ) -> Vec<usize> {
        if let Some(best) = singles.min_by_key(|single| Reverse(single.value)) {
            empty.try_take(best.row, best.choice);
        }
        if empty.reward > self.reward { empty.choices } else { self.choices }
    }
}
