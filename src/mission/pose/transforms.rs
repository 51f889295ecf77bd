//! The latest of each TF link, and the robot's pose through them.

use std::collections::HashMap;

use nalgebra::{Isometry3, Quaternion, UnitQuaternion, Vector2, Vector3};
use oasp_core::network::Point;
use oasp_core::units::Seconds;

use crate::clock::Clock;
use crate::event::Transform;

const MAX_LINKS: usize = 10_000;
const MAX_CHAIN: usize = 64;
/// Stamps further than this from our time come from another clock, and say nothing about age.
const SAME_CLOCK_S: f64 = 3600.0;
/// Localisers date their correction ahead, to say for how long it holds.
const MAX_DATED_AHEAD_S: f64 = 2.0;

#[derive(Default)]
pub(crate) struct Transforms {
    /// By child frame.
    links: HashMap<String, Link>,
}

struct Link {
    parent: String,
    pose: Isometry3<f64>,
    stamp: f64,
    /// On the mission's clock; infinite for a static link.
    heard_at_s: f64,
    /// How far the stamp was ahead of our time; negative if it came late.
    ahead_s: f64,
    /// When it was last sent, with whatever stamp.
    repeated_at_s: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pose {
    pub point: Point,
    pub facing: Vector2<f64>,
    /// The time of its oldest part, on the mission's clock.
    pub as_of: Seconds,
    /// The same if a localiser's correction counts from when it was last sent.
    pub as_repeated: Seconds,
    /// The oldest stamp of those corrections.
    pub corrected_at: f64,
    /// Where odometry alone has the robot.
    pub odometry: Point,
    /// What the localiser makes of that.
    pub correction: Isometry3<f64>,
}

impl Transforms {
    /// A transform that is not finite is dropped, so that its link goes stale.
    pub fn insert(&mut self, transform: Transform, is_static: bool, clock: &Clock) {
        let (Seconds(time), Seconds(now)) = (clock.time(), clock.now);
        let Transform { stamp, parent, child, translation, rotation: [x, y, z, w] } = transform;
        let child = child.trim_start_matches('/');
        let rotation = UnitQuaternion::try_new(Quaternion::new(w, x, y, z), 1e-6);
        let Some(rotation) = rotation
            .filter(|_| translation.iter().chain(&[x, y, z, w]).all(|value| value.abs() < 1e12))
        else {
            return;
        };
        let earlier = self.links.get(child);
        if earlier.is_none() && self.links.len() >= MAX_LINKS {
            return;
        }
        // The same stamp again is no news, however often it is sent.
        let frozen = earlier
            .filter(|earlier| !is_static && stamp > 0.0 && earlier.stamp.total_cmp(&stamp).is_eq());
        let (heard_at_s, ahead_s) = match frozen {
            Some(earlier) => (earlier.heard_at_s, earlier.ahead_s),
            None if is_static => (f64::INFINITY, 0.0),
            None => (
                now,
                if stamp > 0.0 && (stamp - time).abs() < SAME_CLOCK_S { stamp - time } else { 0.0 },
            ),
        };
        let pose = Isometry3::from_parts(Vector3::from(translation).into(), rotation);
        let parent = parent.trim_start_matches('/').to_owned();
        let link = Link { parent, pose, stamp, heard_at_s, ahead_s, repeated_at_s: now };
        self.links.insert(child.to_owned(), link);
    }

    pub fn forget_moving_links(&mut self) {
        self.links.retain(|_, link| link.heard_at_s.is_infinite());
    }

    /// The pose of `robot` in `frame`, if links connect them.
    pub fn pose(&self, frame: &str, robot: &str) -> Option<Pose> {
        let (mut up_from_robot, mut above_frame) = (self.chain(robot), self.chain(frame));
        let top = |start: &str, chain: &[&Link]| {
            chain.last().map_or(start, |link| link.parent.as_str()).to_owned()
        };
        if top(robot.trim_start_matches('/'), &up_from_robot) != top(frame, &above_frame) {
            return None;
        }
        while let (Some(a), Some(b)) = (up_from_robot.last(), above_frame.last())
            && std::ptr::eq(*a, *b)
        {
            up_from_robot.pop();
            above_frame.pop();
        }
        let product = |chain: &[&Link]| {
            chain.iter().fold(Isometry3::identity(), |pose, link| link.pose * pose)
        };
        let pose = product(&above_frame).inverse() * product(&up_from_robot);
        // The moving link next to the robot is its odometry, which cannot know the future.
        let moving =
            up_from_robot.iter().chain(&above_frame).filter(|link| link.heard_at_s.is_finite());
        let odometry = moving.clone().next();
        let corrections = || moving.clone().skip(1);
        let odometry_s =
            odometry.map_or(f64::INFINITY, |link| link.heard_at_s + link.ahead_s.min(0.0));
        let holds_until = |link: &&Link| link.heard_at_s + link.ahead_s.min(MAX_DATED_AHEAD_S);
        let first_moving = up_from_robot.iter().position(|link| link.heard_at_s.is_finite());
        let from_odometry = first_moving.map_or(pose, |index| product(&up_from_robot[..=index]));
        Some(Pose {
            point: pose.translation.vector.into(),
            facing: (pose * Vector3::x()).xy(),
            as_of: Seconds(corrections().map(holds_until).fold(odometry_s, f64::min)),
            as_repeated: Seconds(
                corrections().map(|link| link.repeated_at_s).fold(odometry_s, f64::min),
            ),
            corrected_at: corrections().map(|link| link.stamp).fold(f64::INFINITY, f64::min),
            correction: pose * from_odometry.inverse(),
            odometry: from_odometry.translation.vector.into(),
        })
    }

    fn chain(&self, frame: &str) -> Vec<&Link> {
        let first = self.links.get(frame.trim_start_matches('/'));
        std::iter::successors(first, |link| self.links.get(&link.parent)).take(MAX_CHAIN).collect()
    }
}
