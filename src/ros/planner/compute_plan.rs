//! The service `compute_plan`. It solves one what-if at a time, on a thread that gives way to all others.

use anyhow::{Context, Result, bail};
use futures::StreamExt;
use oasp_io::stopwatch;
use oasp_mission::event::Event;
use oasp_mission::planner::what_if::{Question, WhatIf};
use oasp_replay::messages::decode::{Decoded, decode};
use oasp_replay::messages::{Role, encode};
use r2r::nav_msgs::msg::Path;
use r2r::oasp_planner::msg::PlanSummary;
use r2r::oasp_planner::srv::ComputePlan::{Request, Response, Service};
use r2r::{Node, QosProfile, WrappedTypesupport};
use tokio::sync::{mpsc, oneshot};

use super::inbox::{Inbox, Input, ask};
use crate::convert;
use crate::process::{Clock, answer};

const MOST_WAITING: usize = 8;
/// A longer path has only its corners. r2r receives nothing, and so no pose, while it sends an answer.
const MOST_WAYPOINTS: usize = 10_000;
/// On Linux, this holds for one thread and those that it starts.
const LOWEST_PRIORITY: i32 = 19;

pub fn serve(node: &mut Node, corners_only: bool, inbox: Inbox) -> Result<()> {
    let mut calls =
        node.create_service::<Service>("~/compute_plan", QosProfile::services_default())?;
    let (queue, mut waiting) = mpsc::channel(MOST_WAITING);
    tokio::spawn(async move {
        while let Some(call) = calls.next().await {
            if let Err(refused) = queue.try_send(call) {
                let cause = format!("{MOST_WAITING} other calls are waiting; call again later");
                answer(refused.into_inner(), refusal(&cause));
            }
        }
    });
    let clock = Clock::of(node);
    tokio::spawn(async move {
        while let Some(mut call) = waiting.recv().await {
            let request = std::mem::take(&mut call.message);
            let response = compute(request, corners_only, inbox.clone(), clock.clone()).await;
            answer(call, response.unwrap_or_else(|error| refusal(&format!("{error:#}"))));
        }
    });
    Ok(())
}

async fn compute(
    request: Request,
    corners_only: bool,
    inbox: Inbox,
    clock: Clock,
) -> Result<Response> {
    let question = Box::new(question(request)?);
    let what_if = ask(inbox, |caller| Input::WhatIf(question, caller)).await??;
    let (done, response) = oneshot::channel();
    // Not one of tokio's threads, which would go on to solve the mission's plans at this priority.
    std::thread::Builder::new().name("what-if".to_owned()).spawn(move || {
        if let Err(error) = rustix::process::setpriority_process(None, LOWEST_PRIORITY) {
            log::warn!("compute_plan runs at the priority of the driving: {error}");
        }
        drop(done.send(solve(what_if, corners_only, &clock)));
    })?;
    response.await.ok().context("internal error, please report it: the solver failed")?
}

fn question(Request { grid, budget, algorithm }: Request) -> Result<Question> {
    if grid.data.is_empty() && (grid.info.width, grid.info.height) == (0, 0) {
        return Ok(Question { grid: None, budget, algorithm });
    }
    // By way of its bytes, so that it is read exactly as `reward_grid` is.
    match decode(Role::Grid, &grid.to_serialized_bytes()?)? {
        Decoded::Event(Event::Grid(grid)) => Ok(Question { grid: Some(grid), budget, algorithm }),
        _ => bail!("internal error, please report it: the grid was not read as one"),
    }
}

fn solve(what_if: WhatIf, corners_only: bool, clock: &Clock) -> Result<Response> {
    let planned = what_if.solve(&stopwatch::seconds)?;
    let corners_only = corners_only || planned.waypoints(false).len() > MOST_WAYPOINTS;
    let now = clock.now().as_nanos() as u64;
    let summary = PlanSummary::from_serialized_bytes(&encode::summary(&planned, now))?;
    Ok(Response {
        success: true,
        message: summary.note.clone(),
        path: Path::from_serialized_bytes(&encode::path(&planned, now, corners_only))?,
        summary,
    })
}

fn refusal(cause: &str) -> Response {
    Response { success: false, message: convert::text(cause), ..Response::default() }
}
