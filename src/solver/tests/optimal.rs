//! `optimal` against the dynamic program, and its promises about time and memory.

use std::cell::Cell;
use std::ops::Range;

use super::case::Case;
use crate::graph::{AisleGraph, Row, Start, Stop};
use crate::{Algorithm, optimal, solve, solve_until};

fn case(seed: u64) -> Case {
    let (rows, stops) = [(6, 5), (14, 9), (40, 4), (30, 20)][seed as usize / 2 % 4];
    if seed.is_multiple_of(2) {
        Case::seeded(seed, rows, stops)
    } else {
        Case::tied(seed, rows, stops)
    }
}

fn assert_equals_opt_sa(seeds: Range<u64>) {
    for seed in seeds {
        let case = case(seed);
        let graph = case.graph();
        let [expected, found] = [Algorithm::OptSa, Algorithm::Optimal].map(|algorithm| {
            let solution = solve(&graph, case.budget, algorithm);
            solution.map(|solution| {
                (case.reward(solution.tour.depths()), solution.upper_bound, solution.time_limited)
            })
        });
        assert_eq!(found, expected, "seed {seed}");
    }
}

#[test]
fn optimal_earns_what_opt_sa_earns() {
    assert_equals_opt_sa(0..4000);
}

#[test]
#[ignore = "the long form of the test above"]
fn optimal_earns_what_opt_sa_earns_on_many_more_cases() {
    assert_equals_opt_sa(4000..124_000);
}

#[test]
fn a_search_with_next_to_no_memory_is_still_exact() {
    for seed in 0..2000 {
        let case = if seed % 2 == 0 { Case::seeded(seed, 12, 6) } else { Case::tied(seed, 8, 5) };
        let graph = case.graph();
        let Some(capacity) = graph.capacity(case.budget) else { continue };
        let tour =
            graph.tour(&optimal::choose(&graph, capacity, seed as usize % 40, &|| false).choices);
        assert_eq!(graph.check(&tour, case.budget), Ok(()), "seed {seed}");
        assert_eq!(
            tour.reward(),
            solve(&graph, case.budget, Algorithm::OptSa).unwrap().tour.reward(),
            "seed {seed}"
        );
    }
}

#[test]
fn costs_and_rewards_near_the_limit_stay_exact() {
    for seed in 0..1500 {
        let mut case = Case::tied(seed, 5, 4);
        for (row, index) in case.rows.iter_mut().zip(1..) {
            row.junction <<= 48;
            for depth in 1..row.costs.len() {
                row.costs[depth] = (row.costs[depth] << 48) + index * depth as u64;
                row.rewards[depth] = (row.rewards[depth] % 97) << 48 | ((seed + index) % 5);
            }
        }
        case.start.junction <<= 48;
        case.budget = (case.budget << 48) + seed % 30;
        let found = solve(&case.graph(), case.budget, Algorithm::Optimal);
        assert_eq!(
            found.ok().map(|solution| solution.tour.reward()),
            case.brute_force(),
            "seed {seed}"
        );
    }
}

/// Solves with a limit that falls on question number `limit`, and checks all that is promised then.
fn assert_keeps_the_time_limit(
    graph: &AisleGraph,
    budget: u64,
    limit: u64,
    reachable: u64,
) -> bool {
    let asked = Cell::new(0);
    let time_is_up = || asked.replace(asked.get() + 1) >= limit;
    let solution = solve_until(graph, budget, Algorithm::Optimal, &time_is_up).unwrap();
    assert!(asked.get() <= limit + 1, "searched on after the limit");
    assert_eq!(solution.time_limited, asked.get() > limit);
    assert!(solution.time_limited || solution.is_optimal());
    assert!(
        solution.tour.reward() >= solve(graph, budget, Algorithm::ApxMrc).unwrap().tour.reward()
    );
    assert!(
        (reachable.max(solution.tour.reward())..=graph.total_reward())
            .contains(&solution.upper_bound)
    );
    solution.time_limited
}

#[test]
fn wherever_time_runs_out_the_tour_is_no_worse_than_apx_mrc_and_the_bound_holds() {
    let mut cut_short = 0;
    for case in (0..600).map(case) {
        let graph = case.graph();
        let Ok(best) = solve(&graph, case.budget, Algorithm::OptSa) else { continue };
        let cut = |&limit: &u64| {
            assert_keeps_the_time_limit(&graph, case.budget, limit, best.tour.reward())
        };
        cut_short += (0..30).take_while(cut).count();
    }
    assert!(cut_short > 600);
}

#[test]
fn a_hopeless_search_keeps_asking_for_the_time() {
    // Subset sum on 50-bit numbers: every choice ties, and hardly any two sums are equal.
    let sizes =
        std::iter::successors(Some(1_u64), |size| Some(size.wrapping_mul(0x9E37_79B9_7F4A_7C15)));
    let sizes: Vec<u64> = sizes.skip(1).take(60).map(|size| size >> 14).collect();
    let rows = sizes.iter().map(|&size| Row::new(0, vec![Stop { cost: size, reward: size }]));
    let graph = AisleGraph::new(rows, Start::default()).unwrap();
    let budget = sizes.iter().step_by(2).sum();
    for limit in [0, 1, 10, 3000] {
        assert!(assert_keeps_the_time_limit(&graph, budget, limit, budget));
    }
}
