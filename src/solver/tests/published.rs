//! The publication's example, and the counterexample to its guarantee.

use crate::graph::AisleGraph;
use crate::{Algorithm, solve};

fn example() -> AisleGraph {
    AisleGraph::unit(&[[3, 1, 4, 1], [1, 1, 9, 6], [3, 7, 9, 9], [1, 1, 1, 1]]).unwrap()
}

#[test]
fn the_published_example_gives_the_published_tours() {
    for (name, reward, depths) in [
        ("OptSa", 32, [2, 0, 4, 0]),
        ("GdyME", 30, [0, 3, 3, 0]),
        ("GdyMC", 32, [2, 0, 4, 0]),
        ("ApxMRE", 25, [3, 4, 0, 0]),
        ("ApxMRC", 32, [2, 0, 4, 0]),
    ] {
        for budget in [16, 17] {
            let tour = solve(&example(), budget, name.parse().unwrap()).unwrap().tour;
            assert_eq!((tour.reward(), tour.depths()), (reward, &depths[..]), "{name}");
        }
    }
}

#[test]
fn opt_sa_gives_the_best_of_each_column_of_the_published_table() {
    let best = |half_budget: u64| {
        solve(&example(), 2 * half_budget, Algorithm::OptSa).unwrap().tour.reward()
    };
    assert_eq!((0..=8).map(best).collect::<Vec<_>>(), [0, 3, 4, 8, 11, 19, 28, 31, 32]);
    assert_eq!(example().full_cost(), 2 * (4 * 5 - 1));
}

#[test]
fn the_published_guarantee_fails_and_the_bound_shows_it() {
    let rows = [vec![vec![1; 300]], vec![vec![]; 99], vec![vec![99]; 100]].concat();
    let graph = AisleGraph::unit(&rows).unwrap();
    assert_eq!(solve(&graph, 600, Algorithm::OptSa).unwrap().tour.reward(), 9901);
    for algorithm in [Algorithm::ApxMre, Algorithm::ApxMrc] {
        let solution = solve(&graph, 600, algorithm).unwrap();
        assert_eq!((solution.tour.reward(), solution.upper_bound), (300, 9901));
    }
}
