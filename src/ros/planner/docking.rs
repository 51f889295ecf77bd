//! The client of Nav2's docking server. Its goals are filled in by name, because Humble has none.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, ensure};
use futures::FutureExt;
use oasp_mission::effect::Berthing;
use oasp_mission::event::{GoalNews, Incident};
use oasp_mission::parameters::Settings;
use r2r::Node;
#[cfg(nav2_has_docking)]
use r2r::nav2_msgs::action::{DockRobot, UndockRobot};
// Only so that this compiles: without docking, no client is made.
#[cfg(not(nav2_has_docking))]
use r2r::nav2_msgs::action::{FollowPath as DockRobot, FollowPath as UndockRobot};
use serde_json::{Value, json};
use tokio::sync::oneshot;
use tokio::task::JoinHandle;
use tokio::time::timeout;

use super::dock_type::DockType;
use super::inbox::{Inbox, tell};
use crate::action_client::{Action, ActionClient};
use crate::remapping;

/// How long to wait for the server to be found, and for it to confirm a cancel.
const PATIENCE: Duration = Duration::from_secs(2);

pub struct DockingClient {
    dock: Arc<ActionClient<DockRobot::Action>>,
    undock: Arc<ActionClient<UndockRobot::Action>>,
    dock_id: String,
    dock_type: Arc<DockType>,
    /// Dropping it cancels the latest goal, and silences that.
    wanted: Option<oneshot::Sender<()>>,
    latest: Option<JoinHandle<()>>,
    inbox: Inbox,
}

impl DockingClient {
    pub fn new(node: &mut Node, settings: &Settings, inbox: Inbox) -> Result<Self> {
        ensure!(
            cfg!(nav2_has_docking),
            "dock_id needs the docking actions of nav2_msgs; use Jazzy or later, or leave dock_id empty"
        );
        let dock = remapping::resolve_action(node, "dock_robot")?;
        let undock = remapping::resolve_action(node, "undock_robot")?;
        let dock_type = Arc::new(DockType::new(node, settings, &undock)?);
        let (dock, undock) = (ActionClient::new(node, &dock)?, ActionClient::new(node, &undock)?);
        let dock_id = settings.dock_id.clone();
        Ok(Self { dock, undock, dock_id, dock_type, wanted: None, latest: None, inbox })
    }

    pub fn send(&mut self, what: Berthing) {
        let (wanted, unwanted) = oneshot::channel();
        let running = match what {
            Berthing::Dock => {
                let goal = json!({"use_dock_id": true, "dock_id": self.dock_id, "navigate_to_staging_pose": false});
                run(self.dock.clone(), async { goal }, unwanted).boxed()
            }
            Berthing::Undock => {
                let dock_type = self.dock_type.clone();
                let goal = async move {
                    json!({"dock_type": dock_type.find().await, "max_undocking_time": 30.0})
                };
                run(self.undock.clone(), goal, unwanted).boxed()
            }
        };
        let inbox = self.inbox.clone();
        let task = tokio::spawn(async move {
            if let Some(news) = running.await.unwrap_or(Some(GoalNews::Lost)) {
                tell(&inbox, Incident::Berthing(news)).await;
            }
        });
        (self.wanted, self.latest) = (Some(wanted), Some(task));
    }

    pub fn cancel(&mut self) {
        self.wanted = None;
    }

    pub fn cancel_leftovers(&self) {
        self.dock.cancel_leftovers();
        self.undock.cancel_leftovers();
    }

    pub fn is_busy(&self) -> bool {
        self.latest.as_ref().is_some_and(|task| !task.is_finished())
    }
}

/// `None` for a goal that is no longer wanted.
async fn run<A: Action>(
    action: Arc<ActionClient<A>>,
    goal: impl Future<Output = Value>,
    unwanted: oneshot::Receiver<()>,
) -> r2r::Result<Option<GoalNews>> {
    let mut unwanted = unwanted.map(drop);
    let ready = async {
        timeout(PATIENCE, action.readiness()).await.ok()?.ok()?;
        Some(goal.await)
    };
    let goal = tokio::select! {
        biased;
        () = &mut unwanted => return Ok(None),
        goal = ready => goal,
    };
    let Some(goal) = goal else { return Ok(Some(GoalNews::NotSent)) };
    let (id, answer) = action.send(serde_json::from_value(goal).unwrap_or_default())?;
    if !answer.await? {
        return Ok(Some(GoalNews::Rejected));
    }
    let mut result = std::pin::pin!(action.result(&id)?);
    tokio::select! {
        biased;
        () = &mut unwanted => {
            action.cancel(&id);
            let _ = timeout(PATIENCE, result).await;
            Ok(None)
        }
        ended = &mut result => ended.map(Some),
    }
}
