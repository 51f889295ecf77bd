//! Temporary files, for what a bag needs beyond memory.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result};
use tempfile::NamedTempFile;

pub const NO_ROOM: &str =
    "a temporary file cannot be written; set TMPDIR to a folder with room for the unpacked bag";

/// Both storages need to seek, so a file that is compressed as a whole goes to a temporary one.
/// Also returns why that ended early, if it did.
pub fn unpack(path: &Path) -> Result<(NamedTempFile, Option<anyhow::Error>)> {
    let mut decoder = zstd::Decoder::new(File::open(path)?)?;
    let mut unpacked = NamedTempFile::new().context(NO_ROOM)?;
    let mut block = vec![0; 1 << 17];
    loop {
        match decoder.read(&mut block) {
            Ok(0) => return Ok((unpacked, None)),
            Ok(length) => io::Write::write_all(&mut unpacked, &block[..length]).context(NO_ROOM)?,
            Err(cause) => return Ok((unpacked, Some(anyhow::anyhow!("zstd: {cause}")))),
        }
    }
}
