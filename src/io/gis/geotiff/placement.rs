//! From column and line, counted from the outer corner of the first pixel, to a raster's coordinates.

use std::path::Path;

use anyhow::{Result, bail};
use nalgebra::Matrix3;
use tiff::tags::Tag;

use super::metadata::{MAX_SIDE_FILE_BYTES, Metadata};
use super::tiff_file::{Tiff, numbers};
use crate::files::read_text;
use crate::gis::beside::beside;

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
        return affine(
            [wide, 0.0, x - column * wide],
            [0.0, -high, y + line * high],
            pixel_is_point,
        );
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
