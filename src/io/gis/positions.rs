//! The columns of a table that say where each record was taken.

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use oasp_core::quote::quoted;

use super::angle;
use super::crs_name::CrsName;
use super::geometry::Geometry;
use super::unit::Unit;
use crate::files::columns::{Columns, has_word, is_named, words};
use crate::files::sheet::{Record, is_text};

const LATITUDE: [&str; 2] = ["latitude", "lat"];
const LONGITUDE: [&str; 4] = ["longitude", "lon", "long", "lng"];
const EASTING: [&str; 3] = ["easting", "eastings", "east"];
const NORTHING: [&str; 3] = ["northing", "northings", "north"];
const WKT: [&str; 5] = ["wkt", "geometry", "geom", "the_geom", "wkt_geom"];
const CRS: [&str; 4] = ["epsg", "epsg_code", "srid", "crs"];
/// The usual names of a position's columns.
pub const NAMES: [&str; 11] =
    ["latitude", "lat", "longitude", "lon", "long", "lng", "x", "y", "easting", "northing", "wkt"];

#[derive(Clone, Copy)]
pub struct PositionColumns {
    kind: Kind,
    /// Whether they are eastings and northings, which rules out the field's own frame.
    pub is_projected: bool,
    /// The column that names the coordinate system.
    crs: Option<usize>,
    /// Those that say the same once more, or that the user overrules.
    spare: [Option<usize>; 3],
}

/// Pairs of columns have the one that runs east first.
#[derive(Clone, Copy)]
enum Kind {
    /// With whether anything names their coordinate system.
    Degrees([usize; 2], bool),
    Lengths([usize; 2], Option<Unit>),
    Wkt(usize),
}

/// Whether a column of this name holds a latitude or a longitude.
pub fn is_coordinate(name: &str) -> bool {
    LATITUDE.iter().chain(&LONGITUDE).any(|known| is_named(name, known))
}

impl PositionColumns {
    /// `given` is the coordinate system that the user names. It, or else the table's own, tells
    /// among several pairs.
    pub fn find(columns: &Columns, given: Option<&CrsName>) -> Result<Option<Self>> {
        let pair = |east: &[&str], north: &[&str]| -> Result<_> {
            Ok(column(columns, east)?.zip(column(columns, north)?).map(<[usize; 2]>::from))
        };
        let crs = columns.optional(&CRS)?;
        let first_named = || columns.top().find_map(|it| CrsName::from_identifier(it.cell(crs?)));
        let name = given.cloned().or_else(first_named);
        let is_local = name.as_ref().is_none_or(|name| *name == CrsName::Local);
        let (degrees, projected) = (pair(&LONGITUDE, &LATITUDE)?, pair(&EASTING, &NORTHING)?);
        let in_degrees = degrees.map(|pair| Kind::Degrees(pair, name.is_some()));
        let (mut kind, mut other_pair, mut is_projected) = (in_degrees, projected, false);
        if degrees.is_none() || name.is_some_and(|name| !name.is_geographic()) {
            let plane = pair(&["x"], &["y"])?.filter(|_| is_local || projected.is_none());
            kind = match plane.or(projected) {
                Some(pair) => Some(Kind::Lengths(pair, unit(columns, pair)?)),
                None => columns.optional(&WKT)?.map(Kind::Wkt).or(in_degrees),
            };
            (other_pair, is_projected) = (degrees, plane.is_none() && projected.is_some());
        }
        let [x, y] = other_pair.map_or([None; 2], |pair| pair.map(Some));
        let (crs, spare) = (crs.filter(|_| given.is_none()), [x, y, crs]);
        Ok(kind.map(|kind| Self { kind, is_projected, crs, spare }))
    }

    /// Those of the position, and that of its coordinate system.
    pub fn columns(self) -> Vec<usize> {
        let own = match self.kind {
            Kind::Degrees(pair, _) | Kind::Lengths(pair, _) => pair.to_vec(),
            Kind::Wkt(column) => vec![column],
        };
        own.into_iter().chain(self.crs).collect()
    }

    /// The same, and the spare ones.
    pub fn all_columns(self) -> Vec<usize> {
        self.columns().into_iter().chain(self.spare.into_iter().flatten()).collect()
    }

    /// The unit in the headings. Positions that have one are read in metres.
    pub(super) fn unit(self) -> Option<Unit> {
        if let Kind::Lengths(_, unit) = self.kind { unit } else { None }
    }

    /// A record's geometry, which is empty if it has none, and the coordinate system that it names.
    pub fn read(
        self,
        columns: &Columns,
        record: &Record,
    ) -> Result<(Vec<Geometry>, Option<CrsName>)> {
        let named = |text: &str| {
            CrsName::from_identifier(text).with_context(|| {
                format!(
                    "{} is not an EPSG code; name the coordinate system with --crs",
                    quoted(text)
                )
            })
        };
        let cell = self.crs.map(|column| record.cell(column));
        let mut crs = cell.filter(|cell| !cell.is_empty()).map(named).transpose()?;
        let [x, y] = match self.kind {
            Kind::Degrees([east, north], is_named) => {
                crs = crs.or((!is_named).then_some(CrsName::WGS_84));
                [(east, ['E', 'W']), (north, ['N', 'S'])]
                    .map(|(column, sides)| degrees(columns, record, column, sides))
            }
            Kind::Lengths(pair, unit) => {
                let metres = unit.map_or(1.0, Unit::metres);
                pair.map(|column| Ok(columns.number(record, column)?.map(|it| it * metres)))
            }
            Kind::Wkt(column) => {
                let mut text = record.cell(column);
                if let Some((code, rest)) =
                    text.strip_prefix("SRID=").and_then(|it| it.split_once(';'))
                {
                    (crs, text) = (Some(named(code)?), rest);
                }
                let parts = if is_text(text) { Geometry::from_wkt(text)? } else { Vec::new() };
                return Ok((parts, crs));
            }
        };
        // A receiver without a fix writes NaN.
        let at = x?.zip(y?).filter(|(x, y)| !x.is_nan() && !y.is_nan());
        Ok((at.map(|at| Geometry::Point(at.into())).into_iter().collect(), crs))
    }
}

/// The column with one of these names, or else the only one with it as a word: `field.latitude`,
/// `GPS_Lat`, `pose.position.x`.
fn column(columns: &Columns, names: &[&str]) -> Result<Option<usize>> {
    /// Words that make a column something about a coordinate, and not the coordinate.
    const OTHERS: &str = "orientation twist linear angular rotation velocity covariance std sd sigma \
        err error rms accuracy dir ref hemisphere offset";
    if let Some(column) = columns.optional(names)? {
        return Ok(Some(column));
    }
    let fits = |name: &str| has_word(name, &names.join(" ")) && !has_word(name, OTHERS);
    Ok(columns.named().filter(|&column| fits(columns.name(column))).exactly_one().ok())
}

fn unit(columns: &Columns, pair: [usize; 2]) -> Result<Option<Unit>> {
    let [x, y] = pair.map(|column| columns.name(column));
    let unit = Unit::of_heading(x)?;
    ensure!(
        unit == Unit::of_heading(y)?,
        "{}: the columns {} and {} do not name the same unit; write it in both headings",
        columns.sheet.input,
        quoted(x),
        quoted(y)
    );
    Ok(unit)
}

/// The hemisphere may stand in the cell, in the column's name, or in a column of its own that follows.
fn degrees(
    columns: &Columns,
    record: &Record,
    column: usize,
    sides: [char; 2],
) -> Result<Option<f64>> {
    let cell = record.cell(column);
    if is_text(cell) {
        return angle::degrees(cell, sides).map(Some);
    }
    let Some(value) = columns.number(record, column)? else { return Ok(None) };
    let [plus, minus] = sides;
    let is_minus =
        |text: &str| text.len() == 1 && text.starts_with([minus, minus.to_ascii_lowercase()]);
    let in_name = || {
        let bracket = columns.name(column).split_once(['(', '[']).map_or("", |(_, rest)| rest);
        !bracket.contains([plus, '/'])
            && words(bracket).any(|word| is_minus(&word) || word == "south" || word == "west")
    };
    let in_next = || {
        is_minus(record.cell(column + 1))
            && has_word(columns.name(column + 1), "n e ns ew dir ref hem hemisphere")
    };
    ensure!(!value.is_infinite(), "the position is not finite; correct it, or remove the line");
    Ok(Some(if in_name() || in_next() { -value.abs() } else { value }))
}
