//! A set of stops that stays small when it holds whole rows.

use std::collections::BTreeMap;

use super::ids::{RowId, StopId};
use super::network::Network;

/// Stop numbers `[first, last]`.
pub type Run = [usize; 2];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct StopSet {
    /// For each row, rising runs that do not overlap.
    rows: BTreeMap<RowId, Vec<Run>>,
    len: usize,
}

impl StopSet {
    /// Takes runs from outside, which [`belongs_to`](Self::belongs_to) has yet to approve.
    pub fn from_runs(rows: BTreeMap<RowId, Vec<Run>>) -> Self {
        let lengths = rows
            .values()
            .flatten()
            .map(|&[first, last]| last.saturating_add(1).saturating_sub(first));
        Self { len: lengths.fold(0, usize::saturating_add), rows }
    }

    pub fn by_row(&self) -> &BTreeMap<RowId, Vec<Run>> {
        &self.rows
    }

    pub fn runs(&self, row: RowId) -> &[Run] {
        self.rows.get(&row).map_or(&[], Vec::as_slice)
    }

    pub fn iter(&self) -> impl Iterator<Item = StopId> {
        self.rows.iter().flat_map(|(&row, runs)| {
            runs.iter().flat_map(|&[first, last]| first..=last).map(move |number| row.stop(number))
        })
    }

    pub fn contains(&self, StopId { row, number }: StopId) -> bool {
        let runs = self.runs(row);
        runs.get(runs.partition_point(|run| run[1] < number)).is_some_and(|run| run[0] <= number)
    }

    /// Says whether the stop is new.
    pub fn insert(&mut self, StopId { row, number }: StopId) -> bool {
        let runs = self.rows.entry(row).or_default();
        let first = runs.partition_point(|run| run[1] + 1 < number);
        let end = runs.partition_point(|run| run[0] <= number + 1);
        match &mut runs[first..end] {
            touching if touching.iter().any(|run| (run[0]..=run[1]).contains(&number)) => {
                return false;
            }
            [] => runs.insert(first, [number, number]),
            [run] => *run = [run[0].min(number), run[1].max(number)],
            [before, .., after] => {
                before[1] = after[1];
                runs.remove(end - 1);
            }
        }
        self.len += 1;
        true
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Whether a set that was read from outside is well formed and names only stops of `network`.
    pub fn belongs_to(&self, network: &Network) -> bool {
        self.rows.iter().all(|(&row, runs)| {
            let Some(row) = network.rows().get(row) else { return false };
            let is_in_row =
                |&[first, last]: &Run| 1 <= first && first <= last && last <= row.stop_count;
            runs.iter().all(is_in_row) && runs.is_sorted_by(|a, b| a[1] < b[0])
        })
    }
}

impl FromIterator<StopId> for StopSet {
    fn from_iter<I: IntoIterator<Item = StopId>>(stops: I) -> Self {
        let mut set = Self::default();
        for stop in stops {
            set.insert(stop);
        }
        set
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbouring_stops_merge_into_one_run() {
        let (mut set, row) = (StopSet::default(), RowId(2));
        let news = [5, 1, 3, 3, 4, 9].map(|number| set.insert(row.stop(number)));
        assert_eq!(news, [true, true, true, false, true, true]);
        assert_eq!(set.runs(row), [[1, 1], [3, 5], [9, 9]]);
        let members: Vec<_> = (0..11).filter(|&number| set.contains(row.stop(number))).collect();
        assert_eq!(members, [1, 3, 4, 5, 9]);
        assert_eq!((set.len(), set.contains(RowId(1).stop(1))), (5, false));
    }
}
