//! What `battery_budget` allows. Methods take `spent`: all that the model says was spent so far.
//!
//! A new value says what is left from now. The same value again is a publisher that repeats itself,
//! and counts anew only between trips. Values that fall as the robot drives show its real drain.

use oasp_core::units::Cost;

use super::bad_reading::BadReading;
use crate::formats::energy::BudgetSnapshot;

/// For a driven robot, a value that is within this share of the last new one is the same.
const SAME_SHARE: f64 = 0.02;
/// A value that falls this many times faster than the model says was lowered by someone.
const MOST_DRAIN: f64 = 4.0;
/// In shares of the budget: how much driving the model counts for, and how much is remembered.
const PRIOR: f64 = 0.03;
const MEMORY: f64 = 0.3;

#[derive(Default)]
pub struct Budget {
    same_share: f64,
    grant: Option<Grant>,
    /// A grant from before a restart counts at once only for a mission that is under way.
    is_in_force: bool,
    is_repeated: bool,
    /// Recent driving by the model, and the fall of the budget meanwhile.
    modelled: Cost,
    measured: Cost,
}

#[derive(Clone, Copy)]
struct Grant {
    value: Cost,
    /// It counts from here.
    spent: Cost,
    /// What the values have fallen from.
    full: Cost,
    /// The lowest value since, and what had been spent when it came.
    lowest: (Cost, Cost),
    /// Whether the odometer has seen all that the robot did since.
    is_watched: bool,
}

impl Grant {
    fn new(value: Cost, spent: Cost) -> Self {
        Self { value, spent, full: value, lowest: (value, spent), is_watched: true }
    }
}

impl Budget {
    pub fn new(is_driven: bool) -> Self {
        Self { same_share: if is_driven { SAME_SHARE } else { 0.0 }, ..Self::default() }
    }

    pub fn take(&mut self, budget: Cost, spent: Cost, is_out: bool) -> Result<(), BadReading> {
        if !budget.0.is_finite() {
            return Err(BadReading::Budget(budget.0));
        }
        let (value, mut new) = (budget.max(Cost::ZERO), Grant::new(budget.max(Cost::ZERO), spent));
        (self.is_in_force, self.is_repeated) = (true, false);
        if let Some(grant) = &mut self.grant {
            let (fall, driven) = (grant.value - value, spent - grant.spent);
            let slack = if is_out { grant.full * self.same_share } else { Cost::ZERO };
            if fall.abs() <= slack {
                self.is_repeated = true;
                if value < grant.lowest.0 {
                    grant.lowest = (value, spent);
                }
                return Ok(());
            }
            if is_out
                && fall > Cost::ZERO
                && (!grant.is_watched || fall <= driven * MOST_DRAIN + slack * 2.0)
            {
                new.full = grant.full;
                // What falls while the robot stands is no price of a metre.
                if grant.is_watched && fall <= driven * MOST_DRAIN {
                    let kept = (-(driven / (grant.full * MEMORY))).exp();
                    self.modelled = self.modelled * kept + driven;
                    self.measured = self.measured * kept + fall;
                }
            }
        }
        self.grant = Some(new);
        Ok(())
    }

    /// Real consumption over modelled; never below 1.
    pub fn drain(&self) -> f64 {
        let prior = self.grant.map_or(Cost::ZERO, |grant| grant.full * PRIOR);
        // 0 over 0 is NaN, which `max` passes over.
        ((self.measured + prior) / (self.modelled + prior)).max(1.0)
    }

    /// In the model's prices, for a robot that takes `drain` times as much.
    pub fn left(&self, spent: Cost, drain: f64) -> Option<Cost> {
        let grant = self.grant.filter(|_| self.is_in_force)?;
        let left = |(value, since): (Cost, Cost)| value / drain - (spent - since);
        Some(left((grant.value, grant.spent)).min(left(grant.lowest)))
    }

    /// What the values have fallen from.
    pub fn full(&self) -> Cost {
        self.grant.map_or(Cost::ZERO, |grant| grant.full)
    }

    /// For a robot between two trips.
    pub fn renew_if_repeated(&mut self, spent: Cost) {
        if std::mem::take(&mut self.is_repeated) {
            self.count_from(spent);
        }
    }

    /// Forgets what was spent. The last value stands.
    pub fn count_from(&mut self, spent: Cost) {
        self.grant = self.grant.map(|grant| Grant::new(grant.value, spent));
    }

    pub fn forget_drain(&mut self) {
        (self.modelled, self.measured) = (Cost::ZERO, Cost::ZERO);
    }

    pub fn doubt_odometer(&mut self) {
        self.grant.iter_mut().for_each(|grant| grant.is_watched = false);
    }

    /// Takes all but `kept` as spent, unless less is left. Says whether there is a budget.
    pub fn write_off(&mut self, kept: Cost, spent: Cost, drain: f64) -> bool {
        if let Some(grant) = &mut self.grant {
            grant.spent = grant.spent.min(spent + kept - grant.value / drain);
        }
        self.grant.is_some()
    }

    pub fn snapshot(&self, spent: Cost) -> Option<BudgetSnapshot> {
        let Grant { value, spent: since, full, .. } = self.grant?;
        Some(BudgetSnapshot { value, spent: spent - since, full, drain: self.drain() })
    }

    pub fn restore(&mut self, saved: Option<BudgetSnapshot>, is_under_way: bool, spent: Cost) {
        let Some(BudgetSnapshot { value, spent: spent_of_it, full, drain }) = saved else { return };
        let since = spent - spent_of_it.max(Cost::ZERO);
        self.grant = Some(Grant { full, is_watched: false, ..Grant::new(value, since) });
        self.is_in_force = is_under_way;
        if drain > 1.0 {
            self.modelled = full * MEMORY;
            self.measured = full * ((MEMORY + PRIOR) * drain - PRIOR);
        }
    }
}
