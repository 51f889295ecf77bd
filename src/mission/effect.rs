//! Everything that a mission asks its caller to do.

use std::sync::Arc;

use oasp_core::path::Leg;

use crate::error_code::ErrorCode;
use crate::history::summary::MissionSummary;
use crate::notices::Level;
use crate::planner::planned::Planned;
use crate::planner::request::Request;
use crate::storage::snapshot::Snapshot;
use crate::work::assignment::{Halt, TaskId};

pub enum Effect {
    /// Run [`Request::solve`], on any thread, and hand the answer back. Never two at a time.
    Solve(Box<Request>),
    Publish(Arc<Planned>),
    Log(Level, String),
    /// A message was not used; the last good one stands.
    Refuse {
        topic: &'static str,
        cause: String,
    },
    /// The answer to the oldest command or call that has none. It may come with a later event.
    Reply(Reply),
    /// Send this as the one `FollowPath` goal, and report [`GoalNews`](super::event::GoalNews) with its id.
    SendGoal(Leg),
    /// Cancel the latest goal, also if it is accepted only later.
    CancelGoal,
    /// Cancel whatever goal an earlier process left on the server, before any new one is sent.
    CancelLeftovers,
    /// Ask Nav2's docking server, and report how that ends.
    Berth(Berthing),
    /// Cancel that, and report nothing more of it.
    CancelBerthing,
    /// The robot has halted at a stop or a station, and waits for the work to be done.
    Announce(Halt),
    /// The halt is cut short: the tool must stow.
    Interrupt(Halt),
    Report(Arc<MissionSummary>),
    /// Write the state file, on any thread, and answer with [`Event::Saved`](super::event::Event::Saved).
    Save(Box<Snapshot>),
    /// Rename the state file, which could not be used, so that it is kept and a new one can be written.
    SetStateFileAside,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
pub enum Berthing {
    #[strum(to_string = "docking")]
    Dock,
    #[strum(to_string = "undocking")]
    Undock,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Reply {
    /// [`ErrorCode::None`] is a yes.
    pub code: ErrorCode,
    pub message: String,
    /// Of the tasks that the call has added.
    pub ids: Vec<TaskId>,
}

impl Reply {
    pub fn is_success(&self) -> bool {
        self.code == ErrorCode::None
    }
}
