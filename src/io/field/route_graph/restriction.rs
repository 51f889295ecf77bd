//! Which types of robot may use a node or an edge.

use std::collections::BTreeSet;
use std::iter::Peekable;
use std::str::{FromStr, SplitWhitespace};

use anyhow::{Context, Result};
use oasp_core::quote::quoted;

/// The parser recurses.
const MAX_BYTES: usize = 500;

#[derive(Default)]
pub(super) enum Restriction {
    #[default]
    None,
    Type(String),
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
}

type Tokens<'a> = Peekable<SplitWhitespace<'a>>;

impl Restriction {
    /// What two spellings of a type have in common: `robot_Tall` is `tall`.
    pub fn type_name(name: &str) -> String {
        let name = name.trim().to_lowercase();
        name.strip_prefix("robot_").unwrap_or(&name).to_owned()
    }

    pub fn to_type(name: &str) -> Self {
        Self::Type(Self::type_name(name))
    }

    /// `types` are all that the robot is of.
    pub fn allows(&self, types: &[&str]) -> bool {
        match self {
            Self::None => true,
            Self::Type(name) => types.contains(&name.as_str()),
            Self::Not(inner) => !inner.allows(types),
            Self::All(parts) => parts.iter().all(|part| part.allows(types)),
            Self::Any(parts) => parts.iter().any(|part| part.allows(types)),
        }
    }

    pub fn add_types<'a>(&'a self, types: &mut BTreeSet<&'a str>) {
        match self {
            Self::None => {}
            Self::Type(name) => drop(types.insert(name)),
            Self::Not(inner) => inner.add_types(types),
            Self::All(parts) | Self::Any(parts) => parts.iter().for_each(|it| it.add_types(types)),
        }
    }
}

/// From a formula as `topological_navigation` has them: `robot_short | ~(robot_tall & task_uv)`.
impl FromStr for Restriction {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let apart = |text: String, sign: &str| text.replace(sign, &format!(" {sign} "));
        let spaced = ["&", "|", "~", "(", ")"].into_iter().fold(text.to_owned(), apart);
        let tokens = &mut spaced.split_whitespace().peekable();
        if tokens.peek().is_none() {
            return Ok(Self::None);
        }
        let parsed = (text.len() <= MAX_BYTES).then(|| any(tokens)).flatten();
        parsed.filter(|_| tokens.next().is_none()).with_context(|| {
            format!(
                "the restriction {} cannot be read; join names with &, |, ~ and brackets, in at most {MAX_BYTES} letters",
                quoted(text)
            )
        })
    }
}

fn any(tokens: &mut Tokens) -> Option<Restriction> {
    joined(tokens, "|", |tokens| joined(tokens, "&", single).map(Restriction::All))
        .map(Restriction::Any)
}

fn joined(
    tokens: &mut Tokens,
    sign: &str,
    part: fn(&mut Tokens) -> Option<Restriction>,
) -> Option<Vec<Restriction>> {
    let mut parts = vec![part(tokens)?];
    while tokens.next_if_eq(&sign).is_some() {
        parts.push(part(tokens)?);
    }
    Some(parts)
}

fn single(tokens: &mut Tokens) -> Option<Restriction> {
    match tokens.next()?.to_lowercase().as_str() {
        "~" => Some(Restriction::Not(single(tokens)?.into())),
        "(" => any(tokens).filter(|_| tokens.next() == Some(")")),
        "&" | "|" | ")" => None,
        "true" | "robot" => Some(Restriction::None),
        "false" => Some(Restriction::Any(Vec::new())),
        name => Some(Restriction::to_type(name)),
    }
}

#[cfg(test)]
mod tests {
    use super::Restriction;

    #[test]
    fn not_binds_before_and_and_that_before_or() {
        let formula: Restriction = "robot_A|~b & (c|False)".parse().unwrap();
        for bits in 0..8 {
            let [a, b, c] = [1, 2, 4].map(|bit| bits & bit > 0);
            let types = [("a", a), ("b", b), ("c", c)].map(|(name, is)| if is { name } else { "" });
            assert_eq!(formula.allows(&types), a || (!b && c), "{types:?}");
        }
        for text in ["a b", "(a", "a |", "a)", &"(".repeat(100_000)] {
            assert!(text.parse::<Restriction>().is_err());
        }
    }
}
