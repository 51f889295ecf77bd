//! The core of the knapsack: the free rows in the order of the search, with the changes that
//! reduced-cost fixing leaves each.

use std::cmp::Reverse;
use std::iter::once;
use std::ops::Range;

use super::break_solution::BreakSolution;
use super::change::{Change, ChangeId};
use super::completion_bound::CompletionBound;
use super::reduction::FreeRow;
use crate::deadline::{Deadline, Expired};
use crate::graph::common_divisor;
use crate::multiplier::Point;

/// How many choices can be ruled out at once.
const BLOCK: usize = 8;

/// One row of the core. The ranges are in [`Core::changes`], each by rising reduced cost.
pub struct Stage {
    row: usize,
    /// A change's id is its index plus this, since identical rows share their changes.
    id_offset: usize,
    /// The changes that the stage before lacks.
    pub novel: Range<usize>,
    /// The changes that the stage before has too. They follow `novel`.
    pub repeated: Range<usize>,
    /// The least reduced cost of any change in a later stage.
    pub least_later_reduced_cost: i128,
}

impl Stage {
    /// The id of making the change at `index` in this stage's row.
    pub fn change_id(&self, index: usize) -> ChangeId {
        ChangeId((index + self.id_offset) as u32)
    }
}

#[derive(Default)]
pub struct Core {
    pub changes: Vec<Change>,
    pub stages: Vec<Stage>,
    pub completion_bound: CompletionBound,
    /// What changes may add to the cost, rounded down to what they can add up to.
    pub residual: i64,
    /// All changes of reward are multiples of this.
    pub reward_step: i64,
}

/// Neighbouring identical rows, and their changes by rising reward.
struct RowGroup<'a> {
    rows: &'a [&'a FreeRow],
    changes: Vec<Change>,
    /// The least reduced cost per step of cost. It is not negative, so its bits sort like it.
    least_rate_bits: u64,
}

impl Core {
    /// The changes in `rows` whose reduced cost is at most `gap`. For k such changes that takes
    /// O(k log k), after one pass over the rows.
    pub fn new(
        base: &BreakSolution,
        rows: &[FreeRow],
        gap: i128,
        deadline: &mut Deadline,
    ) -> Result<Self, Expired> {
        let rows: Vec<&FreeRow> =
            rows.iter().filter(|free| free.least_reduced_cost <= gap).collect();
        let groups = groups_in_search_order(base, &rows, gap, deadline)?;

        let mut core = Self::default();
        let (mut cost_step, mut reward_step, mut previous) = (0, 0, &[][..]);
        for group in &groups {
            deadline.tick(16 * group.changes.len() + group.rows.len())?;
            let costs = group.changes.iter().map(|change| change.cost.unsigned_abs());
            let rewards = group.changes.iter().map(|change| change.reward.unsigned_abs());
            cost_step = common_divisor(once(cost_step).chain(costs), 1);
            reward_step = common_divisor(once(reward_step).chain(rewards), 1);
            core.add_group(group, previous);
            previous = &group.changes;
        }
        core.note_least_later_reduced_costs();
        core.completion_bound.sort();
        core.residual = (base.residual() - base.residual() % cost_step.max(1)) as i64;
        core.reward_step = reward_step.max(1) as i64;
        Ok(core)
    }

    /// The row that a change is made in, and its choice there.
    pub fn row_and_choice(&self, id: ChangeId) -> (usize, usize) {
        let id = id.0 as usize;
        let is_earlier = |stage: &Stage| stage.repeated.end + stage.id_offset <= id;
        let stage = &self.stages[self.stages.partition_point(is_earlier)];
        (stage.row, self.changes[id - stage.id_offset].choice)
    }

    /// Adds a stage for each row. `previous` are the changes of the stage before.
    fn add_group(&mut self, group: &RowGroup, previous: &[Change]) {
        let stages = self.stages.len()..self.stages.len() + group.rows.len();
        self.completion_bound.add(stages, &group.changes);
        let is_repeated = |change: &Change| {
            let found = previous.binary_search_by_key(&change.reward, |other| other.reward);
            found.is_ok_and(|index| previous[index].cost == change.cost)
        };
        let novel = self.store(group.changes.iter().filter(|change| !is_repeated(change)));
        let repeated = self.store(group.changes.iter().filter(|change| is_repeated(change)));
        self.add_stage(group.rows[0].row, novel, repeated);
        if group.rows.len() > 1 {
            let all = self.store(group.changes.iter());
            for identical in &group.rows[1..] {
                self.add_stage(identical.row, all.start..all.start, all.clone());
            }
        }
    }

    fn store<'a>(&mut self, changes: impl Iterator<Item = &'a Change>) -> Range<usize> {
        let first = self.changes.len();
        self.changes.extend(changes);
        self.changes[first..].sort_unstable_by_key(|change| (change.reduced_cost, change.choice));
        first..self.changes.len()
    }

    fn add_stage(&mut self, row: usize, novel: Range<usize>, repeated: Range<usize>) {
        let id_offset =
            self.stages.last().map_or(0, |last| last.repeated.end + last.id_offset - novel.start);
        self.stages.push(Stage { row, id_offset, novel, repeated, least_later_reduced_cost: 0 });
    }

    fn note_least_later_reduced_costs(&mut self) {
        let mut least = i128::MAX;
        for stage in self.stages.iter_mut().rev() {
            stage.least_later_reduced_cost = least;
            for range in [&stage.novel, &stage.repeated] {
                if let Some(first) = self.changes[range.clone()].first() {
                    least = least.min(first.reduced_cost);
                }
            }
        }
    }
}

/// Rows that trade cost most cheaply go first, so that the completion bound soon holds labels close
/// to the capacity. That also brings equal rows together. Rows without a change are left out.
fn groups_in_search_order<'a>(
    base: &BreakSolution,
    rows: &'a [&'a FreeRow],
    gap: i128,
    deadline: &mut Deadline,
) -> Result<Vec<RowGroup<'a>>, Expired> {
    let key =
        |free: &FreeRow| (free.least_reduced_cost, base.choices[free.row], free.choices.clone());
    let rate = |change: &Change| {
        base.multiplier.unscale(change.reduced_cost) / change.cost.abs().max(1) as f64
    };
    let mut groups = Vec::new();
    for rows in rows.chunk_by(|a, b| key(a) == key(b) && base.are_identical(a.row, b.row)) {
        deadline.tick(rows[0].choices.len() * rows.len().div_ceil(8))?;
        let changes = changes_within_gap(base, rows[0], gap);
        if let Some(least_rate_bits) = changes.iter().map(|change| rate(change).to_bits()).min() {
            groups.push(RowGroup { rows, changes, least_rate_bits });
        }
    }
    groups.sort_by_key(|group| {
        (group.least_rate_bits, Reverse(group.changes.len()), group.changes[0].choice)
    });
    Ok(groups)
}

/// A row's changes that end on a reward and have a reduced cost of at most `gap`, by rising reward.
fn changes_within_gap(base: &BreakSolution, free: &FreeRow, gap: i128) -> Vec<Change> {
    let (choices, multiplier) = (base.graph.choices(free.row), base.multiplier);
    let present = choices.at(base.choices[free.row]);
    let highest_profit = multiplier.profit(present);
    let mut changes = Vec::new();
    let mut end = free.choices.start;
    while end < free.choices.end {
        let first = end;
        end = free.choices.end.min(first + BLOCK);
        // No choice of a block earns more than its last or costs less than its first.
        let ideal = Point { cost: choices.costs[first], reward: choices.rewards[end - 1] };
        if highest_profit - multiplier.profit(ideal) > gap {
            continue;
        }
        for choice in first..end {
            let point = choices.at(choice);
            let reduced_cost = highest_profit - multiplier.profit(point);
            if reduced_cost <= gap
                && point != present
                && (choice == 0 || choices.own_reward(choice) > 0)
            {
                let cost = point.cost as i64 - present.cost as i64;
                let reward = point.reward as i64 - present.reward as i64;
                changes.push(Change { reduced_cost, cost, reward, choice });
            }
        }
    }
    changes
}
