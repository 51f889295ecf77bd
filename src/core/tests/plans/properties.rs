//! Seeded properties of plans on real layouts.

use nalgebra::{Isometry3, Vector3};
use oasp_core::network::{Location, Place, Point, RowId, Situation, Track};
use oasp_core::path::{self, Detail};
use oasp_core::plan::Shortfall;
use oasp_core::site::Sampling;
use oasp_core::tasks::Tasks;
use oasp_core::tasks::grid::{Grid, GridMessage};
use oasp_core::units::Metres;
use oasp_solver::Algorithm;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::plan;
use crate::layout::Layout;

/// Costs are rounded up to a millimetre or milliwatt-hour once for each row and each side.
const ROUNDING: f64 = 0.011;

struct Case {
    layout: Layout,
    values: Vec<Vec<f64>>,
    robot: Option<(usize, usize, f64)>,
    budget: f64,
}

impl Case {
    fn seeded(seed: u64) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let layout = Layout::seeded(rng, 3, 3);
        let mut value =
            |_| if rng.random_bool(0.25) { 0.0 } else { f64::from(rng.random_range(1..20)) };
        let values =
            layout.lanes.iter().map(|lane| (1..lane.len()).map(&mut value).collect()).collect();
        let row = rng.random_range(0..layout.lanes.len());
        let robot = rng.random_bool(0.5).then(|| {
            (row, rng.random_range(0..layout.lanes[row].len() - 1), rng.random_range(0.1..0.9))
        });
        let mut case = Self { layout, values, robot, budget: 0.0 };
        case.budget = rng.random_range(0.0..1.05) * case.cost(&case.layout.open_to);
        case
    }

    fn situation(&self) -> Situation {
        let place = self.robot.map_or(Place::DOCK, |(row, vertex, share)| {
            let edge = |index: usize| {
                (self.layout.lanes[row][index + 1] - self.layout.lanes[row][index]).norm()
            };
            let along = (0..vertex).map(edge).sum::<f64>() + share * edge(vertex);
            Place { track: Track::Row(RowId(row)), along: Metres(along) }
        });
        Situation { robot: Location { place, ..Location::default() }, ..Situation::default() }
    }

    /// The rewards of the tasks up to these depths: those that must be served, and then the richest.
    fn tasks(&self, depths: &[usize]) -> Vec<f64> {
        let stops = depths.iter().enumerate().flat_map(|(row, &depth)| {
            (1..=depth)
                .map(move |it| (self.layout.must_visit[row] == Some(it), self.values[row][it - 1]))
        });
        let mut tasks: Vec<_> =
            stops.filter(|&(is_required, reward)| is_required || reward > 0.0).collect();
        tasks.sort_by(|a, b| b.partial_cmp(a).unwrap());
        tasks.into_iter().map(|(_, reward)| reward).collect()
    }

    fn cost_of_serving(&self, depths: &[usize], tasks: usize) -> f64 {
        self.layout.tour_cost(depths, self.robot) + self.layout.prices().work_wh * tasks as f64
    }

    fn cost(&self, depths: &[usize]) -> f64 {
        self.cost_of_serving(depths, self.tasks(depths).len())
    }

    /// How many tasks a tour to these depths has to serve.
    fn least_tasks(&self, depths: &[usize], drives_past: bool) -> usize {
        if drives_past {
            self.layout.must_visit.iter().flatten().count()
        } else {
            self.tasks(depths).len()
        }
    }

    fn least_depths(&self) -> Vec<usize> {
        self.layout.must_visit.iter().map(|stop| stop.unwrap_or(0)).collect()
    }

    fn brute_force(&self, budget: f64, drives_past: bool) -> f64 {
        let fitting = self.tours(drives_past).into_iter().filter(|&(cost, _)| cost <= budget);
        fitting.map(|(_, reward)| reward).fold(0.0, f64::max)
    }

    /// The cost and the reward of every tour.
    fn tours(&self, drives_past: bool) -> Vec<(f64, f64)> {
        let (mut depths, mut tours) = (self.least_depths(), Vec::new());
        loop {
            let tasks = self.tasks(&depths);
            for count in self.least_tasks(&depths, drives_past)..=tasks.len() {
                tours.push((self.cost_of_serving(&depths, count), tasks[..count].iter().sum()));
            }
            let Some(row) = (0..depths.len()).find(|&row| depths[row] < self.layout.open_to[row])
            else {
                return tours;
            };
            depths[row] += 1;
            depths[..row].copy_from_slice(&self.least_depths()[..row]);
        }
    }
}

#[test]
fn of_equally_rich_tours_optimal_takes_the_cheapest() {
    for seed in 0..1000 {
        let mut case = Case::seeded(seed);
        // Equal rewards make ties.
        case.values.iter_mut().flatten().for_each(|value| *value = value.min(1.0));
        let (field, rewards) = (case.layout.field(), Tasks::new(case.values.clone()).unwrap());
        for budget in [case.budget, 1e4] {
            let plan = plan(&field, &rewards, &case.situation(), budget, Algorithm::Optimal);
            let as_rich =
                case.tours(true).into_iter().filter(|&(_, reward)| reward >= plan.tour.reward);
            let cheapest = as_rich.map(|(cost, _)| cost).fold(f64::INFINITY, f64::min);
            assert!(plan.tour.cost.0 < cheapest + ROUNDING, "seed {seed}: {cheapest} for {plan:?}");
        }
    }
}

#[test]
fn on_real_layouts_the_exact_algorithms_equal_brute_force_and_every_tour_is_feasible() {
    let (mut compared, mut short) = (0, 0);
    for seed in 0..500 {
        let case = Case::seeded(seed);
        let (field, rewards) = (case.layout.field(), Tasks::new(case.values.clone()).unwrap());
        for &algorithm in Algorithm::ALL {
            let (drives_past, least) = (algorithm == Algorithm::Optimal, case.least_depths());
            let optimum = case.brute_force(case.budget, drives_past);
            let least_cost = case.cost_of_serving(&least, case.least_tasks(&least, drives_past));
            // A budget within rounding of a tour's cost may go either way.
            if case.brute_force(case.budget - ROUNDING, drives_past) < optimum
                || (least_cost - case.budget).abs() < ROUNDING
            {
                continue;
            }
            let plan = plan(&field, &rewards, &case.situation(), case.budget, algorithm);
            let context = format!("{algorithm}, seed {seed}: {plan:?}");
            let depths = plan.tour.depths(&field);
            let (served, passed) = (plan.tour.walk.tasks(), case.tasks(&depths));
            assert!(drives_past || served.len() == passed.len(), "{context}");
            let cost = case.cost_of_serving(&depths, served.len());
            assert!(
                (-1e-6..ROUNDING).contains(&(plan.tour.cost.0 - cost)),
                "costs {cost}; {context}"
            );
            assert!(
                (plan.tour.watt_hours(&field).unwrap_or(plan.tour.length().0) - cost).abs() < 1e-9,
                "{context}"
            );
            let rewards = served.iter().map(|it| case.values[it.stop.row.0][it.stop.number - 1]);
            assert!((plan.tour.reward - rewards.sum::<f64>()).abs() < 1e-9, "{context}");
            assert!(
                depths.iter().zip(&case.layout.open_to).all(|(depth, open)| depth <= open),
                "{context}"
            );
            assert!(
                cost <= case.budget
                    || (matches!(plan.shortfall, Some(Shortfall::WayHome(_)))
                        && plan.tour.walk.tasks().is_empty()),
                "{context}"
            );
            assert_eq!(plan.shortfall.is_some(), least_cost > case.budget, "{context}");
            if plan.shortfall.is_some() {
                short += 1;
                continue;
            }
            assert!(
                depths.iter().zip(case.least_depths()).all(|(&depth, least)| depth >= least),
                "{context}"
            );
            let best = case.brute_force(case.budget - ROUNDING, true);
            assert!(
                plan.tour.reward <= optimum && best <= plan.upper_bound,
                "optimum {optimum}, or {best} with driving past; {context}"
            );
            let is_exact = matches!(algorithm, Algorithm::OptSa | Algorithm::Optimal);
            assert!(plan.tour.reward >= optimum || !is_exact, "{context}");
            assert!(plan.optimal || !drives_past, "{context}");
            compared += 1;
        }
    }
    assert!(compared > 1500 && short > 200, "{compared} compared, {short} short of budget");
}

#[test]
fn a_path_keeps_to_the_lines_and_its_poses_alone_give_the_reported_metres() {
    for seed in 0..300 {
        let case = Case::seeded(seed);
        let (field, rewards) = (case.layout.field(), Tasks::new(case.values.clone()).unwrap());
        let plan = plan(&field, &rewards, &case.situation(), case.budget, Algorithm::ApxMrc);
        for detail in [Detail::EveryVertex, Detail::Corners] {
            let waypoints = path::waypoints(&plan.tour.walk, &field.network, detail);
            assert!(
                (waypoints.last().unwrap().point - case.layout.dock).norm() < 1e-6,
                "seed {seed}"
            );
            let mut metres = 0.0;
            for pair in waypoints.windows(2) {
                let step = pair[1].point - pair[0].point;
                metres += step.norm();
                assert!(
                    case.layout.distance_from_lines(pair[0].point + step / 2.0) < 1e-5,
                    "seed {seed}"
                );
                assert!(
                    step.xy()
                        .normalize()
                        .dot(&nalgebra::Vector2::new(pair[0].yaw.cos(), pair[0].yaw.sin()))
                        > 0.999_999,
                    "seed {seed}"
                );
            }
            assert!(
                (metres - plan.tour.length().0).abs() < 1e-5,
                "seed {seed}: {metres} against {}",
                plan.tour.length().0
            );
        }
    }
}

#[test]
fn moving_and_turning_field_and_grid_together_changes_no_choice() {
    let mut rows_entered = 0;
    for seed in 0..150 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let layout = Layout::seeded(rng, 4, 6);
        let data: Vec<i8> = (0..60 * 40).map(|_| rng.random_range(-1..=100)).collect();
        let budget = rng.random_range(0.2..0.8) * layout.tour_cost(&layout.open_to, None);
        let choices = |shift: Vector3<f64>, yaw: f64| {
            let motion = Isometry3::new(shift, Vector3::z() * yaw);
            let mut field = layout.moved(&motion).field();
            if seed % 2 == 0 {
                field.sampling = Sampling::Sum { reach_m: 1.2 };
            }
            let grid = GridMessage {
                frame: "map".into(),
                width: 60,
                height: 40,
                resolution: 0.4,
                origin: (motion * Point::new(-12.0, -2.0, 0.0)).into(),
                orientation: [0.0, 0.0, (yaw / 2.0).sin(), (yaw / 2.0).cos()],
                data: data.clone(),
            };
            let (rewards, warnings) = Grid::try_from(grid).unwrap().rewards_on(&field).unwrap();
            let plans = Algorithm::ALL
                .iter()
                .map(|&algorithm| plan(&field, &rewards, &Situation::default(), budget, algorithm));
            (
                plans
                    .map(|plan| (plan.tour.rows_entered(&field), plan.tour.depths(&field)))
                    .collect::<Vec<_>>(),
                warnings,
            )
        };
        let in_place = choices(Vector3::zeros(), 0.0);
        let shift = Vector3::new(rng.random_range(-5e5..5e5), rng.random_range(-6e6..6e6), 0.0);
        assert_eq!(choices(shift, rng.random_range(-3.1..3.1)), in_place, "seed {seed}");
        rows_entered += in_place.0[0].0.len();
    }
    assert!(rows_entered > 200);
}
