//! From degrees on one geodetic datum to degrees on another, by the EPSG registry and without grid files.
//!
//! The operation is chosen here, as PROJ chooses it. `proj-core` would take GDA94 for GDA2020, and
//! prefer a withdrawn operation to a superseded one.

use std::cmp::{Ordering, Reverse};

use anyhow::{Context, Result, bail};
use proj_core::{
    AreaOfUse, Coord, CoordinateOperation, OperationDomain, OperationMethod, SelectionOptions,
    Transform,
};

use super::geodetic_datum::GeodeticDatum;
use super::lat_lon::LatLon;
use crate::files::Listener;

pub const WGS_84: u32 = 4326;
const ETRS89: u32 = 4258;
/// The realisations of an ensemble, by the start of their names, and the metres within which they agree.
const ENSEMBLES: [(u32, &str, f64); 2] = [(WGS_84, "WGS 84 (", 2.0), (ETRS89, "ETRF", 0.1)];
/// About 10 m. Datums of the satellite age lie nearer to WGS 84.
const SATELLITE_AGE_DEGREES: f64 = 1e-4;
/// About 1 mm.
const NULL_DEGREES: f64 = 1e-8;

pub struct Shift {
    from: String,
    to: String,
    way: Way,
}

#[derive(Default)]
struct Way {
    /// Each there and back. Null shifts are left out.
    steps: Vec<[Transform; 2]>,
    accuracy_m: Option<f64>,
}

impl Shift {
    /// For use around `place`, to the geographic system with the EPSG code `to`.
    pub fn new(from: &GeodeticDatum, to: u32, place: LatLon) -> Result<Self> {
        let to = &GeodeticDatum::of_crs(to).with_context(|| format!("EPSG:{to} is not known"))?;
        let through = |hub: u32| {
            let hub = &GeodeticDatum::of_crs(hub)?;
            Some(direct(from, hub, place)?.then(direct(hub, to, place)?))
        };
        // Two modern datums may agree to centimetres, while only one of them has a rough shift to the hub.
        let is_sound = |way: &Way| {
            way.steps.is_empty()
                || way.accuracy_m.is_some_and(|it| it <= 1.0)
                || !is_of_satellite_age(from, place)
        };
        let by_hubs = [WGS_84, ETRS89].into_iter().filter_map(through);
        let indirect = || by_hubs.filter(is_sound).min_by(Way::by_accuracy);
        let declared = || {
            let hub = &GeodeticDatum::of_crs(WGS_84)?;
            let method = OperationMethod::Helmert { params: from.to_wgs_84? };
            Some(Way::new(step(from, hub, method)?, None, place)?.then(direct(hub, to, place)?))
        };
        // Plain WGS 84 is itself only defined to 2 m, so a GIS takes any datum of its age for it.
        let is_near = |wgs_84: &GeodeticDatum, other| {
            wgs_84.crs == Some(WGS_84) && is_of_satellite_age(other, place)
        };
        let assumed = || (is_near(from, to) || is_near(to, from)).then(Way::default);
        let Some(way) =
            direct(from, to, place).or_else(indirect).or_else(declared).or_else(assumed)
        else {
            bail!(
                "no shift from {} to {} is known at {place}; name the right system with --crs \
                 EPSG:N, or reproject the file to EPSG:{} in a GIS",
                from.name,
                to.name,
                to.crs.unwrap_or(WGS_84)
            )
        };
        let age = if from.has_satellite_ellipsoid() { "" } else { "the old datum " };
        Ok(Self { from: format!("{age}{}", from.name), to: to.name.clone(), way })
    }

    pub fn forward(&self, place: LatLon) -> Result<LatLon> {
        self.way.steps.iter().try_fold(place, |place, [there, _]| moved(there, place))
    }

    pub fn back(&self, place: LatLon) -> Result<LatLon> {
        self.way.steps.iter().try_rfold(place, |place, [_, back]| moved(back, place))
    }

    /// Tells the user how good it is.
    pub fn report(&self, listener: &dyn Listener) {
        let Self { from, to, way: Way { steps, accuracy_m } } = self;
        let good = accuracy_m.map_or("of unknown accuracy".to_owned(), |metres| {
            format!("good to about {} m", (metres * 1e3).round() / 1e3)
        });
        if steps.is_empty() {
            if from != to {
                listener.note(format!(
                    "positions on {from} are used unshifted on {to}, which is {good}"
                ));
            }
        } else if accuracy_m.is_some_and(|metres| metres <= 1.0) {
            listener.note(format!("the shift from {from} to {to} is {good}"));
        } else {
            listener.warn(format!(
                "the shift from {from} to {to} is {good}; check in a plot that the rows match, \
                 or reproject the file with a national grid of shifts"
            ));
        }
    }
}

impl Way {
    fn new(there: Transform, accuracy_m: Option<f64>, place: LatLon) -> Option<Self> {
        let is_null = degrees_moved(&there, place)? < NULL_DEGREES;
        let back = there.inverse().ok()?;
        Some(Self { steps: if is_null { Vec::new() } else { vec![[there, back]] }, accuracy_m })
    }

    fn then(mut self, next: Self) -> Self {
        self.steps.extend(next.steps);
        self.accuracy_m = self.accuracy_m.zip(next.accuracy_m).map(|(a, b)| a + b);
        self
    }

    fn by_accuracy(&self, other: &Self) -> Ordering {
        self.accuracy_m.unwrap_or(f64::MAX).total_cmp(&other.accuracy_m.unwrap_or(f64::MAX))
    }
}

/// Whether it has the ellipsoid of WGS 84, and no shift says that it lies more than metres from it.
pub fn is_of_satellite_age(datum: &GeodeticDatum, place: LatLon) -> bool {
    let is_small = |there: Transform| {
        degrees_moved(&there, place).is_some_and(|degrees| degrees < SATELLITE_AGE_DEGREES)
    };
    datum.has_satellite_ellipsoid()
        && operations(datum.crs, Some(WGS_84))
            .filter(|(operation, _)| !operation.uses_grids())
            .filter_map(|(operation, _)| step(datum, datum, operation.method))
            .all(is_small)
}

/// Whether a place is within `margin` degrees of where the registry has shifts for a datum, if it has any.
pub fn is_used_near(datum: &GeodeticDatum, place: LatLon, margin: f64) -> bool {
    let areas = operations(datum.crs, Some(WGS_84)).flat_map(|(it, _)| it.areas_of_use);
    let widened = |area: AreaOfUse| AreaOfUse {
        west: area.west - margin,
        south: area.south - margin,
        east: area.east + margin,
        north: area.north + margin,
        ..area
    };
    let areas: Vec<_> = areas.map(widened).collect();
    areas.is_empty() || areas.iter().any(|area| contains(area, place))
}

/// The most accurate operation at a place. Of equals, that of the smallest area, then a null
/// shift, then the latest. Where all are superseded, as for CH1903, the latest.
fn direct(from: &GeodeticDatum, to: &GeodeticDatum, place: LatLon) -> Option<Way> {
    let within_ensemble = ENSEMBLES.iter().find_map(|&(ensemble, start, metres)| {
        let is_member = |it: &GeodeticDatum| it.crs == Some(ensemble) || it.name.starts_with(start);
        (is_member(from) && is_member(to)).then_some(metres)
    });
    if let Some(metres) = (from.crs? == to.crs?).then_some(0.0).or(within_ensemble) {
        return Some(Way { steps: Vec::new(), accuracy_m: Some(metres) });
    }
    let usable = operations(from.crs, to.crs).filter(|(operation, _)| !operation.uses_grids());
    let ranked = usable.filter_map(|(operation, is_reversed)| {
        let area = operation.areas_of_use.iter().find(|area| contains(area, place))?;
        let width = area.east - area.west + if area.east < area.west { 360.0 } else { 0.0 };
        let size = width * (area.north.to_radians().sin() - area.south.to_radians().sin());
        let there = if is_reversed {
            step(to, from, operation.method)?.inverse().ok()?
        } else {
            step(from, to, operation.method)?
        };
        let way = Way::new(there, operation.accuracy.map(|it| it.meters), place)?;
        let variant = operation.name.strip_suffix(')').and_then(|name| name.rsplit_once('('));
        let age = Reverse(variant.and_then(|(_, number)| number.parse::<u32>().ok()));
        let superseded = operation.superseded.then_some(age);
        let accuracy = way.accuracy_m.unwrap_or(f64::MAX);
        Some(((superseded, accuracy, size, way.steps.len(), age), way))
    });
    ranked.reduce(|best, next| if next.0 < best.0 { next } else { best }).map(|(_, way)| way)
}

/// Those in force between two geographic systems, and whether each is written the other way round.
fn operations(
    from: Option<u32>,
    to: Option<u32>,
) -> impl Iterator<Item = (CoordinateOperation, bool)> {
    let ends = from.and_then(proj_core::lookup_epsg).zip(to.and_then(proj_core::lookup_epsg));
    let both_ways = ends.into_iter().flat_map(|(from, to)| {
        let there = proj_core::operations_between(&from, &to).into_iter().map(|it| (it, false));
        there.chain(proj_core::operations_between(&to, &from).into_iter().map(|it| (it, true)))
    });
    both_ways.filter(|(operation, _)| !operation.deprecated)
}

fn step(from: &GeodeticDatum, to: &GeodeticDatum, method: OperationMethod) -> Option<Transform> {
    let only = SelectionOptions::new().with_coordinate_operation(CoordinateOperation {
        method,
        domain: OperationDomain::HorizontalOnly,
        id: None,
        name: String::new(),
        source_crs_epsg: None,
        target_crs_epsg: None,
        source_datum_epsg: None,
        target_datum_epsg: None,
        accuracy: None,
        areas_of_use: std::iter::empty().collect(),
        deprecated: false,
        preferred: true,
        approximate: false,
        superseded: false,
    });
    let (from, to) = (from.degrees().ok()?, to.degrees().ok()?);
    Transform::from_crs_defs_with_selection_options(&from, &to, only).ok()
}

fn contains(area: &AreaOfUse, place: LatLon) -> bool {
    area.contains_point(Coord::new(place.longitude, place.latitude))
}

fn moved(by: &Transform, place: LatLon) -> Result<LatLon> {
    let (longitude, latitude) = by.convert((place.longitude, place.latitude))?;
    Ok(LatLon { latitude, longitude })
}

fn degrees_moved(by: &Transform, place: LatLon) -> Option<f64> {
    let to = moved(by, place).ok()?;
    Some((to.latitude - place.latitude).hypot(to.longitude - place.longitude))
}
