//! A task's treatment zones as features: their polygons or grid cells, and the rest of the field.
//!
//! The default zone holds wherever the field has no other. The zones for a machine that has left the
//! field or lost its position are no places, and ask for no visit.
//!
//! The rule for the default zone has not been checked against the text of ISO 11783-10.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::simplify::SimplifyShape;
use i_overlay::float::single::SingleFloatOverlay;
use oasp_core::quote::quoted;
use roxmltree::Node;

use super::element::{Ids, Rings, number, rings, text};
use super::grid::Grid;
use super::variables::Variables;
use crate::files::Input;
use crate::gis::features::Feature;
use crate::gis::geometry::{Geometry, Xy};
use crate::gis::xml_tree::{children, place};
use crate::plane;

const FIELD_BOUNDARY: &str = "1";
/// What programs write in a cell that is in no zone.
const NO_ZONE: [u8; 2] = [0, 255];
/// How far a field without a boundary reaches beyond its polygons: about 100 m of latitude.
const MARGIN_DEGREES: f64 = 0.001;

/// A task's polygons, or its grid.
pub struct Prescription<'a> {
    /// The task's, with an ending if it has both.
    pub id: String,
    pub task: Node<'a, 'a>,
    grid: Option<Node<'a, 'a>>,
}

/// The zones that have a place.
struct Map<'a> {
    features: Vec<Feature>,
    variables: Variables<'a>,
    covered: Vec<Rings>,
}

impl<'a> Prescription<'a> {
    pub fn all_of(task: Node<'a, 'a>) -> Vec<Self> {
        let polygons = children(task, "TZN").any(has_polygons).then_some(None);
        let grids: Vec<_> = polygons.into_iter().chain(children(task, "GRD").map(Some)).collect();
        let prescription = |&grid: &Option<Node<'a, 'a>>| {
            let ending = match grid {
                _ if grids.len() == 1 => "",
                Some(_) => "-grid",
                None => "-polygons",
            };
            Self { id: format!("{}{ending}", text(task, "A").unwrap_or_default()), task, grid }
        };
        grids.iter().map(prescription).collect()
    }

    pub fn name(&self) -> Option<&str> {
        text(self.task, "B")
    }

    /// `path` is that of `TASKDATA.XML`.
    pub fn features(&self, ids: &Ids, path: &Path, input: &Input) -> Result<Vec<Feature>> {
        let mut map = match self.grid {
            None => self.polygons(ids)?,
            Some(grid) => match number::<u8>(grid, "I", "type")? {
                1 => self.grid_of_codes(grid, ids, path)?,
                2 => self.grid_of_values(grid, ids, path)?,
                other => {
                    bail!("{}: ISOXML has no grid of type {other}; export type 1 or 2", place(grid))
                }
            },
        };
        if let Some(rest) = self.default_zone(&map, ids)? {
            input.note(format!(
                "task {} has a default rate, which counts wherever its field has no other zone",
                quoted(&self.id)
            ));
            map.features.push(rest);
        }
        Ok(map.features)
    }

    fn polygons(&self, ids: &Ids) -> Result<Map<'a>> {
        let zones: Vec<_> = children(self.task, "TZN").filter(|&zone| has_polygons(zone)).collect();
        let (variables, mut features, mut covered) =
            (Variables::of(&zones, ids)?, Vec::new(), Vec::new());
        for zone in zones {
            let polygons: Vec<_> = children(zone, "PLN").map(rings).collect::<Result<_>>()?;
            covered.extend_from_slice(&polygons);
            let values = variables.properties(&variables.values_in(zone)?);
            let parts = polygons.into_iter().map(Geometry::Area).collect();
            features.push(feature(zone, parts, values));
        }
        Ok(Map { features, variables, covered })
    }

    /// Each cell is a byte, the code of its zone.
    fn grid_of_codes(&self, grid: Node, ids: &Ids, path: &Path) -> Result<Map<'a>> {
        let (grid, by_code) = (Grid::read(grid, path, 1)?, self.zones_by_code()?);
        let (mut zones, mut areas) = (Vec::new(), Vec::new());
        for (cell, parts) in grid.areas()? {
            let code = cell[0];
            if let Some(&zone) = by_code.get(&code) {
                zones.push(zone);
                areas.push(parts);
            } else if !NO_ZONE.contains(&code) {
                bail!(lacks_zone(code));
            }
        }
        let variables = Variables::of(&zones, ids)?;
        let features = zones.into_iter().zip(areas).map(|(zone, parts)| {
            Ok(feature(zone, parts, variables.properties(&variables.values_in(zone)?)))
        });
        let features = features.collect::<Result<_>>()?;
        Ok(Map { features, variables, covered: vec![vec![grid.outline()]] })
    }

    /// Each cell has four bytes for each variable of one zone, whose own values do not count.
    fn grid_of_values(&self, grid: Node, ids: &Ids, path: &Path) -> Result<Map<'a>> {
        let code = number(grid, "J", "treatment zone")?;
        let zone = self.zones_by_code()?.remove(&code).with_context(|| lacks_zone(code))?;
        let variables = Variables::of(&[zone], ids)?;
        let grid = Grid::read(grid, path, 4 * variables.count())?;
        let features = grid.areas()?.into_iter().map(|(cell, parts)| {
            let values: Vec<_> =
                cell.as_chunks().0.iter().map(|&it| Some(i32::from_le_bytes(it))).collect();
            Feature { parts, properties: variables.properties(&values) }
        });
        Ok(Map { features: features.collect(), variables, covered: vec![vec![grid.outline()]] })
    }

    /// The part of the field that the map leaves out, unless nothing is to be applied there.
    fn default_zone(&self, map: &Map, ids: &Ids) -> Result<Option<Feature>> {
        let is_default = |zone: &Node| {
            let [own, default] = [(*zone, "A"), (self.task, "H")]
                .map(|(it, letter)| text(it, letter)?.parse::<u32>().ok());
            own.is_some() && own == default
        };
        let Some(zone) = children(self.task, "TZN").find(is_default) else { return Ok(None) };
        let values = map.variables.defaults_in(zone)?;
        if values.iter().flatten().all(|&value| value == 0) {
            return Ok(None);
        }
        let field = text(self.task, "E").and_then(|id| ids.get(id));
        let boundaries = field.into_iter().flat_map(|&field| children(field, "PLN"));
        let boundaries = boundaries.filter(|&polygon| text(polygon, "A") == Some(FIELD_BOUNDARY));
        let mut field: Vec<_> = boundaries.map(rings).collect::<Result<_>>()?;
        // A grid is laid over its whole field.
        if field.is_empty() && self.grid.is_none() {
            field.extend(surroundings(&map.covered).map(|outline| vec![outline]));
        }
        // Outlines and holes must wind in opposite ways before polygons are united.
        let wound = |polygons: &[Rings]| -> Vec<Rings> {
            polygons.iter().flat_map(|rings| rings.simplify_shape(FillRule::EvenOdd)).collect()
        };
        let rest =
            wound(&field).overlay(&wound(&map.covered), OverlayRule::Difference, FillRule::NonZero);
        let parts: Vec<_> = rest.into_iter().map(Geometry::Area).collect();
        Ok((!parts.is_empty()).then(|| feature(zone, parts, map.variables.properties(&values))))
    }

    fn zones_by_code(&self) -> Result<BTreeMap<u8, Node<'a, 'a>>> {
        let mut zones = BTreeMap::new();
        for zone in children(self.task, "TZN") {
            let code = number(zone, "A", "code")?;
            ensure!(
                zones.insert(code, zone).is_none(),
                "{}: two treatment zones have the code {code}; export the ISOXML task again",
                place(zone)
            );
        }
        Ok(zones)
    }
}

fn lacks_zone(code: u8) -> String {
    format!(
        "its grid names the treatment zone {code}, which it lacks; export the ISOXML task again"
    )
}

fn has_polygons(zone: Node) -> bool {
    children(zone, "PLN").next().is_some()
}

fn feature(zone: Node, parts: Vec<Geometry>, mut properties: Vec<(String, String)>) -> Feature {
    properties.extend(text(zone, "B").map(|name| ("zone".to_owned(), name.to_owned())));
    Feature { parts, properties }
}

/// A rectangle around polygons, with a margin.
fn surroundings(polygons: &[Rings]) -> Option<Vec<Xy>> {
    let [low, high] = plane::bounds(polygons.iter().flatten().flatten().copied());
    let (south, north) = (low.y - MARGIN_DEGREES, high.y + MARGIN_DEGREES);
    let margin = MARGIN_DEGREES / south.abs().min(85.0).to_radians().cos();
    let (west, east) = (low.x - margin, high.x + margin);
    (low.x <= high.x).then(|| vec![[west, south], [east, south], [east, north], [west, north]])
}
