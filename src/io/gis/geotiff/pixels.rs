//! The strips or tiles of one band that lie in a window.

use std::ops::Range;

use anyhow::{Result, ensure};
use tiff::decoder::DecodingResult;
use tiff::tags::Tag;

use super::Window;
use super::tiff_file::{MAX_PIXEL_BYTES, Tiff};
use crate::files::{Input, Work};

const PLANAR: u16 = 2;
const MAX_TILE_WIDTH: usize = 1 << 16;

pub struct Pixels {
    /// Line by line. `None` outside the window, and where a sparse file has left one out.
    chunks: Vec<Option<DecodingResult>>,
    chunk_size: [usize; 2],
    width: usize,
    /// The samples of a pixel that lie together, and which of them is this band's.
    samples: usize,
    sample: usize,
    /// Eight pixels to the byte.
    is_packed: bool,
}

impl Pixels {
    /// `band` counts from 0.
    pub fn read(tiff: &mut Tiff, band: usize, window: &Window, input: &Input) -> Result<Self> {
        let [width, height] = <[u32; 2]>::from(tiff.dimensions()?).map(|it| it as usize);
        let [wide, high] = <[u32; 2]>::from(tiff.chunk_dimensions()).map(|it| (it as usize).max(1));
        let bands = tiff.find_tag_unsigned::<u16>(Tag::SamplesPerPixel)?.map_or(1, usize::from);
        let bits = usize::from(tiff.colortype()?.bit_depth());
        let is_planar = tiff.find_tag_unsigned(Tag::PlanarConfiguration)? == Some(PLANAR);
        let (samples, sample, plane) = if is_planar { (1, 0, band) } else { (bands, band, 0) };
        ensure!(
            (bits.is_multiple_of(8) || bits * samples == 1) && wide <= width.max(MAX_TILE_WIDTH),
            "its pixels or tiles have an unusual size; convert it with `gdal_translate -ot Float32`"
        );
        let (across, down) = (width.div_ceil(wide), height.div_ceil(high));
        let mut sizes = tiff.find_tag_unsigned_vec::<u64>(Tag::TileByteCounts)?.unwrap_or_default();
        if sizes.is_empty() {
            sizes = tiff.find_tag_unsigned_vec(Tag::StripByteCounts)?.unwrap_or_default();
        }
        let first = plane * across * down;
        ensure!(
            sizes.len() >= first + across * down,
            "it is cut short; write it again with `gdal_translate`"
        );

        let within =
            |pixels: &Range<usize>, size: usize| pixels.start / size..pixels.end.div_ceil(size);
        let (columns, lines) = (within(&window[0], wide), within(&window[1], high));
        let chunk_pixels = wide.min(width) * high.min(height);
        let total = columns.len() * lines.len() * chunk_pixels;
        ensure!(
            total.min(width * height) * samples * bits / 8 <= MAX_PIXEL_BYTES,
            "its {bands} bands take more than the limit of {} MiB over the field; keep one, as by `gdal_translate -b 1`",
            MAX_PIXEL_BYTES >> 20
        );
        let work = Work { verb: "decoded", total, unit: "pixels", per_second: 30_000_000 };
        let progress = input.listener.follow(work);
        let mut chunks: Vec<_> = (0..across * down).map(|_| None).collect();
        for index in
            lines.flat_map(|line| columns.clone().map(move |column| line * across + column))
        {
            if sizes[first + index] > 0 {
                chunks[index] = Some(tiff.read_chunk((first + index) as u32)?);
            }
            progress(chunk_pixels);
        }
        Ok(Self { chunks, chunk_size: [wide, high], width, samples, sample, is_packed: bits == 1 })
    }

    pub fn is_single_precision(&self) -> bool {
        matches!(self.chunks.iter().flatten().next(), Some(DecodingResult::F32(_)))
    }

    pub fn get(&self, column: usize, line: usize) -> Option<f64> {
        // A raster has too few pixels to need wider numbers, and these divide faster.
        let split = |at: usize, size: usize| {
            ((at as u32 / size as u32) as usize, (at as u32 % size as u32) as usize)
        };
        let [wide, high] = self.chunk_size;
        let ((across, x), (down, y)) = (split(column, wide), split(line, high));
        let chunk =
            self.chunks.get(down * split(self.width + wide - 1, wide).0 + across)?.as_ref()?;
        let width = wide.min(self.width - across * wide);
        let index = (y * width + x) * self.samples + self.sample;
        Some(match chunk {
            DecodingResult::U8(bytes) if self.is_packed => {
                f64::from(bytes.get(y * width.div_ceil(8) + x / 8)? >> (7 - x % 8) & 1)
            }
            DecodingResult::U8(pixels) => f64::from(*pixels.get(index)?),
            DecodingResult::U16(pixels) => f64::from(*pixels.get(index)?),
            DecodingResult::U32(pixels) => f64::from(*pixels.get(index)?),
            DecodingResult::U64(pixels) => *pixels.get(index)? as f64,
            DecodingResult::I8(pixels) => f64::from(*pixels.get(index)?),
            DecodingResult::I16(pixels) => f64::from(*pixels.get(index)?),
            DecodingResult::I32(pixels) => f64::from(*pixels.get(index)?),
            DecodingResult::I64(pixels) => *pixels.get(index)? as f64,
            DecodingResult::F16(pixels) => f64::from(*pixels.get(index)?),
            DecodingResult::F32(pixels) => f64::from(*pixels.get(index)?),
            DecodingResult::F64(pixels) => *pixels.get(index)?,
        })
    }
}
