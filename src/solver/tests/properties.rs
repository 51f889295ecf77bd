//! Seeded properties on small instances of the general problem.

use super::case::Case;
use super::literal;
use crate::graph::{AisleGraph, GraphError, Row, Start, Stop};
use crate::{Algorithm, SolveError, solve};

#[test]
fn every_tour_is_feasible_and_the_optimum_lies_between_reward_and_bound() {
    for seed in 0..4000 {
        let case = Case::seeded(seed, 5, 4);
        let (graph, optimum) = (case.graph(), case.brute_force());
        for &algorithm in Algorithm::ALL {
            let result = solve(&graph, case.budget, algorithm);
            let Some(optimum) = optimum else {
                let missing = case.cost(&case.least_depths()) - case.budget;
                assert_eq!(result, Err(SolveError::BudgetTooSmall { missing }), "{case:?}");
                continue;
            };
            let solution =
                result.unwrap_or_else(|error| panic!("{algorithm}: {error} on {case:?}"));
            let (tour, context) =
                (&solution.tour, format!("{algorithm}, seed {seed}: {solution:?}"));
            assert_eq!(
                (tour.cost(), tour.reward()),
                (case.cost(tour.depths()), case.reward(tour.depths())),
                "{context}"
            );
            assert!(tour.cost() <= case.budget, "{context}");
            for (row, &depth) in case.rows.iter().zip(tour.depths()) {
                assert!((row.least..=row.greatest).contains(&depth), "{context}");
                assert!(
                    depth == row.least || row.rewards[depth] > 0,
                    "ends on a worthless stop: {context}"
                );
            }
            assert!(
                tour.reward() <= optimum && optimum <= solution.upper_bound,
                "optimum {optimum}, {context}"
            );
            assert!(
                !matches!(algorithm, Algorithm::OptSa | Algorithm::Optimal)
                    || solution.is_optimal(),
                "{context}"
            );
        }
    }
}

#[test]
fn each_greedy_chooses_the_depths_of_its_literal_version() {
    for seed in 0..3000 {
        // Long rows and long lines now and then, since the searches skip stops and rows in blocks.
        let (rows, stops) = match seed % 60 {
            0 | 1 => (3, 90),
            2 | 3 => (100, 2),
            _ => (9, 7),
        };
        let case = if seed % 2 == 0 {
            Case::seeded(seed, rows, stops)
        } else {
            Case::tied(seed, rows, stops)
        };
        let graph = case.graph();
        if case.budget < graph.least_cost() {
            continue;
        }
        for (algorithm, depths) in [
            (Algorithm::GdyMe, literal::gdy_me(&case)),
            (Algorithm::GdyMc, literal::gdy_mc(&case)),
            (Algorithm::ApxMre, literal::apx_mre(&case)),
            (Algorithm::ApxMrc, literal::apx_mrc(&case)),
        ] {
            assert_eq!(
                solve(&graph, case.budget, algorithm).unwrap().tour.depths(),
                depths,
                "{algorithm}, seed {seed}"
            );
        }
    }
}

#[test]
fn opt_sa_refuses_a_table_past_its_limit_and_names_an_alternative() {
    let stops = vec![Stop { cost: 1, reward: 1 }, Stop { cost: 1 << 40, reward: 2 }];
    let graph = AisleGraph::new([Row::new(0, stops)], Start::default()).unwrap();
    let error = solve(&graph, 1 << 39, Algorithm::OptSa).unwrap_err();
    assert!(matches!(error, SolveError::TableTooLarge { .. }));
    assert!(error.to_string().contains("use the algorithm optimal"));
}

#[test]
fn a_malformed_graph_is_refused() {
    let stop = |cost, reward| Stop { cost, reward };
    let error = |rows: Vec<Row>, start| AisleGraph::new(rows, start).unwrap_err();
    let dock = Start::default();
    assert_eq!(
        error(vec![Row::new(0, vec![stop(2, 2), stop(4, 1)])], dock),
        GraphError::Falling { row: 0 }
    );
    assert_eq!(
        error(vec![Row::new(0, vec![]).with_depths(0..=1)], dock),
        GraphError::Depths { row: 0 }
    );
    for work in [vec![1], vec![2, 1], vec![3, 3]] {
        let row = Row::new(0, vec![stop(2, 1), stop(4, 2)]).with_work(work);
        assert_eq!(error(vec![row], dock), GraphError::Work { row: 0 });
    }
    assert_eq!(
        error(vec![Row::new(2, vec![]), Row::new(0, vec![])], dock),
        GraphError::Order { row: 1 }
    );
    assert_eq!(error(vec![Row::new(2, vec![])], Start { row: Some(0), ..dock }), GraphError::Start);
    assert_eq!(AisleGraph::unit(&[[u64::MAX, 1]]).unwrap_err(), GraphError::TooLarge);
}
