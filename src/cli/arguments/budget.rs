//! The value of `--budget`.

use std::str::FromStr;

use anyhow::{Context, Result, ensure};
use oasp_core::network::Timing;
use oasp_core::plan::Problem;
use oasp_core::site::Site;
use oasp_core::units::Cost;

#[derive(Clone, Copy, Debug)]
pub enum Budget {
    /// In the field's unit.
    Amount(Cost),
    /// Of the cost of a full visit.
    Percent(f64),
    /// The field must be priced in them.
    Minutes(f64),
}

impl FromStr for Budget {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        if let Some(minutes) = minutes(text) {
            return Ok(Self::Minutes(minutes));
        }
        let percent = text.trim().strip_suffix('%');
        let number = percent
            .unwrap_or(text)
            .trim()
            .parse()
            .ok()
            .filter(|number| (0.0..=1e200).contains(number));
        let number: f64 = number.context(
            "give a number of 0 or more without a unit, such as 350.5, a share of a full visit, such as 20%, or a time, such as 45min",
        )?;
        Ok(if percent.is_some() {
            Self::Percent(number.abs())
        } else {
            Self::Amount(Cost(number.abs()))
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

impl Budget {
    /// The field, priced as these budgets are.
    pub fn price(budgets: &[Self], site: Site) -> Result<Site> {
        if !budgets.iter().any(|budget| matches!(budget, Self::Minutes(_))) {
            return Ok(site);
        }
        ensure!(
            budgets.iter().all(|budget| matches!(budget, Self::Minutes(_))),
            "some budgets are times and some are not; give all as times, or none"
        );
        let Timing { speed_m_per_s, work_s, .. } = site.timing;
        log::info!(
            "note: time is priced by the field's `timing`, at {speed_m_per_s} m/s and {work_s} s a stop, and the battery is not counted"
        );
        Ok(site.priced_in_minutes())
    }

    pub fn amount(self, problem: &Problem) -> Cost {
        match self {
            Self::Amount(amount) => amount,
            Self::Minutes(minutes) => Cost(minutes),
            Self::Percent(percent) => (problem.full_cost() * percent / 100.0).tidy(),
        }
    }
}
