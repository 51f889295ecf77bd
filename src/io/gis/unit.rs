//! The unit of length in a column's heading: `Easting (ftUS)`, `northing_ft`, `X [m]`.

use anyhow::{Result, bail};
use oasp_core::quote::quoted;

use super::definition::{FOOT_M, US_SURVEY_FOOT_M};
use crate::files::columns::{has_word, words};

#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    Metres(f64),
    /// Without saying which.
    Feet,
}

impl Unit {
    pub fn of_heading(name: &str) -> Result<Option<Self>> {
        let words: Vec<_> = words(name).collect();

        let metres = |size| Some(Self::Metres(size));
        for word in words.iter().rev() {
            let unit = match word.replace("meter", "metre").as_str() {
                "m" | "metre" | "metres" => metres(1.0),
                "cm" | "centimetre" | "centimetres" => metres(0.01),
                "mm" | "millimetre" | "millimetres" => metres(0.001),
                "km" | "kilometre" | "kilometres" => metres(1000.0),
                "yd" | "yard" | "yards" => metres(3.0 * FOOT_M),
                "inch" | "inches" => metres(FOOT_M / 12.0),
                "in" if words.last() == Some(word) => metres(FOOT_M / 12.0),
                "ftus" | "usft" | "usfeet" | "sft" | "ussft" | "usf" => metres(US_SURVEY_FOOT_M),
                "ift" | "intft" | "intlft" => metres(FOOT_M),
                "ft" | "foot" | "feet" if has_word(name, "international intl int") => {
                    metres(FOOT_M)
                }
                "ft" | "foot" | "feet" if has_word(name, "us u survey") => metres(US_SURVEY_FOOT_M),
                "ft" | "foot" | "feet" => Some(Self::Feet),
                "px" | "pixel" | "pixels" | "cell" | "cells" if words.last() == Some(word) => {
                    bail!(
                        "the column {} is not in a unit of length; give x and y in metres",
                        quoted(name)
                    )
                }
                _ => continue,
            };
            return Ok(unit);
        }
        Ok(None)
    }

    /// Plain feet are international ones, until a coordinate system says otherwise.
    pub fn metres(self) -> f64 {
        match self {
            Self::Metres(size) => size,
            Self::Feet => FOOT_M,
        }
    }
}
