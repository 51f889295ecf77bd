//! The client of Nav2's `FollowPath` action. It reports what becomes of the latest goal, and keeps
//! cancelling a goal that is no longer wanted until that has ended.
//!
//! Whatever gives up on the server goes by the node's clock, so that a paused, slow or fast
//! simulation behaves as real time does. Requests are also repeated by the wall clock, because a
//! node that is shut down in a paused simulation must still get its cancel through.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use futures::FutureExt;
use oasp_core::path::{Gear, Leg, LegId, LegPose};
use oasp_mission::event::{GoalNews, Incident};
use oasp_mission::executor::legs::controller::Plugins;
use oasp_mission::parameters::Settings;
use r2r::Node;
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::nav_msgs::msg::Path;
use r2r::nav2_msgs::action::FollowPath;
use r2r::std_msgs::msg::Header;
use r2r::unique_identifier_msgs::msg::UUID;
use tokio::sync::{mpsc, watch};
use tokio::task::JoinHandle;

use super::inbox::{Inbox, Input, tell};
use crate::action_client::ActionClient;
use crate::convert;
use crate::process::{Clock, Timer, next_repeat, until_repeat};

/// How long to wait for the server to be found.
const RESPONSE_TIMEOUT: Duration = Duration::from_secs(1);
const CHECK_PERIOD: Duration = Duration::from_millis(500);
/// For how long a goal is cancelled before the server counts as deaf to it.
const CANCEL_TIMEOUT: Duration = Duration::from_secs(60);

/// The way to the server, which the client shares with the task of each goal.
#[derive(Clone)]
struct Link {
    action: Arc<ActionClient<FollowPath::Action>>,
    server_timeout: Duration,
    clock: Clock,
    inbox: Inbox,
}

pub struct FollowPathClient {
    link: Link,
    /// Whether the latest goal is still wanted. Dropping it also silences that goal.
    wanted: watch::Sender<bool>,
    /// The task that follows the latest goal to its end.
    latest: Option<JoinHandle<GoalNews>>,
}

impl FollowPathClient {
    /// `action` is its full name.
    pub fn new(node: &mut Node, action: &str, settings: &Settings, inbox: Inbox) -> Result<Self> {
        let link = Link {
            action: ActionClient::new(node, action).with_context(|| {
                format!("parameter follow_path_action: {action:?} is not a valid action name")
            })?,
            server_timeout: Duration::from_secs_f64(settings.server_timeout_s),
            clock: Clock::of(node),
            inbox,
        };
        Ok(Self { link, wanted: watch::Sender::new(false), latest: None })
    }

    pub fn send(&mut self, leg: &Leg, plugins: &Plugins) {
        self.wanted = watch::Sender::new(true);
        let mut active =
            ActiveGoal { link: self.link.clone(), wanted: self.wanted.subscribe(), leg: leg.id };
        let goal = goal(leg, plugins);
        self.latest = Some(tokio::spawn(async move {
            let end = active.run(goal).await.unwrap_or(GoalNews::Lost);
            active.report(end).await;
            end
        }));
    }

    pub fn cancel(&self) {
        self.wanted.send_replace(false);
    }

    /// For when there is no mission left to ask: cancels the latest goal, and says whether it is
    /// known to have ended within `patience` on the wall clock. It throws `inputs` away meanwhile,
    /// because the thread that receives the server's answer stands still while they are full.
    pub fn cancel_and_wait(
        &mut self,
        inputs: &mut mpsc::Receiver<Input>,
        patience: Duration,
    ) -> bool {
        self.cancel();
        let Some(task) = self.latest.take() else { return true };
        let began = Instant::now();
        while !task.is_finished() && began.elapsed() < patience {
            if inputs.try_recv().is_err() {
                std::thread::sleep(Duration::from_millis(5));
            }
        }
        matches!(task.now_or_never(), Some(Ok(end)) if end != GoalNews::Lost)
    }

    pub fn cancel_leftovers(&self) {
        self.link.action.cancel_leftovers();
    }
}

/// Zero stamps make Nav2 use the newest transform; with fresh ones it stops short after a correction.
fn goal(leg: &Leg, plugins: &Plugins) -> FollowPath::Goal {
    let header = Header { frame_id: leg.frame.clone(), ..Header::default() };
    let stamped = |pose: &LegPose| PoseStamped {
        header: header.clone(),
        pose: convert::pose(pose.point, pose.yaw),
    };
    let poses = leg.poses.iter().map(stamped).collect();
    // By name, because the releases of Nav2 differ in which there are.
    let ids = serde_json::json!({
        "controller_id": if leg.gear == Gear::Reverse { &plugins.reverse } else { &plugins.forward },
        "goal_checker_id": if leg.ends_with_turn { &plugins.heading_checker } else { &plugins.goal_checker },
        "progress_checker_id": plugins.progress_checker,
    });
    FollowPath::Goal {
        path: Path { header, poses },
        ..serde_json::from_value(ids).unwrap_or_default()
    }
}

/// One goal, from sending it to its end.
struct ActiveGoal {
    link: Link,
    wanted: watch::Receiver<bool>,
    leg: LegId,
}

impl ActiveGoal {
    async fn run(&mut self, goal: FollowPath::Goal) -> r2r::Result<GoalNews> {
        if !self.await_server().await || !self.is_wanted() {
            return Ok(GoalNews::NotSent);
        }
        let (id, answer) = self.link.action.send(goal)?;
        if !self.await_answer(&id, answer).await? {
            return Ok(GoalNews::Rejected);
        }
        let (result, mut feedback) = (self.link.action.result(&id)?, self.link.action.feedback());
        self.report(GoalNews::Accepted).await;

        let mut result = std::pin::pin!(result);
        let mut check = Box::pin(next_repeat(self.link.clock.clone(), Duration::ZERO));
        let (mut gives_feedback, mut silence) = (false, self.link.clock.timer());
        let mut cancelling = None;
        let mut listed = Box::pin(self.link.action.appearance()?);
        loop {
            tokio::select! {
                biased;
                ended = &mut result => return ended,
                Ok(()) = self.wanted.changed() => {}
                // Before the check, so that feedback which only waited is not taken for silence.
                Ok(()) = feedback.changed() => {
                    (gives_feedback, silence) = (true, self.link.clock.timer());
                    continue;
                }
                () = &mut check => {}
            }
            check.set(next_repeat(self.link.clock.clone(), CHECK_PERIOD));
            // A dead server sends no result. Nav2 sends feedback on every control cycle while it lives.
            // Until the first, the ROS graph is all there is to go by.
            if !gives_feedback && (&mut listed).now_or_never().is_some() {
                (listed, silence) =
                    (Box::pin(self.link.action.appearance()?), self.link.clock.timer());
            }
            let is_silent = silence.elapsed() > self.link.server_timeout.max(2 * CHECK_PERIOD);
            if is_silent || !self.is_wanted() {
                self.link.action.cancel(&id);
                if is_silent || self.has_cancelled_in_vain(&mut cancelling) {
                    return Ok(GoalNews::Lost);
                }
            }
        }
    }

    /// Says whether the server is ready for a goal. The wait ends early if the goal is cancelled.
    async fn await_server(&mut self) -> bool {
        // Well within the mission's time-out, or an absent server would pass for a silent one.
        let patience = RESPONSE_TIMEOUT.min(self.link.server_timeout / 2);
        tokio::select! {
            biased;
            ready = self.link.action.readiness() => ready.is_ok(),
            _ = self.wanted.wait_for(|wanted| !wanted) => false,
            () = self.link.clock.sleep(patience) => false,
        }
    }

    /// The mission keeps the time-out. This waits on, so that a goal that is accepted late gets cancelled.
    async fn await_answer<T>(&mut self, id: &UUID, answer: impl Future<Output = T>) -> T {
        let mut answer = std::pin::pin!(answer);
        tokio::select! {
            biased;
            answer = &mut answer => return answer,
            _ = self.wanted.wait_for(|wanted| !wanted) => {}
        }
        let mut cancelling = None;
        while !self.has_cancelled_in_vain(&mut cancelling) {
            if let Some(answer) = until_repeat(&self.link.clock, CHECK_PERIOD, &mut answer).await {
                return answer;
            }
            // If only the answer was lost, the robot is driving.
            self.link.action.cancel(id);
        }
        answer.await
    }

    /// The first call starts the timer.
    fn has_cancelled_in_vain(&self, cancelling: &mut Option<Timer>) -> bool {
        cancelling.get_or_insert_with(|| self.link.clock.timer()).elapsed() > CANCEL_TIMEOUT
    }

    fn is_latest(&self) -> bool {
        self.wanted.has_changed().is_ok()
    }

    fn is_wanted(&self) -> bool {
        self.is_latest() && *self.wanted.borrow()
    }

    fn report(&self, news: GoalNews) -> impl Future<Output = ()> + use<> {
        let inbox = self.is_latest().then(|| self.link.inbox.clone());
        let incident = Incident::Goal { leg: Some(self.leg), news };
        async move {
            if let Some(inbox) = inbox {
                tell(&inbox, incident).await;
            }
        }
    }
}
