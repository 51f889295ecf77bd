//! GeoJSON.

use anyhow::{Context, Result, anyhow, bail};
use geojson::{FeatureCollection, GeometryValue, JsonObject, JsonValue, Position};

use super::{Feature, Features};
use crate::gis::crs_name::CrsName;
use crate::gis::geometry::{Geometry, Xy};

pub fn parse(text: &str) -> Result<Features> {
    let collection: FeatureCollection = serde_json::from_str(text)
        .map_err(|error| anyhow!("{error}; export it again as a GeoJSON FeatureCollection"))?;
    let all = collection.features.into_iter().zip(1_usize..).map(|(feature, number)| {
        let parts = feature.geometry.map_or(Ok(Vec::new()), |geometry| parts(&geometry.value));
        let properties = feature.properties.into_iter().flatten().map(|(key, value)| match value {
            JsonValue::Null => (key, String::new()),
            JsonValue::String(text) => (key, text),
            other => (key, other.to_string()),
        });
        let parts = parts.with_context(|| format!("feature {number}"))?;
        Ok(Feature { parts, properties: properties.collect() })
    });
    let crs = crs(collection.foreign_members.as_ref()).map(Some);
    Ok(Features { all: all.collect::<Result<_>>()?, crs })
}

/// The standard has dropped the `crs` member, but a GIS still writes one for a projected layer.
fn crs(members: Option<&JsonObject>) -> Result<CrsName> {
    let Some(crs) = members.and_then(|members| members.get("crs")).filter(|crs| !crs.is_null())
    else {
        return Ok(CrsName::WGS_84);
    };
    CrsName::from_identifier(crs["properties"]["name"].as_str().unwrap_or_default())
        .context("its `crs` names no EPSG code; give --crs EPSG:N, or --crs local")
}

fn parts(geometry: &GeometryValue) -> Result<Vec<Geometry>> {
    let xy = |position: &Position| match *position.as_slice() {
        [x, y, ..] => Ok([x, y]),
        _ => bail!("a position has fewer than two numbers; write [longitude, latitude]"),
    };
    let all = |positions: &Vec<Position>| positions.iter().map(xy).collect::<Result<Vec<Xy>>>();
    let area = |rings: &Vec<Vec<Position>>| {
        rings.iter().map(all).collect::<Result<_>>().map(Geometry::Area)
    };
    match geometry {
        GeometryValue::Point { coordinates } => Ok(vec![Geometry::Point(xy(coordinates)?)]),
        GeometryValue::LineString { coordinates } => Ok(vec![Geometry::Line(all(coordinates)?)]),
        GeometryValue::Polygon { coordinates } => Ok(vec![area(coordinates)?]),
        GeometryValue::MultiPoint { coordinates } => {
            Ok(all(coordinates)?.into_iter().map(Geometry::Point).collect())
        }
        GeometryValue::MultiLineString { coordinates } => {
            coordinates.iter().map(|line| all(line).map(Geometry::Line)).collect()
        }
        GeometryValue::MultiPolygon { coordinates } => coordinates.iter().map(area).collect(),
        GeometryValue::GeometryCollection { geometries } => {
            Ok(geometries.iter().map(|it| parts(&it.value)).collect::<Result<Vec<_>>>()?.concat())
        }
    }
}
