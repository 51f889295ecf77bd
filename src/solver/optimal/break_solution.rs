//! The optimum of the linear relaxation, rounded down to a tour.

use super::Incumbent;
use crate::graph::AisleGraph;
use crate::lagrangian::{DualOptimum, RowOptima, Subproblems};
use crate::multiplier::{Multiplier, Point};

/// A tour that fits, and in which every row's choice has a reduced cost of zero.
pub struct BreakSolution<'a> {
    pub graph: &'a AisleGraph,
    capacity: u64,
    /// The deepest useful choices.
    pub deepest: &'a RowOptima,
    pub multiplier: Multiplier,
    pub choices: Vec<usize>,
    pub total: Point,
    /// The row that the relaxation enters by a fraction; `None` if everything fits.
    pub break_row: Option<usize>,
}

impl<'a> BreakSolution<'a> {
    /// Starts from the leaf's feasible tour, and takes each deeper choice of the infeasible one
    /// that fits. The first that does not is in the break row. O(m).
    pub fn new(subproblems: &'a Subproblems, leaf: &DualOptimum) -> Self {
        let (graph, capacity) = (subproblems.graph, subproblems.capacity);
        let mut choices = vec![0; graph.row_count()];
        let (mut total, mut break_row) = (leaf.feasible.total, None);
        for row in leaf.rows.clone() {
            let (shallow, deep) = (leaf.feasible.choice(row), leaf.infeasible.choice(row));
            choices[row] = shallow;
            if deep != shallow {
                let in_row = graph.choices(row);
                let deeper = total + in_row.at(deep) - in_row.at(shallow);
                if deeper.cost <= capacity {
                    (choices[row], total) = (deep, deeper);
                } else {
                    break_row.get_or_insert(row);
                }
            }
        }
        let (deepest, multiplier) = (subproblems.deepest(), leaf.multiplier);
        Self { graph, capacity, deepest, multiplier, choices, total, break_row }
    }

    /// The capacity that is left.
    pub fn residual(&self) -> u64 {
        self.capacity - self.total.cost
    }

    pub fn lagrangian_bound(&self) -> u64 {
        self.multiplier.bound(self.total, self.capacity)
    }

    /// The most that a tour's reduced costs can add up to if it is to earn `target`, scaled.
    pub fn gap(&self, target: u64) -> i128 {
        self.multiplier.gap(self.total, self.capacity, target)
    }

    /// The primal heuristic: spends the residual in the break row, and keeps that tour if it beats
    /// the incumbent.
    pub fn fill_greedily(&self, incumbent: &mut Incumbent) {
        let filled = self.break_row.map(|row| {
            let (choices, present) = (self.graph.choices(row), self.choices[row]);
            let choice = choices.deepest_within(choices.costs[present] + self.residual());
            (row, choice, choices.rewards[choice] - choices.rewards[present])
        });
        let reward = self.total.reward + filled.map_or(0, |(_, _, gain)| gain);
        if reward > incumbent.reward {
            *incumbent = Incumbent { choices: self.choices.clone(), reward };
            if let Some((row, choice, _)) = filled {
                incumbent.choices[row] = choice;
            }
        }
    }

    /// Whether two rows have the same useful choices.
    pub fn are_identical(&self, a: usize, b: usize) -> bool {
        let useful = |row: usize| {
            let (choices, deepest) = (self.graph.choices(row), self.deepest.choices[row]);
            (&choices.rewards[..=deepest], &choices.costs[..=deepest])
        };
        useful(a) == useful(b)
    }
}
