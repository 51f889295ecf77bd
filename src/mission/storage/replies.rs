//! The answers to service calls, in the order of the calls.
//!
//! Whoever gets a yes may switch the robot off, so a yes waits until the state file holds that
//! moment, and becomes a no if it cannot.

use std::collections::VecDeque;

use super::state_store::StateStore;
use crate::effect::{Effect, Reply};
use crate::error_code::ErrorCode;
use crate::notices::Level;
use crate::outbox::Outbox;
use crate::refusal::Refusal;

/// `None` while it is not known what comes of a call. A reply has the number of the write that must
/// have ended before a yes.
#[derive(Default)]
pub(crate) struct Replies(VecDeque<Option<(Reply, u64)>>);

impl From<Result<String, Refusal>> for Reply {
    fn from(result: Result<String, Refusal>) -> Self {
        let code = result.as_ref().err().map_or(ErrorCode::None, ErrorCode::from);
        Self { code, message: result.unwrap_or_else(|it| it.to_string()), ids: Vec::new() }
    }
}

impl Replies {
    /// Keeps a place for the answer to a call.
    pub fn open(&mut self) {
        self.0.push_back(None);
    }

    /// Answers the latest call that is open. A yes waits for the write of this number.
    pub fn close(&mut self, reply: Reply, write: u64, out: &mut Outbox) {
        if !reply.is_success() {
            out.push(Effect::Log(Level::Warn, format!("refused a call: {}", reply.message)));
        }
        if let Some(open) = self.0.iter_mut().rfind(|it| it.is_none()) {
            *open = Some((reply, write));
        }
    }

    /// Whether tasks were added whose caller has no answer yet.
    pub fn holds_orders(&self) -> bool {
        self.0.iter().flatten().any(|(reply, _)| !reply.ids.is_empty())
    }

    /// The oldest, if it may be sent. Ask after any write that an event has caused.
    pub fn next(&mut self, store: &StateStore) -> Option<Reply> {
        let (reply, write) = self.0.front()?.as_ref()?;
        if reply.is_success() && store.awaits(*write) {
            return None;
        }
        let (reply, _) = self.0.pop_front()??;
        let Some(cause) = store.failure().filter(|_| reply.is_success()) else {
            return Some(reply);
        };
        let message = if reply.ids.is_empty() {
            format!("{}, but a restart may forget that, because {cause}", reply.message)
        } else {
            format!("no task was added, because {cause}")
        };
        Some(Reply { code: ErrorCode::StateFile, message, ..reply })
    }
}
