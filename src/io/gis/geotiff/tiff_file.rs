//! Opens an image of a TIFF file as plain bands.
//!
//! The `tiff` crate does not decode masks or palettes, and drops what follows red, green and blue.
//! All of them are samples like any other, so it is told that the image is grey.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::os::unix::fs::FileExt;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use tiff::decoder::ifd::Value;
use tiff::decoder::{Decoder, Limits};
use tiff::tags::{ByteOrder, Tag};

/// The most memory that the pixels in use may take.
pub const MAX_PIXEL_BYTES: usize = 1 << 30;
const BLACK_IS_ZERO: u16 = 1;
/// Colours, a palette and a mask.
const ALSO_PLAIN_SAMPLES: [u16; 3] = [2, 3, 4];
const LUMA_AND_CHROMA: u16 = 6;
const BIG_TIFF: u8 = 43;

pub const COLOURED_PICTURE: &str = "it is a coloured picture, such as a coloured NDVI map, which holds no index values; \
    export the index or the reflectance as a GeoTIFF of one band (Pix4D: the index map; WebODM: \"GeoTIFF (Raw)\"; \
    QGIS: \"Raw data\")";

pub type Tiff = Decoder<BufReader<Patched>>;

/// A file in which two bytes read as others.
pub struct Patched {
    file: File,
    position: u64,
    patch: Option<(u64, [u8; 2])>,
}

pub fn open(path: &Path, image: usize) -> Result<Tiff> {
    let mut tiff = decoder(path, image, None)?;
    let kind = tiff.find_tag_unsigned(Tag::PhotometricInterpretation)?.unwrap_or(BLACK_IS_ZERO);
    if kind == BLACK_IS_ZERO {
        return Ok(tiff);
    }
    ensure!(kind != LUMA_AND_CHROMA, COLOURED_PICTURE);
    ensure!(
        ALSO_PLAIN_SAMPLES.contains(&kind),
        "it holds a picture, not values; convert it with `gdal_translate -ot Float32`"
    );
    let mut head = [0; 4];
    tiff.inner().get_ref().file.read_exact_at(&mut head, 0)?;
    // The bytes before a directory's entries, of an entry, and before an entry's value.
    let (count, entry, value) =
        if head[2..].contains(&BIG_TIFF) { (8, 20, 12) } else { (2, 12, 8) };
    let is_earlier = |(tag, _): &(Tag, _)| tag.to_u16() < Tag::PhotometricInterpretation.to_u16();
    let earlier = tiff.image_ifd().directory().iter().filter(is_earlier).count() as u64;
    let directory = tiff.ifd_pointer().context("it has no image")?.0;
    let is_big_endian = tiff.byte_order() == ByteOrder::BigEndian;
    let grey =
        if is_big_endian { BLACK_IS_ZERO.to_be_bytes() } else { BLACK_IS_ZERO.to_le_bytes() };
    decoder(path, image, Some((directory + count + earlier * entry + value, grey)))
}

fn decoder(path: &Path, image: usize, change: Option<(u64, [u8; 2])>) -> Result<Tiff> {
    let file = File::open(path).context("cannot read it; check the path")?;
    let mut limits = Limits::default();
    (limits.decoding_buffer_size, limits.intermediate_buffer_size) =
        (MAX_PIXEL_BYTES, MAX_PIXEL_BYTES);
    let mut tiff = Decoder::new(BufReader::new(Patched { file, position: 0, patch: change }))?
        .with_limits(limits);
    if image > 0 {
        tiff.seek_to_image(image)?;
    }
    Ok(tiff)
}

impl Read for Patched {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        for (at, byte) in self.patch.into_iter().flat_map(|(at, bytes)| (at..).zip(bytes)) {
            if (self.position..self.position + count as u64).contains(&at) {
                buffer[(at - self.position) as usize] = byte;
            }
        }
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Patched {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = self.file.seek(to)?;
        Ok(self.position)
    }
}

/// Whether the samples have 8 bits, and the file does not call them grey.
pub fn has_8_bit_colours(tiff: &mut Tiff) -> Result<bool> {
    Ok(tiff.inner().get_ref().patch.is_some() && tiff.colortype()?.bit_depth() == 8)
}

/// The numbers of a tag; none if it is absent.
pub fn numbers(tiff: &mut Tiff, tag: Tag) -> Result<Vec<f64>> {
    Ok(tiff.find_tag(tag)?.map(Value::into_f64_vec).transpose()?.unwrap_or_default())
}

pub fn text(tiff: &mut Tiff, tag: Tag) -> Result<Option<String>> {
    Ok(tiff.find_tag(tag)?.map(Value::into_string).transpose()?)
}
