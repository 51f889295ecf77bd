//! What a vehicle may spend, as users write it.

use std::str::FromStr;

use crate::units::Cost;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Budget {
    /// In the site's unit.
    Amount(Cost),
    /// Of the cost of a full visit.
    Percent(f64),
    /// The site is then priced by its timing, and the battery is not counted.
    Minutes(f64),
}

impl Budget {
    pub(super) fn number(self) -> f64 {
        let (Self::Amount(Cost(number)) | Self::Percent(number) | Self::Minutes(number)) = self;
        number
    }

    pub fn is_time(self) -> bool {
        matches!(self, Self::Minutes(_))
    }
}

impl FromStr for Budget {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if let Some(minutes) = minutes(text) {
            return Ok(Self::Minutes(minutes));
        }
        let percent = text.trim().strip_suffix('%');
        let number = percent.unwrap_or(text).trim().parse().ok();
        let number: f64 = number.filter(|number| (0.0..=1e200).contains(number)).ok_or(
            "give a number of 0 or more without a unit, such as 350.5, a share of a full visit, \
             such as 20%, or a time, such as 45min",
        )?;
        Ok(match percent {
            Some(_) => Self::Percent(number.abs()),
            None => Self::Amount(Cost(number.abs())),
        })
    }
}

/// `45m` might be metres, so it is no time here.
fn minutes(text: &str) -> Option<f64> {
    let text = text.trim().to_lowercase();
    let is_metres =
        text.strip_suffix('m').is_some_and(|number| number.trim().parse::<f64>().is_ok());
    let time = humantime::parse_duration(&text)
        .ok()
        .filter(|_| !is_metres && text.ends_with(char::is_alphabetic))?;
    Some(time.as_secs_f64() / 60.0)
}
