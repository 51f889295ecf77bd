//! Turns against the lengths that the geometry of circles gives by hand.

use std::f64::consts::PI;

use nalgebra::{Point2, Vector2};
use oasp_core::network::steering::{Manoeuvre, Part, Pose, Search, parts};
use oasp_core::network::{
    Closures, Location, Place, Point, Router, RowId, Track, join_stretches, project,
};
use oasp_core::site::Site;
use oasp_core::units::Metres;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::field_from;

/// A radius of 2 m, and its margin.
const R: f64 = 2.2;

/// Four rows of 20 m, 2.5 m apart.
fn field(is_open: bool, more: &str) -> Site {
    let row = |index: u8| {
        let y = 2.5 * f64::from(index);
        let exit = if is_open { format!(", exit: [21, {y}]") } else { String::new() };
        format!("\n  - {{name: R{index}, entrance: [0, {y}], end: [20, {y}]{exit}}}")
    };
    let rows: String = (0..4).map(row).collect();
    field_from(&format!(
        "version: 2\ndock: [0, 0]\nstop_spacing: 1\nturning_radius: 2\n{more}\nrows:{rows}"
    ))
}

/// The first turn of a robot that drives to the end of the first row, and on to the middle of another.
fn turn_to(field: &Site, row: usize) -> (Manoeuvre, Metres) {
    let network = &field.network;
    let first = Place { track: Track::Row(RowId(0)), along: Metres::ZERO };
    let mut way = vec![first.to(network.line(first.track).length())];
    let target = Place { track: Track::Row(RowId(row)), along: Metres(15.0) };
    let router = Router::new(network.clone(), Closures::default());
    let onwards = router.way(Location::default().after(&way), target).unwrap();
    join_stretches(&mut way, onwards);
    let turn = parts(network.tracks(), &way, None, false).into_iter().find_map(|part| match part {
        Part::Turn(turn) => Some(turn),
        Part::Row { .. } => None,
    });
    let steering = network.steering().unwrap();
    let manoeuvre = steering.manoeuvre(network.tracks(), &turn.unwrap());
    let depth = steering.depth_of(&manoeuvre);
    (manoeuvre, depth)
}

#[track_caller]
fn assert_near(Metres(found): Metres, expected: f64) {
    assert!((found - expected).abs() < 0.01, "{found} is not {expected}");
}

#[test]
fn rows_far_enough_apart_take_two_quarter_circles_and_a_straight() {
    let (turn, depth) = turn_to(&field(true, ""), 2);
    assert_near(turn.length, PI * R + 5.0 - 2.0 * R);
    assert_near(depth, R);
}

#[test]
fn neighbouring_rows_take_an_omega_turn() {
    let (turn, _) = turn_to(&field(true, ""), 1);
    assert_near(turn.length, R * (3.0 * PI - 4.0 * ((2.5 + 2.0 * R) / (4.0 * R)).asin()));
    assert!(turn.samples.iter().all(|it| !it.is_backing && it.pose.point.x > 21.0 - 1e-6));
}

#[test]
fn a_narrow_headland_takes_a_fishtail_turn_and_a_narrower_one_none() {
    let (turn, depth) = turn_to(&field(true, "headland_width: 3"), 1);
    assert!(turn.fits && depth.0 <= 3.05 && turn.samples.iter().any(|it| it.is_backing));
    assert!(!turn_to(&field(true, "headland_width: 1.5"), 1).0.fits);
}

#[test]
fn a_robot_backs_out_of_a_dead_end_and_keeps_clear_of_the_plants() {
    let (turn, _) = turn_to(&field(false, ""), 1);
    assert!(turn.fits && turn.samples[0].is_backing);
    assert!(turn.samples.iter().all(|it| it.pose.point.x < 0.31));
    // A quarter circle back, the way between the rows, and a quarter circle in would do, with
    // 0.75 m back and forth between the strokes.
    assert!(turn.length.0 <= PI * R + 2.5 + 1.5 + 0.01);
}

#[test]
fn the_way_home_takes_the_row_from_which_the_dock_needs_no_loop() {
    // A leads almost straight to the dock. By B the roads are 0.1 m shorter, but two curves that shift a car
    // by 2.5 m take 4 m, and the dock is only 2.5 m on.
    let field = field_from(
        "version: 3\ndock: [-2.5, 0.1]\ndock_heading_deg: 180\nstop_spacing: 1\nturning_radius: 2\nrows:
  - {name: A, entrance: [0, 0], end: [19, 0], exit: [20, 0]}
  - {name: B, entrance: [0, 2.5], end: [19, 2.5], exit: [20, 2.5]}",
    );
    let router = Router::new(field.network.clone(), Closures::default());
    let (place, _) = field.network.nearest_place(Point::new(20.0, 2.45, 0.0));
    let way = router.way_home(Location { place, ..Location::default() }).unwrap();
    assert!(way.iter().any(|stretch| stretch.track == Track::Row(RowId(0))), "{way:?}");
}

/// A bicycle model under pure pursuit, tuned as in `config/nav2_controller_car.yaml`.
struct Car {
    pose: Pose,
    curvature: f64,
    /// How far it drives while its wheels go from lock to lock.
    lock_to_lock_m: f64,
}

impl Car {
    const STEP_M: f64 = 0.01;
    const LOOKAHEAD_M: f64 = 0.6;
    const GOAL_TOLERANCE_M: f64 = 0.13;
    const TIGHTEST: f64 = 1.0 / 2.0;

    /// Returns how far it strays from the stroke.
    fn drive(&mut self, stroke: &[Point2<f64>], sign: f64) -> f64 {
        let [.., before, goal] = *stroke else { return 0.0 };
        let beyond =
            (1..=20).map(|step| goal + (goal - before).normalize() * 0.05 * f64::from(step));
        let path: Vec<_> = stroke.iter().copied().chain(beyond).collect();
        let (mut target, mut stray) = (0, 0.0_f64);
        while (goal - self.pose.point).norm() > Self::GOAL_TOLERANCE_M {
            while (path[target] - self.pose.point).norm() < Self::LOOKAHEAD_M {
                target += 1;
            }
            let facing = Vector2::new(self.pose.yaw.cos(), self.pose.yaw.sin());
            let ahead = path[target] - self.pose.point;
            let wanted = 2.0 * facing.perp(&ahead) / ahead.norm_squared();
            let most = 2.0 * Self::TIGHTEST * Self::STEP_M / self.lock_to_lock_m;
            self.curvature += (wanted - self.curvature).clamp(-most, most);
            self.curvature = self.curvature.clamp(-Self::TIGHTEST, Self::TIGHTEST);
            self.pose.point += facing * sign * Self::STEP_M;
            self.pose.yaw += self.curvature * sign * Self::STEP_M;
            let flat = |point: Point2<f64>| Point::new(point.x, point.y, 0.0);
            let beside = path
                .windows(2)
                .map(|it| project(flat(self.pose.point), flat(it[0]), flat(it[1])).1.0);
            stray = stray.max(beside.fold(f64::INFINITY, f64::min));
        }
        stray
    }
}

/// How far a car that backs out of the first row strays from the stroke that takes it 5 m into the next.
fn stray_after_backing(turn: &Manoeuvre, lock_to_lock_m: f64) -> f64 {
    let in_row = |y: f64| (1..=50).map(move |step| Point2::new(0.1 * f64::from(step), y));
    let marks: Vec<_> = (in_row(0.0).rev().map(|point| (point, true)))
        .chain(turn.samples.iter().map(|it| (it.pose.point, it.is_backing)))
        .chain(in_row(turn.samples.last().unwrap().pose.point.y).map(|point| (point, false)))
        .collect();
    let (points, cusp) =
        (marks.iter().map(|it| it.0).collect::<Vec<_>>(), marks.partition_point(|it| it.1));
    let mut car = Car { pose: Pose { point: points[0], yaw: 0.0 }, curvature: 0.0, lock_to_lock_m };
    car.drive(&points[..=cusp], -1.0);
    car.drive(&points[cusp..], 1.0)
}

#[test]
fn after_backing_out_a_car_keeps_to_its_next_stroke() {
    for row in 1..4 {
        let (turn, _) = turn_to(&field(false, ""), row);
        for lock_to_lock_m in [0.25, 0.5, 1.0] {
            let stray = stray_after_backing(&turn, lock_to_lock_m);
            assert!(stray < 0.05, "{stray} m on the way into row {row}");
        }
    }
}

#[test]
fn every_manoeuvre_ends_at_its_goal_and_is_no_tighter_than_the_radius() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    // A wall, so that some have to reverse.
    let search = Search { radius: Metres(2.0), is_free: &|point| point.x < 7.0 };
    let mut reversing = 0;
    for _ in 0..200 {
        let [from, to] = [0; 2].map(|_| Pose {
            point: [rng.random_range(-6.0..6.0), rng.random_range(-6.0..6.0)].into(),
            yaw: rng.random_range(-PI..PI),
        });
        let Manoeuvre { samples, length, .. } = search.shortest(from, false, &[to]);
        let end = samples.last().unwrap().pose;
        assert!((end.point - to.point).norm() < 1e-6 && (end.yaw - to.yaw).cos() > 1.0 - 1e-9);
        let mut driven = 0.0;
        for pair in samples.windows(2) {
            let (a, b) = (pair[0].pose, pair[1].pose);
            let (step, sign) = (b.point - a.point, if pair[0].is_backing { -1.0 } else { 1.0 });
            assert!(step.norm() < 0.101 && (b.yaw - a.yaw).abs() <= step.norm() / 2.0 + 1e-4);
            assert!(sign * (step.x * a.yaw.cos() + step.y * a.yaw.sin()) > 0.99 * step.norm());
            driven += step.norm();
        }
        assert_near(length, driven);
        reversing += usize::from(samples.iter().any(|sample| sample.is_backing));
    }
    assert!(reversing > 0);
}
