//! Nav2's controller as the node's action client sees it: late, failing and sometimes dead. It
//! steers by the pose that it is told.

use std::collections::VecDeque;

use oasp_core::network::Point;
use oasp_core::path::{Gear, Leg, LegId};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::localiser::PoseError;
use super::obstacles::is_at_obstacle;
use super::scenario::SPEED_M_PER_S;
use crate::event::GoalNews;
use crate::sim::follower::{Follower, Tuning};
use crate::sim::{Robot, Velocity};

/// How long the client looks for a server, and how long it goes without feedback.
const DISCOVERY_S: f64 = 1.0;
const SILENCE_S: f64 = 10.0;

/// How a controller gives up before an obstacle.
#[derive(Clone, Copy, Debug)]
pub struct Plugin {
    code: u16,
    patience_s: f64,
}

impl Plugin {
    pub fn seeded(rng: &mut ChaCha8Rng) -> Self {
        let (code, patience_s) =
            [(105, 10.0), (105, 10.0), (104, 3.0), (106, 2.5), (100, 2.5)][rng.random_range(0..5)];
        Self { code, patience_s }
    }
}

pub struct Controller {
    tuning: Tuning,
    plugin: Plugin,
    /// Every goal fails with this code until then.
    pub failing: (u16, f64),
    /// The collision monitor has lost a sensor, and lets no command through.
    pub held_until_s: f64,
    lateness_s: f64,
    dead_until_s: f64,
    goal: Option<Goal>,
    /// In order, each with the time at which the node hears it.
    news: VecDeque<(f64, LegId, GoalNews)>,
}

struct Goal {
    leg: Leg,
    accepted_at_s: f64,
    /// `None` until it is accepted.
    follower: Option<Follower>,
    is_cancelled: bool,
    /// The process that sent it is gone.
    is_orphan: bool,
    /// For how long an obstacle has been in its way.
    blocked_s: f64,
}

impl Controller {
    pub fn new(goal_tolerance_m: f64, lateness_s: f64, plugin: Plugin) -> Self {
        let tuning = Tuning { speed_m_per_s: SPEED_M_PER_S, goal_tolerance_m, ..Tuning::default() };
        Self {
            tuning,
            plugin,
            failing: (0, 0.0),
            held_until_s: 0.0,
            lateness_s,
            dead_until_s: 0.0,
            goal: None,
            news: VecDeque::new(),
        }
    }

    pub fn leg(&self) -> Option<&Leg> {
        self.goal.as_ref().map(|goal| &goal.leg)
    }

    /// Where the goal that it has ends.
    pub fn destination(&self) -> Option<Point> {
        Some(self.goal.as_ref()?.leg.poses.last()?.point)
    }

    pub fn send(&mut self, rng: &mut ChaCha8Rng, leg: Leg, now_s: f64) {
        if now_s < self.dead_until_s {
            return self.news.push_back((now_s + DISCOVERY_S, leg.id, GoalNews::NotSent));
        }
        let accepted_at_s = now_s + self.lateness_s * rng.random::<f64>();
        self.goal = Some(Goal {
            leg,
            accepted_at_s,
            follower: None,
            is_cancelled: false,
            is_orphan: false,
            blocked_s: 0.0,
        });
    }

    pub fn cancel(&mut self) {
        if let Some(goal) = self.goal.as_mut().filter(|goal| !goal.is_orphan) {
            goal.is_cancelled = true;
        }
    }

    pub fn cancel_all(&mut self, robot: &mut Robot) {
        self.goal = None;
        robot.command(Velocity::default());
    }

    pub fn lose_client(&mut self) {
        self.news.clear();
        if let Some(goal) = &mut self.goal {
            goal.is_orphan = true;
        }
    }

    /// It sends no last zero, and never answers a goal that it had not yet accepted.
    pub fn die(&mut self, now_s: f64, seconds: f64) {
        self.dead_until_s = now_s + seconds;
        if let Some(goal) =
            self.goal.take().filter(|goal| goal.follower.is_some() && !goal.is_orphan)
        {
            self.news.push_back((now_s + SILENCE_S, goal.leg.id, GoalNews::Lost));
        }
    }

    /// Commands the robot for the step that begins now. It is told a pose that is off by `error`.
    pub fn steer(
        &mut self,
        rng: &mut ChaCha8Rng,
        robot: &mut Robot,
        error: PoseError,
        now_s: f64,
        seconds: f64,
    ) {
        let (position, yaw) = (robot.position, robot.yaw);
        let is_blocked = robot.velocity.linear == 0.0 && is_at_obstacle(robot);
        (robot.position, robot.yaw) = (position + error.offset.push(0.0), yaw + error.yaw);
        self.follow(rng, robot, is_blocked, now_s, seconds);
        (robot.position, robot.yaw) = (position, yaw);
        if now_s < self.held_until_s {
            robot.command(Velocity::default());
        }
    }

    fn follow(
        &mut self,
        rng: &mut ChaCha8Rng,
        robot: &mut Robot,
        is_blocked: bool,
        now_s: f64,
        seconds: f64,
    ) {
        let Some(goal) = self.goal.as_mut().filter(|goal| goal.accepted_at_s <= now_s) else {
            return;
        };
        let mut outcome = None;
        if goal.follower.is_none() {
            self.news.extend((!goal.is_orphan).then_some((now_s, goal.leg.id, GoalNews::Accepted)));
            let plugin = if goal.leg.gear == Gear::Reverse { "ReversePath" } else { "FollowPath" };
            let path = goal.leg.poses.iter().map(|pose| pose.point).collect();
            match Follower::new(robot, self.tuning, plugin, &goal.leg.frame, path) {
                Ok(follower) => goal.follower = Some(follower),
                Err(failure) => outcome = Some(Err(failure)),
            }
        }
        let is_turning = robot.velocity.angular.abs() > 0.2;
        goal.blocked_s = if is_blocked && !is_turning { goal.blocked_s + seconds } else { 0.0 };
        let end = match outcome.or_else(|| goal.follower.as_mut()?.steer(robot, seconds)) {
            _ if goal.is_cancelled => GoalNews::Canceled,
            Some(Ok(())) => GoalNews::Succeeded,
            _ if now_s < self.failing.1 => GoalNews::Aborted(self.failing.0),
            _ if goal.blocked_s > self.plugin.patience_s => GoalNews::Aborted(self.plugin.code),
            Some(Err(failure)) => GoalNews::Aborted(failure as u16),
            None => return,
        };
        let heard_at_s = now_s + self.lateness_s * rng.random::<f64>();
        self.news.extend((!goal.is_orphan).then_some((heard_at_s, goal.leg.id, end)));
        self.cancel_all(robot);
    }

    pub fn take_news(&mut self, now_s: f64) -> Option<(LegId, GoalNews)> {
        self.news.front().filter(|(heard_at_s, ..)| *heard_at_s <= now_s)?;
        self.news.pop_front().map(|(_, leg, news)| (leg, news))
    }
}
