//! Finds what separates the cells of a table.

const LINES_SAMPLED: usize = 1000;
const CHARS_SAMPLED: usize = 2000;

/// A tab, semicolon or comma, or `None` for cells that only spaces separate.
///
/// A title may hold any of them, so a mark counts if it is on a line of numbers or on most lines.
pub fn detect(text: &str) -> Option<u8> {
    let lines = text.lines().filter(|line| !line.trim().is_empty()).take(LINES_SAMPLED);
    let lines: Vec<String> = lines.map(outside_quotes).collect();
    let is_numbers =
        |line: &str| line.chars().all(|c| c.is_whitespace() || "0123456789.,;+-eE\"".contains(c));
    let separates = |mark: u8| {
        let marked: Vec<_> = lines.iter().filter(|line| line.contains(char::from(mark))).collect();
        2 * marked.len() > lines.len() || marked.iter().any(|line| is_numbers(line))
    };
    // Under a long title, the last line is the one that is surely part of the table.
    let is_on_last = |mark: &u8| lines.last().is_some_and(|line| line.contains(char::from(*mark)));
    let marks = || [b'\t', b';', b','].into_iter();
    marks().find(|&mark| separates(mark)).or_else(|| marks().find(is_on_last))
}

/// The line without quoted text, and without tabs that only pad other separators.
fn outside_quotes(line: &str) -> String {
    let parts = line.trim().split('"').step_by(2);
    let marked = parts.flat_map(|part| std::iter::once('"').chain(part.chars())).skip(1);
    let bare: String = marked.take(CHARS_SAMPLED).collect();
    bare.replace(",\t", ",").replace(";\t", ";").replace("\t,", ",").replace("\t;", ";")
}

/// The text with a tab for each run of spaces between cells.
pub fn spaces_to_tabs(text: &str) -> String {
    let mut tabbed = String::with_capacity(text.len());
    for line in text.lines() {
        let mut in_quotes = false;
        for c in line.trim().chars() {
            in_quotes ^= c == '"';
            if c != ' ' || in_quotes {
                tabbed.push(c);
            } else if !tabbed.ends_with('\t') {
                tabbed.push('\t');
            }
        }
        tabbed.push('\n');
    }
    tabbed
}
