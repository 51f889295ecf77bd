//! Version 3. Older files are read into it: version 2 added exits, roads, plants and rules for
//! driving, and is the same but for the keys of version 3.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Error, Result, anyhow, bail};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_saphyr::{FlowMap, Spanned};

use super::entries::{
    DatumEntry, EnergyEntry, Position, SamplingName, SideName, TimingEntry, default_frame,
};
use super::v1;
use crate::files::yaml;

const KEYS_OF_VERSION_3: [&str; 4] = ["dock_heading_deg", "crs", "nodes", "numbered_by"];
const KEYS_OF_VERSION_2: [&str; 8] = [
    "plants",
    "exit",
    "roads",
    "one_way",
    "through_only",
    "standby_w",
    "turning_radius",
    "headland_width",
];

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FieldFile {
    pub version: Version,
    #[serde(default = "default_frame")]
    pub frame: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub datum: Option<DatumEntry>,
    pub dock: Position,
    /// The way that the robot faces on arrival; 0 is along x.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dock_heading_deg: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stop_spacing: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sampling: Option<SamplingName>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reach: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub plant_side: Option<SideName>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub energy: Option<EnergyEntry>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub timing: Option<TimingEntry>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub turning_radius: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub headland_width: Option<f64>,
    /// For the rows that do not say it themselves.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub through_only: bool,
    #[serde(deserialize_with = "rows_with_lines", serialize_with = "one_a_line")]
    pub rows: Vec<RowEntry>,
    /// Written as [`Roads`].
    #[serde(default, skip_serializing, deserialize_with = "roads_with_lines")]
    pub roads: Option<Vec<RoadEntry>>,
    /// Written as [`AllPlants`].
    #[serde(default, skip_serializing)]
    pub plants: Vec<PlantsEntry>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RowEntry {
    #[serde(serialize_with = "yaml::write_name")]
    pub name: String,
    pub entrance: Position,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub end: Option<Position>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stops: Option<Vec<Position>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub exit: Option<Position>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub one_way: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub through_only: Option<bool>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub must_visit: Vec<usize>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub closed: bool,
    /// The first stop that may not be driven to.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub closed_from: Option<usize>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub nodes: NodesEntry,
    /// Where the row stands in the file; 0 if it was not read from one.
    #[serde(skip)]
    pub line: u64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RoadEntry {
    #[serde(serialize_with = "yaml::write_name")]
    pub name: String,
    pub points: Vec<Position>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub one_way: bool,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub nodes: NodesEntry,
    /// Where the road stands in the file; 0 if it was not read from one.
    #[serde(skip)]
    pub line: u64,
}

/// The named places on a lane.
pub type NodesEntry = BTreeMap<String, Position>;

/// A surveyed line of plants.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PlantsEntry {
    #[serde(serialize_with = "yaml::write_name")]
    pub name: String,
    /// The row that serves it.
    #[serde(serialize_with = "yaml::write_name")]
    pub row: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub points: Vec<Position>,
    /// In place of single plants.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub line: Vec<Position>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub numbers: Vec<usize>,
    /// The heading of the survey's column that has the `numbers`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub numbered_by: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "u64", into = "u64")]
pub enum Version {
    #[default]
    One = 1,
    Two = 2,
    Three = 3,
}

/// Written on its own, since after the rows `serde_saphyr` would put the whole list on one line.
#[derive(Serialize)]
struct Roads<'a> {
    #[serde(serialize_with = "one_a_line")]
    roads: &'a [RoadEntry],
}

/// The same for the plants.
#[derive(Serialize)]
struct AllPlants<'a> {
    #[serde(serialize_with = "one_a_line")]
    plants: &'a [PlantsEntry],
}

/// What can be read of a file of any version.
#[derive(Deserialize)]
struct Header {
    version: Spanned<u64>,
}

impl FieldFile {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&yaml::read_text(path)?, &path.display().to_string())
    }

    /// Reads any known version. `origin` names the text in errors.
    pub fn parse(text: &str, origin: &str) -> Result<Self> {
        let in_version = |file: Self, version: Version| {
            let too_new_key = file.key_of_version_3().filter(|_| version != Version::Three);
            let Some(key) = too_new_key else { return Ok(file) };
            let line = text.lines().position(|line| line.contains(&format!("{key}:")));
            let place = place(origin, line.map_or(0, |index| index as u64 + 1));
            bail!("{place}: {}", too_new(key, version.into(), 3));
        };
        let as_version_1 = match yaml::parse::<v1::FieldFile>(text, origin) {
            Ok(file) => return in_version(file.into(), Version::One),
            Err(error) => error,
        };
        let as_newest = match yaml::parse::<Self>(text, origin) {
            Ok(file) if file.version == Version::One => {
                return Err(with_advice_on_new_keys(as_version_1));
            }
            Ok(file @ Self { version, .. }) => return in_version(file, version),
            Err(error) => error,
        };
        let Ok(Header { version }) = yaml::parse(text, origin) else { return Err(as_newest) };
        Err(match Version::try_from(version.value) {
            Ok(Version::One) => with_advice_on_new_keys(as_version_1),
            Ok(Version::Two | Version::Three) => as_newest,
            Err(cause) => anyhow!("{origin}:{}: {cause}", version.referenced.line()),
        })
    }

    /// One that the file uses.
    fn key_of_version_3(&self) -> Option<&'static str> {
        let has_nodes = self.rows.iter().any(|row| !row.nodes.is_empty())
            || self.roads.iter().flatten().any(|road| !road.nodes.is_empty());
        let are_used = [
            self.dock_heading_deg.is_some(),
            self.datum.is_some_and(|datum| datum.crs.is_some()),
            has_nodes,
            self.plants.iter().any(|plants| plants.numbered_by.is_some()),
        ];
        KEYS_OF_VERSION_3
            .into_iter()
            .zip(are_used)
            .find_map(|(key, is_used)| is_used.then_some(key))
    }

    pub fn to_yaml(&self) -> Result<String> {
        let mut text = serde_saphyr::to_string(&Self { version: Version::Three, ..self.clone() })?;
        if let Some(roads) = &self.roads {
            text += &serde_saphyr::to_string(&Roads { roads })?;
        }
        if !self.plants.is_empty() {
            text += &serde_saphyr::to_string(&AllPlants { plants: &self.plants })?;
        }
        Ok(text)
    }
}

impl RowEntry {
    /// `field.yaml:12: row "A7"`
    pub fn label(&self, origin: &str) -> String {
        format!("{}: row {:?}", place(origin, self.line), self.name)
    }
}

impl RoadEntry {
    /// `field.yaml:20: road "west"`
    pub fn label(&self, origin: &str) -> String {
        format!("{}: road {:?}", place(origin, self.line), self.name)
    }
}

impl From<v1::FieldFile> for FieldFile {
    fn from(file: v1::FieldFile) -> Self {
        let row = |Spanned { value: row, referenced, .. }: Spanned<v1::RowEntry>| RowEntry {
            name: row.name,
            entrance: row.entrance,
            end: row.end,
            stops: row.stops,
            must_visit: row.must_visit,
            closed: row.closed,
            closed_from: row.closed_from,
            line: referenced.line(),
            ..RowEntry::default()
        };
        Self {
            frame: file.frame,
            datum: file.datum,
            dock: file.dock,
            stop_spacing: file.stop_spacing,
            sampling: file.sampling,
            reach: file.reach,
            plant_side: file.plant_side,
            energy: file.energy.map(|energy| EnergyEntry {
                drive_wh_per_m: energy.drive_wh_per_m,
                climb_wh_per_m: energy.climb_wh_per_m,
                enter_row_wh: energy.enter_row_wh,
                turn_wh: energy.turn_wh,
                work_wh: energy.work_wh,
                standby_w: None,
            }),
            timing: file.timing,
            rows: file.rows.into_iter().map(row).collect(),
            ..Self::default()
        }
    }
}

impl TryFrom<u64> for Version {
    type Error = String;

    fn try_from(version: u64) -> Result<Self, String> {
        match version {
            1 => Ok(Self::One),
            2 => Ok(Self::Two),
            3 => Ok(Self::Three),
            _ => Err(format!(
                "field file version {version} is unknown to this release, which reads versions 1 to 3; upgrade it"
            )),
        }
    }
}

impl From<Version> for u64 {
    fn from(version: Version) -> Self {
        version as Self
    }
}

fn place(origin: &str, line: u64) -> String {
    if line > 0 { format!("{origin}:{line}") } else { origin.to_owned() }
}

fn with_advice_on_new_keys(error: Error) -> Error {
    let text = error.to_string();
    let advice = |(key, since)| {
        let (place, _) = text.split_once(&format!("unknown field `{key}`"))?;
        Some(anyhow!("{place}{}", too_new(key, 1, since)))
    };
    let keys = KEYS_OF_VERSION_2.map(|key| (key, 2)).into_iter();
    keys.chain(KEYS_OF_VERSION_3.map(|key| (key, 3))).find_map(advice).unwrap_or(error)
}

fn too_new(key: &str, version: u64, since: u64) -> String {
    format!("`{key}` is not a key of version {version}; write `version: {since}`")
}

fn rows_with_lines<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<RowEntry>, D::Error> {
    let rows = Vec::<Spanned<RowEntry>>::deserialize(deserializer)?;
    Ok(rows.into_iter().map(|row| RowEntry { line: row.referenced.line(), ..row.value }).collect())
}

fn roads_with_lines<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<Vec<RoadEntry>>, D::Error> {
    let roads = Vec::<Spanned<RoadEntry>>::deserialize(deserializer)?.into_iter();
    Ok(Some(roads.map(|road| RoadEntry { line: road.referenced.line(), ..road.value }).collect()))
}

fn one_a_line<S: Serializer, T: Serialize>(items: &[T], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(items.iter().map(FlowMap))
}
