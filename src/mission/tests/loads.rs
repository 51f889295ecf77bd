//! Tanks, carts and their stations.

use nalgebra::Point2;
use oasp_core::units::Cost;

use super::work::{ALL, DONE, FAILED, halting, order, world_with};
use super::world::{World, ends, grid_for, without_reserve};
use crate::error_code::ErrorCode;
use crate::event::{Command, Event};
use crate::parameters::Settings;
use crate::status::Activity;
use crate::work::assignment::Halt;

const TANK: &str =
    "load: {capacity: 12, per_task: 2}\nstations: [{name: tap, at: [0, 3], service_s: 5}]";
const CART: &str =
    "load: {capacity: 12, per_task: 2, kind: cart}\nstations: [{name: bin, at: [0, 3]}]";

/// What each trip has taken, where each task takes `amount`.
fn trips(world: &World, amount: f64) -> Vec<f64> {
    let trips = world.halts.split(|halt| !halt.station.is_empty());
    trips.map(|tasks| tasks.len() as f64 * amount).collect()
}

fn using(amount: f64) -> impl Fn(&Halt) -> (u8, Option<f64>) {
    move |halt| (DONE, halt.station.is_empty().then_some(amount))
}

#[test]
fn a_tank_is_refilled_at_its_station_as_often_as_it_must_be() {
    let mut world = world_with(TANK, halting()).started_for(ALL);
    while let Some(halt) = world.next_halt() {
        let (status, is_refill) = (world.mission.status(), halt.station == "tap");
        assert!((halt.point - world.robot.position).norm() < 0.01);
        assert_eq!(
            status.activity,
            if is_refill { Activity::Refilling } else { Activity::Working }
        );
        assert_eq!(halt.load, if is_refill { 12.0 - status.load.unwrap() } else { 2.0 });
        world.call(Command::Done).unwrap();
    }
    assert_eq!(trips(&world, 2.0), [12.0; 3]);
    world.assert_finishes(18);
}

#[test]
fn a_tool_that_leaves_the_amount_at_its_default_of_0_does_not_run_dry() {
    let mut world = world_with(TANK, halting()).started_for(ALL);
    world.work(|_| (DONE, Some(0.0)));
    assert_eq!(trips(&world, 2.0), [12.0; 3]);
    world.assert_finishes(18);
}

#[test]
fn without_a_shift_the_plans_do_not_depend_on_measured_times() {
    let inputs = |tool_time_s| {
        let mut world = world_with(TANK, halting()).started_for(ALL);
        while let Some(halt) = world.next_halt() {
            world.wait(tool_time_s);
            world.report(halt.id, DONE, using(3.5)(&halt).1).unwrap();
        }
        let corrections = world.plans.iter().map(|it| it.inputs.corrections).collect::<Vec<_>>();
        (world.visits(), corrections)
    };
    assert_eq!(inputs(0.5), inputs(2.0));
}

#[test]
fn a_cart_comes_home_empty() {
    let mut world = world_with(CART, halting()).started_for([[1; 6], [1, 0, 0, 0, 0, 0], [0; 6]]);
    world.work(|_| (DONE, None));
    assert_eq!((trips(&world, 2.0).len(), &*world.halts.last().unwrap().station), (3, "bin"));
    assert_eq!(world.mission.status().load, Some(0.0));
    world.assert_finishes(7);
}

#[test]
fn tasks_that_take_more_or_less_than_planned_change_the_refills() {
    for (amount, refills) in [(3.5, 5..=6), (0.4, 0..=0)] {
        let mut world = world_with(TANK, halting()).started_for(ALL);
        world.work(using(amount));
        let trips = trips(&world, amount);
        assert!(
            trips.iter().all(|&it| it <= 12.0) && refills.contains(&(trips.len() - 1)),
            "{trips:?}"
        );
        world.assert_finishes(18);
    }
}

#[test]
fn an_amount_that_the_field_does_not_give_is_learnt() {
    let mut world = world_with(&CART.replace("per_task: 2,", ""), halting()).started_for(ALL);
    world.work(using(2.0));
    let trips = trips(&world, 2.0);
    assert!(trips.iter().all(|&it| it <= 12.0) && trips.ends_with(&[0.0]), "{trips:?}");
    world.assert_finishes(18);
}

#[test]
fn load_level_beats_the_count() {
    let mut world = world_with(TANK, halting());
    world.send(Event::LoadLevel(4.0));
    let mut world = world.started_for([[0; 6], [1; 6], [0; 6]]);
    assert_eq!(world.mission.status().load, Some(4.0));
    world.work(|_| (DONE, None));
    let trips = trips(&world, 2.0);
    assert!(trips.len() == 2 && trips[0] <= 4.0, "{trips:?}");

    for bad in [f64::NAN, -3.0, 100.0] {
        let before = world.mission.status().load;
        world.send(Event::LoadLevel(bad));
        assert!(
            world.detail().contains("refused load_level") && world.mission.status().load == before
        );
    }
}

#[test]
fn the_count_and_a_refill_in_hand_outlast_a_kill() {
    let mut world = world_with(TANK, halting()).started_for(ALL);
    while world.next_halt().unwrap().station.is_empty() {
        world.call(Command::Done).unwrap();
    }
    let refill = world.halts.pop().unwrap();
    world.kill_and_restart(grid_for(ALL), 500.0);
    assert_eq!(world.mission.status().load, Some(0.0));
    world.until(|world| world.halts.last() == Some(&refill));
    world.work(|_| (DONE, None));
    assert_eq!(trips(&world, 2.0), [12.0; 3]);
}

#[test]
fn a_station_that_fails_twice_is_given_up_for_another() {
    let two = TANK.replace("}]", "}, {name: far, at: [0, 0], service_s: 60}]");
    let mut world = world_with(&two, halting()).started_for(ALL);
    world.work(|halt| (if halt.station == "tap" { FAILED } else { DONE }, None));
    let at = |name| world.halts.iter().filter(|halt| halt.station == name).count();
    assert!(at("tap") <= 2 && at("far") == 2, "{}", world.visits());
    world.assert_finishes(18);

    let mut world = world_with(TANK, halting()).started_for(ALL);
    world.work(|halt| (if halt.station == "tap" { FAILED } else { DONE }, None));
    assert_eq!(
        (trips(&world, 2.0).iter().sum(), world.reports[0].code),
        (12.0, ErrorCode::StationFailed)
    );
}

#[test]
fn a_level_that_no_refill_raises_does_not_hold_the_robot_at_the_station() {
    let mut world = world_with(TANK, halting());
    world.send(Event::LoadLevel(0.0));
    let mut world = world.started_for(ALL);
    while world.next_halt().is_some() {
        world.call(Command::Done).unwrap();
        world.send(Event::LoadLevel(0.0));
    }
    assert!(
        world.halts.len() <= 3
            && world.is_home()
            && world.reports[0].code == ErrorCode::StationFailed
    );
}

#[test]
fn a_station_whose_refills_run_out_of_time_is_given_up() {
    let mut world = world_with(TANK, halting()).started_for(ALL);
    while let Some(halt) = world.next_halt() {
        let told = world.interruptions.len();
        world.until(|world| halt.station.is_empty() || world.interruptions.len() > told);
        world.call(Command::Done).unwrap();
        assert!(world.interruptions.len() <= 2);
    }
    assert_eq!((world.halts.len(), world.reports[0].code), (6 + 2, ErrorCode::StationFailed));
}

#[test]
fn a_robot_that_stands_beside_its_station_drives_up_to_it_before_it_refills() {
    let mut world = world_with(TANK, halting()).started_for(ALL);
    world.tool_time_s = Some(0.2);
    world.until(|world| world.halts.len() == 6);
    world.until(|world| (world.robot.position.xy() - Point2::new(0.0, 3.0)).norm() < 0.01);
    world.call(Command::Pause).unwrap();
    for _ in 0..4 {
        world.robot.position.x -= 0.1;
        world.wait(0.5);
    }
    world.call(Command::Resume).unwrap();
    let halt = world.next_halt().unwrap();
    assert!(halt.station == "tap" && (halt.point - world.robot.position).norm() < 0.01);
    world.assert_finishes(18);
}

#[test]
fn a_station_at_the_dock_serves_while_the_robot_charges() {
    let settings = Settings { battery_range_m: 20.0, resume_charge: 0.95, ..halting() };
    let mut world = world_with("load: {capacity: 14, per_task: 2}", settings);
    (world.sends_battery, world.robot.settings.charge_time_s) = (true, 100.0);
    let mut world = world.started_for([[1; 6], [1; 6], [0; 6]]);
    let mut modes = Vec::new();
    while let Some(halt) = world.next_halt() {
        modes.extend((halt.station == "dock").then(|| world.mission.mode().name()));
        world.call(Command::Done).unwrap();
    }
    assert!(modes.contains(&"charging"), "{modes:?} {}", world.visits());
    world.assert_finishes(12);
}

#[test]
fn a_tool_on_the_move_follows_the_upcoming_stops_and_halts_only_to_refill() {
    let mut world = world_with(TANK, without_reserve()).started_for(ALL);
    let upcoming = world.mission.upcoming();
    assert_eq!(upcoming.iter().filter(|halt| halt.station == "tap").count(), 2);
    let refill = world.next_halt().unwrap();
    assert_eq!(world.mission.upcoming()[0], refill);
    world.call(Command::Done).unwrap();
    assert!(world.mission.upcoming()[0].station.is_empty());
    world.tool_time_s = Some(1.0);
    world.assert_finishes(18);
    let visits = world.reports[0].journal.visits.iter().map(|visit| visit.assignment.id());
    assert_eq!(visits.collect::<Vec<_>>(), upcoming.iter().map(|halt| halt.id).collect::<Vec<_>>());
    assert!(world.halts.len() == 2 && world.mission.upcoming().is_empty());
}

#[test]
fn what_a_tool_on_the_move_serves_while_the_node_is_down_is_counted() {
    let row_a = [[1; 6], [0; 6], [0; 6]];
    let mut world = world_with(TANK, without_reserve()).started_for(row_a);
    world.until_at(1.5, 0.0);
    world.kill();
    world.until_at(4.5, 0.0);
    world.kill_and_restart(grid_for(row_a), 500.0);
    world.until_state("driving");
    let status = world.mission.status();
    // The fifth stop is so near that the tool may have served it too.
    assert_eq!((status.stops_served, status.load), (4, Some(12.0 - 5.0 * 2.0)));
}

#[test]
fn a_task_at_which_the_goal_ended_while_the_node_was_down_is_counted() {
    let one = [[0, 0, 1, 0, 0, 0], [0; 6], [0; 6]];
    let mut world = world_with(TANK, without_reserve()).started_for(one);
    world.until_at(1.5, 0.0);
    world.kill();
    world.until_at(3.0, 0.0);
    world.robot.position.x -= 0.05;
    world.kill_and_restart(grid_for(one), 500.0);
    let legs = world.legs.len();
    world.assert_finishes(1);
    assert!(world.legs[legs..].iter().all(|leg| ends(leg)[1].x == 0.0));
}

#[test]
fn a_tool_on_the_move_is_told_of_an_order_at_the_place_where_the_robot_stands() {
    let far_end = [[0, 0, 0, 0, 0, 1], [0; 6], [0; 6]];
    let mut world = world_with(TANK, without_reserve()).started_for(far_end);
    world.until_at(3.0, 0.0);
    world.call(Command::Pause).unwrap();
    world.wait(1.0);
    world.add(vec![order("A", 3)], false).unwrap();
    world.call(Command::Resume).unwrap();
    world.wait(0.5);
    assert_eq!(world.mission.upcoming()[0].id, world.added[0]);
    world.assert_finishes(2);
}

#[test]
fn an_order_that_joins_the_running_goal_is_counted_after_a_kill_too() {
    let far_end = [[0, 0, 0, 0, 0, 1], [0; 6], [0; 6]];
    let mut world = world_with(TANK, without_reserve()).started_for(far_end);
    world.until_at(0.5, 0.0);
    world.add(vec![order("A", 3)], false).unwrap();
    world.until_at(1.5, 0.0);
    world.kill();
    world.until_at(4.0, 0.0);
    world.kill_and_restart(grid_for(far_end), 500.0);
    world.until_state("driving");
    assert_eq!(world.mission.status().load, Some(10.0));
}

#[test]
fn a_sensor_that_shows_a_task_before_the_robot_has_passed_it_counts_it_once() {
    let row_a = [[1; 6], [0; 6], [0; 6]];
    let mut world = world_with(TANK, without_reserve()).started_for(row_a);
    let plans = world.plans.len();
    world.until_at(0.3, 0.0);
    world.send(Event::LoadLevel(12.0));
    for stop in 1..=6 {
        world.until_at(f64::from(stop) - 0.3, 0.0);
        for _ in 0..5 {
            world.send(Event::LoadLevel(12.0 - 2.0 * f64::from(stop)));
            world.step();
        }
    }
    assert_eq!(world.plans.len(), plans);
    world.assert_finishes(6);
    assert!(world.halts.is_empty());
}

#[test]
fn a_node_that_only_plans_takes_a_visit_to_the_station_for_a_refill() {
    let field = world_with(TANK, halting()).field;
    let mut world = World::new(without_reserve(), field);
    world.sends_pose = true;
    world.send(Event::LoadLevel(0.0));
    world.send(grid_for([[0; 6], [0; 6], [1; 6]]));
    world.send(Event::Budget(Cost(100.0)));
    assert_eq!(world.mission.upcoming()[0].station, "tap");
    for _ in 0..30 {
        world.robot.position.y += 0.1;
        world.step();
    }
    assert_eq!((world.mission.status().load, world.mission.upcoming().len()), (Some(12.0), 6));
}
