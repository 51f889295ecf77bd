//! The mission as it is kept across restarts.

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::effect::{Effect, Reason};
use super::notices::{Level, Subject};
use super::supply::SavedSupply;
use super::{Mission, Phase};
use crate::plan::Situation;

const VERSION: u64 = 1;

/// The content of the state file, which is JSON.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SavedMission {
    version: u64,
    /// See [`Field::layout_digest`](crate::field::Field::layout_digest).
    field: String,
    /// While this is set, a goal may be running.
    under_way: bool,
    going_home: bool,
    reward_collected: f64,
    situation: Situation,
    supply: SavedSupply,
}

impl SavedMission {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let value: serde_json::Value = serde_json::from_slice(bytes).context("it is damaged")?;
        let version = value["version"].as_u64().context("it is damaged: it names no version")?;
        ensure!(version == VERSION, "it has version {version}, and this release reads version {VERSION}");
        serde_json::from_value(value).context("it is damaged")
    }
}

#[derive(Default)]
pub(super) struct Store {
    changed: bool,
    /// Read, but not yet held against the field, which comes with the first grid.
    unchecked: Option<Box<SavedMission>>,
    /// Why the file must not be overwritten.
    obstacle: Option<String>,
}

impl Store {
    pub fn touch(&mut self) {
        self.changed = true;
    }

    pub fn obstacle(&self) -> Option<&str> {
        self.obstacle.as_deref()
    }

    /// Says whether there is a file that was never taken in.
    pub fn give_up_on_file(&mut self) -> bool {
        self.unchecked.take().is_some() | self.obstacle.take().is_some()
    }
}

impl Mission {
    pub(super) fn restore(&mut self, saved: Result<Box<SavedMission>, String>) {
        if self.settings.drive && !saved.as_ref().is_ok_and(|saved| !saved.under_way) {
            self.effects.push(Effect::CancelLeftovers);
        }
        match saved {
            Ok(saved) => {
                // A latched budget may arrive before the grid that tells the field.
                self.supply.restore(saved.supply);
                self.store.unchecked = Some(saved);
                self.restore_once_field_is_known();
            }
            Err(cause) => self.refuse_file(&cause),
        }
    }

    pub(super) fn restore_once_field_is_known(&mut self) {
        let Some(field) = self.field.clone() else { return };
        let Some(saved) = self.store.unchecked.take() else { return };
        if saved.field != field.layout_digest() {
            return self.refuse_file("it belongs to another field");
        } else if !saved.situation.belongs_to(&field) {
            return self.refuse_file("it is damaged: it names stops that the field does not have");
        }
        (self.situation, self.collected) = (saved.situation, saved.reward_collected);
        let served = self.situation.served.len();
        if saved.under_way && self.settings.drive {
            (self.phase, self.recall) = (Phase::Paused, saved.going_home.then_some(Reason::GoHome));
            self.log(
                Level::Warn,
                format!("restored a mission with {served} stops served; it is paused until resume or reset"),
            );
        } else {
            self.situation = Situation {
                served: std::mem::take(&mut self.situation.served),
                closed_past: std::mem::take(&mut self.situation.closed_past),
                ..Situation::default()
            };
            self.log(Level::Info, format!("restored {served} served stops; call reset to serve them again"));
        }
    }

    fn refuse_file(&mut self, cause: &str) {
        self.supply.start_over();
        let text =
            format!("the state file is kept but not used, because {cause}; call reset to set it aside and begin anew");
        self.store.obstacle = Some(text.clone());
        self.notice(Subject::StateFile, Level::Error, text);
    }

    pub(super) fn take_save_failure(&mut self, cause: String) {
        self.notice(Subject::StateFile, Level::Error, cause);
    }

    pub(super) fn save_if_changed(&mut self) {
        let is_wanted = self.settings.drive || !self.settings.state_file.is_empty();
        if !std::mem::take(&mut self.store.changed) || !is_wanted || self.store.obstacle.is_some() {
            return;
        }
        let Some(field) = &self.field else { return };
        self.effects.push(Effect::Save(SavedMission {
            version: VERSION,
            field: field.layout_digest(),
            under_way: self.is_under_way(),
            going_home: self.recall.is_some(),
            reward_collected: self.collected,
            situation: self.situation.clone(),
            supply: self.supply.saved(),
        }));
    }
}
