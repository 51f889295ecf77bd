//! Each fault, and the safe reaction of a robot that waits for a person.

use oasp_core::network::Point;
use oasp_core::units::Cost;

use super::world::{Server, World, attended, grid_for, three_rows};
use crate::event::{Command, Event, GoalNews, Incident, Transform};
use crate::formats::mission_state;
use crate::notices::Level;
use crate::parameters::Settings;

fn started() -> World {
    World::started(attended(), [[0; 6], [10; 6], [10; 6]], 50.0)
}

fn in_row_b() -> World {
    let mut world = started();
    world.until_at(2.5, 2.0);
    world
}

#[track_caller]
fn assert_stopped(world: &mut World, cause: &str) {
    world.until_state("stopped");
    let (position, legs) = (world.robot.position, world.legs.len());
    world.wait(60.0);
    assert!(world.said(Level::Error, cause), "{:?}", world.log);
    assert_eq!(
        (world.robot.position, world.legs.len(), world.mission.mode().name()),
        (position, legs, "stopped")
    );
    let saved = mission_state::parse(world.disk.as_ref().unwrap()).unwrap();
    assert!(saved.snapshot.situation.closures.pieces().is_empty());
}

#[test]
fn a_blocked_row_is_closed_from_there_on_after_the_retries() {
    let mut world = started();
    world.put_obstacle(Point::new(3.9, 2.0, 0.0));
    world.until_state("finished");
    assert_eq!(
        world.leg_ends()[1..6],
        [[6.0, 2.0], [6.0, 2.0], [6.0, 2.0], [0.0, 2.0], [0.0, 4.0]]
    );
    assert!(world.said(Level::Warn, "row B is blocked, and closed from 3."));
    assert_eq!(world.mission.status().stops_served, 9);
}

#[test]
fn a_blocked_headland_cuts_off_the_rows_beyond_it() {
    let mut world = started();
    world.put_obstacle(Point::new(0.0, 3.2, 0.0));
    world.until_state("finished");
    assert!(
        world.said(Level::Warn, "the road through the entrances is blocked") && world.is_home()
    );
    assert_eq!(world.mission.status().stops_served, 6);
}

#[test]
fn a_blocked_way_home_stops_the_robot_until_it_is_cleared() {
    for obstacle in [Point::new(1.0, 2.0, 0.0), Point::new(0.0, 1.0, 0.0)] {
        let mut world = in_row_b();
        world.put_obstacle(obstacle);
        assert_stopped(&mut world, "the way home is blocked");
        world.robot.settings.obstacles.clear();
        world.call(Command::Resume).unwrap();
        world.until_state("finished");
        assert!(world.is_home());
    }
}

#[test]
fn a_pose_that_jumps_into_the_next_row_stops_the_robot_and_does_not_change_its_row() {
    let mut world = in_row_b();
    world.robot.position.y += 2.0;
    assert_stopped(&mut world, "jumped");
    assert_eq!(world.mission.status().row, "B");
    assert!(world.call(Command::Resume).unwrap_err().contains("from row B"));
    assert!(world.call(Command::GoHome).is_err());
    world.robot.position.y -= 2.0;
    world.step();
    world.call(Command::Resume).unwrap();
    world.until_state("finished");
}

#[test]
fn a_jump_along_the_row_stops_the_robot_too() {
    let mut world = in_row_b();
    world.robot.position.x += 0.7;
    assert_stopped(&mut world, "jumped");
}

#[test]
fn a_robot_that_drifts_aside_is_stopped() {
    let mut world = in_row_b();
    while world.mission.mode().name() == "driving" {
        world.robot.position.y += 0.15;
        world.step();
    }
    assert!(world.robot.position.y < 2.7);
    assert_stopped(&mut world, "strayed");
}

#[test]
fn a_stale_pose_stops_the_robot_within_its_time_out() {
    let mut world = in_row_b();
    world.sends_pose = false;
    assert_stopped(&mut world, "stale");
    assert!(world.robot.position.x < 3.2);
}

#[test]
fn a_pose_with_a_frozen_or_late_stamp_is_stale_however_often_it_comes() {
    for stamp in [|_| 100.0, |time| time - 5.0] as [fn(f64) -> f64; 2] {
        let mut world = in_row_b();
        world.sends_pose = false;
        for _ in 0..10 {
            let link = Transform {
                stamp: stamp(world.time),
                parent: "map".into(),
                child: "base_link".into(),
                translation: world.robot.position.into(),
                rotation: [0.0, 0.0, 0.0, 1.0],
            };
            world.send(Event::Transforms { transforms: vec![link], is_static: false });
            world.step();
        }
        assert!(world.said(Level::Error, "stale"));
    }
}

#[test]
fn a_silent_battery_sends_the_robot_home() {
    let mut world = World::new(
        Settings { drive: true, battery_range_m: 200.0, battery_timeout_s: 10.0, ..attended() },
        Some(three_rows()),
    );
    world.sends_battery = true;
    world.send(grid_for([[10; 6]; 3]));
    world.step();
    world.call(Command::Start).unwrap();
    world.sends_battery = false;
    world.until_state("finished");
    assert!(world.reasons().contains(&"battery_silent") && world.is_home());
    assert_eq!(world.mission.status().stops_served, 6);
    assert!(world.call(Command::Start).unwrap_err().contains("silent"));
}

#[test]
fn a_server_at_fault_stops_the_robot_and_closes_no_row() {
    for (server, cause, goals) in [
        (Server::Always(GoalNews::NotSent), "no FollowPath server", 10..13),
        (Server::Always(GoalNews::Rejected), "rejects goals", 10..13),
        (
            Server::Always(GoalNews::Succeeded),
            "reported success 6 m from the end of the path",
            3..4,
        ),
        (Server::Always(GoalNews::Aborted(101)), "controller_id", 1..2),
        (Server::Always(GoalNews::Aborted(102)), "error code 102", 3..4),
        (Server::Always(GoalNews::Canceled), "someone else cancelled", 1..2),
        (Server::Always(GoalNews::Lost), "died", 1..2),
        (Server::Mute, "does not answer", 1..2),
        (Server::Hung, "does not confirm the cancel", 1..2),
    ] {
        let mut world = started();
        world.server = server;
        assert_stopped(&mut world, cause);
        assert!(goals.contains(&(world.legs.len() - 1)), "{cause}: {} goals", world.legs.len());
        world.server = Server::Good;
        world.call(Command::Resume).unwrap();
        world.until_state("finished");
        assert_eq!(world.mission.status().stops_served, 12);
    }
}

#[test]
fn a_server_that_comes_within_the_time_out_is_waited_for() {
    let mut world = started();
    world.server = Server::Always(GoalNews::Rejected);
    world.wait(8.0);
    assert!(world.said(Level::Warn, "activate controller_server"));
    world.server = Server::Good;
    world.until_state("finished");
}

#[test]
fn a_leg_without_progress_fails_even_if_the_server_never_gives_up() {
    let mut world = World::started(
        Settings { stall_timeout_s: 1.0, ..attended() },
        [[10; 6], [0; 6], [0; 6]],
        50.0,
    );
    world.put_obstacle(Point::new(2.9, 0.0, 0.0));
    world.until_state("finished");
    assert!(world.said(Level::Warn, "m along it (the robot makes no progress)"));
}

#[test]
fn shutdown_cancels_the_goal() {
    let mut world = in_row_b();
    world.send(Event::Incident(Incident::Shutdown));
    world.wait(5.0);
    assert!(
        world.goal.is_none()
            && world.mission.leg_under_way().is_none()
            && world.robot.position.x < 2.6
    );
}

#[test]
fn a_grid_of_another_shape_is_refused_while_it_is_the_field_being_driven() {
    let mut world = World::new(Settings { drive: true, ..attended() }, None);
    world.robot.position = Point::new(1.0, 0.0, 0.0);
    world.send(grid_for([[10; 6]; 3]));
    world.send(Event::Budget(Cost(50.0)));
    world.step();
    world.call(Command::Start).unwrap();
    let Event::Grid(mut moved) = grid_for([[10; 6]; 3]) else { unreachable!() };
    moved.origin[1] += 0.5;
    world.send(Event::Grid(moved));
    assert!(world.said(Level::Error, "differs from the grid that the mission is driven on"));
    world.until_state("finished");
    assert_eq!(world.mission.status().stops_served, 15);
}
