//! What the node stores, as plain structs that are converted at the edge.
//!
//! Users keep these in files and bags, so a struct here never changes once it is released.
//! Every released version is read, and only the newest is written.

pub mod energy;
pub(crate) mod journal;
pub mod mission_events;
pub mod mission_state;
mod mission_state_v2;
pub mod situation;
pub mod stretch;
#[cfg(test)]
mod tests;
mod work;

use serde::Deserialize;

/// Why what was stored cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum FormatError {
    #[error("it is damaged: {0}")]
    Damaged(serde_json::Error),
    #[error("it is damaged: it names no version")]
    NoVersion,
    #[error("it has version {0}, and this release reads versions 1 to 3")]
    Version(u64),
    #[error(transparent)]
    Parameter(#[from] crate::parameters::validation::BadParameter),
    #[error("it belongs to another field")]
    OtherSite,
    #[error("it names places or stops that the field does not have")]
    OtherPlaces,
}

impl From<serde_json::Error> for FormatError {
    fn from(cause: serde_json::Error) -> Self {
        Self::Damaged(cause)
    }
}

fn version_of(json: &[u8]) -> Result<Option<u64>, FormatError> {
    #[derive(Deserialize)]
    struct Versioned {
        version: Option<u64>,
    }
    Ok(serde_json::from_slice::<Versioned>(json)?.version)
}
