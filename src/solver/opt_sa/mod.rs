//! `OptSa`, the exact dynamic program, in O(mnB) time.
//!
//! ```text
//! Best(i, b) = max over depths d of  Best(i - 1, b - cost(i, d)) + reward(i, d)
//! ```
//!
//! is the most reward from rows up to `i` for at most `b`, and the answer is the best over `i`.
//! Rows are taken from left to right. On the right, the junction line comes off the budget when a
//! tour ends at row `i`. On the left, where a tour may begin at any row, each row pays the stretch
//! to the next, and a budget too small for that earns 0.
//!
//! [`Line::next`] is that recurrence for one `i`, [`kernel`] its inner loop, and [`band`] says
//! which `b` can matter. Only every √m-th line is kept, so memory is O(B√m).

mod band;
mod kernel;
mod line;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;

use self::band::{Budgets, Stage};
use self::line::Line;
use crate::error::SolveError;
use crate::graph::AisleGraph;

/// The cheapest of the best choices. Further ties go to the tour that ends first, then, from its
/// last row back, to the smaller depth.
pub(super) fn choose(graph: &AisleGraph, capacity: u64) -> Result<Vec<usize>, SolveError> {
    let stages = band::stages(graph, capacity, Budgets::Whole)?;
    let interval = band::checkpoint_interval(stages.len());
    let mut checkpoints = Vec::new();
    let (mut line, mut best) = (Line::empty(), End::default());
    for (index, stage) in stages.iter().enumerate() {
        let next = line.next(stage, stage.band.clone());
        if index % interval == 0 {
            checkpoints.push(line);
        }
        line = next;
        if let Some(reach) = stage.reach_at_end {
            let (spent, reward) = line.cheapest_best();
            if (reward, Reverse(spent + reach)) > (best.reward, Reverse(best.spent + best.reach)) {
                best = End { stages: index + 1, spent, reach, reward };
            }
        }
    }

    let mut chosen = vec![0; graph.row_count()];
    for (checkpoint, stages) in
        checkpoints.into_iter().zip(stages[..best.stages].chunks(interval)).rev()
    {
        trace_back(checkpoint, stages, &mut best, &mut chosen);
    }
    Ok(chosen)
}

/// The most reward for each capacity from 0 to `capacity`, from one run.
pub(crate) fn best_rewards(graph: &AisleGraph, capacity: u64) -> Result<Vec<u64>, SolveError> {
    let stages = band::stages(graph, capacity, Budgets::Every)?;
    let (mut line, mut best) = (Line::empty(), vec![0; capacity as usize + 1]);
    for stage in &stages {
        line = line.next(stage, stage.band.clone());
        if let Some(reach) = stage.reach_at_end {
            for (best, &reward) in best[reach..].iter_mut().zip(line.rewards()) {
                *best = reward.max(*best);
            }
        }
    }
    // A line ends where more budget buys nothing more.
    for budget in 1..best.len() {
        best[budget] = best[budget].max(best[budget - 1]);
    }
    Ok(best)
}

/// A cell of the table at which a tour ends.
#[derive(Default)]
struct End {
    stages: usize,
    spent: usize,
    reach: usize,
    reward: u64,
}

/// Walks `end` back through `stages` to the line before them. The lines in between are computed
/// again, but only for the few budgets that can lead to `end`.
fn trace_back(checkpoint: Line, stages: &[Stage], end: &mut End, chosen: &mut [usize]) {
    let mut lines = vec![checkpoint];
    for (index, stage) in stages[..stages.len() - 1].iter().enumerate() {
        let ahead: usize = stages[index + 1..].iter().map(Stage::width).sum();
        let last = end.spent.min(*stage.band.end());
        lines.push(lines[index].next(stage, end.spent.saturating_sub(ahead).min(last)..=last));
    }
    for (stage, earlier) in stages.iter().zip(&lines).rev() {
        if end.reward == 0 {
            return;
        }
        let found = stage.depths().find_map(|depth| {
            let spent = end.spent.checked_sub(stage.junction_cost + depth.cost)?;
            let before = earlier.at(spent);
            (before + depth.reward == end.reward).then_some((depth.choice, spent, before))
        });
        (chosen[stage.row], end.spent, end.reward) = found.unwrap_or_default();
    }
}
