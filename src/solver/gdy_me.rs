//! `GdyME`, in O(mn log mn) time and O(mn) memory.

use std::cmp::Reverse;

use super::growing_tour::GrowingTour;
use crate::graph::AisleGraph;

/// Goes through the stops by falling reward, and takes each whose extra cost fits.
pub(super) fn choose(graph: &AisleGraph, capacity: u64) -> Vec<usize> {
    let mut stops = Vec::new();
    for row in 0..graph.row_count() {
        let choices = graph.choices(row);
        let rewarded = (1..choices.costs.len()).filter(|&choice| choices.own_reward(choice) > 0);
        stops.extend(rewarded.map(|choice| (Reverse(choices.own_reward(choice)), row, choice)));
    }
    stops.sort_unstable();
    let mut tour = GrowingTour::new(graph, capacity);
    for (_, row, choice) in stops {
        tour.try_take(row, choice);
    }
    tour.choices
}
