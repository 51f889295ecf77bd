//! A coordinate system in well-known text, in the dialects of GDAL, ESRI and ISO 19162.
//!
//! `proj-wkt` 0.13 is not used: it refuses about a sixth of ESRI's `.prj` texts, the Swiss, French
//! and German grids among them, and misplaces some in WKT2.

use anyhow::{Context, Result, ensure};

use super::crs_name::CrsName;
use super::definition::{Axes, Definition, Parameters};
use super::geodetic_datum::{GeodeticDatum, helmert, prime_meridian};

/// Real definitions nest up to eight deep.
const MAX_DEPTH: usize = 32;
/// These hold a horizontal system first, and then heights or a shift.
const WRAPPERS: [&str; 5] = ["", "COMPD_CS", "COMPOUNDCRS", "BOUNDCRS", "SOURCECRS"];
const GEOGRAPHIC: [&str; 5] = ["GEOGCS", "GEOGCRS", "GEODCRS", "BASEGEOGCRS", "BASEGEODCRS"];
const UNITS: [&str; 4] = ["UNIT", "LENGTHUNIT", "ANGLEUNIT", "SCALEUNIT"];

/// `KEYWORD[values, children]`
#[derive(Default)]
struct Node<'a> {
    keyword: &'a str,
    values: Vec<&'a str>,
    children: Vec<Node<'a>>,
}

/// As in a `.prj` file. Of a compound system, the horizontal part counts.
pub fn from_wkt(text: &str) -> Result<CrsName> {
    let root = parse(text).context("its coordinate system cannot be read; give --crs EPSG:N")?;
    let mut crs = &root;
    while let Some(first) = crs.children.first().filter(|_| crs.is(&WRAPPERS)) {
        crs = first;
    }
    if crs.is(&["LOCAL_CS", "ENGCRS"]) {
        ensure!(
            crs.unit().is_none_or(|metres| (metres - 1.0).abs() < 1e-9),
            "its local coordinates are not in metres; convert them, and give --crs local"
        );
        return Ok(CrsName::Local);
    }
    let is_web_mercator = ["Mercator_Auxiliary_Sphere", "Pseudo-Mercator", "+nadgrids=@null"];
    let code = crs.code().filter(|&code| Definition::of_code(code).is_some());
    let code = code.or(is_web_mercator.iter().any(|it| text.contains(it)).then_some(3857));
    let defined = || Some(CrsName::Defined(definition(crs)?.into()));
    code.map(|code| CrsName::with_unit(code, crs.unit())).or_else(defined).context(
        "its coordinate system is not supported; give --crs EPSG:N, or reproject the file to EPSG:4326 or UTM",
    )
}

fn definition(crs: &Node) -> Option<Definition> {
    let geographic = if crs.is(&GEOGRAPHIC) { crs } else { crs.child(&GEOGRAPHIC)? };
    let (datum, degrees) = (datum(geographic)?, geographic.unit().map_or(1.0, in_degrees));
    if crs.is(&GEOGRAPHIC) {
        return Some(Definition { datum, method: None, unit: degrees, axes: Axes::EastNorth });
    }
    let (conversion, unit) = (crs.child(&["CONVERSION"]).unwrap_or(crs), crs.unit()?);
    let method = conversion.child(&["PROJECTION", "METHOD"])?.name();
    let (mut given, mut turn) = (Parameters::default(), Vec::new());
    for parameter in conversion.all(&["PARAMETER"]) {
        let (name, value, own) = (parameter.name(), parameter.number(1)?, parameter.unit());
        let (angle, length) =
            (value * own.map_or(degrees, in_degrees), value * own.unwrap_or(unit));
        let has = |words: &[&str]| words.iter().any(|word| name.contains(word));
        match () {
            () if has(&["rotation"]) && method.starts_with("rectified") => given.skew = Some(angle),
            () if has(&["xscale", "yscale", "xyplanerotation"]) => turn.push(value),
            () if has(&["scalefactor"]) => given.scale = Some(value),
            () if has(&["easting"]) => given.false_easting = Some(length),
            () if has(&["northing"]) => given.false_northing = Some(length),
            () if has(&["parallel2", "2ndstandard"]) => given.parallels[1] = Some(angle),
            () if has(&["standardparallel"]) => given.parallels[0] = Some(angle),
            () if has(&["azimuth", "coneaxis"]) => given.azimuth = Some(angle),
            () if has(&["rectified"]) => given.skew = Some(angle),
            () if has(&["longitudeof", "centralmeridian"]) => given.longitude = Some(angle),
            () if has(&["latitudeof"]) => given.latitude = Some(angle),
            () => return None,
        }
    }
    let directions: Vec<_> = crs.all(&["AXIS"]).take(2).map(|axis| axis.word(1)).collect();
    let directions = directions.concat();
    // ESRI has no axes. It turns Krovak with three parameters, and South Africa with a scale of -1.
    let axes = match (directions.as_str(), &turn[..]) {
        ("southwest", []) | (_, [1.0, 1.0, 0.0]) if method == "krovak" => Axes::SouthWest,
        (_, [-1.0, 1.0, 90.0]) if method == "krovak" => Axes::EastNorth,
        ("" | "westsouth", []) if method.ends_with("southorientated") => Axes::WestSouth,
        ("", []) if given.scale.take_if(|scale| (*scale + 1.0).abs() < 1e-12).is_some() => {
            Axes::WestSouth
        }
        ("" | "eastnorth" | "northeast", []) => Axes::EastNorth,
        _ => return None,
    };
    let is_offset =
        [given.false_easting, given.false_northing].iter().flatten().any(|&it| it != 0.0);
    let method = given.of(&method).filter(|_| axes == Axes::EastNorth || !is_offset)?;
    Some(Definition { datum, method: Some(method), unit, axes })
}

fn datum(geographic: &Node) -> Option<GeodeticDatum> {
    let datum = geographic.child(&["DATUM", "ENSEMBLE"])?;
    let (name, ellipsoid) = (datum.values.first()?, datum.child(&["SPHEROID", "ELLIPSOID"])?);
    let radius = ellipsoid.number(1)? * ellipsoid.unit().unwrap_or(1.0);
    let code = datum.code().or_else(|| proj_core::lookup_datum_code_for_name(name));
    let registered = geographic.code().and_then(GeodeticDatum::of_crs);
    let registered = registered.or_else(|| GeodeticDatum::registered(code?));
    // Writers differ in the unit of a prime meridian, but not in its name.
    let prime_meridian = match geographic.child(&["PRIMEM"]) {
        Some(it) if it.number(1)? != 0.0 => prime_meridian(it.values[0])?,
        _ => 0.0,
    };
    let numbers = |it: &Node| (0..it.values.len()).map(|at| it.number(at)).collect();
    let to_wgs_84 = datum.child(&["TOWGS84"]).and_then(numbers).and_then(|it: Vec<_>| helmert(&it));
    let own = GeodeticDatum::unregistered(name, radius, ellipsoid.number(2)?);
    let registered = registered.filter(|it| (it.semi_major_axis - radius).abs() < 0.5);
    Some(GeodeticDatum { prime_meridian, to_wgs_84, ..registered.unwrap_or(own) })
}

/// Files round the radians in a degree or a grad.
fn in_degrees(radians: f64) -> f64 {
    (radians.to_degrees() * 1e6).round() / 1e6
}

/// A node without a keyword, which holds all that the text lists.
fn parse(text: &str) -> Option<Node<'_>> {
    let (mut open, mut start, mut is_quoted) = (vec![Node::default()], 0, false);
    for (at, mark) in text.char_indices() {
        is_quoted ^= mark == '"';
        if is_quoted || !"[](),".contains(mark) {
            continue;
        }
        let word = text[start..at].trim();
        start = at + 1;
        if "[(".contains(mark) {
            open.push((open.len() < MAX_DEPTH).then(|| Node { keyword: word, ..Node::default() })?);
            continue;
        }
        open.last_mut()?.values.extend((!word.is_empty()).then(|| word.trim_matches('"')));
        if mark != ',' {
            let closed = open.pop()?;
            open.last_mut()?.children.push(closed);
        }
    }
    open.pop().filter(|root| open.is_empty() && !root.children.is_empty())
}

impl Node<'_> {
    fn is(&self, keywords: &[&str]) -> bool {
        keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(self.keyword))
    }

    fn all(&self, keywords: &[&str]) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.is(keywords))
    }

    fn child(&self, keywords: &[&str]) -> Option<&Self> {
        self.children.iter().find(|child| child.is(keywords))
    }

    /// A value in lower case, and without punctuation.
    fn word(&self, index: usize) -> String {
        let value = self.values.get(index).unwrap_or(&"");
        value.to_lowercase().chars().filter(char::is_ascii_alphanumeric).collect()
    }

    fn name(&self) -> String {
        self.word(0)
    }

    fn number(&self, index: usize) -> Option<f64> {
        self.values.get(index)?.parse().ok().filter(|it: &f64| it.is_finite())
    }

    fn code(&self) -> Option<u32> {
        self.all(&["AUTHORITY", "ID"]).find(|id| id.name() == "epsg")?.word(1).parse().ok()
    }

    /// Metres or radians.
    fn unit(&self) -> Option<f64> {
        let unit = self.child(&UNITS).or_else(|| self.child(&["AXIS"])?.child(&UNITS));
        unit?.number(1).filter(|&size| size > 0.0)
    }
}
