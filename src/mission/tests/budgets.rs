//! Robots that have `battery_budget` and no gauge, and what `start` makes of a budget.

use oasp_core::units::Cost;

use super::world::{World, grid_for, three_rows, without_reserve};
use crate::event::{Command, Event};
use crate::formats::energy::Learnt;
use crate::formats::mission_state;
use crate::parameters::Settings;

/// A full visit takes 44 m.
const ALL: [[i8; 6]; 3] = [[10; 6]; 3];

/// Sends a budget once a second until the mission ends. Returns the metres that were driven.
fn drive_on(world: &mut World, mut budget_after: impl FnMut(f64) -> f64) -> f64 {
    let mut driven = 0.0;
    while world.mission.mode().name() != "finished" {
        for _ in 0..10 {
            let before = world.robot.position;
            world.step();
            driven += (world.robot.position - before).norm();
        }
        world.send(Event::Budget(Cost(budget_after(driven))));
        assert!(world.time < 1000.0, "{:#?}", world.log);
    }
    driven
}

#[test]
fn a_budget_that_is_repeated_renews_nothing_while_the_robot_is_out() {
    for waver in [0.0, 0.2] {
        let mut world = World::started(Settings::default(), ALL, 30.0);
        let mut sign = 1.0;
        let driven = drive_on(&mut world, |_| {
            sign = -sign;
            30.0 + sign * waver
        });
        // 15% of it is the reserve.
        assert!((22.0..=25.6).contains(&driven), "{driven}");
    }
}

#[test]
fn the_drain_is_learnt_from_a_budget_that_falls() {
    for drain in [1.1, 1.5] {
        let mut world = World::started(Settings::default(), ALL, 40.0);
        let driven = drive_on(&mut world, |driven| 40.0 - drain * driven);
        assert!((28.0..=35.0).contains(&(drain * driven)), "{driven}");
        assert!((world.mission.status().drain_factor - drain).abs() < 0.08);
    }
}

#[test]
fn a_budget_that_someone_lowers_teaches_no_drain() {
    let mut world = World::started(Settings::default(), ALL, 100.0);
    world.until_at(3.0, 0.0);
    world.send(Event::Budget(Cost(20.0)));
    assert_eq!(world.mission.status().drain_factor, 1.0);
}

#[test]
fn a_gain_below_the_threshold_is_used_before_the_robot_turns_home() {
    // The sixth stop of row C takes 20 m, there and back.
    for (gain, stops) in [(0.3, 5), (0.8, 6)] {
        let mut world = World::started(without_reserve(), [[0; 6], [0; 6], [10; 6]], 19.5);
        world.until_at(0.0, 2.0);
        world.send(Event::Budget(Cost(19.5 - world.robot.position.y + gain)));
        world.until_at(3.0, 4.0);
        assert_eq!(world.reasons(), ["first_plan", "started"]);
        world.assert_finishes(stops);
    }
}

#[test]
fn a_node_that_only_plans_spends_all_of_it_and_is_then_ready() {
    let mut world = World::new(Settings::default(), Some(three_rows()));
    world.solver_delay_s = 1.0;
    world.send(grid_for(ALL));
    world.send(Event::Budget(Cost(44.0)));
    assert_eq!(world.mission.mode().name(), "planning");
    world.wait(1.5);
    assert_eq!((world.mission.mode().name(), world.plan().plan.tour.reward), ("ready", 180.0));
}

#[test]
fn the_same_budget_counts_anew_the_next_morning() {
    let mut world = World::started(Settings::default(), ALL, 30.0);
    world.until_state("finished");
    let served = world.mission.status().stops_served;
    world.restart();
    world.send(grid_for(ALL));
    world.send(Event::Budget(Cost(30.0)));
    world.step();
    world.call(Command::Reset).unwrap();
    world.call(Command::Start).unwrap();
    world.assert_finishes(served);
}

#[test]
fn a_start_that_would_do_nothing_is_refused_with_cause_and_remedy() {
    let mut world = World::started(Settings::default(), ALL, 100.0);
    world.assert_finishes(18);
    let mut refusal = |rewards, budget| {
        world.send(grid_for(rewards));
        world.send(Event::Budget(Cost(budget)));
        let (legs, refusal) = (world.legs.len(), world.call(Command::Start).unwrap_err());
        assert!(
            !matches!(world.mission.mode().name(), "driving" | "going_home")
                && world.legs.len() == legs
        );
        world.call(Command::Reset).unwrap();
        refusal
    };
    assert!(
        refusal([[20; 6], [0; 6], [0; 6]], 90.0)
            .contains("6 stops with a reward were served earlier; call reset")
    );
    assert!(refusal(ALL, 2.0).contains("the nearest stop takes 2 m, and the budget is 1.7 m"));
    assert!(refusal([[0; 6]; 3], 90.0).contains("send another reward_grid"));
}

#[test]
fn a_drain_that_keeps_the_robot_from_all_work_is_forgotten() {
    let settings = Settings { drive: true, battery_range_m: 40.0, ..Settings::default() };
    let mut world = World::new(settings, Some(three_rows()));
    world.sends_battery = true;
    world.step();
    world.call(Command::Reset).unwrap();
    let mut saved = mission_state::parse(world.disk.as_ref().unwrap()).unwrap().snapshot;
    saved.energy.learnt =
        Some(Learnt { rates: [5.5, 0.0, 0.0, 0.0], covariance: None, gauge_step: None });
    world.disk = Some(mission_state::to_json(&saved));
    world.restart();
    world.send(grid_for([[0; 6], [0; 6], [10; 6]]));
    world.step();
    world.call(Command::Start).unwrap();
    world.assert_finishes(6);
}
