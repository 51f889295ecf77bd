//! KML and GML, which name their geometries alike.

use anyhow::{Context, Result};
use proj_core::AxisOrder;
use roxmltree::{Document, Node};

use super::xml_geometry::{Shapes, is_geometry};
use super::{Feature, Features};
use crate::gis::arcs::Arcs;
use crate::gis::crs_name::CrsName;
use crate::gis::xml_tree::{name, place, text};

pub fn parse(document: &Document) -> Result<Features> {
    let root = document.root_element();
    let srs_name = root.descendants().find_map(|node| node.attribute("srsName"));
    let crs = match srs_name {
        _ if name(root) == "kml" => Some(CrsName::WGS_84),
        Some("map") => Some(CrsName::Local),
        _ => srs_name.and_then(CrsName::from_identifier),
    };
    // The OGC's long names of a system mean the registry's order of axes, which often has north first.
    let is_north_first = matches!((&crs, srs_name), (&Some(CrsName::Epsg(code)), Some(long))
        if (long.starts_with("urn:") || long.contains("/def/crs/"))
            && !long.ends_with("CRS84")
            && proj_core::lookup_authority_axis_order(code) == Some(AxisOrder::NorthEast));

    let (mut all, mut last_owner) = (Vec::<Feature>::new(), None);
    let (mut shapes, mut read_up_to) = (Shapes { is_north_first, arcs: Arcs::default() }, 0);
    for geometry in root.descendants().filter(|&node| is_geometry(node)) {
        // The curves of a ring, say, are no features of their own.
        if geometry.range().start < read_up_to {
            continue;
        }
        read_up_to = geometry.range().end;
        let part = shapes.read(geometry).with_context(|| place(geometry))?;
        let owner = owner(geometry);
        if last_owner.replace(owner) != Some(owner) {
            all.push(Feature { parts: Vec::new(), properties: properties(owner) });
        }
        let last = all.len() - 1;
        all[last].parts.push(part);
    }
    Ok(Features { all, crs: Ok(crs) })
}

/// KML's placemark, or in GML the element whose property holds the geometry.
fn owner<'a, 'input>(geometry: Node<'a, 'input>) -> Node<'a, 'input> {
    let is_collection =
        |node: &Node| name(*node).starts_with("Multi") || name(*node) == "CompositeSurface";
    let whole = geometry.ancestors().take(4).filter(is_collection).last().unwrap_or(geometry);
    let placemark = geometry.ancestors().find(|&node| name(node) == "Placemark");
    placemark.or_else(|| whole.parent_element()?.parent_element()).unwrap_or(geometry)
}

fn properties(owner: Node) -> Vec<(String, String)> {
    let child =
        |node: Node, wanted: &str| node.children().take(8).find(|&it| name(it) == wanted).map(text);
    let plain =
        owner.children().filter(|node| node.is_element() && node.first_element_child().is_none());
    let mut properties: Vec<_> = plain.map(|node| (name(node).to_owned(), text(node))).collect();
    if name(owner) == "Placemark" {
        for data in owner.descendants().filter(|&node| ["Data", "SimpleData"].contains(&name(node)))
        {
            let key = data.attribute("name").unwrap_or_default().to_owned();
            properties.push((key, child(data, "value").unwrap_or_else(|| text(data))));
        }
        let folder = owner.parent_element().filter(|&node| name(node) == "Folder");
        properties
            .extend(folder.and_then(|it| child(it, "name")).map(|it| ("folder".to_owned(), it)));
    } else {
        properties
            .extend(owner.attributes().map(|it| (it.name().to_owned(), it.value().to_owned())));
        properties.push(("element".to_owned(), name(owner).to_owned()));
    }
    properties
}
