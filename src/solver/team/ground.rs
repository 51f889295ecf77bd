//! The rows as a team sees them: whole, as deep as anyone can serve them, in steps.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use super::TeamError;
use crate::graph::{AisleGraph, Choices, Part, Side, Stop, common_divisor};

/// Values are cumulative, from depth 0.
pub struct Lane {
    pub junction: i64,
    pub must_visit: usize,
    pub costs: Vec<u64>,
    pub rewards: Vec<u64>,
    /// Empty if there is none, or if rows are not shared.
    work: Vec<u64>,
}

impl Lane {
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
        Choices { costs: &self.costs, rewards: &self.rewards, reach: self.reach(), side: self.side() }
    }

    pub fn part(&self, depths: RangeInclusive<usize>, less: Stop) -> Part<'_> {
        let (least_depth, most) = depths.into_inner();
        Part {
            junction: self.junction,
            costs: &self.costs[..=most],
            rewards: &self.rewards[..=most],
            less,
            least_depth,
        }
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
        served + self.costs[served + 1..=target].partition_point(|&cost| cost - self.work(served) <= allowance)
    }

    /// The deepest stop up to `depth` that is worth ending on.
    fn last_useful(&self, depth: usize) -> usize {
        self.rewards.partition_point(|&reward| reward < self.rewards[depth]).max(self.must_visit)
    }
}

pub struct Ground {
    pub lanes: Vec<Lane>,
    /// The lanes that have stops, by falling reach.
    pub inwards: Vec<usize>,
    pub rows_are_shared: bool,
    pub step: Stop,
    /// What a tour pays to get going, and the most that it could use on top.
    overhead: u64,
    most_useful: u64,
}

impl Ground {
    pub fn new(graph: &AisleGraph, largest_budget: Option<u64>, rows_are_shared: bool) -> Result<Self, TeamError> {
        let overhead = graph.start().way_home + graph.start().departure;
        let mut lanes = Vec::with_capacity(graph.row_count());
        for row in 0..graph.row_count() {
            let (must_visit, open) = graph.depth_limits(row).into_inner();
            let (costs, rewards) =
                (0..=open).map(|depth| graph.stop(row, depth)).map(|at| (at.cost, at.reward)).unzip();
            let has_work = rows_are_shared && graph.work(row, open) > 0;
            let work = if has_work { (0..=open).map(|depth| graph.work(row, depth)).collect() } else { Vec::new() };
            let mut lane = Lane { junction: graph.junction(row), must_visit, costs, rewards, work };
            let allowance = largest_budget.and_then(|budget| budget.checked_sub(overhead + lane.reach()));
            let reachable = allowance.map_or(0, |allowance| entries(&lane, allowance).last().unwrap_or(0));
            if reachable < must_visit {
                return Err(TeamError::MustVisitsDoNotFit);
            }
            let length = lane.last_useful(reachable) + 1;
            for values in [&mut lane.costs, &mut lane.rewards, &mut lane.work] {
                values.truncate(length);
            }
            lanes.push(lane);
        }
        let step = divide_by_common_divisors(&mut lanes);
        let mut inwards: Vec<usize> = (0..lanes.len()).filter(|&row| lanes[row].deepest() > 0).collect();
        inwards.sort_by_key(|&row| Reverse(lanes[row].reach()));
        let line = inwards.first().map_or(0, |&row| 2 * lanes[row].reach());
        let most_useful = line + lanes.iter().map(|lane| lane.costs[lane.deepest()]).sum::<u64>();
        Ok(Self { lanes, inwards, rows_are_shared, step, overhead, most_useful })
    }

    /// The steps that a tour may spend, or `None` if it cannot leave the dock.
    pub fn capacity(&self, budget: u64) -> Option<u64> {
        Some((budget.checked_sub(self.overhead)? / self.step.cost).min(self.most_useful))
    }

    pub fn whole_rows(&self) -> Vec<usize> {
        self.lanes.iter().map(Lane::deepest).collect()
    }

    pub fn total_reward(&self) -> u64 {
        self.lanes.iter().map(|lane| lane.rewards[lane.deepest()]).sum()
    }

    /// Whether it can pay to split a row between tours.
    pub fn has_work(&self) -> bool {
        self.lanes.iter().any(|lane| lane.work(lane.deepest()) > 0)
    }
}

/// The depths of the fewest entries that serve as much of a lane as can be served.
pub fn entries(lane: &Lane, allowance: u64) -> impl Iterator<Item = usize> {
    let deeper = move |&served: &usize| {
        let depth =
            if served < lane.deepest() { lane.deepest_within(served, lane.deepest(), allowance) } else { served };
        (depth > served).then_some(depth)
    };
    std::iter::successors(Some(0), deeper).skip(1)
}

/// Done once here, it is next to free for each of the many graphs that are built from the lanes.
fn divide_by_common_divisors(lanes: &mut [Lane]) -> Stop {
    let costs = lanes.iter().flat_map(|lane| lane.costs.iter().chain(&lane.work).copied().chain([lane.reach()]));
    let rewards = lanes.iter().flat_map(|lane| lane.rewards.iter().copied());
    let step = Stop { cost: common_divisor(costs, 1).max(1), reward: common_divisor(rewards, 1).max(1) };
    for lane in lanes {
        lane.junction /= step.cost as i64;
        for (values, step) in
            [(&mut lane.costs, step.cost), (&mut lane.work, step.cost), (&mut lane.rewards, step.reward)]
        {
            if step > 1 {
                for value in values {
                    *value /= step;
                }
            }
        }
    }
    step
}
