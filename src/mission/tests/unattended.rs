//! What a robot gets over by itself, and what it says meanwhile.

use super::world::{Server, World, grid_for, three_rows};
use crate::mission::event::{Command, Event, GoalNews, Incident};
use crate::mission::leftovers::Why;
use crate::mission::notices::Level;
use crate::network::Point;
use crate::parameters::Settings;
use crate::plan::tests::field_from;
use crate::units::Cost;

const TWO_ROWS: [[i8; 6]; 3] = [[0; 6], [10; 6], [10; 6]];

fn patient() -> Settings {
    Settings {
        resume_within_s: 60.0,
        blocked_wait_s: 30.0,
        reopen_after_s: 60.0,
        ..Settings::default()
    }
}

fn in_row_b(settings: Settings) -> World {
    let mut world = World::started(settings, TWO_ROWS, 80.0);
    world.until_at(2.5, 2.0);
    world
}

/// A charge pays for one row at a time.
fn charging_after_one_row() -> World {
    let settings =
        Settings { drive: true, battery_range_m: 28.0, resume_charge: 0.95, ..patient() };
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

#[track_caller]
fn assert_serves(world: &mut World, stops: usize) {
    world.until_state("finished");
    assert!(world.is_home());
    assert_eq!(world.mission.status().stops_served, stops);
}

#[test]
fn a_gap_in_tf_is_got_over_only_within_resume_within_s() {
    for (gap_s, goes_on) in [(1.5, true), (50.0, true), (70.0, false)] {
        let mut world = in_row_b(patient());
        world.sends_pose = false;
        world.wait(gap_s);
        world.sends_pose = true;
        world.wait(5.0);
        assert_eq!(world.mission.state() != "stopped", goes_on);
        assert_eq!(says(&world, "the pose is good again"), !goes_on);
    }
}

#[test]
fn a_pause_ends_a_stopped_robots_right_to_go_on() {
    let mut world = in_row_b(patient());
    world.sends_pose = false;
    world.until_state("stopped");
    world.call(Command::Pause).unwrap();
    world.sends_pose = true;
    world.wait(30.0);
    assert_eq!(world.mission.state(), "stopped");
}

#[test]
fn a_pose_in_another_row_is_never_gone_on_from_without_relocate() {
    let mut world = in_row_b(patient());
    world.robot.position.y += 2.0;
    world.wait(100.0);
    assert_eq!(world.mission.state(), "stopped");
    assert!(world.call(Command::Resume).unwrap_err().contains("relocate"));
    assert!(world.call(Command::Relocate).unwrap().contains("along row C"));
    assert_eq!(world.mission.state(), "paused");
    world.call(Command::Resume).unwrap();
    world.until_state("finished");
    assert_eq!(world.leg_ends()[2..], [[0.0, 4.0], [0.0, 0.0]]);
}

#[test]
fn a_controller_that_comes_back_is_used_again_but_a_set_up_fault_needs_a_person() {
    for (news, goes_on) in [(GoalNews::Lost, true), (GoalNews::Aborted(101), false)] {
        let mut world = World::started(patient(), TWO_ROWS, 80.0);
        world.server = Server::Always(news);
        world.until_state("stopped");
        world.server = Server::Good;
        world.wait(100.0);
        assert_eq!(world.mission.state(), if goes_on { "finished" } else { "stopped" });
    }
}

#[test]
fn a_person_is_outwaited_and_one_who_stays_longer_is_come_back_to() {
    for (stays_s, is_closed) in [(25.0, false), (70.0, true)] {
        let mut world = in_row_b(patient());
        world.put_obstacle(Point::new(3.9, 2.0, 0.0));
        world.wait(10.0);
        assert!(says(&world, "waiting for the way to clear, 3.5 m along row B"));
        world.wait(stays_s - 10.0);
        world.robot.settings.obstacles.clear();
        assert_serves(&mut world, 12);
        assert_eq!(world.reasons().contains(&"reopened"), is_closed);
    }
}

#[test]
fn restarts_do_not_begin_the_wait_anew() {
    let mut world = in_row_b(patient());
    world.put_obstacle(Point::new(3.9, 2.0, 0.0));
    for _ in 0..3 {
        world.wait(20.0);
        world.restart();
        world.send(grid_for(TWO_ROWS));
        world.send(Event::Budget(Cost(80.0)));
    }
    assert!(world.reasons().contains(&"way_blocked"));
}

#[test]
fn an_obstacle_that_never_leaves_is_tried_three_times_and_then_reported() {
    let mut world = in_row_b(patient());
    world.put_obstacle(Point::new(3.9, 2.0, 0.0));
    assert_serves(&mut world, 9);
    assert_eq!(world.reasons().iter().filter(|&&reason| reason == "way_blocked").count(), 3);
    assert!(says(&world, "finished with 3 stops left: 3 behind a blockage"));
    assert_eq!(world.reports[0].left.0[&Why::Blocked].reward, 30.0);

    world.robot.settings.obstacles.clear();
    world.restart();
    assert!(says(&world, "row B from stop 4"));
    world.call(Command::Reopen).unwrap();
    assert_eq!((says(&world, "row B"), world.mission.status().stops_served), (false, 9));
}

#[test]
fn go_home_cuts_a_halt_short_and_the_stop_is_not_served() {
    let mut world = World::started(Settings { halt_at_stops: true, ..patient() }, TWO_ROWS, 80.0);
    world.until(|world| !world.halts.is_empty());
    world.call(Command::GoHome).unwrap();
    assert_eq!(world.interruptions, world.halts);
    world.wait(4.5);
    assert_eq!(world.mission.state(), "working");
    world.wait(1.0);
    assert_eq!(world.mission.state(), "going_home");
    assert_serves(&mut world, 0);
    assert!(says(&world, "1 cut short"));
}

#[test]
fn grids_that_alternate_do_not_keep_the_robot_from_serving() {
    let far = |row: usize| {
        let mut rewards = [[0; 6]; 3];
        rewards[row][5] = 50;
        rewards
    };
    let mut world = World::started(patient(), far(0), 1000.0);
    for second in 0..20 {
        world.send(grid_for(far(2 * (second % 2))));
        world.wait(1.0);
    }
    assert!(world.mission.status().stops_served >= 1 && world.legs.len() < 12);
}

#[test]
fn a_repeated_budget_gets_a_warning_unless_it_is_one_for_the_trip() {
    for (budget_per_trip, stops) in [(false, 12), (true, 6)] {
        let mut world = World::started(patient(), TWO_ROWS, 17.0);
        while world.mission.state() != "finished" {
            world.wait(1.0);
            world.send(Event::Budget(Cost(17.0)));
        }
        assert_eq!(world.said(Level::Warn, "budget_per_trip"), !budget_per_trip);
        assert_eq!(world.mission.status().stops_served, stops);
    }
}

#[test]
fn charging_outlasts_pause_resume_and_a_restart_and_ends_when_the_battery_tops_out() {
    let mut world = charging_after_one_row();
    world.call(Command::Pause).unwrap();
    world.call(Command::Resume).unwrap();
    world.restart();
    world.send(grid_for(TWO_ROWS));
    world.wait(5.0);
    assert_eq!(world.mission.state(), "charging");
    while world.robot.charge < 0.94 {
        assert_eq!(world.mission.state(), "charging");
        world.robot.charge = (world.robot.charge + 0.001).min(0.94);
        world.step();
    }
    assert_serves(&mut world, 12);
}

#[test]
fn a_dock_without_power_is_reported_and_the_robot_stays() {
    let mut world = charging_after_one_row();
    world.wait(500.0);
    assert!(world.mission.state() == "charging" && says(&world, "not charging"));
}

#[test]
fn a_slow_disk_holds_up_a_reply_but_not_the_robot() {
    let times = [0.0, 0.7].map(|write_time_s| {
        let mut world = World::ready(patient(), TWO_ROWS, 80.0);
        world.write_time_s = write_time_s;
        let called = world.time;
        world.call(Command::Start).unwrap();
        assert!(world.time - called >= write_time_s - 1e-6 && world.disk.is_some());
        assert_serves(&mut world, 12);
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
        let mut world = World::new(Settings { drive: true, ..patient() }, Some(field.clone()));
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
