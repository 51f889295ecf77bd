//! The true charge. It follows from what the robot really does, and from nothing that it believes.

use oasp_core::site::Site;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::scenario::{SPEED_M_PER_S, sometimes, up_to};
use super::stride::Stride;

/// What the field file says that things take, in Wh or in metres.
#[derive(Clone, Copy, Debug)]
pub struct Model {
    pub metre: f64,
    pub climb: f64,
    pub entry: f64,
    pub turn: f64,
    pub stop: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Truth {
    pub model: Model,
    /// A full charge, in the model's unit.
    pub capacity: f64,
    /// What everything in the model really takes, as a multiple.
    pub drain: f64,
    /// A further factor on driving that brings the robot nearer the dock, as the crow flies.
    pub homeward: f64,
    /// While the robot stands, as a share of the modelled driving power.
    pub standby: f64,
    /// On top of that while the tool works, in the same unit.
    pub tool: f64,
    /// The work at a stop takes between half of this and all of it.
    pub longest_work_s: f64,
    /// The charger stops at this share, and the day begins with it.
    pub top: f64,
    /// From empty to full.
    pub charge_time_s: f64,
}

impl Truth {
    pub fn seeded(rng: &mut ChaCha8Rng, field: &Site, range_m: f64) -> Self {
        let metres = Model { metre: 1.0, climb: 0.0, entry: 0.0, turn: 0.0, stop: 0.0 };
        let model = field.energy.map_or(metres, |energy| Model {
            metre: energy.drive_wh_per_m,
            climb: energy.climb_wh_per_m,
            entry: energy.enter_row_wh,
            turn: energy.turn_wh,
            stop: energy.work_wh,
        });
        Self {
            model,
            capacity: range_m * model.metre,
            drain: up_to(rng, 0.9, 1.3),
            homeward: 1.0 + sometimes(rng, 0.25, 0.4),
            standby: sometimes(rng, 0.8, 0.16),
            tool: sometimes(rng, 0.7, 0.3),
            longest_work_s: if rng.random_bool(0.3) { up_to(rng, 5.0, 20.0) } else { 3.0 },
            top: 1.0 - sometimes(rng, 0.3, 0.1),
            charge_time_s: rng.random_range(60.0..150.0),
        }
    }

    /// In the model's unit a second.
    pub fn driving_power(&self) -> f64 {
        self.model.metre * SPEED_M_PER_S
    }

    /// As a share of a charge.
    pub fn cost_of_waiting(&self, seconds: f64) -> f64 {
        self.standby * self.driving_power() * seconds / self.capacity
    }
}

pub struct Battery {
    truth: Truth,
    /// As a share of a full one.
    pub charge: f64,
    /// In full charges: what the model prices of all that was done since the last charge.
    pub modelled: f64,
}

impl Battery {
    pub fn new(truth: Truth) -> Self {
        Self { truth, charge: truth.top, modelled: 0.0 }
    }

    pub fn drive_or_stand(&mut self, stride: Option<&Stride>, seconds: f64) {
        let Truth { model, drain, homeward, standby, .. } = self.truth;
        let mut standing_s = seconds;
        if let Some(stride) = stride {
            let metres = stride.moved.norm();
            let driving = model.metre * metres + model.climb * stride.moved.z.max(0.0);
            let turns = stride.turns_back && stride.lane.is_some_and(|lane| lane.row.is_some());
            let manoeuvres =
                model.entry * f64::from(stride.enters_row) + model.turn * f64::from(turns);
            let factor = if stride.is_homeward { homeward } else { 1.0 };
            self.take(driving + manoeuvres, drain * (factor * driving + manoeuvres));
            standing_s = (seconds - metres / SPEED_M_PER_S).max(0.0);
        }
        self.take(0.0, standby * self.truth.driving_power() * standing_s);
    }

    /// The tool has done this share of the work at a stop, in this time.
    pub fn work(&mut self, share: f64, seconds: f64) {
        let Truth { model, drain, tool, .. } = self.truth;
        let modelled = model.stop * share;
        self.take(modelled, drain * modelled + tool * self.truth.driving_power() * seconds);
    }

    fn take(&mut self, modelled: f64, taken: f64) {
        self.modelled += modelled / self.truth.capacity;
        self.charge = (self.charge - taken / self.truth.capacity).max(0.0);
    }

    pub fn recharge(&mut self, seconds: f64) {
        self.charge = (self.charge + seconds / self.truth.charge_time_s).min(self.truth.top);
        self.modelled = 0.0;
    }

    pub fn is_topped_out(&self) -> bool {
        self.charge >= self.truth.top
    }
}
