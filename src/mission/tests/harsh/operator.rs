//! The person who starts the mission, and may pause it for a while. They mend nothing.

use crate::event::Command;

/// A call that was refused is made again after this long.
const RETRY_S: f64 = 3.0;

#[derive(Default)]
pub struct Operator {
    pub has_started: bool,
    /// When `start` was last called.
    pub started_s: Option<f64>,
    /// Until then the robot must stand.
    pub paused_until_s: Option<f64>,
    /// `resume` was called, so the robot may move, but has not said yes.
    owes_resume: bool,
    next_call_s: f64,
}

impl Operator {
    pub fn call(&mut self, state: &str, now_s: f64) -> Option<Command> {
        self.owes_resume |= self.paused_until_s.take_if(|until_s| *until_s <= now_s).is_some();
        let stands = matches!(state, "paused" | "stopped");
        self.owes_resume &= stands && self.paused_until_s.is_none();
        // One who got no answer sees that the robot is under way.
        self.has_started |= matches!(state, "working" | "charging" | "paused" | "stopped");
        let command = match state {
            _ if now_s < self.next_call_s => return None,
            "ready" if !self.has_started => Command::Start,
            _ if self.owes_resume => Command::Resume,
            _ => return None,
        };
        self.next_call_s = now_s + RETRY_S;
        if command == Command::Start {
            self.started_s = Some(now_s);
        }
        Some(command)
    }

    pub fn take_reply(&mut self, command: Command, success: bool) {
        self.has_started |= success && command == Command::Start;
        self.owes_resume &= !(success && command == Command::Resume);
    }
}
