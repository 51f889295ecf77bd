//! Puts a file that has positions, and no rows of its own, over a field.

use anyhow::{Context, Result, bail};
use oasp_core::site::Site;

use crate::files::Input;
use crate::gis::{Coordinates, Projection, Xy, advice_on_fields};

/// `positions` are needed only to advise on a field.
pub fn place<'a>(
    coordinates: &'a Coordinates,
    positions: &mut dyn Iterator<Item = Xy>,
    site: Option<Site>,
    input: &Input,
) -> Result<(Site, Projection<'a>)> {
    let projection = coordinates.projection(site.as_ref().and_then(|site| site.datum), input);
    match (projection.context(input.to_string())?, site) {
        (Some(projection), Some(site)) => Ok((site, projection)),
        (Some(_), None) => bail!("{input} has positions, and no rows of its own; give --field"),
        (None, _) => bail!(
            "{input} is in {}, and has no rows of its own; give --crs local if it is in metres of the field's frame, or else {}",
            coordinates.name(),
            advice_on_fields(&coordinates.places(positions).context(input.to_string())?)?
        ),
    }
}
