//! The answers to service calls, in the order of the calls.
//!
//! Whoever gets a yes may switch the robot off, so a yes waits until the state file holds that
//! moment, and becomes a no if it cannot.

use std::collections::VecDeque;

use super::state_store::StateStore;
use crate::effect::Effect;
use crate::notices::Level;
use crate::outbox::Outbox;
use crate::refusal::Refusal;

#[derive(Default)]
pub(crate) struct Replies(VecDeque<Reply>);

enum Reply {
    /// What comes of the call is not known yet.
    Open,
    Yes {
        message: String,
        /// The number of the write that must have ended.
        write: u64,
    },
    No(String),
}

impl Replies {
    /// Keeps a place for the answer to a call.
    pub fn open(&mut self) {
        self.0.push_back(Reply::Open);
    }

    /// Answers the latest call that is open. A yes waits for the write of this number.
    pub fn close(&mut self, result: Result<String, Refusal>, write: u64, out: &mut Outbox) {
        let reply = match result {
            Ok(message) => Reply::Yes { message, write },
            Err(error) => {
                out.push(Effect::Log(Level::Warn, format!("refused a call: {error}")));
                Reply::No(error.to_string())
            }
        };
        if let Some(open) = self.0.iter_mut().rfind(|it| matches!(it, Reply::Open)) {
            *open = reply;
        }
    }

    /// Call it after any write that an event has caused.
    pub fn send(&mut self, store: &StateStore, out: &mut Outbox) {
        while let Some(reply) = self.0.front() {
            let (success, message) = match (reply, store.failure()) {
                (Reply::Open, _) => return,
                (Reply::Yes { write, .. }, _) if store.awaits(*write) => return,
                (Reply::Yes { message, .. }, None) => (true, message.clone()),
                (Reply::Yes { message, .. }, Some(cause)) => {
                    (false, format!("{message}, but a restart may forget that, because {cause}"))
                }
                (Reply::No(message), _) => (false, message.clone()),
            };
            out.push(Effect::Reply { success, message });
            self.0.pop_front();
        }
    }
}
