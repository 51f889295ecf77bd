//! Parsers for the values of options.

use std::ops::RangeBounds;

use anyhow::{Context, Result};
use oasp_core::site::Datum;
use oasp_core::units::Seconds;
use oasp_io::field::file::Position;
use oasp_io::gis::LatLon;

pub fn number_in(text: &str, range: impl RangeBounds<f64>) -> Option<f64> {
    text.trim().parse().ok().filter(|number| range.contains(number))
}

pub fn metres(text: &str) -> Result<f64> {
    number_in(text, 1e-3..=1e6).context("give metres, from 0.001 to 1000000")
}

pub fn seconds(text: &str) -> Result<Seconds> {
    number_in(text, 0.0..).map(Seconds).context("give a number of seconds, such as 0.5")
}

/// Two finite numbers with a comma between them.
pub fn pair(text: &str) -> Option<[f64; 2]> {
    let (first, second) = text.split_once(',')?;
    Some([number_in(first, f64::MIN..=f64::MAX)?, number_in(second, f64::MIN..=f64::MAX)?])
}

pub fn position(text: &str) -> Result<Position> {
    let position = pair(text).and_then(|pair| Position::try_from(pair.to_vec()).ok());
    position.context("give two numbers in metres, such as 10.5,-3")
}

pub fn datum(text: &str) -> Result<Datum> {
    match text.rsplit_once(',').filter(|(place, _)| place.contains(',')) {
        Some((place, altitude)) => {
            let altitude = altitude.trim().parse().context("give the altitude in metres")?;
            Ok(Datum { altitude, ..place.parse::<LatLon>()?.into() })
        }
        None => Ok(text.parse::<LatLon>()?.into()),
    }
}
