//! The state file.

use oasp_core::units::Cost;

use super::world::{World, attended, grid_for};
use crate::event::{Command, Event, Incident};
use crate::formats::mission_events;
use crate::notices::Level;
use crate::parameters::Settings;

const REWARDS: [[i8; 6]; 3] = [[0; 6], [10; 6], [10; 6]];

/// As version 1 wrote it. Every later release must open it.
const VERSION_1: &str = include_str!("../../../tests/formats/mission-v1.json");

fn restart(world: &mut World, budget: f64) {
    world.restart();
    world.send(Event::Budget(Cost(budget)));
    world.send(grid_for(REWARDS));
    world.step();
}

#[test]
fn after_a_kill_the_goal_is_cancelled_and_resume_repeats_only_the_stop_in_hand() {
    let settings = Settings { halt_at_stops: true, ..attended() };
    let mut world = World::started(settings, REWARDS, 50.0);
    world.tool_time_s = Some(1.0);
    world.until(|world| world.halts.len() == 3);
    world.kill();
    world.wait(2.0);
    restart(&mut world, 50.0);
    world.call(Command::Resume).unwrap();
    world.until(|world| world.mission.mode().name() == "driving" && world.halts.len() == 7);
    world.wait(1.0);
    world.kill();
    world.wait(1.0);
    assert!(world.goal.is_some());
    restart(&mut world, 50.0);
    world.wait(10.0);
    assert_eq!((world.goal.is_some(), world.mission.mode().name()), (false, "paused"));
    world.call(Command::Resume).unwrap();
    world.until_state("finished");
    assert_eq!(world.halt_names(), "B1 B2 B3 B3 B4 B5 B6 C1 C2 C3 C4 C5 C6");
    assert_eq!(world.mission.status().reward_collected, 120.0);
}

#[test]
fn a_latched_budget_is_not_taken_as_fresh_after_a_restart() {
    let mut world = World::started(attended(), REWARDS, 30.0);
    world.until_at(3.5, 2.0);
    world.kill();
    world.wait(1.0);
    restart(&mut world, 30.0);
    assert!(
        (world.mission.status().budget.unwrap().0 - 23.5).abs() < 0.05,
        "{:?}",
        world.mission.status()
    );
}

#[test]
fn a_file_that_cannot_be_used_is_reported_and_kept_until_a_reset() {
    for (content, cause) in [
        (VERSION_1[..60].to_owned(), "damaged"),
        (String::new(), "damaged"),
        (VERSION_1.replace("\"version\":1", "\"version\":4"), "version 4"),
        (VERSION_1.replace("\"field\":\"", "\"field\":\"0"), "another field"),
        (VERSION_1.replace("[[1,3]]", "[[1,7]]"), "stops that the field does not have"),
        (VERSION_1.replace("{\"row\":1}", "{\"row\":3}"), "stops that the field does not have"),
    ] {
        let mut world = World::ready(attended(), REWARDS, 50.0);
        world.disk = Some(content.clone().into_bytes());
        restart(&mut world, 50.0);
        assert!(world.said(Level::Error, cause), "{cause}: {:?}", world.log);
        assert_eq!(world.mission.status().budget, Some(Cost(50.0)), "nothing of the file counts");
        assert!(world.call(Command::Start).unwrap_err().contains("call reset"));
        assert_eq!(world.disk.as_deref(), Some(content.as_bytes()));
        world.call(Command::Reset).unwrap();
        assert_eq!(world.files_set_aside, [content.as_bytes()]);
        world.call(Command::Start).unwrap();
    }
}

#[test]
fn a_state_file_of_version_1_opens_whole() {
    let mut world = World::ready(attended(), REWARDS, 50.0);
    world.disk = Some(VERSION_1.into());
    world.sends_pose = false;
    restart(&mut world, 50.0);
    let status = world.mission.status();
    assert_eq!(
        (status.mode.name(), status.row.as_str(), status.stops_served, status.reward_collected),
        ("paused", "B", 3, 30.0)
    );
    // 0.15 of a charge went for a modelled 0.12, on top of the prior's 0.03.
    assert!(
        (status.drain_factor - 1.2).abs() < 1e-9
            && (status.budget.unwrap().0 - (50.0 / 1.2 - 5.5)).abs() < 1e-9
    );
    assert_eq!(world.depths(), [0, 6, 2]);
}

#[test]
fn recorded_events_of_version_1_still_read() {
    let events: Vec<_> = include_str!("../../../tests/formats/events-v1.jsonl")
        .lines()
        .map(|line| mission_events::parse(line).unwrap().incident)
        .collect();
    assert_eq!((events.len(), &events[0]), (7, &Incident::Command(Command::GoHome)));
    assert!(
        mission_events::parse(r#"{"version":4,"time":0,"event":"shutdown"}"#)
            .unwrap_err()
            .to_string()
            .contains("version 4")
    );
}
