//! Runs many days on every core, and sums them up.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;

use super::day::{self, Comparison, Outcome, Work};
use super::judge::Fault;
use super::post_mortem::Doom;
use super::scenario::Scenario;
use super::troubles::Trouble;

/// How many seeds of each fault are printed.
const SEEDS_SHOWN: usize = 20;

/// By rising seed.
pub struct Tally(Vec<Entry>);

struct Entry {
    seed: u64,
    gauge: &'static str,
    grids: &'static str,
    is_car: bool,
    outcome: Outcome,
}

impl Tally {
    pub fn of(seeds: Range<u64>, scenario: fn(u64) -> Scenario) -> Self {
        let (seeds, entries) = (Mutex::new(seeds), Mutex::new(Vec::new()));
        let next_seed = || seeds.lock().unwrap().next();
        std::thread::scope(|scope| {
            for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
                scope.spawn(|| {
                    while let Some(seed) = next_seed() {
                        let entry = Entry::of(&scenario(seed));
                        entries.lock().unwrap().push(entry);
                    }
                });
            }
        });
        let mut entries = entries.into_inner().unwrap();
        entries.sort_by_key(|entry| entry.seed);
        Self(entries)
    }

    /// The seeds of the missions in which each thing went wrong.
    pub fn faults(&self) -> BTreeMap<Fault, Vec<u64>> {
        let mut faults = BTreeMap::<_, Vec<_>>::new();
        for entry in &self.0 {
            for &fault in &entry.outcome.faults {
                faults.entry(fault).or_default().push(entry.seed);
            }
        }
        faults
    }

    /// The seeds of the robots that could not have been saved.
    pub fn dooms(&self) -> BTreeMap<Doom, Vec<u64>> {
        let mut dooms = BTreeMap::<_, Vec<_>>::new();
        for (doom, seed) in self.0.iter().filter_map(|it| Some((it.outcome.doom?, it.seed))) {
            dooms.entry(doom).or_default().push(seed);
        }
        dooms
    }

    pub fn sum(&self, count: impl Fn(&Outcome) -> usize) -> usize {
        self.0.iter().map(|entry| count(&entry.outcome)).sum()
    }

    pub fn count_of(&self, trouble: Trouble) -> usize {
        self.sum(|day| day.troubles.iter().filter(|&&other| other == trouble).count())
    }

    /// Of what was earned over what hindsight earns.
    pub fn median_ratio(&self) -> f64 {
        quantile(self.comparisons(|_| true).map(ratio), 0.5)
    }

    fn comparisons(&self, keep: impl Fn(&Entry) -> bool) -> impl Iterator<Item = Comparison> {
        self.0.iter().filter(move |entry| keep(entry)).filter_map(|entry| entry.outcome.comparison)
    }

    fn names(&self, name: fn(&Entry) -> &'static str) -> Vec<&'static str> {
        let mut names: Vec<_> = self.0.iter().map(name).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    fn write_work(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let sum = |count: fn(&Work) -> usize| self.sum(|day| count(&day.work));
        writeln!(
            f,
            "{} refills, {} closures, {} of {} orders served, {} of {} shifts kept; most load {:.1}%",
            sum(|it| it.refills),
            sum(|it| it.closures),
            sum(|it| it.orders_served),
            sum(|it| it.orders),
            sum(|it| usize::from(it.was_late == Some(false))),
            sum(|it| usize::from(it.was_late.is_some())),
            self.0.iter().map(|it| it.outcome.work.most_load).fold(0.0, f64::max),
        )
    }

    fn write_rewards(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut line = |name: &str, keep: &dyn Fn(&Entry) -> bool, ratio: fn(Comparison) -> f64| {
            let ratios: Vec<_> = self.comparisons(keep).map(ratio).collect();
            let [median, tenth] = [0.5, 0.1].map(|share| quantile(ratios.iter().copied(), share));
            let lost = self.0.iter().filter(|it| keep(it) && it.outcome.doom.is_some()).count();
            writeln!(
                f,
                "{name}: median {median:.3}, 10th percentile {tenth:.3} of {}; {lost} beyond saving",
                ratios.len()
            )
        };
        line("reward over hindsight's, with a steady grid", &|_| true, ratio)?;
        line("  over that of an undisturbed day", &|_| true, |it| it.earned / it.undisturbed)?;
        line("  cars", &|entry| entry.is_car, ratio)?;
        for gauge in self.names(|entry| entry.gauge) {
            line(&format!("  gauge {gauge}"), &|entry| entry.gauge == gauge, ratio)?;
        }
        for grids in self.names(|entry| entry.grids) {
            let days = self.0.iter().filter(|entry| entry.grids == grids);
            let median = quantile(days.map(|entry| entry.outcome.stops_served as f64), 0.5);
            writeln!(f, "median stops served, {grids} grids: {median}")?;
        }
        Ok(())
    }
}

impl Entry {
    fn of(scenario: &Scenario) -> Self {
        let outcome = catch_unwind(AssertUnwindSafe(|| day::run(scenario, false)));
        let panicked =
            |_| Outcome { faults: [Fault::Panic].into(), least_charge: 1.0, ..Outcome::default() };
        Self {
            seed: scenario.seed,
            gauge: scenario.conditions.supply.name(),
            is_car: scenario.conditions.base.turning_radius_m > 0.0,
            grids: scenario.conditions.grids.name(),
            outcome: outcome.unwrap_or_else(panicked),
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(
            f,
            "{} missions: {} hours, {} trips, {} stops served ({} by a wrong pose), {} plans",
            self.0.len(),
            self.sum(|day| day.seconds as usize) / 3600,
            self.sum(|day| day.trips),
            self.sum(|day| day.stops_served),
            self.sum(|day| day.stops_misplaced),
            self.sum(|day| day.solves),
        )?;
        let has_jobs = self.sum(|day| day.work.orders) > 0;
        if has_jobs {
            self.write_work(f)?;
        }
        writeln!(f, "troubles: {:?}", Trouble::ALL.map(|it| (it, self.count_of(it))))?;
        for (fault, seeds) in self.faults() {
            let shown = &seeds[..seeds.len().min(SEEDS_SHOWN)];
            writeln!(f, "{fault:?} in {}, seeds {shown:?}", seeds.len())?;
        }
        for (doom, seeds) in self.dooms() {
            let shown = &seeds[..seeds.len().min(SEEDS_SHOWN)];
            writeln!(f, "beyond saving: {doom:?} in {}, seeds {shown:?}", seeds.len())?;
        }
        let median = quantile(self.0.iter().map(|it| it.outcome.least_charge), 0.5);
        writeln!(f, "least charge left: median {:.1}%", 100.0 * median)?;
        if has_jobs { Ok(()) } else { self.write_rewards(f) }
    }
}

fn ratio(comparison: Comparison) -> f64 {
    comparison.earned / comparison.hindsight
}

/// NaN of no values.
fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get((values.len() as f64 * share) as usize).copied().unwrap_or(f64::NAN)
}
