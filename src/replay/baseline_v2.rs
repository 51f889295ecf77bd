//! Version 2 of the baseline file, for fields where depths do not tell a plan's route. Its heading
//! is that of version 1.
//!
//! Users keep these files, so no key here may change.

use oasp_mission::formats::stretch::StretchV2;
use serde::{Deserialize, Serialize};

pub const VERSION: u64 = 2;

/// Either a plan with its reason, or a refusal.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Line {
    /// Seconds since the bag's first message.
    pub time: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plan: Option<Plan>,
    /// The topic.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub refused: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    pub algorithm: String,
    pub budget: f64,
    pub cost: f64,
    pub reward: f64,
    pub upper_bound: f64,
    pub depths: Vec<u32>,
    pub rows_entered: Vec<String>,
    pub walk: Vec<StretchV2>,
}
