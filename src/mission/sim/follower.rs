//! Steers the robot along a path, in place of Nav2's controller, and fails with Nav2's codes.

use std::f64::consts::{PI, TAU};

use oasp_core::network::Point;

use super::motors::Velocity;
use super::robot::Robot;

/// Further off its heading than this, the robot turns on the spot.
const ALIGNED_RAD: f64 = 0.05;
/// Further off than this, a robot that still rolls waits with its turn, or it would leave the path.
const SHARP_TURN_RAD: f64 = 0.3;
const LOOKAHEAD_M: f64 = 0.3;
/// A robot that steers cannot correct its last centimetres sideways.
const STEERED_TOLERANCE_M: f64 = 0.12;
/// A path must begin this near the robot.
const REACH_M: f64 = 1.5;

/// What Nav2's controller, goal checker and progress checker take as parameters.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    pub speed_m_per_s: f64,
    pub turn_rad_per_s: f64,
    /// Positive, and less than the lookahead.
    pub goal_tolerance_m: f64,
    /// A path fails when the robot has not moved on for this long.
    pub progress_timeout_s: f64,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            speed_m_per_s: 0.5,
            turn_rad_per_s: 1.5,
            goal_tolerance_m: 0.01,
            progress_timeout_s: 10.0,
        }
    }
}

/// The error codes of `nav2_msgs/FollowPath`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    InvalidController = 101,
    UnknownFrame = 102,
    InvalidPath = 103,
    NoProgress = 105,
}

pub struct Follower {
    tuning: Tuning,
    path: Vec<Point>,
    /// From each point to the path's end, seen from above.
    metres_left: Vec<f64>,
    /// The index of the point that the robot heads for.
    target: usize,
    reverse: bool,
    stuck_s: f64,
    /// Once it is, it steers through bends without stopping.
    is_aligned: bool,
}

impl Follower {
    /// Knows the controllers of `config/nav2_controller.yaml`.
    pub fn new(
        robot: &Robot,
        tuning: Tuning,
        controller: &str,
        frame: &str,
        path: Vec<Point>,
    ) -> Result<Self, Failure> {
        let reverse = match controller {
            "FollowPath" => false,
            "ReversePath" => true,
            _ => return Err(Failure::InvalidController),
        };
        if !["map", "odom"].contains(&frame) {
            return Err(Failure::UnknownFrame);
        }
        let distance = |point: &Point| (point - robot.position).norm();
        if path.first().is_none_or(|first| distance(first) > REACH_M)
            || !path.iter().all(|point| distance(point).is_finite())
        {
            return Err(Failure::InvalidPath);
        }
        // The robot may be some way along the path already, and must not go back for its start.
        let target =
            path.windows(2).take_while(|pair| distance(&pair[1]) < distance(&pair[0])).count();
        let mut metres_left = vec![0.0; path.len()];
        for index in (1..path.len()).rev() {
            metres_left[index - 1] =
                metres_left[index] + (path[index] - path[index - 1]).xy().norm();
        }
        Ok(Self { tuning, path, metres_left, target, reverse, stuck_s: 0.0, is_aligned: false })
    }

    /// Commands the robot for its next step, or stops it and says how the path ended.
    pub fn steer(&mut self, robot: &mut Robot, seconds: f64) -> Option<Result<(), Failure>> {
        let lookahead_m =
            LOOKAHEAD_M * if robot.settings.turning_radius_m > 0.0 { 2.0 } else { 1.0 };
        while self.target + 1 < self.path.len()
            && (self.path[self.target] - robot.position).norm() < lookahead_m
        {
            self.target += 1;
        }
        let target = self.path[self.target];
        let way = (target - robot.position).xy();
        self.stuck_s = if robot.velocity.linear == 0.0 { self.stuck_s + seconds } else { 0.0 };
        let Tuning { speed_m_per_s, turn_rad_per_s, goal_tolerance_m, progress_timeout_s } =
            self.tuning;
        let (steers, is_last) =
            (robot.settings.turning_radius_m > 0.0, self.target + 1 == self.path.len());
        let tolerance_m = if steers { STEERED_TOLERANCE_M } else { goal_tolerance_m };
        let has_arrived = is_last && way.norm() <= tolerance_m;
        if has_arrived || self.stuck_s > progress_timeout_s {
            robot.command(Velocity::default());
            return Some(if has_arrived { Ok(()) } else { Err(Failure::NoProgress) });
        }
        // There is no terrain: the ground lies as the path does.
        robot.grade = (target.z - robot.position.z) / way.norm();
        let sign = if self.reverse { -1.0 } else { 1.0 };
        let (travel, velocity) = robot.after_latency();
        let yaw = robot.yaw + travel.turn_rad;
        let error = ((sign * way.y).atan2(sign * way.x) - yaw + PI).rem_euclid(TAU) - PI;
        let run = Approach {
            distance: self.metres_to_go(robot) - sign * travel.run_m,
            speed: sign * velocity.linear,
            braking: robot.settings.braking_m_per_s2,
        };
        if steers {
            // Pure pursuit.
            let speed = speed_m_per_s.min(run.top_speed(seconds).max(0.05));
            let curvature = 2.0 * error.sin() / way.norm();
            robot.command(Velocity { linear: sign * speed, angular: speed * curvature });
            return None;
        }
        let may_be_off = if self.is_aligned && !is_last { SHARP_TURN_RAD } else { ALIGNED_RAD };
        self.is_aligned = error.abs() <= may_be_off;
        let turn = Approach {
            distance: error.abs(),
            speed: error.signum() * velocity.angular,
            braking: robot.settings.turn_acceleration_rad_per_s2,
        };
        let is_rolling = run.braking > 0.0 && run.speed != 0.0;
        robot.command(Velocity {
            linear: if self.is_aligned {
                sign * speed_m_per_s.min(way.norm() / seconds).min(run.top_speed(seconds))
            } else {
                0.0
            },
            angular: if is_rolling && error.abs() > SHARP_TURN_RAD {
                0.0
            } else {
                error.signum() * turn_rad_per_s.min(turn.top_speed(seconds))
            },
        });
        None
    }

    pub fn metres_to_go(&self, robot: &Robot) -> f64 {
        self.metres_left[self.target] + (self.path[self.target] - robot.position).xy().norm()
    }
}

/// A drive or a turn towards a mark that must not be overshot.
struct Approach {
    distance: f64,
    /// Towards the mark.
    speed: f64,
    /// 0 stops at once.
    braking: f64,
}

impl Approach {
    /// The highest speed that may be commanded for the next `seconds`.
    fn top_speed(&self, seconds: f64) -> f64 {
        let (distance, braking) = (self.distance.max(0.0), self.braking);
        if braking == 0.0 {
            return distance / seconds;
        }
        // It must be able to stop from that speed, and from the one that it has.
        let lost_in_step = braking * seconds;
        let from_new_speed =
            (lost_in_step.powi(2) + 2.0 * braking * distance).sqrt() - lost_in_step;
        let spare = distance - self.speed.max(0.0).powi(2) / (2.0 * braking);
        from_new_speed.min(spare / seconds).max(0.0)
    }
}
