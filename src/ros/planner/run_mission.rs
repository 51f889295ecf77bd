//! The action `run_mission`: which goal has the mission, and how that goal ends.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use futures::FutureExt;
use futures::future::Shared;
use oasp_core::units::Seconds;
use oasp_mission::Mission;
use oasp_mission::effect::Reply;
use oasp_mission::error_code::ErrorCode;
use oasp_mission::event::{Call, Incident};
use oasp_mission::history::summary::MissionSummary;
use oasp_mission::status::{Activity, Mode};
use r2r::oasp_planner::action::RunMission;
use r2r::oasp_planner::msg::MissionStatus;
use r2r::{GoalStatus, Node};
use tokio::sync::{mpsc, oneshot, watch};

use super::controller_setup::SetupReader;
use super::inbox::{Caller, Inbox, Input, SHUTTING_DOWN};
use crate::{action_server, convert, remapping};

/// On a disk that is slower than this, the result names no report.
const REPORT_PATIENCE: Duration = Duration::from_secs(10);

pub type Goal = action_server::Goal<RunMission::Action>;

pub fn serve(
    node: &mut Node,
    inbox: Inbox,
    setup: Option<Arc<SetupReader>>,
    mut statuses: watch::Receiver<MissionStatus>,
) -> Result<()> {
    let name = remapping::resolve_action(node, "~/run_mission")?;
    let abandoned = result(ErrorCode::Deactivated, SHUTTING_DOWN, None);
    // Goals wait here for the controller's parameters, since a behaviour tree wants them accepted at once.
    let (accepted, mut waiting) = mpsc::unbounded_channel();
    let take = move |request, goal| drop(accepted.send((request, goal)));
    let feedback = action_server::serve::<RunMission::Action>(node, &name, abandoned, take)?;
    tokio::spawn(async move {
        while let Some((RunMission::Goal { fresh, shift_s }, goal)) = waiting.recv().await {
            if let Some(setup) = &setup {
                setup.refresh().await;
            }
            let call = Incident::Call(Call::RunMission { fresh, shift: Seconds(shift_s) });
            let _ = inbox.send(Input::Call(call, Caller::Goal(goal))).await;
        }
    });
    tokio::spawn(async move {
        while statuses.changed().await.is_ok() {
            let status = statuses.borrow_and_update().clone();
            feedback.publish(&RunMission::Feedback { status });
        }
    });
    Ok(())
}

/// It lives on the mission's thread, and so sees replies and reports in their order.
#[derive(Default)]
pub struct MissionGoal {
    /// The goal that has had a yes.
    running: Option<Goal>,
    /// Of the last mission, with the path of its report.
    last_result: Option<(RunMission::Result, Shared<oneshot::Receiver<PathBuf>>)>,
}

impl MissionGoal {
    pub fn take_reply(&mut self, goal: Goal, reply: &Reply, mission: &Mission) {
        if !reply.is_success() {
            goal.end(GoalStatus::Aborted, result(reply.code, &reply.message, None));
        } else if let Some(earlier) = self.running.replace(goal) {
            abort(
                earlier,
                ErrorCode::Preempted,
                "a later goal has taken the mission over",
                mission,
            );
        }
    }

    pub fn take_report(&mut self, summary: &MissionSummary, path: oneshot::Receiver<PathBuf>) {
        let result = result(summary.code, &summary.error_message(), Some(summary));
        self.last_result = Some((result, path.shared()));
        self.end_with_report();
    }

    /// The goal whose mission must now be paused. It may be among the `callers`, since the robot
    /// can drive while a yes waits for the disk.
    pub fn take_cancelled(&mut self, callers: &mut VecDeque<Caller>) -> Option<Goal> {
        let is_cancelled =
            |it: &&mut Caller| matches!(it, Caller::Goal(goal) if goal.is_cancelled());
        match callers.iter_mut().find(is_cancelled).map(|it| std::mem::replace(it, Caller::Nobody))
        {
            Some(Caller::Goal(goal)) => Some(goal),
            _ => self.running.take_if(|goal| goal.is_cancelled()),
        }
    }

    /// Ends a goal whose mission will not go on.
    pub fn review(&mut self, mission: &Mission) {
        if self.running.is_none() || matches!(mission.mode(), Mode::Driving | Mode::Working) {
            return;
        }
        let status = mission.status();
        if let Some(goal) = self.running.take_if(|_| status.needs_person()) {
            let cause = mission.notices().first().map_or("", |&(.., text)| text);
            abort(goal, status.fault, cause, mission);
        } else if status.activity == Activity::Idle {
            // A yes waits for the disk, and the mission has ended meanwhile.
            self.end_with_report();
        }
    }

    pub fn shut_down(&mut self, mission: &Mission) {
        if let Some(goal) = self.running.take() {
            abort(goal, ErrorCode::Deactivated, SHUTTING_DOWN, mission);
        }
    }

    fn end_with_report(&mut self) {
        let Some((mut result, path)) = self.last_result.clone() else { return };
        let Some(goal) = self.running.take() else { return };
        tokio::spawn(async move {
            if let Ok(Ok(path)) = tokio::time::timeout(REPORT_PATIENCE, path).await {
                // The client has another working directory.
                let path = std::path::absolute(&path).unwrap_or(path);
                result.report_file = path.display().to_string();
            }
            let has_failed = result.error_code != ErrorCode::None as u16;
            goal.end(if has_failed { GoalStatus::Aborted } else { GoalStatus::Succeeded }, result);
        });
    }
}

/// `reply` is that to the pause. The robot stands even if that could not be saved.
pub fn end_cancelled(goal: Goal, reply: Reply, mission: &Mission) {
    let (code, message) = match reply.code {
        ErrorCode::StateFile => (reply.code, reply.message),
        _ => (ErrorCode::None, String::new()),
    };
    goal.end(GoalStatus::Canceled, result(code, &message, mission.summary().as_ref()));
}

fn abort(goal: Goal, code: ErrorCode, cause: &str, mission: &Mission) {
    goal.end(GoalStatus::Aborted, result(code, cause, mission.summary().as_ref()));
}

fn result(code: ErrorCode, message: &str, summary: Option<&MissionSummary>) -> RunMission::Result {
    RunMission::Result {
        error_code: code as u16,
        error_msg: convert::text(message),
        stops_served: summary.map_or(0, MissionSummary::served_count) as u32,
        stops_left: summary.map_or(0, |summary| summary.left.count()) as u32,
        report_file: String::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::ErrorCode;

    #[test]
    fn the_action_has_a_constant_for_each_error_code_and_no_other() {
        let lines = include_str!("../../../action/RunMission.action").lines();
        let numbers = lines.filter_map(|line| line.strip_prefix("uint16 ")?.split(' ').next());
        let constants: Vec<_> = numbers.filter(|name| name.contains('=')).collect();
        let codes = ErrorCode::ALL.iter().map(|&code| format!("{}={}", code.name(), code as u16));
        assert_eq!(constants, codes.collect::<Vec<_>>());
    }
}
