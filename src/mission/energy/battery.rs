//! The state of charge to believe, and the rates to plan with. Amounts are shares of a full charge.
//!
//! A gauge may be coarse, noisy, bent or stuck, or go by voltage. So it is believed when it falls
//! faster than the model says, and never when it falls slower: dead reckoning is a ceiling.

use oasp_core::units::Seconds;

use super::coulomb_counter::CoulombCounter;
use super::filter::{DRIVING, Filter, HOMEWARD, Load, Rates, STANDING, WORKING};
use super::gauge::Gauge;
use super::relaxation::Relaxation;
use crate::formats::energy::{ChargeSnapshot, Learnt};

/// The error of a reading that has just changed, noise and steps aside.
const READING_DEVIATION: f64 = 0.002;
/// A change this far from what driving explains is a corrected reading, and not consumption.
const LARGEST_SURPRISE: f64 = 0.05;
/// How far the charge may move at the dock in a second. It grows with the square root of time.
const DOCK_DRIFT: f64 = 0.003;
/// A gauge that rises by this much while the robot stands was charged, or is another battery's.
const LEAST_RECHARGE: f64 = 0.15;
/// The odometer tells of a change of load up to this long before or after the gauge does.
const LOAD_LAG: Seconds = Seconds(3.0);
/// A gauge that is surely this much higher at rest or after charging goes by voltage.
const LEAST_OFFSET: f64 = 0.02;
/// How much too high such a gauge may read on the charger.
const MOST_LIFT: f64 = 0.2;
/// A rate in force stays until the filter's is this many standard deviations from it.
const DEADBAND: f64 = 0.5;
/// What no reading has confirmed is taken to be this many standard deviations worse.
const CONFIDENCE: f64 = 2.5;
/// With a stuck gauge, the robot is taken to use this much more than the model says.
const BLIND_ALLOWANCE: f64 = 0.5;
/// A gauge is stuck if it misses this much driving, and a third more than one of its steps.
const LEAST_MISSED: f64 = 0.1;
/// A gauge that reads this much above dead reckoning, and a step, is worth a warning.
const LARGEST_EXCESS: f64 = 0.1;

/// What is wrong with a gauge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    Stuck,
    /// It falls more slowly than the model says.
    ReadsHigh,
}

#[derive(Clone, Copy)]
pub struct Battery {
    /// What the model says of each rate.
    model: Rates,
    filter: Filter,
    /// The filter's, but steadier.
    in_force: Rates,
    pub gauge: Gauge,
    /// What the filter was last given: the gauge's reading, or a coulomb counter's if lower.
    level: f64,
    /// What the robot has done since then.
    unconfirmed: Load,
    /// The driving that the gauge has missed.
    missed: f64,
    goes_by_voltage: bool,
    stage: Stage,
}

#[derive(Clone, Copy)]
enum Stage {
    /// Nothing is known of the charge.
    Unread,
    Docked {
        /// The gauge's level when the robot came in, and how far above the belief that was.
        arrival: f64,
        excess: f64,
    },
    Out(Trip),
}

#[derive(Clone, Copy)]
struct Trip {
    /// The charge by dead reckoning.
    ceiling: f64,
    /// The level that counting began at.
    departure: f64,
    counter: CoulombCounter,
    driven: f64,
    /// The gauge's reading when the robot last moved.
    before_standing: f64,
    /// Whether a change of the reading has shown where within a step the charge lies.
    is_located: bool,
    relaxation: Relaxation,
    is_driving: bool,
    /// How long it has been doing that, or not.
    steady_for: Seconds,
    /// From the last reading: the likely level; what the gauge should have read, and the standard
    /// deviation of that; and how much of the battery its sag under load surely hides.
    level: f64,
    smoothed: (f64, f64),
    sag: f64,
}

impl Trip {
    fn new(ceiling: f64, level: f64, reading: f64, relaxation: Relaxation) -> Self {
        Self {
            ceiling,
            departure: level,
            counter: CoulombCounter::default(),
            driven: 0.0,
            before_standing: reading,
            is_located: false,
            relaxation,
            is_driving: false,
            steady_for: Seconds::ZERO,
            level,
            smoothed: (level, 0.0),
            sag: 0.0,
        }
    }
}

impl Battery {
    pub fn new(model: Rates) -> Self {
        Self {
            model,
            filter: Filter::new(model, None),
            in_force: model,
            gauge: Gauge::default(),
            level: 0.0,
            unconfirmed: Load::zeros(),
            missed: 0.0,
            goes_by_voltage: false,
            stage: Stage::Unread,
        }
    }

    /// Never better than the model.
    pub fn rates(&self) -> Rates {
        let mut rates = self.in_force.sup(&self.model);
        let homeward = (self.in_force[DRIVING] + self.in_force[HOMEWARD]).max(1.0);
        rates[HOMEWARD] = homeward - rates[DRIVING];
        rates
    }

    pub fn deviation_of(&self, load: &Load) -> f64 {
        self.filter.deviation_of(load)
    }

    pub fn charge(&self) -> f64 {
        let level = self.filter.level();
        match self.stage {
            Stage::Unread => 0.0,
            // A gauge that reads high is right again when it is full.
            Stage::Docked { arrival, excess } => {
                let has_risen = level > arrival + 2.0 * self.gauge.noise();
                let share = if has_risen { (1.0 - level) / (1.0 - arrival) } else { 1.0 };
                level - excess * share.clamp(0.0, 1.0)
            }
            Stage::Out(trip) => {
                let confirmed = trip.level.min(trip.smoothed.0) + trip.sag;
                trip.ceiling.min(confirmed - self.rates().dot(&self.unconfirmed))
            }
        }
    }

    pub fn smoothed_level(&self) -> f64 {
        self.filter.level()
    }

    /// How much too high the gauge may read on the charger.
    pub fn lift(&self) -> f64 {
        if self.goes_by_voltage { MOST_LIFT } else { 0.0 }
    }

    /// How far noise moves the charge about.
    pub fn jitter(&self) -> f64 {
        let deviation = match self.stage {
            Stage::Out(trip) => trip.smoothed.1,
            _ => self.filter.level_deviation(),
        };
        (3.0 * deviation).min(1.5 * self.gauge.noise())
    }

    /// How much less than it is believed the charge may be, once a way home has been driven.
    pub fn possible_error(&self, way_home: f64) -> f64 {
        let is_stuck = self.doubt() == Some(Doubt::Stuck);
        // A gauge that works will speak before the robot has driven as far again.
        let ahead = way_home.min(self.unconfirmed[DRIVING]);
        let mut load = self.unconfirmed + Load::new(ahead, ahead, 0.0, 0.0);
        let of_time = Load::new(0.0, 0.0, load[STANDING], load[WORKING]);
        let beyond_a_step = CONFIDENCE * self.deviation_of(&of_time) / self.gauge.step();
        if beyond_a_step > 1.0 && !is_stuck {
            // It would have shown more than a step.
            load += of_time / beyond_a_step - of_time;
        }
        let is_blind = is_stuck && self.counted().is_none();
        let blind = if is_blind { BLIND_ALLOWANCE * (self.missed() + way_home) } else { 0.0 };
        blind.max(CONFIDENCE * self.deviation_of(&load))
    }

    pub fn doubt(&self) -> Option<Doubt> {
        let step = self.gauge.step();
        if self.missed() > LEAST_MISSED.max(step * 4.0 / 3.0) {
            Some(Doubt::Stuck)
        } else {
            let excess = self.filter.level() - self.charge() - self.unconfirmed[DRIVING];
            (excess > LARGEST_EXCESS + step).then_some(Doubt::ReadsHigh)
        }
    }

    /// A gauge that wavers, and falls at less than half the model's pace, misses driving too.
    fn missed(&self) -> f64 {
        let Stage::Out(trip) = self.stage else { return self.missed };
        let fall = trip.departure - self.filter.level() + self.gauge.noise();
        self.missed.max(trip.driven - 2.0 * fall.max(0.0))
    }

    fn counted(&self) -> Option<f64> {
        let Stage::Out(trip) = self.stage else { return None };
        trip.counter.drawn().map(|drawn| trip.departure - drawn)
    }

    pub fn set_docked(&mut self, is_docked: bool) {
        let (charge, level) = (self.charge(), self.filter.level());
        match (self.stage, is_docked) {
            (Stage::Docked { .. }, false) => {
                let deviation = self.filter.level_deviation().hypot(READING_DEVIATION);
                self.filter.begin_trip(level, deviation, &self.model);
                self.stage =
                    Stage::Out(Trip::new(charge, level, self.gauge.reading, Relaxation::CHARGED));
            }
            (Stage::Out(trip), true) => {
                let is_plain = self.gauge.noise() == 0.0 || self.counted().is_some();
                let arrival = if is_plain { self.gauge.reading } else { trip.smoothed.0 };
                (self.missed, self.unconfirmed) = (self.missed(), Load::zeros());
                self.filter.set_level(arrival, self.gauge.noise() / 2.0);
                self.stage = Stage::Docked { arrival, excess: (arrival - charge).max(0.0) };
            }
            _ => {}
        }
    }

    pub fn consume(&mut self, load: &Load) {
        let Stage::Out(trip) = &mut self.stage else { return };
        self.unconfirmed += load;
        self.missed += load[DRIVING];
        trip.driven += load[DRIVING];
        trip.ceiling -= self.model.dot(load);
        if load[DRIVING] > 0.0 {
            trip.before_standing = self.gauge.reading;
        }
    }

    pub fn relax(&mut self, elapsed: Seconds, is_driving: bool) {
        let Stage::Out(trip) = &mut self.stage else { return };
        trip.relaxation.advance(elapsed, is_driving);
        let is_steady = std::mem::replace(&mut trip.is_driving, is_driving) == is_driving;
        trip.steady_for = if is_steady { trip.steady_for + elapsed } else { Seconds::ZERO };
    }

    /// `None` at the dock.
    pub fn counter(&mut self) -> Option<&mut CoulombCounter> {
        match &mut self.stage {
            Stage::Out(trip) => Some(&mut trip.counter),
            _ => None,
        }
    }

    /// Takes a reading that comes `elapsed` after the last.
    pub fn read(&mut self, reading: f64, elapsed: Seconds) {
        match self.stage {
            Stage::Unread => {
                self.gauge = Gauge::new(reading, self.gauge.smallest_change);
                self.believe_gauge();
            }
            Stage::Docked { arrival, .. } => self.read_docked(reading, arrival, elapsed),
            Stage::Out(_) => self.read_out(reading),
        }
    }

    /// Forgets any doubt. Outside the dock, call [`set_docked`](Self::set_docked) next.
    pub fn believe_gauge(&mut self) {
        (self.level, self.unconfirmed, self.missed) = (self.gauge.reading, Load::zeros(), 0.0);
        self.filter.set_level(self.level, self.gauge.noise());
        self.stage = Stage::Docked { arrival: self.level, excess: 0.0 };
    }

    /// For a robot that may have done more than its odometer knows: the next change of the
    /// reading teaches nothing.
    pub fn doubt_odometer(&mut self) {
        self.filter.doubt_level(LARGEST_SURPRISE);
    }

    fn read_docked(&mut self, reading: f64, arrival: f64, elapsed: Seconds) {
        self.gauge.take(reading, false);
        let (noise, surprise) = (self.gauge.noise(), reading - self.filter.level());
        if noise == 0.0 {
            self.filter.set_level(reading, 0.0);
        } else {
            let is_jump = surprise.abs() > 4.0 * noise;
            self.filter.doubt_level(if is_jump { surprise } else { DOCK_DRIFT * elapsed.0.sqrt() });
            self.filter.update(reading, noise, &Relaxation::LOADED);
        }
        self.level = reading;
        if (self.filter.level() - arrival).abs() > 2.0 * noise {
            self.missed = 0.0;
        }
    }

    fn read_out(&mut self, reading: f64) {
        if self.gauge.take(reading, true) {
            self.missed = 0.0;
        }
        let (noise, step, counted) = (self.gauge.noise(), self.gauge.step(), self.counted());
        let Stage::Out(trip) = &mut self.stage else { return };
        if self.gauge.reading > trip.before_standing + LEAST_RECHARGE + step + 4.0 * noise
            && self.unconfirmed[DRIVING] == 0.0
        {
            self.believe_gauge();
            return self.set_docked(false);
        }
        let (level, deviation, relaxation) = match counted {
            Some(counted) if counted < self.gauge.reading + 3.0 * noise => {
                (counted, 0.0, Relaxation::LOADED)
            }
            _ => (self.gauge.reading, noise.hypot(0.1 * step), trip.relaxation),
        };
        // A reading that has not moved is coarse or stuck, and says nothing new.
        if level.total_cmp(&self.level).is_eq() {
            return;
        }
        let load = std::mem::take(&mut self.unconfirmed);
        self.filter.predict(&load);
        let (expected, expected_within) = self.filter.reading(&relaxation);
        let (quick, quick_within) = self.filter.offset(&Relaxation::QUICK);
        let surprise = level - expected;
        // A robot that starts or stops may do so just before the odometer shows it.
        let unsettled = if trip.steady_for < LOAD_LAG {
            quick.hypot(quick_within)
        } else {
            quick.max(0.0).min(surprise.abs())
        };
        let unexplained = surprise.abs() - 2.0 * (load[DRIVING] + expected_within + unsettled);
        let wavers = noise > 0.0 || unexplained > 2.0 * load.sum() + 3.0 * READING_DEVIATION;
        if unexplained > LARGEST_SURPRISE + 4.0 * noise {
            self.filter.doubt_level(10.0 * surprise);
        } else if wavers && deviation > 0.0 && self.gauge.is_new() {
            // Noise that has not been measured yet must not pass for drain.
            self.filter.doubt_level(surprise.abs().max(noise));
        } else if !trip.is_located {
            self.filter.doubt_level((level - self.level).abs().min(step));
        }
        self.filter.update(level, deviation.hypot(READING_DEVIATION).hypot(unsettled), &relaxation);
        (self.level, trip.is_located) = (level, true);
        let surely = |(mean, deviation): (f64, f64)| (mean - CONFIDENCE * deviation).max(0.0);
        trip.smoothed = self.filter.reading(&relaxation);
        trip.sag = surely(self.filter.offset(&Relaxation::RESTED));
        self.goes_by_voltage |= surely(self.filter.offset(&Relaxation::CHARGED)) > LEAST_OFFSET;

        let (level, rates, deviations) = self.filter.likely();
        trip.level = level;
        let band = deviations * DEADBAND;
        self.in_force = self.in_force.sup(&(rates - band)).inf(&(rates + band));
    }

    pub fn learnt(&self) -> Option<Learnt> {
        let has_learnt = self.in_force != self.model || self.gauge.smallest_change.is_some();
        has_learnt.then(|| Learnt {
            rates: self.in_force.into(),
            covariance: Some(self.filter.rate_covariance().into()),
            gauge_step: self.gauge.smallest_change,
        })
    }

    pub fn snapshot(&self) -> Option<ChargeSnapshot> {
        let ceiling = match self.stage {
            Stage::Unread => return None,
            Stage::Docked { .. } => self.charge(),
            Stage::Out(trip) => trip.ceiling,
        };
        Some(ChargeSnapshot {
            reading: self.gauge.reading,
            level: self.filter.level(),
            ceiling,
            unconfirmed: self.unconfirmed.into(),
            missed: self.missed(),
        })
    }

    pub fn forget_rates(&mut self) {
        let level = self.filter.level();
        (self.filter, self.in_force) = (Filter::new(self.model, None), self.model);
        self.filter.set_level(level, self.gauge.noise());
    }

    pub fn restore(&mut self, learnt: Option<Learnt>, charge: Option<ChargeSnapshot>) {
        if let Some(Learnt { rates, covariance, gauge_step }) = learnt {
            self.in_force = rates.into();
            self.filter = Filter::new(self.in_force, covariance.map(Into::into));
            self.gauge.smallest_change = gauge_step;
        }
        if let Some(ChargeSnapshot { reading, level, ceiling, unconfirmed, missed }) = charge {
            self.gauge.reading = reading;
            (self.level, self.unconfirmed, self.missed) = (reading, unconfirmed.into(), missed);
            self.filter.set_level(level, LARGEST_SURPRISE);
            self.stage = Stage::Out(Trip::new(ceiling, level, reading, Relaxation::RESTED));
        }
    }
}
