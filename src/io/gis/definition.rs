//! What a coordinate system is made of, from its EPSG code or from parameters that a file spells out.

use proj_core::{ProjectedCrsDef, ProjectionMethod};

use super::geodetic_datum::GeodeticDatum;

pub const FOOT_M: f64 = 0.3048;
pub const US_SURVEY_FOOT_M: f64 = 1200.0 / 3937.0;
const GERMAN_LEGAL_METRE_M: f64 = 1.000_013_596_5;

#[derive(Clone, Debug, PartialEq)]
pub struct Definition {
    pub datum: GeodeticDatum,
    /// None, for latitude and longitude.
    pub method: Option<ProjectionMethod>,
    /// The metres in a unit of a projection, or else the degrees.
    pub unit: f64,
    pub axes: Axes,
}

/// Where the first and the second coordinate grow to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Axes {
    EastNorth,
    WestSouth,
    SouthWest,
}

/// A projection's parameters, in degrees and metres.
#[derive(Default)]
pub struct Parameters {
    pub longitude: Option<f64>,
    pub latitude: Option<f64>,
    pub parallels: [Option<f64>; 2],
    pub scale: Option<f64>,
    pub false_easting: Option<f64>,
    pub false_northing: Option<f64>,
    pub azimuth: Option<f64>,
    pub skew: Option<f64>,
}

impl Definition {
    /// Of a compound or three-dimensional system, the horizontal part.
    pub fn of_code(code: u32) -> Option<Self> {
        // `proj-core` lacks the systems that count west and south, and codes that were withdrawn.
        let lo = |datum: u32, latitude: f64, longitude: u32, unit: f64| {
            let (latitude, longitude) = (Some(latitude), Some(longitude.into()));
            let method = Parameters { longitude, latitude, ..Parameters::default() };
            let (datum, method) = (GeodeticDatum::of_crs(datum)?, method.of("transversemercator"));
            Some(Self { datum, method, unit, axes: Axes::WestSouth })
        };
        let krovak = |code| Some(Self { axes: Axes::SouthWest, ..Self::of_code(code)? });
        let code = match code {
            2046..=2055 => return lo(4148, 0.0, 15 + 2 * (code - 2046), 1.0),
            22_275..=22_293 if code % 2 == 1 => return lo(4222, 0.0, code - 22_260, 1.0),
            29_371..=29_385 if code % 2 == 1 => {
                return lo(4293, -22.0, code - 29_360, GERMAN_LEGAL_METRE_M);
            }
            2065 => return krovak(5221),
            5513 => return krovak(5514),
            8352 => return krovak(8353),
            3785 | 900_913 => 3857,
            26_591 | 26_592 => code - 26_591 + 3003,
            27_581..=27_584 => code - 10,
            27_591..=27_594 => code - 30,
            31_462..=31_465 => code + 4,
            _ => code,
        };
        let crs = proj_core::lookup_epsg(code).filter(|crs| !crs.is_geocentric())?;
        let (datum, projected) = (GeodeticDatum::of_crs(code)?, crs.as_projected());
        let method = projected.map(ProjectedCrsDef::method);
        // Versions of PROJ disagree on this one by kilometres.
        if matches!(method, Some(ProjectionMethod::EquidistantCylindrical { .. })) {
            return None;
        }
        // The systems in grads are those that count from Paris.
        let angle = if datum.name.ends_with("(Paris)") { 0.9 } else { 1.0 };
        let unit = projected.map_or(angle, ProjectedCrsDef::linear_unit_to_meter);
        Some(Self { datum, method, unit, axes: Axes::EastNorth })
    }

    /// Whether its unit is a length other than this one. The two feet differ by two millionths.
    pub fn has_other_unit(&self, metres: f64) -> bool {
        self.method.is_some() && (metres / self.unit - 1.0).abs() > 1e-7
    }
}

impl Parameters {
    /// The projection with this name in well-known text, given in lower case and without punctuation.
    #[rustfmt::skip]
    pub fn of(&self, method: &str) -> Option<ProjectionMethod> {
        use ProjectionMethod as Method;
        let [lon0, lat0, false_easting, false_northing] =
            [self.longitude, self.latitude, self.false_easting, self.false_northing].map(Option::unwrap_or_default);
        let (k0, lat1) = (self.scale.unwrap_or(1.0), self.parallels[0].unwrap_or(lat0));
        let lat2 = self.parallels[1].unwrap_or(lat1);
        let hotine = |variant_b| {
            let (azimuth, rectified_grid_angle) = (self.azimuth?, self.skew.or(self.azimuth)?);
            Some(Method::HotineObliqueMercator {
                latc: lat0, lonc: lon0, azimuth, rectified_grid_angle, k0, false_easting, false_northing, variant_b,
            })
        };
        Some(match method {
            "transversemercator" | "gausskruger" | "transversemercatorsouthorientated" =>
                Method::TransverseMercator { lon0, lat0, k0, false_easting, false_northing },
            "lambertconformalconic" | "lambertconformalconic1sp" | "lambertconformalconic2sp"
            | "lambertconicconformal1sp" | "lambertconicconformal2sp" =>
                Method::LambertConformalConic { lon0, lat0, lat1, lat2, k0, false_easting, false_northing },
            "albers" | "albersconicequalarea" | "albersequalarea" =>
                Method::AlbersEqualArea { lon0, lat0, lat1, lat2, false_easting, false_northing },
            "mercator" | "mercator1sp" | "mercator2sp" | "mercatorvarianta" | "mercatorvariantb" =>
                Method::Mercator { lon0, lat_ts: lat1, k0, false_easting, false_northing },
            "obliquestereographic" | "doublestereographic" =>
                Method::ObliqueStereographic { lon0, lat0, k0, false_easting, false_northing },
            "lambertazimuthalequalarea" => Method::LambertAzimuthalEqualArea { lon0, lat0, false_easting, false_northing },
            "azimuthalequidistant" => Method::AzimuthalEquidistant { lon0, lat0, false_easting, false_northing },
            "cassini" | "cassinisoldner" => Method::CassiniSoldner { lon0, lat0, false_easting, false_northing },
            "polyconic" | "americanpolyconic" => Method::AmericanPolyconic { lon0, lat0, false_easting, false_northing },
            "hotineobliquemercator" | "hotineobliquemercatorvarianta" | "hotineobliquemercatorazimuthnaturalorigin"
            | "rectifiedskeworthomorphicnaturalorigin" => hotine(false)?,
            "hotineobliquemercatorvariantb" | "hotineobliquemercatorazimuthcenter"
            | "rectifiedskeworthomorphiccenter" => hotine(true)?,
            "krovak" | "krovaknorthorientated" => Method::KrovakNorthOrientated {
                lon0, lat0, co_latitude_cone_axis: self.azimuth?, lat_pseudo_standard_parallel: lat1, k0,
                false_easting, false_northing,
            },
            _ => return None,
        })
    }
}
