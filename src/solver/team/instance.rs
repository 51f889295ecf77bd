//! The rows as a team sees them: whole, as deep as anyone can serve them, in steps.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use super::error::TeamError;
use crate::graph::{AisleGraph, Choices, ResidualRow, Side, Stop, common_divisor, divide};

/// Values are cumulative, from depth 0.
pub struct TeamRow {
    pub junction: i64,
    pub must_visit: usize,
    pub costs: Vec<u64>,
    pub rewards: Vec<u64>,
    /// Empty if there is none, or if rows are not shared.
    work: Vec<u64>,
}

impl TeamRow {
    fn new(graph: &AisleGraph, row: usize, is_shared: bool) -> Self {
        let (must_visit, open) = graph.depth_limits(row).into_inner();
        let stops = (0..=open).map(|depth| graph.stop(row, depth));
        let (costs, rewards) = stops.map(|stop| (stop.cost, stop.reward)).unzip();
        let work = if is_shared && graph.work(row, open) > 0 {
            (0..=open).map(|depth| graph.work(row, depth)).collect()
        } else {
            Vec::new()
        };
        Self { junction: graph.junction(row), must_visit, costs, rewards, work }
    }

    fn truncate(&mut self, deepest: usize) {
        for values in [&mut self.costs, &mut self.rewards, &mut self.work] {
            values.truncate(deepest + 1);
        }
    }

    pub fn deepest(&self) -> usize {
        self.costs.len() - 1
    }

    pub fn reach(&self) -> u64 {
        self.junction.unsigned_abs()
    }

    pub fn side(&self) -> Side {
        if self.junction < 0 { Side::Left } else { Side::Right }
    }

    pub fn choices(&self) -> Choices<'_> {
        let Self { costs, rewards, .. } = self;
        Choices { costs, rewards, reach: self.reach(), side: self.side() }
    }

    /// The row for one tour: within `depths`, and with `deduction` off each cost and reward.
    pub fn residual(&self, depths: RangeInclusive<usize>, deduction: Stop) -> ResidualRow<'_> {
        let (least_depth, most) = depths.into_inner();
        let (costs, rewards) = (&self.costs[..=most], &self.rewards[..=most]);
        ResidualRow { junction: self.junction, costs, rewards, deduction, least_depth }
    }

    pub fn work(&self, depth: usize) -> u64 {
        self.work.get(depth).copied().unwrap_or(0)
    }

    /// The cost of going to `depth` once earlier tours have been as far as `served`.
    pub fn cost(&self, served: usize, depth: usize) -> u64 {
        self.costs[depth] - self.work(served)
    }

    /// The deepest of the depths from `served` to `target` that costs at most `allowance`.
    pub fn deepest_within(&self, served: usize, target: usize, allowance: u64) -> usize {
        let fits = |&cost: &u64| cost - self.work(served) <= allowance;
        served + self.costs[served + 1..=target].partition_point(fits)
    }

    /// The deepest stop up to `depth` that is worth ending on.
    fn last_useful(&self, depth: usize) -> usize {
        self.rewards.partition_point(|&reward| reward < self.rewards[depth]).max(self.must_visit)
    }
}

/// The problem that a team solves.
pub struct Instance {
    pub rows: Vec<TeamRow>,
    /// The rows that have stops, by falling reach.
    pub inwards: Vec<usize>,
    pub rows_are_shared: bool,
    pub step: Stop,
    /// What a tour pays to get going, and the most that it could use on top.
    overhead: u64,
    most_useful: u64,
}

impl Instance {
    pub fn new(
        graph: &AisleGraph,
        largest_budget: Option<u64>,
        rows_are_shared: bool,
    ) -> Result<Self, TeamError> {
        let overhead = graph.start.way_home + graph.start.departure;
        let mut rows = Vec::with_capacity(graph.row_count());
        for index in 0..graph.row_count() {
            let mut row = TeamRow::new(graph, index, rows_are_shared);
            let allowance =
                largest_budget.and_then(|budget| budget.checked_sub(overhead + row.reach()));
            let reachable =
                allowance.and_then(|allowance| entries(&row, allowance).last()).unwrap_or(0);
            if reachable < row.must_visit {
                return Err(TeamError::MustVisitsDoNotFit);
            }
            row.truncate(row.last_useful(reachable));
            rows.push(row);
        }
        let step = divide_by_common_divisors(&mut rows);
        let mut inwards: Vec<usize> =
            (0..rows.len()).filter(|&row| rows[row].deepest() > 0).collect();
        inwards.sort_by_key(|&row| Reverse(rows[row].reach()));
        let line = inwards.first().map_or(0, |&row| 2 * rows[row].reach());
        let most_useful = line + rows.iter().map(|row| row.costs[row.deepest()]).sum::<u64>();
        Ok(Self { rows, inwards, rows_are_shared, step, overhead, most_useful })
    }

    /// The steps that a tour may spend, or `None` if it cannot leave the dock.
    pub fn capacity(&self, budget: u64) -> Option<u64> {
        Some((budget.checked_sub(self.overhead)? / self.step.cost).min(self.most_useful))
    }

    pub fn whole_rows(&self) -> Vec<usize> {
        self.rows.iter().map(TeamRow::deepest).collect()
    }

    pub fn total_reward(&self) -> u64 {
        self.rows.iter().map(|row| row.rewards[row.deepest()]).sum()
    }

    /// Whether it can pay to split a row between tours.
    pub fn has_work(&self) -> bool {
        self.rows.iter().any(|row| row.work(row.deepest()) > 0)
    }
}

/// The depths of the fewest entries that serve as much of a row as can be served.
pub fn entries(row: &TeamRow, allowance: u64) -> impl Iterator<Item = usize> {
    let deeper = move |&served: &usize| {
        Some(row.deepest_within(served, row.deepest(), allowance)).filter(|&depth| depth > served)
    };
    std::iter::successors(Some(0), deeper).skip(1)
}

/// Done once here, it is next to free for each of the many graphs that are built from the rows.
fn divide_by_common_divisors(rows: &mut [TeamRow]) -> Stop {
    let costs =
        rows.iter().flat_map(|row| row.costs.iter().chain(&row.work).copied().chain([row.reach()]));
    let rewards = rows.iter().flat_map(|row| row.rewards.iter().copied());
    let step =
        Stop { cost: common_divisor(costs, 1).max(1), reward: common_divisor(rewards, 1).max(1) };
    for row in rows {
        row.junction /= step.cost as i64;
        divide(&mut row.costs, step.cost);
        divide(&mut row.work, step.cost);
        divide(&mut row.rewards, step.reward);
    }
    step
}
