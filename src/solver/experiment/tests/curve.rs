//! Both kinds of curve against a plan for each single budget.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::experiment::curve::{Curve, Price, Sample, Span};
use crate::graph::{AisleGraph, Row, Start, Stop};
use crate::{Algorithm, solve};

/// Costs in steps of 3, a dock in mid-line that may lie off it, must-visit stops and closed ones.
fn seeded(seed: u64) -> AisleGraph {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let start = Start { departure: rng.random_range(0..3), ..Start::default() };
    let rows = (-2..rng.random_range(-1..3)).map(|junction| {
        let (mut sum, count) = (Stop::default(), rng.random_range(0..5));
        let stops = (0..count).map(|_| {
            sum = Stop {
                cost: sum.cost + 3 * rng.random_range(0..4),
                reward: sum.reward + rng.random_range(0..4),
            };
            sum
        });
        let (row, open) =
            (Row::new(6 * junction, stops.collect()), rng.random_range(count / 2..=count));
        row.with_depths(usize::from(open > 0 && rng.random_bool(0.1))..=open)
    });
    AisleGraph::new(rows, start).unwrap()
}

#[test]
fn curves_give_each_budgets_best_reward_and_each_rewards_least_budget() {
    for seed in 0..200 {
        let graph = seeded(seed);
        let plan = |budget| solve(&graph, budget, Algorithm::Optimal).map(Sample::from);
        let budgets = graph.least_cost()..=graph.full_cost();
        let plans: Vec<_> = budgets.map(|budget| (budget, plan(budget).unwrap().reward)).collect();
        let (exact, sampled) =
            (Curve::exact(&graph).unwrap(), Curve::sampled(Span::Graph(&graph), 3, &plan).unwrap());
        for &(budget, reward) in &plans {
            assert_eq!(exact.within(budget).unwrap().reward, reward, "seed {seed}");
        }
        assert!(
            sampled.points().iter().all(|point| plans.contains(&(point.budget, point.reward))),
            "seed {seed}"
        );
        for wanted in 0..=graph.total_reward() + 1 {
            let least = plans
                .iter()
                .find(|plan| plan.1 >= wanted)
                .map(|plan| Price { budget: plan.0, proven: true });
            assert_eq!(
                (exact.price_of(wanted, &plan).unwrap(), sampled.price_of(wanted, &plan).unwrap()),
                (least, least),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_price_that_rests_on_an_unfinished_search_is_not_called_proven() {
    let graph =
        AisleGraph::unit(&[[3, 1, 4, 1], [1, 1, 9, 6], [3, 7, 9, 9], [1, 1, 1, 1]]).unwrap();
    // The publication: a budget of 16 buys 32 at best, and GdyME finds only 30 there.
    let weak = |budget| solve(&graph, budget, Algorithm::GdyMe).map(Sample::from);
    let price = Curve::sampled(Span::Graph(&graph), 2, &weak)
        .unwrap()
        .price_of(32, &weak)
        .unwrap()
        .unwrap();
    assert!(price.budget > 16 && !price.proven, "{price:?}");
}
