//! The Lagrangian dual: the multiplier with the least bound, for given ranges of the two reaches.

use std::ops::Range;
use std::rc::Rc;

use super::subproblem::{RowOptima, Subproblems};
use crate::graph::Side;
use crate::multiplier::{Multiplier, Point};

/// A place where a tour may turn round on one side.
#[derive(Clone, Copy)]
struct Turn {
    /// The rows passed begin here (on the left), or end before here (on the right).
    boundary_row: usize,
    reach: u64,
}

/// The tours whose turn on each side lies from `near` to `far`. Turns count outwards from the span.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct TurnRanges {
    pub near: [usize; 2],
    pub far: [usize; 2],
}

impl TurnRanges {
    /// The same, but from `near` to `far` on one side.
    pub fn restricted(mut self, side: Side, near: usize, far: usize) -> Self {
        (self.near[side], self.far[side]) = (near, far);
        self
    }
}

/// An optimum of the whole subproblem, rows and reaches, at one multiplier. It need not fit.
#[derive(Clone)]
pub struct RelaxedTour {
    rows: Rc<RowOptima>,
    pub(super) turns: [usize; 2],
    /// Reach included.
    pub total: Point,
}

impl RelaxedTour {
    /// The choice in a row that the tour passes.
    pub fn choice(&self, row: usize) -> usize {
        self.rows.choices[row]
    }
}

/// The best multiplier, and two tours that both solve its subproblem. A mix of the two that spends
/// the capacity exactly is the optimum of the linear relaxation.
pub struct DualOptimum {
    pub bound: u64,
    pub multiplier: Multiplier,
    pub feasible: RelaxedTour,
    /// Costs more than the capacity, unless everything fits and it equals `feasible`.
    pub infeasible: RelaxedTour,
    /// The rows that `feasible` passes.
    pub rows: Range<usize>,
}

pub struct Dual<'a> {
    pub subproblems: Subproblems<'a>,
    /// For each side, outwards with rising reach; the first stays within the span.
    turns: [Vec<Turn>; 2],
}

impl<'a> Dual<'a> {
    pub fn new(subproblems: Subproblems<'a>) -> Self {
        let (graph, span) = (subproblems.graph, &subproblems.graph.span);
        let mut turns =
            [span.start, span.end].map(|boundary_row| vec![Turn { boundary_row, reach: 0 }]);
        let outwards = (0..span.start).rev().chain(span.end..graph.row_count());
        for row in outwards.filter(|&row| subproblems.deepest().choices[row] > 0) {
            let (side, reach) = (graph.choices(row).side, graph.reach(row));
            let boundary_row = if side == Side::Left { row } else { row + 1 };
            turns[side].pop_if(|nearer| nearer.reach == reach);
            turns[side].push(Turn { boundary_row, reach });
        }
        Self { subproblems, turns }
    }

    pub fn all_turns(&self) -> TurnRanges {
        TurnRanges { near: [0, 0], far: Side::BOTH.map(|side| self.turns[side].len() - 1) }
    }

    /// Minimises the bound over λ, or returns `None` as soon as some λ shows that no tour within
    /// `ranges` earns `target`.
    ///
    /// The bound is convex and piecewise linear in λ, and each relaxed tour is one of its tangents.
    /// This is the cutting-plane method: try the λ at which a falling and a rising tangent meet,
    /// until that gives no new one. Each round solves one subproblem.
    pub fn solve(&mut self, ranges: TurnRanges, target: u64) -> Option<DualOptimum> {
        let (mut feasible, infeasible) = self.bracket(ranges, target)?;
        let Some(mut infeasible) = infeasible else {
            return Some(self.optimum(Multiplier::ZERO, feasible.clone(), feasible));
        };
        loop {
            let multiplier = Multiplier::between(feasible.total, infeasible.total);
            let rows = self.subproblems.solve(multiplier);
            let tour = self.relaxed_tour(&rows, ranges, target)?;
            if multiplier.profit(tour.total) == multiplier.profit(feasible.total) {
                return Some(self.optimum(multiplier, feasible, infeasible));
            }
            if self.fits(&tour) { feasible = tour } else { infeasible = tour }
        }
    }

    /// Bisects the multipliers solved before, for the closest tour that fits and the closest that
    /// does not. The second is missing if everything fits.
    fn bracket(
        &self,
        ranges: TurnRanges,
        target: u64,
    ) -> Option<(RelaxedTour, Option<RelaxedTour>)> {
        let (mut feasible, mut infeasible) = (None, None);
        let mut solved = self.subproblems.solved();
        while !solved.is_empty() {
            let middle = solved.len() / 2;
            let tour = self.relaxed_tour(&solved[middle], ranges, target)?;
            if self.fits(&tour) {
                (feasible, solved) = (Some(tour), &solved[..middle]);
            } else {
                (infeasible, solved) = (Some(tour), &solved[middle + 1..]);
            }
        }
        Some((feasible?, infeasible))
    }

    /// Adds the best reaches to the rows' optima, in O(m). `None` if the bound is below `target`.
    fn relaxed_tour(
        &self,
        rows: &Rc<RowOptima>,
        ranges: TurnRanges,
        target: u64,
    ) -> Option<RelaxedTour> {
        let (left_turn, left) = self.best_turn(rows, ranges, Side::Left);
        let (right_turn, right) = self.best_turn(rows, ranges, Side::Right);
        let total = left + right;
        let gap = rows.multiplier.gap(total, self.subproblems.capacity, target);
        (gap >= 0).then(|| RelaxedTour {
            rows: Rc::clone(rows),
            turns: [left_turn, right_turn],
            total,
        })
    }

    /// The nearest turn with the highest profit on one side, and what that side costs and earns.
    #[inline]
    fn best_turn(&self, rows: &RowOptima, ranges: TurnRanges, side: Side) -> (usize, Point) {
        let middle = self.turns[Side::Left][0].boundary_row;
        let (mut best, mut highest) = ((0, Point::default()), i128::MIN);
        for index in ranges.near[side]..=ranges.far[side] {
            let Turn { boundary_row, reach } = self.turns[side][index];
            let passed =
                if side == Side::Left { boundary_row..middle } else { middle..boundary_row };
            let total = rows.sum(passed) + Point::travel(reach);
            let profit = rows.multiplier.profit(total);
            if profit > highest {
                (best, highest) = ((index, total), profit);
            }
        }
        best
    }

    fn fits(&self, tour: &RelaxedTour) -> bool {
        tour.total.cost <= self.subproblems.capacity
    }

    fn optimum(
        &self,
        multiplier: Multiplier,
        feasible: RelaxedTour,
        infeasible: RelaxedTour,
    ) -> DualOptimum {
        let bound = multiplier.bound(feasible.total, self.subproblems.capacity);
        let [first, end] =
            Side::BOTH.map(|side| self.turns[side][feasible.turns[side]].boundary_row);
        DualOptimum { bound, multiplier, feasible, infeasible, rows: first..end }
    }
}
