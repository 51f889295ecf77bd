//! Puts a file that has positions, and no rows of its own, over a field.

use std::ops::Range;

use anyhow::{Context, Result, bail};
use oasp_core::site::{Sampling, Site};
use oasp_core::tasks::Values;
use oasp_core::tasks::cells::Cells;
use oasp_core::tasks::sampling::{self, Sampled};

use crate::files::{Input, Work};
use crate::gis::{Coordinates, Frame, LatLon, Projection, WGS_84, Xy};
use crate::plane;

/// `positions` are needed only to advise on a field.
pub fn place<'a>(
    coordinates: &'a Coordinates,
    positions: impl Iterator<Item = Xy>,
    site: Option<Site>,
    input: &Input,
) -> Result<(Site, Projection<'a>)> {
    let projection = coordinates.projection(site.as_ref().and_then(|site| site.datum), input);
    match (projection.context(input.to_string())?, site) {
        (Some(projection), Some(site)) => Ok((site, projection)),
        (Some(_), None) => {
            bail!("{input} has positions, but does not say where the rows are; give --field")
        }
        (None, _) => bail!(
            "{input} is in {}, and no field with a datum says where the rows are. If it is in metres of the field's \
             frame, give --crs local. Otherwise, {}",
            coordinates.name(),
            advice_on_fields(&coordinates.places(WGS_84, positions).context(input.to_string())?)?
        ),
    }
}

/// Samples a map or a raster, and shows the progress.
pub fn sample(site: &Site, cells: &impl Cells, input: &Input) -> Sampled {
    let (total, unit, per_second) = match site.sampling {
        Sampling::Sum { .. } => {
            (cells.window().iter().map(Range::len).product(), "cells", 30_000_000)
        }
        _ => (site.stop_count(), "stops", 100_000),
    };
    let progress = input.listener.follow(Work { verb: "sampled", total, unit, per_second });
    sampling::sample(site, cells, &progress)
}

/// Warns, and gives the values.
pub fn report(sampled: Sampled, input: &Input) -> Values {
    for warning in sampled.warnings() {
        input.warn(format!("{input}: {warning}"));
    }
    input.leave_out(sampled.cells_unreached, "rewarded cells that reach no stop");
    sampled.values
}

/// What to tell someone whose file lies at `places` on the Earth, but who has no field with a datum.
fn advice_on_fields(places: &[LatLon]) -> Result<String> {
    let corner @ LatLon { latitude, longitude } = LatLon::south_west(places.iter().copied());
    let frame = Frame::new(corner.into())?;
    let [_, size] = plane::bounds(places.iter().map(|&place| frame.to_metres(place)));
    let (rows, length) = ((size.y.max(0.0) / 3.0).floor() + 1.0, size.x.max(1.5).ceil());
    Ok(format!(
        "give --field with a `datum`. `oasp field import` makes one from a survey, and this command makes one that \
         covers the whole file: \
         oasp field new --datum {latitude:.7},{longitude:.7} --rows {rows} --length {length} --row-spacing 3 --stop-spacing 1.5 --output field.yaml"
    ))
}
