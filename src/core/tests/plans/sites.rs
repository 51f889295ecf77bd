//! The single-access part of a network, and teams on networks, over seeded sites.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::sync::Arc;

use oasp_core::network::{Direction, Location, Network, Place, Prices, RowId, Situation, Track};
use oasp_core::plan::network_walk::stops_passed;
use oasp_core::plan::{Crew, Job, NoSingleAccessTour, Plan, Problem, Search, TeamPlan};
use oasp_core::site::Site;
use oasp_core::tasks::Tasks;
use oasp_core::units::{Cost, Metres, Seconds};
use oasp_solver::{Algorithm, TeamError};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::plan;
use crate::field_from;
use crate::layout::Layout;

const UNLIMITED: Search =
    Search { algorithm: Algorithm::Optimal, time_limit: None, clock: &|| Seconds::ZERO };

fn seeded_rewards(rng: &mut ChaCha8Rng, field: &Site) -> Tasks {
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

/// The same site, which does not know that it is a comb.
fn as_any_network(field: &Site) -> Site {
    let joints = field.network.joints().iter();
    let pairs = joints.flat_map(|joint| joint.places.windows(2));
    let meetings: Vec<_> = pairs.map(|pair| [pair[0], pair[1]]).collect();
    let prices = field.energy.map_or(Prices::METRES, Prices::from);
    let network = Network::new(field.network.tracks().clone(), &meetings, prices);
    Site { network: Arc::new(network), ..field.clone() }
}

fn seeded_robot(rng: &mut ChaCha8Rng, network: &Network) -> Location {
    let tracks: Vec<_> = network.tracks().all().collect();
    let track = tracks[rng.random_range(0..tracks.len())];
    let along = network.line(track).length() * (f64::from(rng.random_range(0..=10)) / 10.0);
    Location { place: Place { track, along }, heading: Direction::BOTH[rng.random_range(0..2)] }
}

#[test]
fn the_single_access_part_of_a_comb_has_the_combs_optimum() {
    let mut compared = 0;
    for seed in 0..300 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let comb = Layout::seeded(rng, 3, 3).field();
        let (rewards, network) = (seeded_rewards(rng, &comb), as_any_network(&comb));
        let mut situation =
            Situation { robot: seeded_robot(rng, &comb.network), ..Situation::default() };
        // On a comb the robot may pass these unserved, and on a network it may not.
        if let Place { track: Track::Row(row), along } = situation.robot.place {
            for number in 1..=comb.rows()[row].line.vertex_up_to(along) {
                situation.served.insert(row.stop(number));
            }
        }
        let job = Job { site: &comb, tasks: &rewards, situation: &situation };
        let budget = Problem::new(job).unwrap().full_cost().0 * rng.random_range(0.2..1.1);
        let [tight, ample] = [-0.011, 0.011]
            .map(|rounding| plan(&comb, &rewards, &situation, budget + rounding, Algorithm::OptSa));
        let problem = Problem::new(Job { site: &network, ..job }).unwrap();
        match problem.plan(Cost(budget), Search { algorithm: Algorithm::OptSa, ..UNLIMITED }) {
            Ok(part) if tight.shortfall.is_none() => {
                assert!((tight.reward..=ample.reward).contains(&part.reward), "seed {seed}");
                compared += 1;
            }
            Ok(_) => assert!(ample.shortfall.is_none(), "seed {seed}"),
            Err(error) => {
                let is_closed = error.downcast_ref() == Some(&NoSingleAccessTour::NoRows);
                assert!(tight.shortfall.is_some() || is_closed, "seed {seed}: {error:#}");
            }
        }
    }
    assert!(compared > 200, "{compared}");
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
            situation.closures.close_past(RowId(1), 2);
        }
        let job = Job { site: &field, tasks: &rewards, situation: &situation };
        let problem = Problem::new(job).unwrap();
        for algorithm in [Algorithm::GdyMe, Algorithm::ApxMrc, Algorithm::OptSa] {
            let part = match problem.plan(budget, Search { algorithm, ..UNLIMITED }) {
                Err(error) if error.is::<NoSingleAccessTour>() => continue,
                plan => plan.unwrap(),
            };
            assert_serves_what_it_passes(job, &part, seed);
            let best = problem.plan(budget, UNLIMITED).unwrap();
            assert!((part.reward..=part.upper_bound).contains(&best.reward), "seed {seed}");
            compared += 1;
        }
    }
    assert!(compared > 250, "{compared}");
}

#[track_caller]
fn assert_serves_what_it_passes(job: Job, plan: &Plan, seed: u64) {
    let passed = stops_passed(job, plan.walk.stretches()).into_iter();
    let due: BTreeSet<_> = passed.map(|(stop, _)| stop).collect();
    assert_eq!(due, plan.walk.visits().iter().map(|visit| visit.stop).collect(), "seed {seed}");
}

/// What optimal tours earn in turn, if they serve every must-visit stop.
fn one_after_another(job: Job, budgets: &[Cost], shares_rows: bool) -> Option<f64> {
    let (mut situation, mut reward) = (Situation::default(), 0.0);
    for budget in budgets {
        let tour = plan(job.site, job.tasks, &situation, budget.0, Algorithm::Optimal);
        for visit in tour.walk.visits() {
            situation.served.insert(visit.stop);
        }
        for row in tour.walk.rows_entered(job.network()).into_iter().filter(|_| !shares_rows) {
            situation.closures.close_past(row, 0);
        }
        reward += tour.reward;
    }
    let is_served =
        |row: RowId| job.must_visits(row).all(|stop| situation.served.contains(row.stop(stop)));
    job.site.rows().keys().all(is_served).then_some(reward)
}

fn team(job: Job, crew: &Crew) -> Option<TeamPlan> {
    match Problem::for_team(job).unwrap().plan_team(crew, UNLIMITED) {
        Err(error) if error.downcast_ref() == Some(&TeamError::MustVisitsDoNotFit) => None,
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
        let job = Job { site: &field, tasks: &rewards, situation: &Situation::default() };
        let [first, second] = [(); 2].map(|()| Cost(f64::from(rng.random_range(12..40))));
        for (crew, budgets) in [
            (Crew::Charges { budget: first, count: Some(2) }, [first, first]),
            (Crew::Robots(vec![first, second]), [first, second]),
        ] {
            let shares_rows = matches!(crew, Crew::Charges { .. });
            let (in_turn, team) = (one_after_another(job, &budgets, shares_rows), team(job, &crew));
            assert!(team.is_some() || in_turn.is_none(), "seed {seed}");
            let Some(TeamPlan { whole, tours, .. }) = team else { continue };
            assert!(whole.reward >= in_turn.unwrap_or(0.0), "seed {seed}, {crew:?}");
            gains += usize::from(in_turn.is_some_and(|reward| whole.reward > reward));
            assert!(tours.iter().zip(budgets).all(|(tour, budget)| tour.budget == budget));
            if shares_rows {
                assert_serves_what_it_passes(job, &whole, seed);
            } else {
                let [a, b] = [0, 1].map(|robot| tours[robot].walk.rows_entered(&field.network));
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
        let job = Job { site: &field, tasks: &rewards, situation: &Situation::default() };
        let Some(all) = team(job, &Crew::Charges { budget, count: None }) else { continue };
        let (least, reward) = (all.least_charges.unwrap(), all.whole.reward);
        assert!(least <= all.tours.len(), "seed {seed}");
        assert_eq!(one_after_another(job, &[budget; 20], true), Some(reward), "seed {seed}");
        let fewer = Crew::Charges { budget, count: Some(least.max(2) - 1) };
        let fewer = team(job, &fewer).filter(|_| least > 1);
        assert!(fewer.is_none_or(|team| team.whole.reward < reward), "seed {seed}");
    }
}

#[test]
fn a_robot_off_the_single_access_part_is_no_case_for_the_published_algorithms() {
    let rng = &mut ChaCha8Rng::seed_from_u64(0);
    let field = seeded_site(rng);
    let place = Place { track: Track::Road(1.into()), along: Metres(1.0) };
    let situation =
        Situation { robot: Location { place, ..Location::default() }, ..Situation::default() };
    let job = Job { site: &field, tasks: &seeded_rewards(rng, &field), situation: &situation };
    let search = Search { algorithm: Algorithm::ApxMrc, ..UNLIMITED };
    let error = Problem::new(job).unwrap().plan(Cost(99.0), search).unwrap_err();
    assert_eq!(error.downcast_ref(), Some(&NoSingleAccessTour::RobotOutside));
}
