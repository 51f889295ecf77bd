//! What no team can beat.

use std::collections::BTreeMap;

use super::ground::{Ground, Lane, entries};
use super::plan::Plan;
use crate::graph::{AisleGraph, Side, Stop};
use crate::solver::bound::upper_bound;
use crate::solver::relaxation::{Quotes, Regions};

/// Good tolls make all reaches about equally good, so the bound takes longer to settle than usual.
const MOST_REFINEMENTS: usize = 64;
/// Counting whole entries says little once more than this many fit into a tour.
const MOST_ENTRIES_COUNTED: u64 = 32;

/// Lets every tour use every row, but takes each row's toll off the reward of each tour that enters
/// it, and pays the toll back once. Any tolls give a bound. Must-visit stops count as optional.
pub struct Bound<'a> {
    ground: &'a Ground,
    tolls: &'a [u64],
    /// The most that each tour earns after tolls.
    net: Vec<u64>,
}

impl<'a> Bound<'a> {
    pub fn new(ground: &'a Ground, capacities: &[u64], tolls: &'a [u64]) -> Self {
        Self { ground, tolls, net: net_rewards(ground, capacities, tolls) }
    }

    /// No plan that begins with the first `settled` tours of `plan` earns more.
    pub fn after(&self, plan: &Plan, settled: usize) -> u64 {
        // Work that is done makes a row cheaper than the net rewards assume.
        let settled = if self.ground.has_work() { 0 } else { settled };
        let rows = self.ground.lanes.iter().zip(self.tolls).enumerate().map(|(row, (lane, &toll))| {
            let served = plan.served(settled, row);
            let is_open = served == 0 || self.ground.rows_are_shared;
            lane.rewards[served].max(if is_open { toll } else { 0 })
        });
        rows.chain(self.net[settled..].iter().copied()).fold(0, u64::saturating_add).min(self.ground.total_reward())
    }
}

fn net_rewards(ground: &Ground, capacities: &[u64], tolls: &[u64]) -> Vec<u64> {
    let parts = ground
        .lanes
        .iter()
        .zip(tolls)
        .map(|(lane, &toll)| lane.part(0..=lane.deepest(), Stop { cost: 0, reward: toll }));
    let graph = AisleGraph::of_parts(&parts.collect::<Vec<_>>());
    let rows_split = ground.has_work();
    let of_one_tour = |capacity: u64| {
        let capacity = graph.capacity(capacity).unwrap_or(0);
        // The entries of a split row cost at least as much as one entry would, so on the row's concave
        // hull they earn at least as much. But they may pass what one tour reaches, and do not come
        // in whole steps.
        let quotes =
            if rows_split { Quotes::of_whole_rows(&graph, capacity + 1) } else { Quotes::new(&graph, capacity) };
        graph.reward_of(upper_bound(&mut Regions::new(quotes), MOST_REFINEMENTS) + u64::from(rows_split))
    };
    let mut known = BTreeMap::new();
    capacities.iter().map(|&capacity| *known.entry(capacity).or_insert_with(|| of_one_tour(capacity))).collect()
}

/// Fewer tours than this cannot serve every lane to its end.
pub fn least_charges(ground: &Ground, capacity: u64) -> usize {
    let lanes = || ground.inwards.iter().map(|&row| &ground.lanes[row]);
    let [left, right] =
        [Side::Left, Side::Right].map(|side| poured(lanes().filter(|lane| lane.side() == side), capacity));
    let by_cost = (left + right).div_ceil(u128::from(capacity.max(1))) as usize;
    let by_one_row = lanes().map(|lane| entries(lane, capacity - lane.reach()).count()).max().unwrap_or(0);
    // A tour holds at most `most` entries that each take more than a share 1 / (most + 1) of its room.
    let by_count = (1..=MOST_ENTRIES_COUNTED).map(|most| {
        let last_entry = |lane: &Lane| lane.cost(lane.deepest() - 1, lane.deepest());
        let large = lanes().filter(|lane| last_entry(lane) > (capacity - lane.reach()) / (most + 1));
        large.count().div_ceil(most as usize)
    });
    by_count.chain([by_cost, by_one_row]).max().unwrap_or(0)
}

/// The least that one side costs, reaches included, if a row's cost could be poured into any tours.
fn poured<'a>(inwards: impl Iterator<Item = &'a Lane>, capacity: u64) -> u128 {
    let (mut total, mut left) = (0, 0);
    for lane in inwards {
        let (cost, room) = (lane.costs[lane.deepest()], capacity - lane.reach());
        let new_tours = cost.saturating_sub(left).div_ceil(room.max(1));
        left = left + new_tours * room - cost;
        total += u128::from(cost) + u128::from(new_tours) * u128::from(lane.reach());
    }
    total
}
