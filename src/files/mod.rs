//! Reading files within a size limit, and writing them whole or not at all.

pub mod columns;
mod number;
pub mod row_names;
mod separator;
pub mod sheet;
pub mod yaml;

use std::fs::{self, File};
use std::io::{Read, Write};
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
    path.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

/// The bytes of a file of at most `limit` bytes.
pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let cannot_read = || format!("cannot read {}; check the path", path.display());
    let too_large = || format!("{} is larger than the limit of {} MiB; split or thin it", path.display(), limit >> 20);
    let file = File::open(path).with_context(cannot_read)?;
    let size = file.metadata().with_context(cannot_read)?.len();
    ensure!(size <= limit, too_large());
    // A pipe has no size, so the limit is applied while reading too.
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(limit + 1).read_to_end(&mut bytes).with_context(cannot_read)?;
    ensure!(bytes.len() as u64 <= limit, too_large());
    Ok(bytes)
}

/// The text of a file in UTF-8, UTF-16 or Windows-1252, with `\n` as its only line end and
/// without the code fence that it may have been copied with.
pub fn read_text(path: &Path, limit: u64) -> Result<String> {
    let bytes = read_bytes(path, limit)?;
    ensure!(
        !bytes.starts_with(b"PK\x03\x04") && !bytes.starts_with(b"\xD0\xCF\x11\xE0"),
        "{} is a workbook or an archive; save the sheet as CSV",
        path.display()
    );
    let mut text = decode(bytes);
    ensure!(!text.contains('\0'), "{} is not a text file; save it as UTF-8 text", path.display());
    if text.contains('\r') {
        // A Windows program that writes CSV in text mode doubles the carriage return.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    if let Some(fenced) = text.strip_prefix("```").and_then(|rest| rest.trim_end().strip_suffix("```")) {
        text = fenced[fenced.find('\n').unwrap_or(0)..].to_owned();
    }
    Ok(text)
}

fn decode(bytes: Vec<u8>) -> String {
    let encoding = match bytes[..] {
        [1..=127, 0, 1..=127, 0, ..] => Some(encoding_rs::UTF_16LE),
        [0, 1..=127, 0, 1..=127, ..] => Some(encoding_rs::UTF_16BE),
        _ => encoding_rs::Encoding::for_bom(&bytes).map(|(encoding, _)| encoding),
    };
    match encoding {
        Some(encoding) => encoding.decode(&bytes).0.trim_start_matches('\u{feff}').to_owned(),
        None => String::from_utf8(bytes)
            .unwrap_or_else(|not_utf8| encoding_rs::WINDOWS_1252.decode(not_utf8.as_bytes()).0.into_owned()),
    }
}

/// Text from a file as a message shows it: quoted, and cut short.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// The first few of some names, for a message.
pub fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names = names.into_iter();
    let shown = names.by_ref().take(30).map(quoted).collect::<Vec<_>>().join(", ");
    match names.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// Replaces a file in one step, so that a crash or a power loss leaves the old content or the new.
pub fn write_atomically(path: &Path, content: &[u8]) -> Result<()> {
    let write = || -> std::io::Result<()> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return fs::write(path, content);
        }
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut draft = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
        if let Some(existing) = existing {
            draft.as_file().set_permissions(existing.permissions())?;
        }
        draft.write_all(content)?;
        draft.as_file().sync_all()?;
        draft.persist(&target)?;
        // Some file systems cannot sync a folder; the file is whole either way.
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
        Ok(())
    };
    write().with_context(|| format!("cannot write {}; check that its folder exists and is writable", path.display()))
}
