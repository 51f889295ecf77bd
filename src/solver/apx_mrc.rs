//! `ApxMRC`, in O(m) memory beside the graph.

use super::best_ratio::{self, Gain};
use super::growing_tour::GrowingTour;
use super::head_start::head_start;
use super::relaxation::Quotes;
use crate::graph::Choices;

/// Repeatedly takes the stop with the most newly collected reward per extra cost. The second tour
/// is the richest reachable prefix of one row.
pub(super) fn choose(quotes: &mut Quotes) -> Vec<usize> {
    let (tour, likely) = head_start(quotes);
    let whole = quotes.free();
    let greedy = best_ratio::grow::<NewReward>(tour, whole, &likely);
    let prefixes = whole.choices.iter().enumerate().map(|(row, &choice)| (whole.point(row).reward, row, choice));
    greedy.or_richest_of(prefixes, GrowingTour::new(quotes.graph, quotes.capacity))
}

struct NewReward;

impl Gain for NewReward {
    const ADDS_UP: bool = true;

    fn at_most(row: &Choices, present: usize, _: usize, last: usize) -> u64 {
        row.rewards[last] - row.rewards[present]
    }
}
