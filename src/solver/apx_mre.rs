//! `ApxMRE`, in O(m) memory beside the graph.

use super::best_ratio::{self, Gain};
use super::growing_tour::GrowingTour;
use super::relaxation::Quotes;
use crate::graph::Choices;

/// Repeatedly takes the stop with the highest own reward per extra cost. The second tour goes to
/// the richest reachable stop.
pub(super) fn choose(quotes: &Quotes) -> Vec<usize> {
    let (graph, empty) = (quotes.graph, GrowingTour::new(quotes.graph, quotes.capacity));
    let stops = (0..graph.row_count()).flat_map(|row| {
        let choices = graph.choices(row);
        (1..=empty.deepest_fitting(row)).map(move |choice| (choices.own_reward(choice), row, choice))
    });
    best_ratio::grow::<OwnReward>(empty.clone(), quotes.free(), quotes.free()).or_richest_of(stops, empty.clone())
}

struct OwnReward;

impl Gain for OwnReward {
    const ADDS_UP: bool = false;

    fn at_most(row: &Choices, _: usize, first: usize, last: usize) -> u64 {
        row.rewards[last] - row.rewards[first - 1]
    }
}
