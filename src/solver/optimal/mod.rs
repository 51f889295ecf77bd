//! `optimal`: the reward of `OptSa`, at about the speed of a greedy algorithm.
//!
//! With both reaches fixed the problem is a multiple-choice knapsack. The relaxation names the few
//! pairs of reaches that could beat the best known tour, and for each of them settles almost every
//! row. Only the rest, the core, is searched.

mod core;
mod knapsack;
mod outlook;
mod runners_up;
mod search;
mod states;
mod trail;

use self::knapsack::Knapsack;
use super::relaxation::{Quotes, Regions};
use super::watch::{TimeUp, Watch};
use super::{Outcome, apx_mrc};
use crate::graph::AisleGraph;

/// How many states and links a search holds before it goes depth first: some tens of megabytes.
pub(super) const ROOM: usize = 1 << 20;

/// The best tour so far.
struct Best {
    choices: Vec<usize>,
    reward: u64,
}

/// The best choices, or once time is up the better of the best so far and those of `ApxMRC`.
pub(super) fn choose(graph: &AisleGraph, capacity: u64, room: usize, time_is_up: &dyn Fn() -> bool) -> Outcome {
    let mut knapsack = Knapsack::new(graph.row_count(), room, Watch::new(time_is_up));
    let mut regions = Regions::new(Quotes::new(graph, capacity));
    while regions.bound() > knapsack.best.reward {
        let mut searched = Ok(());
        if let Some(mut pair) = regions.refine(knapsack.best.reward) {
            let rival = regions.bound();
            searched = knapsack.tighten(regions.quotes(), &mut pair, rival);
            regions.put_back(&pair);
        }
        if let Err(TimeUp) = searched.and_then(|()| knapsack.watch.look()) {
            let (best, greedy) = (knapsack.best, apx_mrc::choose(regions.quotes()));
            let choices = if graph.reward_steps(&greedy) >= best.reward { greedy } else { best.choices };
            return Outcome { choices, upper_bound: regions.bound().max(best.reward), time_limited: true };
        }
    }
    Outcome::proven(graph, knapsack.best.choices)
}
