//! The vector formats of a GIS: tells a file's format by its name, and hands it to its reader.

mod geojson;
mod geopackage;
mod isoxml;
mod shapefile;
mod xml;
mod xml_geometry;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use oasp_core::quote::listed;

use crate::files::{Input, archive, check_file_size, has_extension, read_text, refuse_options};
use crate::gis::crs_name::CrsName;
use crate::gis::geometry::Geometry;
use crate::gis::xml_tree;

/// Of a file, and of each part of a shapefile.
pub const MAX_BYTES: u64 = 128 << 20;

pub struct Features {
    pub all: Vec<Feature>,
    /// What the file says of its coordinates, or why that cannot be read.
    pub crs: Result<Option<CrsName>>,
}

#[derive(Default)]
pub struct Feature {
    pub parts: Vec<Geometry>,
    /// Names and values. Numbers have decimal points.
    pub properties: Vec<(String, String)>,
}

const PLAIN: [&str; 7] = ["geojson", "json", "gpkg", "shp", "kml", "gml", "xml"];
const PACKED: [&str; 2] = ["zip", "kmz"];

pub fn is_gis_file(path: &Path) -> bool {
    has_extension(path, &PLAIN) || has_extension(path, &PACKED)
}

/// `layer` chooses among the layers of a `GeoPackage`, the tasks of ISOXML, or the files of an archive.
pub fn read(path: &Path, layer: Option<&str>, input: &Input) -> Result<Features> {
    if has_extension(path, &PACKED) {
        let unpacked = archive::unpack(path)?;
        return in_archive(&unpacked.files, layer, input)
            .with_context(|| path.display().to_string());
    }
    check_file_size(path, MAX_BYTES)?;
    plain(path, layer, input).with_context(|| path.display().to_string())
}

fn plain(path: &Path, layer: Option<&str>, input: &Input) -> Result<Features> {
    let has_one_layer = || refuse_options(&[("--sheet", layer.is_some())], "it has one layer");
    if has_extension(path, &["gpkg"]) {
        return geopackage::read(path, layer);
    } else if has_extension(path, &["shp"]) {
        return has_one_layer().and_then(|()| shapefile::read(path));
    }
    let text = read_text(path, MAX_BYTES)?;
    if has_extension(path, &["geojson", "json"]) {
        return has_one_layer().and_then(|()| geojson::parse(&text));
    }
    let document = xml_tree::parse(&text)?;
    if isoxml::is_task_data(&document) {
        return isoxml::read(&document, path, layer, input);
    }
    has_one_layer().and_then(|()| xml::parse(&document))
}

fn in_archive(files: &[PathBuf], layer: Option<&str>, input: &Input) -> Result<Features> {
    let is_task_data =
        |file: &Path| file.file_name().is_some_and(|it| it.eq_ignore_ascii_case("TASKDATA.XML"));
    // Other XML is a shapefile's metadata, or a part of the task data.
    let is_layer = |file: &&PathBuf| {
        is_task_data(file) || (has_extension(file, &PLAIN) && !has_extension(file, &["xml"]))
    };
    let layers: Vec<_> = files.iter().filter(is_layer).collect();
    ensure!(
        !layers.is_empty(),
        "it holds no shapefile, GeoPackage, GeoJSON, KML, GML or TASKDATA.XML; unpack it, and give the file"
    );
    if let [only] = layers[..] {
        return read(only, layer.filter(|_| has_extension(only, &["gpkg", "xml"])), input);
    }
    let names: Vec<_> =
        layers.iter().map(|file| file.file_stem().unwrap_or_default().to_string_lossy()).collect();
    let is_chosen = |&it: &usize| layer.is_some_and(|layer| names[it].eq_ignore_ascii_case(layer));
    match (0..names.len()).filter(is_chosen).collect::<Vec<_>>()[..] {
        [chosen] => read(layers[chosen], None, input),
        [_, _, ..] => bail!("several of its layers have that name; unpack it, and give the file"),
        [] => bail!(
            "it holds several layers; give --sheet one of {}, or unpack it and give the file",
            listed(names.iter().map(AsRef::as_ref))
        ),
    }
}
