//! What a file's pairs of numbers stand for, and how they become metres in a field's frame.

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use nalgebra::Point2;
use oasp_core::site::Datum;

use super::crs::{Crs, NAME_IT};
use super::crs_name::CrsName;
use super::frame::Frame;
use super::geometry::{Xy, is_origin};
use super::lat_lon::LatLon;
use super::shift::{self, Shift, WGS_84};
use crate::files::Input;
use crate::statistics::quantile;

const SAMPLE_SIZE: usize = 2048;
/// No site is this small in metres, and none is larger in degrees.
const SPREAD_OF_DEGREES: f64 = 0.1;

pub enum Coordinates {
    Earth(Box<Crs>),
    /// Metres in the field's frame.
    Local,
    /// Nothing says that they are anything but metres in the field's frame.
    Unstated,
}

/// An even sample of a file's positions, without those at 0, 0.
#[derive(Default)]
pub struct Spread {
    sample: Vec<Xy>,
    seen: usize,
    halvings: u32,
}

/// From a file's positions to metres in a field's frame.
pub struct Projection<'a> {
    pub datum: Option<Datum>,
    earth: Option<OnEarth<'a>>,
}

/// A position becomes degrees on the file's geodetic datum, then on the field's, and then metres.
struct OnEarth<'a> {
    crs: &'a Crs,
    shift: Shift,
    frame: Frame,
}

impl Spread {
    pub fn add(&mut self, at: Xy) {
        if is_origin(at) {
            return;
        }
        if self.seen.trailing_zeros() >= self.halvings {
            self.sample.push(at);
        }
        self.seen += 1;
        if self.sample.len() == SAMPLE_SIZE {
            self.sample = self.sample.iter().copied().step_by(2).collect();
            self.halvings += 1;
        }
    }

    fn median(&self) -> Xy {
        [0, 1].map(|axis| quantile(self.sample.iter().map(|at| at[axis]), 0.5).unwrap_or(0.0))
    }

    pub fn is_of_degrees(&self) -> bool {
        let [x, y] = self.median();
        let is_near = |at: &&Xy| (at[0] - x).hypot(at[1] - y) < SPREAD_OF_DEGREES;
        let near: Vec<_> = self.sample.iter().filter(is_near).collect();
        x.abs().max(y.abs()) <= 180.0
            && near.len() * 10 >= self.sample.len() * 9
            && !near.iter().all_equal()
    }

    /// By the name that the user or the file gives, or else by the numbers.
    pub fn coordinates(&self, name: Option<&CrsName>) -> Result<Coordinates> {
        match name {
            Some(name) => Coordinates::new(name, self.median()),
            None if self.is_of_degrees() => Coordinates::new(&CrsName::WGS_84, self.median()),
            None => Ok(Coordinates::Unstated),
        }
    }
}

impl Coordinates {
    /// `middle` is a position amid those of the file.
    pub(super) fn new(name: &CrsName, middle: Xy) -> Result<Self> {
        match name {
            CrsName::Local => Ok(Self::Local),
            _ => Ok(Self::Earth(Crs::new(name, middle)?.into())),
        }
    }

    pub fn name(&self) -> &CrsName {
        match self {
            Self::Earth(crs) => &crs.name,
            Self::Local | Self::Unstated => &CrsName::Local,
        }
    }

    /// Where positions lie in the geographic system with this EPSG code; nowhere, for local ones.
    pub fn places(&self, code: u32, positions: impl Iterator<Item = Xy>) -> Result<Vec<LatLon>> {
        let Self::Earth(crs) = self else { return Ok(Vec::new()) };
        // No field confirms the place, so it must fit the coordinate system.
        crs.ensure_fits()?;
        let shift = Shift::new(crs.datum(), code, crs.place()?)?;
        positions.map(|at| shift.forward(crs.to_degrees(at)?)).collect()
    }

    /// `None` if the positions lie on the Earth, and there is no datum.
    pub fn projection(
        &self,
        datum: Option<Datum>,
        input: &Input,
    ) -> Result<Option<Projection<'_>>> {
        let Self::Earth(crs) = self else { return Ok(Some(Projection { datum, earth: None })) };
        let Some(at) = datum else { return Ok(None) };
        let frame = Frame::new(at)?;
        // Numbers that land on the site are in the right system, wherever that is meant to be used.
        if !frame.covers(crs.place()?) {
            crs.ensure_fits()?;
        }
        let shift_at = |place| Shift::new(crs.datum(), at.crs, place);
        let shift = shift_at(at.into()).or_else(|_| shift_at(crs.place()?))?;
        shift.report(input.listener);
        Ok(Some(Projection { datum, earth: Some(OnEarth { crs, shift, frame }) }))
    }

    /// For a new field, whose datum is the south-west corner of its positions unless one is given.
    /// The field stays on the survey's geodetic datum, unless that is an old one.
    pub fn projection_around(
        &self,
        datum: Option<Datum>,
        positions: impl Iterator<Item = Xy>,
        input: &Input,
    ) -> Result<Projection<'_>> {
        let Self::Earth(crs) = self else { return Ok(Projection { datum, earth: None }) };
        let is_kept = shift::is_of_satellite_age(crs.datum(), crs.place()?);
        let code = crs.datum().crs.filter(|_| is_kept).unwrap_or(WGS_84);
        let datum = match datum {
            Some(given) => given,
            None => LatLon::south_west(self.places(code, positions)?).into(),
        };
        self.projection(Some(Datum { crs: code, ..datum }), input)?
            .context("there is no datum; give --datum")
    }
}

impl Projection<'_> {
    pub fn to_metres(&self, at: Xy) -> Result<Point2<f64>> {
        let Some(earth) = &self.earth else { return Ok(at.into()) };
        Ok(earth.frame.to_metres(earth.place(at)?))
    }

    /// The other way round.
    pub fn position_of(&self, point: Point2<f64>) -> Result<Xy> {
        let Some(OnEarth { crs, shift, frame }) = &self.earth else { return Ok(point.into()) };
        crs.coordinates(shift.back(frame.to_degrees(point)?)?)
    }

    /// Refuses a position that is too far from the datum to be mapped.
    pub fn to_metres_on_site(&self, at: Xy) -> Result<Point2<f64>> {
        let Some(earth) = &self.earth else { return Ok(at.into()) };
        earth.on_site(earth.place(at)?, || self.why_elsewhere(at))
    }

    /// The same for what a user types: latitude and longitude, or x and y if the file is local.
    pub fn typed(&self, [first, second]: Xy) -> Result<Point2<f64>> {
        let Some(earth) = &self.earth else { return Ok(Point2::new(first, second)) };
        let place = LatLon::new(first, second)?;
        earth.on_site(place, || earth.frame.why_elsewhere(place))
    }

    /// Why a position is not where the field is, and what to do.
    pub fn why_elsewhere(&self, at: Xy) -> String {
        let Some(earth) = &self.earth else {
            return "x and y are taken for metres in the field's frame; give --crs EPSG:N if they are not".to_owned();
        };
        let explained = |place| {
            let why = earth.frame.why_elsewhere(place);
            format!("{why}. If the file is not in {}, {NAME_IT}", earth.crs.name)
        };
        earth.place(at).map_or_else(|error| error.to_string(), explained)
    }
}

impl OnEarth<'_> {
    fn on_site(&self, place: LatLon, why_not: impl Fn() -> String) -> Result<Point2<f64>> {
        ensure!(self.frame.covers(place), "it is too far from the datum; {}", why_not());
        Ok(self.frame.to_metres(place))
    }

    fn place(&self, at: Xy) -> Result<LatLon> {
        self.shift.forward(self.crs.to_degrees(at)?)
    }
}
