//! A disk that is full.

use super::world::{World, grid_for};
use crate::event::Command;
use crate::history::leftovers::Why;
use crate::parameters::Settings;

const TWO_ROWS: [[i8; 6]; 3] = [[0; 6], [10; 6], [10; 6]];

/// The disk fills while the tool works at the second stop of row C.
fn with_a_full_disk() -> World {
    let settings = Settings { halt_at_stops: true, ..Settings::default() };
    let mut world = World::started(settings, TWO_ROWS, 80.0);
    world.tool_time_s = Some(1.0);
    world.until(|world| world.halts.len() == 8);
    world.set_disk_full(true);
    world
}

fn restart(world: &mut World) {
    world.kill_and_restart(grid_for(TWO_ROWS), 80.0);
}

#[test]
fn the_robot_goes_home_and_no_call_gets_a_false_yes() {
    let mut world = with_a_full_disk();
    world.assert_finishes(8);
    assert!(world.tools_replies[7].as_ref().unwrap_err().contains("no space"));
    assert_eq!((world.halts.len(), world.reports[0].left.0[&Why::NotSaved].reward), (8, 40.0));
    for command in [Command::Start, Command::Reset] {
        assert!(world.call(command).unwrap_err().contains("no space"));
    }
}

#[test]
fn it_turns_back_to_its_work_when_there_is_room_again() {
    for full_s in [3.0, 100.0] {
        let mut world = with_a_full_disk();
        world.wait(full_s);
        world.set_disk_full(false);
        world.assert_finishes(12);
        assert_eq!(world.halts.len(), 12);
    }
}

#[test]
fn after_a_kill_it_gets_home_and_works_no_stop_twice() {
    for driven_s in [2.0, 5.0, 20.0] {
        let mut world = with_a_full_disk();
        world.wait(driven_s);
        restart(&mut world);
        world.set_disk_full(false);
        world.assert_finishes(7);
        assert_eq!(
            (world.halts.len(), world.reports[0].left.0[&Why::Unconfirmed].reward),
            (8, 10.0)
        );
    }
}

#[test]
fn a_pause_outlasts_a_kill_all_the_same() {
    let mut world = with_a_full_disk();
    world.wait(2.0);
    assert!(world.call(Command::Pause).unwrap_err().starts_with("paused, but"));
    restart(&mut world);
    let legs = world.legs.len();
    world.wait(100.0);
    assert_eq!((world.mission.mode().name(), world.legs.len()), ("paused", legs));
    assert!(world.detail().contains("it is paused until"));
}
