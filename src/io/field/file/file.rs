//! Each version of the file only adds keys to the one before, so one struct reads them all.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Result, bail, ensure};
use oasp_core::network::Timing;
use oasp_core::site::PlantSide;
use serde::{Deserialize, Deserializer, Serialize};
use serde_saphyr::{FlowMap, Spanned};
use serde_with::skip_serializing_none;

use super::entries::{DatumEntry, EnergyEntry, LoadEntry, Position, SamplingName};
use crate::files::yaml;

const NEWEST_VERSION: u64 = 3;

#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FieldFile {
    pub version: u64,
    #[serde(default = "default_frame")]
    pub frame: String,
    pub datum: Option<DatumEntry>,
    pub dock: Position,
    /// The way that the robot faces on arrival; 0 is along x.
    pub dock_heading_deg: Option<f64>,
    pub stop_spacing: Option<f64>,
    pub sampling: Option<SamplingName>,
    pub reach: Option<f64>,
    pub plant_side: Option<PlantSide>,
    pub load: Option<LoadEntry>,
    #[serde(default, skip_serializing, deserialize_with = "stations_with_lines")]
    pub stations: Option<Vec<StationEntry>>,
    pub energy: Option<EnergyEntry>,
    pub timing: Option<Timing>,
    pub turning_radius: Option<f64>,
    pub headland_width: Option<f64>,
    /// For the rows that do not say it themselves.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub through_only: bool,
    #[serde(skip_serializing, deserialize_with = "rows_with_lines")]
    pub rows: Vec<RowEntry>,
    #[serde(default, skip_serializing, deserialize_with = "roads_with_lines")]
    pub roads: Option<Vec<RoadEntry>>,
    #[serde(default, skip_serializing)]
    pub plants: Vec<PlantsEntry>,
}

#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RowEntry {
    #[serde(serialize_with = "yaml::write_name")]
    pub name: String,
    pub entrance: Position,
    pub end: Option<Position>,
    pub stops: Option<Vec<Position>>,
    pub exit: Option<Position>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub one_way: bool,
    pub through_only: Option<bool>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub must_visit: Vec<usize>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub closed: bool,
    /// The first stop that may not be driven to.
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

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StationEntry {
    #[serde(serialize_with = "yaml::write_name")]
    pub name: String,
    pub at: Position,
    #[serde(default)]
    pub service_s: f64,
    /// Where the station stands in the file; 0 if it was not read from one.
    #[serde(skip)]
    pub line: u64,
}

/// The named places on a lane.
pub type NodesEntry = BTreeMap<String, Position>;

/// A surveyed line of plants.
#[skip_serializing_none]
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
    pub numbered_by: Option<String>,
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
        let is_known = |version: u64| (1..=NEWEST_VERSION).contains(&version);
        let parsed = yaml::parse::<Self>(text, origin);
        // An unknown version explains any other error, so it is reported first.
        if !parsed.as_ref().is_ok_and(|file| is_known(file.version))
            && let Ok(Header { version }) = yaml::parse(text, origin)
        {
            ensure!(
                is_known(version.value),
                "{}: field file version {} is unknown to this release, which reads versions 1 to {NEWEST_VERSION}; upgrade it",
                place(origin, version.referenced.line()),
                version.value
            );
        }
        let file = parsed?;
        let too_new = file.added_keys().filter(|&(_, since)| since > file.version);
        if let Some((line, key, since)) =
            too_new.map(|(key, since)| (line_of(key, text), key, since)).min()
        {
            let (place, version) = (place(origin, line), file.version);
            bail!("{place}: `{key}` is not a key of version {version}; write `version: {since}`");
        }
        Ok(file)
    }

    /// The keys that the file uses and version 1 lacks, each with the version that added it.
    fn added_keys(&self) -> impl Iterator<Item = (&'static str, u64)> {
        let in_rows = |has: fn(&RowEntry) -> bool| self.rows.iter().any(has);
        let in_roads = |has: fn(&RoadEntry) -> bool| self.roads.iter().flatten().any(has);
        let keys = [
            ("plants", 2, !self.plants.is_empty()),
            ("exit", 2, in_rows(|row| row.exit.is_some())),
            ("roads", 2, self.roads.is_some()),
            ("one_way", 2, in_rows(|row| row.one_way)),
            ("through_only", 2, self.through_only || in_rows(|row| row.through_only.is_some())),
            ("standby_w", 2, self.energy.is_some_and(|energy| energy.standby_w.is_some())),
            ("turning_radius", 2, self.turning_radius.is_some()),
            ("headland_width", 2, self.headland_width.is_some()),
            ("dock_heading_deg", 3, self.dock_heading_deg.is_some()),
            ("crs", 3, self.datum.is_some_and(|datum| datum.crs.is_some())),
            ("nodes", 3, in_rows(|it| !it.nodes.is_empty()) || in_roads(|it| !it.nodes.is_empty())),
            ("numbered_by", 3, self.plants.iter().any(|plants| plants.numbered_by.is_some())),
            ("plant_side: both", 3, self.plant_side == Some(PlantSide::Both)),
            ("load", 3, self.load.is_some()),
            ("stations", 3, self.stations.is_some()),
            ("work_s_per_load", 3, self.timing.is_some_and(|it| it.work_s_per_load != 0.0)),
            ("charge_s", 3, self.timing.is_some_and(|it| it.charge_s.is_some())),
            ("work_wh_per_load", 3, self.energy.is_some_and(|it| it.work_wh_per_load.is_some())),
        ];
        keys.into_iter().filter_map(|(key, since, is_used)| is_used.then_some((key, since)))
    }

    pub fn to_yaml(&self) -> Result<String> {
        let mut text = serde_saphyr::to_string(&Self { version: NEWEST_VERSION, ..self.clone() })?;
        if let Some(stations) = &self.stations {
            text += &list("stations", stations)?;
        }
        text += &list("rows", &self.rows)?;
        if let Some(roads) = &self.roads {
            text += &list("roads", roads)?;
        }
        if !self.plants.is_empty() {
            text += &list("plants", &self.plants)?;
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

impl StationEntry {
    /// `field.yaml:6: station "bowser"`
    pub fn label(&self, origin: &str) -> String {
        format!("{}: station {:?}", place(origin, self.line), self.name)
    }
}

fn default_frame() -> String {
    "map".to_owned()
}

fn place(origin: &str, line: u64) -> String {
    if line > 0 { format!("{origin}:{line}") } else { origin.to_owned() }
}

/// The first line that has a key, not counting comments; 0 if none is found.
fn line_of(key: &str, text: &str) -> u64 {
    let bare = |line: &str| line.split('#').next().unwrap_or(line).replace(['"', '\'', ' '], "");
    let wanted = if key.contains(':') { bare(key) } else { format!("{key}:") };
    // `load` is also the end of `work_s_per_load`.
    let has_key =
        |line: &str| line.match_indices(&wanted).any(|(at, _)| !line[..at].ends_with('_'));
    let index = text.lines().position(|line| has_key(&bare(line)));
    index.map_or(0, |index| index as u64 + 1)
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

fn stations_with_lines<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<Vec<StationEntry>>, D::Error> {
    let stations = Vec::<Spanned<StationEntry>>::deserialize(deserializer)?.into_iter();
    Ok(Some(stations.map(|it| StationEntry { line: it.referenced.line(), ..it.value }).collect()))
}

/// A list with one item on each line. Each list is written on its own, because `serde_saphyr`
/// would put all of a second list on one line.
fn list(key: &str, items: &[impl Serialize]) -> Result<String> {
    let items: Vec<_> = items.iter().map(FlowMap).collect();
    Ok(serde_saphyr::to_string(&BTreeMap::from([(key, items)]))?)
}
