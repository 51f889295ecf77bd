//! The single-access part of a network, and teams on networks, over seeded sites.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::num::NonZeroUsize;

use oasp_core::network::{Direction, Location, Network, Place, RowId, Situation, Track, Usage};
use oasp_core::path::{Detail, waypoints};
use oasp_core::plan::{Budget, Charges, NoPublishedTour, Plan, Problem, SolveError, Vehicle};
use oasp_core::site::Site;
use oasp_core::tasks::Tasks;
use oasp_core::units::{Cost, Metres};
use oasp_solver::{Algorithm, TeamError};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{plan, plan_strictly, problem};
use crate::field_from;

pub fn seeded_rewards(rng: &mut ChaCha8Rng, field: &Site) -> Tasks {
    let mut value = |_| f64::from(rng.random_range(-3..12).max(0));
    let rows = field.rows().iter().map(|row| (0..row.stop_count).map(&mut value).collect());
    Tasks::new(rows.collect()).unwrap()
}

/// Rows of four stops between two headlands. A cross aisle may run between stops, or over some.
fn seeded_site(rng: &mut ChaCha8Rng) -> Site {
    let rows = rng.random_range(2..5);
    let mut yaml = format!("version: 2\ndock: [-1, {}]\nstop_spacing: 2\n", rng.random_range(0..3));
    if rng.random_bool(0.5) {
        yaml += "energy: {drive_wh_per_m: 1, enter_row_wh: 0.5, turn_wh: 3, work_wh: 1}\n";
    }
    yaml += "rows:\n";
    for y in (0..rows).map(|row| 2 * row) {
        let extras = ["one_way: true", "through_only: true", "must_visit: [3]", "closed_from: 4"];
        let extra = extras.get(rng.random_range(0..12)).filter(|_| y > 0).unwrap_or(&"");
        let points = format!("entrance: [0, {y}], end: [8, {y}], exit: [10, {y}]");
        writeln!(yaml, "  - {{name: R{y}, {points}, {extra}}}").unwrap();
    }
    yaml += "roads:\n";
    for x in [0, 10, rng.random_range(4..6)].into_iter().take(rng.random_range(2..4)) {
        writeln!(yaml, "  - {{name: X{x}, points: [[{x}, 0], [{x}, {}]]}}", 2 * rows - 2).unwrap();
    }
    field_from(&yaml)
}

fn seeded_robot(rng: &mut ChaCha8Rng, network: &Network) -> Location {
    let tracks: Vec<_> = network.tracks().all().collect();
    let track = tracks[rng.random_range(0..tracks.len())];
    let along = network.line(track).length() * (f64::from(rng.random_range(0..=10)) / 10.0);
    Location { place: Place { track, along }, heading: Direction::BOTH[rng.random_range(0..2)] }
}

#[test]
fn published_algorithms_on_a_network_serve_what_they_pass_and_never_beat_optimal() {
    let mut compared = 0;
    for seed in 0..200 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let field = seeded_site(rng);
        let (rewards, budget) = (seeded_rewards(rng, &field), Cost(rng.random_range(10.0..70.0)));
        let mut situation =
            Situation { robot: seeded_robot(rng, &field.network), ..Situation::default() };
        if rng.random_bool(0.3) {
            situation.closures.close(field.network.place_of(RowId(1).stop(2)).to(Metres(10.0)));
        }
        let problem = problem(&field, &rewards, &situation, Budget::Amount(budget));
        for algorithm in [Algorithm::GdyMe, Algorithm::ApxMrc, Algorithm::OptSa] {
            let part = match plan_strictly(&problem, algorithm) {
                Err(
                    SolveError::NoPublishedTour(..)
                    | SolveError::MustVisitsDoNotFit { .. }
                    | SolveError::CutOff { .. }
                    | SolveError::NoWayHome,
                ) => continue,
                plan => plan.unwrap(),
            };
            assert_serves_what_it_passes(&field, &rewards, &situation, &part, seed);
            let best = plan_strictly(&problem, Algorithm::Optimal).unwrap();
            assert!(
                (part.tour.reward..=part.upper_bound).contains(&best.tour.reward),
                "seed {seed}"
            );
            compared += 1;
        }
    }
    assert!(compared > 250, "{compared}");
}

#[track_caller]
fn assert_serves_what_it_passes(
    site: &Site,
    tasks: &Tasks,
    situation: &Situation,
    plan: &Plan,
    seed: u64,
) {
    let (network, walk) = (&site.network, &plan.tour.walk);
    let path = waypoints(walk, network, Detail::EveryVertex);
    let passed = path.iter().filter_map(|it| Some(it.row?.stop(it.stop.filter(|&stop| stop > 0)?)));
    let due = passed.filter(|&stop| {
        let has_task = tasks.reward_at(stop) > 0.0 || network.must_visits().any(|it| it == stop);
        has_task && situation.closures.is_stop_open(network, stop)
    });
    let served = walk.tasks().iter().map(|task| task.stop).collect();
    assert_eq!(due.collect::<BTreeSet<_>>(), served, "seed {seed}");
}

/// What optimal tours earn in turn, if they serve every must-visit stop.
fn one_after_another(
    site: &Site,
    tasks: &Tasks,
    budgets: &[Cost],
    shares_rows: bool,
) -> Option<f64> {
    let (mut situation, mut reward, mut closed) = (Situation::default(), 0.0, site.clone());
    for budget in budgets {
        let tour = plan(&closed, tasks, &situation, budget.0, Algorithm::Optimal).tour;
        for task in tour.walk.tasks() {
            situation.served.insert(task.stop);
        }
        for row in tour.walk.rows_entered(&site.network).into_iter().filter(|_| !shares_rows) {
            closed = with_row_closed(&closed, row);
        }
        reward += tour.reward;
    }
    site.network.must_visits().all(|stop| situation.served.contains(stop)).then_some(reward)
}

/// As the field file closes it.
fn with_row_closed(site: &Site, row: RowId) -> Site {
    let pairs = site.network.joints().iter().flat_map(|joint| joint.places.windows(2));
    let meetings: Vec<_> = pairs.map(|pair| [pair[0], pair[1]]).collect();
    let mut tracks = site.network.tracks().clone();
    tracks.rows[row].open_to = 0;
    Site { network: Network::new(tracks, &meetings, site.network.prices()).into(), ..site.clone() }
}

fn charges(budget: Cost, count: Option<usize>) -> Vec<Vehicle> {
    let charges = count.and_then(NonZeroUsize::new).map_or(Charges::AsNeeded, Charges::Count);
    vec![Vehicle { charges, ..Vehicle::new(Budget::Amount(budget)) }]
}

fn team(site: &Site, tasks: &Tasks, vehicles: Vec<Vehicle>) -> Option<Plan> {
    let problem = Problem::new(site, tasks, vehicles, Situation::default()).unwrap();
    match plan_strictly(&problem, Algorithm::Optimal) {
        Err(
            SolveError::Team(TeamError::MustVisitsDoNotFit) | SolveError::MustVisitsDoNotFit { .. },
        ) => None,
        team => Some(team.unwrap()),
    }
}

#[test]
fn teams_on_networks_earn_at_least_one_optimal_tour_after_another() {
    let mut gains = 0;
    for seed in 0..120 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let field = seeded_site(rng);
        let rewards = seeded_rewards(rng, &field);
        let [first, second] = [(); 2].map(|()| Cost(f64::from(rng.random_range(12..40))));
        let robots = [first, second].map(|budget| Vehicle::new(Budget::Amount(budget))).into();
        for (vehicles, budgets) in
            [(charges(first, Some(2)), [first, first]), (robots, [first, second])]
        {
            let shares_rows = vehicles.len() == 1;
            let in_turn = one_after_another(&field, &rewards, &budgets, shares_rows);
            let team = team(&field, &rewards, vehicles);
            assert!(team.is_some() || in_turn.is_none(), "seed {seed}");
            let Some(team) = team else { continue };
            assert!(team.tour.reward >= in_turn.unwrap_or(0.0), "seed {seed}, {budgets:?}");
            gains += usize::from(in_turn.is_some_and(|reward| team.tour.reward > reward));
            assert!(team.tours().iter().zip(budgets).all(|(tour, budget)| tour.budget == budget));
            if shares_rows && field.network.cost(Usage::work(1)) == Cost::ZERO {
                assert_serves_what_it_passes(&field, &rewards, &Situation::default(), &team, seed);
            } else if !shares_rows {
                let [a, b] =
                    [0, 1].map(|robot| team.tours()[robot].walk.rows_entered(&field.network));
                assert!(a.iter().all(|row| !b.contains(row)), "seed {seed}");
            }
        }
    }
    assert!(gains > 5, "{gains}");
}

#[test]
fn fewer_charges_than_the_lower_bound_never_serve_as_much() {
    for seed in 0..60 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let field = seeded_site(rng);
        let (rewards, budget) = (seeded_rewards(rng, &field), Cost(rng.random_range(15.0..45.0)));
        let Some(all) = team(&field, &rewards, charges(budget, None)) else { continue };
        let (least, reward) = (all.least_charges.unwrap(), all.tour.reward);
        assert!(least <= all.tours().len(), "seed {seed}");
        assert_eq!(
            one_after_another(&field, &rewards, &[budget; 20], true),
            Some(reward),
            "seed {seed}"
        );
        let fewer =
            team(&field, &rewards, charges(budget, Some(least.max(2) - 1))).filter(|_| least > 1);
        assert!(fewer.is_none_or(|team| team.tour.reward < reward), "seed {seed}");
    }
}

#[test]
fn a_robot_off_the_single_access_part_is_no_case_for_the_published_algorithms() {
    let rng = &mut ChaCha8Rng::seed_from_u64(0);
    let field = seeded_site(rng);
    let place = Place { track: Track::Road(1.into()), along: Metres(1.0) };
    let situation =
        Situation { robot: Location { place, ..Location::default() }, ..Situation::default() };
    let rewards = seeded_rewards(rng, &field);
    let problem = problem(&field, &rewards, &situation, Budget::Amount(Cost(99.0)));
    let refusal = SolveError::NoPublishedTour(Algorithm::ApxMrc, NoPublishedTour::RobotOutside);
    assert_eq!(plan_strictly(&problem, Algorithm::ApxMrc), Err(refusal));
}
