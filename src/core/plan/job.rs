//! What there is to plan, and how to search.

use anyhow::Result;
use oasp_solver::{Algorithm, AlgorithmChoice};

use crate::network::{Network, RowId, Situation, StopId};
use crate::site::Site;
use crate::tasks::Tasks;
use crate::units::Seconds;
use crate::walk::Task;

#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub site: &'a Site,
    pub tasks: &'a Tasks,
    pub situation: &'a Situation,
}

#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub algorithm: Algorithm,
    pub time_limit: Option<Seconds>,
    /// The time since any fixed moment.
    pub clock: &'a dyn Fn() -> Seconds,
}

impl<'a> Job<'a> {
    pub fn network(&self) -> &'a Network {
        &self.site.network
    }

    /// The algorithm that a choice means on this field.
    pub fn algorithm(&self, choice: AlgorithmChoice) -> Algorithm {
        choice.resolve(self.network().comb().is_some())
    }

    /// The last stop of a row that may be driven to.
    pub(super) fn open_to(&self, row: RowId) -> usize {
        self.situation.closures.open_to(self.network(), row)
    }

    /// For each stop of a row, its reward in units if there is work to do there: it is rewarded or
    /// must be visited, and has not been served.
    pub(super) fn work(&self, row: RowId) -> Vec<Option<u64>> {
        let units = self.tasks.units(row);
        let rewarded = units.iter().map(|&units| (units > 0).then_some(units));
        let mut work: Vec<_> = rewarded.collect();
        for &stop in &self.site.rows()[row].must_visit {
            work[stop - 1].get_or_insert(0);
        }
        for &[first, last] in self.situation.served.runs(row) {
            work[first - 1..last].fill(None);
        }
        work
    }

    /// The same for one stop, which must also be open.
    pub(super) fn work_at(&self, stop: StopId) -> Option<u64> {
        let units = self.tasks.units_at(stop);
        let must_visit = &self.site.rows()[stop.row].must_visit;
        let is_wanted = units > 0 || must_visit.binary_search(&stop.number).is_ok();
        (is_wanted && self.is_due(stop)).then_some(units)
    }

    /// The open stops of a row that have work, each with its reward in units.
    pub(super) fn open_work(&self, row: RowId) -> impl Iterator<Item = (StopId, u64)> + use<'a> {
        let (job, stops) = (*self, 1..=self.site.rows()[row].stop_count);
        stops.filter_map(move |number| Some((row.stop(number), job.work_at(row.stop(number))?)))
    }

    /// The must-visit stops of a row that are open and not yet served, rising.
    pub fn must_visits(&self, row: RowId) -> impl Iterator<Item = usize> {
        let stops = self.site.rows()[row].must_visit.iter().copied();
        stops.filter(move |&number| self.is_due(row.stop(number)))
    }

    /// The must-visit stops of the field that are not yet served, open or not.
    pub(super) fn unserved_must_visits(&self) -> impl Iterator<Item = StopId> {
        let rows = self.site.rows().iter_enumerated();
        let stops = rows.flat_map(|(id, row)| row.must_visit.iter().map(move |&it| id.stop(it)));
        stops.filter(|&stop| !self.situation.served.contains(stop))
    }

    pub(super) fn is_due(&self, stop: StopId) -> bool {
        self.situation.closures.is_stop_open(self.network(), stop)
            && !self.situation.served.contains(stop)
    }

    pub(super) fn visit(&self, stop: StopId, units: u64) -> Task {
        Task { stop, reward: self.tasks.value(units) }
    }

    /// Of all stops that are not yet served, open or not.
    pub fn total_reward(&self) -> f64 {
        let of_row = |row: RowId| {
            let units = self.tasks.units(row);
            let served = self.situation.served.runs(row).iter();
            let served = served.flat_map(|&[first, last]| &units[first - 1..last]);
            units.iter().sum::<u64>() - served.sum::<u64>()
        };
        self.tasks.value(self.site.rows().keys().map(of_row).sum())
    }

    /// What some stops earn, in units.
    pub fn units_of(&self, visits: &[Task]) -> u64 {
        visits.iter().map(|visit| self.tasks.units_at(visit.stop)).sum()
    }

    /// A reward or a bound in units.
    pub fn units_in(&self, reward: f64) -> u64 {
        (reward / self.tasks.value(1)).round() as u64
    }

    /// Rewards for the same field, to steer a search by.
    pub(super) fn other_rewards(&self, reward: impl Fn(StopId) -> f64) -> Result<Tasks> {
        let rows =
            self.site.rows().iter_enumerated().map(|(id, row)| {
                (1..=row.stop_count).map(|number| reward(id.stop(number))).collect()
            });
        Tasks::new(rows.collect())
    }
}
