//! The methods against each other, on grids too large for the brute force in `plan`'s tests.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::heuristics::{Heuristics, cheap_tour};
use super::incumbent::{Context, Incumbent};
use super::lane::Choice;
use super::sweep::Sweep;
use super::{Departure, Lane, LaneGraph, Move, Profile, Tour, cheapest, moves, solve};
use crate::deadline::Deadline;
use crate::multiplier::Point;

/// Aisles between cross aisles; in every other grid some are one-way. The robot is at any joint.
fn grid(seed: u64, aisles: usize, cross_aisles: usize) -> LaneGraph {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let (mut lanes, joints) = (Vec::new(), aisles * cross_aisles);
    for joint in 0..joints {
        if joint >= cross_aisles {
            let pass_cost = Some(rng.random_range(1..4));
            lanes.push(Lane { ends: [joint - cross_aisles, joint], pass_cost, ..Lane::default() });
        }
        if joint % cross_aisles > 0 {
            let one_way = seed % 2 == 1 && joint >= cross_aisles && rng.random_ratio(1, 3);
            let ends = if rng.random() { [joint - 1, joint] } else { [joint, joint - 1] };
            lanes.push(Lane { ends, ..aisle(rng, one_way) });
        }
    }
    LaneGraph::new(
        joints,
        lanes,
        if seed.is_multiple_of(3) { rng.random_range(0..joints) } else { 0 },
        0,
    )
}

fn aisle(rng: &mut ChaCha8Rng, one_way: bool) -> Lane {
    let rewards: Vec<u64> = (0..rng.random_range(1..6)).map(|_| rng.random_range(1..30)).collect();
    let profile = |rewards: Vec<u64>| {
        let depths = (1..=rewards.len()).filter(|_| !one_way);
        Profile::new(
            depths
                .map(|depth| Point {
                    cost: 2 * depth as u64,
                    reward: rewards[..depth].iter().sum(),
                })
                .collect(),
        )
    };
    Lane {
        pass_cost: Some(rewards.len() as u64 + 1),
        one_way,
        is_row: true,
        stops: rewards.len(),
        all_stops: Point { cost: 0, reward: rewards.iter().sum() },
        profiles: [profile(rewards.clone()), profile(rewards.iter().rev().copied().collect())],
        required: rng.random_ratio(1, 30).then_some(0).into_iter().collect(),
        ..Lane::default()
    }
}

/// Drives the tour's moves, and holds them against the graph and the tour's totals.
#[track_caller]
fn assert_is_a_walk(graph: &LaneGraph, tour: &Tour) {
    let (mut at, mut cost, mut reward) = (graph.start, 0, 0);
    let mut is_driven = vec![false; graph.lanes.len()];
    for next in moves(graph, tour) {
        let (Move::Through { lane: index, from_end } | Move::Visit { lane: index, from_end, .. }) =
            next;
        let lane = &graph.lanes[index];
        assert!(lane.ends[from_end] == at && !(lane.one_way && from_end == 1));
        if let Move::Visit { depth, .. } = next {
            (cost, reward) =
                (cost + 2 * depth as u64, reward + lane.profiles[from_end].at(depth).reward);
        } else {
            reward += if std::mem::replace(&mut is_driven[index], true) {
                0
            } else {
                lane.all_stops.reward
            };
            (at, cost) = (lane.ends[1 - from_end], cost + lane.pass_cost.unwrap());
        }
    }
    assert_eq!((at, Point { cost, reward }), (graph.dock, tour.total));
    for (lane, &choice) in graph.lanes.iter().zip(&tour.choices) {
        assert!(
            matches!(choice, Choice::Through(_))
                || matches!(choice, Choice::Visit(depths) if lane.allows(depths))
        );
    }
}

#[test]
fn the_heuristics_bracket_the_proven_optimum_closely() {
    let (mut found, mut optima, mut bounds) = (0, 0, 0);
    for seed in 0..24 {
        let graph = grid(seed, 9, 3);
        let (sweep, deadline) = (Sweep::new(&graph), &mut Deadline::new(&|| false));
        let (least, cheap) =
            (cheapest(&graph, &|| false).unwrap(), cheap_tour(&graph, &sweep, deadline).unwrap());
        assert_is_a_walk(&graph, &least);
        assert_is_a_walk(&graph, &cheap);
        assert!(least.total.cost <= cheap.total.cost, "seed {seed}");

        let capacity = cheap.total.cost + 10 + seed * 3;
        let exact =
            solve(&[Departure { graph: &graph, capacity, reward: 0 }], 0, &|| false, &|_, _| {});
        let optimum = exact.best.filter(|_| exact.open_bound.is_none()).unwrap().1;
        assert_is_a_walk(&graph, &optimum);

        let (mut heuristics, mut incumbent) =
            (Heuristics::new(&graph, &sweep, capacity), Incumbent::new(capacity));
        for _ in 0..3 {
            assert!(heuristics.round(&mut Context { incumbent: &mut incumbent, deadline }).is_ok());
        }
        let (tour, bound) = (incumbent.tour.as_ref().unwrap(), heuristics.bound().unwrap());
        assert_is_a_walk(&graph, tour);
        assert!(tour.total.cost <= capacity, "seed {seed}");
        assert!((tour.total.reward..=bound).contains(&optimum.total.reward), "seed {seed}");
        (found, optima, bounds) =
            (found + tour.total.reward, optima + optimum.total.reward, bounds + bound);
    }
    assert!(
        100 * found > 97 * optima && 100 * bounds < 110 * optima,
        "{found}, {optima}, {bounds}"
    );
}

#[test]
fn a_grid_too_wide_for_any_sweep_gets_a_tour_and_a_bound_however_early_time_is_up() {
    for (seed, checks) in [(0, 30), (1, 300), (2, 1000)] {
        let mut graph = grid(seed, 16, 16);
        graph.lanes.iter_mut().for_each(|lane| lane.required.clear());
        let asked = std::cell::Cell::new(0);
        let time_is_up = || asked.replace(asked.get() + 1) >= checks;
        let outcome = solve(
            &[Departure { graph: &graph, capacity: 300, reward: 0 }],
            0,
            &time_is_up,
            &|_, _| {},
        );
        let (_, tour) = outcome.best.unwrap();
        assert_is_a_walk(&graph, &tour);
        assert!(outcome.time_limited && tour.total.cost <= 300 && tour.total.reward > 0);
        assert!(outcome.open_bound > Some(tour.total.reward));
    }
}

#[test]
fn a_ladder_is_swept_with_two_joints_and_three_cross_aisles_with_three() {
    for cross_aisles in [2, 3, 5] {
        let widths = Sweep::new(&grid(0, 20, cross_aisles)).widths;
        assert_eq!(widths.into_iter().max(), Some(cross_aisles));
    }
}
