//! What the mission has to say: logged when it changes, and shown in diagnostics while it holds.

use std::collections::BTreeMap;

use super::Mission;
use super::effect::Effect;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Info,
    Warn,
    Error,
}

/// Each subject has at most one notice. Of notices on one level, the first subject here leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    Fault,
    Refusal(&'static str),
    StateFile,
    Margin,
    Inputs,
    Server,
    Battery,
    Pose,
    Solver,
    Blockage,
    Plan,
    Rewards,
}

#[derive(Default)]
pub(super) struct Notices(BTreeMap<Subject, (Level, String)>);

impl Subject {
    pub fn name(self) -> &'static str {
        match self {
            Self::Fault => "fault",
            Self::Refusal(topic) => topic,
            Self::StateFile => "state_file",
            Self::Margin => "margin",
            Self::Inputs => "inputs",
            Self::Server => "follow_path",
            Self::Battery => "battery",
            Self::Pose => "pose",
            Self::Solver => "solver",
            Self::Blockage => "blockage",
            Self::Plan => "plan",
            Self::Rewards => "rewards",
        }
    }
}

impl Mission {
    /// What holds now, most serious first.
    pub fn notices(&self) -> Vec<(Subject, Level, &str)> {
        let mut notices: Vec<_> =
            self.notices.0.iter().map(|(&subject, (level, text))| (subject, *level, text.as_str())).collect();
        notices.sort_by_key(|&(_, level, _)| std::cmp::Reverse(level));
        notices
    }

    pub(super) fn notice(&mut self, subject: Subject, level: Level, text: impl Into<String>) {
        let notice = (level, text.into());
        if self.notices.0.get(&subject) != Some(&notice) {
            self.log(level, notice.1.clone());
            self.notices.0.insert(subject, notice);
        }
    }

    /// A warning that holds for as long as there is a text.
    pub(super) fn warn_while(&mut self, subject: Subject, text: Option<String>) {
        match text {
            Some(text) => self.notice(subject, Level::Warn, text),
            None => self.withdraw(subject),
        }
    }

    pub(super) fn withdraw(&mut self, subject: Subject) {
        self.notices.0.remove(&subject);
    }

    pub(super) fn log(&mut self, level: Level, text: impl Into<String>) {
        self.effects.push(Effect::Log(level, text.into()));
    }

    /// Records how a message on a topic fared. A refusal stands until the next good message.
    pub(super) fn judge(&mut self, topic: &'static str, verdict: anyhow::Result<()>) {
        match verdict {
            Ok(()) => self.withdraw(Subject::Refusal(topic)),
            Err(error) => {
                let cause = format!("{error:#}");
                self.notices.0.insert(Subject::Refusal(topic), (Level::Error, format!("refused {topic}: {cause}")));
                self.effects.push(Effect::Refuse { topic, cause });
            }
        }
    }
}
