//! The action `run_mission`, and the shift that it may give.

use oasp_core::units::Seconds;

use super::work::{ALL, halting, world_with};
use super::world::{World, grid_for};
use crate::error_code::ErrorCode;
use crate::event::{Call, Command};
use crate::history::leftovers::Why;
use crate::parameters::Settings;

fn run(world: &mut World, shift_s: f64) -> Result<String, String> {
    world.ask(Call::RunMission { fresh: false, shift: Seconds(shift_s) })
}

/// With the time at which it must be home.
fn on_shift(shift_s: f64, tool_time_s: f64) -> (World, f64) {
    let mut world = world_with("", Settings { work_timeout_s: 0.0, ..halting() }).ready_for(ALL);
    world.tool_time_s = Some(tool_time_s);
    let end = world.time + shift_s;
    run(&mut world, shift_s).unwrap();
    (world, end)
}

#[test]
fn a_robot_learns_its_real_times_and_is_home_by_the_end_of_its_shift() {
    // The field file says that work takes no time, and that the robot drives at 1 m/s.
    for (speed_m_per_s, tool_time_s, least_served) in [(1.0, 10.0, 7), (0.4, 3.0, 7), (0.2, 0.5, 5)]
    {
        let (mut world, end) = on_shift(120.0, tool_time_s);
        world.tuning.speed_m_per_s = speed_m_per_s;
        world.until_state("finished");
        let (summary, served) = (&world.reports[0], world.mission.status().stops_served);
        assert!(
            world.time <= end && world.is_home(),
            "{} s late at {speed_m_per_s}",
            world.time - end
        );
        assert!(served >= least_served && summary.code == ErrorCode::None, "{served}");
        assert_eq!(summary.left.0[&Why::ShiftOver].count(), 18 - served);
    }
}

#[test]
fn work_that_would_make_the_robot_late_is_cut_short() {
    let (mut world, end) = on_shift(400.0, 1000.0);
    world.until_state("finished");
    assert!(world.time <= end && world.interruptions.len() == 1, "{} s late", world.time - end);
}

#[test]
fn neither_a_pause_a_restart_nor_a_second_goal_makes_the_shift_longer() {
    let (mut world, end) = on_shift(150.0, 5.0);
    world.wait(20.0);
    world.call(Command::Pause).unwrap();
    world.wait(20.0);
    world.kill();
    world.wait(40.0);
    world.kill_and_restart(grid_for(ALL), 500.0);
    world.step();
    assert_eq!(run(&mut world, 150.0).unwrap(), "resumed");
    let left = world.mission.status().shift_left.unwrap();
    assert!((world.time + left.0 - end).abs() < 0.3, "{left}");
    assert!(run(&mut world, 0.0).unwrap().contains("under way"));
    world.until_state("finished");
    assert!(world.time <= end && world.mission.status().shift_left.is_none());
}

#[test]
fn a_shift_that_is_too_short_is_refused_and_binds_no_later_mission() {
    let mut world = world_with("", halting()).ready_for(ALL);
    world.tool_time_s = Some(0.1);
    assert!(run(&mut world, 3.0).unwrap_err().contains("longer shift"));
    world.call(Command::Start).unwrap();
    world.assert_finishes(18);
}
