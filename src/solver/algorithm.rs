//! The algorithms' names.

use std::fmt;
use std::str::FromStr;

/// A way to choose the depths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// `GdyME`: stops by falling reward.
    GdyMe,
    /// `GdyMC`: whole rows by falling reward.
    GdyMc,
    /// `ApxMRE`: stops by their own reward per extra cost.
    ApxMre,
    /// `ApxMRC`: stops by all newly collected reward per extra cost.
    #[default]
    ApxMrc,
    /// `OptSa`: the exact dynamic program.
    OptSa,
    /// The reward of `OptSa` at about greedy speed, by a search that a time limit can cut short.
    Optimal,
}

impl Algorithm {
    /// Every algorithm.
    pub const ALL: &[Self] =
        &[Self::GdyMe, Self::GdyMc, Self::ApxMre, Self::ApxMrc, Self::OptSa, Self::Optimal];

    /// The name in flags, parameters and reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::GdyMe => "gdy_me",
            Self::GdyMc => "gdy_mc",
            Self::ApxMre => "apx_mre",
            Self::ApxMrc => "apx_mrc",
            Self::OptSa => "opt_sa",
            Self::Optimal => "optimal",
        }
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Algorithm {
    type Err = UnknownAlgorithm;

    /// Takes our names and the published spellings, in any letter case.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let bare = |name: &str| name.trim().replace(['_', '-'], "").to_ascii_lowercase();
        let found = Self::ALL.iter().find(|algorithm| bare(algorithm.name()) == bare(text));
        found.copied().ok_or_else(|| UnknownAlgorithm(text.to_owned()))
    }
}

/// A name that belongs to no algorithm.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown algorithm {:?}; use one of {}", .0, all_names())]
pub struct UnknownAlgorithm(String);

/// What a user asks for: an algorithm, or the one that suits the field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum AlgorithmChoice {
    #[default]
    Auto,
    Named(Algorithm),
}

impl AlgorithmChoice {
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Named(algorithm) => algorithm.name(),
        }
    }

    pub fn all_names() -> String {
        format!("{}, {}", Self::Auto, all_names())
    }

    /// The algorithm that runs. Without a field file the problem is the publication's, and so is
    /// the default.
    pub fn resolve(self, has_field_file: bool) -> Algorithm {
        match self {
            Self::Auto if has_field_file => Algorithm::Optimal,
            Self::Auto => Algorithm::default(),
            Self::Named(algorithm) => algorithm,
        }
    }
}

impl From<Algorithm> for AlgorithmChoice {
    fn from(algorithm: Algorithm) -> Self {
        Self::Named(algorithm)
    }
}

impl fmt::Display for AlgorithmChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for AlgorithmChoice {
    type Err = UnknownChoice;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if text.trim().eq_ignore_ascii_case(Self::Auto.name()) {
            return Ok(Self::Auto);
        }
        text.parse().map(Self::Named).map_err(|UnknownAlgorithm(name)| UnknownChoice(name))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown algorithm {:?}; use one of {}", .0, AlgorithmChoice::all_names())]
pub struct UnknownChoice(String);

fn all_names() -> String {
    let names: Vec<_> = Algorithm::ALL.iter().map(|algorithm| algorithm.name()).collect();
    names.join(", ")
}
