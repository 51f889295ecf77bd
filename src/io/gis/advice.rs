//! The command that makes a field around the places in a file.

use anyhow::Result;

use super::{Frame, LatLon};
use crate::plane;

/// What to tell someone whose file lies at `places` on the Earth, but who has no field with a datum.
pub fn advice_on_fields(places: &[LatLon]) -> Result<String> {
    let corner = LatLon::south_west(places.iter().copied());
    let frame = Frame::new(corner.into())?;
    let [_, size] = plane::bounds(places.iter().map(|&place| frame.to_metres(place)));
    Ok(format!(
        "give --field with a `datum`. `oasp field import` makes one from a survey, and this covers the whole file: \
         oasp field new --datum {:.7},{:.7} --rows {} --length {} --row-spacing 3 --stop-spacing 1.5 --output field.yaml",
        corner.latitude,
        corner.longitude,
        (size.y.max(0.0) / 3.0).floor() + 1.0,
        size.x.max(1.5).ceil()
    ))
}
