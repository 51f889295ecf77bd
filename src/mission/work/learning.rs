//! How the real amounts and times compare with those that were planned.

use std::borrow::Cow;

use oasp_core::network::Timing;
use oasp_core::site::Site;
use oasp_core::units::Seconds;
use serde::{Deserialize, Serialize};

/// What is left of a task's or a refill's weight after the next.
const MEMORY: f64 = 0.85;
/// What was planned counts for this share of one that was measured.
const PRIOR: f64 = 0.5;
const LEAST_FACTOR: f64 = 0.2;
const LARGEST_FACTOR: f64 = 10.0;
/// In seconds of driving: how much is remembered, and how much the first guess counts for.
const DRIVING_MEMORY: f64 = 300.0;
const DRIVING_PRIOR: f64 = 10.0;
/// Nav2's controller takes about this long for a second at full speed.
const FIRST_PACE: f64 = 1.25;

/// A real amount is the planned one times `factor`, plus `offset`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Correction {
    pub factor: f64,
    /// What is planned as nothing shows this.
    pub offset: f64,
    /// The planned amounts behind the factor, the older the less.
    weight: f64,
}

/// The state file and `situation` hold this as it is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Corrections {
    pub load: Correction,
    /// What is kept free, since the last task of a trip may take more than is expected.
    pub headroom: f64,
    /// These three are of times.
    pub driving: Correction,
    pub work: Correction,
    pub refill: Correction,
}

impl Default for Corrections {
    fn default() -> Self {
        let none = Correction { factor: 1.0, offset: 0.0, weight: 0.0 };
        let driving = Correction { factor: FIRST_PACE, weight: DRIVING_PRIOR, ..none };
        Self { load: none, headroom: 0.0, driving, work: none, refill: none }
    }
}

impl Correction {
    pub fn of(self, planned: f64) -> f64 {
        planned * self.factor.clamp(LEAST_FACTOR, LARGEST_FACTOR) + self.offset
    }

    /// From one task or refill.
    pub(crate) fn learn(&mut self, planned: f64, real: f64) {
        if planned > 0.0 {
            self.weight = (self.weight * MEMORY).max(planned * PRIOR);
            self.add(planned, real - self.offset);
        } else {
            let share = if self.offset > 0.0 { 1.0 - MEMORY } else { 1.0 };
            self.offset = (self.offset + (real - self.offset) * share).max(0.0);
        }
    }

    /// From a moment of driving.
    pub(crate) fn learn_pace(&mut self, planned: Seconds, real: Seconds) {
        self.weight *= (-planned.0 / DRIVING_MEMORY).exp();
        self.add(planned.0, real.0);
    }

    fn add(&mut self, planned: f64, real: f64) {
        self.factor = (self.factor * self.weight + real) / (self.weight + planned);
        self.weight += planned;
    }

    fn slope(self) -> f64 {
        self.of(1.0) - self.offset
    }
}

impl Corrections {
    /// Without a shift, times only break ties, and their noise would make equal days differ.
    pub(crate) fn of_amounts(self) -> Self {
        Self { load: self.load, headroom: self.headroom, ..Self::default() }
    }

    /// What a plan may put into the cart, or take from the tank.
    pub fn capacity(&self, site: &Site) -> f64 {
        site.load.as_ref().map_or(f64::INFINITY, |load| load.capacity - self.headroom)
    }

    /// A task that seems too large gets a trip of its own.
    pub fn load_of(&self, planned: f64, site: &Site) -> f64 {
        self.load.of(planned).min(self.capacity(site))
    }

    pub fn timing(&self, timing: Timing) -> Timing {
        let pace = self.driving.slope();
        Timing {
            speed_m_per_s: timing.speed_m_per_s / pace,
            enter_row_s: timing.enter_row_s * pace,
            turn_s: timing.turn_s * pace,
            work_s: self.work.of(timing.work_s),
            work_s_per_load: timing.work_s_per_load * self.work.slope(),
            ..timing
        }
    }

    /// The site as it is for this robot. Times count only where there is a load or a shift.
    pub fn site<'a>(&self, site: &'a Site, has_shift: bool) -> Cow<'a, Site> {
        if site.load.is_none() && !has_shift {
            return Cow::Borrowed(site);
        }
        let mut corrected = Site { timing: self.timing(site.timing), ..site.clone() };
        if let Some(load) = &mut corrected.load {
            (load.capacity, load.per_task) =
                (self.capacity(site), self.load_of(load.per_task, site));
            for station in &mut load.stations {
                station.service = Seconds(self.refill.of(station.service.0));
            }
        }
        Cow::Owned(corrected)
    }
}
