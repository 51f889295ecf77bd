//! One band of a GeoTIFF: its values, and where each pixel lies. The header is read first, and
//! then the part of the band that is needed.

mod attribute_table;
mod classes;
mod geo_keys;
mod metadata;
mod pixels;
mod tiff_file;

use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, bail, ensure};
use classes::Classes;
use geo_keys::GeoKeys;
use metadata::{MAX_SIDE_FILE_BYTES, Metadata, placement};
use nalgebra::{Matrix3, Point2};
use pixels::Pixels;
use tiff::tags::Tag;
use tiff_file::{COLOURED_PICTURE, Tiff};

use crate::files::{Input, check_image_size, read_text};
use crate::gis::beside::{beside, side_file};
use crate::gis::coordinates::Coordinates;
use crate::gis::crs_name::CrsName;
use crate::gis::geometry::Xy;
use crate::gis::wkt::from_wkt;

/// The kinds of extra sample that are transparency.
const ALPHA: [u16; 2] = [1, 2];
const FULL_SIZE_MASK: u32 = 4;
/// A mask follows its image, or that image's overviews.
const MAX_IMAGES: usize = 64;

/// Columns and lines.
pub type Window = [Range<usize>; 2];

pub struct GeoTiff<'a> {
    pub size: [usize; 2],
    /// From 0.
    pub band: usize,
    pub coordinates: Coordinates,
    pub input: &'a Input<'a>,
    alpha: Option<usize>,
    metadata: Metadata,
    /// What the pixels stand for, if not for themselves.
    classes: Option<Classes>,
    placement: Matrix3<f64>,
    inverse: Matrix3<f64>,
}

/// The values in a window.
pub struct Band {
    values: Pixels,
    /// An alpha band or a mask, which is 0 where there is no value.
    masks: Vec<Pixels>,
    no_data: Vec<f64>,
    classes: Option<Classes>,
    scale: f64,
    offset: f64,
}

impl<'a> GeoTiff<'a> {
    /// `band` counts from 1. `crs` overrides what the file says.
    pub fn open(input: &'a Input, band: Option<usize>, crs: Option<&CrsName>) -> Result<Self> {
        Self::read_header(input, band, crs).map_err(|error| explained(error, input))
    }

    fn read_header(input: &'a Input, band: Option<usize>, given: Option<&CrsName>) -> Result<Self> {
        let (path, tiff) = (input.path, &mut tiff_file::open(input.path, 0)?);
        let (width, height) = tiff.dimensions()?;
        check_image_size(width, height)?;
        let (band, alpha) = choose_band(tiff, band)?;
        let (metadata, keys) = (Metadata::read(tiff, path, band)?, GeoKeys::read(tiff)?);
        let in_prj = |prj: PathBuf| from_wkt(&read_text(&prj, MAX_SIDE_FILE_BYTES)?);
        let name = match (given, &metadata.crs) {
            (Some(name), _) => Some(name.clone()),
            (None, Some(wkt)) => Some(from_wkt(wkt)?),
            (None, None) => {
                keys.crs()?.map(Ok).or_else(|| beside(path, "prj").map(in_prj)).transpose()?
            }
        };
        let name = name.context(
            "it names no coordinate system; give --crs EPSG:N, or --crs local for metres in the field's frame",
        )?;
        let placement = placement(tiff, path, &metadata, keys.pixel_is_point())?;
        let inverse =
            placement.try_inverse().filter(|inverse| inverse.iter().all(|value| value.is_finite()));
        let inverse = inverse.context("its pixels have no size; georeference it again")?;
        let centre =
            placement.transform_point(&(Point2::new(f64::from(width), f64::from(height)) / 2.0));
        let coordinates = Coordinates::new(&name, centre.into())?;
        let (size, classes) = ([width as usize, height as usize], None);
        Ok(Self { size, band, coordinates, input, alpha, metadata, classes, placement, inverse })
    }

    /// Refuses pixels that are codes, unless `column` of their table gives their values. The indices
    /// of a palette pass if the user `has_chosen_band`.
    pub fn with_values(self, column: Option<&str>, has_chosen_band: bool) -> Result<Self> {
        let classes =
            Classes::of(self.input.path, self.band, &self.metadata, column, has_chosen_band);
        Ok(Self { classes: classes.context(self.input.to_string())?, ..self })
    }

    /// The coordinates at a column and line, where whole numbers are the corners of pixels.
    pub fn position(&self, pixel: Xy) -> Xy {
        self.placement.transform_point(&pixel.into()).into()
    }

    /// The other way round.
    pub fn pixel(&self, position: Xy) -> Xy {
        self.inverse.transform_point(&position.into()).into()
    }

    /// `no_data` are markers beside the file's own.
    pub fn read(&self, window: &Window, no_data: &[f64]) -> Result<Band> {
        self.read_pixels(window, no_data).map_err(|error| explained(error, self.input))
    }

    fn read_pixels(&self, window: &Window, no_data: &[f64]) -> Result<Band> {
        let (input, tiff) = (self.input, &mut tiff_file::open(self.input.path, 0)?);
        let values = Pixels::read(tiff, self.band, window, input)?;
        let alpha = self.alpha.map(|alpha| Pixels::read(tiff, alpha, window, input));
        let mut masks = Vec::from_iter(alpha.transpose()?);
        let inner = inner_mask(tiff).map(|image| (input.path.to_owned(), image));
        if let Some((path, image)) = inner.or_else(|| Some((side_file(input.path, ".msk")?, 0))) {
            let mask = &mut tiff_file::open(&path, image)?;
            let size = <[u32; 2]>::from(mask.dimensions()?).map(|it| it as usize);
            ensure!(
                size == self.size,
                "its mask has another size; write it again with `gdal_translate`"
            );
            masks.push(Pixels::read(mask, 0, window, input)?);
        }
        // A marker is decimal text, and the pixels hold its nearest single-precision number.
        let is_single = values.is_single_precision();
        let classes = self.classes.as_ref().map(|classes| classes.without(no_data));
        // A marker names a class's value, and a number only if that is no class.
        let is_no_class = |&code: &f64| classes.as_ref().is_none_or(|it| it.find(code).is_none());
        let markers = no_data.iter().copied().filter(is_no_class).chain(self.metadata.no_data);
        let no_data =
            markers.map(|value| if is_single { f64::from(value as f32) } else { value }).collect();
        let [scale, offset] =
            [self.metadata.scale, self.metadata.offset].map(|it| it.filter(|_| classes.is_none()));
        let (scale, offset) = (scale.unwrap_or(1.0), offset.unwrap_or(0.0));
        let band = Band { values, masks, no_data, classes, scale, offset };
        band.check_classes(window)?;
        Ok(band)
    }
}

impl Band {
    /// As stored in the pixel or for its class, unless it is masked or a no-data value.
    pub fn stored(&self, column: usize, line: usize) -> Option<f64> {
        let pixel = self.pixel(column, line)?;
        self.classes.as_ref().map_or(Some(pixel), |classes| classes.find(pixel)?.value)
    }

    fn check_classes(&self, [columns, lines]: &Window) -> Result<()> {
        let Some(classes) = &self.classes else { return Ok(()) };
        for line in lines.clone() {
            let mut codes = columns.clone().filter_map(|column| self.pixel(column, line));
            if let Some(code) = codes.find(|&code| !code.is_nan() && classes.find(code).is_none()) {
                bail!(
                    "some pixels are {code}, which is not a class in its attribute table; add the class, or \
                     give --no-data {code} if it means \"not measured\""
                );
            }
        }
        Ok(())
    }

    fn pixel(&self, column: usize, line: usize) -> Option<f64> {
        let stored = self.values.get(column, line)?;
        #[expect(clippy::float_cmp, reason = "a no-data value is a marker, not a measurement")]
        let is_marker = |&marker: &f64| marker == stored || (marker.is_nan() && stored.is_nan());
        let shows = |mask: &Pixels| mask.get(column, line).is_some_and(|it| it != 0.0);
        (!self.no_data.iter().any(is_marker) && self.masks.iter().all(shows)).then_some(stored)
    }

    pub fn scaled(&self, stored: f64) -> f64 {
        stored * self.scale + self.offset
    }
}

/// The band of values, and the alpha band.
fn choose_band(tiff: &mut Tiff, wanted: Option<usize>) -> Result<(usize, Option<usize>)> {
    let count = tiff.find_tag_unsigned::<u16>(Tag::SamplesPerPixel)?.map_or(1, usize::from);
    let extra = tiff.find_tag_unsigned_vec::<u16>(Tag::ExtraSamples)?.unwrap_or_default();
    let alpha = extra.iter().position(|kind| ALPHA.contains(kind));
    let alpha = alpha.and_then(|it| (count + it).checked_sub(extra.len()));
    let shown = count.saturating_sub(alpha.is_some().into());
    let band = match wanted {
        Some(band) if (1..=count).contains(&band) => band - 1,
        None if shown == 1 => 0,
        None if shown == 3 && tiff_file::has_8_bit_colours(tiff)? => {
            bail!("{COLOURED_PICTURE}, or give --band N to take one of its {count} bands as it is")
        }
        _ => bail!(
            "it has {count} bands; choose the one with the values by --band, from 1 to {count}"
        ),
    };
    Ok((band, alpha.filter(|&alpha| alpha != band)))
}

/// Which image of the file masks the first.
fn inner_mask(tiff: &mut Tiff) -> Option<usize> {
    for image in 1..MAX_IMAGES {
        tiff.more_images().then(|| tiff.next_image())?.ok()?;
        if tiff.find_tag_unsigned(Tag::NewSubfileType).ok()? == Some(FULL_SIZE_MASK) {
            return Some(image);
        }
    }
    None
}

fn explained(error: anyhow::Error, input: &Input) -> anyhow::Error {
    match error.downcast_ref::<tiff::TiffError>() {
        Some(cause) => anyhow!(
            "{input}: cannot decode it ({cause}); write it again with `gdal_translate -co COMPRESS=DEFLATE`"
        ),
        None => error.context(input.to_string()),
    }
}
