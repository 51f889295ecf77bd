//! Most of `ApxMRC`'s steps at once, from the Lagrangian subproblem.
//!
//! When `ApxMRC` has taken every step with a ratio above some λ, their order no longer shows: it
//! has reached as far as steps above λ lead, and each row that it has reached stands at its optimum
//! for λ. If that tour fits, `ApxMRC` passes through it.

use std::ops::Range;
use std::rc::Rc;

use crate::graph::AisleGraph;
use crate::lagrangian::{RowOptima, Subproblems};
use crate::multiplier::{Multiplier, Point};
use crate::partial_tour::PartialTour;

/// The multipliers of the bound are close already, and any whose tour fits is right.
const MOST_NEW_MULTIPLIERS: usize = 8;

/// A tour that `ApxMRC` passes through, as late as is cheap to find; and the optima at a multiplier
/// that its steps go on to beat until the budget runs short.
pub(crate) fn warm_start<'a>(
    subproblems: &mut Subproblems<'a>,
) -> (PartialTour<'a>, Rc<RowOptima>) {
    let (graph, capacity, solved) = (subproblems.graph, subproblems.capacity, subproblems.solved());
    let first_fitting =
        solved.partition_point(|optima| ThresholdTour::new(graph, optima).total.cost > capacity);
    let mut feasible = ThresholdTour::new(graph, &solved[first_fitting]);
    let mut infeasible = ThresholdTour::new(graph, &solved[first_fitting.saturating_sub(1)]);
    for _ in 0..MOST_NEW_MULTIPLIERS {
        let Some(multiplier) = multiplier_between(&feasible, &infeasible) else { break };
        let next = ThresholdTour::new(graph, &subproblems.solve(multiplier));
        if next.total.cost > capacity { infeasible = next } else { feasible = next }
    }
    let mut tour = PartialTour::new(graph, capacity);
    for row in feasible.rows {
        tour.try_take(row, feasible.optima.choices[row]);
    }
    (tour, infeasible.optima)
}

/// A multiplier strictly between those of two tours, if one of three guesses is.
fn multiplier_between(feasible: &ThresholdTour, infeasible: &ThresholdTour) -> Option<Multiplier> {
    let (low, high) = (infeasible.optima.multiplier, feasible.optima.multiplier);
    let chord = Multiplier::between(feasible.total, infeasible.total);
    // Rows that come within reach bring their richest stops along, which can lift that too high.
    let in_same_rows = |tour: &ThresholdTour| tour.optima.sum(feasible.rows.clone());
    let chord_in_same_rows = Multiplier::between(in_same_rows(feasible), in_same_rows(infeasible));
    let guesses = [chord, chord_in_same_rows, high.slightly_lower()];
    guesses.into_iter().find(|&guess| low < guess && guess < high)
}

/// The tour after all steps with a ratio above a multiplier.
struct ThresholdTour {
    optima: Rc<RowOptima>,
    rows: Range<usize>,
    total: Point,
}

impl ThresholdTour {
    /// O(m).
    fn new(graph: &AisleGraph, optima: &Rc<RowOptima>) -> Self {
        let span = &graph.span;
        let (left, left_reach) = furthest(graph, optima, (0..span.start).rev());
        let (right, right_reach) = furthest(graph, optima, span.end..graph.row_count());
        let rows = left.unwrap_or(span.start)..right.map_or(span.end, |row| row + 1);
        let total = optima.sum(rows.clone()) + Point::travel(left_reach + right_reach);
        Self { optima: Rc::clone(optima), rows, total }
    }
}

/// The last row that is reached on one side, and its reach.
fn furthest(
    graph: &AisleGraph,
    optima: &RowOptima,
    outwards: impl Iterator<Item = usize>,
) -> (Option<usize>, u64) {
    let (mut last, mut reached) = (None, 0);
    for row in outwards {
        let reach = graph.reach(row);
        let step = || optima.point(row) + Point::travel(reach - reached);
        if reach == reached || optima.multiplier.profit(step()) > 0 {
            (last, reached) = (Some(row), reach);
        }
    }
    (last, reached)
}
