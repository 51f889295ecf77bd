//! Halts, and tools that are late or dead.

use oasp_core::units::Cost;

use super::field_from;
use super::world::{World, grid_for, without_reserve};
use crate::event::{Command, Event};
use crate::history::leftovers::Why;
use crate::parameters::Settings;

const FOUR_STOPS: [[i8; 6]; 3] = [[0, 4, 0, 0, 0, 0], [0; 6], [1, 0, 2, 0, 3, 0]];

fn at_the_first_stop(work_timeout_s: f64) -> World {
    let settings = Settings { halt_at_stops: true, work_timeout_s, ..Settings::default() };
    let mut world = World::started(settings, FOUR_STOPS, 50.0);
    assert!(world.call(Command::Done).is_err());
    world.until_state("working");
    world
}

#[test]
fn the_robot_halts_at_each_stop_until_done_and_a_time_out_of_0_is_none() {
    let mut world = at_the_first_stop(0.0);
    world.wait(1000.0);
    assert_eq!((world.mission.mode().name(), world.mission.status().stops_served), ("working", 0));
    world.tool_time_s = Some(40.0);
    world.call(Command::Done).unwrap();
    world.assert_finishes(4);
    assert_eq!((world.halt_names().as_str(), world.interruptions.len()), ("A2 C1 C3 C5", 0));
}

#[test]
fn a_late_answer_belongs_to_its_own_task() {
    // The second one comes when the robot has given up, and is on its way home.
    for late_s in [40.0, 61.0] {
        let mut world = at_the_first_stop(30.0);
        let legs = world.legs.len();
        world.wait(59.0_f64.min(late_s));
        assert_eq!((world.legs.len(), &world.interruptions), (legs, &world.halts));
        world.wait((late_s - 59.0).max(0.0));
        world.tool_time_s = Some(1.0);
        assert!(world.call(Command::Done).unwrap().contains("does not count"));
        world.assert_finishes(3);
        assert_eq!(world.halt_names(), "A2 C1 C3 C5");
        assert_eq!(world.reports[0].left.0[&Why::Unconfirmed].reward, 4.0);
    }
}

#[test]
fn with_a_dead_tool_the_robot_goes_home_and_names_the_fault() {
    let mut world = at_the_first_stop(30.0);
    world.assert_finishes(0);
    assert_eq!((world.halts.len(), &world.interruptions), (1, &world.halts));
    assert!(world.detail().starts_with("the tool does not answer"));
    assert_eq!(world.reports[0].left.0[&Why::ToolSilent].reward, 6.0);

    world.tool_time_s = Some(1.0);
    world.call(Command::Start).unwrap();
    world.assert_finishes(4);
}

#[test]
fn go_home_cuts_a_halt_short_and_the_stop_is_not_served() {
    let mut world = at_the_first_stop(30.0);
    world.call(Command::GoHome).unwrap();
    assert_eq!(world.interruptions, world.halts);
    world.wait(4.5);
    assert_eq!(world.mission.mode().name(), "working");
    world.wait(1.0);
    assert_eq!(world.mission.mode().name(), "going_home");
    world.assert_finishes(0);
    assert!(world.detail().contains("1 where the work was interrupted"));
}

#[test]
fn no_halt_begins_while_an_answer_is_owed() {
    let mut world = at_the_first_stop(30.0);
    world.call(Command::GoHome).unwrap();
    world.assert_finishes(0);
    world.call(Command::Start).unwrap();
    world.wait(20.0);
    assert_eq!(world.halts.len(), 1);
    world.tool_time_s = Some(1.0);
    world.call(Command::Done).unwrap();
    world.assert_finishes(3);
}

#[test]
fn a_task_outlasts_a_kill_and_no_command_leaves_it_in_silence() {
    let mut world = at_the_first_stop(30.0);
    world.kill_and_restart(grid_for(FOUR_STOPS), 50.0);
    world.call(Command::Done).unwrap();
    world.until(|world| world.halts.len() == 2);
    assert_eq!((world.halt_names().as_str(), world.mission.status().stops_served), ("A2 C1", 1));

    world.call(Command::Pause).unwrap();
    world.call(Command::Reset).unwrap();
    assert_eq!(world.interruptions, world.halts[1..]);
}

#[test]
fn after_a_restart_done_answers_for_the_work_until_the_tool_is_told_to_stow() {
    for (wait_s, told, served) in [(0.0, 0, 1), (3.0, 1, 0)] {
        let mut world = at_the_first_stop(30.0);
        world.kill_and_restart(grid_for(FOUR_STOPS), 50.0);
        world.step();
        world.call(Command::GoHome).unwrap();
        world.wait(wait_s);
        world.call(Command::Done).unwrap();
        assert_eq!(
            (world.interruptions.len(), world.mission.status().stops_served),
            (told, served)
        );
    }
}

#[test]
fn a_stop_that_the_tool_may_have_served_is_left_out_until_reset() {
    let mut world = at_the_first_stop(30.0);
    world.wait(40.0);
    world.tool_time_s = Some(1.0);
    world.call(Command::Done).unwrap();
    world.assert_finishes(3);
    let refusal = world.call(Command::Start).unwrap_err();
    assert!(refusal.contains("unconfirmed (1) are left out until reset"), "{refusal}");

    world.call(Command::Reset).unwrap();
    world.send(Event::Budget(Cost(50.0)));
    world.call(Command::Start).unwrap();
    world.assert_finishes(4);
}

#[test]
fn only_a_robot_that_halts_for_its_tool_drives_past_stops() {
    let field =
        "version: 3\ndock: [0, 0]\nstop_spacing: 1\nenergy: {drive_wh_per_m: 1, work_wh: 10}
rows: [{name: A, entrance: [0, 0], end: [6, 0]}]";
    // 12 Wh lead to the last stop and back, and leave enough for one task. Two near ones take 24.
    for (halt_at_stops, reward) in [(true, 9.0), (false, 2.0)] {
        let settings = Settings { drive: true, halt_at_stops, ..without_reserve() };
        let mut world = World::new(settings, Some(field_from(field)));
        world.send(grid_for([[1, 1, 1, 1, 1, 9], [0; 6], [0; 6]]));
        world.send(Event::Budget(Cost(25.0)));
        world.step();
        assert_eq!(world.plan().plan.tour.reward, reward);
    }
}
