//! A set of stops that stays small when it holds whole rows.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// For each row, rising runs `[first, last]` of stop numbers that do not touch.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct StopSet(BTreeMap<usize, Vec<[usize; 2]>>);

impl StopSet {
    pub fn contains(&self, row: usize, stop: usize) -> bool {
        let runs = self.runs(row);
        runs.get(runs.partition_point(|run| run[1] < stop)).is_some_and(|run| run[0] <= stop)
    }

    pub fn runs(&self, row: usize) -> &[[usize; 2]] {
        self.0.get(&row).map_or(&[], Vec::as_slice)
    }

    pub fn insert(&mut self, row: usize, stop: usize) {
        let runs = self.0.entry(row).or_default();
        let touching = runs.partition_point(|run| run[1] + 1 < stop)..runs.partition_point(|run| run[0] <= stop + 1);
        let merged = runs[touching.clone()].iter().fold([stop, stop], |[a, b], run| [a.min(run[0]), b.max(run[1])]);
        runs.splice(touching, [merged]);
    }

    pub fn len(&self) -> usize {
        self.0.values().flatten().map(|run| run[1] - run[0] + 1).sum()
    }

    /// Whether a set that was read from outside is well formed and names only stops of `field`.
    pub fn belongs_to(&self, field: &super::Field) -> bool {
        self.0.iter().all(|(&row, runs)| {
            let stops = field.rows.get(row).map_or(0, super::FieldRow::stop_count);
            runs.iter().all(|&[first, last]| 1 <= first && first <= last && last <= stops)
                && runs.is_sorted_by(|a, b| a[1] < b[0])
                && row < field.rows.len()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbouring_stops_merge_into_one_run() {
        let mut set = StopSet::default();
        for stop in [5, 1, 3, 3, 4, 9] {
            set.insert(2, stop);
        }
        assert_eq!(set.runs(2), [[1, 1], [3, 5], [9, 9]]);
        assert_eq!((0..11).filter(|&stop| set.contains(2, stop)).collect::<Vec<_>>(), [1, 3, 4, 5, 9]);
        assert_eq!((set.len(), set.contains(1, 1)), (5, false));
    }
}
