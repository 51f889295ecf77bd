//! Legs along curves, scatter and corners.

use std::f64::consts::{PI, TAU};

use oasp_core::network::steering::Pose;
use oasp_core::network::{Closures, Direction, Location, Place, Router, RowId, Stretch, Track};
use oasp_core::path::{Drive, Gear, Leg, LegId, Trajectory};
use oasp_core::units::Metres;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::field_from;

const TOLERANCE: Metres = Metres(0.15);

/// The legs along a row that begins at the origin, each checked to keep within the tolerance.
fn legs_through(stops: impl Iterator<Item = [f64; 2]>) -> Vec<Leg> {
    let stops: Vec<_> = stops.collect();
    let field = field_from(&format!(
        "version: 1\ndock: [0, 0]\nrows:\n  - {{name: A, entrance: [0, 0], stops: {stops:?}}}"
    ));
    let mut place = Place { track: Track::Row(RowId(0)), along: Metres::ZERO };
    let (line, mut legs) = (field.network.line(place.track), Vec::new());
    while place.along < line.length() {
        let stretch = place.to(line.length());
        let drive =
            Drive::new(Trajectory::along(&field.network, stretch, Gear::Forward, TOLERANCE));
        let leg = drive.leg(LegId(1), "map", 7.0);
        for pair in leg.poses.windows(2) {
            assert!(line.nearest(pair[1].point).1.0 <= TOLERANCE.0 + 1e-9);
            assert!((pair[1].point - pair[0].point).norm() < 0.11);
            assert!((pair[0].point.z - 7.0).abs() < 1e-9);
        }
        place = drive.end().place;
        legs.push(leg);
    }
    legs
}

#[test]
fn a_curved_row_is_one_leg() {
    let on_arc = |stop: i32| f64::from(stop) / 40.0;
    let stops = (1..=40).map(on_arc).map(|angle| [40.0 * angle.sin(), 40.0 * (1.0 - angle.cos())]);
    assert_eq!(legs_through(stops).len(), 1);
}

#[test]
fn a_scattered_survey_is_one_leg_that_stays_in_line_with_its_row() {
    let rng = &mut ChaCha8Rng::seed_from_u64(3);
    for _ in 0..20 {
        // A standard deviation of 5 cm. The steps between stops lean by up to 10°.
        let stops = (1..=40).map(|stop| [f64::from(stop), rng.random_range(-0.087..0.087)]);
        let [leg] = &legs_through(stops)[..] else { panic!("more than one leg") };
        assert!(leg.poses.iter().all(|pose| pose.yaw.abs().to_degrees() < 4.0));
    }
}

#[test]
fn a_zig_zag_is_rounded_but_a_right_angle_is_a_turn_on_the_spot() {
    let zig_zag = (1..=12).map(|stop| [2.5 * f64::from(stop), 0.5 * f64::from(stop % 2)]);
    let [leg] = &legs_through(zig_zag)[..] else { panic!("more than one leg") };
    // Nav2 turns on the spot for a radius below 1.5 m.
    assert!(leg.poses.windows(2).all(|pair| (pair[1].yaw - pair[0].yaw).abs() < 0.1 / 1.5));

    let dense = |stop: i32| [0.2 * f64::from(stop.min(20)), 0.2 * f64::from((stop - 20).max(0))];
    let legs = legs_through((1..=40).map(dense));
    assert_eq!(legs.len(), 2);
    assert!(
        (legs[0].poses.last().unwrap().point.xy().coords - nalgebra::Vector2::new(4.0, 0.0)).norm()
            < 1e-6
    );
}

#[test]
fn a_leg_ends_before_it_comes_back_to_where_it_began() {
    let on_circle = (1..=60).map(|stop| TAU * f64::from(stop) / 60.0);
    let legs = legs_through(on_circle.map(|angle| [5.0 * angle.sin(), 5.0 * (1.0 - angle.cos())]));
    assert_eq!(legs.len(), 2);
    assert!(legs[0].poses.last().unwrap().point.xy().coords.norm() >= 1.0);
}

#[test]
fn a_robot_that_turns_on_the_spot_gets_the_docks_heading_with_its_last_pose() {
    let field = field_from(
        "version: 3\ndock: [-2, 0]\ndock_heading_deg: 90\nrows: [{name: A, entrance: [0, 0], stops: [[1, 0]]}]",
    );
    let last_yaws = |from: f64, to: f64| {
        let stretch = Stretch { track: Track::Spur, from: Metres(from), to: Metres(to) };
        let trajectory = Trajectory::along(&field.network, stretch, Gear::Forward, TOLERANCE);
        let poses = Drive::new(trajectory).leg(LegId(1), "map", 0.0).poses;
        [2, 1].map(|back| poses[poses.len() - back].yaw.to_degrees().round() as i32)
    };
    assert_eq!([last_yaws(2.0, 0.0), last_yaws(2.0, 1.0)], [[180, 90], [180, 180]]);
}

/// Follows a car's legs exactly, from 10 m inside the first of two rows until it counts as home.
/// Returns the way that it then faces in degrees, how far it drove, and what that was priced at.
fn car_drives_home(dock: [f64; 2], more: &str) -> (f64, f64, f64) {
    let field = field_from(&format!(
        "version: 3\ndock: {dock:?}\n{more}\nstop_spacing: 1\nturning_radius: 2\nrows:
  - {{name: A, entrance: [0, 0], end: [19, 0], exit: [20, 0]}}
  - {{name: B, entrance: [0, 5], end: [19, 5], exit: [20, 5]}}"
    ));
    let (network, router) =
        (&field.network, Router::new(field.network.clone(), Closures::default()));
    let place = Place { track: Track::Row(RowId(0)), along: Metres(10.0) };
    let mut robot = Location { place, heading: Direction::Backward };
    let (mut pose, priced) = (Pose { point: [10.0, 0.0].into(), yaw: PI }, router.cost_home(robot));
    let (mut begun, mut driven) = (None, 0.0);
    while !network.is_same_place(robot.place, Place::DOCK) {
        let (way, steering) = (router.way_home(robot).unwrap(), network.steering().unwrap());
        let mut drive = Drive::new(
            Trajectory::steered(network, steering, &way, pose, begun, &[], TOLERANCE).unwrap(),
        );
        let leg = drive.leg(LegId(1), "map", 0.0);
        let [.., before, end] = leg.poses[..] else { panic!("a leg of one pose") };
        // By the points, which the controller steers by.
        let step = (end.point - before.point) * if leg.gear == Gear::Forward { 1.0 } else { -1.0 };
        pose = Pose { point: end.point.xy(), yaw: step.y.atan2(step.x) };
        drive.advance(drive.end());
        (robot.place, begun) = (drive.end().place, drive.rest_of_turn(end.point, Metres(0.5)));
        driven += drive.end().run.0;
        assert!(driven < 100.0);
    }
    assert!(
        (pose.point - field.dock().xy()).norm() < 1e-3,
        "{dock:?}, {more}: it ends at {}",
        pose.point
    );
    (pose.yaw.to_degrees(), driven, priced.0)
}

#[test]
fn a_car_arrives_with_the_docks_heading_and_that_is_priced() {
    // On a spur, on the headland, and at the mouth of the row.
    for dock in [[-8.0, 5.0], [0.0, 2.5], [0.0, 0.0]] {
        for heading in (0..360).step_by(45).map(f64::from) {
            let is_along_row = dock == [0.0, 0.0] && heading.to_radians().cos() < -0.99;
            let comes_out_of_plants = dock[0] == 0.0 && heading.to_radians().cos() < -0.5;
            if comes_out_of_plants && !is_along_row {
                continue;
            }
            let (faces, driven, priced) =
                car_drives_home(dock, &format!("dock_heading_deg: {heading}"));
            let context = format!("{dock:?}, {heading}°: {faces}°, {driven} m of {priced}");
            assert!((faces - heading).to_radians().cos() > 2_f64.to_radians().cos(), "{context}");
            assert!(driven <= priced + 0.1, "{context}");
        }
    }
    // A half circle of 2.2 m ends 4.4 m to the side, facing back.
    let (_, driven, priced) = car_drives_home([0.0, 4.4], "dock_heading_deg: 0");
    assert!(
        [driven, priced].iter().all(|it| (it - 10.0 - PI * 2.2).abs() < 0.01),
        "{driven}, {priced}"
    );
}

#[test]
fn without_a_dock_heading_a_car_arrives_along_the_spur() {
    for (dock, heading) in [([-4.0, 5.0], 180.0), ([0.0, 12.0], 90.0), ([-4.0, -4.0], -135.0_f64)] {
        let (faces, ..) = car_drives_home(dock, "");
        assert!(
            (faces - heading).to_radians().cos() > 2_f64.to_radians().cos(),
            "{dock:?}: {faces}"
        );
    }
}
