use oasp_core::network::{Energy, Point};
use serde_json::{Value, json};

use super::follower::{Failure, Follower, Tuning};
use super::settings::Settings;
use super::{MAX_STEP_S, Robot, Velocity};
use crate::parameters::Parameters;

fn robot(given: &[(&str, Value)]) -> Robot {
    Robot::new(given.iter().fold(Settings::default(), |settings, (name, value)| {
        settings.with(name, value.clone()).unwrap()
    }))
}

fn line(from: [f64; 2], to: [f64; 2]) -> Vec<Point> {
    let [from, to] = [from, to].map(|[x, y]| Point::new(x, y, 0.0));
    (0..=100).map(|step| from.lerp(&to, f64::from(step) / 100.0)).collect()
}

fn follow(robot: &mut Robot, controller: &str, path: Vec<Point>) -> Result<(), Failure> {
    let mut follower = Follower::new(robot, Tuning::default(), controller, "map", path)?;
    for _ in 0..100_000 {
        if let Some(end) = follower.steer(robot, MAX_STEP_S) {
            return end;
        }
        robot.step(MAX_STEP_S);
    }
    panic!("the path never ended");
}

fn wait(robot: &mut Robot, seconds: f64) {
    for _ in 0..(seconds / MAX_STEP_S).round() as usize {
        robot.step(MAX_STEP_S);
    }
}

#[track_caller]
fn assert_near(value: f64, expected: f64) {
    assert!((value - expected).abs() < 0.025, "{value} is not {expected}");
}

#[test]
fn it_turns_into_a_path_and_backs_out_without_turning() {
    let mut robot = robot(&[]);
    assert_eq!(follow(&mut robot, "FollowPath", line([0.0, 0.0], [0.0, 5.0])), Ok(()));
    assert_near(robot.position.y, 5.0);
    assert_eq!(follow(&mut robot, "ReversePath", line([0.0, 5.0], [0.0, 1.0])), Ok(()));
    assert_near(robot.position.y, 1.0);
    assert_near(robot.yaw, std::f64::consts::FRAC_PI_2);
}

#[test]
fn it_does_not_go_back_for_the_start_of_a_path() {
    let mut robot = robot(&[("battery_range_m", json!(10.0))]);
    assert_eq!(follow(&mut robot, "FollowPath", line([-1.0, 0.0], [4.0, 0.0])), Ok(()));
    assert_near(robot.charge, 0.6);
}

#[test]
fn an_obstacle_fails_the_path_and_leaves_the_way_back_open() {
    let mut robot = robot(&[("obstacles", json!([3.0, 0.0, 0.5]))]);
    assert_eq!(
        follow(&mut robot, "FollowPath", line([0.0, 0.0], [5.0, 0.0])),
        Err(Failure::NoProgress)
    );
    assert_near(robot.position.x, 2.5);
    assert_eq!(follow(&mut robot, "ReversePath", line([2.5, 0.0], [0.0, 0.0])), Ok(()));
}

#[test]
fn extra_drain_strands_it_before_its_range() {
    let mut robot = robot(&[("battery_range_m", json!(5.0)), ("extra_drain", json!(0.25))]);
    assert_eq!(
        follow(&mut robot, "FollowPath", line([0.0, 0.0], [5.0, 0.0])),
        Err(Failure::NoProgress)
    );
    assert_near(robot.position.x, 4.0);
}

#[test]
fn a_climb_costs_extra_and_a_descent_refunds_nothing() {
    let mut robot = robot(&[("battery_range_m", json!(20.0))]);
    robot.energy = Energy { drive_wh_per_m: 0.5, climb_wh_per_m: 1.0, ..robot.energy };
    let uphill: Vec<_> =
        (0..=50).map(|step| Point::new(4.0, 0.0, 3.0) * f64::from(step) / 50.0).collect();
    // Of 10 Wh, the 5 m take 2.5 each way, and the 3 m of height take 3.
    follow(&mut robot, "FollowPath", uphill.clone()).unwrap();
    assert_near(robot.position.z, 3.0);
    assert_near(robot.charge, 0.45);
    follow(&mut robot, "ReversePath", uphill.into_iter().rev().collect()).unwrap();
    assert_near(robot.charge, 0.2);
}

#[test]
fn it_charges_at_the_dock_and_nowhere_else() {
    let mut robot = robot(&[("battery_range_m", json!(10.0)), ("charge_time_s", json!(100.0))]);
    follow(&mut robot, "FollowPath", line([0.0, 0.0], [4.0, 0.0])).unwrap();
    wait(&mut robot, 60.0);
    assert_near(robot.charge, 0.6);
    follow(&mut robot, "ReversePath", line([4.0, 0.0], [0.0, 0.0])).unwrap();
    wait(&mut robot, 55.0);
    assert_near(robot.charge, 0.7);
}

#[test]
fn a_velocity_lasts_half_a_second_and_nan_stops_it() {
    let mut robot = robot(&[]);
    robot.command(Velocity { linear: 1.0, angular: 0.0 });
    wait(&mut robot, 5.0);
    assert_near(robot.position.x, 0.5);
    robot.command(Velocity { linear: 1.0, angular: f64::NAN });
    wait(&mut robot, 5.0);
    assert_near(robot.position.x, 0.5);
}

fn heavy_robot() -> Robot {
    robot(&[
        ("acceleration_m_per_s2", json!(0.25)),
        ("braking_m_per_s2", json!(0.5)),
        ("turn_acceleration_rad_per_s2", json!(1.0)),
        ("latency_s", json!(0.3)),
    ])
}

fn hold(robot: &mut Robot, velocity: Velocity, seconds: f64) {
    for _ in 0..(seconds / MAX_STEP_S).round() as usize {
        robot.command(velocity);
        robot.step(MAX_STEP_S);
    }
}

#[test]
fn a_heavy_robot_sets_off_late_and_rolls_on_after_a_stop() {
    let (mut robot, ahead) = (heavy_robot(), Velocity { linear: 1.0, angular: 0.0 });
    hold(&mut robot, ahead, 0.3);
    assert!(robot.position.x < 1e-9);
    // 1 m/s takes 4 s and 2 m to reach.
    hold(&mut robot, ahead, 5.0);
    assert_near(robot.position.x, 3.0);
    // It goes on for 0.3 m, and brakes in 1 m.
    hold(&mut robot, Velocity::default(), 5.0);
    assert_near(robot.position.x, 4.3);
    hold(&mut robot, Velocity { linear: 0.0, angular: 2.0 }, 1.3);
    assert_near(robot.yaw, 0.5);
}

#[test]
fn a_heavy_robot_keeps_to_its_path_and_does_not_overshoot_however_long_the_steps() {
    for seconds in [MAX_STEP_S, 0.1, 0.4] {
        let (mut robot, path) = (heavy_robot(), line([0.0, 0.0], [0.0, 5.0]));
        let mut follower =
            Follower::new(&robot, Tuning::default(), "FollowPath", "map", path).unwrap();
        let end = (0..(25.0 / seconds) as usize).find_map(|_| {
            robot.step(seconds);
            assert!(robot.position.x.abs() < 0.03 && robot.position.y < 5.01, "{}", robot.position);
            follower.steer(&mut robot, seconds)
        });
        assert_eq!(end, Some(Ok(())));
        wait(&mut robot, 5.0);
        assert_near(robot.position.y, 5.0);
    }
}

#[test]
fn a_heavy_robot_that_is_sent_back_stands_before_it_turns() {
    let mut robot = heavy_robot();
    hold(&mut robot, Velocity { linear: 0.5, angular: 0.0 }, 5.0);
    let path = line([robot.position.x, 0.0], [0.0, 0.0]);
    let mut follower = Follower::new(&robot, Tuning::default(), "FollowPath", "map", path).unwrap();
    while follower.steer(&mut robot, MAX_STEP_S).is_none() {
        robot.step(MAX_STEP_S);
        assert_near(robot.position.y, 0.0);
    }
    assert_near(robot.position.x, 0.0);
}

#[test]
fn bad_goals_fail_with_nav2s_codes() {
    let code = |controller, frame, path| {
        Follower::new(&robot(&[]), Tuning::default(), controller, frame, path)
            .err()
            .map(|f| f as u16)
    };
    assert_eq!(code("", "map", line([0.0, 0.0], [1.0, 0.0])), Some(101));
    assert_eq!(code("FollowPath", "utm", line([0.0, 0.0], [1.0, 0.0])), Some(102));
    assert_eq!(code("FollowPath", "map", Vec::new()), Some(103));
    assert_eq!(code("FollowPath", "map", line([3.0, 0.0], [4.0, 0.0])), Some(103));
    assert_eq!(
        code("FollowPath", "map", vec![Point::origin(), Point::new(f64::NAN, 0.0, 0.0)]),
        Some(103)
    );
}

#[test]
fn bad_parameters_are_refused_by_name() {
    for (name, value) in [
        ("dock", json!([1.0, 2.0])),
        ("dock", json!([1.0, 2.0, 3.0, 4.0])),
        ("dock", json!([1.0, f64::NAN, 3.0])),
        ("obstacles", json!([1.0, 2.0, 0.5, 4.0])),
        ("obstacles", json!([1.0, 2.0, -0.5])),
        ("battery_range_m", json!(0.0)),
        ("extra_drain", json!(f64::NAN)),
        ("use_cmd_vel", Value::Null),
    ] {
        assert!(Settings::default().with(name, value).unwrap_err().to_string().contains(name));
    }
    assert!(robot(&[("speedup", json!(2.0))]).settings.with("use_cmd_vel", json!(true)).is_err());
}
