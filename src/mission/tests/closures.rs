//! Lanes that are closed while the robot drives.

use oasp_core::units::Cost;

use super::field_from;
use super::work::{ALL, DONE, SKIPPED, halting, world_with};
use super::world::{World, ends, grid_for, uniform_grid, without_reserve};
use crate::error_code::ErrorCode;
use crate::event::{Command, Event};
use crate::history::leftovers::Why;
use crate::parameters::Settings;

const ROW_C: [[i8; 6]; 3] = [[0; 6], [0; 6], [1; 6]];

/// Two rows of 30 m between two headlands, with the dock at the entrance of the first.
fn two_headlands(rules: &str, settings: Settings, budget: f64) -> World {
    let field = field_from(&format!(
        "version: 3\ndock: [0, 0]\nstop_spacing: 1\nrows:
  - {{name: A, entrance: [0, 0], end: [29, 0], exit: [30, 0]{rules}}}
  - {{name: B, entrance: [0, 2], end: [29, 2], exit: [30, 2]}}"
    ));
    let mut world = World::new(Settings { drive: true, ..settings }, Some(field));
    world.send(uniform_grid());
    world.send(Event::Budget(Cost(budget)));
    world.step();
    world
}

/// With the robot this far into row A, on its way from the dock.
fn in_row_a(mut world: World, x: f64) -> World {
    world.set_lanes(&["B"], &[]).unwrap();
    world.call(Command::Start).unwrap();
    world.until_at(x, 0.0);
    world
}

#[test]
fn a_goal_into_a_row_that_closes_is_cancelled_and_the_row_is_served_once_it_opens() {
    let mut world = world_with("", without_reserve()).started_for(ALL);
    world.set_lanes(&["B"], &[]).unwrap();
    world.until(|world| world.mission.status().stops_served == 11);
    assert!(world.legs.iter().map(ends).all(|[_, end]| end.x == 0.0 || end.y != 2.0));
    assert_eq!(world.set_lanes(&[], &["B"]).unwrap(), "no lane is closed");
    world.assert_finishes(18);
}

#[test]
fn a_closure_elsewhere_does_not_stop_the_robot() {
    let mut world = world_with("", without_reserve()).started_for(ROW_C);
    world.until_at(2.0, 4.0);
    let legs = world.legs.len();
    world.set_lanes(&["A"], &[]).unwrap();
    world.until_at(5.9, 4.0);
    assert_eq!(world.legs.len(), legs);
}

#[test]
fn a_robot_in_a_row_that_closes_stows_its_tool_and_leaves() {
    let mut world = world_with("", halting()).started_for(ROW_C);
    while world.next_halt().unwrap().stop < 6 {
        world.call(Command::Done).unwrap();
    }
    assert!(world.set_lanes(&["C"], &[]).unwrap().ends_with("is in a closed lane, and leaves it"));
    world.until(|world| !world.interruptions.is_empty());
    world.report(world.interruptions[0].id, SKIPPED, None).unwrap();
    world.assert_finishes(5);
    assert_eq!(world.reports[0].left.0[&Why::LaneClosed].count(), 1);
}

#[test]
fn it_leaves_by_the_nearer_end_unless_the_rules_or_the_budget_forbid_that() {
    // From 20 m, the way home is 20 m back, or 44 m by the far end.
    let cases = [(200.0, 20.0, true), (200.0, 10.0, false), (60.0, 20.0, false)];
    for (budget, x, by_far_end) in cases {
        let mut world = in_row_a(two_headlands("", without_reserve(), budget), x);
        world.set_lanes(&["A"], &["B"]).unwrap();
        world.until(|world| !(0.01..29.99).contains(&world.robot.position.x));
        assert_eq!(
            (world.robot.position.x > 15.0, world.robot.position.y),
            (by_far_end, 0.0),
            "{budget} {x}"
        );
        assert_eq!(world.mission.status().stops_served, x as usize);
    }
    let mut world = two_headlands(", one_way: true", without_reserve(), 200.0);
    world.call(Command::Start).unwrap();
    world.until_at(5.5, 0.0);
    world.set_lanes(&["A"], &[]).unwrap();
    world.assert_finishes(5 + 29);
}

#[test]
fn a_robot_whose_only_way_home_closes_stands_until_it_opens_also_after_a_restart() {
    let mut world = world_with("", halting()).started_for(ROW_C);
    world.tool_time_s = Some(0.5);
    world.until_at(2.5, 4.0);
    assert!(world.set_lanes(&["entrances"], &[]).unwrap().contains("no way home"));
    let position = world.robot.position;
    world.wait(400.0);
    let status = world.mission.status();
    assert_eq!((status.fault, status.will_retry), (ErrorCode::WayHomeClosed, true));
    assert!(world.call(Command::GoHome).unwrap_err().contains("set_lanes"));

    world.kill_and_restart(grid_for(ROW_C), 500.0);
    world.wait(400.0);
    assert_eq!(
        (world.robot.position, world.mission.status().fault),
        (position, ErrorCode::WayHomeClosed)
    );
    world.set_lanes(&[], &["entrances"]).unwrap();
    world.assert_finishes(6);
}

#[test]
fn a_robot_does_not_set_off_on_a_way_round_that_would_empty_its_battery() {
    let field = field_from(
        "version: 3\ndock: [0, 0]\nstop_spacing: 1\nroads:
  - {name: near, points: [[0, 0], [0, 4]]}
  - {name: far, points: [[0, 4], [-50, 4], [-50, 0], [0, 0]]}\nrows:
  - {name: C, entrance: [0, 4], end: [6, 4]}",
    );
    let settings = Settings { drive: true, battery_range_m: 50.0, ..Settings::default() };
    let mut world = World::new(settings, Some(field));
    world.sends_battery = true;
    world.send(uniform_grid());
    world.step();
    world.call(Command::Start).unwrap();
    world.until_at(3.0, 4.0);
    world.set_lanes(&["near"], &[]).unwrap();
    world.wait(60.0);
    assert!(
        world.robot.position.x > 2.9 && world.mission.status().fault == ErrorCode::WayHomeClosed
    );
    world.set_lanes(&[], &["near"]).unwrap();
    world.assert_finishes(6);
}

#[test]
fn lanes_stay_closed_after_reset_reopen_and_a_restart() {
    let mut world = world_with("", halting()).ready_for(ALL);
    world.set_lanes(&["A", "C"], &[]).unwrap();
    world.call(Command::Reset).unwrap();
    world.call(Command::Reopen).unwrap();
    world.kill_and_restart(grid_for(ALL), 500.0);
    world.step();
    world.call(Command::Start).unwrap();
    world.work(|_| (DONE, None));
    assert_eq!(world.halt_names(), "B1 B2 B3 B4 B5 B6");
}
