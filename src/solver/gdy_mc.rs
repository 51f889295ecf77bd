//! `GdyMC`, in O(m) memory beside the graph.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::AisleGraph;
use crate::partial_tour::PartialTour;

/// Keeps one candidate for each row in a heap by reward. The top is taken if it fits, which
/// finishes its row; otherwise it goes back shorter. Each turn takes O(log m + log n).
pub(crate) fn choose(graph: &AisleGraph, capacity: u64) -> Vec<usize> {
    let mut tour = PartialTour::new(graph, capacity);
    // Shortening straight to what fits skips only candidates that would be put back anyway.
    let candidate = |tour: &PartialTour, row| {
        let choice = tour.deepest_fitting(row);
        (choice > 0).then(|| (graph.choices(row).rewards[choice], Reverse(row), choice))
    };
    let whole_rows = (0..graph.row_count()).filter_map(|row| candidate(&tour, row));
    let mut heap: BinaryHeap<_> = whole_rows.collect();
    while let Some((_, Reverse(row), choice)) = heap.pop() {
        if !tour.try_take(row, choice) {
            heap.extend(candidate(&tour, row));
        }
    }
    tour.choices
}
