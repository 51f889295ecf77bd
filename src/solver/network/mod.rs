//! `optimal` on any network of lanes.
//!
//! A walk is a connected multigraph whose joints are balanced, so a tour is one [`Choice`] for each
//! lane. Swept in a good order, the choices that fit together are the paths of a small automaton
//! (`sweep`, `frontier`, `automaton`). A Lagrange multiplier on the budget makes the best tour a
//! longest path in it (`subproblem`, `master`), and label setting closes the gap that this leaves
//! (`label_setting`, `branch_and_price`). A network too wide for the automaton gets its tour from
//! `beam`, `annealing` and `ruin_and_recreate`, and its bound from `relax_and_cut`. Last, `ties`
//! looks for a cheaper tour that earns as much. Where tasks cost something, a tour also chooses which
//! of those that it passes to serve (`work`, `selections`, `fill_with_work`).
//!
//! Without a time limit, a search ends after a fixed amount of work, so its result is the same on
//! every machine.

mod annealing;
mod automaton;
mod beam;
mod branch_and_price;
mod circulation;
mod closed_walks;
mod construction;
mod cuts;
mod cycles;
mod euler;
mod extensions;
mod fill;
mod fill_with_work;
mod frontier;
mod graph;
mod heuristics;
mod incumbent;
mod label;
mod label_setting;
mod lane;
mod lattice;
mod master;
mod neighbourhood;
mod parity;
mod potentials;
mod relax_and_cut;
mod ruin_and_recreate;
mod search;
mod selections;
mod services;
mod shapes;
mod subproblem;
mod sweep;
#[cfg(test)]
mod tests;
mod ties;
mod work;

pub(crate) use closed_walks::{ClosedWalks, Profits};
pub use construction::cost_of_nearest_stop;
pub use euler::{Move, moves};
pub use graph::{LaneGraph, Tour};
pub use lane::{Lane, Profile};
use search::Search;
pub use search::cheapest;

use crate::deadline::Deadline;

/// Without a time limit the search ends after so many steps, some tens of seconds.
const MAX_STEPS: u64 = 8_000_000_000;
/// With work, a large site has far too many tours that are nearly the best to rule them all out. So
/// after so many steps, some hundredths of a second, a tour within this share of the bound will do.
const STEPS_FOR_A_PROOF: u64 = 20_000_000;
const CLOSE_ENOUGH: f64 = 2e-4;

/// One way to begin. A robot in the middle of a lane has two, one for each end that it may leave by.
pub struct Departure<'a> {
    pub graph: &'a LaneGraph,
    /// What is left of the budget at the graph's start.
    pub capacity: u64,
    /// What has been earned by then.
    pub reward: u64,
}

pub struct Outcome {
    /// The best tour that reaches the target, and the index of its departure.
    pub best: Option<(usize, Tour)>,
    /// What a tour that reaches the target and beats `best` might earn; `None` if there is none.
    pub open_bound: Option<u64>,
    pub time_limited: bool,
}

/// Searches for the richest tour that earns at least `target`, and of those the cheapest. `report` is
/// told the reward to beat and the bound as they change. The same input gives the same outcome unless
/// time is up first.
pub fn solve(
    departures: &[Departure],
    mut target: u64,
    time_is_up: &dyn Fn() -> bool,
    report: &dyn Fn(u64, u64),
) -> Outcome {
    let mut searches: Vec<_> =
        departures.iter().map(|it| Search::new(it.graph, it.capacity)).collect();
    let (mut deadline, mut best, mut time_limited) = (Deadline::new(time_is_up), None, false);
    let bound_of = |searches: &[Search], index: usize| {
        Some(searches[index].open_bound()? + departures[index].reward)
    };
    loop {
        for (search, departure) in searches.iter_mut().zip(departures) {
            search.incumbent.raise_target(target.saturating_sub(departure.reward));
        }
        let open_bound = (0..searches.len()).filter_map(|index| bound_of(&searches, index)).max();
        report(target.saturating_sub(1), open_bound.unwrap_or(target.saturating_sub(1)));
        let with_work = (0..searches.len()).filter(|&index| searches[index].has_work());
        let is_close_enough = departures.iter().any(|it| it.graph.has_work)
            && deadline.steps() > STEPS_FOR_A_PROOF
            && open_bound.is_some_and(|bound| target as f64 >= bound as f64 * (1.0 - CLOSE_ENOUGH));
        let next =
            with_work.max_by_key(|&index| bound_of(&searches, index)).filter(|_| !is_close_enough);
        let Some(index) = next.filter(|_| !time_limited && deadline.steps() < MAX_STEPS) else {
            let best = best.and_then(|index| {
                let steps = deadline.steps();
                ties::cheapest_as_rich(departures, &mut searches, index, time_is_up, steps)
            });
            return Outcome { best, open_bound, time_limited: time_limited && next.is_some() };
        };
        time_limited = searches[index].step(&mut deadline).and_then(|()| deadline.check()).is_err();
        let tour = searches[index].incumbent.tour.as_ref();
        let reward = tour.map(|tour| tour.total.reward + departures[index].reward);
        if let Some(reward) = reward.filter(|&reward| reward >= target) {
            (best, target) = (Some(index), reward + 1);
        }
    }
}
