//! The client of Nav2's docking server. Its actions are taken by name, because Humble has none.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use futures::FutureExt;
use oasp_mission::effect::Berthing;
use oasp_mission::event::{GoalNews, Incident};
use oasp_mission::parameters::Settings;
use r2r::{ActionClientUntyped, Node};
use serde_json::{Value, json};
use tokio::sync::oneshot;
use tokio::task::JoinHandle;
use tokio::time::timeout;

use super::dock_type::DockType;
use super::follow_path::outcome_of;
use super::inbox::{Inbox, tell};
use crate::remapping;

/// How long to wait for the server to be found, and for it to confirm a cancel.
const PATIENCE: Duration = Duration::from_secs(2);

pub struct DockingClient {
    dock: ActionClientUntyped,
    undock: ActionClientUntyped,
    dock_id: String,
    dock_type: Arc<DockType>,
    /// Dropping it cancels the latest goal, and silences that.
    wanted: Option<oneshot::Sender<()>>,
    latest: Option<JoinHandle<()>>,
    inbox: Inbox,
}

impl DockingClient {
    pub fn new(node: &mut Node, settings: &Settings, inbox: Inbox) -> Result<Self> {
        let dock = remapping::resolve_action(node, "dock_robot")?;
        let undock = remapping::resolve_action(node, "undock_robot")?;
        let dock_type = Arc::new(DockType::new(node, settings, &undock)?);
        let mut client = |name: &str, kind| {
            node.create_action_client_untyped(name, &format!("nav2_msgs/action/{kind}"))
                .context("dock_id needs the docking actions of nav2_msgs; use Jazzy or later, or leave dock_id empty")
        };
        let (dock, undock) = (client(&dock, "DockRobot")?, client(&undock, "UndockRobot")?);
        let dock_id = settings.dock_id.clone();
        Ok(Self { dock, undock, dock_id, dock_type, wanted: None, latest: None, inbox })
    }

    pub fn send(&mut self, what: Berthing) {
        let action = if what == Berthing::Dock { &self.dock } else { &self.undock }.clone();
        let (dock_id, dock_type) = (self.dock_id.clone(), self.dock_type.clone());
        let goal = async move {
            match what {
                Berthing::Dock => {
                    json!({"use_dock_id": true, "dock_id": dock_id, "navigate_to_staging_pose": false})
                }
                Berthing::Undock => {
                    json!({"dock_type": dock_type.find().await, "max_undocking_time": 30.0})
                }
            }
        };
        let ((wanted, unwanted), inbox) = (oneshot::channel(), self.inbox.clone());
        let task = tokio::spawn(async move {
            if let Some(news) = run(action, goal, unwanted).await.unwrap_or(Some(GoalNews::Lost)) {
                tell(&inbox, Incident::Berthing(news)).await;
            }
        });
        (self.wanted, self.latest) = (Some(wanted), Some(task));
    }

    pub fn cancel(&mut self) {
        self.wanted = None;
    }

    pub fn is_busy(&self) -> bool {
        self.latest.as_ref().is_some_and(|task| !task.is_finished())
    }
}

/// `None` for a goal that is no longer wanted.
async fn run(
    action: ActionClientUntyped,
    goal: impl Future<Output = Value>,
    unwanted: oneshot::Receiver<()>,
) -> r2r::Result<Option<GoalNews>> {
    let mut unwanted = unwanted.map(drop);
    let available = Node::is_available(&action)?;
    let ready = async {
        timeout(PATIENCE, available).await.ok()?.ok()?;
        Some(goal.await)
    };
    let goal = tokio::select! {
        biased;
        () = &mut unwanted => return Ok(None),
        goal = ready => goal,
    };
    let Some(goal) = goal else { return Ok(Some(GoalNews::NotSent)) };
    let (handle, result, _) = match action.send_goal_request(goal)?.await {
        Err(r2r::Error::RCL_RET_ACTION_GOAL_REJECTED) => return Ok(Some(GoalNews::Rejected)),
        accepted => accepted?,
    };
    let mut result = std::pin::pin!(result);
    let (status, details) = tokio::select! {
        biased;
        () = &mut unwanted => {
            drop(handle.cancel());
            let _ = timeout(PATIENCE, result).await;
            return Ok(None);
        }
        ended = &mut result => ended?,
    };
    Ok(Some(outcome_of(status, &details.unwrap_or_default())))
}
