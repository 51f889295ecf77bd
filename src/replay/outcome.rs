//! The lines of a baseline file: a [`Heading`], and then an [`Outcome`] for each plan or refusal.
//!
//! Users keep these files, so no key here may change. Version 2 added the walk.

use oasp_core::plan::Plan;
use oasp_core::site::Site;
use oasp_mission::formats::stretch::StretchV2;
use serde::{Deserialize, Serialize};

use crate::entry::{Entry, EntryKind};

pub const VERSION: u64 = 2;
const SAME_TIME_S: f64 = 1e-6;

/// Other keys are ignored, so that a later version can be told from a file of another kind.
#[derive(Serialize, Deserialize)]
pub struct Heading {
    #[serde(rename = "oasp_baseline")]
    pub version: u64,
}

/// Either a plan with its reason, or a refusal.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Outcome {
    /// Seconds since the bag's first message.
    pub time: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plan: Option<Essentials>,
    /// The topic.
    #[serde(skip_serializing_if = "Option::is_none")]
    refused: Option<String>,
}

/// The figures and the route of a plan.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Essentials {
    pub algorithm: String,
    pub budget: f64,
    pub cost: f64,
    pub reward: f64,
    pub upper_bound: f64,
    pub depths: Vec<u32>,
    pub rows_entered: Vec<String>,
    pub walk: Option<Vec<StretchV2>>,
}

impl Essentials {
    pub fn of(Plan { algorithm, tour, upper_bound, .. }: &Plan, site: &Site) -> Self {
        Self {
            algorithm: algorithm.name().to_owned(),
            budget: tour.budget.0,
            cost: tour.cost.0,
            reward: tour.reward,
            upper_bound: *upper_bound,
            depths: tour.depths(site).into_iter().map(|depth| depth as u32).collect(),
            rows_entered: tour.rows_entered(site),
            walk: Some(tour.walk.stretches().iter().map(StretchV2::from).collect()),
        }
    }
}

impl Outcome {
    pub fn of(Entry { time, kind }: &Entry) -> Option<Self> {
        let blank = Self { time: *time, reason: None, plan: None, refused: None };
        match kind {
            EntryKind::Plan(planned) => Some(Self {
                reason: Some(planned.reason.name().to_owned()),
                plan: Some(Essentials::of(&planned.plan, &planned.map.site)),
                ..blank
            }),
            EntryKind::Refusal { topic, .. } => {
                Some(Self { refused: Some((*topic).to_owned()), ..blank })
            }
            EntryKind::Log(..) | EntryKind::Report(_) => None,
        }
    }

    pub fn is_plan_or_refusal(&self) -> bool {
        self.reason.is_some() == self.plan.is_some()
            && self.plan.is_some() != self.refused.is_some()
    }

    pub fn describe(&self) -> String {
        match &self.refused {
            Some(topic) => format!("a refused message on {topic} at {} s", self.time),
            None => format!("a plan ({}) at {} s", self.reason.as_deref().unwrap_or(""), self.time),
        }
    }

    pub fn is_same_occasion(&self, other: &Self) -> bool {
        (&self.reason, &self.refused) == (&other.reason, &other.refused)
            && (self.time - other.time).abs() <= SAME_TIME_S
    }
}
