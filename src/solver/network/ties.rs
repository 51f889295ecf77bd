//! Of the tours that are as rich as the best, the cheapest.
//!
//! The search for reward drops every tour that only equals its incumbent. So each departure is asked
//! again for that reward, within a capacity just below the cost of the cheapest tour so far, until
//! it has no such tour.

use super::Departure;
use super::graph::Tour;
use super::search::Search;
use crate::deadline::Deadline;

/// Proving that no tour is cheaper is as hard as proving that none is richer, and gains far less.
/// So it gets this share of the steps that those took, and enough besides to settle a small site.
const SHARE_OF_STEPS: f64 = 0.05;
const LEAST_STEPS: u64 = 400_000;
/// The same for a departure that may serve every stop by a much shorter way.
const SHARE_WITH_BUDGET_TO_SPARE: f64 = 2.0;

/// The incumbent of the search `first` is the richest. Returns a tour, and its departure's index.
pub fn cheapest_as_rich(
    departures: &[Departure],
    searches: &mut [Search],
    first: usize,
    time_is_up: &dyn Fn() -> bool,
    steps_so_far: u64,
) -> Option<(usize, Tour)> {
    let shortened = |search: &Search| search.shortened_tour(&mut Deadline::new(time_is_up));
    // The reward, and what is left of the budget.
    let worth = |(index, tour): &(usize, Tour)| {
        let departure = &departures[*index];
        (departure.reward + tour.total.reward, departure.capacity - tour.total.cost)
    };
    let mut best = (first, shortened(&searches[first])?);
    let others = (0..departures.len()).filter(|&index| index != first);
    for index in others.chain([first]) {
        let (departure, search) = (&departures[index], &mut searches[index]);
        // Heuristics reach every stop more surely with the whole capacity, and shorten well.
        let mut has_spare =
            index != first && worth(&best).0 == departure.reward + departure.graph.total_reward;
        let share = if has_spare { SHARE_WITH_BUDGET_TO_SPARE } else { SHARE_OF_STEPS };
        let mut deadline = Deadline::new(time_is_up);
        deadline.allow_steps(LEAST_STEPS + (steps_so_far as f64 * share) as u64);
        loop {
            let (reward, left) = worth(&best);
            let must_leave = if std::mem::take(&mut has_spare) { 0 } else { left + 1 };
            let Some(capacity) = departure.capacity.checked_sub(must_leave) else { break };
            search.restart(reward.saturating_sub(departure.reward), capacity);
            while search.has_work()
                && deadline.check().and_then(|()| search.step(&mut deadline)).is_ok()
            {}
            let Some(tour) = shortened(search) else { break };
            best = std::cmp::max_by_key((index, tour), best, worth);
        }
    }
    Some(best)
}
