//! The tasks of a site, as an array for each row, so that millions of them fit.
//!
//! Whole rewards stay exact up to a total of 2^53; others keep at least six digits of the largest.

use std::borrow::Cow;
use std::ops::Range;

use super::task::{Task, TaskEntry};
use crate::network::{Network, RowId, StopId};

/// A value for each stop of each row.
pub type Values = Vec<Vec<f64>>;

/// Sums up to this are exact as `f64`, which is how they are reported.
const MAX_EXACT: f64 = (1_u64 << 53) as f64;

/// The reward of each stop of each row, in units of a power of ten. A stop has a task if it
/// has a reward, or if the site says that it must be visited. Where the tasks are listed one by
/// one, a stop has the sum of theirs.
#[derive(Clone, Debug, PartialEq)]
pub struct Tasks {
    rows: Vec<Units>,
    units_per_one: f64,
    /// In the order of their stops.
    entries: Vec<TaskEntry>,
    kept_columns: Vec<String>,
}

/// The rewards of one row, in the smallest integers that hold them.
#[derive(Clone, Debug, PartialEq)]
enum Units {
    Small(Vec<u8>),
    Medium(Vec<u32>),
    Large(Vec<u64>),
}

impl Units {
    fn new(units: Vec<u64>) -> Self {
        match units.iter().copied().max().unwrap_or(0) {
            ..=0xff => Self::Small(units.iter().map(|&it| it as u8).collect()),
            0x100..=0xffff_ffff => Self::Medium(units.iter().map(|&it| it as u32).collect()),
            _ => Self::Large(units),
        }
    }

    fn len(&self) -> usize {
        match self {
            Self::Small(units) => units.len(),
            Self::Medium(units) => units.len(),
            Self::Large(units) => units.len(),
        }
    }
}

/// Both numbers count from 1.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("row {row}, stop {stop} has the reward {value:e}; rewards lie from 0 to 1e200")]
pub struct BadReward {
    row: usize,
    stop: usize,
    value: f64,
}

impl Tasks {
    /// Takes one value for each stop. Integers stay exact; other values keep nine digits of the
    /// largest, and no positive one becomes 0.
    pub fn new(values: Vec<Vec<f64>>) -> Result<Self, BadReward> {
        let rows = values.iter().enumerate();
        let units_per_one = units_per_one(rows.flat_map(|(row, stops)| {
            stops.iter().zip(1..).map(move |(&value, number)| (RowId(row).stop(number), value))
        }))?;
        let row = |stops: Vec<f64>| {
            Units::new(stops.into_iter().map(|value| in_units(value, units_per_one)).collect())
        };
        let rows = values.into_iter().map(row).collect();
        Ok(Self { rows, units_per_one, entries: Vec::new(), kept_columns: Vec::new() })
    }

    /// Takes the tasks one by one, for rows with so many stops. Each must name one of those stops.
    pub fn listed(
        stop_counts: impl IntoIterator<Item = usize>,
        entries: Vec<TaskEntry>,
        kept_columns: Vec<String>,
    ) -> Result<Self, BadReward> {
        let none = Self::whole(stop_counts.into_iter().map(|count| vec![0; count]).collect());
        Ok(Self { kept_columns, ..none.with_entries(entries)? })
    }

    /// With these tasks in place of the rewards of their stops. Those of one stop keep their order.
    pub fn with_entries(&self, mut entries: Vec<TaskEntry>) -> Result<Self, BadReward> {
        let rows = self.all_units().enumerate().flat_map(|(row, units)| {
            let rewarded = units.into_owned().into_iter().zip(1..).filter(|it| it.0 > 0);
            rewarded.map(move |(units, number)| (RowId(row).stop(number), self.value(units)))
        });
        let listed = entries.iter().map(|entry| (entry.stop, entry.reward));
        let units_per_one = units_per_one(rows.chain(listed))?;
        entries.sort_by_key(|entry| entry.stop);
        let mut stops = entries.chunk_by(|a, b| a.stop == b.stop).peekable();
        let row = |(row, units): (usize, Cow<[u64]>)| {
            let mut units: Vec<_> =
                units.iter().map(|&it| in_units(self.value(it), units_per_one)).collect();
            while let Some(tasks) = stops.next_if(|it| it[0].stop.row.0 == row) {
                units[tasks[0].stop.number - 1] =
                    tasks.iter().map(|it| in_units(it.reward, units_per_one)).sum();
            }
            Units::new(units)
        };
        let rows = self.all_units().enumerate().map(row).collect();
        Ok(Self { rows, units_per_one, entries, kept_columns: Vec::new() })
    }

    /// Takes small whole numbers, such as a grid's.
    pub fn whole(rows: Vec<Vec<u8>>) -> Self {
        let rows = rows.into_iter().map(Units::Small).collect();
        Self { rows, units_per_one: 1.0, entries: Vec::new(), kept_columns: Vec::new() }
    }

    pub fn none(network: &Network) -> Self {
        Self::whole(network.rows().iter().map(|row| vec![0; row.stop_count]).collect())
    }

    /// With one task for each stop, which has the rewards of all.
    pub fn by_stop(&self) -> Self {
        let rows = self.rows.clone();
        Self {
            rows,
            units_per_one: self.units_per_one,
            entries: Vec::new(),
            kept_columns: Vec::new(),
        }
    }

    /// There are none unless the tasks are [`listed`](Self::listed).
    pub fn entries(&self) -> &[TaskEntry] {
        &self.entries
    }

    /// The indices of a stop's entries.
    pub fn entries_at(&self, stop: StopId) -> Range<usize> {
        let first = self.entries.partition_point(|entry| entry.stop < stop);
        first..first + self.entries[first..].partition_point(|entry| entry.stop == stop)
    }

    pub fn entry(&self, task: &Task) -> Option<&TaskEntry> {
        task.entry.map(|index| &self.entries[index as usize])
    }

    /// The names of the user's own columns, which come out again beside each task.
    pub fn kept_columns(&self) -> &[String] {
        &self.kept_columns
    }

    pub fn units_of(&self, task: &Task) -> u64 {
        let listed = |entry: &TaskEntry| in_units(entry.reward, self.units_per_one);
        self.entry(task).map_or_else(|| self.units_at(task.stop), listed)
    }

    /// A row's rewards in units; stop 1 comes first.
    pub fn units(&self, row: RowId) -> Cow<'_, [u64]> {
        match &self.rows[row.0] {
            Units::Small(units) => units.iter().copied().map(u64::from).collect(),
            Units::Medium(units) => units.iter().copied().map(u64::from).collect(),
            Units::Large(units) => Cow::Borrowed(units),
        }
    }

    pub fn units_at(&self, StopId { row, number }: StopId) -> u64 {
        match &self.rows[row.0] {
            Units::Small(units) => units[number - 1].into(),
            Units::Medium(units) => units[number - 1].into(),
            Units::Large(units) => units[number - 1],
        }
    }

    fn all_units(&self) -> impl Iterator<Item = Cow<'_, [u64]>> {
        (0..self.rows.len()).map(|row| self.units(RowId(row)))
    }

    /// Whether there is a reward for each stop of a network.
    pub fn belong_to(&self, network: &Network) -> bool {
        network.rows().iter().map(|row| row.stop_count).eq(self.rows.iter().map(Units::len))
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

/// The power of ten that keeps the most digits of these rewards.
fn units_per_one(rewards: impl Iterator<Item = (StopId, f64)>) -> Result<f64, BadReward> {
    let (mut largest, mut total, mut integers, mut bad) = (0.0_f64, 0.0, true, None);
    rewards.for_each(|(stop, value)| {
        if !(0.0..=1e200).contains(&value) {
            bad.get_or_insert(BadReward { row: stop.row.0 + 1, stop: stop.number, value });
        }
        largest = largest.max(value);
        total += value;
        integers &= (value as u64 as f64).to_bits() == value.abs().to_bits();
    });
    bad.map_or(Ok(()), Err)?;
    let mut exponent =
        if integers { 0 } else { (8 - largest.log10().floor() as i32).clamp(3, 300) };
    while total * 10_f64.powi(exponent) > MAX_EXACT {
        exponent -= 1;
    }
    Ok(10_f64.powi(exponent))
}

fn in_units(value: f64, units_per_one: f64) -> u64 {
    let exact = value * units_per_one;
    // Adding a half would round an odd number above 2^52 up.
    let whole = exact as u64;
    (whole + u64::from(exact - whole as f64 >= 0.5)).max(u64::from(value > 0.0))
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
        for edge in [255_u64, 256, 0xffff_ffff, 1 << 32] {
            assert_eq!(units(&[1.0, edge as f64]), [1, edge]);
        }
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
