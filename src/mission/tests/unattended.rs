//! What a robot gets over by itself, and what it says meanwhile.

use nalgebra::Vector3;
use oasp_core::network::Point;
use oasp_core::units::Cost;

use super::world::{Server, World, attended, ends, grid_for, three_rows};
use crate::event::{Command, Event, GoalNews, Incident};
use crate::history::leftovers::Why;
use crate::notices::Level;
use crate::parameters::Settings;
use crate::tests::field_from;

const TWO_ROWS: [[i8; 6]; 3] = [[0; 6], [10; 6], [10; 6]];

fn in_row_b(settings: Settings) -> World {
    let mut world = World::started(settings, TWO_ROWS, 80.0);
    world.until_at(2.5, 2.0);
    world
}

/// A charge pays for one row at a time.
fn charging_after_one_row() -> World {
    let settings =
        Settings { drive: true, battery_range_m: 28.0, resume_charge: 0.95, ..Settings::default() };
    let mut world = World::new(settings, Some(three_rows()));
    world.sends_battery = true;
    world.send(grid_for(TWO_ROWS));
    world.step();
    world.call(Command::Start).unwrap();
    world.until_state("charging");
    world
}

fn says(world: &World, words: &str) -> bool {
    world.mission.notices().iter().any(|(_, _, text)| text.contains(words))
}

#[test]
fn after_a_gap_in_tf_it_goes_on_and_after_a_long_one_it_goes_home() {
    for (gap_s, stops) in [(2.0, 12), (290.0, 12), (360.0, 2)] {
        let mut world = in_row_b(Settings::default());
        world.sends_pose = false;
        world.wait(gap_s);
        world.sends_pose = true;
        world.assert_finishes(stops);
    }
}

#[test]
fn with_recovery_off_it_stands_and_says_that_the_pose_is_back() {
    let mut world = in_row_b(attended());
    world.sends_pose = false;
    world.wait(2.0);
    world.sends_pose = true;
    world.wait(60.0);
    assert!(world.mission.mode().name() == "stopped" && says(&world, "the pose is good again"));
}

#[test]
fn a_clock_that_steps_costs_not_even_a_stop() {
    for step_s in [60.0, -60.0, 1e6] {
        let mut world = in_row_b(Settings::default());
        world.clock_offset_s = step_s;
        world.assert_finishes(12);
        assert!(world.log.iter().all(|(level, _)| *level != Level::Error), "{:?}", world.log);
    }
}

#[test]
fn after_a_reboot_with_the_clock_behind_it_goes_home() {
    let mut world = in_row_b(Settings::default());
    world.kill();
    world.clock_offset_s = -600.0;
    world.restart();
    world.send(grid_for(TWO_ROWS));
    world.assert_finishes(2);
    assert!(says(&world, "10 because a fault lasted too long"));
}

#[test]
fn a_pose_that_jumps_along_the_row_is_believed_soon_only_if_the_jump_is_small() {
    for (jump_m, least_s, stops) in [(0.9, 10.0, 12), (2.5, 600.0, 2)] {
        let mut world = in_row_b(Settings::default());
        world.robot.position.x += jump_m;
        world.wait(least_s - 1.0);
        assert_eq!(world.mission.mode().name(), "stopped");
        world.assert_finishes(stops);
    }
}

#[test]
fn a_pose_that_is_wrong_for_six_minutes_is_outwaited() {
    for error in [Vector3::new(2.5, 0.0, 0.0), Vector3::new(0.0, 0.8, 0.0)] {
        let mut world = in_row_b(Settings::default());
        world.robot.position += error;
        let legs = world.legs.len();
        world.wait(360.0);
        assert_eq!(world.legs.len(), legs);
        world.robot.position -= error;
        world.assert_finishes(2);
    }
}

#[test]
fn a_pose_that_jumps_just_after_a_restart_is_not_believed() {
    let mut world = in_row_b(Settings::default());
    world.kill_and_restart(grid_for(TWO_ROWS), 80.0);
    world.wait(1.0);
    let (legs, error) = (world.legs.len(), Vector3::new(2.5, 0.0, 0.0));
    world.robot.position += error;
    world.wait(60.0);
    assert_eq!(world.legs.len(), legs);
    world.robot.position -= error;
    world.assert_finishes(12);
}

#[test]
fn a_controller_that_steers_round_an_obstacle_has_met_a_blockage() {
    let mut world = in_row_b(Settings::default());
    while !world.said(Level::Warn, "row B is blocked") {
        let before = world.robot.position.x;
        world.step();
        let is_near = world.robot.position.x > before.max(2.9);
        world.robot.position.y += if is_near && world.goal.is_some() { 0.17 } else { 0.0 };
        assert!(world.time < 500.0 && world.robot.position.y < 3.0, "{:#?}", world.log);
    }
    world.assert_finishes(12);
}

#[test]
fn while_the_collision_monitor_has_lost_a_sensor_no_lane_is_closed() {
    let mut world = in_row_b(Settings::default());
    world.send(Event::Incident(Incident::SensorLost(true)));
    world.until(|world| world.goal.is_none());
    world.server = Server::Always(GoalNews::Aborted(105));
    world.wait(200.0);
    assert!(world.said(Level::Error, "lost a sensor") && !world.said(Level::Warn, "is blocked"));
    world.server = Server::Good;
    world.assert_finishes(12);
}

#[test]
fn a_pause_ends_a_stopped_robots_right_to_go_on() {
    let mut world = in_row_b(Settings::default());
    world.sends_pose = false;
    world.until_state("stopped");
    world.call(Command::Pause).unwrap();
    world.sends_pose = true;
    world.wait(30.0);
    assert_eq!(world.mission.mode().name(), "stopped");
}

#[test]
fn a_pose_in_another_row_is_never_gone_on_from_without_relocate() {
    let mut world = in_row_b(Settings::default());
    world.robot.position.y += 2.0;
    world.wait(100.0);
    assert_eq!(world.mission.mode().name(), "stopped");
    assert!(world.call(Command::Resume).unwrap_err().contains("relocate"));
    assert!(world.call(Command::Relocate).unwrap().contains("along row C"));
    assert_eq!(world.mission.mode().name(), "paused");
    world.call(Command::Resume).unwrap();
    world.until_state("finished");
    assert_eq!(world.leg_ends()[2..], [[0.0, 4.0], [0.0, 0.0]]);
}

#[test]
fn a_controller_that_comes_back_is_used_again_but_a_set_up_fault_needs_a_person() {
    for (news, goes_on) in [(GoalNews::Lost, true), (GoalNews::Aborted(101), false)] {
        let mut world = World::started(Settings::default(), TWO_ROWS, 80.0);
        world.server = Server::Always(news);
        world.until_state("stopped");
        world.server = Server::Good;
        world.wait(100.0);
        assert_eq!(world.mission.mode().name(), if goes_on { "finished" } else { "stopped" });
    }
}

#[test]
fn a_person_is_outwaited_and_one_who_stays_longer_is_come_back_to() {
    for (stays_s, is_closed) in [(60.0, false), (130.0, true)] {
        let mut world = in_row_b(Settings::default());
        world.put_obstacle(Point::new(3.9, 2.0, 0.0));
        world.wait(10.0);
        assert!(says(&world, "waiting for the way to clear, 3.5 m along row B"));
        world.wait(stays_s - 10.0);
        world.robot.settings.obstacles.clear();
        world.assert_finishes(12);
        assert_eq!(world.reasons().contains(&"reopened"), is_closed);
    }
}

#[test]
fn restarts_do_not_begin_the_wait_anew() {
    let mut world = in_row_b(Settings::default());
    world.put_obstacle(Point::new(3.9, 2.0, 0.0));
    for _ in 0..3 {
        world.wait(50.0);
        world.restart();
        world.send(grid_for(TWO_ROWS));
        world.send(Event::Budget(Cost(80.0)));
    }
    assert!(world.reasons().contains(&"way_blocked"));
}

#[test]
fn an_obstacle_that_never_leaves_is_tried_three_times_and_then_reported() {
    let mut world = in_row_b(Settings::default());
    world.put_obstacle(Point::new(3.9, 2.0, 0.0));
    world.assert_finishes(9);
    assert_eq!(world.reasons().iter().filter(|&&reason| reason == "way_blocked").count(), 3);
    assert!(says(&world, "finished with 3 stops left: 3 behind a blockage"));
    assert_eq!(world.reports[0].left.0[&Why::Blocked].reward, 30.0);

    world.robot.settings.obstacles.clear();
    world.restart();
    assert!(says(&world, "row B at 3."));
    world.call(Command::Reopen).unwrap();
    assert_eq!((says(&world, "row B"), world.mission.status().stops_served), (false, 9));
}

#[test]
fn grids_that_alternate_do_not_keep_the_robot_from_serving() {
    let far = |row: usize| {
        let mut rewards = [[0; 6]; 3];
        rewards[row][5] = 50;
        rewards
    };
    let mut world = World::started(Settings::default(), far(0), 1000.0);
    for second in 0..20 {
        world.send(grid_for(far(2 * (second % 2))));
        world.wait(1.0);
    }
    assert!(world.mission.status().stops_served >= 1 && world.legs.len() < 12);
}

#[test]
fn charging_outlasts_pause_resume_and_a_restart_and_ends_when_the_battery_tops_out() {
    let mut world = charging_after_one_row();
    world.call(Command::Pause).unwrap();
    world.call(Command::Resume).unwrap();
    world.restart();
    world.send(grid_for(TWO_ROWS));
    world.wait(5.0);
    assert_eq!(world.mission.mode().name(), "charging");
    while world.robot.charge < 0.94 {
        assert_eq!(world.mission.mode().name(), "charging");
        world.robot.charge = (world.robot.charge + 0.001).min(0.94);
        world.step();
    }
    world.assert_finishes(12);
}

#[test]
fn a_finished_robot_that_charges_replans_once_for_each_twentieth_of_a_charge() {
    let settings = Settings { drive: true, battery_range_m: 28.0, ..Settings::default() };
    let mut world = World::new(settings, Some(three_rows()));
    world.sends_battery = true;
    world.send(grid_for(TWO_ROWS));
    world.step();
    world.call(Command::Start).unwrap();
    world.until_state("finished");
    let before = world.reasons().len();
    while world.robot.charge < 0.99 {
        world.robot.charge += 0.001;
        world.step();
    }
    let plans = world.reasons().len() - before;
    assert!((1..=21).contains(&plans), "{plans}");
}

#[test]
fn a_dock_without_power_is_reported_and_the_robot_stays() {
    let mut world = charging_after_one_row();
    world.wait(500.0);
    assert!(world.mission.mode().name() == "charging" && says(&world, "not charging"));
}

#[test]
fn a_robot_that_loses_contact_with_its_charger_docks_again() {
    let mut world = charging_after_one_row();
    let legs = world.legs.len();
    for change in [0.001, -0.0005] {
        for _ in 0..100 {
            world.robot.charge += change;
            world.step();
        }
    }
    world.until(|world| world.legs.len() == legs + 2 && world.mission.mode().name() == "charging");
    let out = ends(&world.legs[legs])[1];
    assert!((out.coords.norm() - 1.0).abs() < 1e-6 && world.is_home());
    world.robot.settings.charge_time_s = 30.0;
    world.assert_finishes(12);
}

#[test]
fn after_ctrl_c_at_the_dock_it_stays_and_says_why() {
    let mut world = charging_after_one_row();
    world.robot.settings.charge_time_s = 30.0;
    world.send(Event::Incident(Incident::Shutdown));
    world.restart();
    world.send(grid_for(TWO_ROWS));
    let legs = world.legs.len();
    world.wait(300.0);
    assert!(world.legs.len() == legs && world.detail().starts_with("paused"));
    world.call(Command::Resume).unwrap();
    world.assert_finishes(12);
}

#[test]
fn a_slow_disk_holds_up_a_reply_but_not_the_robot() {
    let times = [0.0, 0.7].map(|write_time_s| {
        let mut world = World::ready(Settings::default(), TWO_ROWS, 80.0);
        world.write_time_s = write_time_s;
        let called = world.time;
        world.call(Command::Start).unwrap();
        assert!(world.time - called >= write_time_s - 1e-6 && world.disk.is_some());
        world.assert_finishes(12);
        world.time - called
    });
    assert!(times[1] < times[0] + 2.0, "{times:?}");
}

#[test]
fn a_pose_just_past_the_dock_does_not_send_the_robot_round_a_one_way_ring() {
    let field = field_from(
        "version: 2\ndock: [0, 0]\nstop_spacing: 1
rows: [{name: A, entrance: [0, 2], end: [6, 2], exit: [7, 2]}]
roads: [{name: ring, one_way: true, points: [[0, 0], [7, 0], [7, 4], [0, 4], [0, 0]]}]",
    );
    for past_m in [0.03, 0.3] {
        let mut world =
            World::new(Settings { drive: true, ..Settings::default() }, Some(field.clone()));
        world.send(grid_for(TWO_ROWS));
        world.send(Event::Budget(Cost(80.0)));
        world.step();
        world.call(Command::Start).unwrap();
        world.until(|world| world.mission.status().stops_served == 6 && world.goal.is_none());
        world.until(|world| world.robot.position.coords.norm() < 0.11);
        world.robot.position = Point::new(past_m, 0.0, 0.0);
        world.goal = None;
        let (legs, leg) = (world.legs.len(), world.legs.last().map(|leg| leg.id));
        world.step();
        world.send(Event::Incident(Incident::Goal { leg, news: GoalNews::Succeeded }));
        world.wait(3.0);
        assert!(world.legs[legs..].iter().all(|leg| leg.poses.len() < 10), "{past_m}");
    }
}
