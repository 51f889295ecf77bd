//! The tasks of a site, as an array for each row, so that millions of them fit.
//!
//! Whole rewards stay exact up to a total of 2^53; others keep at least six digits of the largest.

use std::borrow::Cow;

use crate::network::{Network, RowId, StopId};

/// A value for each stop of each row.
pub type Values = Vec<Vec<f64>>;

/// Sums up to this are exact as `f64`, which is how they are reported.
const MAX_EXACT: f64 = (1_u64 << 53) as f64;

/// The reward of each stop of each row, in units of a power of ten. A stop has a task if it
/// has a reward, or if the site says that it must be visited.
#[derive(Clone, Debug)]
pub struct Tasks {
    rows: Rows,
    units_per_one: f64,
}

#[derive(Clone, Debug)]
enum Rows {
    Wide(Vec<Vec<u64>>),
    /// A grid's, in an eighth of the memory.
    Bytes(Vec<Vec<u8>>),
}

/// Both numbers count from 1.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("row {row}, stop {stop} has the reward {value:e}; rewards lie from 0 to 1e200")]
pub struct BadReward {
    row: usize,
    stop: usize,
    value: f64,
}

impl PartialEq for Tasks {
    fn eq(&self, other: &Self) -> bool {
        self.units_per_one == other.units_per_one && self.all_units().eq(other.all_units())
    }
}

impl Tasks {
    /// Takes one value for each stop. Integers stay exact; other values keep nine digits of the
    /// largest, and no positive one becomes 0.
    pub fn new(values: Vec<Vec<f64>>) -> Result<Self, BadReward> {
        let (mut largest, mut total, mut integers) = (0.0_f64, 0.0, true);
        for (row, stops) in values.iter().enumerate() {
            for (stop, &value) in stops.iter().enumerate() {
                if !(0.0..=1e200).contains(&value) {
                    return Err(BadReward { row: row + 1, stop: stop + 1, value });
                }
                largest = largest.max(value);
                total += value;
                integers &= (value as u64 as f64).to_bits() == value.abs().to_bits();
            }
        }
        let mut exponent =
            if integers { 0 } else { (8 - largest.log10().floor() as i32).clamp(3, 300) };
        while total * 10_f64.powi(exponent) > MAX_EXACT {
            exponent -= 1;
        }
        let units_per_one = 10_f64.powi(exponent);
        let units = |value: f64| {
            ((value * units_per_one + if exponent == 0 && integers { 0.0 } else { 0.5 }) as u64)
                .max(u64::from(value > 0.0))
        };
        let rows = values.into_iter().map(|stops| stops.into_iter().map(units).collect()).collect();
        Ok(Self { rows: Rows::Wide(rows), units_per_one })
    }

    /// Takes small whole numbers, such as a grid's.
    pub fn whole(rows: Vec<Vec<u8>>) -> Self {
        Self { rows: Rows::Bytes(rows), units_per_one: 1.0 }
    }

    /// A row's rewards in units; stop 1 comes first.
    pub fn units(&self, row: RowId) -> Cow<'_, [u64]> {
        match &self.rows {
            Rows::Wide(rows) => Cow::Borrowed(&rows[row.0]),
            Rows::Bytes(rows) => rows[row.0].iter().copied().map(u64::from).collect(),
        }
    }

    pub fn units_at(&self, StopId { row, number }: StopId) -> u64 {
        match &self.rows {
            Rows::Wide(rows) => rows[row.0][number - 1],
            Rows::Bytes(rows) => rows[row.0][number - 1].into(),
        }
    }

    fn all_units(&self) -> impl Iterator<Item = Cow<'_, [u64]>> {
        let count = match &self.rows {
            Rows::Wide(rows) => rows.len(),
            Rows::Bytes(rows) => rows.len(),
        };
        (0..count).map(|row| self.units(RowId(row)))
    }

    /// Whether there is a reward for each stop of a network.
    pub fn belong_to(&self, network: &Network) -> bool {
        let stops = network.rows().iter().map(|row| row.stop_count);
        match &self.rows {
            Rows::Wide(rows) => stops.eq(rows.iter().map(Vec::len)),
            Rows::Bytes(rows) => stops.eq(rows.iter().map(Vec::len)),
        }
    }

    pub fn rewarded_stops(&self) -> usize {
        self.all_units().map(|row| row.iter().filter(|&&units| units > 0).count()).sum()
    }

    /// What a number of units is worth.
    pub fn value(&self, units: u64) -> f64 {
        units as f64 / self.units_per_one
    }

    pub fn reward_at(&self, stop: StopId) -> f64 {
        self.value(self.units_at(stop))
    }

    pub fn largest(&self) -> f64 {
        self.value(self.all_units().filter_map(|row| row.iter().copied().max()).max().unwrap_or(0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_stay_exact_and_small_reals_stay_positive() {
        let units =
            |values: &[f64]| Tasks::new(vec![values.to_vec()]).unwrap().units(RowId(0)).to_vec();
        assert_eq!(units(&[0.0, 7.0, 4_503_599_627_370_497.0]), [0, 7, 4_503_599_627_370_497]);
        assert_eq!(units(&[1.234_567_89, 1e-30, 0.0]), [123_456_789, 1, 0]);
        assert!(units(&[3e100, 1e100])[0].abs_diff(3_000_000_000_000_000) < 9);
    }

    #[test]
    fn negative_and_non_finite_rewards_are_refused() {
        for bad in [-1.0, f64::NAN, f64::INFINITY] {
            assert!(
                Tasks::new(vec![vec![1.0, bad]]).unwrap_err().to_string().contains("row 1, stop 2")
            );
        }
    }
}
