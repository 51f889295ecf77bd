//! A coordinate system as a user or a file names it.

use std::fmt;
use std::str::FromStr;

use anyhow::{Context, Result, bail};

use super::definition::Definition;

#[derive(Clone, Debug, PartialEq)]
pub enum CrsName {
    /// Metres in the field's frame.
    Local,
    Epsg(u32),
    Defined(Box<Definition>),
}

impl CrsName {
    pub const WGS_84: Self = Self::Epsg(4326);

    /// From `EPSG:4326`, or from the URNs and URLs of the OGC. Of `EPSG:25832+7837` and other
    /// compounds, the first part is the horizontal one.
    pub fn from_identifier(text: &str) -> Option<Self> {
        let text = text.trim().to_uppercase();
        let text = text.trim_start_matches("URN:OGC:DEF:CRS,");
        let text = text.split(['+', '&']).next()?.split(",CRS:").next()?.trim();
        if text.ends_with("CRS84") || text.ends_with("CRS84H") || text.replace(' ', "") == "WGS84" {
            return Some(Self::WGS_84);
        }
        let code = text.rsplit([':', '/', '#']).next()?;
        (text.contains("EPSG") || code == text)
            .then_some(Self::Epsg(code.trim().trim_end_matches(".0").parse().ok()?))
    }

    /// A code, and the metres in the unit that a file gives beside it. The file's unit counts.
    pub(super) fn with_unit(code: u32, metres: Option<f64>) -> Self {
        match Definition::of_code(code).zip(metres) {
            Some((own, unit)) if own.has_other_unit(unit) => {
                Self::Defined(Definition { unit, ..own }.into())
            }
            _ => Self::Epsg(code),
        }
    }

    /// Whether it is in latitude and longitude.
    pub(super) fn is_geographic(&self) -> bool {
        self.definition().is_ok_and(|it| it.method.is_none())
    }

    pub(super) fn definition(&self) -> Result<Definition> {
        match self {
            Self::Epsg(code) => Definition::of_code(*code).with_context(|| {
                format!(
                    "{self} is not known, or its projection is not supported; check the code, or \
                     reproject the file to EPSG:4326 or UTM"
                )
            }),
            Self::Defined(definition) => Ok((**definition).clone()),
            Self::Local => bail!("local metres are not placed on the Earth"),
        }
    }
}

impl FromStr for CrsName {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.eq_ignore_ascii_case("local") {
            return Ok(Self::Local);
        }
        Self::from_identifier(text)
            .context("give a code such as EPSG:32631, or local for metres in the field's frame")
    }
}

impl fmt::Display for CrsName {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Local => write!(out, "local metres"),
            Self::Epsg(4326) => write!(out, "degrees"),
            Self::Epsg(code) => write!(out, "EPSG:{code}"),
            Self::Defined(_) => write!(out, "the file's own coordinate system"),
        }
    }
}
