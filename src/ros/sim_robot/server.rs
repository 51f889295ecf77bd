//! The robot's `FollowPath` action server. As in Nav2, a new goal aborts the running one.

use anyhow::Result;
use futures::StreamExt;
use futures::stream::LocalBoxStream;
use oasp_core::network::Point;
use oasp_mission::sim::follower::{Failure, Follower, Tuning};
use oasp_mission::sim::{Robot, Velocity};
use r2r::nav2_msgs::action::FollowPath;
use r2r::{ActionServerCancelRequest, ActionServerGoal, ActionServerGoalRequest, Node};
use serde_json::json;

use crate::process::try_next;

type Handle = ActionServerGoal<FollowPath::Action>;
type Request = ActionServerGoalRequest<FollowPath::Action>;

pub struct Server {
    requests: LocalBoxStream<'static, Request>,
    running: Option<Running>,
    /// r2r answers a cancel on its next spin, and the goal may end only after that.
    cancelled: Option<Handle>,
    /// Its result waits for one period, so that the client has the last pose by then.
    ended: Option<(Handle, Result<(), Failure>)>,
}

struct Running {
    handle: Handle,
    cancels: LocalBoxStream<'static, ActionServerCancelRequest>,
    follower: Follower,
}

impl Server {
    pub fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            requests: node.create_action_server("follow_path")?.boxed_local(),
            running: None,
            cancelled: None,
            ended: None,
        })
    }

    /// Call it once after every spin.
    pub fn receive(&mut self, robot: &mut Robot) {
        if let Some(mut handle) = self.cancelled.take() {
            warn_of(handle.cancel(FollowPath::Result::default()));
        }
        if let Some(cancel) =
            self.running.as_mut().and_then(|running| try_next(&mut running.cancels))
        {
            cancel.accept();
            self.cancelled = self.stop(robot);
        }
        while let Some(request) = try_next(&mut self.requests) {
            if let Some(mut replaced) = self.stop(robot) {
                warn_of(replaced.abort(FollowPath::Result::default()));
            }
            warn_of(self.begin(request, robot));
        }
    }

    pub fn steer(&mut self, robot: &mut Robot, seconds: f64) {
        if let Some(end) =
            self.running.as_mut().and_then(|running| running.follower.steer(robot, seconds))
        {
            self.ended = self.running.take().map(|running| (running.handle, end));
        }
    }

    /// Sends the result or feedback of the period before.
    pub fn report(&mut self, robot: &Robot) {
        match self.ended.take() {
            Some((mut handle, Ok(()))) => warn_of(handle.succeed(FollowPath::Result::default())),
            Some((mut handle, Err(failure))) => warn_of(fail(&mut handle, failure)),
            None => {}
        }
        if let Some(Running { handle, follower, .. }) = &self.running {
            // By name, because Lyrical has these two one level down.
            let figures = json!({"distance_to_goal": follower.metres_to_go(robot), "speed": robot.velocity.linear.abs()});
            let mut feedback = figures.clone();
            feedback["tracking_feedback"] = figures;
            warn_of(handle.publish_feedback(serde_json::from_value(feedback).unwrap_or_default()));
        }
    }

    fn begin(&mut self, request: Request, robot: &Robot) -> r2r::Result<()> {
        let (mut handle, cancels) = request.accept()?;
        let FollowPath::Goal { path, controller_id, .. } = &handle.goal;
        // Its ground is level, whatever heights the path has.
        let positions = path.poses.iter().map(|stamped| &stamped.pose.position);
        let points = positions.map(|at| Point::new(at.x, at.y, 0.0)).collect();
        let frame = &path.header.frame_id;
        match Follower::new(robot, Tuning::default(), controller_id, frame, points) {
            Ok(follower) => {
                self.running = Some(Running { handle, cancels: cancels.boxed_local(), follower });
            }
            Err(failure) => fail(&mut handle, failure)?,
        }
        Ok(())
    }

    fn stop(&mut self, robot: &mut Robot) -> Option<Handle> {
        robot.command(Velocity::default());
        self.running.take().map(|running| running.handle)
    }
}

fn fail(handle: &mut Handle, failure: Failure) -> r2r::Result<()> {
    log::warn!("aborting the goal with error {} ({failure:?})", failure as u16);
    // By name, because Humble's result has no such field.
    handle
        .abort(serde_json::from_value(json!({ "error_code": failure as u16 })).unwrap_or_default())
}

/// A client that has gone away must not end the simulation.
fn warn_of(result: r2r::Result<()>) {
    if let Err(error) = result {
        log::warn!("cannot answer the follow_path client: {error}");
    }
}
