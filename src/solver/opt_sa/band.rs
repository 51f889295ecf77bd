//! The part of the table that can matter, and whether it is small enough to fill.

use std::ops::RangeInclusive;

use crate::error::{SolveError, TABLE_MEMORY_LIMIT};
use crate::graph::{AisleGraph, Choices, Side};

/// The most [`Stage::work`] in one run: seconds with AVX2 and small rewards, and about a minute
/// with neither. It is a count, not a time, so that every machine refuses the same fields.
const WORK_LIMIT: u64 = 400_000_000_000;
/// Copying a cell into lanes and back takes about as long as trying this many depths on it.
const WORK_PER_CELL: u64 = 48;

/// Which budgets the caller wants an answer for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Budgets {
    Whole,
    Every,
}

/// A row within reach, and its line of the table.
pub(super) struct Stage<'a> {
    pub row: usize,
    /// Cut off after the deepest one that fits and ends on a reward.
    choices: Choices<'a>,
    /// Left of the span: the junction line from this row to the next.
    pub junction_cost: usize,
    /// What the junction line still costs if a tour ends here; `None` where none can end.
    pub reach_at_end: Option<usize>,
    /// The budgets to compute. A larger one is out of reach or buys nothing more.
    pub band: RangeInclusive<usize>,
}

/// A choice worth trying.
#[derive(Clone, Copy)]
pub(super) struct Depth {
    pub choice: usize,
    pub cost: usize,
    pub reward: u64,
}

impl Stage<'_> {
    /// Staying out, and each choice that ends on a reward.
    pub fn depths(&self) -> impl Iterator<Item = Depth> {
        let Choices { costs, rewards, .. } = self.choices;
        let depth =
            move |choice| Depth { choice, cost: costs[choice] as usize, reward: rewards[choice] };
        let is_rewarded = |&choice: &usize| choice == 0 || self.choices.own_reward(choice) > 0;
        (0..costs.len()).filter(is_rewarded).map(depth)
    }

    /// The most that this stage can spend.
    pub fn width(&self) -> usize {
        self.junction_cost + self.choices.costs[self.choices.costs.len() - 1] as usize
    }

    fn cells(&self) -> u64 {
        (self.band.end() - self.band.start() + 1) as u64
    }

    fn work(&self) -> u64 {
        self.cells() * (self.depths().count() as u64 + WORK_PER_CELL)
    }
}

/// How many stages lie between two kept lines.
pub(super) fn checkpoint_interval(stages: usize) -> usize {
    stages.isqrt().max(1)
}

/// The rows within reach, from left to right, or a refusal if their table is too large.
pub(super) fn stages(
    graph: &AisleGraph,
    capacity: u64,
    budgets: Budgets,
) -> Result<Vec<Stage<'_>>, SolveError> {
    let line_bytes = (capacity + 1).saturating_mul(8);
    let refusal = SolveError::TableTooLarge {
        bytes: line_bytes.saturating_mul(graph.row_count() as u64 + 1),
    };
    // From here on, costs are small enough to be indices.
    if line_bytes > TABLE_MEMORY_LIMIT {
        return Err(refusal);
    }
    let mut stages = reachable(graph, capacity);
    let mut lines_held = 3;
    if budgets == Budgets::Whole {
        drop_small_budgets(&mut stages, capacity as usize);
        let interval = checkpoint_interval(stages.len());
        lines_held = (stages.len().div_ceil(interval) + interval + 1) as u64;
    }
    let bytes = stages.iter().map(Stage::cells).max().unwrap_or(0) * 8 * lines_held;
    let work = stages.iter().map(Stage::work).fold(0, u64::saturating_add);
    if bytes > TABLE_MEMORY_LIMIT || work > WORK_LIMIT { Err(refusal) } else { Ok(stages) }
}

/// Each band runs from 0 to what the rows so far can spend.
fn reachable(graph: &AisleGraph, capacity: u64) -> Vec<Stage<'_>> {
    let first = graph.span.start;
    let mut most = 0;
    let stage = |row: usize| {
        let all = graph.choices(row);
        let deepest = all.deepest_within(capacity.checked_sub(all.reach)?);
        let choices =
            Choices { costs: &all.costs[..=deepest], rewards: &all.rewards[..=deepest], ..all };
        let (junction_cost, reach) = match all.side {
            Side::Left if row + 1 < first => (all.reach - graph.choices(row + 1).reach, 0),
            Side::Left => (all.reach, 0),
            Side::Right => (0, all.reach),
        };
        most = (most + junction_cost + all.costs[deepest]).min(capacity - reach);
        let reach_at_end = (row + 1 >= first).then_some(reach as usize);
        let (junction_cost, band) = (junction_cost as usize, 0..=most as usize);
        Some(Stage { row, choices, junction_cost, reach_at_end, band })
    };
    (0..graph.row_count()).filter_map(stage).collect()
}

/// A best tour takes everything, or leaves too little over to take one more row whole. So it
/// spends a known least amount, and a cell from which the later rows cannot get there is useless.
fn drop_small_budgets(stages: &mut [Stage], capacity: usize) {
    let everything: usize = stages
        .iter()
        .map(|stage| stage.width() - stage.junction_cost)
        .fold(0, usize::saturating_add);
    let dearest_row =
        stages.iter().map(|stage| stage.width() + stage.choices.reach as usize).max().unwrap_or(0);
    let least_spent = everything.min(capacity.saturating_sub(dearest_row));
    let mut needed_next = usize::MAX;
    for stage in stages.iter_mut().rev() {
        let needed_to_end = least_spent.saturating_sub(stage.reach_at_end.unwrap_or(0));
        let last = *stage.band.end();
        stage.band = needed_next.min(needed_to_end).min(last)..=last;
        needed_next = stage.band.start().saturating_sub(stage.width());
    }
}
