//! The keys in which a GeoTIFF names its coordinate system, or spells it out.

use anyhow::{Context, Result};
use proj_core::ProjectionMethod;
use tiff::tags::Tag;

use super::tiff_file::{Tiff, numbers, text};
use crate::gis::crs_name::CrsName;
use crate::gis::definition::{Axes, Definition, FOOT_M, Parameters, US_SURVEY_FOOT_M};
use crate::gis::geodetic_datum::{GeodeticDatum, helmert};
use crate::gis::wkt::from_wkt;

const MODEL_TYPE: u16 = 1024;
const GEOGRAPHIC_MODEL: u16 = 2;
const RASTER_TYPE: u16 = 1025;
const PIXEL_IS_POINT: u16 = 2;
const GEOGRAPHIC_CRS: u16 = 2048;
const DATUM: u16 = 2050;
const ANGULAR_UNIT: u16 = 2054;
const DEGREES: [u16; 2] = [9102, 9122];
const ELLIPSOID: u16 = 2056;
const SEMI_MAJOR_AXIS: u16 = 2057;
const SEMI_MINOR_AXIS: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const PRIME_MERIDIAN: u16 = 2061;
const TO_WGS_84: u16 = 2062;
const PROJECTED_CRS: u16 = 3072;
const PROJECTION: u16 = 3074;
const METHOD: u16 = 3075;
const LINEAR_UNIT: u16 = 3076;
const LINEAR_UNIT_SIZE: u16 = 3077;
const USER_DEFINED: u16 = 32767;
const SOUTH_ORIENTATED: u16 = 27;

/// GeoTIFF's codes of units, with their metres.
const UNITS: [(u16, f64); 3] = [(9001, 1.0), (9002, FOOT_M), (9003, US_SURVEY_FOOT_M)];
/// GeoTIFF's codes of projection methods, with their names in well-known text.
const METHODS: [(u16, &str); 13] = [
    (1, "transversemercator"),
    (3, "hotineobliquemercatorvarianta"),
    (7, "mercator"),
    (8, "lambertconformalconic"),
    (9, "lambertconformalconic"),
    (10, "lambertazimuthalequalarea"),
    (11, "albers"),
    (12, "azimuthalequidistant"),
    (16, "obliquestereographic"),
    (18, "cassini"),
    (22, "polyconic"),
    (SOUTH_ORIENTATED, "transversemercator"),
    (9815, "hotineobliquemercatorvariantb"),
];

pub struct GeoKeys {
    /// After a head of four numbers, each key is its id, the tag that holds its values or 0, their
    /// count, and their index there or else the value.
    directory: Vec<u16>,
    numbers: Vec<f64>,
    text: String,
}

impl GeoKeys {
    pub fn read(tiff: &mut Tiff) -> Result<Self> {
        Ok(Self {
            directory: tiff.find_tag_unsigned_vec(Tag::GeoKeyDirectoryTag)?.unwrap_or_default(),
            numbers: numbers(tiff, Tag::GeoDoubleParamsTag)?,
            text: text(tiff, Tag::GeoAsciiParamsTag).ok().flatten().unwrap_or_default(),
        })
    }

    pub fn pixel_is_point(&self) -> bool {
        self.code(RASTER_TYPE) == Some(PIXEL_IS_POINT)
    }

    pub fn crs(&self) -> Result<Option<CrsName>> {
        let is_geographic = self.code(MODEL_TYPE) == Some(GEOGRAPHIC_MODEL);
        if let Some(code) = self.code(if is_geographic { GEOGRAPHIC_CRS } else { PROJECTED_CRS }) {
            // A rare unit, such as Clarke's foot, is taken for that of a code that has a rare one.
            let is_rare = |it: Definition| UNITS.iter().all(|unit| it.has_other_unit(unit.1));
            let has_own = is_geographic || Definition::of_code(code.into()).is_some_and(is_rare);
            let unit = if has_own { self.unit().unwrap_or(None) } else { self.unit()? };
            return Ok(Some(CrsName::with_unit(code.into(), unit)));
        }
        if let Some((_, wkt)) = self.text.split_once("ESRI PE String = ") {
            return from_wkt(wkt.split('|').next().unwrap_or(wkt)).map(Some);
        }
        if !is_geographic && self.code(PROJECTION).or(self.code(METHOD)).is_none() {
            return Ok(None);
        }
        let unit = if is_geographic { 1.0 } else { self.unit()?.unwrap_or(1.0) };
        let method = if is_geographic { Some(None) } else { self.projection(unit).map(Some) };
        // Writers differ on whether another unit of angles holds for the parameters too.
        let is_in_degrees = self.code(ANGULAR_UNIT).is_none_or(|code| DEGREES.contains(&code));
        let method = method.filter(|_| is_in_degrees).context(
            "its coordinate system has no EPSG code and is not supported; give --crs EPSG:N, or \
             reproject it with `gdalwarp -t_srs EPSG:4326`",
        )?;
        let is_turned = self.code(METHOD) == Some(SOUTH_ORIENTATED);
        let axes = if is_turned { Axes::WestSouth } else { Axes::EastNorth };
        let datum = self.datum().context("it names no datum; give --crs EPSG:N")?;
        Ok(Some(CrsName::Defined(Definition { datum, method, unit, axes }.into())))
    }

    fn projection(&self, unit: f64) -> Option<ProjectionMethod> {
        // UTM's zones, north and south, have the projections of those on WGS 84.
        if let Some(code @ (16_001..=16_060 | 16_101..=16_160)) = self.code(PROJECTION) {
            return Definition::of_code(u32::from(code) + 16_600)?.method;
        }
        let (code, method) = METHODS.iter().find(|(code, _)| Some(*code) == self.code(METHOD))?;
        let any = |keys: &[u16]| keys.iter().find_map(|&key| self.number(key));
        let unit = if *code == SOUTH_ORIENTATED { -unit } else { unit };
        let parameters = Parameters {
            parallels: [any(&[3078]), any(&[3079])],
            longitude: any(&[3080, 3084, 3088]),
            latitude: any(&[3081, 3085, 3089]),
            false_easting: any(&[3082, 3086, 3090]).map(|it| it * unit),
            false_northing: any(&[3083, 3087, 3091]).map(|it| it * unit),
            scale: any(&[3092, 3093]),
            azimuth: any(&[3094]),
            skew: any(&[3096]),
        };
        parameters.of(method)
    }

    /// In metres, if the keys give one.
    fn unit(&self) -> Result<Option<f64>> {
        let Some(code) = self.code(LINEAR_UNIT) else {
            return Ok(self.number(LINEAR_UNIT_SIZE).filter(|&metres| metres > 0.0));
        };
        let (_, metres) = UNITS.iter().find(|unit| unit.0 == code).context(
            "its unit is neither metres nor feet; reproject it with `gdalwarp -t_srs EPSG:4326`",
        )?;
        Ok(Some(*metres))
    }

    fn datum(&self) -> Option<GeodeticDatum> {
        let registered = self.code(DATUM).and_then(|code| GeodeticDatum::registered(code.into()));
        let of_crs = || GeodeticDatum::of_crs(self.code(GEOGRAPHIC_CRS)?.into());
        let spelt_out = || {
            let radius = self.number(SEMI_MAJOR_AXIS)?;
            let of_axes = || Some(radius / (radius - self.number(SEMI_MINOR_AXIS)?));
            Some((radius, self.number(INVERSE_FLATTENING).or_else(of_axes).unwrap_or(0.0)))
        };
        let grs_80 = matches!(self.code(ELLIPSOID), Some(7019 | 7030));
        let own = spelt_out().or(grs_80.then_some((6_378_137.0, 298.257_222_101)));
        let own =
            own.map(|(radius, inverse)| GeodeticDatum::unregistered("unnamed", radius, inverse));
        let datum = registered.or_else(of_crs).or(own)?;
        let to_wgs_84 = self.numbers_of(TO_WGS_84).and_then(helmert);
        let prime_meridian = self.number(PRIME_MERIDIAN).unwrap_or(datum.prime_meridian);
        Some(GeodeticDatum { prime_meridian, to_wgs_84, ..datum })
    }

    fn entry(&self, key: u16, tag: u16) -> Option<&[u16]> {
        self.directory.chunks_exact(4).skip(1).find(|entry| entry[..2] == [key, tag])
    }

    fn code(&self, key: u16) -> Option<u16> {
        self.entry(key, 0).map(|entry| entry[3]).filter(|&code| code != 0 && code != USER_DEFINED)
    }

    fn numbers_of(&self, key: u16) -> Option<&[f64]> {
        let entry = self.entry(key, Tag::GeoDoubleParamsTag.to_u16())?;
        self.numbers.get(entry[3].into()..)?.get(..entry[2].into())
    }

    fn number(&self, key: u16) -> Option<f64> {
        self.numbers_of(key)?.first().copied()
    }
}
