//! Reading within limits, and the one place where a file's bytes become text.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytes;

/// The most pixels in a map or a raster.
pub const MAX_PIXELS: usize = 100_000_000;

/// Refuses an image by its header, since a small compressed file may unpack to any size.
pub fn check_image_size(width: u32, height: u32) -> Result<()> {
    ensure!(
        (1..=MAX_PIXELS as u64).contains(&(u64::from(width) * u64::from(height))),
        "it has {width} x {height} pixels, and the limit is from 1 to {MAX_PIXELS}; crop it, or use coarser pixels"
    );
    Ok(())
}

/// Whether a file's name ends in one of `extensions`, in any letter case.
pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension()
        .is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

/// Refuses a file that is missing, or larger than `limit` bytes.
pub fn check_file_size(path: &Path, limit: u64) -> Result<u64> {
    let size = std::fs::metadata(path).with_context(|| cannot_read(path.display()))?.len();
    ensure!(size <= limit, too_large(path.display(), limit));
    Ok(size)
}

/// The bytes of a file of at most `limit` bytes.
pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let size = check_file_size(path, limit)?;
    let file = File::open(path).with_context(|| cannot_read(path.display()))?;
    read_to_end(file, size, &path.display().to_string(), limit)
}

/// A pipe has no size, so the limit is applied while reading too.
pub(super) fn read_to_end(from: impl Read, size: u64, origin: &str, limit: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(size as usize);
    from.take(limit + 1).read_to_end(&mut bytes).with_context(|| cannot_read(origin))?;
    ensure!(bytes.len() as u64 <= limit, too_large(origin, limit));
    Ok(bytes)
}

fn cannot_read(origin: impl Display) -> String {
    format!("cannot read {origin}; check the path")
}

fn too_large(origin: impl Display, limit: u64) -> String {
    format!("{origin} is larger than the limit of {} MiB; split or thin it", limit >> 20)
}

/// The detector reads only about 10 MB a second.
const SAMPLE_BYTES: usize = 1 << 20;

/// A file of any length as a stream of UTF-8. A byte order mark may name another encoding.
pub fn open_text(path: &Path) -> io::Result<impl Read + use<>> {
    File::open(path).map(DecodeReaderBytes::new)
}

/// The text of a file, with `\n` as its only line end.
pub fn read_text(path: &Path, limit: u64) -> Result<String> {
    text_of(&read_bytes(path, limit)?, &path.display().to_string())
}

pub fn text_of(bytes: &[u8], origin: &str) -> Result<String> {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let end = bytes.len().min(Encoding::ascii_valid_up_to(bytes) + SAMPLE_BYTES);
    detector.feed(&bytes[..end], end == bytes.len());
    // A short text fits several alphabets, and the domain makes the Western one the likeliest.
    let (text, ..) = detector.guess(Some(b"fr"), Utf8Detection::Allow).decode(bytes);
    ensure!(!text.contains('\0'), "{origin} is not a text file; save it as UTF-8 text");
    // A Windows program that writes CSV in text mode doubles the carriage return.
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}
