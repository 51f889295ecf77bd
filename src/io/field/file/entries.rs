//! The small values in a field file: positions, the datum, the load and the prices of energy.

use oasp_core::network::{Energy, Point, Timing};
use oasp_core::site::{Datum, LoadKind, MAX_COORDINATE_M};
use serde::{Deserialize, Serialize, Serializer};
use serde_saphyr::FlowSeq;

use crate::gis::{CrsName, LatLon};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SamplingName {
    Cell,
    Sum,
    /// From version 2 on.
    Plants,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DatumEntry {
    pub latitude: f64,
    pub longitude: f64,
    #[serde(default)]
    pub altitude: f64,
    /// From version 3 on. Without it, the latitude and longitude are on WGS 84.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub crs: Option<EpsgCode>,
}

/// `EPSG:7844`
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct EpsgCode(u32);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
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
    /// From version 3 on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub work_wh_per_load: Option<f64>,
    /// From version 2 on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub standby_w: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LoadEntry {
    pub capacity: f64,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub unit: String,
    #[serde(default)]
    pub kind: LoadKind,
    #[serde(default)]
    pub per_task: f64,
}

/// `[x, y]` or `[x, y, height]`, in metres.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(try_from = "Vec<f64>")]
pub struct Position {
    pub x: f64,
    pub y: f64,
    pub height: Option<f64>,
}

impl From<DatumEntry> for Datum {
    fn from(DatumEntry { latitude, longitude, altitude, crs }: DatumEntry) -> Self {
        let plain = Self::from(LatLon { latitude, longitude });
        Self { altitude, crs: crs.map_or(plain.crs, |code| code.0), ..plain }
    }
}

impl From<Datum> for DatumEntry {
    fn from(Datum { latitude, longitude, altitude, crs }: Datum) -> Self {
        let crs = (CrsName::Epsg(crs) != CrsName::WGS_84).then_some(EpsgCode(crs));
        Self { latitude, longitude, altitude, crs }
    }
}

impl TryFrom<String> for EpsgCode {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        match CrsName::from_identifier(&text) {
            Some(CrsName::Epsg(code)) => Ok(Self(code)),
            _ => Err("`crs` is no EPSG code; write one such as EPSG:4258"),
        }
    }
}

impl From<EpsgCode> for String {
    fn from(EpsgCode(code): EpsgCode) -> Self {
        format!("EPSG:{code}")
    }
}

impl EnergyEntry {
    pub fn priced(self, timing: Timing) -> Energy {
        let Self { drive_wh_per_m, climb_wh_per_m, enter_row_wh, turn_wh, work_wh, .. } = self;
        Energy {
            drive_wh_per_m,
            climb_wh_per_m,
            enter_row_wh,
            turn_wh,
            work_wh,
            work_wh_per_load: self.work_wh_per_load.unwrap_or(0.0),
            standby_w: 0.0,
        }
        .with_standby(self.standby_w.unwrap_or(0.0), timing)
    }
}

impl Position {
    /// A position without height, rounded to the nanometre so that it reads well in a file.
    pub fn flat(x: f64, y: f64) -> Self {
        let rounded = |value: f64| (value * 1e9).round() / 1e9 + 0.0;
        Self { x: rounded(x), y: rounded(y), height: None }
    }

    /// The same, rounded to the millimetre.
    pub fn surveyed(point: nalgebra::Point2<f64>) -> Self {
        let [x, y] = point.map(|metres| (metres * 1e3).round() / 1e3).into();
        Self::flat(x, y)
    }

    pub fn point(self) -> Point {
        Point::new(self.x, self.y, self.height.unwrap_or(0.0))
    }
}

impl TryFrom<Vec<f64>> for Position {
    type Error = String;

    fn try_from(values: Vec<f64>) -> Result<Self, String> {
        if !values.iter().all(|value| value.abs() <= MAX_COORDINATE_M) {
            return Err(format!(
                "a coordinate is not a number within {MAX_COORDINATE_M:e} m of the origin; give metres"
            ));
        }
        match values[..] {
            [x, y] => Ok(Self { x, y, height: None }),
            [x, y, height] => Ok(Self { x, y, height: Some(height) }),
            _ => Err(format!(
                "a point has {} numbers; write [x, y] or [x, y, height], with decimal points",
                values.len()
            )),
        }
    }
}

impl Serialize for Position {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        FlowSeq([self.x, self.y].into_iter().chain(self.height).collect::<Vec<_>>())
            .serialize(serializer)
    }
}
