//! YAML with limits on size, depth and aliases, and errors that give the line.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Serialize, Serializer};

/// The largest YAML file: room for some ten million listed stops.
const MAX_BYTES: u64 = 256 << 20;
const MAX_DEPTH: usize = 16;
/// The most values that all aliases together may stand for. A long file may have one for every four bytes.
const MAX_ALIASED: usize = 100_000;
const NO_BREAK_SPACE: char = '\u{a0}';

/// Reads a YAML file as a `T`.
pub fn read<T: DeserializeOwned>(path: &Path) -> Result<T> {
    parse(&read_text(path)?, &path.display().to_string())
}

/// The text of a YAML file, for [`parse`].
pub fn read_text(path: &Path) -> Result<String> {
    let text = super::read_text(path, MAX_BYTES)?;
    Ok(if text.contains(NO_BREAK_SPACE) {
        text.split_inclusive('\n').map(with_plain_spaces).collect()
    } else {
        text
    })
}

/// Text copied from a web page has no-break spaces, which YAML does not take for spaces. Those in
/// quotes, or between two words, are part of a name and stay.
fn with_plain_spaces(line: &str) -> String {
    let is_syntax = |c: &char| c.is_whitespace() || ":,-[]{}#".contains(*c);
    let (letters, mut in_quotes): (Vec<char>, _) = (line.chars().collect(), false);
    let plain = |(index, &letter): (usize, &char)| {
        in_quotes ^= letter == '"';
        let around = [index.wrapping_sub(1), index + 1].map(|index| letters.get(index));
        let is_in_name = in_quotes || !around.iter().any(|it| it.is_none_or(is_syntax));
        if letter == NO_BREAK_SPACE && !is_in_name { ' ' } else { letter }
    };
    letters.iter().enumerate().map(plain).collect()
}

/// Writes a name so that [`read_text`] leaves it as it is.
pub fn write_name<S: Serializer>(name: &str, serializer: S) -> Result<S::Ok, S::Error> {
    if name.contains(NO_BREAK_SPACE) {
        serde_saphyr::DoubleQuoted(name).serialize(serializer)
    } else {
        serializer.serialize_str(name)
    }
}

/// Parses YAML text; `origin` names it in errors.
pub fn parse<T: DeserializeOwned>(text: &str, origin: &str) -> Result<T> {
    ensure!(!text.trim().is_empty(), "{origin} is empty; check that it was saved whole");
    let error = match serde_saphyr::from_str_with_options(text, limits(text)) {
        Ok(value) => return Ok(value),
        Err(error) => error,
    };
    // Nesting where a plain value belongs ends the reading before the limit on depth does.
    let breach = cause_of(&error).contains("expected").then(|| {
        serde_saphyr::from_str_with_options::<IgnoredAny>(text, limits(text))
            .err()
            .filter(is_breach)
    });
    let error = breach.flatten().unwrap_or(error);
    let line = error.location().map(|location| format!(":{}", location.line())).unwrap_or_default();
    let cause = cause_of(&error);
    if is_breach(&error) {
        bail!(
            "{origin}{line}: {cause}; YAML may nest {MAX_DEPTH} levels deep and its aliases may stand for \
             {} values in all, so write it out plainly",
            max_aliased(text)
        )
    } else if ["invalid u", "invalid floating point"].iter().any(|start| cause.starts_with(start)) {
        bail!(
            "{origin}{line}: a number is missing or of the wrong kind ({cause}); write it plainly, without quotes"
        )
    }
    bail!("{origin}{line}: {cause}")
}

fn max_aliased(text: &str) -> usize {
    MAX_ALIASED.max(text.len() / 4)
}

fn limits(text: &str) -> serde_saphyr::Options {
    let mut budget = serde_saphyr::Budget::default();
    budget.max_depth = MAX_DEPTH;
    // Without aliases, the length of the text bounds these.
    budget.max_events = usize::MAX;
    budget.max_nodes = usize::MAX;
    budget.max_total_scalar_bytes = text.len() + (16 << 20);
    budget.enforce_alias_anchor_ratio = false;
    let mut options = serde_saphyr::Options::default();
    options.budget = Some(budget);
    options.alias_limits.max_total_replayed_events = max_aliased(text);
    options.with_snippet = false;
    options
}

fn cause_of(error: &serde_saphyr::Error) -> String {
    let cause = error.render_with_formatter(&serde_saphyr::UserMessageFormatter);
    cause.split_once(" at line ").map_or(cause.as_str(), |(cause, _)| cause).to_owned()
}

fn is_breach(error: &serde_saphyr::Error) -> bool {
    let cause = cause_of(error);
    error.budget_breach().is_some()
        || cause.contains("too large or too complex")
        || cause.contains("recursion limit")
}
