//! The one place where a file's bytes become text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Result, ensure};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytes;

use super::read::read_bytes;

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
