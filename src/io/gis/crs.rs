//! Between a file's coordinates and degrees on its own geodetic datum, and whether the two fit.

use anyhow::{Context, Result, anyhow, ensure};
use proj_core::{
    CrsDef, GeographicCrsDef, LinearUnit, ProjectedCrsDef, ProjectionMethod, Transform,
};

use super::crs_name::CrsName;
use super::definition::{Axes, Definition};
use super::geodetic_datum::GeodeticDatum;
use super::geometry::Xy;
use super::lat_lon::LatLon;
use super::shift;
use super::unit::Unit;

/// The end of a message on numbers that do not fit their coordinate system.
pub const NAME_IT: &str =
    "name the right system with --crs EPSG:N, or give --crs local for metres in the field's frame";
/// A false origin keeps a projection's area of use further than this from 0, 0.
const LOCAL_REACH_M: f64 = 10_000.0;
/// About 800 km. Norway, in one zone of UTM, reaches 5.5 degrees of arc from its central meridian.
const ZONE_REACH_DEGREES: f64 = 7.0;

/// Coordinates are easting then northing, or longitude then latitude, as files store them.
pub struct Crs {
    pub name: CrsName,
    definition: Definition,
    /// From metres east and north to degrees, and back.
    projection: Option<[Transform; 2]>,
    /// A position amid those of the file.
    middle: Xy,
}

impl Crs {
    pub fn new(name: &CrsName, middle: Xy) -> Result<Self> {
        let definition = name.definition()?;
        let projection = definition.method.map(|method| projection(&definition.datum, method));
        let projection = projection.transpose().map_err(|error| {
            anyhow!("{name} is not supported ({error}); reproject the file to EPSG:4326 or UTM")
        })?;
        Ok(Self { name: name.clone(), definition, projection, middle })
    }

    /// For positions that were read in metres, from columns whose headings name `unit`.
    pub fn use_unit(&mut self, unit: Unit) -> Result<()> {
        let (name, own) = (&self.name, self.definition.unit);
        ensure!(
            self.projection.is_some(),
            "its headings name a unit of length, but it is said to be in latitude and longitude; {NAME_IT}"
        );
        // Every foot of the registry is within a ten-thousandth of the others.
        let own_foot = own / unit.metres();
        ensure!(
            unit != Unit::Feet || (own_foot - 1.0).abs() < 1e-4,
            "its headings say feet, and {name} is not in feet. They are either US survey feet or \
             international feet, which differ by 2 m in 1000 km; write (ftUS) or (ift) in the \
             headings, or name the system that is in feet with --crs EPSG:N"
        );
        self.definition.unit = if unit == Unit::Feet { own_foot } else { 1.0 };
        Ok(())
    }

    pub fn datum(&self) -> &GeodeticDatum {
        &self.definition.datum
    }

    /// Where the middle of the file lies.
    pub fn place(&self) -> Result<LatLon> {
        self.to_degrees(self.middle)
    }

    pub fn to_degrees(&self, [x, y]: Xy) -> Result<LatLon> {
        let [east, north] = self.turned([x, y]).map(|it| it * self.definition.unit);
        let (longitude, latitude) = if let Some([unproject, _]) = &self.projection {
            unproject.convert((east, north)).ok().with_context(|| {
                format!(
                    "({x}, {y}) lies outside {}, so the file is in another system; {NAME_IT}",
                    self.name
                )
            })?
        } else {
            ensure!(
                east.abs().max(north.abs()) <= 180.0,
                "({x}, {y}) are not degrees, but the file is said to be in latitude and longitude on \
                 {}. They are either eastings and northings or local metres; {NAME_IT}",
                self.datum().name
            );
            (east, north)
        };
        LatLon::new(latitude, wrapped(longitude + self.datum().prime_meridian))
    }

    pub fn coordinates(&self, place: LatLon) -> Result<Xy> {
        let mut at = (wrapped(place.longitude - self.datum().prime_meridian), place.latitude);
        if let Some([_, project]) = &self.projection {
            at = project.convert(at)?;
        }
        Ok(self.turned([at.0, at.1]).map(|it| it / self.definition.unit))
    }

    /// Refuses numbers that the system puts far from where it is used. `proj-core` has no areas of
    /// use for systems, so this goes by the projection's centre and by the areas of the datum's shifts.
    pub fn ensure_fits(&self) -> Result<()> {
        let (name, [x, y], place) = (&self.name, self.middle, self.place()?);
        let from_centre = self.definition.method.and_then(centre).map(|(longitude, latitude)| {
            let east = wrapped(place.longitude - self.datum().prime_meridian - longitude);
            let north = latitude.map_or(0.0, |it| place.latitude - it);
            north.hypot(east * place.latitude.to_radians().cos())
        });
        if self.projection.is_some() {
            ensure!(
                x.abs().max(y.abs()) > 180.0,
                "it is said to be in eastings and northings of {name}, but numbers such as ({x}, {y}) \
                 look like degrees or local metres; give --crs EPSG:4326 for latitude and longitude \
                 on WGS 84, or --crs local for metres in the field's frame"
            );
        }
        let is_at_false_origin = self.projection.is_some()
            && x.hypot(y) * self.definition.unit < LOCAL_REACH_M
            && from_centre.is_none_or(|degrees| degrees > 0.2);
        ensure!(
            !is_at_false_origin
                && from_centre.is_none_or(|degrees| degrees < ZONE_REACH_DEGREES)
                && shift::is_used_near(self.datum(), place, ZONE_REACH_DEGREES),
            "in {name}, ({x}, {y}) lies at {place}, far from where that system is used. Either the \
             file is in another system or unit, or its two coordinates are swapped; {NAME_IT}. If \
             the site does lie there, make the field with --datum"
        );
        Ok(())
    }

    /// Between the system's axes and east and north, either way.
    fn turned(&self, [x, y]: Xy) -> Xy {
        match self.definition.axes {
            Axes::EastNorth => [x, y],
            Axes::WestSouth => [-x, -y],
            Axes::SouthWest => [-y, -x],
        }
    }
}

fn projection(datum: &GeodeticDatum, method: ProjectionMethod) -> Result<[Transform; 2]> {
    // With the same code on both sides, nothing is shifted.
    let (code, datum) = (shift::WGS_84, datum.anonymous()?);
    let degrees = CrsDef::Geographic(GeographicCrsDef::new(code, datum.clone(), ""));
    let unit = LinearUnit::metre();
    let metres = ProjectedCrsDef::new_with_base_geographic_crs(0, code, datum, method, unit, "");
    let unproject = Transform::from_crs_defs(&CrsDef::Projected(metres), &degrees)?;
    let project = unproject.inverse()?;
    Ok([unproject, project])
}

/// The central meridian of a projection for a zone or a country, and its central parallel if it has one.
fn centre(method: ProjectionMethod) -> Option<(f64, Option<f64>)> {
    use ProjectionMethod as Method;
    match method {
        Method::TransverseMercator { lon0, .. } | Method::CassiniSoldner { lon0, .. } => {
            Some((lon0, None))
        }
        Method::LambertConformalConic { lon0, lat1, lat2, .. } if (lat1 - lat2).abs() <= 5.0 => {
            Some((lon0, Some(lat1.midpoint(lat2))))
        }
        Method::ObliqueStereographic { lon0, lat0, .. }
        | Method::HotineObliqueMercator { lonc: lon0, latc: lat0, .. } => Some((lon0, Some(lat0))),
        _ => None,
    }
}

/// Within 180 degrees of 0.
fn wrapped(longitude: f64) -> f64 {
    if longitude.abs() > 180.0 { longitude - 360.0_f64.copysign(longitude) } else { longitude }
}
