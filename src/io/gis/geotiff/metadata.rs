//! What GDAL says of a raster: in its tags, and in the `.aux.xml` file beside it, which overrides them.

use std::path::Path;

use anyhow::{Context, Result, bail};
use nalgebra::Matrix3;
use roxmltree::{Document, Node};
use tiff::tags::Tag;

use super::attribute_table::AttributeTable;
use super::tiff_file::{Tiff, numbers, text};
use crate::files::read_text;
use crate::gis::beside::{beside, side_file};
use crate::gis::xml_tree::children;

const GDAL_METADATA: Tag = Tag::Unknown(42112);
pub const MAX_SIDE_FILE_BYTES: u64 = 16 << 20;

#[derive(Default)]
pub struct Metadata {
    pub no_data: Option<f64>,
    pub scale: Option<f64>,
    pub offset: Option<f64>,
    /// Well-known text.
    pub crs: Option<String>,
    pub geo_transform: Option<Vec<f64>>,
    /// Those that override others come first.
    pub tables: Vec<AttributeTable>,
    pub has_palette: bool,
}

impl Metadata {
    /// `band` counts from 0.
    pub fn read(tiff: &mut Tiff, path: &Path, band: usize) -> Result<Self> {
        let no_data = text(tiff, Tag::GdalNodata)?.as_deref().map(number).transpose()?;
        let has_palette = tiff.image_ifd().directory().contains(Tag::ColorMap);
        let mut metadata = Self { no_data, has_palette, ..Self::default() };
        let items = text(tiff, GDAL_METADATA)?.unwrap_or_default();
        if let Ok(items) = Document::parse(&items) {
            let item = |role: &str| {
                let is_of_band =
                    |item: &Node| item.attribute("sample").unwrap_or("0") == band.to_string();
                let mut items = items.descendants().filter(is_of_band);
                items.find(|item| item.attribute("role") == Some(role))
            };
            let value = |role: &str| number(item(role)?.text()?).ok();
            (metadata.scale, metadata.offset) = (value("scale"), value("offset"));
            metadata.tables.extend(item("rat").into_iter().flat_map(AttributeTable::all_in));
        }
        if let Some(path) = side_file(path, ".aux.xml") {
            let xml = read_text(&path, MAX_SIDE_FILE_BYTES)?;
            metadata
                .override_by(&xml, band)
                .with_context(|| format!("cannot read {}; correct or remove it", path.display()))?;
        }
        Ok(metadata)
    }

    fn override_by(&mut self, xml: &str, band: usize) -> Result<()> {
        let document = Document::parse(xml)?;
        let child = |node: Node, name| children(node, name).next()?.text().map(str::to_owned);
        let dataset = document.root_element();
        self.crs = child(dataset, "SRS");
        self.geo_transform = child(dataset, "GeoTransform")
            .map(|it| it.split(',').map(number).collect())
            .transpose()?;
        if let Some(band) =
            dataset.children().find(|it| it.attribute("band") == Some(&(band + 1).to_string()))
        {
            let values = [
                ("NoDataValue", &mut self.no_data),
                ("Scale", &mut self.scale),
                ("Offset", &mut self.offset),
            ];
            for (name, value) in values {
                *value = child(band, name).as_deref().map(number).transpose()?.or(*value);
            }
            self.tables.splice(..0, AttributeTable::all_in(band));
            self.has_palette |= children(band, "ColorTable").next().is_some();
        }
        Ok(())
    }
}

fn number(text: &str) -> Result<f64> {
    text.trim()
        .parse()
        .ok()
        .context("a value in its metadata is not a number; write it again with `gdal_translate`")
}

/// From column and line, counted from the outer corner of the first pixel, to a raster's coordinates.
/// By the side file, the tags or a world file: the order in which GDAL looks.
pub fn placement(
    tiff: &mut Tiff,
    path: &Path,
    metadata: &Metadata,
    pixel_is_point: bool,
) -> Result<Matrix3<f64>> {
    let affine = |[xx, xy, x]: [f64; 3], [yx, yy, y]: [f64; 3], from_centre: bool| {
        let shift = if from_centre { -0.5 } else { 0.0 };
        Ok(Matrix3::new(xx, xy, x, yx, yy, y, 0.0, 0.0, 1.0)
            .prepend_translation(&[shift; 2].into()))
    };
    if let Some(&[x, xx, xy, y, yx, yy]) = metadata.geo_transform.as_deref() {
        return affine([xx, xy, x], [yx, yy, y], false);
    }
    let (size, tie) =
        (numbers(tiff, Tag::ModelPixelScaleTag)?, numbers(tiff, Tag::ModelTiepointTag)?);
    if let (&[wide, high, ..], &[column, line, _, x, y, _]) = (&size[..], &tie[..]) {
        let (west, north) = (x - column * wide, y + line * high);
        return affine([wide, 0.0, west], [0.0, -high, north], pixel_is_point);
    }
    if let [xx, xy, _, x, yx, yy, _, y, ..] = numbers(tiff, Tag::ModelTransformationTag)?[..] {
        return affine([xx, xy, x], [yx, yy, y], pixel_is_point);
    }
    if let Some(world) = ["tfw", "tifw", "wld"].iter().find_map(|it| beside(path, it)) {
        let text = read_text(&world, MAX_SIDE_FILE_BYTES)?.replace(',', ".");
        let values: Result<Vec<f64>, _> = text.split_whitespace().map(str::parse).collect();
        let Ok(&[xx, yx, xy, yy, x, y]) = values.as_deref() else {
            bail!("{} does not hold six numbers; export the raster again", world.display());
        };
        return affine([xx, xy, x], [yx, yy, y], true);
    }
    bail!(
        "it has no corner and pixel size; georeference it, or apply its control points with `gdalwarp`"
    )
}
