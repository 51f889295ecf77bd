//! What a drive takes, and what that comes to in metres, watt-hours or seconds.

use std::ops::Add;

use crate::units::{Metres, Seconds};

/// What the robot draws from its battery.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Energy {
    pub drive_wh_per_m: f64,
    /// For each metre of height gained. Descending refunds nothing.
    pub climb_wh_per_m: f64,
    pub enter_row_wh: f64,
    pub turn_wh: f64,
    pub work_wh: f64,
    pub work_wh_per_load: f64,
    /// Drawn all the time. The prices above include it, for the time that each thing takes.
    pub standby_w: f64,
}

/// How long the robot takes. The names are also the keys of the field file's `timing`.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields, default)]
#[allow(clippy::struct_field_names, reason = "names carry their unit")]
pub struct Timing {
    pub speed_m_per_s: f64,
    pub enter_row_s: f64,
    pub turn_s: f64,
    pub work_s: f64,
    pub work_s_per_load: f64,
    /// The time at the dock between two charges.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub charge_s: Option<f64>,
}

impl Default for Timing {
    fn default() -> Self {
        Self {
            speed_m_per_s: 0.5,
            enter_row_s: 0.0,
            turn_s: 0.0,
            work_s: 0.0,
            work_s_per_load: 0.0,
            charge_s: None,
        }
    }
}

/// Everything that has a price.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Usage {
    pub driven: Metres,
    /// The height gained.
    pub climbed: Metres,
    /// How often the robot drives into a row from a road.
    pub entries: usize,
    /// How often it turns round inside a row.
    pub turns: usize,
    pub stops_served: usize,
    /// What the tasks take from the tank, or put into the cart.
    pub load: f64,
    /// The time at stations, and what tasks with a time of their own take beyond the site's.
    pub standing: Seconds,
}

/// A price for each part of a [`Usage`], all in one unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Prices {
    drive: f64,
    climb: f64,
    enter: f64,
    turn: f64,
    work: f64,
    load: f64,
    standing: f64,
}

impl Energy {
    pub fn with_standby(self, standby_w: f64, timing: Timing) -> Self {
        let (time, wh_per_s) = (Prices::from(timing), standby_w / 3600.0);
        Self {
            drive_wh_per_m: self.drive_wh_per_m + wh_per_s * time.drive,
            enter_row_wh: self.enter_row_wh + wh_per_s * time.enter,
            turn_wh: self.turn_wh + wh_per_s * time.turn,
            work_wh: self.work_wh + wh_per_s * time.work,
            work_wh_per_load: self.work_wh_per_load + wh_per_s * time.load,
            standby_w,
            ..self
        }
    }
}

impl Usage {
    /// Serving stops, without driving.
    pub fn work(stops_served: usize) -> Self {
        Self { stops_served, ..Self::default() }
    }
}

impl Add for Usage {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            driven: self.driven + other.driven,
            climbed: self.climbed + other.climbed,
            entries: self.entries + other.entries,
            turns: self.turns + other.turns,
            stops_served: self.stops_served + other.stops_served,
            load: self.load + other.load,
            standing: self.standing + other.standing,
        }
    }
}

impl Prices {
    pub const METRES: Self =
        Self { drive: 1.0, climb: 0.0, enter: 0.0, turn: 0.0, work: 0.0, load: 0.0, standing: 0.0 };

    pub fn scaled(self, factor: f64) -> Self {
        let Self { drive, climb, enter, turn, work, load, standing } = self;
        let [drive, climb, enter, turn, work, load, standing] =
            [drive, climb, enter, turn, work, load, standing].map(|it| it * factor);
        Self { drive, climb, enter, turn, work, load, standing }
    }

    pub fn with_dearer_work(self, more: f64) -> Self {
        Self { work: self.work + more, ..self }
    }

    pub fn of(&self, usage: Usage) -> f64 {
        self.drive * usage.driven.0
            + self.climb * usage.climbed.0
            + self.enter * usage.entries as f64
            + self.turn * usage.turns as f64
            + self.work * usage.stops_served as f64
            + self.load * usage.load
            + self.standing * usage.standing.0
    }
}

impl From<Energy> for Prices {
    fn from(energy: Energy) -> Self {
        Self {
            drive: energy.drive_wh_per_m,
            climb: energy.climb_wh_per_m,
            enter: energy.enter_row_wh,
            turn: energy.turn_wh,
            work: energy.work_wh,
            load: energy.work_wh_per_load,
            standing: energy.standby_w / 3600.0,
        }
    }
}

impl From<Timing> for Prices {
    fn from(timing: Timing) -> Self {
        Self {
            drive: 1.0 / timing.speed_m_per_s,
            climb: 0.0,
            enter: timing.enter_row_s,
            turn: timing.turn_s,
            work: timing.work_s,
            load: timing.work_s_per_load,
            standing: 1.0,
        }
    }
}
