//! Missions of a robot that steers like a car, with inertia and latency.

use oasp_core::network::Point;
use oasp_core::path::Gear;
use oasp_core::units::Cost;

use super::world::{World, uniform_grid, without_reserve};
use crate::event::{Command, Event};
use crate::parameters::Settings;
use crate::tests::field_from;

const ROWS: u32 = 6;

/// Rows of 20 m, 2.5 m apart, with a stop worth 1 every 5 m, for a radius of 2 m.
fn car(is_open: bool, more: &str, settings: Settings, budget: f64) -> World {
    let row = |index: u32| {
        let y = 2.5 * f64::from(index);
        let exit = if is_open { format!(", exit: [22, {y}]") } else { String::new() };
        format!("\n  - {{name: R{index}, entrance: [0, {y}], end: [20, {y}]{exit}}}")
    };
    let rows: String = (0..ROWS).map(row).collect();
    let field = field_from(&format!(
        "version: 2\ndock: [-6, 0]\nstop_spacing: 5\nturning_radius: 2\n{more}\nrows:{rows}"
    ));
    let mut world = World::new(Settings { drive: true, ..settings }, Some(field));
    let robot = &mut world.robot.settings;
    (robot.turning_radius_m, robot.latency_s) = (2.0, 0.1);
    (robot.acceleration_m_per_s2, robot.braking_m_per_s2) = (0.6, 1.0);
    (world.tuning.speed_m_per_s, world.tool_time_s) = (0.5, Some(2.0));
    world.send(uniform_grid());
    world.send(Event::Budget(Cost(budget)));
    world.step();
    world.call(Command::Start).unwrap();
    world
}

/// Returns how far the robot drove.
fn finish(world: &mut World) -> f64 {
    let (mut driven, deadline) = (0.0, world.time + 2000.0);
    while world.mission.mode().name() != "finished" {
        let before = world.robot.position;
        world.step();
        let Point { coords: at } = world.robot.position;
        driven += (world.robot.position - before).norm();
        let beside = (at.y - 2.5 * (at.y / 2.5).round()).abs();
        assert!(!(0.5..20.0).contains(&at.x) || beside < 0.2, "among the plants at {at}");
        assert!(
            world.time < deadline && world.mission.mode().name() != "stopped",
            "{:#?}",
            world.log
        );
    }
    assert!(world.is_home());
    driven
}

#[test]
fn between_two_headlands_it_skips_rows_and_drives_what_it_planned() {
    let mut world = car(true, "through_only: true", Settings::default(), 1000.0);
    let (planned, rows) = (
        world.plan().plan.tour.cost.0,
        world.plan().plan.tour.rows_entered(&world.plan().map.site),
    );
    let driven = finish(&mut world);
    assert_eq!(world.mission.status().stops_served, 24);
    assert!((driven / planned - 1.0).abs() < 0.02, "{driven} of {planned}");
    // Row after row takes five omega turns of 12.9 m. A turn over one row takes 7.5 m.
    assert!(planned < 6.0 * 22.0 + 5.0 * 12.9 + 12.0, "{planned} for {rows:?}");
    assert!(world.legs.len() <= 6 && world.legs.iter().all(|leg| leg.gear == Gear::Forward));
}

#[test]
fn the_budget_holds_on_the_path_that_is_driven() {
    for (is_open, budget) in [(true, 80.0), (true, 150.0), (false, 70.0), (false, 160.0)] {
        let mut world = car(is_open, "", without_reserve(), budget);
        let stops = world.plan().plan.tour.walk.tasks().len();
        let driven = finish(&mut world);
        assert!((0.7 * budget..=budget + 0.5).contains(&driven), "{driven} of {budget}");
        assert_eq!(world.mission.status().stops_served, stops);
    }
}

#[test]
fn it_backs_out_of_dead_ends_and_halts_at_each_stop() {
    let settings = Settings { halt_at_stops: true, ..Settings::default() };
    let mut world = car(false, "", settings, 1000.0);
    finish(&mut world);
    assert_eq!(world.halts.len(), 24);
    assert_eq!(world.legs.iter().filter(|leg| leg.gear == Gear::Reverse).count(), ROWS as usize);
}

#[test]
fn on_a_narrow_headland_it_stays_within_the_width() {
    let mut world =
        car(true, "headland_width: 3.3\nthrough_only: true", Settings::default(), 1000.0);
    finish(&mut world);
    assert_eq!(world.mission.status().stops_served, 24);
    assert!(world.legs.iter().flat_map(|leg| &leg.poses).all(|pose| pose.point.x < 25.35));
}

fn in_the_first_turn() -> World {
    let mut world = car(true, "through_only: true", Settings::default(), 1000.0);
    world.until(|world| world.robot.position.x > 23.5);
    world
}

#[test]
fn a_person_in_a_turn_costs_no_loop() {
    let undisturbed = finish(&mut in_the_first_turn());
    let mut world = in_the_first_turn();
    let (legs, Point { coords: at }) = (world.legs.len(), world.robot.position);
    world.put_obstacle(Point::new(at.x + 0.5, at.y + 0.7, 0.0));
    world.until(|world| world.legs.len() > legs);
    world.robot.settings.obstacles.clear();
    assert!(finish(&mut world) < undisturbed);
}

#[test]
fn it_goes_on_after_a_pause_or_a_restart_in_a_turn() {
    let mut world = in_the_first_turn();
    world.call(Command::Pause).unwrap();
    world.wait(3.0);
    world.call(Command::Resume).unwrap();
    finish(&mut world);
    assert_eq!(world.mission.status().stops_served, 24);

    let mut world = in_the_first_turn();
    world.kill();
    world.restart();
    world.wait(3.0);
    world.call(Command::GoHome).unwrap();
    finish(&mut world);
}

#[test]
fn blocked_in_a_turn_it_backs_out_the_way_it_came_and_gets_home() {
    for more in ["through_only: true", ""] {
        let mut world = car(true, more, Settings::default(), 1000.0);
        world.until(|world| world.robot.position.x > 22.5);
        let points = |world: &World| {
            world.legs.last().unwrap().poses.iter().map(|it| it.point).collect::<Vec<_>>()
        };
        let turn = points(&world);
        world.put_obstacle(*turn.iter().filter(|point| point.x > 22.0).nth(35).unwrap());
        world.until(|world| world.legs.last().unwrap().gear == Gear::Reverse);
        let is_on_turn = |point: &Point| turn.iter().any(|it| (it - point).norm() < 0.01);
        assert!(points(&world).len() > 25 && points(&world).iter().all(is_on_turn));
        finish(&mut world);
        assert_eq!(world.mission.status().stops_served, 24, "{:#?}", world.log);
    }
}
