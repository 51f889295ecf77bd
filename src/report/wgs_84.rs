//! Points of a site as longitude and latitude.

use anyhow::Result;
use oasp_core::network::Point;
use oasp_core::site::Datum;
use oasp_io::files::Listener;
use oasp_io::gis::Frame;

/// The function that gives a point's longitude and latitude. It fails for one that is off the map.
/// `listener` hears how good the shift from the site's own datum is.
pub fn from(
    datum: Datum,
    listener: Option<&dyn Listener>,
) -> Result<impl Fn(Point) -> Result<[f64; 2]> + use<>> {
    let frame = Frame::new(datum)?;
    let shift = frame.shift_to_wgs_84()?;
    if let Some(listener) = listener {
        shift.report(listener);
    }
    Ok(move |point: Point| {
        let place = shift.forward(frame.to_degrees(point.xy())?)?;
        // Nine decimals are a tenth of a millimetre.
        Ok([place.longitude, place.latitude].map(|degrees| (degrees * 1e9).round() / 1e9))
    })
}
