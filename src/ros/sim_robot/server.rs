//! The robot's `FollowPath` action server. As in Nav2, a new goal aborts the running one.

use std::sync::mpsc::{self, Receiver};

use anyhow::Result;
use oasp_core::network::Point;
use oasp_mission::sim::follower::{Failure, Follower, Tuning};
use oasp_mission::sim::{Robot, Velocity};
use r2r::nav2_msgs::action::FollowPath;
use r2r::{GoalStatus, Node};
use serde_json::json;

use crate::action_server::{self, Feedback};
use crate::remapping;

type Goal = action_server::Goal<FollowPath::Action>;

pub struct Server {
    requests: Receiver<(FollowPath::Goal, Goal)>,
    feedback: Feedback<FollowPath::Action>,
    running: Option<(Goal, Follower)>,
    /// Its result waits for one period, so that the client has the last pose by then.
    ended: Option<(Goal, Result<(), Failure>)>,
}

impl Server {
    pub fn new(node: &mut Node) -> Result<Self> {
        let name = remapping::resolve_action(node, "follow_path")?;
        let (accepted, requests) = mpsc::channel();
        let take = move |request, goal| drop(accepted.send((request, goal)));
        let feedback = action_server::serve(node, &name, FollowPath::Result::default(), take)?;
        Ok(Self { requests, feedback, running: None, ended: None })
    }

    /// Call it once after every spin.
    pub fn receive(&mut self, robot: &mut Robot) {
        if self.running.as_ref().is_some_and(|(goal, _)| goal.is_cancelled()) {
            self.stop(robot, GoalStatus::Canceled);
        }
        while let Ok((request, goal)) = self.requests.try_recv() {
            self.stop(robot, GoalStatus::Aborted);
            self.begin(&request, goal, robot);
        }
    }

    pub fn steer(&mut self, robot: &mut Robot, seconds: f64) {
        if let Some(end) = self.running.as_mut().and_then(|(_, it)| it.steer(robot, seconds)) {
            self.ended = self.running.take().map(|(goal, _)| (goal, end));
        }
    }

    /// Sends the result or feedback of the period before.
    pub fn report(&mut self, robot: &Robot) {
        match self.ended.take() {
            Some((goal, Ok(()))) => goal.end(GoalStatus::Succeeded, FollowPath::Result::default()),
            Some((goal, Err(failure))) => fail(goal, failure),
            None => {}
        }
        if let Some((_, follower)) = &self.running {
            // By name, because Lyrical has these two one level down.
            let figures = json!({"distance_to_goal": follower.metres_to_go(robot), "speed": robot.velocity.linear.abs()});
            let mut feedback = figures.clone();
            feedback["tracking_feedback"] = figures;
            self.feedback.publish(&serde_json::from_value(feedback).unwrap_or_default());
        }
    }

    fn begin(&mut self, request: &FollowPath::Goal, goal: Goal, robot: &Robot) {
        let FollowPath::Goal { path, controller_id, .. } = request;
        // Its ground is level, whatever heights the path has.
        let positions = path.poses.iter().map(|stamped| &stamped.pose.position);
        let points = positions.map(|at| Point::new(at.x, at.y, 0.0)).collect();
        let frame = &path.header.frame_id;
        match Follower::new(robot, Tuning::default(), controller_id, frame, points) {
            Ok(follower) => self.running = Some((goal, follower)),
            Err(failure) => fail(goal, failure),
        }
    }

    fn stop(&mut self, robot: &mut Robot, status: GoalStatus) {
        robot.command(Velocity::default());
        if let Some((goal, _)) = self.running.take() {
            goal.end(status, FollowPath::Result::default());
        }
    }
}

fn fail(goal: Goal, failure: Failure) {
    log::warn!("aborting the goal with error {} ({failure:?})", failure as u16);
    // By name, because Humble's result has no such field.
    let result = serde_json::from_value(json!({ "error_code": failure as u16 }));
    goal.end(GoalStatus::Aborted, result.unwrap_or_default());
}
