//! ZIP archives, within limits: a small one may unpack to any size.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;
use zip::ZipArchive;

use super::read::read_bytes;

const MAX_BYTES: u64 = 512 << 20;
const MAX_FILES: usize = 10_000;

/// The files of an archive, in a folder that goes when this does.
pub struct Unpacked {
    _folder: TempDir,
    pub files: Vec<PathBuf>,
}

pub fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// Unpacks each file to nowhere, since the sizes that an archive states may be false.
pub fn check_size(bytes: &[u8]) -> Result<()> {
    for_each_file(bytes, &mut |_, content| Ok(io::copy(content, &mut io::sink())?))
}

pub fn unpack(path: &Path) -> Result<Unpacked> {
    let (bytes, folder, mut files) = (read_bytes(path, MAX_BYTES)?, TempDir::new()?, Vec::new());
    let mut write = |name: Option<PathBuf>, content: &mut dyn Read| {
        // macOS adds a hidden twin of each file.
        let Some(name) = name.filter(|name| !name.starts_with("__MACOSX")) else { return Ok(0) };
        let target = folder.path().join(name);
        std::fs::create_dir_all(target.parent().unwrap_or(folder.path()))?;
        let size = io::copy(content, &mut File::create(&target)?)?;
        files.push(target);
        Ok(size)
    };
    for_each_file(&bytes, &mut write)
        .with_context(|| format!("cannot unpack {}; unpack it yourself", path.display()))?;
    Ok(Unpacked { _folder: folder, files })
}

/// Takes a file's name, unless that leads out of the archive, and says how much it has read.
type Visit<'a> = &'a mut dyn FnMut(Option<PathBuf>, &mut dyn Read) -> Result<u64>;

fn for_each_file(bytes: &[u8], visit: Visit) -> Result<()> {
    let too_large = || format!("it unpacks to more than the limit of {} MiB", MAX_BYTES >> 20);
    let mut archive = ZipArchive::new(Cursor::new(bytes))?;
    ensure!(archive.len() <= MAX_FILES, "it holds more than the limit of {MAX_FILES} files");
    ensure!(archive.decompressed_size().unwrap_or(0) <= MAX_BYTES.into(), too_large());
    let mut left = MAX_BYTES;
    for index in 0..archive.len() {
        let file = archive.by_index(index)?;
        if file.is_file() {
            let size = visit(file.enclosed_name(), &mut file.take(left + 1))?;
            left = left.checked_sub(size).with_context(too_large)?;
        }
    }
    Ok(())
}
