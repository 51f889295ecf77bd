//! Reduced-cost fixing and symmetry breaking: what is ruled out before any search.
//!
//! A choice's reduced cost is how far its Lagrangian profit lies below its row's best. A tour earns
//! at most the Lagrangian bound less its reduced costs. So if every other choice of a row has a
//! reduced cost above the gap between bound and target, the row is fixed.

use std::ops::Range;

use super::break_solution::BreakSolution;
use crate::deadline::{Deadline, Expired};
use crate::lagrangian::best_choice;

/// Far above the relative error of the floating-point steps here. Too wide a margin costs only
/// time.
const MARGIN: f64 = 1e-9;

/// A row that is not fixed.
#[derive(Clone)]
pub struct FreeRow {
    pub row: usize,
    /// Of any choice but the break solution's, scaled.
    pub least_reduced_cost: i128,
    pub choices: Range<usize>,
}

/// Remembers each row's least reduced cost. Neighbouring leaves have nearly the same multiplier, so
/// most rows need not be read again.
pub struct ReducedCostFixing {
    last_read: Vec<Reading>,
}

/// A row's least reduced cost, in steps of reward, at a multiplier.
#[derive(Clone, Copy, Default)]
struct Reading {
    reduced_cost: f64,
    multiplier: f64,
}

impl Reading {
    /// A lower bound on the reduced cost at another multiplier, in a row that costs `row_cost`.
    fn least_at(self, multiplier: f64, row_cost: u64) -> f64 {
        let shift = (multiplier - self.multiplier).abs() + MARGIN * (multiplier + self.multiplier);
        self.reduced_cost * (1.0 - MARGIN) - shift * row_cost as f64
    }
}

impl ReducedCostFixing {
    pub fn new(row_count: usize) -> Self {
        Self { last_read: vec![Reading::default(); row_count] }
    }

    /// Those of `rows` in which a tour that earns `target` may differ from `base`. O(mn) at worst.
    pub fn free_rows(
        &mut self,
        base: &BreakSolution,
        rows: Range<usize>,
        target: u64,
        deadline: &mut Deadline,
    ) -> Result<Vec<FreeRow>, Expired> {
        let gap = base.gap(target);
        let gap_with_margin = base.multiplier.unscale(gap) * (1.0 + MARGIN);
        let multiplier = base.multiplier.reward as f64 / base.multiplier.cost as f64;
        let mut free = Vec::new();
        for row in rows {
            let choices = 0..base.deepest.choices[row] + 1;
            deadline.tick(1 + choices.len() / 8)?;
            let row_cost = base.deepest.point(row).cost;
            if self.last_read[row].least_at(multiplier, row_cost) > gap_with_margin {
                continue;
            }
            let Some(least_reduced_cost) = least_reduced_cost(base, row) else { continue };
            let reduced_cost = base.multiplier.unscale(least_reduced_cost);
            self.last_read[row] = Reading { reduced_cost, multiplier };
            if least_reduced_cost <= gap {
                free.push(FreeRow { row, least_reduced_cost, choices });
            }
        }
        Ok(free)
    }
}

/// The reduced cost of a row's second-best choice, if it has one.
fn least_reduced_cost(base: &BreakSolution, row: usize) -> Option<i128> {
    let (choices, present) = (base.graph.choices(row), base.choices[row]);
    let profit = |choice| base.multiplier.profit(choices.at(choice));
    let reduced_cost =
        |others| profit(present) - profit(best_choice(&choices, others, base.multiplier));
    let shallower_and_deeper = [0..present, present + 1..base.deepest.choices[row] + 1];
    shallower_and_deeper.into_iter().filter(|others| !others.is_empty()).map(reduced_cost).min()
}

/// Splits the search into one or two branches that hold an optimum between them.
///
/// The rows identical to the break row are some deep and some shallow, and swapping their depths
/// changes nothing. So either no shallow one passes the choice `middle`, or no deep one falls back
/// to it. That spares a zone of equal rows all its trades of one row for another.
pub fn break_symmetry(
    base: &BreakSolution,
    rows: Vec<FreeRow>,
    break_row: usize,
    middle: usize,
) -> Vec<Vec<FreeRow>> {
    let is_symmetric =
        |free: &FreeRow| free.least_reduced_cost == 0 && base.are_identical(free.row, break_row);
    let symmetric = (0..rows.len()).filter(|&index| is_symmetric(&rows[index]));
    let (shallow, deep): (Vec<_>, Vec<_>) =
        symmetric.partition(|&index| base.choices[rows[index].row] <= middle);
    if deep.is_empty() {
        return vec![rows];
    }
    let (mut stay_shallow, mut stay_deep) = (rows.clone(), rows);
    for index in shallow {
        stay_shallow[index].choices.end = middle + 1;
    }
    for index in deep {
        stay_deep[index].choices.start = middle + 1;
    }
    vec![stay_shallow, stay_deep]
}
