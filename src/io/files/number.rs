//! Numbers as spreadsheets of any country write them.

/// What a cell says, before the rest of its file is consulted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Written {
    /// Empty, or a word such as `NA`.
    Missing,
    /// A number, and the decimal mark that it proves its file to use.
    Certain(f64, Option<char>),
    /// Like `1,234`: the value if `mark` is the decimal mark, and a thousand times that if not.
    Either {
        value: f64,
        mark: char,
    },
    Text,
}

const MISSING: [&str; 11] = ["", "na", "n/a", "#n/a", "<na>", "null", "none", ".", "-", "–", "—"];
const GROUP_MARKS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

pub fn classify(cell: &str) -> Written {
    if let Ok(value) = cell.parse() {
        return with_mark(cell, value, cell.contains('.').then_some('.'));
    }
    if MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word)) {
        return Written::Missing;
    }
    let cell = cell.replace('−', "-");
    if let Ok(value) = cell.replace(',', ".").parse() {
        return with_mark(&cell, value, cell.chars().find(|mark| matches!(mark, '.' | ',')));
    }
    let grouped = [('.', ','), (',', '.')].into_iter().find_map(|(decimal, group)| {
        let (whole, fraction) = cell.split_once(decimal).unwrap_or((&cell, "0"));
        let groups: Vec<_> =
            whole.split(|mark| mark == group || GROUP_MARKS.contains(&mark)).collect();
        let value = format!("{}.{fraction}", groups.concat()).parse().ok()?;
        let mixes_marks = whole.contains(group) && whole.contains(GROUP_MARKS);
        (!mixes_marks && leads_groups(groups[0]) && groups[1..].iter().all(|group| is_group(group)))
            .then_some(Written::Certain(value, cell.contains(['.', ',']).then_some(decimal)))
    });
    grouped.unwrap_or(Written::Text)
}

fn with_mark(cell: &str, value: f64, mark: Option<char>) -> Written {
    match mark.and_then(|mark| cell.split_once(mark)).zip(mark) {
        Some(((whole, fraction), mark)) if is_group(fraction) && leads_groups(whole) => {
            Written::Either { value, mark }
        }
        _ => Written::Certain(value, mark),
    }
}

fn is_group(digits: &str) -> bool {
    digits.len() == 3 && digits.bytes().all(|digit| digit.is_ascii_digit())
}

fn leads_groups(digits: &str) -> bool {
    let digits = digits.trim_start_matches(['-', '+']);
    (1..=3).contains(&digits.len()) && !digits.starts_with('0')
}

#[cfg(test)]
mod tests {
    use super::Written::{Certain, Either, Missing, Text};
    use super::*;

    #[test]
    fn marks_are_told_apart_where_the_cell_allows_it() {
        let cases = [
            ("12", Certain(12.0, None)),
            ("12,5", Certain(12.5, Some(','))),
            ("0,125", Certain(0.125, Some(','))),
            ("1,5E+03", Certain(1500.0, Some(','))),
            ("1.234,5", Certain(1234.5, Some(','))),
            ("1,234.5", Certain(1234.5, Some('.'))),
            ("1.234.567", Certain(1_234_567.0, Some(','))),
            ("1\u{a0}234", Certain(1234.0, None)),
            ("359 166,608", Certain(359_166.608, Some(','))),
            ("1'234.567", Certain(1234.567, Some('.'))),
            ("−2.5", Certain(-2.5, Some('.'))),
            ("1,234", Either { value: 1.234, mark: ',' }),
            ("1.234", Either { value: 1.234, mark: '.' }),
            ("n/A", Missing),
            ("1,2,3", Text),
            ("1 2", Text),
            ("24.12.2018", Text),
        ];
        for (cell, expected) in cases {
            assert_eq!(classify(cell), expected, "{cell}");
        }
    }
}
