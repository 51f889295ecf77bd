//! The encoding of a `.dbf` file's text.

use std::path::Path;

use anyhow::{Context, Result};
use encoding_rs::Encoding;
use oasp_core::quote::quoted;
use oem_cp::code_table::DECODING_TABLE_CP_MAP;

use super::beside::beside;
use crate::files::{read_text, text_of};

pub const FIX: &str = "write the right code page, such as UTF-8 or 1252, in a .cpg file of the same name, or export it again in UTF-8";

/// Each code page with the language driver bytes that stand for it.
const LANGUAGE_DRIVERS: [(u16, &[u8]); 28] = [
    (437, &[1, 9, 11, 13, 15, 17, 21, 24, 25, 27]),
    (620, &[105]),
    (737, &[106, 134]),
    (850, &[2, 10, 14, 16, 18, 20, 22, 26, 29, 37, 55]),
    (852, &[31, 34, 35, 64, 100, 135]),
    (857, &[107, 136]),
    (860, &[36]),
    (861, &[103]),
    (863, &[28, 108]),
    (865, &[8, 23, 102]),
    (866, &[38, 101]),
    (874, &[80, 124]),
    (895, &[104]),
    (932, &[19, 123]),
    (936, &[77, 122]),
    (949, &[78, 121]),
    (950, &[79, 120]),
    (1250, &[200]),
    (1251, &[201]),
    (1252, &[3, 87, 88, 89]),
    (1253, &[203]),
    (1254, &[202]),
    (1255, &[125]),
    (1256, &[126]),
    (1257, &[204]),
    (10000, &[4]),
    (10007, &[150]),
    (10029, &[151]),
];

/// Text from the `.dbf` file at `path`: by its `.cpg` file, or else by the byte in its header.
pub fn decode(bytes: &[u8], path: &Path, language_driver: u8) -> Result<String> {
    let named = beside(path, "cpg").map(|cpg| read_text(&cpg, 1 << 20)).transpose()?;
    let named = named.unwrap_or_default().trim().to_lowercase();
    let of_driver = LANGUAGE_DRIVERS.iter().find(|it| it.1.contains(&language_driver));
    let name = match (named.as_str(), of_driver) {
        // Many programs write UTF-8 under a header that they never change.
        ("" | "system" | "ansi", Some((page, _))) if str::from_utf8(bytes).is_err() => {
            page.to_string()
        }
        // "system" and "ansi" are whatever the writer's computer used.
        ("" | "system" | "ansi", _) => return text_of(bytes, "its table"),
        _ => named,
    };
    in_code_page(bytes, &name)
        .with_context(|| format!("its code page {} is unknown; {FIX}", quoted(&name)))
}

/// `name` is a label such as `utf-8` or `big5`, or holds a number: `ansi 1252`, `oem 850`, `88591`.
fn in_code_page(bytes: &[u8], name: &str) -> Option<String> {
    let digits: String = name.chars().filter(char::is_ascii_digit).collect();
    let (label, number) = match digits.strip_prefix("8859") {
        Some(part) => (format!("iso-8859-{part}"), None),
        None => (name.replace(' ', ""), digits.parse().ok()),
    };
    let encoding = Encoding::for_label(label.as_bytes()).or_else(|| codepage::to_encoding(number?));
    match encoding.filter(|it| it.is_ascii_compatible()) {
        Some(encoding) => Some(encoding.decode_without_bom_handling(bytes).0.into_owned()),
        None => Some(DECODING_TABLE_CP_MAP.get(&number?)?.decode_string_lossy(bytes)),
    }
}
