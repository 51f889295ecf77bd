//! What no team can beat: a Lagrangian bound on its reward, and bin-packing bounds on its tours.

use std::collections::BTreeMap;

use super::instance::{Instance, TeamRow, entries};
use super::plan::Plan;
use crate::graph::{AisleGraph, Side, Stop};
use crate::lagrangian::{BranchAndBound, Subproblems};

/// Good multipliers make all reaches about equally good, so the bound takes more nodes than usual.
const NODE_LIMIT: usize = 64;
/// Counting whole entries says little once more than this many fit into a tour.
const MOST_ENTRIES_COUNTED: u64 = 32;

/// Relaxes the rule that a row's reward counts once, with a multiplier for each row. Every tour may
/// use every row but pays the multiplier to enter, and each multiplier is added back once. Any
/// multipliers give a bound. Must-visit stops count as optional, so the bound is loose where they
/// cost much and earn little.
pub struct LagrangianBound<'a> {
    instance: &'a Instance,
    row_multipliers: &'a [u64],
    /// The most that each tour earns after paying the multipliers.
    net: Vec<u64>,
}

impl<'a> LagrangianBound<'a> {
    pub fn new(instance: &'a Instance, capacities: &[u64], row_multipliers: &'a [u64]) -> Self {
        Self { instance, row_multipliers, net: net_rewards(instance, capacities, row_multipliers) }
    }

    /// No plan that begins with the first `settled` tours of `plan` earns more.
    pub fn after(&self, plan: &Plan, settled: usize) -> u64 {
        // Work that is done makes a row cheaper than the net rewards assume.
        let settled = if self.instance.has_work() { 0 } else { settled };
        let of_row = |row: usize| {
            let served = plan.served(settled, row);
            let is_open = served == 0 || self.instance.rows_are_shared;
            let multiplier = if is_open { self.row_multipliers[row] } else { 0 };
            self.instance.rows[row].rewards[served].max(multiplier)
        };
        let rows = (0..self.instance.rows.len()).map(of_row);
        let later_tours = self.net[settled..].iter().copied();
        rows.chain(later_tours).fold(0, u64::saturating_add).min(self.instance.total_reward())
    }
}

fn net_rewards(instance: &Instance, capacities: &[u64], row_multipliers: &[u64]) -> Vec<u64> {
    let rows = instance.rows.iter().zip(row_multipliers);
    let net_rows =
        rows.map(|(row, &reward)| row.residual(0..=row.deepest(), Stop { cost: 0, reward }));
    let graph = AisleGraph::residual(&net_rows.collect::<Vec<_>>());
    let rows_split = instance.has_work();
    let of_one_tour = |capacity: u64| {
        let capacity = graph.capacity(capacity).unwrap_or(0);
        // The entries of a split row cost at least as much as one entry would, so on the row's
        // concave hull they earn at least as much. But they may pass what one tour reaches, and do
        // not come in whole steps.
        let subproblems = if rows_split {
            Subproblems::of_whole_rows(&graph, capacity + 1)
        } else {
            Subproblems::new(&graph, capacity)
        };
        let bound = BranchAndBound::new(subproblems).lagrangian_bound(NODE_LIMIT);
        graph.reward_of(bound + u64::from(rows_split))
    };
    let mut known = BTreeMap::new();
    let cached = |&capacity: &u64| *known.entry(capacity).or_insert_with(|| of_one_tour(capacity));
    capacities.iter().map(cached).collect()
}

/// Fewer tours than this cannot serve every row to its end.
pub fn least_charges(instance: &Instance, capacity: u64) -> usize {
    let rows = || instance.inwards.iter().map(|&row| &instance.rows[row]);
    let [left, right] =
        Side::BOTH.map(|side| fractional_cost(rows().filter(|row| row.side() == side), capacity));
    let by_cost = (left + right).div_ceil(u128::from(capacity.max(1))) as usize;
    let by_one_row =
        rows().map(|row| entries(row, capacity - row.reach()).count()).max().unwrap_or(0);
    // A tour holds at most `most` entries that each take more than a share 1 / (most + 1) of its
    // room.
    let by_count = (1..=MOST_ENTRIES_COUNTED).map(|most| {
        let last_entry = |row: &TeamRow| row.cost(row.deepest() - 1, row.deepest());
        let large = rows().filter(|row| last_entry(row) > (capacity - row.reach()) / (most + 1));
        large.count().div_ceil(most as usize)
    });
    by_count.chain([by_cost, by_one_row]).max().unwrap_or(0)
}

/// The least that one side costs, reaches included, if a row's cost could be split among any tours.
fn fractional_cost<'a>(inwards: impl Iterator<Item = &'a TeamRow>, capacity: u64) -> u128 {
    let (mut total, mut left) = (0, 0);
    for row in inwards {
        let (cost, room) = (row.costs[row.deepest()], capacity - row.reach());
        let new_tours = cost.saturating_sub(left).div_ceil(room.max(1));
        left = left + new_tours * room - cost;
        total += u128::from(cost) + u128::from(new_tours) * u128::from(row.reach());
    }
    total
}
