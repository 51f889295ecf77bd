//! A mission's visits as CSV and as GeoJSON. Their columns are a promise: add, but never rename.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::Result;
use geojson::GeometryValue;
use oasp_core::tasks::Side;
use oasp_core::units::tidy;
use oasp_io::files::write_atomically;
use oasp_mission::history::summary::MissionSummary;
use oasp_mission::history::visit::Visit;
use oasp_mission::work::assignment::Assignment;
use serde_json::{Map, Value, json};

use super::json::rounded;
use super::time::utc;
use crate::columns::kept_names;
use crate::geojson::{collection, feature};
use crate::json::number;
use crate::tables::as_label;
use crate::wgs_84;

/// The last two need a datum. No label takes their names even without one, so that a label's column
/// is named alike on every site.
const COLUMNS: [&str; 16] = [
    "id",
    "outcome",
    "reported",
    "amount",
    "unit",
    "time",
    "clock_s",
    "duration_s",
    "row",
    "stop",
    "side",
    "station",
    "x",
    "y",
    "latitude",
    "longitude",
];

/// Where the records go that belong to a report's file: as CSV, and as GeoJSON.
pub fn paths(report: &Path) -> [PathBuf; 2] {
    ["visits.csv", "visits.geojson"].map(|ending| report.with_extension(ending))
}

/// Writes them beside a report's file, and returns what it wrote. GeoJSON needs a datum.
pub fn save(summary: &MissionSummary, report: &Path) -> Result<Vec<PathBuf>> {
    let records = Records::of(summary)?;
    let texts = [Some(records.csv()?), records.geojson()?.map(String::into_bytes)];
    let files = paths(report).into_iter().zip(texts).filter_map(|(path, text)| Some((path, text?)));
    files.map(|(path, text)| write_atomically(&path, &text).map(|()| path)).collect()
}

struct Records<'a> {
    summary: &'a MissionSummary,
    /// Each visit's longitude and latitude, unless its pose was off the map.
    degrees: Vec<Option<[f64; 2]>>,
    /// The user's columns.
    kept: Vec<String>,
    /// For each label of each visit, its index among those.
    columns: Vec<Vec<usize>>,
}

impl<'a> Records<'a> {
    fn of(summary: &'a MissionSummary) -> Result<Self> {
        let visits = &summary.journal.visits;
        let to_degrees = summary.site.datum.map(|datum| wgs_84::from(datum, None)).transpose()?;
        let degrees = visits.iter().map(|visit| to_degrees.as_ref()?(visit.point).ok()).collect();

        // A name that one task has twice is two columns.
        let (mut headings, mut indices) = (Vec::new(), HashMap::new());
        let columns_of = |visit: &'a Visit| {
            let column = |(place, (name, _)): (usize, &'a (String, String))| {
                let repeats = visit.labels[..place].iter().filter(|it| it.0 == *name).count();
                *indices.entry((name, repeats)).or_insert_with(|| {
                    headings.push(name.clone());
                    headings.len() - 1
                })
            };
            visit.labels.iter().enumerate().map(column).collect()
        };
        let columns = visits.iter().map(columns_of).collect();
        Ok(Self { summary, degrees, kept: kept_names(&headings, &COLUMNS), columns })
    }

    /// Under [`COLUMNS`]. What is not known, or does not apply, is `null`.
    fn cells(&self, index: usize) -> [Value; 16] {
        let (site, visit) = (&self.summary.site, &self.summary.journal.visits[index]);
        let (stop, station) = match visit.assignment {
            Assignment::Task(task) => (Some(task.stop), None),
            Assignment::Refill { station, .. } => (None, Some(&site.stations()[station].name)),
        };
        let amount = visit.amount.filter(|&amount| site.load.is_some() || amount != 0.0);
        [
            json!(visit.assignment.id().0),
            json!(visit.outcome.name()),
            json!(visit.is_reported),
            json!(amount.map(|amount| number(tidy(amount)))),
            json!(site.load.as_ref().map(|load| &load.unit)),
            json!(utc(visit.began)),
            number(rounded(visit.began.0)),
            number(rounded(visit.duration.0)),
            json!(stop.map(|stop| &site.rows()[stop.row].name)),
            json!(stop.map(|stop| stop.number)),
            json!(visit.side.map(Side::name)),
            json!(station),
            number(rounded(visit.point.x)),
            number(rounded(visit.point.y)),
            json!(self.degrees[index].map(|[_, latitude]| latitude)),
            json!(self.degrees[index].map(|[longitude, _]| longitude)),
        ]
    }

    /// Each with its index among the user's columns.
    fn labels(&self, index: usize) -> impl Iterator<Item = (usize, &str)> {
        let labels = self.summary.journal.visits[index].labels.iter();
        self.columns[index].iter().copied().zip(labels.map(|(_, text)| text.as_str()))
    }

    fn csv(&self) -> Result<Vec<u8>> {
        let ours =
            &COLUMNS[..COLUMNS.len() - if self.summary.site.datum.is_some() { 0 } else { 2 }];
        let mut writer = csv::Writer::from_writer(Vec::new());
        let header = ours.iter().copied().chain(self.kept.iter().map(String::as_str));
        writer.write_record(header.map(as_label))?;
        let cell = |value: &Value| match value {
            Value::Null => String::new(),
            Value::String(text) => as_label(text),
            other => other.to_string(),
        };
        for index in 0..self.degrees.len() {
            let mut kept = vec![String::new(); self.kept.len()];
            for (column, text) in self.labels(index) {
                kept[column] = as_label(text);
            }
            writer.write_record(self.cells(index)[..ours.len()].iter().map(cell).chain(kept))?;
        }
        Ok(writer.into_inner()?)
    }

    fn geojson(&self) -> Result<Option<String>> {
        if self.summary.site.datum.is_none() {
            return Ok(None);
        }
        let of_visit = |(index, degrees): (usize, &Option<[f64; 2]>)| {
            let mut properties: Map<_, _> =
                COLUMNS.map(str::to_owned).into_iter().zip(self.cells(index)).collect();
            let named = |(column, text): (usize, &str)| (self.kept[column].clone(), json!(text));
            properties.extend(self.labels(index).map(named));
            let point = degrees.map(|it| GeometryValue::Point { coordinates: it.into() });
            feature(point, properties.into())
        };
        let features: Vec<_> =
            self.degrees.iter().enumerate().map(of_visit).collect::<Result<_>>()?;
        Ok(Some(collection("", &features)))
    }
}

#[cfg(test)]
mod tests {
    use oasp_core::units::Seconds;

    use super::*;
    use crate::mission::example;

    fn csv(summary: &MissionSummary) -> String {
        String::from_utf8(Records::of(summary).unwrap().csv().unwrap()).unwrap()
    }

    fn features(summary: &MissionSummary) -> Value {
        let text = Records::of(summary).unwrap().geojson().unwrap().unwrap();
        serde_json::from_str::<Value>(&text).unwrap()["features"].take()
    }

    #[test]
    fn the_table_is_the_kept_sample() {
        let kept = include_str!("../../../tests/formats/visits-v1.csv");
        assert_eq!(csv(&example::spraying(false)), kept);
    }

    /// At the equator, a degree is 111,319.49 m to the east and 110,574.28 m to the north.
    #[test]
    fn with_a_datum_each_visit_has_its_degrees_in_both_files() {
        let summary = example::spraying(true);
        let (features, table) = (features(&summary), csv(&summary));
        let Value::Array(point) = &features[1]["geometry"]["coordinates"] else { panic!() };
        for (degrees, expected) in point.iter().zip([30.0 + 8.0 / 111_319.49, 3.0 / 110_574.28]) {
            assert!((degrees.as_f64().unwrap() - expected).abs() < 1e-9, "{degrees}");
        }
        assert!(table.lines().next().unwrap().contains(",x,y,latitude,longitude,order,"));
        assert!(table.contains(&format!(",8,3,{},{},", point[1], point[0])), "{table}");
    }

    #[test]
    fn geojson_holds_every_label_unchanged() {
        let features = features(&example::spraying(true));
        let properties = &features[1]["properties"];
        let names = ["id", "kept_ID", "order", "kept_order", "@note"];
        let expected = [json!(2), json!("007"), json!("=1+1"), json!("-3"), json!("a, \"b\"")];
        assert_eq!(names.map(|name| properties[name].clone()), expected);
    }

    #[test]
    fn a_pose_off_the_map_costs_only_its_own_degrees() {
        let mut summary = example::spraying(true);
        summary.journal.visits[0].point.x = 1e9;
        let features = features(&summary);
        assert_eq!(features[0].get("geometry"), Some(&Value::Null));
        assert_eq!(features[1]["geometry"]["type"], "Point");
    }

    #[test]
    fn a_simulated_clock_gives_seconds_and_no_date() {
        let mut summary = example::spraying(false);
        summary.journal.visits[0].began = Seconds(12.5);
        assert!(csv(&summary).contains("\n1,done,true,3.5,L,,12.5,2,A,"));
    }
}
