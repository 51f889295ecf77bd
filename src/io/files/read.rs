//! Reading within limits.

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};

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
