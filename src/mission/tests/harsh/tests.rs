use std::ops::Range;

use oasp_core::network::{Point, RowId, Stretch, Track};
use oasp_core::path::{Drive, Gear, LegId, Trajectory};
use oasp_core::units::Metres;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::day;
use super::dispatcher::Dispatcher;
use super::grids::GridStream;
use super::job::Job;
use super::judge::{Fault, Judge};
use super::post_mortem::Doom;
use super::scenario::Scenario;
use super::tally::Tally;
use super::troubles::Trouble;
use crate::effect::Reply;
use crate::tests::site::{Kind, Segment};
use crate::tests::world::three_rows;
use crate::work::assignment::{Outcome, TaskId};

fn assert_all_is_well(seeds: Range<u64>, scenario: fn(u64) -> Scenario) {
    let missions = (seeds.end - seeds.start) as usize;
    let tally = Tally::of(seeds, scenario);
    println!("{tally}");
    let mut faults = tally.faults();
    // It costs one needless stop, where a plan comes just as the robot passes a stop or turns back.
    let repeats = faults.remove(&Fault::GoalRepeated).unwrap_or_default();
    assert!(faults.is_empty() && repeats.len() <= missions / 1000);
    if scenario(0).job.is_none() {
        assert!(tally.median_ratio() >= 0.9);
        assert!(tally.sum(|day| day.stops_served) > 10 * missions);
    } else {
        assert!(
            tally.sum(|day| day.work.refills) > missions / 2
                && tally.sum(|day| day.work.orders_served) > missions
        );
        assert!(tally.sum(|day| day.stops_served) > 5 * missions);
    }
    for trouble in Trouble::ALL {
        assert!(tally.count_of(trouble) > missions / 50, "{trouble:?}");
    }
}

fn trace(scenario: &Scenario) {
    let Scenario { site, settings, conditions, job, .. } = scenario;
    println!("{}\n{settings:?}\n{conditions:?}\n{job:?}", site.file.to_yaml().unwrap());
    let outcome = day::run(scenario, true);
    println!(
        "least charge {:.3}; {:?}; {:?}",
        outcome.least_charge, outcome.doom, outcome.comparison
    );
    assert!(outcome.faults.is_empty(), "{:?}", outcome.faults);
}

fn run_chosen_seeds(usual: &str, scenario: fn(u64) -> Scenario) {
    let seeds = std::env::var("HARSH_SEEDS").unwrap_or_else(|_| usual.to_owned());
    let seed = |text: &str| text.parse().expect("HARSH_SEEDS is a seed, or a range such as 0..300");
    match seeds.split_once("..") {
        Some((first, end)) => assert_all_is_well(seed(first)..seed(end), scenario),
        None => trace(&scenario(seed(&seeds))),
    }
}

#[test]
fn an_unattended_robot_comes_home_keeps_the_rules_and_earns_nearly_what_an_oracle_would() {
    run_chosen_seeds("0..300", Scenario::seeded);
}

#[test]
fn a_robot_with_loads_orders_and_closures_comes_home_and_keeps_the_rules() {
    run_chosen_seeds("0..150", Scenario::with_job);
}

#[test]
fn a_car_that_has_left_a_closed_row_does_not_back_into_it_to_turn() {
    for seed in [1061, 11661] {
        let scenario = Scenario::with_job(seed);
        assert!(scenario.conditions.base.turning_radius_m > 0.0);
        assert_eq!(day::run(&scenario, false).faults, [].into());
    }
}

#[test]
#[ignore = "takes minutes; run it in a release build"]
fn in_a_hundred_thousand_missions_too() {
    assert_all_is_well(3_000_000..3_100_000, Scenario::seeded);
}

#[test]
#[ignore = "takes an hour; run it in a release build"]
fn in_a_hundred_thousand_jobs_too() {
    assert_all_is_well(4_000_000..4_100_000, Scenario::with_job);
}

// The rest shows that the judge can fail.

/// The first day on a kind of site for a robot with a gauge that turns on the spot, less its troubles.
fn calm_day(kind: Kind) -> Scenario {
    let is_plain = |Scenario { conditions, settings, .. }: &Scenario| {
        conditions.kind == kind
            && conditions.base.turning_radius_m == 0.0
            && conditions.supply.gauge().is_some()
            && conditions.grids == GridStream::Steady
            && !settings.halt_at_stops
    };
    let mut scenario = (0..1000).map(Scenario::seeded).find(is_plain).unwrap();
    (scenario.conditions.rates, scenario.conditions.obstacles) = Default::default();
    scenario
}

/// After a change that the node is not told of.
fn faults_on(kind: Kind, change: impl Fn(&mut Scenario)) -> Vec<Fault> {
    let mut scenario = calm_day(kind);
    change(&mut scenario);
    day::run(&scenario, false).faults.into_iter().collect()
}

#[test]
fn a_way_home_that_takes_ten_times_the_energy_is_beyond_saving() {
    let mut scenario = calm_day(Kind::LongRows);
    scenario.conditions.truth.homeward = 10.0;
    assert_eq!(day::run(&scenario, false).doom, Some(Doom::Overdrawn));
}

#[test]
fn a_robot_that_stands_for_want_of_a_person_could_have_been_saved() {
    let is_stranded = |mut scenario: Scenario| {
        scenario.settings.resume_within_s = 0.0;
        let faults = day::run(&scenario, false).faults;
        faults.contains(&Fault::NotHomeInTime) || faults.contains(&Fault::RanEmpty)
    };
    assert!((0..20).map(Scenario::seeded).map(is_stranded).filter(|&it| it).count() >= 5);
}

#[test]
fn a_robot_is_caught_breaking_rules_that_it_was_not_told() {
    let catches = |fault, change: fn(&mut Vec<Segment>)| {
        let faults = faults_on(Kind::SixRows, |scenario| change(&mut scenario.site.segments));
        assert!(faults.contains(&fault), "{fault:?} is not among {faults:?}");
    };
    catches(Fault::WrongWay, |lines| lines.iter_mut().for_each(|it| it.one_way = true));
    catches(Fault::TurnedInThroughRow, |lines| {
        for line in lines {
            line.through_only = true;
        }
    });
    catches(Fault::OffTheLines, |lines| lines.retain(|it| it.row.is_some()));
}

#[test]
fn a_robot_is_caught_overloading_if_it_is_not_told_what_its_tasks_take() {
    let is_caught = |mut scenario: Scenario| {
        let job = scenario.job.as_mut().unwrap();
        (job.load_factor, job.reports, job.sensor_noise) = (2.0, false, None);
        day::run(&scenario, false).faults.contains(&Fault::Overloaded)
    };
    assert!((0..10).map(Scenario::with_job).any(is_caught));
}

#[test]
fn a_robot_is_caught_entering_a_closed_row_but_not_leaving_one() {
    let (field, job) = (three_rows(), Job { closures_per_s: 1.0, ..Job::default() });
    let trespasses = |xs: [f64; 3]| {
        let (mut dispatcher, rng) =
            (Dispatcher::new(&job, &field), &mut ChaCha8Rng::seed_from_u64(1));
        for _ in 0..20 {
            for call in dispatcher.calls(rng, Point::new(3.0, 2.0, 0.0), 0.0, 1.0) {
                dispatcher.take_reply(&call, &Reply::default(), 0.0);
            }
        }
        xs.map(|x| dispatcher.is_trespassing(Point::new(x, 2.0, 0.0), true, 5.0))
    };
    assert_eq!(trespasses([3.0, 1.0, 0.0]), [false; 3]);
    assert_eq!(trespasses([0.0, 1.0, 3.0]), [false, true, true]);
}

#[test]
fn a_robot_that_serves_nothing_in_reach_is_caught() {
    let faults = faults_on(Kind::SixRows, |scenario| {
        (scenario.settings.battery_range_m, scenario.settings.battery_capacity_wh) = (0.1, 0.1);
    });
    assert!(faults.contains(&Fault::NothingServed), "{faults:?}");
}

#[test]
fn the_judge_catches_what_a_node_must_not_send() {
    let scenario = calm_day(Kind::SixRows);
    let faults = |sends: &dyn Fn(&mut Judge)| {
        let mut judge = Judge::new(&scenario.field, false);
        sends(&mut judge);
        Vec::from_iter(judge.faults)
    };
    let (stop, mouth, point) = (RowId(0).stop(1), Point::origin(), Point::new(4.0, 0.0, 0.0));
    let id = TaskId::of(stop, None);
    let announces = |judge: &mut Judge| judge.announced(id, point, point);
    assert_eq!(faults(&|judge| (0..2).for_each(|_| announces(judge))), []);
    let repeats_served_stop = |judge: &mut Judge| {
        judge.acknowledge(id, Outcome::Done);
        announces(judge);
    };
    assert_eq!(faults(&repeats_served_stop), [Fault::ServedTwice]);
    assert_eq!(faults(&|judge| judge.announced(id, point, mouth)), [Fault::ServedFromAfar]);

    let leg = |gear| {
        let stretch = Stretch { track: Track::Row(stop.row), from: Metres::ZERO, to: Metres(4.0) };
        let trajectory = Trajectory::along(&scenario.field.network, stretch, gear, Metres(0.15));
        Drive::new(trajectory).leg(LegId(1), "map", 0.0)
    };
    let sends = |judge: &mut Judge, gear, another_runs| {
        judge.goal_sent(&leg(gear), another_runs, &scenario.site);
    };
    assert_eq!(faults(&|judge| sends(judge, Gear::Forward, false)), []);
    assert_eq!(faults(&|judge| sends(judge, Gear::Forward, true)), [Fault::GoalOverGoal]);
    assert_eq!(faults(&|judge| sends(judge, Gear::Reverse, false)), [Fault::BackedIntoLane]);
    let repeats_goal = |judge: &mut Judge| {
        judge.plan_cancelled_goal(Some(leg(Gear::Forward)));
        sends(judge, Gear::Forward, false);
    };
    assert_eq!(faults(&repeats_goal), [Fault::GoalRepeated]);
}
