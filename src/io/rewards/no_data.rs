//! Numbers that mean "not measured": those that the user names, and those that only look like it.

use anyhow::{Result, ensure};

use super::options::Options;
use crate::files::Input;

/// The ends of the range of a float are markers too.
const HUGE: f64 = 1e20;
/// What loggers write, with either sign, beside nines and the ends of the range of an integer.
const OF_LOGGERS: [f32; 6] = [99.9, 99.99, 999.9, 999.25, 9999.9, 6999.0];
/// 0, -1 and 99 are everyday numbers, so it takes this many others to show that they stand apart.
const LEAST_OTHERS: usize = 10;
const MAX_SUSPECTS: usize = 32;

pub struct NoData<'a> {
    options: &'a Options,
    /// Whether a negative value counts: as a measurement, or in a mean.
    negatives_count: bool,
    /// The usual markers that were met, and how often.
    suspects: Vec<(f64, usize)>,
    /// The least and the greatest of all other values, and how many there are.
    others: (f64, f64, usize),
}

impl<'a> NoData<'a> {
    /// `are_averaged` is for values that are averaged before they become rewards.
    pub fn new(options: &'a Options, are_averaged: bool) -> Self {
        let negatives_count = are_averaged || options.target.is_some();
        let others = (f64::INFINITY, f64::NEG_INFINITY, 0);
        Self { options, negatives_count, suspects: Vec::new(), others }
    }

    /// The value, unless the user has named it.
    pub fn screen(&mut self, value: Option<f64>) -> Option<f64> {
        let value = value.filter(|value| !self.options.no_data.contains(value))?;
        if value.is_finite() && !self.is_suspect(value) {
            self.others = (self.others.0.min(value), self.others.1.max(value), self.others.2 + 1);
        } else if let Some(index) =
            self.suspects.iter().position(|it| it.0.total_cmp(&value).is_eq())
        {
            self.suspects[index].1 += 1;
        } else if value.is_finite() && self.suspects.len() < MAX_SUSPECTS {
            self.suspects.push((value, 1));
        }
        Some(value)
    }

    /// Whether it is a usual marker, and would change the plan.
    #[expect(clippy::float_cmp, reason = "markers are exact")]
    fn is_suspect(&self, value: f64) -> bool {
        let size = value.abs();
        if size < 99.0 {
            return self.options.target.is_some() && (value == 0.0 || value == -1.0);
        }
        let next = (size as u64).saturating_add(1);
        let is_nines = 10_u64.checked_pow(next.ilog10()) == Some(next);
        let is_limit =
            [7, 8, 15, 16, 31, 32].iter().any(|bits| next == 1 << bits || size as u64 == 1 << bits);
        (value > 0.0 || self.negatives_count)
            && (size >= HUGE
                || (size.fract() == 0.0 && (is_nines || is_limit))
                || OF_LOGGERS.contains(&(size as f32)))
    }

    /// Refuses a usual marker that lies far from all other values. It would earn the most of all.
    pub fn judge(&self, input: &Input) -> Result<()> {
        let (low, high, others) = self.others;
        if others == 0 || self.options.no_data.iter().any(|marker| marker.is_nan()) {
            return Ok(());
        }
        for &(value, count) in &self.suspects {
            let (size, largest) = (value.abs(), low.abs().max(high.abs()));
            let is_far = match size {
                ..99.0 => others >= LEAST_OTHERS && count > 1 && low - value > high - low,
                _ if value < 0.0 => size >= 2.0 * largest || low >= 0.0,
                ..255.0 => others >= LEAST_OTHERS && count > 1 && size >= 10.0 * largest,
                _ => size >= largest * if others >= LEAST_OTHERS { 2.0 } else { 10.0 },
            };
            let marker = if size < HUGE { short(value) } else { format!("{value:e}") };
            ensure!(
                !is_far,
                "{input}: it has the value {marker} ({count} in all), while the others lie from {} to {}; give --no-data {marker} if it \
                 means \"not measured\", or --no-data nan if it is a value like the others",
                low as f32,
                high as f32
            );
        }
        Ok(())
    }
}

/// As it was typed, also where a raster holds it in single precision.
fn short(value: f64) -> String {
    if value.fract() == 0.0 { value.to_string() } else { (value as f32).to_string() }
}
