//! What the tasks and refills of a cursor are expected to take.

use oasp_core::network::{Prices, Usage};
use oasp_core::site::Site;
use oasp_core::tasks::Task;
use oasp_core::units::Seconds;
use oasp_core::walk::Cursor;

use super::book::TaskBook;
use super::learning::Corrections;

/// It agrees with what a solver reckons on [the corrected site](Corrections::site).
#[derive(Clone, Copy)]
pub(crate) struct Forecast<'a> {
    pub site: &'a Site,
    pub book: &'a TaskBook,
    pub corrections: &'a Corrections,
}

impl Forecast<'_> {
    pub fn of_task(self, task: &Task) -> Usage {
        let Usage { load, standing, .. } = self.book.usage_of(task, self.site);
        let (work, usual) = (self.corrections.work, self.site.timing.work_s);
        Usage {
            load: self.corrections.load_of(load, self.site),
            standing: Seconds(work.of(usual + standing.0) - work.of(usual)),
            ..Usage::work(1)
        }
    }

    pub fn at_stations(self, stations: impl Iterator<Item = usize>) -> Seconds {
        stations
            .map(|it| Seconds(self.corrections.refill.of(self.site.stations()[it].service.0)))
            .sum()
    }

    /// Without the driving.
    pub fn of_service(self, cursor: &Cursor) -> Usage {
        if self.site.load.is_none() && self.book.listed.is_empty() {
            return Usage::work(cursor.len());
        }
        let at_stations =
            Usage { standing: self.at_stations(cursor.stations()), ..Usage::default() };
        cursor.pending().fold(at_stations, |sum, task| sum + self.of_task(task))
    }

    pub fn duration(self, usage: Usage) -> Seconds {
        Seconds(Prices::from(self.corrections.timing(self.site.timing)).of(usage))
    }

    /// Drops each task for which its trip has no room, and says whether there was one.
    pub fn fit_load(self, cursor: &mut Cursor, mut carried: f64) -> bool {
        if self.site.load.is_none() {
            return false;
        }
        let (before, mut trip) = (cursor.len(), 0);
        let capacity = self.corrections.capacity(self.site) * (1.0 + 1e-9);
        cursor.retain_by_refills(|task, refills| {
            if std::mem::replace(&mut trip, refills) != refills {
                carried = 0.0;
            }
            let load = self.of_task(task).load;
            let fits = load == 0.0 || carried + load <= capacity;
            carried += if fits { load } else { 0.0 };
            fits
        });
        cursor.len() < before
    }
}
