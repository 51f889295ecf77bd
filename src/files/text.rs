//! The one place where a file's bytes become text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Result, ensure};
use encoding_rs_io::DecodeReaderBytes;

use super::read::read_bytes;

/// A file of any length as a stream of UTF-8. A byte order mark may name another encoding.
pub fn open_text(path: &Path) -> io::Result<impl Read + use<>> {
    File::open(path).map(DecodeReaderBytes::new)
}

/// The text of a file in UTF-8, UTF-16 or Windows-1252, with `\n` as its only line end and
/// without the code fence that it may have been copied with.
pub fn read_text(path: &Path, limit: u64) -> Result<String> {
    text_of(read_bytes(path, limit)?, &path.display().to_string())
}

pub fn text_of(bytes: Vec<u8>, origin: &str) -> Result<String> {
    let mut text = decode(bytes);
    ensure!(!text.contains('\0'), "{origin} is not a text file; save it as UTF-8 text");
    if text.contains('\r') {
        // A Windows program that writes CSV in text mode doubles the carriage return.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    if let Some(fenced) =
        text.strip_prefix("```").and_then(|rest| rest.trim_end().strip_suffix("```"))
    {
        text = fenced[fenced.find('\n').unwrap_or(0)..].to_owned();
    }
    Ok(text)
}

/// Released files include Windows-1252 and UTF-16 without a byte order mark, which detectors
/// misread in short tables; see "Libraries" in docs/development.md.
fn decode(bytes: Vec<u8>) -> String {
    let encoding = match bytes[..] {
        [1..=127, 0, 1..=127, 0, ..] => Some(encoding_rs::UTF_16LE),
        [0, 1..=127, 0, 1..=127, ..] => Some(encoding_rs::UTF_16BE),
        _ => encoding_rs::Encoding::for_bom(&bytes).map(|(encoding, _)| encoding),
    };
    match encoding {
        Some(encoding) => encoding.decode(&bytes).0.trim_start_matches('\u{feff}').to_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|not_utf8| {
            encoding_rs::WINDOWS_1252.decode(not_utf8.as_bytes()).0.into_owned()
        }),
    }
}
