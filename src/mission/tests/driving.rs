//! Missions in which nothing breaks.

use oasp_core::network::Point;
use oasp_core::path::Gear;
use oasp_core::units::Cost;

use super::world::{World, ends, grid_for, three_rows, without_reserve};
use crate::event::{Command, Event};
use crate::notices::Level;
use crate::parameters::{LeaveRow, Settings};

const SPARSE: [[i8; 6]; 3] = [[0, 4, 0, 0, 0, 0], [0; 6], [1, 0, 2, 0, 0, 0]];
const ONLY_B: [[i8; 6]; 3] = [[0; 6], [10; 6], [0; 6]];

fn on_battery(settings: Settings, range_m: f64) -> World {
    let mut world = World::new(
        Settings { drive: true, battery_range_m: range_m, ..settings },
        Some(three_rows()),
    );
    world.sends_battery = true;
    world.send(grid_for([[10; 6]; 3]));
    world.step();
    world.call(Command::Start).unwrap();
    world
}

#[test]
fn nothing_moves_before_start_and_start_needs_a_robot_on_the_graph() {
    let mut world = World::ready(Settings::default(), SPARSE, 50.0);
    world.robot.position = Point::new(3.0, 1.0, 0.0);
    world.wait(5.0);
    assert!(world.call(Command::Start).unwrap_err().contains("the nearest one is 1 m away"));
    (world.robot.position, world.sends_pose) = (Point::origin(), false);
    world.wait(1.0);
    assert!(world.call(Command::Start).unwrap_err().contains("stale"));
    assert!(world.legs.is_empty());
}

#[test]
fn a_budget_that_is_exactly_the_tour_is_driven_leg_by_leg() {
    for (leave_row, reversed) in [(LeaveRow::Reverse, vec![1, 4]), (LeaveRow::Turn, vec![])] {
        let mut world = World::ready(Settings { leave_row, ..without_reserve() }, SPARSE, 18.0);
        world.tuning.goal_tolerance_m = 0.1;
        world.call(Command::Start).unwrap();
        world.until_state("finished");
        assert_eq!(
            world.leg_ends(),
            [[2.0, 0.0], [0.0, 0.0], [0.0, 4.0], [3.0, 4.0], [0.0, 4.0], [0.0, 0.0]]
        );
        assert_eq!(
            (0..6).filter(|&leg| world.legs[leg].gear == Gear::Reverse).collect::<Vec<_>>(),
            reversed
        );
        assert_eq!(
            (world.mission.status().reward_collected, world.mission.status().progress()),
            (7.0, 1.0)
        );
        assert!(!world.log.iter().any(|(level, _)| *level == Level::Error), "{:?}", world.log);
    }
}

#[test]
fn a_goal_has_a_pose_every_tenth_of_a_metre_and_faces_the_way_that_the_robot_does() {
    let mut world = World::started(without_reserve(), SPARSE, 18.0);
    world.until_state("finished");
    let backing_out = &world.legs[4];
    assert_eq!((backing_out.poses.len(), backing_out.poses[0].yaw), (31, 0.0));
}

#[test]
fn stops_closer_together_than_the_tolerance_do_not_leave_the_robot_behind() {
    let field = crate::tests::field_from(
        "version: 1\ndock: [0, 0]\nstop_spacing: 0.05\nrows: [{name: A, entrance: [0, 0], end: [3, 0]}]",
    );
    let mut world = World::new(
        Settings { drive: true, halt_at_stops: true, ..Settings::default() },
        Some(field),
    );
    world.send(grid_for([[1; 6]; 3]));
    world.send(Event::Budget(Cost(50.0)));
    world.step();
    world.call(Command::Start).unwrap();
    while world.mission.mode().name() != "finished" {
        world.until(|world| matches!(world.mission.mode().name(), "working" | "finished"));
        world.wait(0.3);
        assert!(
            world.is_home()
                || (world.halts.last().unwrap().point - world.robot.position).norm() < 0.201
        );
        let _ = world.call(Command::Done);
    }
    assert_eq!(world.halts.len(), 51);
}

#[test]
fn pause_cancels_the_goal_and_resume_starts_a_leg_at_the_robot() {
    let mut world = World::started(Settings::default(), ONLY_B, 50.0);
    world.until_at(2.5, 2.0);
    world.call(Command::Pause).unwrap();
    let paused_at = world.robot.position;
    world.wait(60.0);
    assert_eq!((world.robot.position, world.mission.mode().name()), (paused_at, "paused"));
    assert!(world.call(Command::Start).is_err());
    world.call(Command::Resume).unwrap();
    assert!((ends(world.legs.last().unwrap())[0] - paused_at).norm() < 1e-6);
    world.until_state("finished");
    assert_eq!(world.mission.status().stops_served, 6);
}

#[test]
fn go_home_holds_whatever_rewards_come() {
    let mut world = World::started(Settings::default(), ONLY_B, 50.0);
    world.until_at(2.5, 2.0);
    world.call(Command::GoHome).unwrap();
    assert_eq!(
        (world.plan().reason.name(), world.plan().plan.tour.walk.tasks().len()),
        ("go_home", 0)
    );
    world.send(grid_for([[100; 6]; 3]));
    world.until_state("finished");
    assert_eq!(world.leg_ends()[2..], [[0.0, 2.0], [0.0, 0.0]]);
    assert_eq!(world.mission.status().progress(), 2.0 / 6.0);
}

#[test]
fn only_a_clearly_better_plan_turns_the_robot_round() {
    // From 2.5 m into B, 11.6 m buy the rest of B, or stop 3 of B and stop 1 of C, but not both.
    let turned_for = |reward_in_c: i8| {
        let mut world = World::started(without_reserve(), ONLY_B, 16.1);
        world.until_at(2.5, 2.0);
        world.send(grid_for([[0; 6], [10; 6], [reward_in_c, 0, 0, 0, 0, 0]]));
        let adjusted = world.plan().adjusted;
        world.until_state("finished");
        (adjusted, world.leg_ends().contains(&[1.0, 4.0]))
    };
    assert_eq!((turned_for(32), turned_for(34)), ((true, false), (false, true)));
}

#[test]
fn a_new_plan_that_goes_on_the_same_way_does_not_interrupt_the_leg() {
    let mut world = World::started(Settings::default(), ONLY_B, 50.0);
    world.until_at(2.5, 2.0);
    world.send(grid_for([[0; 6], [10; 6], [10; 6]]));
    world.until_state("finished");
    assert_eq!(
        world.leg_ends(),
        [[0.0, 2.0], [6.0, 2.0], [0.0, 2.0], [0.0, 4.0], [6.0, 4.0], [0.0, 4.0], [0.0, 0.0]]
    );
}

#[test]
fn a_falling_budget_turns_the_robot_home_without_waiting_for_the_solver() {
    let mut world = World::started(without_reserve(), ONLY_B, 50.0);
    world.until_at(2.5, 2.0);
    world.solver_delay_s = 1000.0;
    world.send(Event::Budget(Cost(3.0)));
    assert!(world.goal.is_none() && world.said(Level::Error, "does not cover the way home"));
    assert_eq!(world.plan().reason.name(), "no_margin");
    assert!((world.plan().plan.missing().0 - 1.5).abs() < 0.05);
    world.until_state("finished");
    assert!(world.is_home());
}

#[test]
fn real_consumption_is_learnt_and_the_worse_figure_is_used() {
    for (drain, factor) in [(1.3, 1.3), (0.7, 1.0)] {
        let mut world = on_battery(Settings::default(), 50.0);
        world.robot.settings.extra_drain = drain - 1.0;
        world.until_state("finished");
        assert!(
            (world.mission.status().drain_factor - factor).abs() < 0.05,
            "{:?}",
            world.mission.status()
        );
        assert!(world.robot.charge > 0.14, "the reserve is still there: {}", world.robot.charge);
    }
}

#[test]
fn with_resume_charge_the_robot_recharges_until_every_stop_is_served() {
    let mut world = on_battery(
        Settings { resume_charge: 0.99, halt_at_stops: true, ..Settings::default() },
        25.0,
    );
    (world.robot.settings.charge_time_s, world.tool_time_s) = (25.0, Some(0.5));
    let mut charges = 1;
    loop {
        world.until(|world| matches!(world.mission.mode().name(), "charging" | "finished"));
        if world.mission.mode().name() == "finished" {
            break;
        }
        while world.mission.mode().name() == "charging" {
            assert!(world.is_home());
            world.step();
        }
        assert!(world.robot.charge >= 24.7 / 25.0);
        charges += 1;
    }
    // A full visit of the rows alone is 36 m, and 21.25 m are usable on a charge.
    assert_eq!(
        (charges, world.halts.len(), world.mission.status().reward_collected),
        (3, 18, 180.0)
    );
}

#[test]
fn stops_that_no_charge_reaches_do_not_keep_the_mission_waiting() {
    let mut world = on_battery(Settings { resume_charge: 0.5, ..Settings::default() }, 8.0);
    world.robot.settings.charge_time_s = 16.0;
    world.until_state("finished");
    // 6.8 m reach three stops of A and one of B.
    assert_eq!((world.mission.mode().name(), world.mission.status().stops_served), ("finished", 4));
}

#[test]
fn a_robot_interrupted_while_turning_into_a_row_still_enters_it_forwards() {
    let mut world = World::started(Settings::default(), ONLY_B, 50.0);
    world.until_at(0.05, 2.0);
    world.call(Command::Pause).unwrap();
    world.robot.yaw = 2.0;
    world.step();
    world.call(Command::Resume).unwrap();
    assert_eq!((world.leg_ends()[2], world.legs[2].gear), ([6.0, 2.0], Gear::Forward));
}
