//! How the node is told what the robot may spend.

use oasp_core::units::Cost;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::battery::Truth;
use super::gauge::{Flow, Gauge, GaugeModel, Reading};
use super::scenario::up_to;
use crate::event::{BatteryMessage, Event};

const VOLTAGE: f64 = 24.0;

#[derive(Clone, Copy, Debug)]
pub enum SupplyModel {
    Gauge(GaugeModel),
    /// One figure on a latched `battery_budget`, as a share of a full charge, again and again.
    Constant {
        share: f64,
        period_s: f64,
    },
    /// What the battery truly holds, on `battery_budget` once a second.
    Left,
}

impl SupplyModel {
    pub fn seeded(rng: &mut ChaCha8Rng) -> Self {
        match rng.random_range(0..100) {
            0..7 => Self::Constant {
                share: up_to(rng, 0.4, 0.7),
                period_s: [1.0, 1.0, 200.0, f64::INFINITY][rng.random_range(0..4)],
            },
            7..15 => Self::Left,
            _ => Self::Gauge(GaugeModel::seeded(rng)),
        }
    }

    pub fn gauge(self) -> Option<GaugeModel> {
        if let Self::Gauge(model) = self { Some(model) } else { None }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Gauge(model) => model.name(),
            Self::Constant { .. } => "none, and a constant budget",
            Self::Left => "none, and a true budget",
        }
    }
}

pub struct Supply {
    model: SupplyModel,
    truth: Truth,
    pub gauge: Option<Gauge>,
    due_s: f64,
}

impl Supply {
    pub fn new(model: SupplyModel, truth: Truth) -> Self {
        Self { model, truth, gauge: model.gauge().map(Gauge::new), due_s: 0.0 }
    }

    /// What a node hears as it starts.
    pub fn latched(&self) -> Option<Event> {
        let SupplyModel::Constant { share, .. } = self.model else { return None };
        Some(Event::Budget(Cost(share * self.truth.capacity)))
    }

    pub fn is_stuck(&self, now_s: f64) -> bool {
        self.gauge.as_ref().is_some_and(|gauge| gauge.is_stuck(now_s))
    }

    /// The message of a step that took so many seconds, if one is due.
    pub fn send(
        &mut self,
        rng: &mut ChaCha8Rng,
        charge: f64,
        flow: Flow,
        now_s: f64,
        seconds: f64,
    ) -> Option<Event> {
        if let Some(gauge) = &mut self.gauge {
            let reading = gauge.read(rng, charge, flow, now_s, seconds)?;
            return Some(Event::Battery(self.message(&reading)));
        } else if now_s < self.due_s {
            return None;
        }
        self.due_s +=
            if let SupplyModel::Constant { period_s, .. } = self.model { period_s } else { 1.0 };
        self.latched().or(Some(Event::Budget(Cost(charge * self.truth.capacity))))
    }

    fn message(&self, reading: &Reading) -> BatteryMessage {
        // Where the field prices no energy, any size of battery will do.
        let capacity_ah = self.truth.capacity / VOLTAGE;
        let measured =
            |value: Option<f64>| value.map_or(f32::NAN, |value| (value * capacity_ah) as f32);
        BatteryMessage {
            voltage: VOLTAGE as f32,
            percentage: reading.percentage as f32,
            charge: measured(reading.charge),
            current: measured(reading.current.map(|per_second| per_second * 3600.0)),
            capacity: measured(reading.charge.map(|_| 1.0)),
            design_capacity: measured(reading.current.map(|_| 1.0)),
            is_full: reading.is_full,
            is_charging: reading.is_charging,
            ..BatteryMessage::default()
        }
    }
}
