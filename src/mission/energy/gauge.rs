//! A battery's readings, and what they show of the gauge itself. All are shares of a full charge.

use super::bad_reading::BadReading;
use crate::event::BatteryMessage;

/// How far past full a percentage may be before its scale is doubted.
const OVERFULL: f64 = 1.05;
/// The same once the scale has proved right, when it can only be noise.
const OVERFULL_BY_NOISE: f64 = 1.15;
/// No gauge is taken to have larger steps.
const LARGEST_STEP: f64 = 0.25;
/// A gauge with steps this large is coarse: its flicker between two of them is no noise.
const COARSE_STEP: f64 = 0.04;
/// A larger change is a jump, and no noise either.
const LARGEST_NOISE: f64 = 0.12;
/// Noise is averaged over about this many changes.
const NOISE_MEMORY: u32 = 100;
/// Fewer reversals are chance, or values that someone typed.
const LEAST_REVERSALS: u32 = 4;
/// After this many changes, a gauge's noise is known.
const CHANGES_TO_KNOW_NOISE: u32 = 30;

#[derive(Clone, Copy, Default)]
pub struct Gauge {
    pub reading: f64,
    /// The smallest change so far.
    pub smallest_change: Option<f64>,
    last_change: f64,
    changes: u32,
    reversals: u32,
    /// White noise makes each change undo the one before, and the mean of their product is minus
    /// its variance. A steady fall, a step or a single jump adds nothing to that.
    variance: f64,
}

impl Gauge {
    pub fn new(reading: f64, smallest_change: Option<f64>) -> Self {
        Self { reading, smallest_change, ..Self::default() }
    }

    /// Says whether the reading has moved. While `discharging`, a coarse gauge that flickers
    /// between two steps reads the lower.
    pub fn take(&mut self, reading: f64, discharging: bool) -> bool {
        let change = reading - self.reading;
        let flickers = discharging && change > 0.0 && change < 1.5 * self.step();
        if change.abs() < 1e-12 {
            return false;
        }
        self.smallest_change = Some(self.step().min(change.abs()));
        if flickers && self.is_coarse() {
            return false;
        }
        let is_small = change.abs().max(self.last_change.abs()) <= LARGEST_NOISE;
        let undone = if is_small { (-change * self.last_change).max(0.0) } else { 0.0 };
        self.changes = NOISE_MEMORY.min(self.changes + 1);
        self.reversals = self.reversals.saturating_add(u32::from(undone > 0.0));
        self.variance += (undone - self.variance) / f64::from(self.changes);
        (self.reading, self.last_change) = (reading, change);
        true
    }

    /// The largest that any gauge has, until this one has moved.
    pub fn step(&self) -> f64 {
        self.smallest_change.unwrap_or(LARGEST_STEP)
    }

    pub fn is_coarse(&self) -> bool {
        self.smallest_change.is_some_and(|step| step >= COARSE_STEP)
    }

    /// Whether it may be far noisier than [`noise`](Self::noise) says so far.
    pub fn is_new(&self) -> bool {
        self.changes < CHANGES_TO_KNOW_NOISE && !self.is_coarse()
    }

    /// One standard deviation.
    pub fn noise(&self) -> f64 {
        if self.reversals >= LEAST_REVERSALS { self.variance.sqrt() } else { 0.0 }
    }
}

/// The state of charge that a message gives. Where in doubt, this refuses or takes the lower value.
pub fn state_of_charge(
    message: &BatteryMessage,
    scale: f64,
    is_first: bool,
) -> Result<f64, BadReading> {
    let unflagged = BatteryMessage { present: false, is_charging: false, ..*message };
    if is_first && unflagged == BatteryMessage::default() {
        return Err(BadReading::AllZeros);
    }
    let decimal = |value: f32| value.to_string().parse().unwrap_or(f64::NAN);
    let percentage: f64 = decimal(message.percentage);
    if percentage >= 0.0 {
        if percentage > scale * if is_first { OVERFULL } else { OVERFULL_BY_NOISE } {
            return Err(BadReading::Overfull { percentage, scale });
        }
        return Ok((percentage / scale).min(1.0));
    }
    let (charge, capacity) = (decimal(message.charge), decimal(message.capacity));
    if capacity > 0.0 && capacity.is_finite() && (0.0..=OVERFULL * capacity).contains(&charge) {
        return Ok((charge / capacity).min(1.0));
    }
    Err(BadReading::Unusable { percentage, charge, capacity })
}
