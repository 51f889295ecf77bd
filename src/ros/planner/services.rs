//! The node's services that change the mission, each a [`Command`] or a [`Call`].

use std::sync::Arc;

use anyhow::Result;
use futures::StreamExt;
use oasp_mission::effect::Reply;
use oasp_mission::error_code::ErrorCode;
use oasp_mission::event::{Call, Command, Incident};
use oasp_mission::work::assignment::{Answer, TaskId};
use r2r::oasp_planner::srv::{AddTasks, ReportTask, SetLanes};
use r2r::std_srvs::srv::Trigger;
use r2r::{Node, QosProfile, WrappedServiceTypeSupport};
use tokio::sync::oneshot;

use super::controller_setup::SetupReader;
use super::inbox::{Caller, Inbox, Input, SHUTTING_DOWN};
use super::tasks;
use crate::convert;
use crate::process::answer;

/// A warehouse system may send its orders without waiting for the answers.
const QUEUE_DEPTH: usize = 100;

pub fn serve(node: &mut Node, inbox: &Inbox, setup: Option<&Arc<SetupReader>>) -> Result<()> {
    for (name, command) in [
        ("~/start", Command::Start),
        ("~/pause", Command::Pause),
        ("~/resume", Command::Resume),
        ("~/go_home", Command::GoHome),
        ("~/done", Command::Done),
        ("~/reset", Command::Reset),
        ("~/reopen", Command::Reopen),
        ("~/relocate", Command::Relocate),
    ] {
        let setup = setup.filter(|_| matches!(command, Command::Start | Command::Resume)).cloned();
        let respond =
            |it: Reply| Trigger::Response { success: it.is_success(), message: it.message };
        let incident = move |_| Incident::Command(command);
        forward::<Trigger::Service>(node, name, inbox, setup, incident, respond)?;
    }
    forward::<ReportTask::Service>(node, "~/report_task", inbox, None, report_task, |it| {
        ReportTask::Response { success: it.is_success(), message: it.message }
    })?;
    forward::<AddTasks::Service>(node, "~/add_tasks", inbox, None, add_tasks, |it| {
        let ids = it.ids.iter().map(|id| id.0).collect();
        AddTasks::Response { success: it.is_success(), message: it.message, ids }
    })?;
    forward::<SetLanes::Service>(node, "~/set_lanes", inbox, None, set_lanes, |it| {
        SetLanes::Response { success: it.is_success(), message: it.message }
    })
}

fn report_task(ReportTask::Request { id, outcome, load }: ReportTask::Request) -> Incident {
    let load = Some(load).filter(|load| !load.is_nan());
    Incident::Call(Call::ReportTask(Answer { id: TaskId(id), outcome, load }))
}

fn add_tasks(AddTasks::Request { tasks, urgent }: AddTasks::Request) -> Incident {
    Incident::Call(Call::AddTasks { orders: tasks.into_iter().map(tasks::order).collect(), urgent })
}

fn set_lanes(SetLanes::Request { close, open }: SetLanes::Request) -> Incident {
    Incident::Call(Call::SetLanes { close, open })
}

/// Passes the calls on in their order. With `setup`, the controller's parameters are read first.
fn forward<S: WrappedServiceTypeSupport + 'static>(
    node: &mut Node,
    name: &str,
    inbox: &Inbox,
    setup: Option<Arc<SetupReader>>,
    incident: impl Fn(S::Request) -> Incident + Send + 'static,
    respond: fn(Reply) -> S::Response,
) -> Result<()> {
    let qos = QosProfile::services_default().keep_last(QUEUE_DEPTH);
    let (mut calls, inbox) = (node.create_service::<S>(name, qos)?, inbox.clone());
    tokio::spawn(async move {
        while let Some(mut call) = calls.next().await {
            if let Some(setup) = &setup {
                setup.refresh().await;
            }
            let (caller, reply) = oneshot::channel();
            let incident = incident(std::mem::take(&mut call.message));
            let _ = inbox.send(Input::Call(incident, Caller::Service(caller))).await;
            // A reply waits for the disk, and r2r drops new calls once ten are waiting.
            tokio::spawn(async move {
                let mut reply = reply.await.unwrap_or_else(|_| Reply {
                    code: ErrorCode::Deactivated,
                    message: SHUTTING_DOWN.to_owned(),
                    ids: Vec::new(),
                });
                reply.message = convert::text(&reply.message);
                answer(call, respond(reply));
            });
        }
    });
    Ok(())
}
