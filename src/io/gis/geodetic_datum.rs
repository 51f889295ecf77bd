//! A geodetic datum, such as WGS 84 or GDA2020: what a latitude and a longitude are measured on.

use oasp_core::quote::quoted;
use proj_core::{CrsDef, DatumToWgs84, Ellipsoid, GeographicCrsDef, HelmertParams};

/// Where the EPSG registry has its geographic systems.
const GEOGRAPHIC_CODES: std::ops::Range<u32> = 3800..32_767;
/// In degrees east of Greenwich. `proj-core` has the datums that count from them, but not these angles.
const PRIME_MERIDIANS: [(&str, f64); 12] = [
    ("Athens", 23.716_337_5),
    ("Bern", 7.439_583_333),
    ("Bogota", -74.080_916_667),
    ("Brussels", 4.367_975),
    ("Ferro", -17.666_666_667),
    ("Jakarta", 106.807_719_444),
    ("Lisbon", -9.131_906_111),
    ("Madrid", -3.687_375),
    ("Oslo", 10.722_916_667),
    ("Paris", 2.337_229_17),
    ("Rome", 12.452_333_333),
    ("Stockholm", 18.058_277_778),
];

#[derive(Clone, Debug, PartialEq)]
pub struct GeodeticDatum {
    pub name: String,
    /// The EPSG code of its latitudes and longitudes from Greenwich, if the registry has it.
    pub crs: Option<u32>,
    pub semi_major_axis: f64,
    pub flattening: f64,
    /// The meridian that a file's longitudes count from, in degrees east of Greenwich.
    pub prime_meridian: f64,
    /// The shift that a file spells out.
    pub to_wgs_84: Option<HelmertParams>,
}

impl GeodeticDatum {
    /// That of the coordinate system with this EPSG code.
    pub fn of_crs(code: u32) -> Option<Self> {
        Self::registered(proj_core::lookup_datum_code_for_crs(code)?)
    }

    /// By the datum's own EPSG code.
    pub fn registered(code: u32) -> Option<Self> {
        let own = geographic_systems().find(|crs| crs.datum().epsg() == code)?;
        // "NTF (Paris)" is NTF with another prime meridian, and only NTF has shifts that can be run.
        let turned = own.name().strip_suffix(')').and_then(|name| name.rsplit_once(" ("));
        let turned = turned.and_then(|(name, city)| Some((name, prime_meridian(city)?)));
        let from_greenwich = match turned {
            Some((name, _)) => geographic_systems().find(|crs| crs.name() == name),
            None => Some(own.clone()),
        };
        Some(Self {
            name: own.name().to_owned(),
            crs: from_greenwich.map(|crs| crs.epsg()),
            semi_major_axis: own.datum().ellipsoid().semi_major_axis(),
            flattening: own.datum().ellipsoid().flattening(),
            prime_meridian: turned.map_or(0.0, |(_, degrees)| degrees),
            to_wgs_84: None,
        })
    }

    /// One that the registry lacks. A sphere has an inverse flattening of 0.
    pub fn unregistered(name: &str, semi_major_axis: f64, inverse_flattening: f64) -> Self {
        Self {
            name: quoted(name),
            crs: None,
            semi_major_axis,
            flattening: if inverse_flattening == 0.0 { 0.0 } else { inverse_flattening.recip() },
            prime_meridian: 0.0,
            to_wgs_84: None,
        }
    }

    /// Whether its ellipsoid is that of WGS 84 or of GRS 80, which differ by 0.1 mm.
    pub fn has_satellite_ellipsoid(&self) -> bool {
        (self.semi_major_axis - 6_378_137.0).abs() < 0.01
            && (self.flattening - 1.0 / 298.257_222).abs() < 1e-9
    }

    /// Its bare ellipsoid, so that `proj-core` runs the operations that it is given and chooses none.
    pub fn anonymous(&self) -> proj_core::Result<proj_core::Datum> {
        let ellipsoid = Ellipsoid::from_a_f(self.semi_major_axis, self.flattening)?;
        proj_core::Datum::new(ellipsoid, DatumToWgs84::Unknown)
    }

    /// Longitude and latitude on that ellipsoid.
    pub fn degrees(&self) -> proj_core::Result<CrsDef> {
        Ok(CrsDef::Geographic(GeographicCrsDef::new(0, self.anonymous()?, "")))
    }
}

/// The degrees east of Greenwich of the prime meridian through this city.
pub fn prime_meridian(city: &str) -> Option<f64> {
    let known = PRIME_MERIDIANS.iter().find(|(name, _)| name.eq_ignore_ascii_case(city));
    known.map(|&(_, degrees)| degrees)
}

/// From the three or seven numbers of a `TOWGS84`.
pub fn helmert(numbers: &[f64]) -> Option<HelmertParams> {
    match *numbers {
        [x, y, z] => HelmertParams::translation(x, y, z).ok(),
        [x, y, z, rx, ry, rz, scale] => HelmertParams::new(x, y, z, rx, ry, rz, scale).ok(),
        _ => None,
    }
}

fn geographic_systems() -> impl Iterator<Item = CrsDef> {
    let all = GEOGRAPHIC_CODES.filter_map(proj_core::lookup_epsg);
    all.filter(|crs| matches!(crs, CrsDef::Geographic(_)))
}
