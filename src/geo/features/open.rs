//! Tells a file's format by its name, and hands it to its reader.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::feature::{Features, MAX_BYTES};
use super::{geojson, geopackage, shapefile, xml, xml_tree};
use crate::files::{archive, check_file_size, has_extension, listed, read_text};

const PLAIN: [&str; 7] = ["geojson", "json", "gpkg", "shp", "kml", "gml", "xml"];
const PACKED: [&str; 2] = ["zip", "kmz"];

pub fn is_gis_file(path: &Path) -> bool {
    has_extension(path, &PLAIN) || has_extension(path, &PACKED)
}

/// `layer` chooses among the layers of a `GeoPackage`, or the files of an archive.
pub fn read(path: &Path, layer: Option<&str>) -> Result<Features> {
    if has_extension(path, &PACKED) {
        let unpacked = archive::unpack(path)?;
        return in_archive(&unpacked.files, layer).with_context(|| path.display().to_string());
    }
    check_file_size(path, MAX_BYTES)?;
    let features = if has_extension(path, &["gpkg"]) {
        geopackage::read(path, layer)
    } else if layer.is_some() {
        bail!("{} has one layer, so --sheet does not apply; leave it out", path.display())
    } else if has_extension(path, &["shp"]) {
        shapefile::read(path)
    } else if has_extension(path, &["geojson", "json"]) {
        geojson::parse(&read_text(path, MAX_BYTES)?)
    } else {
        xml_tree::parse(&read_text(path, MAX_BYTES)?).and_then(|it| xml::parse(&it))
    };
    features.with_context(|| path.display().to_string())
}

fn in_archive(files: &[std::path::PathBuf], layer: Option<&str>) -> Result<Features> {
    // Beside a shapefile, XML is its metadata.
    let is_layer =
        |file: &&std::path::PathBuf| has_extension(file, &PLAIN) && !has_extension(file, &["xml"]);
    let layers: Vec<_> = files.iter().filter(is_layer).collect();
    ensure!(
        !layers.is_empty(),
        "it holds no shapefile, GeoPackage, GeoJSON, KML or GML; unpack it, and give the file"
    );
    if let [only] = layers[..] {
        return read(only, layer.filter(|_| has_extension(only, &["gpkg"])));
    }
    let names: Vec<_> =
        layers.iter().map(|file| file.file_stem().unwrap_or_default().to_string_lossy()).collect();
    let chosen =
        names.iter().position(|name| layer.is_some_and(|layer| name.eq_ignore_ascii_case(layer)));
    let chosen = chosen.with_context(|| {
        format!(
            "it holds several layers; give --sheet one of {}",
            listed(names.iter().map(AsRef::as_ref))
        )
    })?;
    read(layers[chosen], None)
}
