//! The mission in a Nav2 system: the controller's parameters, the lifecycle, localisers and drivers.

use oasp_core::quaternion;
use oasp_core::tasks::grid::GridUpdate;
use oasp_core::units::Cost;
use serde_json::{Value, json};

use super::world::{World, grid_for, uniform_grid};
use crate::event::{BatteryMessage, Command, Configuration, Event, Incident, Transform};
use crate::executor::legs::controller::ControllerSetup;
use crate::parameters::{LeaveRow, Settings};
use crate::tests::field_from;

const FAR_STOP: [[i8; 6]; 3] = [[0, 0, 0, 0, 0, 9], [0; 6], [0; 6]];

fn ready(settings: Settings) -> World {
    World::ready(settings, FAR_STOP, 100.0)
}

fn tell(world: &mut World, parameters: Value) {
    let setup = ControllerSetup(serde_json::from_value(parameters).unwrap());
    world.send(Event::Incident(Incident::Controller(setup)));
}

/// Of `nav2_bringup` in Jazzy.
fn stock() -> Value {
    json!({
        "controller_plugins": ["FollowPath"],
        "goal_checker_plugins": ["general_goal_checker"],
        "progress_checker_plugins": ["progress_checker"],
        "general_goal_checker.xy_goal_tolerance": 0.25,
    })
}

#[test]
fn stock_parameters_are_refused_with_lines_that_work_when_followed() {
    let mut world = ready(Settings::default());
    tell(&mut world, stock());
    let refusal = world.call(Command::Start).unwrap_err();
    for line in [
        "`controller_plugins: [FollowPath, ReversePath]`",
        "`leave_row: turn`",
        "general_goal_checker `xy_goal_tolerance: 0.08`",
        "`arrival_tolerance_m: 0.35`",
    ] {
        assert!(refusal.contains(line), "{refusal}");
    }
    assert!(world.legs.is_empty());

    let settings =
        Settings { leave_row: LeaveRow::Turn, arrival_tolerance_m: 0.35, ..world.settings.clone() };
    world.send(Event::Incident(Incident::Configured(Box::new(Configuration {
        settings,
        field: None,
    }))));
    assert_eq!(world.mission.notices(), []);
    world.call(Command::Start).unwrap();
    world.until_state("finished");
}

/// Why a server does not fit whose one controller has these parameters, as far as the node reads them.
fn refusal(steers: bool, controller: &Value) -> String {
    let radius = if steers { "turning_radius: 2" } else { "" };
    let field = field_from(&format!(
        "version: 2\ndock: [-6, 0]\nstop_spacing: 1\n{radius}\nrows: [{{name: A, entrance: [0, 0], end: [6, 0]}}]"
    ));
    let reverse_controller_id = "FollowPath".to_owned();
    let settings = Settings { drive: true, reverse_controller_id, ..Settings::default() };
    let mut world = World::new(settings, Some(field));
    world.send(grid_for(FAR_STOP));
    world.send(Event::Budget(Cost(100.0)));
    world.step();
    let mut server = stock();
    server["general_goal_checker.xy_goal_tolerance"] = json!(0.08);
    for (name, value) in controller.as_object().unwrap() {
        if ControllerSetup::matters(name) {
            server[format!("FollowPath.{name}")] = value.clone();
        }
    }
    tell(&mut world, server);
    world.call(Command::Start).err().unwrap_or_default()
}

#[test]
fn a_controller_that_cannot_drive_the_legs_is_refused_until_it_is_mended() {
    let shim = "nav2_rotation_shim_controller::RotationShimController";
    let vector = "vector_pursuit_controller::VectorPursuitController";
    let (dwb, mppi) = ("dwb_core::DWBLocalPlanner", "nav2_mppi_controller::MPPIController");
    let both = json!({"plugin": vector, "allow_reversing": true, "use_rotate_to_heading": true});
    let graceful = json!({"allow_backward": true, "initial_rotation": true});
    let nested =
        json!({"plugin": shim, "use_path_orientations": true, "primary_controller.vx_min": 0});
    for (steers, mut controller, advice, (name, mended)) in [
        (
            false,
            json!({"allow_reversing": false}),
            "`allow_reversing: true`",
            ("allow_reversing", json!(true)),
        ),
        (false, both, "`use_rotate_to_heading: false`", ("use_rotate_to_heading", json!(false))),
        (
            false,
            json!({"allow_backward": false}),
            "`allow_backward: true`",
            ("allow_backward", json!(true)),
        ),
        (false, graceful, "`initial_rotation: false`", ("initial_rotation", json!(false))),
        (
            false,
            json!({"plugin": shim}),
            "`primary_controller` as `plugin`",
            ("plugin", json!(mppi)),
        ),
        (false, nested, "a negative `vx_min`", ("primary_controller.vx_min", json!(-0.3))),
        (false, json!({"min_vel_x": 0.0}), "a negative `min_vel_x`", ("min_vel_x", json!(-0.3))),
        (
            false,
            json!({"xy_goal_tolerance": 0.25}),
            "FollowPath `xy_goal_tolerance: 0.08`",
            ("xy_goal_tolerance", json!(0.08)),
        ),
        (
            false,
            json!({"vx_min": 0.0, "motion_model": "DiffDrive"}),
            "a negative `vx_min`",
            ("vx_min", json!(-0.3)),
        ),
        (
            true,
            json!({"use_rotate_to_heading": true}),
            "`use_rotate_to_heading: false`",
            ("use_rotate_to_heading", json!(false)),
        ),
        (
            true,
            json!({"motion_model": "DiffDrive"}),
            "`motion_model: Ackermann`",
            ("motion_model", json!("Ackermann")),
        ),
        (
            true,
            json!({"plugin": shim, "use_path_orientations": true}),
            "turning_radius",
            ("plugin", json!(mppi)),
        ),
        (true, json!({"plugin": dwb}), "nav2_controller_car.yaml", ("plugin", json!(mppi))),
    ] {
        let said = refusal(steers, &controller);
        assert!(said.contains(advice), "{controller}: {said}");
        controller[name] = mended;
        assert!(!refusal(steers, &controller).contains("is not set up"), "{controller}");
    }
}

#[test]
fn the_advice_on_the_tolerance_does_not_stall_dwb() {
    let mut world = ready(Settings::default());
    let mut server = stock();
    server["FollowPath.xy_goal_tolerance"] = json!(0.25);
    tell(&mut world, server);
    let refusal = world.call(Command::Start).unwrap_err();
    assert!(refusal.contains("checker and FollowPath `xy_goal_tolerance: 0.08`"), "{refusal}");
}

#[test]
fn a_server_that_is_read_too_late_stops_the_mission_and_closes_no_row() {
    let mut world = World::started(Settings::default(), FAR_STOP, 100.0);
    tell(&mut world, stock());
    world.until_state("stopped");
    assert_eq!((world.legs.len(), world.reasons().contains(&"way_blocked")), (1, false));
}

#[test]
fn of_several_checkers_the_strictest_and_the_first_are_named() {
    let mut world = ready(Settings::default());
    tell(
        &mut world,
        json!({
            "goal_checker_plugins": ["general", "precise"],
            "progress_checker_plugins": ["one", "two"],
            "general.xy_goal_tolerance": 0.25,
            "precise.xy_goal_tolerance": 0.05,
        }),
    );
    let plugins = world.mission.plugins().unwrap();
    assert_eq!(
        (plugins.goal_checker.as_str(), plugins.progress_checker.as_str()),
        ("precise", "one")
    );
    world.call(Command::Start).unwrap();
}

#[test]
fn only_the_algorithm_may_change_on_the_move() {
    let mut world = World::started(Settings::default(), FAR_STOP, 100.0);
    let halting = Settings { halt_at_stops: true, ..world.settings.clone() };
    assert!(world.mission.check_change(&halting).is_err());
    let optimal = Settings { algorithm: "optimal".parse().unwrap(), ..world.settings.clone() };
    assert!(world.mission.check_change(&optimal).is_ok());
    world.call(Command::Pause).unwrap();
    world.step();
    assert!(world.mission.check_change(&halting).is_ok());
}

#[test]
fn a_node_that_is_not_active_moves_nothing() {
    let mut world =
        ready(Settings { autostart: false, resume_within_s: 300.0, ..Settings::default() });
    assert_eq!(world.mission.mode().name(), "waiting");
    assert!(world.call(Command::Start).unwrap_err().contains("not active"));
    world.send(Event::Incident(Incident::Active(true)));
    world.call(Command::Start).unwrap();
    world.until_at(2.0, 0.0);

    world.send(Event::Incident(Incident::Active(false)));
    world.wait(20.0);
    assert!(world.mission.mode().name() == "stopped" && world.robot.position.x < 2.2);
    assert!(world.call(Command::GoHome).is_err());
    world.send(Event::Incident(Incident::Active(true)));
    world.until_state("finished");
}

#[test]
fn without_a_pose_the_state_says_so() {
    let mut world = ready(Settings::default());
    assert_eq!(world.mission.mode().name(), "ready");
    world.sends_pose = false;
    world.wait(1.0);
    assert_eq!(world.mission.mode().name(), "waiting");
    assert_eq!(world.mission.notices()[0].2, "waiting for a pose: TF from map to base_link on /tf");
}

/// Drives with a localiser whose stamp is so old, and changes every so many metres. Returns how far.
fn drive_with_slow_localiser(stamp_every_m: f64) -> f64 {
    let mut world = World::started(Settings::default(), FAR_STOP, 100.0);
    world.sends_pose = false;
    let (mut stamp, mut stamped_at) = (world.time - 5.0, 0.0);
    while world.mission.mode().name() == "driving" {
        let at = world.robot.position;
        if at.x - stamped_at >= stamp_every_m {
            (stamp, stamped_at) = (world.time - 5.0, at.x);
        }
        let link = |stamp, parent: &str, child: &str, translation| Transform {
            stamp,
            parent: parent.into(),
            child: child.into(),
            translation,
            rotation: quaternion::from_yaw(0.0),
        };
        let transforms = vec![
            link(stamp, "map", "odom", [0.0; 3]),
            link(world.time, "odom", "base_link", at.into()),
        ];
        world.send(Event::Transforms { transforms, is_static: false });
        world.step();
    }
    world.robot.position.x
}

#[test]
fn a_localiser_may_stamp_rarely_but_not_stop_correcting() {
    assert!(drive_with_slow_localiser(1.5) > 5.9);
    assert!((3.0..3.5).contains(&drive_with_slow_localiser(f64::INFINITY)));
}

#[test]
fn the_tool_hears_of_a_halt_only_once_the_base_stands() {
    let mut world =
        World::started(Settings { halt_at_stops: true, ..Settings::default() }, FAR_STOP, 100.0);
    world.until(|world| world.legs.len() == 1 && world.goal.is_none());
    for _ in 0..5 {
        world.robot.position.x += 0.02;
        world.step();
    }
    assert!(world.halts.is_empty());
    world.wait(0.3);
    assert_eq!(world.halts.len(), 1);
}

#[test]
fn an_update_changes_a_part_of_the_grid_and_one_outside_it_is_refused() {
    let mut world = ready(Settings::default());
    let update = GridUpdate { x: 1, y: 2, width: 2, height: 1, data: vec![20, 30] };
    world.send(Event::GridUpdate(update.clone()));
    assert_eq!((world.plan().plan.tour.reward, world.depths()), (59.0, vec![6, 3, 0]));
    world.send(Event::GridUpdate(GridUpdate { x: 5, ..update }));
    assert!(world.mission.notices()[0].2.contains("reach outside the grid of 6 x 5"));
}

#[test]
fn an_empty_slot_is_no_empty_battery() {
    let mut world =
        ready(Settings { battery_range_m: 40.0, battery_reserve: 0.0, ..Settings::default() });
    let pack = BatteryMessage {
        voltage: 24.0,
        percentage: 0.5,
        present: true,
        ..BatteryMessage::default()
    };
    world.send(Event::Battery(pack));
    world.send(Event::Battery(BatteryMessage::default()));
    assert_eq!(world.mission.status().budget.unwrap().0, 20.0);
}

#[test]
fn only_the_leg_that_ends_at_the_dock_asks_for_its_heading() {
    let field = field_from(
        "version: 3\ndock: [-3, 0]\ndock_heading_deg: 90\nstop_spacing: 1
rows: [{name: A, entrance: [0, 0], end: [4, 0]}]",
    );
    let mut world = World::new(Settings { drive: true, ..Settings::default() }, Some(field));
    tell(
        &mut world,
        json!({
            "goal_checker_plugins": ["any_way", "facing"],
            "any_way.xy_goal_tolerance": 0.05,
            "any_way.yaw_goal_tolerance": 3.2,
            "facing.xy_goal_tolerance": 0.1,
            "facing.yaw_goal_tolerance": 0.1,
        }),
    );
    let plugins = world.mission.plugins().unwrap();
    assert_eq!((&*plugins.goal_checker, &*plugins.heading_checker), ("any_way", "facing"));

    world.send(uniform_grid());
    world.send(Event::Budget(Cost(50.0)));
    world.step();
    world.call(Command::Start).unwrap();
    world.assert_finishes(4);
    let (last, others) = world.legs.split_last().unwrap();
    assert!(last.ends_with_turn && others.iter().all(|leg| !leg.ends_with_turn));
    assert!((last.poses.last().unwrap().yaw - 90_f64.to_radians()).abs() < 1e-9);
}
