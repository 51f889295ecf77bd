//! Gathers the effects of one event, and keeps the notices that stand.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::Display;

use crate::effect::Effect;
use crate::notices::{Level, Subject};

#[derive(Default)]
pub(crate) struct Outbox {
    effects: Vec<Effect>,
    notices: BTreeMap<Subject, (Level, String)>,
    /// The warnings and errors that the journal has not had yet.
    troubles: Vec<(Level, String)>,
}

impl Outbox {
    pub fn push(&mut self, effect: Effect) {
        self.effects.push(effect);
    }

    /// The effects so far, in the order in which they must be carried out: stopping comes first,
    /// and a file is set aside before a new one takes its name.
    pub fn take_effects(&mut self) -> Vec<Effect> {
        self.effects.sort_by_key(|effect| match effect {
            Effect::CancelGoal | Effect::CancelBerthing => 0,
            Effect::SetStateFileAside => 1,
            _ => 2,
        });
        std::mem::take(&mut self.effects)
    }

    pub fn log(&mut self, level: Level, text: impl Into<String>) {
        let text = text.into();
        if level > Level::Info {
            self.troubles.push((level, text.clone()));
        }
        self.push(Effect::Log(level, text));
    }

    pub fn take_troubles(&mut self) -> Vec<(Level, String)> {
        std::mem::take(&mut self.troubles)
    }

    /// A notice that stands keeps its words.
    pub fn notice_once(&mut self, subject: Subject, level: Level, text: &str) {
        if !self.notices.contains_key(&subject) {
            self.notice(subject, level, text);
        }
    }

    /// Rewords a notice that stands, without a line in the log.
    pub fn revise(&mut self, subject: Subject, text: String) {
        if let Some((_, standing)) = self.notices.get_mut(&subject) {
            *standing = text;
        }
    }

    /// What holds now, why the robot stands first, and then the most serious.
    pub fn notices(&self) -> Vec<(Subject, Level, &str)> {
        let standing =
            self.notices.iter().map(|(&subject, (level, text))| (subject, *level, text.as_str()));
        let mut notices: Vec<_> = standing.collect();
        notices.sort_by_key(|&(subject, level, _)| Reverse((subject.leads(), level)));
        notices
    }

    /// Logged only if it is news.
    pub fn notice(&mut self, subject: Subject, level: Level, text: impl Into<String>) {
        let notice = (level, text.into());
        if self.notices.get(&subject) != Some(&notice) {
            // The list of closed lanes only repeats blockages that the journal has.
            if (subject, level) == (Subject::Blockage, Level::Warn) {
                self.push(Effect::Log(level, notice.1.clone()));
            } else {
                self.log(level, notice.1.clone());
            }
            self.notices.insert(subject, notice);
        }
    }

    /// A warning that holds for as long as there is a text.
    pub fn warn_while(&mut self, subject: Subject, text: Option<impl Into<String>>) {
        match text {
            Some(text) => self.notice(subject, Level::Warn, text),
            None => self.withdraw(subject),
        }
    }

    pub fn withdraw(&mut self, subject: Subject) {
        self.notices.remove(&subject);
    }

    pub fn withdraw_all(&mut self, subjects: &[Subject]) {
        self.notices.retain(|subject, _| !subjects.contains(subject));
    }

    /// Records how a message on a topic fared. A refusal stands until the next good message.
    pub fn accept_or_refuse(&mut self, topic: &'static str, verdict: Result<(), impl Display>) {
        match verdict {
            Ok(()) => self.withdraw(Subject::Refusal(topic)),
            Err(error) => {
                let cause = format!("{error:#}");
                self.notices.insert(
                    Subject::Refusal(topic),
                    (Level::Error, format!("refused {topic}: {cause}")),
                );
                self.push(Effect::Refuse { topic, cause });
            }
        }
    }
}
