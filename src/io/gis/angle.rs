//! Latitudes and longitudes as receivers and maps write them: `44.88N`, `0°29'19.7"W`.

use anyhow::{Context, Result};
use oasp_core::quote::quoted;

/// `sides` has the letter of the positive hemisphere, and then that of the negative one.
pub fn degrees(cell: &str, sides: [char; 2]) -> Result<f64> {
    parse(&cell.to_uppercase(), sides).with_context(|| {
        let [plus, minus] = sides;
        format!(
            "{} is not an angle; write degrees as -33.65, 33.65{minus} or 44°53'21.4\"{plus}",
            quoted(cell)
        )
    })
}

fn parse(text: &str, [plus, minus]: [char; 2]) -> Option<f64> {
    let without = |side: char| text.strip_suffix(side).or_else(|| text.strip_prefix(side));
    let (text, sign) = match (without(plus), without(minus)) {
        (Some(rest), None) => (rest, 1.0),
        (None, Some(rest)) => (rest, -1.0),
        _ => text.strip_prefix(['-', '−']).map_or((text, 1.0), |rest| (rest, -1.0)),
    };
    let parts = text
        .split([' ', '°', 'º', ':', '\'', '"', '′', '″', '’', '”'])
        .filter(|part| !part.is_empty());
    let parts: Vec<f64> =
        parts.map(|part| part.replace(',', ".").parse().ok()).collect::<Option<_>>()?;
    let (_, whole) = parts.split_last().filter(|_| parts.len() <= 3)?;
    let is_sexagesimal = parts[0] >= 0.0
        && parts[1..].iter().all(|part| (0.0..60.0).contains(part))
        && whole.iter().all(|part| part.fract() == 0.0);
    is_sexagesimal
        .then(|| sign * parts.iter().rev().fold(0.0, |smaller, part| part + smaller / 60.0))
}

#[cfg(test)]
mod tests {
    use super::degrees;

    #[test]
    fn hemispheres_minutes_and_seconds_count() {
        let cases =
            [("44.5N", 44.5), ("s 44,5°", -44.5), ("44°30'36\"S", -44.51), ("-0 15.6", -0.26)];
        for (cell, expected) in cases {
            assert!((degrees(cell, ['N', 'S']).unwrap() - expected).abs() < 1e-12, "{cell}");
        }
        for cell in ["44.5E", "-44.5S", "44 61", "44.5 30", "N", "1 2 3 4"] {
            assert!(degrees(cell, ['N', 'S']).is_err(), "{cell}");
        }
    }
}
