//! The tuned program against the whole table, filled cell by cell.

use std::cmp::Reverse;
use std::fmt::Debug;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::band::{self, Budgets};
use super::kernel::{self, BLOCK_BYTES, Lane};
use super::line::Line;
use super::{best_rewards, choose};
use crate::SolveError;
use crate::graph::{AisleGraph, Row, Start, Stop};

/// The choices for `capacity`, and the best reward for each capacity up to it.
fn whole_table(graph: &AisleGraph, capacity: usize) -> (Vec<usize>, Vec<u64>) {
    let (rows, first) = (graph.row_count(), graph.span.start);
    let reach = |row: usize| graph.choices(row).reach as usize;
    let junction = |row: usize| match row {
        _ if row + 1 < first => reach(row) - reach(row + 1),
        _ if row > first => reach(row) - reach(row - 1),
        _ => reach(row),
    };
    let via = |earlier: &[Option<u64>], row: usize, choice: usize, budget: usize| {
        let left = budget.checked_sub(junction(row) + graph.choices(row).costs[choice] as usize)?;
        Some((earlier[left]? + graph.choices(row).rewards[choice], left))
    };
    let choices = |row: usize| 0..graph.choices(row).costs.len();
    let mut table = vec![vec![Some(0); capacity + 1]];
    for row in 0..rows {
        let best = |budget| {
            choices(row).filter_map(|choice| Some(via(&table[row], row, choice, budget)?.0)).max()
        };
        table.push(
            (0..=capacity).map(|budget| best(budget).or((row < first).then_some(0))).collect(),
        );
    }

    let cells = (first..=rows).flat_map(|end| (0..=capacity).map(move |budget| (budget, end)));
    let (mut spent, end) =
        cells.min_by_key(|&(budget, end)| (Reverse(table[end][budget]), budget, end)).unwrap();
    let mut chosen = vec![0; rows];
    for row in (0..end).rev() {
        let Some(wanted @ 1..) = table[row + 1][spent] else { break };
        let leads_here =
            |choice| via(&table[row], row, choice, spent).filter(|way| way.0 == wanted);
        (chosen[row], spent) =
            choices(row).find_map(|choice| Some((choice, leads_here(choice)?.1))).unwrap();
    }
    let best = |budget: usize| table[first..].iter().filter_map(|line| line[budget]).max().unwrap();
    (chosen, (0..=capacity).map(best).collect())
}

/// Rewards range from ties everywhere to sums that need each width of lane.
fn seeded(seed: u64, max_rows: usize, max_stops: usize) -> (AisleGraph, u64) {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let richest = [1, 3, 99, 1500, 20_000, 1 << 27, 1 << 45][rng.random_range(0..7)];
    let (edges, rewarded) =
        ([1..=1, 0..=3, 1..=12][rng.random_range(0..3)].clone(), rng.random_range(0.1..1.0));
    let mut junction =
        if rng.random_bool(0.3) { 0 } else { -rng.random_range(0..=3 * max_rows as i64) };
    let mut rows = Vec::new();
    for _ in 0..rng.random_range(0..=max_rows) {
        let (mut sum, mut stops) = (Stop::default(), Vec::new());
        for _ in 0..rng.random_range(0..=max_stops) {
            sum.cost += rng.random_range(edges.clone());
            sum.reward += if rng.random_bool(rewarded) { rng.random_range(1..=richest) } else { 0 };
            stops.push(sum);
        }
        let depths = usize::from(!stops.is_empty() && rng.random_bool(0.03))..=stops.len();
        rows.push(Row::new(junction, stops).with_depths(depths));
        junction += rng.random_range(edges.clone()) as i64;
    }
    let graph = AisleGraph::new(rows, Start::default()).unwrap();
    let capacity = rng.random_range(0..=graph.capacity(u64::MAX).unwrap_or(0) + 1);
    (graph, capacity)
}

#[test]
fn depths_and_curve_are_those_of_the_whole_table() {
    for (seeds, max_rows, max_stops) in
        [(0..3000, 8, 5), (3000..3300, 30, 12), (3300..3340, 30, 90)]
    {
        for seed in seeds {
            let (graph, capacity) = seeded(seed, max_rows, max_stops);
            let (chosen, curve) = whole_table(&graph, capacity as usize);
            assert_eq!(choose(&graph, capacity), Ok(chosen), "seed {seed}");
            assert_eq!(best_rewards(&graph, capacity), Ok(curve), "seed {seed}");
        }
    }
}

#[test]
fn vector_and_portable_kernels_agree_up_to_the_limit_of_each_lane() {
    fn agree<L: Lane + Debug>() {
        let rng = &mut ChaCha8Rng::seed_from_u64(L::LIMIT);
        for _ in 0..50 {
            let (cells, width) =
                (rng.random_range(1..12) * BLOCK_BYTES / size_of::<L>(), rng.random_range(0..70));
            let richest = rng.random_range(0..=L::LIMIT);
            let window: Vec<L> = (0..cells + width)
                .map(|_| L::narrow(rng.random_range(0..=L::LIMIT - richest)))
                .collect();
            let shifts: Vec<_> = (0..rng.random_range(1..20))
                .map(|_| (rng.random_range(0..=width), L::narrow(rng.random_range(0..=richest))))
                .collect();
            let (mut vector, mut portable) =
                (vec![L::narrow(L::LIMIT); cells], vec![L::narrow(L::LIMIT); cells]);
            L::best_of_shifts(&mut vector, &window, &shifts);
            kernel::portable(&mut portable, &window, &shifts);
            assert_eq!(vector, portable);
        }
    }
    agree::<u16>();
    agree::<u32>();
    agree::<u64>();
}

#[test]
fn any_number_of_threads_gives_the_same_lines() {
    for seed in 0..30 {
        let (graph, capacity) = seeded(seed, 12, 60);
        let mut line = Line::empty();
        for stage in band::stages(&graph, capacity, Budgets::Whole).unwrap() {
            let alone = line.next_on_threads(&stage, stage.band.clone(), 1);
            for threads in [2, 5] {
                assert_eq!(
                    line.next_on_threads(&stage, stage.band.clone(), threads),
                    alone,
                    "seed {seed}"
                );
            }
            line = alone;
        }
    }
}

#[test]
fn a_table_that_fits_in_memory_but_would_take_minutes_is_refused() {
    // 25 lines of a million cells are 200 MB, but each of 140 lines tries 15,000 depths on a cell.
    let graph = AisleGraph::unit(&vec![vec![1; 15_000]; 140]).unwrap();
    assert!(matches!(choose(&graph, 1_000_000), Err(SolveError::TableTooLarge { .. })));
    assert!(matches!(best_rewards(&graph, 1_000_000), Err(SolveError::TableTooLarge { .. })));
}
