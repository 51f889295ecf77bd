//! Version 1: rows that are open at one end.

use serde::Deserialize;
use serde_saphyr::Spanned;

use super::entries::{DatumEntry, Position, SamplingName, SideName, TimingEntry, default_frame};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FieldFile {
    #[serde(rename = "version")]
    _version: One,
    #[serde(default = "default_frame")]
    pub frame: String,
    pub datum: Option<DatumEntry>,
    pub dock: Position,
    pub stop_spacing: Option<f64>,
    pub sampling: Option<SamplingName>,
    pub reach: Option<f64>,
    pub plant_side: Option<SideName>,
    pub energy: Option<EnergyEntry>,
    pub timing: Option<TimingEntry>,
    pub rows: Vec<Spanned<RowEntry>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RowEntry {
    pub name: String,
    pub entrance: Position,
    pub end: Option<Position>,
    pub stops: Option<Vec<Position>>,
    #[serde(default)]
    pub must_visit: Vec<usize>,
    #[serde(default)]
    pub closed: bool,
    pub closed_from: Option<usize>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EnergyEntry {
    pub drive_wh_per_m: f64,
    #[serde(default)]
    pub climb_wh_per_m: f64,
    #[serde(default)]
    pub enter_row_wh: f64,
    #[serde(default)]
    pub turn_wh: f64,
    #[serde(default)]
    pub work_wh: f64,
}

/// Ends the reading of another version at once, usually on its first line.
#[derive(Deserialize)]
#[serde(try_from = "u64")]
struct One;

impl TryFrom<u64> for One {
    type Error = &'static str;

    fn try_from(version: u64) -> Result<Self, Self::Error> {
        if version == 1 { Ok(Self) } else { Err("this is not version 1") }
    }
}
