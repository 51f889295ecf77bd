//! Docking and undocking through Nav2's docking server.

use oasp_core::network::Point;

use super::world::World;
use crate::effect::Berthing::{Dock, Undock};
use crate::event::{Command, Event, GoalNews, Incident};
use crate::notices::Level;
use crate::parameters::Settings;

const ONE_STOP: [[i8; 6]; 3] = [[0, 9, 0, 0, 0, 0], [0; 6], [0; 6]];
/// Further from the network than `max_offset_m`.
const CHARGER: Point = Point::new(-0.7, -0.7, 0.0);

fn ready() -> World {
    World::ready(Settings { dock_id: "home".to_owned(), ..Settings::default() }, ONE_STOP, 100.0)
}

fn answer(world: &mut World, news: GoalNews) {
    world.send(Event::Incident(Incident::Berthing(news)));
}

fn at_the_staging_pose() -> World {
    let mut world = ready();
    world.call(Command::Start).unwrap();
    world.until(|world| !world.berthings.is_empty());
    assert!(world.is_home() && world.berthings == [Some(Dock)]);
    world
}

#[test]
fn a_robot_on_its_charger_undocks_first_and_docks_last() {
    let mut world = ready();
    world.robot.position = CHARGER;
    world.step();
    world.call(Command::Start).unwrap();
    world.wait(3.0);
    assert!(world.legs.is_empty() && world.berthings == [Some(Undock)]);

    world.robot.position = Point::origin();
    world.step();
    answer(&mut world, GoalNews::Succeeded);
    world.until(|world| world.berthings.len() == 2);
    world.robot.position = CHARGER;
    world.wait(3.0);
    assert_eq!((world.mission.mode().name(), world.berthings[1]), ("going_home", Some(Dock)));
    answer(&mut world, GoalNews::Succeeded);
    assert_eq!((world.mission.mode().name(), world.mission.status().stops_served), ("finished", 1));
}

#[test]
fn docking_is_tried_again_and_then_fails_with_its_cause() {
    let mut world = at_the_staging_pose();
    for tries in 1..=3 {
        world.until(|world| world.berthings.len() == tries);
        answer(&mut world, GoalNews::Aborted(904));
    }
    assert_eq!(world.mission.mode().name(), "stopped");
    assert!(world.said(Level::Error, "docking failed: the dock was not detected"));

    world.call(Command::Resume).unwrap();
    world.until(|world| world.berthings.len() == 4);
    answer(&mut world, GoalNews::Succeeded);
    assert_eq!(world.mission.mode().name(), "finished");
}

#[test]
fn an_unknown_dock_is_not_tried_again() {
    let mut world = at_the_staging_pose();
    answer(&mut world, GoalNews::Aborted(901));
    assert!(world.mission.mode().name() == "stopped" && world.said(Level::Error, "check dock_id"));
}

#[test]
fn a_pause_and_a_silent_server_both_cancel_the_docking() {
    let mut world = at_the_staging_pose();
    world.call(Command::Pause).unwrap();
    assert_eq!(world.berthings, [Some(Dock), None]);
    world.call(Command::Resume).unwrap();
    world.wait(310.0);
    assert_eq!(world.berthings[2..], [Some(Dock), None, Some(Dock)]);
}

#[test]
fn a_robot_that_has_booted_on_its_charger_docks_before_it_undocks() {
    for code in [0, 902] {
        let mut world = ready();
        world.robot.position = CHARGER;
        world.step();
        world.call(Command::Start).unwrap();
        for (count, news) in [(1, GoalNews::Aborted(code)), (2, GoalNews::Succeeded)] {
            world.until(|world| world.berthings.len() == count);
            answer(&mut world, news);
        }
        world.wait(3.0);
        assert_eq!(world.berthings, [Some(Undock), Some(Dock), Some(Undock)]);
    }
}
