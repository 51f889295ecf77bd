//! What no team can beat.

use super::ground::{Ground, Lane, entries};
use crate::graph::{Row, Side, Stop};
use crate::solver::bound::upper_bound;
use crate::solver::relaxation::{Quotes, Regions};

/// Good tolls make all reaches about equally good, so the bound takes longer to settle than usual.
const MOST_REFINEMENTS: usize = 64;
/// Counting whole entries says little once more than this many fit into a tour.
const MOST_ENTRIES_COUNTED: u64 = 32;

/// Lets every tour use every row, but takes each row's toll off the reward of each tour that enters
/// it, and pays the toll back once. Any tolls give a bound. Must-visit stops count as optional.
pub fn most_reward(ground: &Ground, capacities: &[u64], tolls: &[u64]) -> u64 {
    let graph = ground.graph(|row, lane| {
        let stops = lane.costs.iter().zip(&lane.rewards).skip(1);
        let stops = stops.map(|(&cost, reward)| Stop { cost, reward: reward.saturating_sub(tolls[row]) });
        Row::new(lane.junction, stops.collect())
    });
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
    let mut capacities = capacities.to_vec();
    capacities.sort_unstable();
    let tours =
        capacities.chunk_by(|a, b| a == b).map(|equal| of_one_tour(equal[0]).saturating_mul(equal.len() as u64));
    tours.chain(tolls.iter().copied()).fold(0, u64::saturating_add).min(ground.total_reward())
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
