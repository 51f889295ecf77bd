//! Missions on sites with two headlands, cross aisles and rules.

use std::f64::consts::PI;

use oasp_core::network::{Direction, Point, RowId};
use oasp_core::path::Gear;
use oasp_core::site::Site;
use oasp_core::tasks::grid::GridMessage;
use oasp_core::units::Cost;

use super::world::{World, attended, ends};
use crate::event::{Command, Event};
use crate::formats::mission_state;
use crate::notices::Level;
use crate::parameters::Settings;
use crate::tests::field_from;

const HEADLANDS: &str =
    "{name: west, points: [[0, 0], [0, 4]]}, {name: east, points: [[10, 0], [10, 4]]}";
const CROSS_AISLE: &str = "{name: cross, points: [[5, 0], [5, 4]]}";
const RING: &str = "{name: ring, one_way: true, \
                    points: [[0, 1], [0, -2], [10, -2], [10, 6], [0, 6], [0, 1]]}";
const FREE: [&str; 3] = [""; 3];
const THROUGH_ONLY: [&str; 3] = ["through_only: true"; 3];
const ONE_WAY: &str = "one_way: true";
const NONE: &str = ".........";
const ALL: &str = "111111111";

/// Rows A, B and C at y = 0, 2 and 4, open at x = 0 and 10, with a stop at each metre between.
/// The dock is A's entrance.
fn site(rules: [&str; 3], roads: &[&str]) -> Site {
    let rows = ["A", "B", "C"].into_iter().zip([0, 2, 4]).zip(rules).map(|((name, y), rules)| {
        format!("{{name: {name}, entrance: [0, {y}], end: [9, {y}], exit: [10, {y}], {rules}}}")
    });
    let (rows, roads) = (rows.collect::<Vec<_>>().join(", "), roads.join(", "));
    field_from(&format!(
        "version: 2\ndock: [0, 0]\nstop_spacing: 1\nrows: [{rows}]\nroads: [{roads}]"
    ))
}

/// A digit is a stop's reward.
fn rewards(rows: [&str; 3]) -> Event {
    let cells = [rows[0], NONE, rows[1], NONE, rows[2]].concat();
    Event::Grid(GridMessage {
        frame: "map".into(),
        width: 9,
        height: 5,
        resolution: 1.0,
        origin: [0.5, -0.5, 0.0],
        data: cells.chars().map(|cell| cell.to_digit(10).unwrap_or(0) as i8).collect(),
        ..GridMessage::default()
    })
}

fn driving() -> Settings {
    Settings { drive: true, ..attended() }
}

fn halting() -> Settings {
    Settings { halt_at_stops: true, ..driving() }
}

fn ready(settings: Settings, field: Site, rows: [&str; 3], budget: f64) -> World {
    let mut world = World::new(settings, Some(field));
    (world.sends_pose, world.tool_time_s) = (true, Some(0.3));
    world.send(rewards(rows));
    world.send(Event::Budget(Cost(budget)));
    world.step();
    world
}

fn started(settings: Settings, field: Site, rows: [&str; 3], budget: f64) -> World {
    let mut world = ready(settings, field, rows, budget);
    world.call(Command::Start).unwrap();
    world
}

fn at(x: f64, y: f64) -> Point {
    Point::new(x, y, 0.0)
}

/// Where each leg in reverse gear ends.
fn backed_to(world: &World) -> Vec<Point> {
    world.legs.iter().filter(|leg| leg.gear == Gear::Reverse).map(|leg| ends(leg)[1]).collect()
}

#[track_caller]
fn finish(world: &mut World) -> usize {
    world.until(|world| matches!(world.mission.mode().name(), "finished" | "stopped"));
    assert!(world.mission.mode().name() == "finished" && world.is_home(), "{:#?}", world.log);
    world.mission.status().stops_served
}

/// Someone else drives the robot through these points.
fn push_through(world: &mut World, points: &[[f64; 2]]) {
    for &[x, y] in points {
        while let Some(way) = (at(x, y) - world.robot.position).try_normalize(1e-6) {
            world.robot.position += way * 0.1;
            world.robot.yaw = way.y.atan2(way.x);
            world.step();
        }
    }
}

#[test]
fn the_robot_drives_through_rows_forwards_from_either_end() {
    let mut world = started(driving(), site(FREE, &[HEADLANDS]), [ALL, NONE, ALL], 28.0);
    assert_eq!((finish(&mut world), world.legs.len(), backed_to(&world)), (18, 4, vec![]));
}

#[test]
fn the_robot_drives_the_walk_that_was_published_where_another_is_as_short() {
    let field = site([ONE_WAY, "", ""], &[HEADLANDS, CROSS_AISLE]);
    let mut world = started(driving(), field, ["........1", NONE, "........1"], 28.0);
    let corners = world.plan().waypoints(true);
    finish(&mut world);
    let corners: Vec<[f64; 2]> = corners.iter().map(|corner| corner.point.xy().into()).collect();
    assert_eq!(world.leg_ends(), corners[1..]);
}

#[test]
fn the_stops_behind_a_blockage_are_served_from_the_far_side() {
    let mut world = started(halting(), site(FREE, &[HEADLANDS]), [NONE, ALL, NONE], 100.0);
    world.until_at(1.0, 2.0);
    world.put_obstacle(at(4.0, 2.0));
    finish(&mut world);
    assert!(world.said(Level::Warn, "row B is blocked, and closed from 3.6 m to 5.6 m along it"));
    assert_eq!(world.halt_names(), "B1 B2 B3 B9 B8 B7 B6");
    assert_eq!(backed_to(&world), [at(0.0, 2.0), at(10.0, 2.0)]);
}

#[test]
fn a_long_obstacle_is_found_again_from_its_far_side() {
    let mut world = started(halting(), site(FREE, &[HEADLANDS]), [NONE, ALL, NONE], 100.0);
    world.until_at(1.0, 2.0);
    world.put_obstacle(at(3.0, 2.0));
    world.put_obstacle(at(7.0, 2.0));
    finish(&mut world);
    assert_eq!(world.halt_names(), "B1 B2 B9 B8");
    assert_eq!(world.plan().inputs.situation.closures.pieces().len(), 2);
}

#[test]
fn a_blocked_headland_is_passed_by_the_cross_aisle() {
    let field = site(FREE, &[HEADLANDS, CROSS_AISLE]);
    let mut world = started(driving(), field, [NONE, NONE, "1........"], 100.0);
    world.put_obstacle(at(0.0, 3.0));
    assert_eq!(finish(&mut world), 1);
    assert!(world.said(Level::Warn, "west is blocked") && world.leg_ends().contains(&[5.0, 4.0]));
}

#[test]
fn a_robot_backs_only_as_far_as_the_next_joint() {
    let field = site(FREE, &[HEADLANDS, CROSS_AISLE]);
    let mut world = started(driving(), field, ["......1..", NONE, NONE], 14.0);
    finish(&mut world);
    assert_eq!(world.leg_ends(), [[7.0, 0.0], [5.0, 0.0], [0.0, 0.0]]);
    assert_eq!(backed_to(&world), [at(5.0, 0.0)]);
}

#[test]
fn a_through_only_row_that_is_blocked_at_its_mouth_does_not_trap_the_robot() {
    let field = site(THROUGH_ONLY, &[HEADLANDS]);
    let mut world = started(driving(), field, [ALL, ALL, ALL], 100.0);
    let [_, first_end] = ends(&world.legs[0]);
    // Whichever way the walk goes round, the robot gets 0.1 m into a row.
    world.put_obstacle(at(0.5, first_end.y));
    assert_eq!((finish(&mut world), backed_to(&world)), (18, vec![]));
}

#[test]
fn a_robot_that_is_blocked_inside_a_through_only_row_waits_for_a_person() {
    let mut world = started(driving(), site(THROUGH_ONLY, &[HEADLANDS]), [ALL, NONE, NONE], 20.0);
    world.put_obstacle(at(5.0, 0.0));
    world.until_state("stopped");
    assert!(world.said(Level::Error, "the way home is blocked"));
    world.robot.settings.obstacles.clear();
    world.call(Command::Resume).unwrap();
    assert_eq!((finish(&mut world), backed_to(&world)), (9, vec![]));
}

#[test]
fn a_robot_that_was_sent_home_takes_and_publishes_the_cheapest_open_way() {
    let mut world = started(driving(), site(FREE, &[HEADLANDS]), [ALL, NONE, NONE], 18.0);
    world.until_at(4.0, 0.0);
    world.put_obstacle(at(2.0, 0.0));
    world.call(Command::GoHome).unwrap();
    world.until(|world| world.plan().reason.name() == "way_blocked");
    assert!((world.plan().plan.tour.cost.0 - (7.6 + 2.0 + 10.0 + 2.0)).abs() < 0.11);
    finish(&mut world);
    assert!(world.leg_ends().ends_with(&[[10.0, 0.0], [10.0, 2.0], [0.0, 2.0], [0.0, 0.0]]));
}

#[test]
fn a_robot_that_is_walled_in_gets_out_by_whichever_side_is_cleared() {
    for cleared in 0..2 {
        let mut world = started(driving(), site(FREE, &[HEADLANDS]), [ALL, NONE, NONE], 100.0);
        world.until_at(4.0, 0.0);
        world.put_obstacle(at(2.0, 0.0));
        world.put_obstacle(at(7.0, 0.0));
        world.until_state("stopped");
        let saved = mission_state::parse(world.disk.as_ref().unwrap()).unwrap();
        assert_eq!(saved.snapshot.situation.closures.pieces(), []);
        world.robot.settings.obstacles.remove(cleared);
        world.call(Command::Resume).unwrap();
        finish(&mut world);
    }
}

#[test]
fn a_blockage_and_a_place_on_the_far_headland_outlast_a_restart() {
    let rows = [NONE, ALL, NONE];
    let mut world = started(halting(), site(FREE, &[HEADLANDS]), rows, 100.0);
    world.until_at(1.0, 2.0);
    world.put_obstacle(at(4.0, 2.0));
    world.until(|world| world.robot.position.x > 9.9 && (world.robot.position.y - 2.0).abs() < 1.5);
    world.kill_and_restart(rewards(rows), 100.0);
    world.step();
    world.call(Command::Resume).unwrap();
    finish(&mut world);
    assert_eq!(world.halt_names(), "B1 B2 B3 B9 B8 B7 B6");
    assert_eq!(world.log.iter().filter(|(_, text)| text.contains("is blocked")).count(), 1);
}

#[test]
fn a_robot_that_is_put_into_a_through_only_row_goes_on_the_way_that_it_faces() {
    for (yaw, end) in [(0.0, 10.0), (PI, 0.0)] {
        let mut world = ready(driving(), site(THROUGH_ONLY, &[HEADLANDS]), [NONE; 3], 100.0);
        (world.robot.position, world.robot.yaw) = (at(3.0, 2.0), 1.0);
        world.step();
        world.robot.yaw = yaw;
        world.step();
        world.call(Command::Start).unwrap();
        finish(&mut world);
        assert_eq!((world.leg_ends()[0], backed_to(&world)), ([end, 2.0], vec![]));
    }
}

#[test]
fn a_robot_that_rolled_back_in_a_through_only_row_still_drives_through() {
    let mut world = started(driving(), site(THROUGH_ONLY, &[HEADLANDS]), [ALL, NONE, NONE], 30.0);
    world.until_at(4.0, 0.0);
    world.call(Command::Pause).unwrap();
    world.robot.position.x -= 0.4;
    world.wait(1.0);
    world.call(Command::Resume).unwrap();
    assert_eq!(world.leg_ends()[1], [10.0, 0.0]);
}

#[test]
fn a_mission_resumes_on_any_road_but_in_no_other_row() {
    let mut world = started(driving(), site(FREE, &[HEADLANDS]), [ALL, NONE, NONE], 100.0);
    world.until_at(4.0, 0.0);
    world.call(Command::Pause).unwrap();
    world.robot.position = at(4.0, 2.0);
    world.wait(1.0);
    assert!(world.call(Command::Resume).unwrap_err().contains("or to a road"));
    world.robot.position = at(10.0, 3.0);
    world.step();
    world.call(Command::Resume).unwrap();
    assert_eq!((finish(&mut world), ends(&world.legs[1])[0]), (9, at(10.0, 3.0)));
}

#[test]
fn stops_passed_while_the_solver_ran_cause_no_detour() {
    for rules in [FREE, [ONE_WAY, "", ""]] {
        let far = ["........1", "........1", NONE];
        let mut world = started(driving(), site(rules, &[HEADLANDS]), far, 29.0);
        world.until_at(2.5, 0.0);
        world.solver_delay_s = 2.0;
        world.send(rewards(["..11.1..1", far[1], far[2]]));
        assert_eq!((finish(&mut world), world.legs.len()), (3, 4), "{:#?}", world.log);
        assert!(world.said(Level::Info, "leaves out the stops that the robot passed"));
    }
}

#[test]
fn a_plan_whose_turning_the_robot_has_missed_is_made_again() {
    let field = site([ONE_WAY, "", ""], &[HEADLANDS, CROSS_AISLE]);
    let mut world = started(driving(), field, ["........1", NONE, NONE], 100.0);
    world.until_at(4.5, 0.0);
    world.solver_delay_s = 1.0;
    let plans = world.plans.len();
    world.send(rewards([NONE, "...9.....", NONE]));
    world.until(|world| world.plans.len() > plans);
    assert!(world.plan().inputs.situation.robot.place.along.0 > 5.0);
    assert_eq!(finish(&mut world), 1);
}

#[test]
fn a_stop_on_a_joint_is_served_once_and_also_from_the_road() {
    for settings in [driving(), halting()] {
        let field = site(FREE, &[HEADLANDS, CROSS_AISLE]);
        let mut world = started(settings, field, ["....1...."; 3], 18.0);
        assert_eq!((finish(&mut world), world.mission.status().reward_collected), (3, 3.0));
    }
}

#[test]
fn a_one_way_ring_road_is_driven_across_its_seam() {
    let mut world = started(halting(), site(FREE, &[RING]), [NONE, "1........", NONE], 100.0);
    assert_eq!(finish(&mut world), 1);
    assert!(world.leg_ends().ends_with(&[[0.0, 1.0], [0.0, 0.0]]), "{:?}", world.leg_ends());
}

#[test]
fn a_robot_that_someone_else_drives_is_followed_through_rows_and_round_a_ring() {
    let rows = [ALL, ALL, NONE];
    let mut world = ready(Settings::default(), site(THROUGH_ONLY, &[RING]), rows, 24.5);
    push_through(&mut world, &[[10.0, 0.0], [10.0, 2.0], [4.5, 2.0]]);
    world.send(rewards([ALL, "222222222", NONE]));
    let planned = world.plan();
    assert_eq!(
        (planned.inputs.situation.robot.heading, planned.plan.tour.reward),
        (Direction::Backward, 8.0)
    );
    assert_eq!(planned.inputs.situation.served.runs(RowId(1)), [[5, 9]]);
    push_through(&mut world, &[[0.0, 2.0], [0.0, 0.0]]);
    let status = world.mission.status();
    assert!(status.stops_served == 18 && (status.budget.unwrap().0 - 0.5).abs() < 0.01);
    assert!(!world.reasons().contains(&"relocated"));
}

#[test]
fn only_a_clearly_better_plan_turns_the_robot_round_in_an_open_row() {
    // From 6.5 m in B, on the way back, the budget buys the rest of B or all of C.
    let turned_for = |in_c| {
        let rows = ["888888888", "888888888", NONE];
        let mut world = started(driving(), site([ONE_WAY, "", ""], &[HEADLANDS]), rows, 35.1);
        world.until(|world| world.legs.len() == 3 && world.robot.position.x < 6.55);
        world.send(rewards([rows[0], rows[1], in_c]));
        finish(&mut world);
        backed_to(&world).contains(&at(10.0, 2.0))
    };
    assert_eq!([turned_for("...988888"), turned_for("..9999999")], [false, true]);
}

#[test]
fn the_robot_recharges_and_goes_out_again_until_every_row_is_served() {
    let settings =
        Settings { battery_range_m: 35.0, battery_reserve: 0.15, resume_charge: 0.99, ..halting() };
    let mut world = World::new(settings, Some(site(THROUGH_ONLY, &[HEADLANDS])));
    (world.sends_battery, world.robot.settings.charge_time_s) = (true, 20.0);
    world.tool_time_s = Some(0.3);
    world.send(rewards([ALL; 3]));
    world.step();
    world.call(Command::Start).unwrap();
    assert_eq!((finish(&mut world), world.halts.len()), (27, 27));
    assert!(world.said(Level::Info, "going out again"));
}
