//! The numbers, references and polygons in ISOXML's elements.

use std::collections::HashMap;
use std::str::FromStr;

use anyhow::{Context, Result, ensure};
use oasp_core::quote::quoted;
use roxmltree::Node;

use crate::gis::geometry::Xy;
use crate::gis::lat_lon::LatLon;
use crate::gis::xml_tree::{children, name, place};

/// The types of a line string that bound a polygon.
const EXTERIOR: u8 = 1;
const INTERIOR: u8 = 2;

/// The elements that others refer to, by their ids.
pub type Ids<'a> = HashMap<&'a str, Node<'a, 'a>>;

/// Outlines and holes.
pub type Rings = Vec<Vec<Xy>>;

/// An attribute, unless it is missing or blank.
pub fn text<'a>(element: Node<'a, '_>, letter: &str) -> Option<&'a str> {
    element.attribute(letter).map(str::trim).filter(|text| !text.is_empty())
}

/// `meaning` is what the standard calls the attribute.
pub fn number<T: FromStr>(element: Node, letter: &str, meaning: &str) -> Result<T> {
    let written = text(element, letter).unwrap_or_default();
    written.parse().ok().with_context(|| {
        format!(
            "{}: {} has {} for its {meaning} ({letter}), which ISOXML does not allow; export it again",
            place(element),
            name(element),
            quoted(written)
        )
    })
}

/// The element whose id is in an attribute, if there is that attribute.
pub fn referred<'a>(element: Node, letter: &str, ids: &Ids<'a>) -> Result<Option<Node<'a, 'a>>> {
    let find = |id| {
        let missing = || format!("{} is missing from the task data; export it again", quoted(id));
        ids.get(id).copied().with_context(missing).with_context(|| place(element))
    };
    text(element, letter).map(find).transpose()
}

/// Longitude and latitude, from the attributes `north` and `east`.
pub fn position(element: Node, [north, east]: [&str; 2]) -> Result<Xy> {
    let (north, east) = (number(element, north, "latitude")?, number(element, east, "longitude")?);
    LatLon::new(north, east).with_context(|| place(element))?;
    Ok([east, north])
}

pub fn rings(polygon: Node) -> Result<Rings> {
    let (mut rings, mut has_outline) = (Vec::new(), false);
    for line in children(polygon, "LSG") {
        let kind = number(line, "A", "type")?;
        if [EXTERIOR, INTERIOR].contains(&kind) {
            let ring = children(line, "PNT").map(|point| {
                ensure!(
                    text(point, "J").is_none(),
                    "{}: points in a binary file are not read; export them as XML, or export a grid",
                    place(point)
                );
                position(point, ["C", "D"])
            });
            rings.push(ring.collect::<Result<_>>()?);
            has_outline |= kind == EXTERIOR;
        }
    }
    ensure!(has_outline, "{}: the polygon has no exterior; export it again", place(polygon));
    Ok(rings)
}
