//! The client of Nav2's `FollowPath` action. It reports what becomes of the latest goal, and keeps
//! cancelling a goal that is no longer wanted until that has ended.

use std::time::Duration;

use anyhow::Result;
use futures::StreamExt;
use r2r::action_msgs::srv::CancelGoal;
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::nav_msgs::msg::Path;
use r2r::nav2_msgs::action::FollowPath;
use r2r::std_msgs::msg::Header;
use r2r::{ActionClient, Client, GoalStatus, Node, QosProfile};
use tokio::sync::watch;
use tokio::time::{sleep, timeout};

use super::{Inbox, Input};
use crate::mission::event::{Event, GoalNews, Incident};
use crate::mission::leg::Leg;
use crate::mission::settings::Settings;
use crate::ros::convert;
use crate::ros::process::Clock;

const ACTION: &str = "follow_path";
/// How long to wait for the server to be found, or for one answer.
const PATIENCE: Duration = Duration::from_secs(1);
const CHECK_PERIOD: Duration = Duration::from_millis(500);
/// How often a goal is cancelled before the server counts as deaf to it.
const MAX_CANCELS: u32 = 120;

pub struct FollowPathClient {
    action: ActionClient<FollowPath::Action>,
    /// The action's own cancel service, which can also cancel goals that we do not know.
    cancel_service: Option<Client<CancelGoal::Service>>,
    leftovers_gone: watch::Sender<bool>,
    /// Whether the latest goal is still wanted. Dropping it also silences that goal.
    wanted: watch::Sender<bool>,
    settings: Settings,
    clock: Clock,
    inbox: Inbox,
}

impl FollowPathClient {
    pub fn new(node: &mut Node, settings: &Settings, inbox: Inbox) -> Result<Self> {
        Ok(Self {
            action: node.create_action_client(ACTION)?,
            cancel_service: Some(
                node.create_client(&format!("{ACTION}/_action/cancel_goal"), QosProfile::services_default())?,
            ),
            leftovers_gone: watch::Sender::new(true),
            wanted: watch::Sender::new(false),
            settings: settings.clone(),
            clock: Clock::of(node),
            inbox,
        })
    }

    pub fn send(&mut self, leg: &Leg) {
        self.wanted = watch::Sender::new(true);
        let mut errand = Errand {
            action: self.action.clone(),
            wanted: self.wanted.subscribe(),
            leftovers_gone: self.leftovers_gone.subscribe(),
            silence_limit_s: self.settings.server_timeout_s,
            clock: self.clock.clone(),
            inbox: self.inbox.clone(),
        };
        let goal = self.goal(leg);
        tokio::spawn(async move {
            let end = errand.run(goal).await.unwrap_or(GoalNews::Lost);
            errand.report(end).await;
        });
    }

    pub fn cancel(&self) {
        self.wanted.send_replace(false);
    }

    /// Cancels every goal on the server, as soon as there is a server. No goal is sent until then.
    pub fn cancel_leftovers(&mut self) {
        let Some(service) = self.cancel_service.take() else { return };
        self.leftovers_gone.send_replace(false);
        let gone = self.leftovers_gone.clone();
        tokio::spawn(async move {
            loop {
                let Ok(available) = Node::is_available(&service) else { return };
                let _ = available.await;
                let mut all = CancelGoal::Request::default();
                all.goal_info.goal_id.uuid = vec![0; 16];
                let Ok(answer) = service.request(&all) else { return };
                // An answer can be lost while discovery is still under way.
                if let Ok(Ok(answer)) = timeout(PATIENCE, answer).await {
                    if !answer.goals_canceling.is_empty() {
                        log::warn!("cancelled the goal that was left running");
                        sleep(CHECK_PERIOD).await;
                    }
                    gone.send_replace(true);
                    return;
                }
            }
        });
    }

    /// Zero stamps make Nav2 use the newest transform; with fresh ones it stops short after a correction.
    fn goal(&self, leg: &Leg) -> FollowPath::Goal {
        let header = Header { frame_id: leg.frame.clone(), ..Header::default() };
        let poses = leg
            .points()
            .map(|point| PoseStamped { header: header.clone(), pose: convert::pose(point, leg.yaw()) })
            .collect();
        FollowPath::Goal {
            path: Path { header, poses },
            controller_id: if leg.reverse {
                &self.settings.reverse_controller_id
            } else {
                &self.settings.controller_id
            }
            .clone(),
            goal_checker_id: self.settings.goal_checker_id.clone(),
            ..FollowPath::Goal::default()
        }
    }
}

/// One goal, from sending it to its end.
struct Errand {
    action: ActionClient<FollowPath::Action>,
    wanted: watch::Receiver<bool>,
    leftovers_gone: watch::Receiver<bool>,
    silence_limit_s: f64,
    clock: Clock,
    inbox: Inbox,
}

impl Errand {
    async fn run(&mut self, goal: FollowPath::Goal) -> r2r::Result<GoalNews> {
        let available = Node::is_available(&self.action)?;
        let ready = async { available.await.is_ok() && self.leftovers_gone.wait_for(|gone| *gone).await.is_ok() };
        if timeout(PATIENCE, ready).await != Ok(true) || !self.is_wanted() {
            return Ok(GoalNews::NotSent);
        }
        // The mission keeps the time-out. This waits on, to cancel a goal that is accepted late.
        let answer = self.action.send_goal_request(goal)?;
        let (handle, result, mut feedback) = match answer.await {
            Err(r2r::Error::RCL_RET_ACTION_GOAL_REJECTED) => return Ok(GoalNews::Rejected),
            accepted => accepted?,
        };
        self.report(GoalNews::Accepted).await;

        let mut result = std::pin::pin!(result);
        let mut checks = tokio::time::interval(CHECK_PERIOD);
        let (mut cancels, mut last_feedback) = (0, None);
        loop {
            tokio::select! {
                biased;
                ended = &mut result => return ended.map(|(status, result)| news_of(status, &result)),
                Ok(()) = self.wanted.changed() => {}
                _ = checks.tick() => {}
                Some(_) = feedback.next() => {
                    last_feedback = Some(self.clock.seconds());
                    continue;
                }
            }
            // A dead server sends no result. Nav2 sends feedback on every control cycle while it lives.
            let is_silent = last_feedback.is_some_and(|last| self.clock.seconds() - last > self.silence_limit_s);
            if is_silent || !self.is_wanted() {
                // r2r's answer to this means nothing; only the goal's final status does.
                drop(handle.cancel());
                cancels += 1;
            }
            if is_silent || cancels > MAX_CANCELS {
                return Ok(GoalNews::Lost);
            }
        }
    }

    fn is_latest(&self) -> bool {
        self.wanted.has_changed().is_ok()
    }

    fn is_wanted(&self) -> bool {
        self.is_latest() && *self.wanted.borrow()
    }

    fn report(&self, news: GoalNews) -> impl Future<Output = ()> + use<> {
        let inbox = self.is_latest().then(|| self.inbox.clone());
        async move {
            if let Some(inbox) = inbox {
                let _ = inbox.send(Input::Event(Event::Incident(Incident::Goal(news)))).await;
            }
        }
    }
}

fn news_of(status: GoalStatus, result: &FollowPath::Result) -> GoalNews {
    match status {
        GoalStatus::Succeeded => GoalNews::Succeeded,
        GoalStatus::Canceled => GoalNews::Canceled,
        // By name, because Humble's result has no such field.
        _ => GoalNews::Aborted(
            serde_json::to_value(result).ok().and_then(|result| result["error_code"].as_u64()).unwrap_or(0) as u16,
        ),
    }
}
