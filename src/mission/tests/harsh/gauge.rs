//! What the battery's driver says of the true charge.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::scenario::up_to;

#[derive(Clone, Copy, Debug)]
pub struct GaugeModel {
    pub percentage: Percentage,
    pub counter: Counter,
    /// Whether the driver says when it charges, and when the charger has stopped.
    pub tells_status: bool,
    pub period_s: f64,
}

#[derive(Clone, Copy, Debug)]
pub enum Percentage {
    Fine,
    Steps {
        size: f64,
        rounding: Rounding,
    },
    Noisy {
        deviation: f64,
    },
    /// In steps of 1% until then.
    Stuck {
        from_s: f64,
    },
    /// At a `bend` of 1 it reads 50% at a true 20%, and 30% at a true 10%.
    Bent {
        bend: f64,
    },
    /// In steps of 1%: too low under load and too high on the charger, half of it at once and half
    /// with this time constant.
    Voltage {
        sag: f64,
        lift: f64,
        lag_s: f64,
    },
}

#[derive(Clone, Copy, Debug)]
pub enum Rounding {
    Down,
    Nearest,
    Up,
}

/// What the driver measures besides. `gain` is its sensor's error, as a factor.
#[derive(Clone, Copy, Debug)]
pub enum Counter {
    None,
    Charge { gain: f64 },
    Current { gain: f64 },
}

/// All in full charges.
pub struct Reading {
    pub percentage: f64,
    pub charge: Option<f64>,
    /// A second, and negative while the battery drains.
    pub current: Option<f64>,
    pub is_full: bool,
    pub is_charging: bool,
}

/// What the battery is doing.
#[derive(Clone, Copy, PartialEq)]
pub enum Flow {
    Driving,
    Resting,
    Charging,
    ToppedOut,
}

impl GaugeModel {
    pub fn seeded(rng: &mut ChaCha8Rng) -> Self {
        let rounding = [Rounding::Down, Rounding::Nearest, Rounding::Up][rng.random_range(0..3)];
        let percentage = match rng.random_range(0..120) {
            0..15 => Percentage::Fine,
            15..40 => Percentage::Steps { size: 0.01, rounding },
            40..61 => {
                Percentage::Steps { size: [0.05, 0.1, 0.25][rng.random_range(0..3)], rounding }
            }
            61..80 => Percentage::Noisy { deviation: up_to(rng, 0.002, 0.02) },
            80..84 => Percentage::Stuck { from_s: 0.0 },
            84..90 => Percentage::Stuck { from_s: rng.random_range(0.0..900.0) },
            90..100 => Percentage::Bent { bend: up_to(rng, 0.2, 1.0) },
            _ => Percentage::Voltage {
                sag: up_to(rng, 0.02, 0.1),
                lift: up_to(rng, 0.0, 0.2),
                lag_s: up_to(rng, 0.0, 60_f64.ln()).exp(),
            },
        };
        let gain = rng.random_range(0.98..=1.02);
        let counter = match rng.random_range(0..10) {
            0 => Counter::Charge { gain },
            1 => Counter::Current { gain },
            _ => Counter::None,
        };
        let period_s = if rng.random_bool(0.05) { 10.0 } else { 1.0 };
        Self { percentage, counter, tells_status: rng.random_bool(0.5), period_s }
    }

    /// In time for the first trip, at least.
    pub fn teaches_nothing(&self) -> bool {
        matches!(
            self.percentage,
            Percentage::Stuck { .. }
                | Percentage::Bent { .. }
                | Percentage::Steps { size: 0.2.., .. }
        ) && matches!(self.counter, Counter::None)
    }

    /// How far below the true charge it may read.
    pub fn largest_error(&self) -> f64 {
        match self.percentage {
            Percentage::Steps { size, .. } => size,
            Percentage::Noisy { deviation } => 3.0 * deviation,
            Percentage::Voltage { sag, .. } => sag,
            Percentage::Stuck { .. } => 0.25,
            Percentage::Fine | Percentage::Bent { .. } => 0.0,
        }
    }

    /// Of a gauge that goes by voltage, once it has settled.
    fn error_of(&self, flow: Flow) -> f64 {
        match (self.percentage, flow) {
            (Percentage::Voltage { sag, .. }, Flow::Driving) => -sag,
            (Percentage::Voltage { lift, .. }, Flow::Charging | Flow::ToppedOut) => lift,
            _ => 0.0,
        }
    }

    pub fn name(&self) -> &'static str {
        match self.percentage {
            Percentage::Fine => "fine",
            Percentage::Steps { size: ..0.02, .. } => "steps of 1%",
            Percentage::Steps { size: ..0.06, .. } => "steps of 5%",
            Percentage::Steps { size: ..0.11, .. } => "steps of 10%",
            Percentage::Steps { .. } => "steps of 25%",
            Percentage::Noisy { .. } => "noisy",
            Percentage::Stuck { .. } => "stuck",
            Percentage::Bent { .. } => "bent",
            Percentage::Voltage { .. } => "by voltage",
        }
    }
}

pub struct Gauge {
    model: GaugeModel,
    pub silent_until_s: f64,
    due_s: f64,
    /// The time and the true charge of the last reading.
    last: Option<(f64, f64)>,
    pub last_percentage: Option<f64>,
    /// The slow half of a voltage's error.
    polarisation: f64,
}

impl Gauge {
    pub fn new(model: GaugeModel) -> Self {
        let polarisation = model.error_of(Flow::ToppedOut) / 2.0;
        Self {
            model,
            silent_until_s: 0.0,
            due_s: 0.0,
            last: None,
            last_percentage: None,
            polarisation,
        }
    }

    pub fn is_stuck(&self, now_s: f64) -> bool {
        matches!(self.model.percentage, Percentage::Stuck { from_s } if from_s <= now_s)
    }

    /// The reading, if one is due.
    pub fn read(
        &mut self,
        rng: &mut ChaCha8Rng,
        charge: f64,
        flow: Flow,
        now_s: f64,
        seconds: f64,
    ) -> Option<Reading> {
        let error = self.model.error_of(flow) / 2.0;
        if let Percentage::Voltage { lag_s, .. } = self.model.percentage {
            self.polarisation = error + (self.polarisation - error) * (-seconds / lag_s).exp();
        }
        if now_s < self.due_s {
            return None;
        }
        self.due_s += self.model.period_s;
        let percentage =
            self.percentage(rng, charge + error + self.polarisation, now_s).clamp(0.0, 1.0);
        self.last_percentage = Some(percentage);
        let last = self.last.replace((now_s, charge));
        let rate = last.map_or(0.0, |(then_s, before)| (charge - before) / (now_s - then_s));
        let (charge, current) = match self.model.counter {
            Counter::None => (None, None),
            Counter::Charge { gain } => (Some((1.0 - gain * (1.0 - charge)).max(0.0)), None),
            Counter::Current { gain } => (None, Some(gain * rate * rng.random_range(0.95..1.05))),
        };
        let [is_full, is_charging] =
            [Flow::ToppedOut, Flow::Charging].map(|it| flow == it && self.model.tells_status);
        let reading = Reading { percentage, charge, current, is_full, is_charging };
        (now_s >= self.silent_until_s).then_some(reading)
    }

    fn percentage(&self, rng: &mut ChaCha8Rng, charge: f64, now_s: f64) -> f64 {
        match self.model.percentage {
            Percentage::Fine => charge,
            Percentage::Voltage { .. } => (charge * 100.0).round() / 100.0,
            Percentage::Steps { size, rounding } => {
                size * match rounding {
                    Rounding::Down => (charge / size).floor(),
                    Rounding::Nearest => (charge / size).round(),
                    Rounding::Up => (charge / size).ceil(),
                }
            }
            // Three of these add up to a bell with a standard deviation of 1.
            Percentage::Noisy { deviation } => {
                charge + deviation * (0..3).map(|_| rng.random_range(-1.0..1.0)).sum::<f64>()
            }
            Percentage::Stuck { from_s } => {
                let frozen = self.last_percentage.filter(|_| now_s >= from_s);
                frozen.unwrap_or((charge * 100.0).round() / 100.0)
            }
            Percentage::Bent { bend } => {
                let fully_bent = match charge {
                    ..0.1 => 3.0 * charge,
                    ..0.2 => 0.3 + 2.0 * (charge - 0.1),
                    _ => 0.5 + 0.625 * (charge - 0.2),
                };
                charge + bend * (fully_bent - charge)
            }
        }
    }
}
