//! What a baseline keeps of an entry, and its line in each version of the file.

use anyhow::{Result, bail};
use oasp_core::network::Stretch;
use oasp_mission::formats::stretch::StretchV2;

use crate::difference::Essentials;
use crate::entry::{Entry, EntryKind};
use crate::{baseline_v1 as v1, baseline_v2 as v2};

const SAME_TIME_S: f64 = 1e-6;

pub struct Outcome {
    pub time_s: f64,
    pub kind: Kind,
}

pub enum Kind {
    Plan { reason: String, plan: Essentials },
    Refusal { topic: String },
}

/// A line's reason, plan and refused topic.
type Keys = (Option<String>, Option<Essentials>, Option<String>);

impl Outcome {
    pub fn of(entry: &Entry) -> Option<Self> {
        let kind = match &entry.kind {
            EntryKind::Plan(planned) => Kind::Plan {
                reason: planned.reason.name().to_owned(),
                plan: Essentials::of(&planned.plan, &planned.map.site),
            },
            EntryKind::Refusal { topic, .. } => Kind::Refusal { topic: (*topic).to_owned() },
            EntryKind::Log(..) | EntryKind::Report(_) => return None,
        };
        Some(Self { time_s: entry.time, kind })
    }

    pub fn from_v1(v1::Line { time, reason, plan, refused }: v1::Line) -> Result<Self> {
        let plan = plan.map(|plan| Essentials {
            algorithm: plan.algorithm,
            budget: plan.budget,
            cost: plan.cost,
            reward: plan.reward,
            upper_bound: plan.upper_bound,
            depths: plan.depths,
            rows_entered: plan.rows_entered,
            walk: None,
        });
        Self::from_keys(time, (reason, plan, refused))
    }

    pub fn from_v2(v2::Line { time, reason, plan, refused }: v2::Line) -> Result<Self> {
        let plan = plan.map(|plan| Essentials {
            algorithm: plan.algorithm,
            budget: plan.budget,
            cost: plan.cost,
            reward: plan.reward,
            upper_bound: plan.upper_bound,
            depths: plan.depths,
            rows_entered: plan.rows_entered,
            walk: Some(plan.walk.into_iter().map(Stretch::from).collect()),
        });
        Self::from_keys(time, (reason, plan, refused))
    }

    pub fn into_v1(self) -> v1::Line {
        let (time, (reason, plan, refused)) = self.into_keys();
        let plan = plan.map(|plan| v1::Plan {
            algorithm: plan.algorithm,
            budget: plan.budget,
            cost: plan.cost,
            reward: plan.reward,
            upper_bound: plan.upper_bound,
            depths: plan.depths,
            rows_entered: plan.rows_entered,
        });
        v1::Line { time, reason, plan, refused }
    }

    pub fn into_v2(self) -> v2::Line {
        let (time, (reason, plan, refused)) = self.into_keys();
        let plan = plan.map(|plan| v2::Plan {
            algorithm: plan.algorithm,
            budget: plan.budget,
            cost: plan.cost,
            reward: plan.reward,
            upper_bound: plan.upper_bound,
            depths: plan.depths,
            rows_entered: plan.rows_entered,
            walk: plan.walk.iter().flatten().map(StretchV2::from).collect(),
        });
        v2::Line { time, reason, plan, refused }
    }

    fn from_keys(time_s: f64, keys: Keys) -> Result<Self> {
        let kind = match keys {
            (Some(reason), Some(plan), None) => Kind::Plan { reason, plan },
            (None, None, Some(topic)) => Kind::Refusal { topic },
            _ => bail!("the entry at {time_s} s is neither a plan nor a refusal"),
        };
        Ok(Self { time_s, kind })
    }

    fn into_keys(self) -> (f64, Keys) {
        let keys = match self.kind {
            Kind::Plan { reason, plan } => (Some(reason), Some(plan), None),
            Kind::Refusal { topic } => (None, None, Some(topic)),
        };
        (self.time_s, keys)
    }

    pub fn describe(&self) -> String {
        match &self.kind {
            Kind::Plan { reason, .. } => format!("a plan ({reason}) at {} s", self.time_s),
            Kind::Refusal { topic } => format!("a refused message on {topic} at {} s", self.time_s),
        }
    }

    pub fn is_same_occasion(&self, other: &Self) -> bool {
        let is_same_cause = match (&self.kind, &other.kind) {
            (Kind::Plan { reason: ours, .. }, Kind::Plan { reason: theirs, .. })
            | (Kind::Refusal { topic: ours }, Kind::Refusal { topic: theirs }) => ours == theirs,
            _ => false,
        };
        is_same_cause && (self.time_s - other.time_s).abs() <= SAME_TIME_S
    }
}
