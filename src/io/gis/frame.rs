//! The east-north-up frame at a datum: the plane that touches the WGS 84 ellipsoid there.
//!
//! It is the frame of `robot_localization` with `use_local_cartesian`. Its y axis points to true
//! north, from which a map projection's grid north differs by up to some degrees.

use anyhow::{Context, Result, ensure};
use nalgebra::{Matrix3, Point2, Vector3};
use oasp_core::site::Datum;
use proj_core::ellipsoid::WGS84;

use super::definition::Definition;
use super::geodetic_datum::GeodeticDatum;
use super::lat_lon::LatLon;
use super::shift::{Shift, WGS_84};

/// Further from the datum, the plane is no map of the ground.
const MAX_DISTANCE_M: f64 = 100_000.0;
const EARTH_RADIUS_M: f64 = 6.371e6;

impl From<Datum> for LatLon {
    fn from(Datum { latitude, longitude, .. }: Datum) -> Self {
        Self { latitude, longitude }
    }
}

impl From<LatLon> for Datum {
    fn from(LatLon { latitude, longitude }: LatLon) -> Self {
        Self { latitude, longitude, altitude: 0.0, crs: WGS_84 }
    }
}

pub struct Frame {
    datum: Datum,
    origin: Vector3<f64>,
    /// From earth-centred axes to east, north and up.
    rotation: Matrix3<f64>,
}

impl Frame {
    pub fn new(datum: Datum) -> Result<Self> {
        let place = LatLon::new(datum.latitude, datum.longitude)?;
        ensure!(
            datum.altitude.abs() <= 1e4,
            "the altitude is {}; give metres, within 10000",
            datum.altitude
        );
        let is_usable = |it: Definition| it.method.is_none() && it.datum.has_satellite_ellipsoid();
        ensure!(
            datum.crs == WGS_84 || Definition::of_code(datum.crs).is_some_and(is_usable),
            "`crs` is EPSG:{}, which is not latitude and longitude on a modern geodetic datum; \
             give a code such as EPSG:4258 for ETRS89, or leave it out for WGS 84",
            datum.crs
        );
        let ((sin_lat, cos_lat), (sin_lon, cos_lon)) =
            (place.latitude.to_radians().sin_cos(), place.longitude.to_radians().sin_cos());
        let east = Vector3::new(-sin_lon, cos_lon, 0.0);
        let up = Vector3::new(cos_lat * cos_lon, cos_lat * sin_lon, sin_lat);
        let rotation = Matrix3::from_columns(&[east, up.cross(&east), up]).transpose();
        Ok(Self { datum, origin: earth_centred(place, datum.altitude), rotation })
    }

    /// From the site's degrees to those of WGS 84.
    pub fn shift_to_wgs_84(&self) -> Result<Shift> {
        let own =
            GeodeticDatum::of_crs(self.datum.crs).context("the datum's `crs` is not known")?;
        Shift::new(&own, WGS_84, self.datum.into())
    }

    /// Metres east and north of the datum.
    pub fn to_metres(&self, place: LatLon) -> Point2<f64> {
        (self.rotation * self.offset(place)).xy().into()
    }

    pub fn to_degrees(&self, point: Point2<f64>) -> Result<LatLon> {
        let distance = point.coords.norm();
        ensure!(
            distance <= MAX_DISTANCE_M,
            "the point ({}, {}) is more than {} km from the datum; give the field in metres from its datum",
            point.x,
            point.y,
            MAX_DISTANCE_M / 1e3
        );
        let below_plane = distance.powi(2) / (2.0 * EARTH_RADIUS_M);
        let at = self.origin + self.rotation.tr_mul(&Vector3::new(point.x, point.y, -below_plane));
        // The normal through a point at this height meets the axis below the centre, by this ratio.
        let normal = WGS84.n_radius(self.datum.latitude.to_radians());
        let ratio = 1.0 - WGS84.e2() * normal / (normal + self.datum.altitude);
        let latitude = at.z.atan2(at.xy().norm() * ratio);
        Ok(LatLon { latitude: latitude.to_degrees(), longitude: at.y.atan2(at.x).to_degrees() })
    }

    /// Whether a place is near enough to be mapped.
    pub fn covers(&self, place: LatLon) -> bool {
        self.offset(place).norm() <= MAX_DISTANCE_M
    }

    /// Why a place is not where the field is, and what to do.
    pub fn why_elsewhere(&self, place: LatLon) -> String {
        let datum = LatLon::from(self.datum);
        let swapped =
            LatLon::new(place.longitude, place.latitude).is_ok_and(|swapped| self.covers(swapped));
        let cause = if swapped && !self.covers(place) {
            "latitude and longitude seem swapped, here or in the datum; swap them back"
        } else {
            "check the datum, the signs, and that both are of the same site"
        };
        format!("it lies at {place} and the datum at {datum}: {cause}")
    }

    fn offset(&self, place: LatLon) -> Vector3<f64> {
        earth_centred(place, self.datum.altitude) - self.origin
    }
}

fn earth_centred(place: LatLon, altitude: f64) -> Vector3<f64> {
    let ((sin_lat, cos_lat), (sin_lon, cos_lon)) =
        (place.latitude.to_radians().sin_cos(), place.longitude.to_radians().sin_cos());
    let normal = WGS84.n_radius(place.latitude.to_radians());
    let from_axis = (normal + altitude) * cos_lat;
    let north = (normal * (1.0 - WGS84.e2()) + altitude) * sin_lat;
    Vector3::new(from_axis * cos_lon, from_axis * sin_lon, north)
}
