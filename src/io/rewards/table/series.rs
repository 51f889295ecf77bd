//! Labels that differ only in a number, such as `Tree 1`, `Tree 2`, and what their words stand for.

use itertools::Itertools;

use crate::files::columns::{names_plants, words};

const ROW_WORDS: [&str; 8] = ["row", "rows", "aisle", "aisles", "lane", "line", "alley", "bed"];
const STOP_WORDS: [&str; 9] =
    ["stop", "stops", "bay", "bays", "slot", "position", "pos", "panel", "shelf"];

#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    Rows,
    Stops,
}

pub struct Series {
    /// The labels without their numbers.
    pub stem: String,
    pub numbers: Vec<usize>,
}

/// By the first word that tells.
pub fn subject(label: &str) -> Option<Subject> {
    words(label).find_map(|word| match word.as_str() {
        word if ROW_WORDS.contains(&word) => Some(Subject::Rows),
        word if STOP_WORDS.contains(&word) || names_plants(word) => Some(Subject::Stops),
        _ => None,
    })
}

impl Series {
    /// Of the labels from the first on, for as long as they are alike.
    pub fn leading<'a>(labels: impl IntoIterator<Item = &'a str>) -> Self {
        let mut series = Self { stem: String::new(), numbers: Vec::new() };
        for (stem, number) in labels.into_iter().map_while(split) {
            if series.numbers.is_empty() {
                series.stem = stem;
            } else if series.stem != stem {
                break;
            }
            series.numbers.push(number);
        }
        series
    }

    /// Of two or more labels that are all alike.
    pub fn of(labels: &[impl AsRef<str>]) -> Option<Self> {
        Some(Self::leading(labels.iter().map(AsRef::as_ref)))
            .filter(|it| it.numbers.len() == labels.len().max(2))
    }

    /// Whether it has each number from 0 or 1 on once, in any order.
    pub fn counts(&self) -> bool {
        let Some(&first @ ..=1) = self.numbers.iter().min() else { return false };
        self.numbers.iter().copied().sorted().eq(first..first + self.numbers.len())
    }

    /// Whether it is plain numbers that count up.
    pub fn is_index(&self) -> bool {
        self.stem.is_empty() && self.numbers.is_sorted() && self.counts()
    }
}

fn split(label: &str) -> Option<(String, usize)> {
    let label = label.strip_suffix(".0").unwrap_or(label);
    let is_digit = |c: char| c.is_ascii_digit();
    let (before, rest) = label.split_at(label.find(is_digit)?);
    let after = rest.trim_start_matches(is_digit);
    let number = rest[..rest.len() - after.len()].parse().ok()?;
    (!after.contains(is_digit)).then(|| (format!("{before}{after}").trim().to_lowercase(), number))
}
