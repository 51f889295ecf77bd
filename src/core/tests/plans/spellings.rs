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
use rand::seq::SliceRandom;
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

/// Rows between two headlands, with cross aisles, and the points of each road.
fn seeded_hall(
    rng: &mut ChaCha8Rng,
    rows: usize,
    cross_aisles: usize,
) -> (FieldFile, Vec<Vec<Position>>) {
    let (length, has_one_way_rows) = (6 * (cross_aisles + 1), rng.random_bool(0.4));
    let row = |index: usize| {
        let (y, one_way) = (2 * index, has_one_way_rows && index % 2 == 1);
        let points =
            format!("entrance: [0, {y}], end: [{}, {y}], exit: [{length}, {y}]", length - 1);
        format!("  - {{name: R{y}, {points}, one_way: {one_way}}}\n")
    };
    let (dock, spacing) = (rng.random_range(0..2 * rows - 1), rng.random_range(1..3));
    let listed: String = (0..rows).map(row).collect();
    let text = format!("version: 3\ndock: [-1, {dock}]\nstop_spacing: {spacing}\nrows:\n{listed}");
    let point = |x: usize, row: usize| Position { x: x as f64, y: 2.0 * row as f64, height: None };
    let road = |x| (0..rows).map(|row| point(x, row)).collect();
    (FieldFile::parse(&text, "test").unwrap(), (0..=length).step_by(6).map(road).collect())
}

#[test]
fn several_headlands_give_one_plan_however_their_roads_are_written() {
    for seed in 0..60 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let cross_aisles = usize::from(seed >= 40);
        let rows = rng.random_range(3..6 - cross_aisles);
        let (file, roads) = seeded_hall(rng, rows, cross_aisles);
        let plain = match cross_aisles {
            0 => validate(&file, "test").unwrap(),
            _ => with_roads(&file, roads.clone()),
        };
        let written: Vec<_> = roads.iter().map(|road| spellings(rng, road)).collect();
        let others = [0, 1, 2, 3].map(|index| {
            let mut roads: Vec<_> = written.iter().flat_map(|road| road[index].clone()).collect();
            roads.shuffle(rng);
            with_roads(&file, roads)
        });
        let tasks = seeded_rewards(rng, &plain);
        let robot = Vehicle::new(Budget::Percent(rng.random_range(20.0..80.0)));
        for vehicles in [vec![robot], vec![robot; 2]] {
            let on = |site| {
                outcome(site, &plan(site, &tasks, &vehicles, AlgorithmChoice::Auto).unwrap())
            };
            let expected = on(&plain);
            for (index, site) in others.iter().enumerate() {
                assert_eq!(on(site), expected, "seed {seed}, spelling {index}");
            }
        }
    }
}
