//! Two field files that draw the same site give the same plan.

use std::num::NonZeroUsize;

use oasp_core::network::Situation;
use oasp_core::path::{Detail, waypoints};
use oasp_core::plan::{Budget, Charges, Options, Plan, Problem, Vehicle, solve};
use oasp_core::site::Site;
use oasp_core::tasks::Tasks;
use oasp_core::units::Seconds;
use oasp_io::field::file::{FieldFile, Position, RoadEntry};
use oasp_io::field::validate;
use oasp_solver::{Algorithm, AlgorithmChoice};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::sites::seeded_rewards;
use crate::layout::Layout;

fn with_roads(file: &FieldFile, roads: Vec<Vec<Position>>) -> Site {
    let road = |(points, number)| RoadEntry {
        name: format!("road {number}"),
        points,
        ..RoadEntry::default()
    };
    let roads = Some(roads.into_iter().zip(1..).map(road).collect());
    validate(&FieldFile { roads, ..file.clone() }, "test").unwrap()
}

/// As one road in either direction, as two roads, and as one for each step between two rows.
fn spellings(rng: &mut ChaCha8Rng, points: &[Position]) -> [Vec<Vec<Position>>; 4] {
    let back = |points: &[Position]| points.iter().rev().copied().collect::<Vec<_>>();
    let cut = rng.random_range(1..points.len() - 1);
    let step = |pair: &[Position]| if rng.random_bool(0.5) { back(pair) } else { pair.to_vec() };
    [
        vec![points.to_vec()],
        vec![back(points)],
        vec![points[cut..].to_vec(), back(&points[..=cut])],
        points.windows(2).map(step).collect(),
    ]
}

/// `None` if the must-visit stops do not fit.
fn plan(
    site: &Site,
    tasks: &Tasks,
    vehicles: &[Vehicle],
    algorithm: AlgorithmChoice,
) -> Option<Plan> {
    let problem = Problem::new(site, tasks, vehicles.to_vec(), Situation::default()).unwrap();
    solve(&problem, &Options { algorithm, ..Options::default() }, &|| Seconds::ZERO).ok()
}

/// All that a user sees of a plan, but for the names of roads and noise in the last digits.
fn outcome(site: &Site, plan: &Plan) -> String {
    let Plan { algorithm, tour, upper_bound, optimal, warnings, .. } = plan;
    let path = waypoints(&tour.walk, &site.network, Detail::EveryVertex);
    let path: Vec<_> = path.iter().map(|it| format!("{:.5} {:?}", it.point, it.stop)).collect();
    let (cost, tasks) = (tour.cost.0, tour.walk.tasks());
    format!("{algorithm} {cost:.5} {upper_bound} {optimal} {warnings:?} {tasks:?} {path:?}")
}

#[test]
fn one_headland_gives_one_plan_however_its_roads_are_written() {
    let mut compared = 0;
    for seed in 0..60 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let file = Layout::seeded(rng, 5, 5).file();
        let implied = validate(&file, "test").unwrap();
        let mut entrances: Vec<_> = file.rows.iter().map(|row| row.entrance).collect();
        entrances.dedup();
        let listed = spellings(rng, &entrances).map(|roads| with_roads(&file, roads));

        let tasks = seeded_rewards(rng, &implied);
        let robot = Vehicle::new(Budget::Percent(rng.random_range(20.0..80.0)));
        let twice = Vehicle { charges: Charges::Count(NonZeroUsize::new(2).unwrap()), ..robot };
        let named = Algorithm::ALL.iter().map(|&algorithm| (vec![robot], algorithm.into()));
        let auto = [vec![robot], vec![robot; 2], vec![twice]].map(|it| (it, AlgorithmChoice::Auto));
        for (vehicles, algorithm) in named.chain(auto) {
            let on = |site| plan(site, &tasks, &vehicles, algorithm).map(|it| outcome(site, &it));
            let expected = on(&implied);
            for (index, site) in listed.iter().enumerate() {
                assert_eq!(on(site), expected, "seed {seed}, spelling {index}, {algorithm}");
            }
            compared += usize::from(expected.is_some());
        }
    }
    assert!(compared > 400, "{compared}");
}

/// Of several best tours, which one is found depends on the order of the roads.
#[test]
fn two_headlands_give_one_reward_and_cost_however_their_roads_are_written() {
    for seed in 0..40 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let row =
            |y| format!("  - {{name: R{y}, entrance: [0, {y}], end: [6, {y}], exit: [8, {y}]}}\n");
        let rows: String = (0..rng.random_range(3..6)).map(|index| row(2 * index)).collect();
        let text = format!("version: 2\ndock: [-1, 1]\nstop_spacing: 2\nrows:\n{rows}");
        let file = FieldFile::parse(&text, "test").unwrap();
        let implied = validate(&file, "test").unwrap();
        let (near, far): (Vec<_>, Vec<_>) =
            file.rows.iter().map(|row| (row.entrance, row.exit.unwrap())).unzip();

        let tasks = seeded_rewards(rng, &implied);
        let robot = [Vehicle::new(Budget::Percent(rng.random_range(20.0..80.0)))];
        let on = |site: &Site| {
            let Plan { tour, optimal, .. } =
                plan(site, &tasks, &robot, AlgorithmChoice::Auto).unwrap();
            (tour.reward, tour.cost, optimal)
        };
        for (near, far) in spellings(rng, &near).into_iter().zip(spellings(rng, &far)) {
            assert_eq!(on(&with_roads(&file, [far, near].concat())), on(&implied), "seed {seed}");
        }
    }
}
