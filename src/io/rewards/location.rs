//! Location codes such as `A-12-3`, which hold a row and a stop.

use std::ops::RangeInclusive;
use std::str::FromStr;

use anyhow::{Context, Result, bail, ensure};
use oasp_core::quote::quoted;

const MAX_CODE_BYTES: usize = 100;
const MAX_PARTS: usize = 20;
const MONTHS: &str =
    "jan feb mar apr may jun jul aug sep oct nov dec mrz mai okt dez ene abr ago dic";
const AS_TEXT: &str = "enter the codes again, in a column that is formatted as text";

#[derive(Clone, Debug)]
pub struct LocationPattern {
    text: String,
    parts: Vec<Part>,
}

#[derive(Clone, Debug)]
enum Part {
    Literal(String),
    Value { name: String, width: Option<usize> },
}

impl FromStr for LocationPattern {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        const FIX: &str = "write {row} and {stop} once each, as in '{row}-{stop}-{level}'";
        let (mut parts, mut rest) = (Vec::new(), text.trim());
        while !rest.is_empty() {
            if let Some(inner) = rest.strip_prefix('{') {
                let (value, after) = inner.split_once('}').context(FIX)?;
                let (name, width) =
                    value.split_once(':').map_or((value, None), |(a, b)| (a, Some(b)));
                let width =
                    width.map(str::parse).transpose().context("write a width as in {stop:3}")?;
                parts.push(Part::Value { name: name.trim().to_lowercase(), width });
                rest = after;
            } else {
                let (literal, after) = rest.split_at(rest.find('{').unwrap_or(rest.len()));
                parts.push(Part::Literal(literal.to_owned()));
                rest = after;
            }
        }
        let count = |wanted| {
            let is_wanted = |it: &&Part| matches!(it, Part::Value { name, .. } if name == wanted);
            parts.iter().filter(is_wanted).count()
        };
        ensure!(count("row") == 1 && count("stop") == 1 && parts.len() <= MAX_PARTS, FIX);
        Ok(Self { text: text.to_owned(), parts })
    }
}

/// A spreadsheet turns `02-05-01` into a date, and saves that as `2001-02-05`, `2/5/2001` or `05-Feb`.
/// Which number was the row cannot be told any more.
pub fn refuse_date(code: &str) -> Result<()> {
    let is_in =
        |part: &str, range: RangeInclusive<u32>| part.parse().is_ok_and(|it| range.contains(&it));
    let is_year = |part: &str| part.len() == 4 && is_in(part, 1900..=2099);
    // `MAR-1` is the code of a block. A spreadsheet writes `Mar-01`.
    let is_month = |part: &str| {
        part.ends_with(char::is_lowercase)
            && MONTHS.split(' ').any(|month| month.eq_ignore_ascii_case(part))
    };
    let without_time =
        if code.contains(':') { code.split([' ', 'T']).next().unwrap_or(code) } else { code };
    let mut parts = without_time.split(['-', '/', '.', ' ']).filter(|part| !part.is_empty());
    let is_date = match [(); 4].map(|()| parts.next()) {
        [Some(a), Some(b), None, _] => {
            (is_month(a) && b.len() == 2 && is_in(b, 0..=99)) || (is_in(a, 1..=31) && is_month(b))
        }
        [Some(a), Some(b), Some(c), None] => {
            let is_day = |part| is_in(part, 1..=31);
            (is_day(b) && ((is_year(a) && is_day(c)) || (is_day(a) && is_year(c))))
                || (is_day(a) && is_month(b))
        }
        _ => false,
    };
    ensure!(
        !is_date,
        "{} is a date, so a spreadsheet seems to have changed the code; {AS_TEXT}",
        quoted(code)
    );
    Ok(())
}

impl LocationPattern {
    /// The row and the stop in a code.
    pub fn split<'a>(&self, code: &'a str) -> Result<[&'a str; 2]> {
        if !self.parts.iter().any(|it| matches!(it, Part::Value { width: Some(4), .. })) {
            refuse_date(code)?;
        }
        // Only a row's name may hold a separator, or both letters and digits, so only its end is searched for.
        let ends = code.char_indices().map(|(at, letter)| at + letter.len_utf8());
        let found: Vec<_> =
            ends.take(MAX_CODE_BYTES).filter_map(|end| self.read(code, end)).collect();
        match found[..] {
            [only] => Ok(only),
            [] if code.len() == 5 && code.parse::<u32>().is_ok() => bail!(
                "{code} does not fit --location-pattern {}. A spreadsheet may have changed the code into a date, and \
                 saved that as a number; {AS_TEXT}",
                self.text
            ),
            [] => bail!(
                "{} does not fit --location-pattern {}; correct one of them, or leave the line out with --where COLUMN!=VALUE",
                quoted(code),
                self.text
            ),
            _ => bail!(
                "{} fits --location-pattern {} in several ways; give widths, as in '{{row:2}}{{stop:3}}'",
                quoted(code),
                self.text
            ),
        }
    }

    fn read<'a>(&self, code: &'a str, row_end: usize) -> Option<[&'a str; 2]> {
        let (mut at, mut row, mut stop) = (0, "", "");
        for (index, part) in self.parts.iter().enumerate() {
            let rest = &code[at..];
            let (name, width) = match part {
                Part::Literal(text) => {
                    at += rest.get(..text.len()).filter(|it| it.eq_ignore_ascii_case(text))?.len();
                    continue;
                }
                Part::Value { name, width } => (name.as_str(), *width),
            };
            let next = self.parts.get(index + 1);
            let is_digit = |c: char| c.is_ascii_digit();
            let run =
                rest.find(|c| is_digit(c) != rest.starts_with(is_digit)).unwrap_or(rest.len());
            let length = match (width, next) {
                (Some(width), _) => {
                    rest.char_indices().map(|it| it.0).chain([rest.len()]).nth(width)?
                }
                _ if name == "row" => row_end.checked_sub(at)?,
                (_, None) => rest.len(),
                (_, Some(Part::Literal(text))) => {
                    rest.to_ascii_lowercase().find(&text.to_ascii_lowercase())?
                }
                (_, Some(Part::Value { .. })) => run,
            };
            let (value, after) = rest.split_at_checked(length).filter(|_| length > 0)?;
            at += length;
            // With nothing between them, `A12` is row A and stop 12, while `0112` needs widths.
            let splits_number = value.ends_with(is_digit) && after.starts_with(is_digit);
            let lacks_widths =
                width.is_none() && matches!(next, Some(Part::Value { width: None, .. }));
            match name {
                "row" if at != row_end || (splits_number && lacks_widths) => return None,
                "row" => row = value,
                "stop" => stop = Some(value).filter(|it| it.chars().all(is_digit))?,
                _ if width.is_none() && self.holds_separator(value, index) => return None,
                _ => {}
            }
        }
        (at == code.len()).then_some([row, stop])
    }

    fn holds_separator(&self, value: &str, index: usize) -> bool {
        let before = index.checked_sub(1).map(|index| &self.parts[index]);
        matches!(before, Some(Part::Literal(text)) if value.contains(text.as_str()))
    }
}

#[cfg(test)]
mod tests {
    use super::LocationPattern;

    #[test]
    fn a_code_gives_its_row_and_stop_or_is_refused() {
        let split =
            |pattern: &str, code| pattern.parse::<LocationPattern>().unwrap().split(code).ok();
        assert_eq!(split("{row}-{stop}-{level}", "A-03-12"), Some(["A", "03"]));
        assert_eq!(split("{row}-{stop}-{level}", "N-1-03-B"), Some(["N-1", "03"]));
        assert_eq!(split("{zone}.{row}.{stop}", "Z1.07.15"), Some(["07", "15"]));
        assert_eq!(split("{row}{stop}{level}", "AB12C"), Some(["AB", "12"]));
        assert_eq!(split("{row:2}{stop:3}{level}", "011203"), Some(["01", "120"]));
        assert_eq!(split("{row}{stop:2}", "A112"), Some(["A1", "12"]));
        assert_eq!(split("r{row}v{stop}", "R2V17"), Some(["2", "17"]));
        assert_eq!(split("{row}{stop}", "0112"), None);
        assert_eq!(split("{row}-{stop}-{level}", "A-03"), None);
        assert!("{row}-{bay}".parse::<LocationPattern>().is_err());
    }
}
