//! The points, curves and surfaces of KML and GML.

use anyhow::{Context, Result, bail, ensure};
use oasp_core::quote::quoted;
use roxmltree::Node;

use crate::gis::arcs::Arcs;
use crate::gis::geometry::{Geometry, Xy};
use crate::gis::xml_tree::{children, name};

const CURVES: [&str; 4] = ["LineString", "Curve", "CompositeCurve", "OrientableCurve"];
const OTHERS: [&str; 3] = ["Point", "Polygon", "Surface"];
const LISTS: [&str; 3] = ["coordinates", "pos", "posList"];
/// These have positions too, but are no feature's geometry.
const FRAMES: [&str; 4] = ["Envelope", "EnvelopeWithTimePeriod", "Box", "LinearRing"];
/// The share of a piece's size by which rounding may keep it from the piece before.
const MAX_GAP: f64 = 0.01;

/// Reads the geometries of one file.
pub struct Shapes {
    pub is_north_first: bool,
    pub arcs: Arcs,
}

/// An unknown element of GML with positions counts too, so that it is refused and not passed over.
pub fn is_geometry(node: Node) -> bool {
    let space = node.tag_name().namespace();
    let is_gml = space.is_some_and(|it| it.contains("opengis.net/gml") || it.ends_with("gml"));
    if CURVES.contains(&name(node)) || OTHERS.contains(&name(node)) {
        // A layer may be called Point, but then in a namespace of its own.
        let root = name(node.document().root_element());
        return is_gml || root == "kml" || space.is_none_or(|it| it.contains("kml"));
    }
    is_gml && !FRAMES.contains(&name(node)) && node.children().any(|it| LISTS.contains(&name(it)))
}

impl Shapes {
    pub fn read(&mut self, geometry: Node) -> Result<Geometry> {
        Ok(match name(geometry) {
            "Point" => Geometry::Point(
                *self.positions(geometry)?.first().context("a point has no position; remove it")?,
            ),
            "Polygon" | "Surface" => {
                let is_ring = |node: &Node| ["LinearRing", "Ring"].contains(&name(*node));
                let rings = geometry.descendants().filter(is_ring);
                Geometry::Area(rings.map(|ring| self.curve(ring)).collect::<Result<_>>()?)
            }
            _ => Geometry::Line(self.curve(geometry)?),
        })
    }

    /// A curve or one of its segments, as straight pieces.
    fn curve(&mut self, curve: Node) -> Result<Vec<Xy>> {
        match name(curve) {
            "LineString" | "LineStringSegment" | "LinearRing" | "Geodesic" | "GeodesicString" => {
                self.positions(curve)
            }
            "Arc" | "ArcString" => self.arcs.string(&self.positions(curve)?),
            "Circle" => self.arcs.circle(&self.positions(curve)?),
            "Curve" => self.joined(curve, "segments"),
            "CompositeCurve" | "Ring" => self.joined(curve, "curveMember"),
            "OrientableCurve" => {
                let mut line = self.joined(curve, "baseCurve")?;
                if curve.attribute("orientation") == Some("-") {
                    line.reverse();
                }
                Ok(line)
            }
            other => bail!(
                "gml:{other} is not read, only straight lines and arcs through three points; convert \
                 it to straight lines in a GIS"
            ),
        }
    }

    /// The pieces that are listed in a curve's children of the name `list`, end to end.
    fn joined(&mut self, curve: Node, list: &'static str) -> Result<Vec<Xy>> {
        let distance = |a: &Xy, b: &Xy| (a[0] - b[0]).hypot(a[1] - b[1]);
        let mut line: Vec<Xy> = Vec::new();
        for member in children(curve, list) {
            ensure!(
                !member.attributes().any(|it| it.name() == "href"),
                "a part of its curve is a link; resolve the links, as by `ogr2ogr --config GML_SKIP_RESOLVE_ELEMS NONE`"
            );
            for piece in member.children().filter(Node::is_element) {
                let piece = self.curve(piece)?;
                if let (Some(end), Some(start)) = (line.last(), piece.first()) {
                    let size = piece.iter().map(|at| distance(at, start)).fold(0.0, f64::max);
                    ensure!(
                        distance(end, start) <= MAX_GAP * size,
                        "a part of its curve does not start where the one before ends; join or split them"
                    );
                    line.pop();
                }
                line.extend(piece);
            }
        }
        Ok(line)
    }

    fn positions(&self, node: Node) -> Result<Vec<Xy>> {
        let lists = node.descendants().filter(|&node| LISTS.contains(&name(node)));
        let all = lists.map(positions).collect::<Result<Vec<_>>>()?.concat();
        let east_first = |[a, b]: Xy| if self.is_north_first { [b, a] } else { [a, b] };
        Ok(all.into_iter().map(east_first).collect())
    }
}

fn positions(list: Node) -> Result<Vec<Xy>> {
    let text = list.text().unwrap_or_default().replace(", ", ",");
    let numbers = text.split([',', ' ', '\t', '\n']).filter(|word| !word.is_empty());
    let number = |word: &str| {
        word.parse().with_context(|| format!("{} is not a coordinate; correct it", quoted(word)))
    };
    let numbers: Vec<f64> = numbers.map(number).collect::<Result<_>>()?;
    let dimensions = match name(list) {
        "coordinates" => text.split_whitespace().next().map_or(2, |first| first.split(',').count()),
        "pos" => numbers.len(),
        _ => list
            .ancestors()
            .find_map(|node| node.attribute("srsDimension")?.parse().ok())
            .unwrap_or(2),
    };
    ensure!(
        dimensions >= 2 && numbers.len().is_multiple_of(dimensions),
        "its positions do not all have the same two or three numbers; export it again"
    );
    Ok(numbers.chunks(dimensions).map(|position| [position[0], position[1]]).collect())
}
