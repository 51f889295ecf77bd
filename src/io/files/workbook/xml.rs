//! The XML files inside a workbook.

use std::io::{BufReader, Cursor};

use anyhow::Result;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

/// Visits each opening tag of an XML file in an archive.
pub fn for_each_tag(
    bytes: &[u8],
    part: &str,
    mut visit: impl FnMut(&BytesStart) -> Result<()>,
) -> Result<()> {
    let mut archive = ZipArchive::new(Cursor::new(bytes))?;
    let mut xml = quick_xml::Reader::from_reader(BufReader::new(archive.by_name(part)?));
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match xml.read_event_into(&mut buffer)? {
            Event::Start(tag) | Event::Empty(tag) => visit(&tag)?,
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

/// By its name without the namespace.
pub fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let found = tag.attributes().flatten().find(|it| it.key.local_name().as_ref() == name)?;
    quick_xml::escape::unescape(&found.value).ok().map(Into::into)
}

/// How many rows or cells of an ODS sheet a tag stands for.
pub fn repeats(tag: &BytesStart, name: &str) -> u32 {
    attribute(tag, name).and_then(|it| it.parse().ok()).unwrap_or(1)
}
