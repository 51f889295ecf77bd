//! An action client that knows its goals again after a restart, so that it cancels no others.
//!
//! Each goal's id begins with a hash of the node's full name, and the server's status topic lists the
//! ids that run. r2r's client chooses the ids itself, so this one is made of the action's parts.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use futures::{StreamExt, TryFutureExt, future};
use oasp_mission::event::GoalNews;
use r2r::action_msgs::msg::{GoalInfo, GoalStatus, GoalStatusArray};
use r2r::action_msgs::srv::CancelGoal;
use r2r::unique_identifier_msgs::msg::UUID;
use r2r::uuid::Uuid;
use r2r::{Client, Node, QosProfile, WrappedActionTypeSupport};
use tokio::sync::{Mutex, watch};
use twox_hash::XxHash64;

use crate::process::{Clock, LATCHED, next_repeat, until_repeat};

/// How long to wait for one answer, or for the server's list of goals.
const PATIENCE: Duration = Duration::from_millis(500);
/// What the server gets to stop the robot after it has taken a cancel.
const STOPPING_TIME: Duration = Duration::from_millis(500);

/// Any action. r2r's own trait does not say that its messages may pass between threads.
pub trait Action:
    WrappedActionTypeSupport<Goal: Send, Result: Send, FeedbackMessage: Send> + 'static
{
}
impl<A> Action for A where
    A: WrappedActionTypeSupport<Goal: Send, Result: Send, FeedbackMessage: Send> + 'static
{
}

pub struct ActionClient<A: Action> {
    goals: Client<A::SendGoal>,
    results: Client<A::GetResult>,
    cancels: Client<CancelGoal::Service>,
    prefix: [u8; 6],
    /// Any other goal of ours that runs is a leftover.
    latest: watch::Sender<Option<UUID>>,
    /// Our goals that run, by the server's last list. A server that has had no goal sends none.
    running: watch::Sender<Option<Vec<UUID>>>,
    /// False while [`Self::cancel_leftovers`] is at work.
    is_clear: watch::Sender<bool>,
    /// Held while leftovers are being cancelled, so that whoever comes second waits for the robot too.
    cancelling: Mutex<()>,
    feedback: watch::Sender<()>,
    clock: Clock,
}

impl<A: Action> ActionClient<A> {
    /// `action` is its full name.
    pub fn new(node: &mut Node, action: &str) -> Result<Arc<Self>> {
        let (part, qos) = (|name| format!("{action}/_action/{name}"), QosProfile::services_default);
        let [prefix @ .., _, _] =
            XxHash64::oneshot(0, node.fully_qualified_name()?.as_bytes()).to_be_bytes();
        let client = Arc::new(Self {
            goals: node.create_client(&part("send_goal"), qos())?,
            results: node.create_client(&part("get_result"), qos())?,
            cancels: node.create_client(&part("cancel_goal"), qos())?,
            prefix,
            latest: watch::Sender::new(None),
            running: watch::Sender::new(None),
            is_clear: watch::Sender::new(true),
            cancelling: Mutex::default(),
            feedback: watch::Sender::new(()),
            clock: Clock::of(node),
        });
        let lists = node.subscribe::<GoalStatusArray>(&part("status"), LATCHED)?;
        let feedback =
            node.subscribe::<A::FeedbackMessage>(&part("feedback"), QosProfile::default())?;
        let [for_lists, for_feedback, watching] = [(); 3].map(|()| client.clone());
        tokio::spawn(lists.for_each(move |list| {
            for_lists.take_list(list);
            future::ready(())
        }));
        tokio::spawn(feedback.for_each(move |message| {
            let id = A::destructure_feedback_msg(message).0;
            for_feedback.feedback.send_if_modified(|()| for_feedback.is_latest(&id));
            future::ready(())
        }));
        // A list may come at any time: after a slow discovery, or from a server that had hung.
        let mut changes = client.running.subscribe();
        tokio::spawn(async move {
            while changes.changed().await.is_ok() && watching.cancel_listed().await.is_ok() {}
        });
        Ok(client)
    }

    /// Ends once the server is in the ROS graph.
    pub fn appearance(&self) -> r2r::Result<impl Future<Output = r2r::Result<()>> + use<A>> {
        let [goals, results, cancels] = [
            Node::is_available(&self.goals)?,
            Node::is_available(&self.results)?,
            Node::is_available(&self.cancels)?,
        ];
        Ok(future::try_join3(goals, results, cancels).map_ok(drop))
    }

    /// Ends once a goal may be sent.
    pub async fn readiness(&self) -> r2r::Result<()> {
        self.appearance()?.await?;
        let _ = self.is_clear.subscribe().wait_for(|is_clear| *is_clear).await;
        Ok(())
    }

    /// The goal's id, and whether the server accepts it.
    pub fn send(
        &self,
        goal: A::Goal,
    ) -> r2r::Result<(UUID, impl Future<Output = r2r::Result<bool>> + use<A>)> {
        let mut id = UUID { uuid: Uuid::new_v4().as_bytes().to_vec() };
        id.uuid[..self.prefix.len()].copy_from_slice(&self.prefix);
        self.latest.send_replace(Some(id.clone()));
        let answer = self.goals.request(&A::make_goal_request_msg(id.clone(), goal))?;
        Ok((id, answer.map_ok(|answer| A::destructure_goal_response_msg(answer).0)))
    }

    /// How an accepted goal ends. A server that dies never tells.
    pub fn result(
        &self,
        id: &UUID,
    ) -> r2r::Result<impl Future<Output = r2r::Result<GoalNews>> + use<A>> {
        let answer = self.results.request(&A::make_result_request_msg(id.clone()))?;
        Ok(answer.map_ok(|answer| {
            let (status, result) = A::destructure_result_response_msg(answer);
            // By name, because Humble's has no error code.
            let code = serde_json::to_value(result).unwrap_or_default()["error_code"].as_u64();
            match status {
                _ if status == GoalStatus::STATUS_SUCCEEDED as i8 => GoalNews::Succeeded,
                _ if status == GoalStatus::STATUS_CANCELED as i8 => GoalNews::Canceled,
                _ => GoalNews::Aborted(code.unwrap_or(0) as u16),
            }
        }))
    }

    /// It changes with each feedback for the latest goal.
    pub fn feedback(&self) -> watch::Receiver<()> {
        self.feedback.subscribe()
    }

    /// Only the goal's result tells whether this has worked.
    pub fn cancel(&self, id: &UUID) {
        drop(self.cancels.request(&cancel_request(id)));
    }

    /// Cancels all goals of ours, as soon as there is a server. It is not ready until then.
    pub fn cancel_leftovers(self: &Arc<Self>) {
        self.latest.send_replace(None);
        self.is_clear.send_replace(false);
        let client = self.clone();
        tokio::spawn(async move {
            client.appearance()?.await?;
            let mut running = client.running.subscribe();
            let listed = running.wait_for(Option::is_some).map_ok(drop);
            until_repeat(&client.clock, PATIENCE, listed).await;
            client.cancel_listed().await?;
            client.is_clear.send_replace(true);
            r2r::Result::Ok(())
        });
    }

    fn take_list(&self, list: GoalStatusArray) {
        let runs = [GoalStatus::STATUS_ACCEPTED as i8, GoalStatus::STATUS_EXECUTING as i8];
        let running = list.status_list.into_iter().filter(|goal| runs.contains(&goal.status));
        let ids = running.map(|goal| goal.goal_info.goal_id);
        self.running
            .send_replace(Some(ids.filter(|id| id.uuid.starts_with(&self.prefix)).collect()));
    }

    fn is_latest(&self, id: &UUID) -> bool {
        self.latest.borrow().as_ref() == Some(id)
    }

    async fn cancel_listed(&self) -> r2r::Result<()> {
        let _turn = self.cancelling.lock().await;
        let running = self.running.borrow().clone().unwrap_or_default();
        for id in running.into_iter().filter(|id| !self.is_latest(id)).collect::<Vec<_>>() {
            let answer = loop {
                Node::is_available(&self.cancels)?.await?;
                // An answer can be lost while discovery is still under way.
                let answer = self.cancels.request(&cancel_request(&id))?;
                if let Some(answer) = until_repeat(&self.clock, PATIENCE, answer).await {
                    break answer?;
                }
            };
            if !answer.goals_canceling.is_empty() {
                log::warn!("cancelled the goal that was left running");
                next_repeat(self.clock.clone(), STOPPING_TIME).await;
            }
        }
        Ok(())
    }
}

fn cancel_request(id: &UUID) -> CancelGoal::Request {
    CancelGoal::Request { goal_info: GoalInfo { goal_id: id.clone(), ..GoalInfo::default() } }
}
