//! `GdyME`, with a heap of rows in place of a sorted list of all stops.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::AisleGraph;
use crate::partial_tour::PartialTour;

/// Goes through the stops by falling reward, and takes each whose extra cost fits.
pub(crate) fn choose(graph: &AisleGraph, capacity: u64) -> Vec<usize> {
    let mut tour = PartialTour::new(graph, capacity);
    let mut targets: Vec<_> = (0..graph.row_count()).map(|row| targets_in(&tour, row)).collect();
    let next = |row: usize, targets: &mut Vec<usize>| {
        targets.pop().map(|choice| (graph.choices(row).own_reward(choice), Reverse(row), choice))
    };
    let richest_targets = targets.iter_mut().enumerate().filter_map(|(row, list)| next(row, list));
    let mut heap: BinaryHeap<_> = richest_targets.collect();
    while let Some((_, Reverse(row), choice)) = heap.pop() {
        if !tour.try_take(row, choice) {
            targets[row] = targets_in(&tour, row);
        }
        heap.extend(next(row, &mut targets[row]));
    }
    tour.choices
}

/// The stops that fit and are richer than all deeper ones that fit, the richest last. Any other is
/// collected on the way to one of these, unless the budget runs short first.
fn targets_in(tour: &PartialTour, row: usize) -> Vec<usize> {
    let (choices, mut richest) = (tour.graph.choices(row), 0);
    let inwards = tour.choices[row] + 1..tour.deepest_fitting(row) + 1;
    let is_richest_so_far = |&choice: &usize| {
        let reward = choices.own_reward(choice);
        let before = richest;
        richest = reward.max(richest);
        reward > before
    };
    inwards.rev().filter(is_richest_so_far).collect()
}
